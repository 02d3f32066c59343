"""The generalised likelihood ratio of two systems, against their order being the reverse.

The likeliest way to reverse them is to move their means until they meet. Each function finds that
point for w₁ and w₂ samples, and returns what one sample of each system then loses in log
likelihood: (d₁, d₂), so that the log ratio is Z = w₁d₁ + w₂d₂.

Normal variances come in units of the squared gap, so the first mean moves by some u from 0 to 1.
"""

from rands_core.jit.compile import inline, kernel
from rands_core.numerics.elementary import log1p

Divergences = tuple[float, float]


@inline
def known_variances(v1: float, v2: float, w1: float, w2: float) -> Divergences:
    """d = u²/(2v)."""
    error_var = v1 / w1 + v2 / w2
    u1, u2 = v1 / w1 / error_var, v2 / w2 / error_var
    return u1 * u1 / (2 * v1), u2 * u2 / (2 * v2)


@inline
def _nearest_minimum(v1: float, v2: float, w1: float, w2: float) -> Divergences:
    """Newton's method from u = 0, on the cubic that has the sign of dZ/du.

    It rises steadily to any root on the cubic's concave side. The other side is concave as seen
    from the other system, so the two calls between them find every minimum.
    """
    u = 0.0
    for _ in range(100):
        value = w1 * u * (v2 + (1 - u) * (1 - u)) - w2 * (1 - u) * (v1 + u * u)
        slope = w1 * (v2 + (1 - u) * (1 - 3 * u)) + w2 * (v1 + u * (3 * u - 2))
        if not (slope > 0 and -value > 1e-8 * u * slope):
            break
        u = min(u - value / slope, 1.0)
    return 0.5 * log1p(u * u / v1), 0.5 * log1p((1 - u) * (1 - u) / v2)


@kernel
def unknown_variances(v1: float, v2: float, w1: float, w2: float) -> Divergences:
    """d = ½ln(1 + u²/v), for maximum-likelihood variances. Z can have two minima."""
    a1, a2 = _nearest_minimum(v1, v2, w1, w2)
    b2, b1 = _nearest_minimum(v2, v1, w2, w1)
    return (a1, a2) if w1 * a1 + w2 * a2 <= w1 * b1 + w2 * b2 else (b1, b2)


@inline
def _kl(p: float, q: float) -> float:
    ones = p * log1p((p - q) / q) if p > 0 else 0.0
    return ones + ((1 - p) * log1p((q - p) / (1 - q)) if p < 1 else 0.0)


@kernel
def proportions(p1: float, p2: float, w1: float, w2: float, slack: float) -> Divergences:
    """d = kl(p, q), where p₁ moves to q and p₂ to q + slack. Needs p₁ + slack > p₂ and slack < 1.

    With no slack, q is the pooled proportion. From there, Newton's method within a bracket finds
    the root of the cubic that has the sign of dZ/dq.
    """
    low, high = max(p2 - slack, 0.0), min(p1, 1 - slack)
    q = min(max((w1 * p1 + w2 * (p2 - slack)) / (w1 + w2), low), high)
    for _ in range(100 if slack and low < high else 0):
        r = q + slack
        value = w1 * (q - p1) * r * (1 - r) + w2 * (r - p2) * q * (1 - q)
        slope = w1 * (r * (1 - r) + (q - p1) * (1 - 2 * r))
        slope += w2 * (q * (1 - q) + (r - p2) * (1 - 2 * q))
        if abs(value) <= 1e-8 * q * (1 - r) * slope:
            break
        low, high = (q, high) if value < 0 else (low, q)
        q = q - value / slope if low < q - value / slope < high else (low + high) / 2
    return _kl(p1, q), _kl(p2, q + slack)
