"""`fit`: from a stop log to its causes, a line, and whether that line can be trusted."""
