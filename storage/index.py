"""Which blocks of which curves a store holds."""

import contextlib
import sys
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from storage import shard
from storage.errors import Damaged, StoreError
from storage.folder import Folder

T = TypeVar("T")


class Block(NamedTuple):
    start: int
    stop: int
    thresholds: bytes  # as doubles; equal lists share one object
    shard: int
    row: int
    node: str
    cpu_seconds: float
    samples: float  # drawn in that time; 0 before format 3


class Cover(NamedTuple):
    """The blocks that count for some of a curve's thresholds, and the ranges that they miss."""

    positions: tuple[int, ...]
    blocks: list[Block]
    gaps: list[tuple[int, int]]


@dataclass
class Index:
    shards: list[str] = field(default_factory=list)
    blocks: dict[str, list[Block]] = field(default_factory=lambda: defaultdict(list))
    damaged: dict[str, str] = field(default_factory=dict)  # name: why

    def covers(self, curve: str, thresholds: Sequence[float], macroreps: int) -> Iterator[Cover]:
        """Thresholds that have always been computed together share a cover."""
        blocks = [block for block in self.blocks.get(curve, ()) if block.stop <= macroreps]
        lists = {block.thresholds for block in blocks}
        if lists <= {np.array(thresholds).tobytes()}:
            yield _cover(tuple(range(len(thresholds))), blocks, macroreps)
            return
        members = {each: set(np.frombuffer(each).tolist()) for each in lists}
        groups = defaultdict(list)
        for position, threshold in enumerate(thresholds):
            groups[frozenset(each for each in lists if threshold in members[each])].append(position)
        for holders, positions in groups.items():
            yield _cover(
                tuple(positions), [b for b in blocks if b.thresholds in holders], macroreps
            )

    def whole_up_to(self, curve: str, thresholds: Sequence[float], macroreps: int) -> int:
        """The most macro-replications, from 0 on and within `macroreps`, that can be merged."""
        while gaps := [c.gaps[0][0] for c in self.covers(curve, thresholds, macroreps) if c.gaps]:
            macroreps = min(gaps)
        return macroreps


def _cover(positions: tuple[int, ...], blocks: list[Block], macroreps: int) -> Cover:
    """Any two blocks are nested or disjoint, so the outermost ones count everything once."""
    cover, reached = Cover(positions, [], []), 0
    for block in sorted(blocks, key=lambda block: (block.start, -block.stop)):
        if block.start >= reached:
            if block.start > reached:
                cover.gaps.append((reached, block.start))
            cover.blocks.append(block)
            reached = block.stop
    if reached < macroreps:
        cover.gaps.append((reached, macroreps))
    return cover


class Changed(Exception):
    """A shard has gone since it was listed, as when a running driver compacts its shards."""


def shard_names(folder: Folder) -> list[str]:
    return list(filter(shard.is_shard, folder.files(shard.SUBFOLDER)))


def decoded(
    folder: Folder, names: Sequence[str], columns: Sequence[str]
) -> Iterator[Future[pa.Table]]:
    """Each shard's table. The next is checked and decoded on another core while one is in use."""
    with ThreadPoolExecutor(1) as decoder:
        ahead: list[Future[pa.Table]] = []
        for name in names:
            if (data := folder.read(name)) is None:
                raise Changed(name)
            ahead.append(decoder.submit(shard.decode, name, data, columns))
            if len(ahead) > 1:
                yield ahead.pop(0)
        yield from ahead


def with_index(
    folder: Folder, curves: Container[str], use: Callable[[Index], T], known: Index | None = None
) -> T:
    """Scan the store and use it; again, if a running driver has compacted it meanwhile.

    known: an earlier scan for these curves, to be brought up to date in place of a new one.
    """
    for index in (known or Index(), *(Index() for _ in range(4))):
        with contextlib.suppress(Changed):
            return use(_extend(index, folder, curves))
    raise StoreError(f"The shards of {folder.name} keep changing while they are read. Try again.")


def scan(folder: Folder, curves: Container[str]) -> Index:
    """Check every shard, and list the blocks of these curves."""
    return with_index(folder, curves, lambda index: index)


def _extend(index: Index, folder: Folder, curves: Container[str]) -> Index:
    names, seen, shared = shard_names(folder), set(index.shards), dict[bytes, bytes]()
    if gone := seen.difference(names):
        raise Changed(*gone)
    index.damaged = {}
    columns = ("curve", "start", "stop", "node", "cpu_seconds", "samples", "threshold")
    new = [name for name in names if name not in seen]
    for name, contents in zip(new, decoded(folder, new, columns), strict=True):
        try:
            table = contents.result()
        except Damaged as error:
            index.damaged[name] = str(error)
            continue
        lists = table["threshold"].combine_chunks()
        values, offsets = lists.values.to_numpy().tobytes(), lists.offsets.to_numpy() * 8
        number = len(index.shards)
        single = {"samples": [0.0] * len(table)} | table.drop_columns("threshold").to_pydict()
        rows = zip(*map(single.__getitem__, columns[:-1]), pairwise(offsets.tolist()), strict=True)
        for row, (curve, start, stop, node, *work, (first, end)) in enumerate(rows):
            if curve in curves:
                thresholds = shared.setdefault(values[first:end], values[first:end])
                block = Block(start, stop, thresholds, number, row, sys.intern(node), *work)
                index.blocks[curve].append(block)
        index.shards.append(name)
    return index


def set_aside(folder: Folder, name: str) -> str:
    """Move a damaged shard out of the store, without overwriting an earlier one."""
    taken, target = set(folder.files("damaged")), f"damaged/{name.rpartition('/')[2]}"
    while target in taken:
        target += "_"
    folder.move(name, target)
    return target
