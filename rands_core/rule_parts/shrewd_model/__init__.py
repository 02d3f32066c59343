"""What `shrewd` learns from several outputs: shape.py, estimates.py, then risks.py."""
