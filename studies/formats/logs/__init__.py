"""Stop logs, as downtime systems export them. `history.read_log` is the way in."""
