"""The fit of thrifty and prudent in plain NumPy, from their references. Counts must all differ.

The errors come from whole matrices here, and from a recursion in the rule.
"""

from types import SimpleNamespace

import numpy as np
from scipy import stats

THRIFTY = SimpleNamespace(
    rho=0.9, w=50, rare=0.12, floor=0.5, event=0.05, apart=1, bound=(5.1, 1, 200), tails=False
)
ODD = SimpleNamespace(
    rho=0.5, w=5, rare=0.12, floor=0.5, event=0.05, apart=1, bound=(3, 0.8, 30), tails=True
)
NORMAL_LOOKING = SimpleNamespace(
    rho=0.5, w=5, rare=0, floor=0, event=0.1, apart=0, bound=(3.3, 0.8, 30), tails=True
)


def regression(y, x, others, rho, usual):
    """The slopes, their shift of the mean, the residuals' squares and dof, and their leverage."""
    n, m = len(y), len(others)
    covariates = np.array([x[:n], *([np.mean([c[:n] for c in others], axis=0)] if m else [])]).T
    luck = covariates.mean(axis=0)
    z, noise = covariates - luck, (n * y.var() + 3 * usual) / (n + 2) * (1 - rho**2)
    prior = rho / (1 + m * rho) * np.array([1, m][: len(luck)])
    ridge = noise * (np.array([[1 / 0.03 + 1 / 0.05, 1 / 0.03], [1 / 0.03] * 2]) if m else 1 / 0.03)
    inverse = np.linalg.inv(z.T @ z + ridge)
    slopes = inverse @ (z.T @ y + np.dot(ridge, prior))
    dof = max(n - 1 - np.trace(inverse @ z.T @ z), 0)
    return slopes, slopes @ luck, n * (y - z @ slopes).var(), dof, luck @ inverse @ luck


def usual_variance(centred, squares, dof):
    logs = np.log(squares[1:] / dof[1:]) + 1 / np.maximum(dof[1:], 1)
    usual = np.exp(np.average(logs, weights=dof[1:] ** 2))
    n = len(centred[min(3, len(centred) - 1)])
    if len(centred) == 2 or n <= 3:
        return usual
    others = [np.mean([c[r] for c in centred[1:] if r < len(c)]) for r in range(n)]
    own = np.polyfit(others, centred[0][:n], 1, full=True)[1][0] / (n - 2)
    return np.clip(own, usual, 4 * usual)


def looks_normal(ys):
    n = np.array(list(map(len, ys)))
    if any((np.diff(y) == 0).any() or max(abs(y - y.mean())) > 2 * np.ptp(ys[0]) for y in ys):
        return False
    weight = np.sum(n * n * (n - 2) / ((n + 1) * (n + 3)))
    skew = n @ [stats.skew(y) for y in ys] / np.sqrt(6 * weight)
    excess = n @ ([stats.kurtosis(y) for y in ys] + 6 / (n + 1)) / np.sqrt(24 * weight)
    return abs(skew) < 2.2 and excess < 2.2


def tail(y, residuals, gap):
    """For a system that would have to gain this much, by outputs above those of y."""
    reach, spread = y.max() + y.min() - 2 * y.mean(), np.sqrt(len(y) * y.var())
    if reach <= 0 or (y == y.max()).sum() > 1:
        return 0
    return (3.5 * reach / spread + 15 / len(y)) * min(residuals**0.5 / spread, 1) * reach * gap


def assess(outputs, population=np.inf, delta_star=0.0, prudent=False):
    order = np.argsort([-len(y) for y in outputs])
    ys, k = [np.array(outputs[i], float) for i in order], len(order)
    n, top = np.array(list(map(len, ys))), ys[0]
    c = (NORMAL_LOOKING if looks_normal(ys) else ODD) if prudent else THRIFTY
    varied = np.array([np.ptp(y) > 0 for y in ys])
    unit = np.exp(np.average(np.log([np.ptp(y) for y in ys if np.ptp(y)]), weights=n[varied]))
    unseen = 1 - n / population
    mean, squares, dof, leverage = np.zeros((4, k))
    mean[0], squares[0], dof[0], leverage[0] = (
        top.mean(),
        n[0] * top.var(),
        n[0] - 1,
        unseen[0] / n[0],
    )
    centred, carried, rhos, weights = [top - top.mean()], np.zeros((k, k)), [c.rho], [1]
    for j, y in enumerate(ys[1:], 1):
        if np.ptp(y) and np.ptp(top[: n[j]]):
            rhos, weights = [*rhos, np.corrcoef(y, top[: n[j]])[0, 1]], [*weights, n[j] - 1]
        rho = np.clip(np.average(rhos, weights=weights), 0, 0.999)
        slopes, shift, squares[j], dof[j], extra = regression(
            y, centred[0], centred[1:], rho, top.var(ddof=1)
        )
        mean[j], leverage[j] = y.mean() - shift, unseen[j] / n[j] + extra
        carried[j, 0], carried[j, 1:j] = slopes[0], slopes[-1] / max(j - 1, 1)
        centred.append(y - mean[j])
    usual, gap = usual_variance(centred, squares, dof), mean[0] - mean
    excess = squares / np.maximum(dof, 1) / (4 * (usual + c.rare * unit**2 / c.w))
    borrowed = np.clip(c.w / np.maximum(excess, 1), 4, None)
    var = (squares + borrowed * usual + c.rare * unit**2 + 0.6 * n * gap**2 * unseen) / (
        dof + borrowed
    )
    below, above = top.mean() - top.min(), top.max() - top.mean()
    jumpiness = max(top.var() / (below * above), above / np.ptp(top)) ** 4
    slack, b = min(delta_star, unit), mean.argmax()
    floor = unit * (c.floor * slack + 0.35 * jumpiness * np.maximum(gap, 0) * unseen)
    var = np.maximum(var * (1 + 0.8 / n), floor)
    for j, y in enumerate(ys if c.tails else []):
        far = mean[b] - np.sort(mean)[-2] if j == b else max(gap[j], 0)
        var[j] += unseen[j] * tail(-y if j == b else y, squares[j], far + slack)
    spread = np.linalg.inv(np.eye(k) - carried)
    covariance = spread @ np.diag(var * leverage) @ spread.T
    gap_var = np.diag(covariance) + covariance[0, 0] - 2 * covariance[0]

    def missed(samples):
        if population == np.inf:
            return np.exp(-c.event * samples)
        return np.maximum(1 - samples / population, 0) ** (c.event * population)

    rivals = np.arange(k) != b
    z = (mean[b] - mean + delta_star)[rivals] / np.sqrt(gap_var + gap_var[b])[rivals]
    plain = (mean[b] - mean)[rivals] / np.sqrt(gap_var + gap_var[b])[rivals]
    crowd = 1 + (np.exp(-(plain**2) / 4) - np.exp(-(z**2) / 4)).sum()
    offset, looks, early = c.bound
    bound = looks * np.log(np.minimum(n[rivals], n[b])) + early / n[b] + 1.5 * np.log(crowd)
    risks = np.exp((bound - offset - z * z) / 2)
    fewest = n[rivals].min()
    unfair = min(np.exp(-13 * fewest / n.mean()), missed(fewest) ** 3)
    risk = min(max(risks.max(), missed(n[b]), missed((k - c.apart) * fewest), unfair), 1)
    back = np.argsort(order)
    # In a mean's own error, the reference's variance is at least that of its outputs.
    own = max(top.var(ddof=1) - var[0], 0) * leverage[0]
    errors = np.sqrt(np.diag(covariance) + own * spread[:, 0] ** 2)
    found = {"means": mean[back], "errors": errors[back], "dof": (dof + borrowed)[back]}
    return SimpleNamespace(best=order[b], risk=risk, caution=c, **found)
