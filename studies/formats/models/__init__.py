"""Fault trees and repairable systems, from TOML and Open-PSA."""
