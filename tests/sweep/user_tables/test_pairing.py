"""`advise` on replications that the systems share."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats


def write(path, shared, missing=()):
    """A long table, in no order. Each fold's difficulty has the sd `shared`."""
    rng = np.random.default_rng(1)
    scores = rng.normal(0, shared, (40, 1)) + rng.normal([0.0, 0.8, -2.0], 1.0, (40, 3))
    rows = [
        (name, fold, scores[fold, i])
        for i, name in enumerate("abc")
        for fold in range(40)
        if (name, fold) not in missing
    ]
    frame = pd.DataFrame(rows, columns=["system", "fold", "value"])
    frame.sample(frac=1, random_state=0).to_csv(path, index=False)
    return scores


def advise(command, *words):
    return json.JSONDecoder().raw_decode(command("advise", *words, "json=true"))[0]


@pytest.mark.parametrize("missing", [(), (("a", 3), ("b", 17))])
def test_the_pairing_gives_about_the_paired_t_test(command, tmp_path, missing):
    scores = write(path := tmp_path / "folds.csv", 20, missing)
    kept = np.delete(scores, [fold for _, fold in missing], axis=0)
    expected = stats.ttest_rel(kept[:, 1], kept[:, 0], alternative="less").pvalue
    plain, frugal = advise(command, path), advise(command, path, "allocation=frugal", "budget=30")
    assert plain["pcs"] < 0.6 and plain["paired"]["correlation"] > 0.99
    assert plain["paired"]["best"] == frugal["best"] == "b"
    assert plain["paired"]["pcs"] == frugal["pcs"] == pytest.approx(expected, abs=0.03)
    runs = {each["name"]: each["next"] for each in frugal["systems"]}
    assert runs["a"] + runs["b"] == 30
    assert "add allocation=frugal" in command("advise", path)


def test_independent_replications_get_no_paired_figures(command, tmp_path):
    write(tmp_path / "runs.csv", 0)
    assert "paired" not in advise(command, tmp_path / "runs.csv")


def test_a_summary_cannot_be_paired(command, tmp_path):
    (tmp_path / "a.csv").write_text("system,n,mean,sd\na,5,1,1\nb,5,2,1\n")
    assert "Leave it out" in command("advise", tmp_path / "a.csv", "allocation=frugal", status=2)


def test_skewed_outputs_draw_a_warning(command, tmp_path):
    outputs = np.random.default_rng(0).lognormal(size=(20, 4))
    pd.DataFrame(outputs, columns=list("abcd")).to_csv(tmp_path / "a.csv", index=False)
    assert "outputs are skewed" in command("advise", tmp_path / "a.csv")
