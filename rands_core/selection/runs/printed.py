"""A run's output, from what its program has printed. Any doubt about it is a ValueError."""

import json
import re
from typing import Any

from rands_core.errors import InputError

_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|(?i:nan|inf(?:inity)?))"
_IN_TEXT = re.compile(rf"(?<![\w.]){_NUMBER}(?!(?<=[A-Za-z])\w)", re.ASCII)  # not `info`, `p95`
_LABELLED = re.compile(rf"(?:.*[:=]\s*|\S+\s+)?({_NUMBER})\.?", re.ASCII)
_TRUTH = {"true": 1.0, "false": 0.0}


def parse_pattern(pattern: str | None) -> re.Pattern[str] | None:
    if pattern is None:
        return None
    try:
        compiled = re.compile(pattern, re.MULTILINE)
    except re.error as error:
        raise InputError(f"pattern is no regular expression: {error}.") from None
    if compiled.groups > 1:
        raise InputError(r"pattern needs one group, around the number, as in 'cost: (\S+)'.")
    return compiled


def last_line(text: str) -> str:
    return (text.strip().splitlines() or [""])[-1].strip()


def _to_float(text: str) -> float:
    return float(text.lower().replace("d", "e"))  # Fortran's 1.5D+2


def read_number(output: str, pattern: re.Pattern[str] | None) -> float:
    last = last_line(output)
    if pattern:
        found = [each.strip() for each in pattern.findall(output)]
        if len(found) != 1 or not re.fullmatch(_NUMBER, found[0], re.ASCII):
            raise ValueError(
                f"printed {found[:3] or 'nothing'} for the pattern, which must find one "
                f"number. Its last line is {last[:100]!r}."
            )
        return _to_float(found[0])
    # A number in a sentence may be a count or a code, and one with a unit may be in any.
    ends, count = _LABELLED.fullmatch(last), len(_IN_TEXT.findall(output))
    if not (ends and (count == 1 or ends[1] == last)):
        named = " Of several outputs, name one: minimize=NAME." * ("=" in last or "}" in last)
        raise ValueError(
            f"printed {count} number{'s' * (count != 1)}, and its last line is "
            f"{last[:100]!r}. Let it end with the output alone on a line, or say where "
            rf"that is, as in 'pattern=cost: (\S+)'.{named} To time it, give measure=time."
        )
    return _to_float(ends[1])


def read_named(output: str) -> dict[str, Any]:
    """At its end: a JSON object, a line of name=value pairs, or lines of one pair each."""
    lines = [line.rstrip() for line in output.strip().splitlines()] or [""]
    if lines[-1].endswith("}"):
        openings = (at for at, line in enumerate(lines) if line.startswith("{"))
        opening = -1 if lines[-1].lstrip().startswith("{") else max(openings, default=-1)
        try:
            return json.loads(
                "\n".join(lines[opening:]), object_pairs_hook=_once_each, parse_int=float
            )
        except (json.JSONDecodeError, RecursionError):
            lines = lines[-1:]
    pairs = _pairs(lines[-1])
    for line in lines[-2::-1] if len(pairs) == 1 else ():
        if len(found := _pairs(line)) != 1:
            break
        pairs += found
    if not pairs:
        raise ValueError(
            f"ended with the line {lines[-1][:100]!r}. Let it end with its outputs as JSON, such "
            'as {"cost": 12.5, "wait": 3}, or as cost=12.5 wait=3.'
        )
    return _once_each(pairs[::-1] if len(_pairs(lines[-1])) == 1 else pairs)


def _pairs(line: str) -> list[tuple[str, Any]]:
    """None, unless the line holds nothing else."""
    joined = "=".join(part.strip() for part in line.split("="))
    items = [item.split("=") for item in re.split(r"[\s,;]+", joined) if item]
    if not all(len(item) == 2 and all(item) for item in items):
        return []
    return [
        (name, _to_float(x) if re.fullmatch(_NUMBER, x, re.ASCII) else _TRUTH.get(x.lower(), x))
        for name, x in items
    ]


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise ValueError(f"printed {name[:60]!r} twice. Let it print each output once.")
        found[name] = value
    return found
