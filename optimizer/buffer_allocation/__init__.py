"""Where the buffer slots go: for most throughput, for a target throughput, or for most profit."""
