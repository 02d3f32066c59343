"""What all parts of a selection speak of: designs, runs and their outcomes."""
