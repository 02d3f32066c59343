"""Build report.html: one offline file that holds the curves, plotly.js and the explorer."""

import base64
import json
import re
import zlib
from importlib import resources
from typing import Any

import numpy as np
import pyarrow as pa

from sweep.analysis.curveset import CurveSet
from sweep.analysis.measures import FEW_ERRORS, MEASURES, Z95, loss_band, target_scale
from sweep.analysis.reach import NOTES, reach
from sweep.report import notation
from sweep.report.defaults import choose_loss, choose_question, readable_few, typical_configuration
from sweep.report.style import MARKERS, Styles
from sweep.text.formatting import one_line, progress_text, value_text

# In order of use: each script may call those before it.
_SCRIPTS = (
    *("data", "text", "league", "criteria", "view"),
    *("legend", "plots", "tables", "controls", "main"),
)
_POINTS = ("threshold", "mean_n", "mean_n_se", "macroreps", "macroreps_planned", "censored")


def render_page(table: pa.Table) -> str:
    """The whole of report.html."""
    curves = CurveSet(table)
    assets = resources.files("sweep.report") / "assets"
    columns = ["allocation", "stopping", *curves.configuration, "pbs_delta", *curves.settings]
    values = {column: curves.values(column) for column in columns}
    arrays = _arrays(curves, values)
    description = _describe(curves, values)
    description["arrays"] = [[name, len(array)] for name, array in arrays.items()]
    packed = np.concatenate(list(arrays.values()), dtype="<f4").tobytes()
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    parts = {
        "style": (assets / "page.css").read_text("utf-8"),
        # With no "<" in it, no name can end the script element that holds it.
        "description": json.dumps(description, separators=(",", ":")).replace("<", "\\u003c"),
        "arrays": base64.b64encode(zlib.compress(packed, 1)).decode(),
        "plotly": plotly.read_text("utf-8") if len(curves) else "",
        "explorer": "\n".join((assets / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    }
    template = (assets / "page.html").read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], template)


def _arrays(curves: CurveSet, values: dict[str, list[Any]]) -> dict[str, np.ndarray]:
    """Everything that grows with the number of curves. A parameter is its place in `values`."""
    arrays = {"size": np.diff(curves.start), **{name: curves.points[name] for name in _POINTS}}
    for measure in MEASURES:
        for name, array in loss_band(curves, measure)._asdict().items():
            arrays[f"{measure}.{name}"] = array
        scales = [target_scale(curves, curve, measure) or 0 for curve in range(len(curves))]
        arrays[f"{measure}.scale"] = np.array(scales)
        arrays[f"{measure}.distinct"] = np.array(curves.distinct(measure))
    arrays["first_stage"] = curves.first_stage()
    for column, known in values.items():
        place = {value: code for code, value in enumerate(known)}
        arrays[f"code.{column}"] = np.array([place.get(head[column], -1) for head in curves.heads])
    return arrays


def _describe(curves: CurveSet, values: dict[str, list[Any]]) -> dict[str, Any]:
    measure, loss = choose_question(curves)
    samples = reach(curves, measure, loss).samples
    contests = curves.contests(measure)
    styles = Styles(values["allocation"], values["stopping"])
    kinds = [kind[0] for kind in curves.group(["problem", "goal"]).values()]
    heads = {column: {head[column]: head for head in curves.heads} for column in values}
    return {
        "grid": one_line(curves.layout.grid),
        "partial": progress_text(curves.layout.done) if curves.layout.partial else "",
        "configuration": curves.configuration,
        "settings": curves.settings,
        "noteworthy": notation.noteworthy_settings(curves),
        "columns": [
            {
                "name": column,
                "label": notation.column_label(column),
                "values": [value_text(value) for value in known],
                "stated": [notation.is_stated(column, value) for value in known],
                "labels": [notation.value_label(column, heads[column][value]) for value in known],
            }
            for column, known in values.items()
        ],
        "colours": [styles.colour[name] for name in values["allocation"]],
        "markers": [styles.marker[name] for name in values["allocation"]],
        "dashes": [styles.dashes[name] for name in values["stopping"]],
        "aims": [curves.layout.targets.get(name) for name in values["stopping"]],
        "symbols": [symbol for _, symbol in MARKERS],
        "measureLabels": {
            name: [[curve, notation.measure_label(name, curves.heads[curve])] for curve in kinds]
            for name in MEASURES
        },
        "notes": [[note.name, note.value, text] for note, text in NOTES.items()],
        "fewErrors": FEW_ERRORS,
        "z95": Z95,
        "measure": measure,
        "losses": {name: choose_loss(curves, name) for name in MEASURES},
        "opening": typical_configuration(curves, contests, samples)[0] if contests else None,
        "readable": [c for rivals in contests for c in readable_few(curves, rivals, samples)],
    }
