"""Designs come in many forms, and come back by name."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from matplotlib.figure import Figure
from scipy import stats

from rands_core import InputError, Selection, select_best
from rands_core.plugin import estimate, select, stopping

COLUMNS = {"servers": [1, 3, 2], "rate": [0.5, 0.25, 0.75]}
ROW = {"servers": 3, "rate": 0.25}


@pytest.mark.parametrize(
    ("designs", "size", "name", "design"),
    [
        (["a", "bbb", "cc"], len, "bbb", "bbb"),
        ({"x": 1, "y": 3, "z": 2}, float, "y", 3),
        (pd.Series([1, 3, 2], list("xyz")), float, "y", 3),
        (np.array([1.0, 3.0, 2.0]), float, 3.0, 3.0),
        (itertools.product([1, 3, 2], [0]), sum, (3, 0), (3, 0)),
        ([1, 3, 1], float, "1: 3", 3),
        (pd.DataFrame(COLUMNS), lambda row: row.servers, "servers=3, rate=0.25", ROW),
        (pd.DataFrame(COLUMNS, list("xyz")), lambda row: row["servers"], "y", ROW),
        (pd.DataFrame(COLUMNS, [7, 0, 5]), lambda row: len(range(row.servers)), 0, ROW),
        (pl.DataFrame(COLUMNS), lambda row: row.servers, "servers=3, rate=0.25", ROW),
        (pa.table(COLUMNS), lambda row: row.servers, "servers=3, rate=0.25", ROW),
    ],
)
def test_each_form_gives_the_same_selection(designs, size, name, design):
    result = select_best(lambda each, rng: size(each) + rng.normal(0, 0.1), designs, seed=1)
    assert (result.best, result.name, result.design) == (1, name, design)
    assert result.counts.tolist() == [6, 6, 6]


def test_k_is_still_a_keyword():
    result = select_best(lambda i, rng: rng.normal(9 * i), k=np.int64(3), seed=1)
    assert (result.best, result.name, result.design) == (2, 2, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"designs": {1, 2}}, "no order"),
        ({"designs": ["one"]}, "at least 2 designs"),
        ({"designs": [1, 2], "k": 2}, "once"),
        ({}, "once"),
        ({"designs": pd.DataFrame([[1, 2]] * 2, columns=["a", "a"])}, "one name"),
    ],
)
def test_bad_designs(arguments, message):
    with pytest.raises(InputError, match=message):
        Selection(**arguments)


def test_a_fingerprint_is_the_same_in_another_process_and_sees_every_value():
    code = (
        "import numpy; from rands_core.selection.terms.designs import parse_designs as p\n"
        "class D:\n def __init__(self, x): self.x = x\n"
        "long = numpy.zeros(5000); first = [{'a', 'b', 'c'}, lambda: 0, D(1), long.copy()]\n"
        "long[2500] = 1\n"
        "for each in (first, [*first[:3], long], [*first[:2], D(2), first[3]]):\n"
        " print(p(each).now().digest)"
    )
    one, other = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert one == other and len(set(one.split())) == 3


SAMPLES = {"$a$\x1b": [1.0, 2, 3, 2], "near": [1.5, 2.5, 3.5, 3.0], "far": [-9.0, -8, -7, -8.5]}


def told(**keywords):
    selection = Selection(list(SAMPLES), n0=4, seed=0, **keywords)
    for i, outputs in enumerate(SAMPLES.values()):
        selection.tell(i, outputs)
    return selection.result()


def test_the_frame_has_students_intervals_and_the_contenders():
    frame = told().to_frame()
    assert frame.index.tolist() == [1, 0, 2]
    assert frame["status"].tolist() == ["best", "contender", "behind"]
    for row in frame.itertuples():
        expected = stats.ttest_1samp(SAMPLES[row.design], 0).confidence_interval()
        assert (row.low, row.high) == pytest.approx(expected)


def test_the_printed_table_and_the_plot_keep_names_as_text():
    result = told()
    lines = str(result).splitlines()
    assert lines[0] == "Best: near, after 12 runs: still running."
    assert lines[3].split() == ["near", "4", "2.6", "1.3", "to", "4.0", "best"]
    assert len(lines) == 7 and "\x1b" not in str(result)
    labels = result.plot(Figure().subplots()).get_yticklabels()
    assert labels[1].get_text().startswith("$a$ ") and not labels[1].get_parse_math()


def test_many_designs_print_as_a_short_table():
    result = select_best(lambda i, rng: 1e-12 * rng.normal(i), 40, seed=1)
    assert len(str(result).splitlines()) == 15 and "e-11" in str(result)


def test_a_rules_own_selection_and_estimates_are_reported():
    @stopping
    def contrary(state):
        for i, mean in enumerate((1.0, 1.5, -50.0)):
            estimate(state, i, mean, 0.5)
        select(state, 0)
        return 0.0

    result = told(stopping=contrary, threshold=1)
    z = -0.5 / 0.5**0.5
    assert (result.best, result.means.tolist()) == (0, [1.0, 1.5, -50.0])
    assert result.pcs == pytest.approx(stats.norm.cdf(z))
    assert result.eoc == pytest.approx(0.5**0.5 * (stats.norm.pdf(z) - z * stats.norm.sf(z)))
