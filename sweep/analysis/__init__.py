"""What a table of curves says: samples to reach a loss, and criteria across configurations."""
