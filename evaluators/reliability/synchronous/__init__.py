"""Synchronous lines, on which one stop stops all, and their shared spares."""
