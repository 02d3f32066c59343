"""The starts of curves that are longer than a rival. Only those can be paired with it."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from storage.index import Index
from sweep.analysis import pairing

_MOST_LENGTHS = 8  # in one configuration: an unfinished run may have one for each cell


def _configurations(plan: pa.Table) -> Iterator[list[int]]:
    """The rows of each."""
    columns = plan.select(json.loads(plan.schema.metadata[b"rands"])["configuration"])
    rows = defaultdict(list)
    for row, key in enumerate(zip(*columns.to_pydict().values(), strict=True)):
        rows[key].append(row)
    yield from rows.values()


def shorter_lengths(plan: pa.Table) -> dict[str, list[int]]:
    """For a curve, the lengths of its shorter rivals, at which its blocks should end too."""
    curves, planned = plan["curve"].to_pylist(), plan["macroreps_planned"].to_pylist()
    found: dict[str, list[int]] = {}
    for rows in _configurations(plan) if len(set(planned)) > 1 else ():
        lengths = sorted({planned[row] for row in rows})[:_MOST_LENGTHS]
        found |= {curves[row]: [n for n in lengths if n < planned[row]] for row in rows}
    return found


def prefix_plan(plan: pa.Table, index: Index, *, partial: bool) -> pa.Table | None:
    """A row for each prefix: the longest that the stored blocks give all curves of some length."""
    planned = plan["macroreps_planned"].to_pylist()
    if len(set(planned)) == 1 and not partial:
        return None
    curves = list(zip(plan["curve"].to_pylist(), plan["threshold"].to_pylist(), strict=True))
    prefixes: dict[tuple[int, int], None] = {}
    for rows in _configurations(plan):
        done = {
            r: index.whole_up_to(*curves[r], planned[r]) if partial else planned[r] for r in rows
        }
        shorter = Counter(n for n in done.values() if 0 < n < max(done.values()))
        for length, _ in shorter.most_common(_MOST_LENGTHS):
            among = [row for row in rows if done[row] >= length]
            while length != (most := min(index.whole_up_to(*curves[r], length) for r in among)):
                length = most
            prefixes |= {(row, length): None for row in among if 0 < length < planned[row]}
    if not prefixes:
        return None
    chosen, lengths = map(list, zip(*prefixes, strict=True))
    place = plan.schema.get_field_index("macroreps_planned")
    return plan.take(chosen).set_column(place, "macroreps_planned", pa.array(lengths, pa.int64()))


def appended(table: pa.Table, prefixes: pa.Table) -> pa.Table:
    """Each prefix gets a name of its own, and names its whole curve."""
    whole, place = prefixes["curve"], prefixes.schema.get_field_index("curve")
    names = pc.binary_join_element_wise(whole, prefixes["macroreps"].cast(pa.string()), "@")
    prefixes = prefixes.set_column(place, "curve", names).append_column(pairing.PREFIX_OF, whole)
    return pa.concat_tables([table, prefixes], promote_options="default")
