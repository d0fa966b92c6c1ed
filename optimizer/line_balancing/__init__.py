"""Line balancing: which tasks each station does, on how many machines of which type."""
