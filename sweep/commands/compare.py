"""Compare every procedure with a baseline, by paired intervals."""

from rands_core.errors import InputError
from sweep.analysis.comparison import comparison_table, overall_table
from sweep.commands import arguments
from sweep.report import verdicts
from sweep.report.export import report_name
from sweep.results import files
from sweep.results.questions import answer
from sweep.text.terminal import say

_KEYS = ("out", "grid", "baseline", "baseline.", "measure", "loss", "where.")


def main(words: list[str]) -> bool:
    given = arguments.parse(words, _KEYS, first="directory")
    folder = files.named_folder(given)
    table = files.current_curves(folder)
    where, variant = (files.prefixed(given, prefix) for prefix in ("where.", "baseline."))
    baseline = given.get("baseline")
    try:
        found = answer(table, baseline, given.get("measure"), given.get("loss"), where, variant)
    except ValueError as error:
        raise InputError(str(error)) from None
    made = {
        "compare.csv": files.to_csv(comparison_table(found)),
        "compare_overall.csv": files.to_csv(overall_table(found)),
        "compare.tex": verdicts.to_latex(found).encode(),
    }
    kept = report_name(found.measure, found.loss, {"vs": found.baseline, **variant, **where})
    written = files.keep(folder, kept, made.items())
    files.warn_of_left_out(table, where)
    for shown in verdicts.summaries(found):
        files.show(shown)
    say()
    say(written)
    return True
