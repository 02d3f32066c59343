import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from rands_core.macroreps import tally
from storage import group_sums, shard

shapes = st.tuples(
    st.integers(1, 4), st.sets(st.integers(0, 19), min_size=1), st.integers(-300, 300)
)


@given(st.lists(shapes, min_size=1, max_size=6), st.integers(0, 50))
def test_sums_of_any_scale_come_back_exactly(shapes, bits):
    rng, blocks = np.random.default_rng(bits), []
    for thresholds, used, power in shapes:
        block = np.zeros((thresholds, 20, 5))
        whole = rng.integers(-(2**bits), 2**bits, (thresholds, len(used), 5))
        block[:, sorted(used)] = 3 * whole * 2.0**power
        block[:, sorted(used), 0] = rng.integers(1, 100, len(used))
        blocks.append(block)
    columns = group_sums.pack(np.concatenate(blocks), np.cumsum([0, *map(len, blocks)]))
    table = pa.table(dict(zip(group_sums.COLUMNS, columns, strict=True)))
    rows, back = np.arange(len(blocks))[::-1], [np.zeros_like(block) for block in blocks]
    for places, used, sums in group_sums.unpack(table, rows):
        for row, each in zip(rows[places], sums, strict=True):
            back[row][:, used] = each
    assert [each.tolist() for each in back] == [each.tolist() for each in blocks]


def test_the_store_and_the_tally_agree():
    assert tally.TALLY.names == (*shard.SUMS, *shard.SQUARES_CV, "groups")
    places = [getattr(tally, name.upper()) for name in ("size", *group_sums.QUANTITIES)]
    assert tally.TALLY["groups"].shape == (group_sums.GROUPS, 5)
    assert places == list(range(5))


def test_the_groups_are_those_of_the_format_and_stay_even():
    known = {0: 0, 17: 7, 999: 9, 1000: 10, 1200: 11, 3000: 0, 19_999: 4, 20_000: 15, 10**6: 15}
    assert {r: tally.group_of(r) for r in known} == known
    groups = np.array([tally.group_of(r) for r in range(100_000)])
    for macroreps in (10, 100, 1000, 1500, 2000, 5000, 10_000, 30_000, 100_000):
        shares = np.bincount(groups[:macroreps]) / macroreps
        assert 1 / (shares**2).sum() > (9.99 if macroreps < 3000 else 14)
