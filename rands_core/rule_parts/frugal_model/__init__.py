"""What `frugal` learns from the outputs, in steps: pairing.py, shape.py, then pooling.py."""
