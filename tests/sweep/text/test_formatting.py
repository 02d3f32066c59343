import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sweep.text.formatting import file_safe, latex_safe, progress_text, spreadsheet_safe

seeded = settings(derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\tx", "\r=1", "  =1"])
def test_formulas_become_text(text: str) -> None:
    assert spreadsheet_safe(text) == "'" + text


@pytest.mark.parametrize("text", ["", "ocba_ll", "a=b", "0-1", "δ*"])
def test_other_text_is_unchanged(text: str) -> None:
    assert spreadsheet_safe(text) == text


@seeded
@given(st.text(alphabet="\\{}$&#^_%~ ax\n"))
def test_latex_keeps_no_active_character(text: str) -> None:
    escapes = r"\\[{}$&#_%]|\\text(backslash|asciitilde|asciicircum)\{\}"
    rest, count = re.subn(escapes, "", latex_safe(text))
    assert set(rest) <= set(" ax")
    assert count + len(rest) == len(text)


@seeded
@given(st.text() | st.text(alphabet="./\\:a"))
def test_file_names_stay_in_their_folder(text: str) -> None:
    assert re.fullmatch(r"\w[\w.-]{0,99}", file_safe(text), re.ASCII)
    assert ".." not in file_safe(text)


def test_an_unfinished_run_never_reads_as_complete() -> None:
    assert "99%" in progress_text(0.9999)
    assert "29%" in progress_text(0.29)
