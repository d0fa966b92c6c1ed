"""Redundancy allocation: which components each stage of a series system gets, and how many."""
