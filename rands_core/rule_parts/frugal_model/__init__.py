"""What `frugal` learns from the outputs, in steps: pairing.py, shape.py, then pooling.py.

`thrifty` and `prudent` have the same fit, as a chain: case_effects.py and gaps.py fill it, risks.py
and chances.py judge it, and planning.py asks for more.
"""
