"""Repairable systems: components with standby units and one repairer."""
