"""Fault trees and repairable systems, from TOML, Open-PSA and Galileo."""
