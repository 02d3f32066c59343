"""What a second run computes. The workers' code runs in this process, so that it can be watched."""

import os
import shutil
from collections import Counter
from pathlib import Path

import pytest
from sweeps import GATED, ROOT, assert_same_curves, curves, shards

from rands_core.macroreps import cells as cell
from storage import shard
from storage.folder import Folder
from storage.writer import Writer
from sweep import run
from sweep.analysis.loading import SHARPENED, read_layout
from sweep.results import files, receipt
from sweep.running.recorder import records
from workers import task

GRID = {
    "problem": "mdm",
    "k": "[2, 3]",
    "delta": "[0.5, 1]",
    "allocation": "[equal, ocba_ll]",
    "stopping": "{budget: [18, 36], eoc_bonf: [0.1, 0.03]}",
    "macroreps": "100",
}


@pytest.fixture
def sweep(command, monkeypatch, tmp_path):
    """Runs GRID with some changes, and returns the macro-replications computed for each row."""
    computed = Counter()

    def compute(folder, work, *_):
        with Writer(folder) as writer:
            for each, outcome in zip(work, task.run(work, 1e6), strict=True):
                assert not outcome.error
                if each.stored:
                    continue
                for block in outcome.blocks:
                    writer.add(records(each.cell, block, "here"))
                for curve in each.cell.curves:
                    computed.update({(curve.id, value): each.size for value in curve.thresholds})
        return []

    def sweep(out="out", *arguments, order=1, **changes):
        lines = [f"{key}: {value}\n" for key, value in (GRID | changes).items() if value != ""]
        (tmp_path / "grid.yaml").write_text("".join(lines[::order]))
        computed.clear()
        command("+grid=grid.yaml", f"out={out}", *arguments)
        return dict(computed)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sweep.running.driver.compute", compute)
    monkeypatch.setattr("sweep.report.page.render_page", lambda table, **_: "page")  # it is slow
    return sweep


def rows(out, **where):
    table = curves(out).to_pylist()
    return {(row["curve"], row["threshold"]) for row in table if where.items() <= row.items()}


def test_a_finished_sweep_ends_without_ray_wherever_it_has_moved(store, command, undisturbed):
    before = [path.name for path in shards(store)]
    moved = store.rename(store.with_name("résultats [v2] 100%"))
    (moved / "curves.parquet").unlink()
    assert "100.0% stored" in command(*GATED, f"out={moved}")
    assert_same_curves(moved, undisturbed.curves)
    assert [path.name for path in shards(moved)] == before


def test_raising_macroreps_computes_only_the_rest(sweep):
    sweep(macroreps=37)
    assert sweep(macroreps=123) == dict.fromkeys(rows("out"), 123 - 37)
    sweep("fresh", macroreps=123)
    assert_same_curves("out", curves("fresh"))


def test_pairing_and_control_variates_do_not_depend_on_the_blocks(sweep):
    grid = {"problem": "[rpi1, rpi2]", "a": 0, "k": 2, "delta": "", "eta": 1, "alpha": 3}
    for macroreps in (37, 1234, 2300):
        sweep(**grid, macroreps=macroreps)
    sweep("fresh", **grid, macroreps=2300)
    resumed, fresh = (files.current_curves(Folder(out)) for out in ("out", "fresh"))
    assert resumed.equals(fresh)
    assert fresh["eoc_cv"].null_count == len(fresh) / 2


def test_a_format_1_store_grows_with_nothing_redone(sweep, command, tmp_path):
    shutil.copytree(ROOT / "tests/data/store_v1", "out")
    grid = {"problem": "rpi1", "k": 3, "delta": "", "eta": 1, "alpha": 100, "delta_star": 0.2}
    grid["allocation"] = "[equal, ocba_ll, ll]"
    assert Counter(sweep(**grid).values()) == {100 - 60: 8, 100: 4}
    sweep("fresh", **grid)
    grown, fresh = (curves(out).to_pylist() for out in ("out", "fresh"))
    unknown = dict.fromkeys(SHARPENED)
    assert grown == [row if row["allocation"] == "ll" else row | unknown for row in fresh]
    assert "4 of 6 curves cannot be paired" in command("compare", "out")


def test_lowering_macroreps_gives_the_curves_of_a_fresh_run(sweep):
    sweep(macroreps=200)
    assert sweep(macroreps=100) == {}
    assert set(sweep(macroreps=130).values()) == {30}  # a block cannot be taken apart
    sweep("fresh", macroreps=130)
    assert curves("out").equals(curves("fresh"))
    assert sweep(macroreps=200) == {}


@pytest.mark.parametrize(
    "more",
    [
        {"delta": "[0.25, 0.5, 1]"},
        {"allocation": "[equal, ll, ocba_ll]"},
        {"stopping": "{budget: [18, 24, 36], eoc_bonf: [0.1, 0.03, 0.01], pgs_slep: [0.1]}"},
    ],
)
def test_adding_values_computes_only_their_rows(more, sweep):
    old = sweep()
    new = sweep(**more)
    assert new
    assert new == dict.fromkeys(rows("out") - old.keys(), 100)
    sweep("fresh", **more)
    assert_same_curves("out", curves("fresh"))


def test_the_same_grid_written_otherwise_computes_nothing(sweep):
    first = sweep()
    otherwise = {
        "k": "[3.0, 2]",
        "delta": "[1.0, .5]",
        "allocation": "[OCBA_LL, Equal]",
        "stopping": "{eoc_bonf: [3e-2, 0.1], budget: [36.0, 18]}",
        "macroreps": "1e2",
        "n0": "6",
    }
    assert sweep(order=-1, **otherwise) == {}
    assert rows("out") == first.keys()


def test_a_smaller_grid_shows_its_own_rows_and_deletes_nothing(sweep):
    sweep()
    whole, wanted = curves("out"), rows("out", k=3, threshold=0.1)
    assert sweep(k=3, stopping="{eoc_bonf: [0.1]}") == {}
    assert rows("out") == wanted
    assert sweep() == {}
    assert curves("out").equals(whole)


@pytest.mark.parametrize("other", ["seed", "version"])
def test_another_seed_or_results_version_is_never_mixed_in(other, sweep, monkeypatch):
    first = sweep()
    whole = curves("out")
    with monkeypatch.context() as patch:
        if other == "version":
            patch.setattr(cell, "RESULTS_VERSION", cell.RESULTS_VERSION + 1)
        second = sweep("out", f"seed={int(other == 'seed')}")
    assert list(second.values()) == list(first.values())
    assert not second.keys() & first.keys()
    assert (curves("out")["eoc"] == whole["eoc"]) == (other == "version")
    assert sweep() == {}
    assert curves("out").equals(whole)


def test_shards_from_two_machines_can_be_put_together(sweep):
    sweep("one", k=2)
    sweep("other", macroreps=73)
    sweep("other", k=3)
    shutil.copytree("other/shards", "one/shards", dirs_exist_ok=True)
    assert sweep("one") == {}
    sweep("fresh")
    assert curves("one").equals(curves("fresh"))


def test_a_rules_parameter_and_label_are_the_procedures(sweep, command, tmp_path):
    rule = "@allocation(label='My rule')\ndef mine(state, eta=0.5): return 0"
    (tmp_path / "mine.py").write_text(f"from rands_core.plugin import *\n{rule}")
    grid = {"plugins": "mine.py", "allocation": "[equal, mine]", "k": 2, "delta": 1}
    sweep(**grid)
    assert "eta" in read_layout(curves("out")).procedure
    assert "My rule(budget)" in command("compare", "out")
    sweep(**grid, parts="[{}, {problem: rpi1, eta: 1, alpha: 3, allocation: equal}]")
    assert {(row["eta"], row["mine_eta"]) for row in curves("out").to_pylist()} == {
        *((None, None), (None, 0.5), (1, None))
    }


def test_editing_a_plugin_recomputes_only_its_own_cells(sweep, tmp_path):
    text = (ROOT / "examples" / "upper_bound.py").read_text()
    grid = {"plugins": "mine.py", "allocation": "[equal, upper_bound]"}
    (tmp_path / "mine.py").write_text(text)
    sweep(**grid)
    (tmp_path / "mine.py").write_text(text + "EDITED = True\n")
    assert sweep(**grid) == dict.fromkeys(rows("out", allocation="upper_bound"), 100)
    (tmp_path / "renamed.py").write_text(text)
    assert sweep(**grid | {"plugins": "renamed.py"}) == {}


def made(out="out"):
    names = (files.CURVES, files.CSV, files.PAGE, files.PLAN, files.CONFIG)
    return {name: Path(out, name).read_bytes() for name in names}


def flip_a_bit(path):
    """Its size and date stay, as when a disk decays."""
    data, status = bytearray(path.read_bytes()), path.stat()
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.fixture
def merges(monkeypatch):
    calls, merged = [], files.merged
    monkeypatch.setattr(files, "merged", lambda *given: calls.append(1) or merged(*given))
    return calls


def test_a_finished_sweep_says_the_same_again_without_merging(sweep, command, merges):
    sweep()
    Path("out", receipt.NAME).unlink()
    said, before = command("+grid=grid.yaml", "out=out"), made()
    merges.clear()
    Path("out").rename("moved")
    assert command("+grid=grid.yaml", "out=moved") == said.replace("out/", "moved/")
    assert run("grid.yaml", out="moved").equals(curves("moved"), check_metadata=True)
    assert (made("moved"), merges) == (before, [])


@pytest.mark.parametrize("harm", [Path.unlink, flip_a_bit, lambda path: path.write_text("[]")])
def test_any_file_of_a_finished_sweep_is_made_again_if_harmed(harm, sweep):
    sweep()
    before, note = made(), Path("out", receipt.NAME).read_bytes()
    for name in (*before, receipt.NAME):
        harm(Path("out", name))
        assert sweep() == {}
        assert (made(), Path("out", receipt.NAME).read_bytes()) == (before, note)


@pytest.mark.parametrize("harm", [Path.unlink, flip_a_bit])
def test_a_harmed_shard_of_a_finished_sweep_is_noticed(harm, sweep):
    sweep(k=2)
    early = shards("out")
    late, before = sweep(), made()
    for path in set(shards("out")) - set(early):
        harm(path)
    assert sweep() == late
    assert made() == before


def test_a_shard_added_to_a_finished_sweep_is_noticed(sweep):
    sweep()
    Path("out/shards/stray.parquet").write_text("not a shard")
    assert sweep() == {}
    assert os.listdir("out/damaged") == ["stray.parquet"]


def test_other_software_merges_a_finished_sweep_anew(sweep, merges, monkeypatch):
    sweep()
    monkeypatch.setattr(receipt, "_software", lambda: "a later release")
    assert (sweep(), len(merges)) == ({}, 2)


def test_a_resumed_sweep_scans_each_shard_once(sweep, monkeypatch):
    sweep(macroreps=50)
    scanned, decode = Counter(), shard.decode

    def counting(name, data, columns):
        scanned[name] += "curve" in columns
        return decode(name, data, columns)

    monkeypatch.setattr(shard, "decode", counting)
    sweep()
    assert scanned == {f"shards/{path.name}": 1 for path in shards("out")}
