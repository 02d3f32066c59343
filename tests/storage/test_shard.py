import pytest
from stores import publish, record

from storage import shard
from storage.errors import BadLocation, Damaged
from storage.index import scan, set_aside

NAME, DATA = shard.encode(shard.to_table([record(0, 10), record(10, 15, (3.0,), "other")]))


def test_a_shard_gives_back_what_was_put_in():
    assert shard.decode(NAME, DATA, ["curve", "stop", "threshold", "n"]).to_pylist() == [
        {"curve": "c", "stop": 10, "threshold": [1.0, 2.0], "n": [45, 90]},
        {"curve": "other", "stop": 15, "threshold": [3.0], "n": [180]},
    ]


def test_a_flipped_bit_or_a_cut_is_noticed_anywhere():
    for at in range(len(DATA)):
        for damaged in (DATA[:at], DATA[:at] + bytes([DATA[at] ^ 1 << at % 8]) + DATA[at + 1 :]):
            with pytest.raises(Damaged):
                shard.decode(NAME, damaged, ["curve"])


def test_a_later_format_is_refused_and_left_alone(folder):
    table = shard.to_table([record(0, 10)]).replace_schema_metadata({"rands.format": "4"})
    folder.write(*shard.encode(table))
    with pytest.raises(BadLocation, match=r"format version 4.*Upgrade"):
        scan(folder, {"c"})


def test_what_copying_tools_leave_behind_does_no_harm(folder):
    digest = NAME.removeprefix("shards/").removesuffix(".parquet")
    folder.write(f"shards/laptop/{digest} (1).parquet", DATA)
    for stray in (f"._{digest}.parquet", ".DS_Store", f"{digest}.parquet.part", ".old/x.parquet"):
        folder.write(f"shards/{stray}", b"stray")
    index = scan(folder, {"c"})
    assert (len(index.blocks["c"]), index.damaged) == (1, {})


def test_setting_aside_overwrites_nothing(folder):
    for contents in (b"first", b"second"):
        folder.write(name := publish(folder, record(0, 10)), contents)
        assert list(scan(folder, {"c"}).damaged) == [name]
        set_aside(folder, name)
    assert [folder.read(name) for name in folder.files("damaged")] == [b"first", b"second"]
    assert not folder.files("shards")
