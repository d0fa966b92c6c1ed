"""Which tasks where, on how many parallel machines and lines? The front of layouts."""
