"""Reading a user's replications: file → table of cells → numbers → systems."""
