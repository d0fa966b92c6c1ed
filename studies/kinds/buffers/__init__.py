"""Where do the buffer slots go? The best allocations, and throughput against total slots."""
