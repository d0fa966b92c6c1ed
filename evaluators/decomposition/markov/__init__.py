"""The `markov` method: two-station blocks in which each station is a Markov chain."""
