"""Reading a user's replications: file → table of text → layout → systems."""
