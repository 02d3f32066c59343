"""Taking a folder's files out of sight once its curves have changed, so that none looks current."""

import hashlib
import re

import pyarrow as pa
import pyarrow.compute as pc

from storage.folder import Folder
from sweep.analysis.loading import FAILED, FILE_NAME
from sweep.text.formatting import count_text
from sweep.text.terminal import warn

CURVES, CSV, PAGE = FILE_NAME, "curves.csv", "report.html"
SUBFOLDER = "outdated"
_STAMP = ".made_from"  # the stamp of the curves that all the other files were made from
_EXPORT = re.compile(
    r"(reports/[^/]+/)?((league|criteria|compare|compare_overall|cpu_time)\.(csv|tex)"
    r"|figures/(pics|pbs|eoc)[^/]*\.(pdf|svg|png))|reproduce\.md"
)


def stamp(table: pa.Table) -> str:
    """A curve's name and length settle its numbers, so these stand for all of a table."""
    digest = hashlib.sha256("".join(table["curve"].to_pylist()).encode())
    for name in ("threshold", "macroreps", "macroreps_planned"):
        digest.update(table[name].cast(pa.float64()).to_numpy().tobytes())
    if FAILED in table.column_names:
        digest.update(str(table[FAILED].to_pylist()).encode())
    return digest.hexdigest()


def stamp_when_done(plan: pa.Table) -> str:
    thresholds = plan["threshold"].combine_chunks()
    rows = plan.select(["curve", "macroreps_planned"]).take(pc.list_parent_indices(thresholds))
    rows = rows.append_column("threshold", thresholds.flatten())
    return stamp(rows.append_column("macroreps", rows["macroreps_planned"]))


def retire(folder: Folder, current: str) -> bool:
    """Unless the files were made from the curves with this stamp. Returns whether they were not.

    The curves and the page are deleted. Tables and figures are kept, as a paper may rest on them.
    """
    if folder.read(_STAMP) == current.encode():
        return False
    names = folder.files("", recursive=False)
    for name in {CURVES, CSV, PAGE}.intersection(names):
        folder.delete(name)
    exports = [
        n
        for n in (*names, *folder.files("figures"), *folder.files("reports"))
        if _EXPORT.fullmatch(n)
    ]
    used = (re.match(rf"{SUBFOLDER}/(\d{{1,9}})/", name) for name in folder.files(SUBFOLDER))
    home = f"{SUBFOLDER}/{max((int(each[1]) for each in used if each), default=0) + 1}"
    for name in exports:
        folder.move(name, f"{home}/{name}")
    folder.prune(*{name.rpartition("/")[0] for name in exports})
    if exports:
        warn(
            f"Moved {count_text(len(exports), 'file')} of earlier curves to {folder.name}/"
            f"{home}. The commands report and compare make new tables and figures."
        )
    folder.write(_STAMP, current.encode())
    return True
