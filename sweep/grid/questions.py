"""Goals that ask about several outputs: goal: {minimize: cost, subject_to: [wait <= 3]}."""

from typing import Any

from rands_core.basics.question import KEYS, Question, parse_question
from rands_core.errors import InputError, unknown
from sweep.grid.parts import Part
from sweep.grid.yaml_text import as_list, plain_key


def with_questions(parts: list[Part]) -> list[Part]:
    """A part for each such goal, with the goal's name and its question."""
    found = []
    for part in parts:
        goals = as_list("goal", part.get("goal", "best"))
        questions = [_question(each) for each in goals if isinstance(each, dict)]
        found += [part | {"goal": each.goal, "question": each} for each in questions]
        if names := [each for each in goals if not isinstance(each, dict)]:
            found.append(part | {"goal": names} if questions else part)
    return found


def _question(entry: dict[str, Any]) -> Question:
    for key in entry.keys() - set(KEYS):
        raise unknown("key of goal", key, KEYS)
    question = parse_question({key: _plain(value) for key, value in entry.items()})
    if not question or question.goal == "best":
        raise InputError("A goal on several outputs needs subject_to, or two or more objectives.")
    return question


def _plain(value: Any) -> Any:
    """Outputs are named by a grid's keys too, whose case does not count."""
    if isinstance(value, list):
        return list(map(_plain, value))
    return plain_key(value) if isinstance(value, str) else value
