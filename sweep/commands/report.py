"""Rebuild a results folder's curves and page from its shards, and export tables and figures."""

from rands_core.basics.value_kinds import POSITIVE, Choice
from rands_core.errors import InputError
from sweep.analysis.filtering import filter_rows
from sweep.commands import arguments
from sweep.report.export import export_files
from sweep.results import files
from sweep.text.terminal import say

_KEYS = ("out", "grid", "figures", "measure", "loss", "where.")


def main(words: list[str]) -> bool:
    given = arguments.parse(words, _KEYS, first="directory")
    measure = given.get("measure") and Choice(("pics", "pbs", "eoc")).parse(
        "measure", given["measure"]
    )
    loss = given.get("loss") and POSITIVE.parse("loss", given["loss"])
    folder = files.named_folder(given)
    table = files.current_curves(folder)
    files.write_curves(folder, table)
    where = files.prefixed(given, "where.")
    written = []
    try:
        formats = given.get("figures") or ()
        exports = export_files(table, measure=measure, loss=loss, formats=formats, where=where)
        for name, data in exports if len(table) else ():
            folder.write(name, data)
            written.append(name)
    except ValueError as error:
        raise InputError(str(error)) from None
    files.show_findings(filter_rows(table, where) if len(table) else table, folder, measure, loss)
    if written:
        more = f" and {len(written) - 6:,} more" if len(written) > 6 else ""
        say(f"Also in {folder.name}: {', '.join(written[:6])}{more}")
    return True
