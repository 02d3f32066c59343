import math
import random
import tempfile

from hypothesis import given
from hypothesis import strategies as st
from stores import publish, record, totals

from storage import index
from storage.folder import Folder
from workers.blocks import split

THRESHOLDS = (1.0, 2.0, 3.0)
some_thresholds = st.sets(st.sampled_from(THRESHOLDS), min_size=1).map(sorted).map(tuple)
ranges = st.lists(st.integers(0, 120), min_size=2, max_size=2, unique=True).map(sorted)


@given(st.lists(st.tuples(ranges, some_thresholds), max_size=6), some_thresholds)
def test_overlapping_runs_count_each_macroreplication_once(runs, wanted):
    with tempfile.TemporaryDirectory() as path:
        folder, done = Folder(path), {threshold: set() for threshold in THRESHOLDS}
        for ends, thresholds in runs:
            publish(folder, *(record(*block, thresholds) for block in split(*ends)))
            for threshold in thresholds:
                done[threshold].update(range(*ends))
        merged = totals(folder, 120, wanted)
        covers = list(index.scan(folder, {"c"}).covers("c", wanted, 120))
    assert merged["macroreps"].tolist() == [len(done[each]) for each in wanted]
    assert merged["n"].tolist() == [each * sum(done[each]) for each in wanted]
    for groups, each in zip(merged["groups"], wanted, strict=True):
        expected = [each * sum(r for r in done[each] if r % 10 == group) for group in range(20)]
        assert groups[:, 1].tolist() == expected
    for cover in covers:
        lacking = {r for gap in cover.gaps for r in range(*gap)}
        assert all(lacking == set(range(120)) - done[wanted[at]] for at in cover.positions)


def test_nothing_beyond_the_macroreplications_asked_for_counts(folder):
    publish(folder, record(0, 10), record(10, 20), record(20, 30))
    assert totals(folder, 25)["n"].tolist() == [190, 380]


def test_real_sums_are_correctly_rounded_in_any_order(tmp_path):
    chance = random.Random(0)
    values = [chance.lognormvariate(0, 8) for _ in range(300)]
    assert sum(values) != math.fsum(values)
    records = [record(r, r + 1) for r in range(300)]
    for each, value in zip(records, values, strict=True):
        each.sums["loss"] = value
    for size in (7, 300):
        folder = Folder(str(tmp_path / str(size)))
        folder.create()
        chance.shuffle(records)
        for first in range(0, 300, size):
            publish(folder, *records[first : first + size])
        assert totals(folder, 300)["loss"].tolist() == [math.fsum(values)] * 2


def test_a_reader_starts_again_when_shards_are_compacted_under_it(folder, monkeypatch):
    records = [record(0, 10), record(10, 20)]
    parts, read = [publish(folder, each) for each in records], folder.read

    def read_while_compacting(name):
        data = read(name)
        if name in parts:
            publish(folder, *records)
            for part in parts:
                folder.delete(part)
        return data

    monkeypatch.setattr(folder, "read", read_while_compacting)
    assert totals(folder, 20)["n"].tolist() == [190, 380]
