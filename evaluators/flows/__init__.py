"""Pallet loops and several products, as lines that the decomposition can solve.

A label such as (F1) in a docstring is an equation of docs/theory/flows.md.
"""
