import pytest
from hypothesis import given
from hypothesis import strategies as st

from rands_core.basics.safe_text import SPELL_OUT


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", "P >= 0.9, EOC <= 1, delta = 2, Zoe, \\u4e2d"),
        ("cp1252", "P >= 0.9, EOC <= 1, delta = 2, Zoë, \\u4e2d"),
    ],
)
def test_a_narrow_encoding_keeps_the_meaning(encoding, expected):
    text = "P ≥ 0.9, EOC ≤ 1, δ = 2, Zoë, 中"
    assert text.encode(encoding, SPELL_OUT).decode(encoding) == expected


@given(st.characters())
def test_no_character_is_fatal_or_vanishes(char):
    assert char.encode("ascii", SPELL_OUT)
