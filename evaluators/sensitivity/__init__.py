"""What a change to a line would gain, and what an error in its failure data would do."""
