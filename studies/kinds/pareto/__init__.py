"""Which machine counts, buffers, spares and machine types? The front of a line, and its picks."""
