"""Whole layouts: balances of every shape, with their buffers and their figures."""
