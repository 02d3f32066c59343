"""What `frugal` learns from the outputs, in steps: pairing.py, shape.py, then pooling.py.

`thrifty` has the same fit, filled by case_effects.py and gaps.py, and judged by risks.py.
"""
