"""Several outputs: the definitions in plain NumPy, and the keys of test problems."""

from rands_core.basics.question import parse_question

LINE = {"y1": list(range(1, 12)), "y2": list(range(11, 0, -1))}
SIXTEEN = {
    "y1": [0.5, 1.9, 2.8, 3, 3.9, 4.3, 4.6, 3.8, 4.8, 5.2, 5.9, 6.3, 6.7, 7, 7.9, 9],
    "y2": [5.5, 4.2, 3.3, 3, 2.1, 1.8, 1.5, 6.3, 5.5, 5, 4.1, 3.8, 7.2, 7, 6.1, 9],
}


def asking(**keywords):
    question = parse_question(keywords)
    return {"goal": question.goal, "question": question}


def explicit(means, variances, **keywords):
    variances = variances if isinstance(variances, dict) else dict.fromkeys(means, variances)
    return {"problem": "explicit", "means": means, "variances": variances, **asking(**keywords)}


def front(gains, room):
    """gains: systems × objectives. room: systems × constraints, which is negative if broken."""
    feasible = (room >= 0).all(axis=1)
    leads = gains[:, None] - gains
    dominates = (leads >= 0).all(axis=2) & (leads > 0).any(axis=2) & feasible[:, None]
    return feasible & ~dominates.any(axis=0)


def is_right(chosen, gains, room, slack, ease):
    """slack, ease: the tolerances of the objectives and of the constraints."""
    clearly, leads = (room >= ease).all(axis=1), gains[:, None] - gains
    beats = (leads >= slack).all(axis=2) & (leads > slack).any(axis=2)
    covered = (leads >= -slack).all(axis=2)[chosen].any(axis=0)
    return bool(
        (room[chosen] >= -ease).all()
        and not beats[clearly][:, chosen].any()
        and covered[clearly].all()
    )
