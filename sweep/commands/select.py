"""Select the best row of a table of designs, with any program as the simulator."""

import contextlib
import csv
import json
import math
import re
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

from rands_core import Result, select_best
from rands_core.basics.safe_text import one_line
from rands_core.basics.value_kinds import Flag, Number
from rands_core.errors import InputError, OutputError, RuleError, noted_run, unknown
from rands_core.selection.results.result_views import columns
from rands_core.selection.runs.program import CaseProgram, Program
from sweep.commands import arguments
from sweep.text.formatting import count_text, spreadsheet_safe
from sweep.text.terminal import say, warn
from sweep.user_tables.cells import Table
from sweep.user_tables.table import read_table
from sweep.user_tables.words import is_aggregate

Design = dict[str, str]

_LITERAL = ("command", "pattern", "name", "checkpoint", "figure", "sheet", "cases")
_FOR_LIBRARY = (
    *("minimize", "n0", "allocation", "stopping", "threshold", "delta_star", "max_samples", "tau"),
    *("seed", "common_random_numbers", "workers", "checkpoint", "progress", "timeout", "retries"),
    *("on_error", "generalize", "confidence", "tolerance"),
)
_OWN = ("file", "encoding", "budget", "json", "out", "cluster.address", "cluster.cpus")


def main(words: list[str]) -> bool:
    given = arguments.parse(words, (*_LITERAL, *_FOR_LIBRARY, *_OWN), "file", _LITERAL)
    given = {key: value for key, value in given.items() if value is not None}
    if not {"file", "command"} <= given.keys():
        raise InputError(
            "Name a table of designs and a command: python -m sweep select designs.csv "
            "command='./sim --servers {servers} --seed {seed}'."
        )
    as_json = Flag().parse("json", given.get("json", False))
    designs, cases = _read_designs(given), _read_cases(given)
    program = _program(given, designs, cases)
    keywords = _keywords(given, cases)
    _check_files(given)
    sense = "smallest" if Flag().parse("minimize", given.get("minimize", False)) else "largest"
    over = f", on {count_text(len(cases), 'case')}" if cases else ""
    warn(f"Seeking the {sense} mean among {count_text(len(designs), 'design')}{over}.")
    with _executor(given) as executor, _as_messages("checkpoint" in given):
        result = select_best(program, designs, executor=executor, **keywords)
    if as_json:
        print(json.dumps(_as_json(result), indent=2))
    else:
        for line in str(result).splitlines():
            say(line)
        say(f"Seed: {result.seed}")
    _write_files(given, result)
    return result.reason != "max_samples"


def _read_rows(path: Path, encoding: str | None, sheet: str | None) -> tuple[Table, list[Design]]:
    """Cells stay as they were typed."""
    table = read_table(path, encoding, True, sheet)
    if len(set(table.names)) < len(table.names):
        raise InputError(f"Two columns of {path} have one name. Rename one.")
    cells = zip(*map(table.texts, range(len(table.names))), strict=True)
    rows = [dict(zip(table.names, row, strict=True)) for row in cells]
    for note in table.notes:
        warn(f"Left out of {path}: {note}.")
    return table, rows


def _read_cases(given: dict[str, Any]) -> list[Design]:
    if "cases" not in given:
        return []
    path = Path(given["cases"]).expanduser()
    table, rows = _read_rows(path, given.get("encoding"), None)
    if table.notes and not any(f"{{{name}}}" in given["command"] for name in table.names):
        read_table(path, given.get("encoding"), 1)  # a case with a comma has passed for the header
    if not rows:
        raise InputError(f"{path} needs a header, such as 'instance', and a case in each row.")
    if _is_total(next(iter(rows[-1].values()))):
        raise InputError(f"{table.place(len(rows) - 1)} is a total, and no case. Delete the row.")
    return rows


def _is_total(name: str) -> bool:
    return is_aggregate(name) and "total" in name.lower()


def _read_designs(given: dict[str, Any]) -> dict[str, Design]:
    """By name."""
    path = Path(given["file"]).expanduser()
    table, rows = _read_rows(path, given.get("encoding"), given.get("sheet"))
    usual = (name for name in table.names if name.lower() in ("name", "design"))
    if (column := given.get("name") or next(usual, None)) and column not in table.names:
        raise unknown("column", column, table.names)
    found: dict[str, Design] = {}
    for at, row in enumerate(rows):
        name = row[column] if column else ", ".join(f"{key}={row[key]}" for key in row)
        if not name or _is_total(name):
            raise InputError(f"{table.place(at)} names no design. Name it, or delete the row.")
        if name in found:
            fix = "Give name=COLUMN, for a column that names each row once."
            raise InputError(
                one_line(f"{table.place(at)} repeats '{name}'. {fix if column else 'Delete it.'}")
            )
        found[name] = row
    if len(found) < 2:
        raise InputError(f"{path} needs a header and at least 2 designs, one to a row.")
    return found


def _program(given: dict[str, Any], designs: dict[str, Design], cases: list[Design]) -> Program:
    first, case = next(iter(designs.values())), cases[0] if cases else {}
    program = (CaseProgram if cases else Program)(
        given["command"], first | case, given.get("pattern")
    )
    if cases:
        _check_cases(given["cases"], program, first, cases)
    seen: dict[tuple[str, ...], str] = {}
    for name, design in designs.items():
        words = tuple(program.check(design | case, here="cluster.address" not in given))
        if (other := seen.setdefault(words, name)) != name:
            differing = next(key for key in design if design[key] != designs[other][key])
            raise InputError(
                one_line(
                    f"The designs '{other}' and '{name}' would run the same command. Put the "
                    f"columns that tell them apart in it, such as {{{differing}}}, or delete one."
                )
            )
    for key in sorted(program.fields - {"seed"}):
        cells = (row[key] for row in (cases if key in case else designs.values()))
        # Many programs read 12,5 as 12 and nothing as 0, without a word.
        if odd := [cell for cell in cells if re.fullmatch(r"([-+]?\d+,\d+)?", cell)]:
            warn(f"Warning: column '{key}' holds '{odd[0]}', which the program gets as typed.")
    if "seed" not in program.fields:
        if not cases:
            warn(
                "The command has no {seed}: the program must vary its own, and no run can be "
                "repeated."
            )
        if Flag().parse("common_random_numbers", given.get("common_random_numbers", False)):
            raise InputError("Common random numbers need {seed} in the command.")
    return program


def _check_cases(path: str, program: Program, design: Design, cases: list[Design]) -> None:
    for name in sorted(program.fields & design.keys() & cases[0].keys()):
        raise InputError(
            one_line(f"The designs and {path} both have a column '{name}'. Rename one.")
        )
    if not program.fields & cases[0].keys():
        example = f"{{{next(iter(cases[0]))}}}"
        raise InputError(
            one_line(
                f"The command names no column of {path}, so all cases would run alike. Put one in "
                f"it, such as {example}. The file's first line must be its header."
            )
        )
    for case in cases:
        program.check(design | case, here=False)


def _keywords(given: dict[str, Any], cases: list[Design]) -> dict[str, Any]:
    keywords = {"progress": True} | {key: given[key] for key in _FOR_LIBRARY if key in given}
    if cases:
        return keywords | {"cases": cases, "budget": given.get("budget")}
    if "budget" in given:
        if given.keys() & {"stopping", "threshold"}:
            raise InputError("budget is a stopping rule of its own. Leave out the other.")
        keywords |= {"stopping": "budget", "threshold": given["budget"]}
    return keywords


def _check_files(given: dict[str, Any]) -> None:
    """Now, and not after hours of runs."""
    paths = {key: Path(given[key]).expanduser() for key in ("out", "figure") if key in given}
    taken = {
        Path(given[key]).expanduser().resolve()
        for key in ("file", "cases", "checkpoint")
        if key in given
    }
    for key, path in paths.items():
        if path.resolve() in taken or path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{key} must name a file of its own, in a folder that exists.")
    if "figure" in paths and paths["figure"].suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("figure must end in .png, .pdf or .svg.")


def _executor(given: dict[str, Any]) -> Any:
    if not given.keys() & {"cluster.address", "cluster.cpus"}:
        return contextlib.nullcontext()
    from workers.executor import RayExecutor

    cpus = given.get("cluster.cpus")
    cpus = cpus and int(Number(1, 4096, whole=True).parse("cluster.cpus", cpus))
    address = given.get("cluster.address")
    return RayExecutor(None if address == "local" else address, cpus)


@contextlib.contextmanager
def _as_messages(checkpointed: bool) -> Iterator[None]:
    """The library's warnings and errors, as a command's."""
    kept = "The same command goes on from the checkpoint."
    kept = kept if checkpointed else "With checkpoint=FILE, finished runs would be kept."
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(f"Warning: {message}")
            yield
    except (RuleError, OutputError, BrokenExecutor, OSError) as error:
        cause = (error.cause if isinstance(error, OutputError) else str(error)).rstrip(".")
        where = f" In {run}." if (run := noted_run(error)) else ""
        others = " on_error=drop goes on without a design that fails." * bool(
            where or isinstance(error, OutputError)
        )
        raise RuleError(one_line(f"{cause}.{where}{others} {kept}")) from None
    except KeyboardInterrupt:
        warn(f"Interrupted. {kept}")
        raise SystemExit(130) from None


def _rows(result: Result) -> list[dict[str, Any]]:
    table = {
        key: values if isinstance(values, list) else values.tolist()
        for key, values in columns(result, result.ranking).items()
    }
    return [
        dict(zip(table, map(_finite, row), strict=True))
        for row in zip(*table.values(), strict=True)
    ]


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _as_json(result: Result) -> dict[str, Any]:
    keys = ("pcs", "pgs", "eoc", "threshold", "reason", "seed", "dropped", "warnings")
    return {
        "best": result.name,
        "design": result.design,
        **{
            key: _finite(getattr(result, key))
            for key in (*keys, "confidence", "cases", "generalize")
        },
        "designs": _rows(result),
    }


def _write_files(given: dict[str, Any], result: Result) -> None:
    try:
        if "out" in given:
            rows = [row | {"design": spreadsheet_safe(row["design"])} for row in _rows(result)]
            with open(Path(given["out"]).expanduser(), "w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(rows)
        if "figure" in given:
            from matplotlib.figure import Figure

            figure = Figure((7, 1.4 + 0.25 * min(len(result.names), 30)), layout="constrained")
            result.plot(figure.subplots())
            figure.savefig(Path(given["figure"]).expanduser(), dpi=150)
    except OSError as error:
        raise RuleError(f"Cannot write {error.filename}: {error.strerror}.") from None
