"""Small lines whose times are all exponential, solved exactly as one Markov chain."""
