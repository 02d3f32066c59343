"""The shard format: sums over blocks of macro-replications, in Parquet."""

import hashlib
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from storage import group_sums
from storage.errors import BadLocation, Damaged

FORMAT_VERSION = 3
SUBFOLDER = "shards"
COUNTS = ("n", "incorrect", "bad", "censored")
REALS = ("n_squared", "cost", "loss", "loss_squared")  # each with a `_residual`
SUMS = {name: pa.int64() for name in COUNTS} | {
    name + suffix: pa.float64() for name in REALS for suffix in ("", "_residual")
}
SQUARES_CV = ("incorrect_cv_squared", "loss_cv_squared")
SINCE_2 = dict.fromkeys(SQUARES_CV, pa.float64()) | group_sums.COLUMNS
_LISTS = {"threshold": pa.float64(), **SUMS, **SINCE_2}
_SINGLE = {
    "curve": pa.string(),
    "identity": pa.string(),
    "start": pa.int64(),
    "stop": pa.int64(),
    "node": pa.string(),
    "cpu_seconds": pa.float64(),
    "code": pa.string(),
    "samples": pa.float64(),
}
_ADDED_IN = dict.fromkeys(SINCE_2, 2) | {"samples": 3}
# These compress best with their first bytes together, then their second bytes, and so on.
_SPLIT = {*(name for name, kind in _LISTS.items() if kind == pa.float64()), "group_steps"}
_SPLIT -= {"threshold", "group_unit"}
SCHEMA = pa.schema(
    [*_SINGLE.items(), *((k, pa.list_(v)) for k, v in _LISTS.items())],
    metadata={"rands.format": str(FORMAT_VERSION)},
)


class Record(NamedTuple):
    """One curve's sums over macro-replications start, ..., stop - 1."""

    curve: str
    identity: str
    start: int
    stop: int
    node: str
    cpu_seconds: float
    code: str
    threshold: Sequence[float]
    sums: NDArray[np.void]  # an element for each threshold, with SUMS, SQUARES_CV and `groups`
    samples: float = 0.0  # its share of those that were drawn in `cpu_seconds`


def to_table(records: Sequence[Record]) -> pa.Table:
    offsets = pa.array(np.cumsum([0] + [len(r.threshold) for r in records]), pa.int32())
    kind = records[0].sums.dtype
    raw = np.dtype((np.void, kind.itemsize))  # else NumPy compares and copies field by field
    sums = np.concatenate([r.sums.view(raw) for r in records]).view(kind)
    flat = [np.fromiter(chain.from_iterable(r.threshold for r in records), float, len(sums))]
    flat += [sums[name] for name in (*SUMS, *SQUARES_CV)]
    columns = [
        pa.array([getattr(r, name) for r in records], kind) for name, kind in _SINGLE.items()
    ]
    columns += [pa.ListArray.from_arrays(offsets, pa.array(values)) for values in flat]
    columns += group_sums.pack(sums["groups"], offsets.to_numpy())
    return pa.Table.from_arrays(columns, schema=SCHEMA)


def to_parquet(table: pa.Table, **options: Any) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_page_checksum=True, **options)
    return sink.getvalue().to_pybytes()


def from_parquet(data: bytes, columns: Sequence[str] | None = None) -> pa.Table:
    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        return file.read(columns, use_threads=False)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise Damaged(str(error)) from None


def format_of(table: pa.Table) -> int:
    version = (table.schema.metadata or {}).get(b"rands.format", b"")
    if not version.isdigit():
        raise Damaged("it is not a file of this program's")
    return int(version)


def check_format(name: str, table: pa.Table) -> int:
    if (version := format_of(table)) > FORMAT_VERSION:
        raise BadLocation(
            f"{name} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade rands-testbed."
        )
    return version


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def encode(table: pa.Table) -> tuple[str, bytes]:
    """A shard's name and contents. The name is a hash, so it also covers Parquet's footer."""
    split = [name for name in table.column_names if name in _SPLIT]
    data = to_parquet(
        table,
        use_dictionary=["threshold.list.element"],
        use_byte_stream_split=[f"{name}.list.element" for name in split],
        write_statistics=False,
    )
    return f"{SUBFOLDER}/{_digest(data)}.parquet", data


def is_shard(name: str) -> bool:
    """Hidden files are not: copying tools and macOS leave them beside the real ones."""
    return name.endswith(".parquet") and not any(part[0] == "." for part in name.split("/"))


def is_intact(name: str, data: bytes) -> bool:
    """Its name may have more than the hash, as a copy's often has."""
    return _digest(data) in name.rpartition("/")[2]


def decode(name: str, data: bytes, columns: Sequence[str]) -> pa.Table:
    """Those of these columns that the shard's format has."""
    if not is_intact(name, data):
        raise Damaged("its contents do not match the checksum in its name")
    table = from_parquet(data, columns)
    version = check_format(name, table)
    later = [column for column, since in _ADDED_IN.items() if since > version]
    if not set(columns) <= {*table.column_names, *later}:
        raise Damaged("it lacks some of a shard's columns")
    return table
