"""Values that the command line sweeps in Hydra's way: `2,5` and `range(2,6)`."""

import itertools
import re
from typing import Any

from rands_core.errors import InputError
from sweep.grid.yaml_text import WHOLE, parse_yaml

MAX_JOBS = 1000

_FUNCTION = re.compile(r"(range|choice|sort|shuffle|int|float|str|bool|interval|glob|tag)\(.*\)")
# The papers' OCBA_max,δ* is one name.
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|\\,|,(?! *δ)|[\[\]{}()]""")


class Choices(tuple[Any, ...]):
    """Each is composed apart, so a ${...} follows it. A list, by contrast, is one value."""


def split(key: str, text: str, *, multirun: bool) -> list[str]:
    """The text of each value."""
    if _FUNCTION.fullmatch(text):
        return _evaluate(key, text)
    cuts, depth = [-1], 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "[{(") - (token[0] in "]})")
        if token[0] == "," and depth == 0:
            cuts.append(token.start())
    items = [text[start + 1 : end] for start, end in itertools.pairwise([*cuts, len(text)])]
    if len(items) == 1:
        return [text.replace("\\,", ",")]
    if not all(item.strip() for item in items):
        raise InputError(f"{key}={text} has an empty value. Leave no space after a comma.")
    if re.fullmatch(r"[-−\d., ]+", text):
        name = key.rpartition(".")[2]
        parse_yaml(f"[{text}]", key, lines=False, key="k" if multirun else name)  # 1,000 or 0,5
        if re.fullmatch(r"[-−]?\d+,\d+", text) and not multirun and name not in WHOLE:
            raise InputError(
                f"{key}: '{text}' is ambiguous. Write a decimal with a point and thousands "
                "without a separator; or add -m if these are two values."
            )
    return [item.strip().replace("\\,", ",") for item in items]


def _evaluate(key: str, text: str) -> list[str]:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    try:
        (parsed,) = OverridesParser.create().parse_overrides([f"key={text}"])
        if not parsed.is_sweep_override():
            return [parsed.get_value_element_as_str()]
        if text.startswith("glob") or not parsed.is_discrete_sweep():
            raise InputError(
                f"{key}={text} lists no values. Use commas, or range(start,stop,step)."
            )
        items = list(itertools.islice(parsed.sweep_string_iterator(), MAX_JOBS + 1))
    except HydraException as error:
        cause = str(error).splitlines()[0].rstrip(".")
        raise InputError(f"Cannot read {key}={text}: {cause}.") from None
    if not 0 < len(items) <= MAX_JOBS:
        raise InputError(f"{key}={text} must give from 1 to {MAX_JOBS:,} values.")
    # A step of 0.1 leads to 0.30000000000000004, which would name other curves than 0.3 does.
    return [
        repr(float(f"{float(s):.12g}")) if re.fullmatch(r"-?\d+\.\d+(e.*)?", s) else s
        for s in items
    ]
