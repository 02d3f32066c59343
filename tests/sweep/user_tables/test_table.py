"""Any kind of file gives the same named columns of text."""

import csv
import io

import openpyxl
import pandas as pd
import pytest
from advice import means, refusal, run_advise, suggestions
from hypothesis import given
from hypothesis import strategies as st

from sweep.user_tables.columns import Columns, Request
from sweep.user_tables.reading import find_layout
from sweep.user_tables.systems import read_systems
from sweep.user_tables.table import read_table

DESIGNS = pd.DataFrame({"[name]": ["a, b", "auto"], "Servers": [2, 10], "rate (1/h)": [0.5, 1.25]})


def workbook(merged=(), **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        DESIGNS.to_csv(index=False),
        DESIGNS.to_csv(index=False, sep="\t"),
        DESIGNS.to_parquet(),
        DESIGNS.to_json(orient="records", lines=True),
        DESIGNS.to_json(orient="records"),
        workbook(Designs=[["Our designs"], [], list(DESIGNS), *DESIGNS.to_numpy().tolist()]),
    ],
    ids=["csv", "tsv", "parquet", "json lines", "json", "xlsx"],
)
def test_every_kind_of_file(save, content):
    table = read_table(save(content))
    found = {name: table.texts(i) for i, name in enumerate(table.names)}
    assert found == DESIGNS.astype(str).to_dict("list")


@pytest.mark.parametrize(
    "text", ["servers\n2\n3\n", "rule\nfifo\nlifo\n", "a;b\nx;y\n", "a,b\n1,2\n"]
)
def test_one_column_one_row_or_no_numbers(save, text):
    table, rows = (
        read_table(save(text)),
        [line.replace(";", ",").split(",") for line in text.split()],
    )
    assert (table.names, table.texts(0)) == (rows[0], [row[0] for row in rows[1:]])


@given(st.lists(st.text('ab,"\n ', max_size=4), min_size=2, max_size=4), st.sampled_from([0, 1]))
def test_quotes_are_read_as_pythons_csv_writes_them(tmp_path_factory, cells, quoting):
    path = tmp_path_factory.mktemp("any") / "a.csv"
    with open(path, "w") as file:
        csv.writer(file, quoting=quoting).writerows([("n", "text"), *enumerate(cells)])
    assert read_table(path, header=1).texts(1) == [cell.strip() for cell in cells]


def test_nested_json_fields_have_dotted_names(save):
    lines = [f'{{"config": {{"k": {i % 2}}}, "wait": {i}, "tags": []}}\n' for i in range(6)]
    path = save("".join(lines))
    assert means(path, "system=config.k", "value=wait") == {"0": (3, 2), "1": (3, 3)}


def test_a_workbook_of_several_sheets(save):
    rows = [["A", "B"], [1, 2.5], [3, 0.5], [8, 3]]
    path = save(workbook(Pilot=rows, Final=[*rows, [0, 6]]))
    found = [means(path, word) for word in suggestions(refusal(path))]
    assert found == [{"A": (3, 4), "B": (3, 2)}, {"A": (4, 3), "B": (4, 3)}]
    assert "Did you mean 'Final'" in refusal(path, "sheet=final")
    assert "row 3: replication 2 of system 'B'" in refusal(
        save(workbook(S=[*rows[:2], [3, "x"], rows[3]]))
    )


def test_a_sheet_of_notes_is_left_out_and_named(save):
    path = save(workbook(Notes=[["Read me"]], Runs=[["A", "B"], [1, 2.5], [3, 0.5], [8, 3]]))
    assert "sheet 'Notes'" in run_advise(path)[1] and means(path) == {"A": (3, 4), "B": (3, 2)}


def test_labels_merged_down_their_rows(save):
    rows = [["policy", "wait"], ["a", 1], [None, 2], [None, 6], ["b", 4], [None, 3], [None, 8]]
    assert means(save(workbook(["A2:A4", "A5:A7"], S=rows))) == {"a": (3, 3), "b": (3, 5)}


@pytest.mark.parametrize(
    "text",
    [
        "system,fold,value\na,1,10\nb,4,41\na,2,20\nb,3,31\na,3,30\nb,1,11\na,4,40\nb,2,\n",
        "a,b\n10,11\n20,\n30,31\n40,41\n",
        "system,run1,run2,run3,run4\na,10,20,30,40\nb,11,,31,41\n",
    ],
    ids=["long", "wide", "rows"],
)
def test_outputs_keep_their_replication(save, text):
    columns = Columns(read_table(save(text)), Request())
    a, b = (
        dict(zip(each.replications, each.outputs, strict=True))
        for each in read_systems(columns, find_layout(columns))[0]
    )
    assert [b[run] - a[run] for run in b] == [1, 1, 1]
