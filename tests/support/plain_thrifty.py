"""thrifty's fit in plain NumPy, as docs/reference/thrifty.md gives it. Counts must all differ.

The errors come from whole matrices here, and from a recursion in the rule.
"""

from types import SimpleNamespace

import numpy as np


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


def assess(outputs, population=np.inf, delta_star=0.0):
    order = np.argsort([-len(y) for y in outputs])
    ys, k = [np.array(outputs[i], float) for i in order], len(order)
    n, top = np.array(list(map(len, ys))), ys[0]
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
    centred, carried, rhos, weights = [top - top.mean()], np.zeros((k, k)), [0.9], [1]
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
    excess = squares / np.maximum(dof, 1) / (4 * (usual + 0.12 * unit**2 / 50))
    borrowed = np.clip(50 / np.maximum(excess, 1), 4, None)
    var = (squares + borrowed * usual + 0.12 * unit**2 + 0.6 * n * gap**2 * unseen) / (
        dof + borrowed
    )
    below, above = top.mean() - top.min(), top.max() - top.mean()
    jumpiness = max(top.var() / (below * above), above / np.ptp(top)) ** 4
    floor = unit * (0.5 * min(delta_star, unit) + 0.35 * jumpiness * np.maximum(gap, 0) * unseen)
    spread = np.linalg.inv(np.eye(k) - carried)
    covariance = spread @ np.diag(np.maximum(var * (1 + 0.8 / n), floor) * leverage) @ spread.T
    gap_var = np.diag(covariance) + covariance[0, 0] - 2 * covariance[0]

    def missed(samples):
        if population == np.inf:
            return np.exp(-0.05 * samples)
        return np.maximum(1 - samples / population, 0) ** (0.05 * population)

    b, rivals = mean.argmax(), np.arange(k) != mean.argmax()
    z = (mean[b] - mean + delta_star)[rivals] / np.sqrt(gap_var + gap_var[b])[rivals]
    plain = (mean[b] - mean)[rivals] / np.sqrt(gap_var + gap_var[b])[rivals]
    crowd = 1 + (np.exp(-(plain**2) / 4) - np.exp(-(z**2) / 4)).sum()
    risks = (
        crowd**0.75 * np.sqrt(np.minimum(n[rivals], n[b])) * np.exp(100 / n[b] - 2.55 - z * z / 2)
    )
    fewest = n[rivals].min()
    unfair = min(np.exp(-13 * fewest / n.mean()), missed(fewest) ** 3)
    risk = min(max(risks.max(), missed(n[b]), missed((k - 1) * fewest), unfair), 1)
    back = np.argsort(order)
    errors = np.sqrt(np.diag(covariance))
    return SimpleNamespace(
        best=order[b], means=mean[back], errors=errors[back], dof=(dof + borrowed)[back], risk=risk
    )
