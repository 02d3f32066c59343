"""What the built-in rules are built from: heaps, races, rounds, and frugal's model."""
