"""A table in doubt stops the command, and each option that the message offers gives the right
result. pandas works out what is right."""

import itertools

import numpy as np
import pandas as pd
import pytest
from advice import means, refusal, run_advise, suggestions
from hypothesis import given
from hypothesis import strategies as st

POLICY = ["fifo", "lifo"]
RUNS = [1, 2, 3, 4]


def crossed(effect=None, **factors):
    """An experiment with a row for each combination. `effect` names a factor that matters."""
    table = pd.DataFrame(itertools.product(*factors.values()), columns=list(factors))
    shift = 10 * pd.factorize(table[effect])[0] if effect else 0
    return table.assign(value=np.random.default_rng(0).normal(50 + shift, 1, len(table)).round(4))


def right(table, by="policy", query=None, value="value"):
    groups = (table.query(query) if query else table).groupby(by, sort=False)[value]
    name = str if isinstance(by, str) else lambda key: f"({', '.join(map(str, key))})"
    return {name(key): (len(x), pytest.approx(x.mean())) for key, x in groups}


def columns(table, *names):
    return {name: (len(table), pytest.approx(table[name].mean())) for name in names}


def summary(table, by):
    return table.groupby(by, sort=False).value.agg(["count", "mean", "std"]).reset_index()


TWO = crossed("servers", policy=POLICY, servers=[2, 4], rep=RUNS)
TWO_WAYS = {
    "system=[policy, servers]": right(TWO, ["policy", "servers"]),
    "where.servers=4": right(TWO, query="servers == 4"),
}
THREE = crossed("load", policy=POLICY, servers=[2, 4], load=[0.5, 0.9], rep=RUNS)
METRICS = crossed("metric", policy=POLICY, seed=RUNS, metric=["quality", "speed"])
COSTS = METRICS.replace({"quality": "wait", "speed": "cost"}).rename(columns={"metric": "variable"})
STEPS = crossed("epoch", policy=POLICY, seed=RUNS, epoch=[1, 2, 3])
PARTS = crossed("split", policy=POLICY, fold=RUNS, split=["train", "test"])
NESTED = crossed(policy=POLICY, repeat=[1, 2], fold=[1, 2, 3])
CASES = crossed("dataset", policy=POLICY, dataset=["iris", "wine", "digits"])
HOSTS = crossed(policy=POLICY, host=["a", "b"], rep=RUNS).drop(columns="rep")
PLAIN = crossed(policy=POLICY, rep=RUNS)
AGAIN = crossed(policy=POLICY, batch=[1, 2], rep=RUNS).drop(columns="batch")
WIDE = PLAIN.pivot(index="rep", columns="policy", values="value").reset_index(drop=True)
WIDE_TWO = TWO.pivot(index=["servers", "rep"], columns="policy", values="value").reset_index()
ROWS = PLAIN.pivot(index="policy", columns="rep", values="value").add_prefix("run").reset_index()
DAYS = ROWS.set_axis(["algo", "mon", "tue", "wed", "thu"], axis=1)
ROWS_TWO = TWO.pivot(index=["policy", "servers"], columns="rep", values="value")
ROWS_TWO = ROWS_TWO.set_axis(["mon", "tue", "wed", "thu"], axis=1).reset_index()

OFFERS = {
    "a second factor": (TWO, [], TWO_WAYS),
    "with runs numbered throughout": (TWO.assign(rep=range(16)), [], TWO_WAYS),
    "with runs numbered across it": (TWO.assign(rep=[*range(8)] * 2), [], TWO_WAYS),
    "with no run numbers": (TWO.drop(columns="rep"), [], TWO_WAYS),
    "two further factors": (
        THREE,
        [],
        {
            "system=[policy, servers, load]": right(THREE, ["policy", "servers", "load"]),
            "where.servers=4": {
                "system=[policy, load]": right(THREE, ["policy", "load"], "servers == 4"),
                "where.load=0.9": right(THREE, query="servers == 4 and load == 0.9"),
            },
        },
    ),
    "metrics": (METRICS, [], {"where.metric=speed": right(METRICS, query="metric == 'speed'")}),
    "melted": (COSTS, [], {"where.variable=cost": right(COSTS, query="variable == 'cost'")}),
    "time steps": (STEPS, [], {"where.epoch=3": right(STEPS, query="epoch == 3")}),
    "train and test": (PARTS, [], {"where.split=test": right(PARTS, query="split == 'test'")}),
    "nested runs": (NESTED, [], {"replication=[repeat, fold]": right(NESTED)}),
    "test cases": (CASES, [], {"replication=dataset": right(CASES)}),
    "a note": (
        HOSTS,
        [],
        {
            "system=[policy, host]": right(HOSTS, ["policy", "host"]),
            "where.host=b": right(HOSTS, query="host == 'b'"),
            "ignore=host": right(HOSTS),
        },
    ),
    "numbers that start again": (AGAIN, [], {"ignore=rep": right(AGAIN)}),
    "one scenario": (
        PLAIN.rename(columns={"policy": "rule"}).assign(scenario="base"),
        [],
        {"system=rule": right(PLAIN)},
    ),
    "summaries of two factors": (
        summary(TWO, ["policy", "servers"]),
        [],
        {
            "system=[policy, servers]": TWO_WAYS["system=[policy, servers]"],
            "where.servers=2": right(TWO, query="servers == 2"),
        },
    ),
    "summaries of two metrics": (
        summary(METRICS, ["policy", "metric"]),
        [],
        {"where.metric=quality": right(METRICS, query="metric == 'quality'")},
    ),
    "summaries of two outputs": (
        PLAIN.assign(cost=-PLAIN.value)
        .groupby("policy")[["value", "cost"]]
        .agg(["mean", "std"])
        .reset_index(),
        ["n=4"],
        {
            "value=value mean": right(PLAIN),
            "value=cost mean": right(PLAIN.assign(value=-PLAIN.value)),
        },
    ),
    "size as a parameter": (
        summary(TWO, ["policy", "servers"])
        .drop(columns="count")
        .rename(columns={"servers": "size"}),
        [],
        {"system=[policy, size] n=4": TWO_WAYS["system=[policy, servers]"]},
    ),
    "each run's mean": (PLAIN.rename(columns={"value": "mean"}), [], {"value=mean": right(PLAIN)}),
    "each run's statistics": (
        PLAIN.drop(columns="rep").assign(value_sd=1.5, n=900),
        ["value=value"],
        {"layout=long": right(PLAIN)},
    ),
    "a column of means": (WIDE.assign(mean=WIDE.mean(axis=1)), [], {"ignore=mean": right(PLAIN)}),
    "a column of totals": (WIDE.assign(Total=WIDE.sum(axis=1)), [], {"ignore=Total": right(PLAIN)}),
    "a counter": (WIDE.assign(day=RUNS), [], {"ignore=day": right(PLAIN)}),
    "a factor beside systems": (
        WIDE_TWO,
        ["value=[fifo, lifo]"],
        {"where.servers=2": right(TWO, query="servers == 2")},
    ),
    "long with numeric names": (
        TWO.query("policy == 'fifo'")[["servers", "value"]],
        [],
        {"system=servers value=value": right(TWO, "servers", "policy == 'fifo'")},
    ),
    "a further column in rows": (ROWS.assign(x=[1.5, 2.5]), [], {"ignore=x": right(PLAIN)}),
    "statistics in rows": (DAYS.assign(max=99.5), ["layout=rows"], {"ignore=max": right(PLAIN)}),
    "a further output in rows": (
        DAYS.assign(watts=[311.5, 290.5]),
        ["layout=rows"],
        {"ignore=watts": right(PLAIN)},
    ),
    "a constant": (WIDE.assign(customers=500), [], {"ignore=customers": right(PLAIN)}),
    "a factor in rows": (
        ROWS_TWO,
        ["layout=rows"],
        {"system=[policy, servers]": TWO_WAYS["system=[policy, servers]"]},
    ),
}


def follow(path, words, offers):
    """`offers` has, for each option, the right result or the offers of the next message."""
    message = refusal(path, *words)
    completed = {key.partition(" n=")[0].partition(" value=")[0]: key for key in offers}
    assert suggestions(message) == list(completed), message
    for word, key in completed.items():
        more = [*words, word, *key.removeprefix(word).split()]
        if any("=" in each for each in offers[key]):
            follow(path, more, offers[key])
        else:
            assert means(path, *more) == offers[key]


@pytest.mark.parametrize("case", OFFERS)
def test_every_option_offered_leads_to_the_right_result(save, case):
    table, words, offers = OFFERS[case]
    follow(save(table.to_csv(index=False)), words, offers)


def test_a_wide_table_of_unlike_means_draws_a_check(save):
    assert "check:" not in run_advise(save(WIDE.to_csv()))[1]
    assert "check:" in run_advise(save((WIDE * [1, 30]).to_csv()))[1]


def test_the_options_that_the_user_completes(save):
    path = save(WIDE.add_suffix("_wait").join(WIDE.add_suffix("_cost") * 2).to_csv(index=False))
    assert "'value=[COLUMN, COLUMN]'" in refusal(path)
    assert list(means(path, "value=[fifo_wait, lifo_wait]").values()) == list(right(PLAIN).values())
    path = save(
        TWO.rename(columns={"policy": "rule"})
        .astype(str)
        .replace({"servers": {"2": "two", "4": "four"}})
        .to_csv()
    )
    assert "'system=[COLUMN, COLUMN]'" in refusal(path)
    assert len(means(path, "system=[rule, servers]")) == 4
    path = save("seed,42\n" + PLAIN[["policy", "value"]].to_csv(index=False))
    assert "header=2 if that line holds the names" in refusal(path)
    assert means(path, "header=2") == right(PLAIN)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (crossed("step", policy=POLICY, step=[0, 10, 20, 30]), "column 'step' splits"),
        (crossed("threads", policy=POLICY, threads=[1, 2, 3, 4]), "column 'threads' splits"),
        (crossed("iteration", policy=POLICY, iteration=RUNS), "column 'iteration' splits"),
        (crossed(policy=POLICY, metric=["a", "b", "c"]), "column 'metric' splits"),
        (STEPS[:-1], "column 'epoch' splits"),  # the last step would keep only the survivors
        (PLAIN.drop(columns="rep").assign(time=np.arange(8) ** 1.5), "column 'time' splits"),
        (crossed("step", policy=POLICY, step=RUNS).assign(run=[1] * 4 + [2] * 4), "'run' repeats"),
        (pd.concat([PLAIN, PLAIN]), "delete the copies"),
        (WIDE.assign(epoch=RUNS), "column 'epoch' counts time"),
        (WIDE.set_axis(["accuracy", "loss"], axis=1), "different measures"),
        (WIDE.assign(val_acc=[0.9, 0.8, 0.85, 0.7]), "different measures"),
        (WIDE.assign(depth=[3, 17, 9, 12]), "column 'depth' may not be"),
        (pd.DataFrame({"penalty": [0.01, 0.1, 1, 10]}).join(WIDE), "column 'penalty' may not be"),
        (WIDE.set_axis(["avg_queue", "half_width"], axis=1), "seem to be a summary"),
        (PLAIN.groupby("policy").value.agg(["mean", "std", "count"]).T.reset_index(), "in columns"),
        (pd.DataFrame({"model": POLICY, "acc": 0.9, "f1": 0.8, "auc": 0.7}), "too few rows"),
        (PLAIN.assign(rep=[1, 2, 3, 4, 1, 2, 3, None]), "line 9 has no 'rep'"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_no_option_is_offered_where_none_would_be_right(save, table, message):
    found = refusal(save(table.to_csv(index=False)))
    assert message in found and not suggestions(found) and "layout=" not in found


@pytest.mark.parametrize(
    "further",
    [
        {"seconds": [0.31, 0.52, 0.47, 0.11, 0.93, 0.25, 0.61, 0.77]},
        {"dropped": [0, 1, 0, 0, 2, 0, 1, 1]},
        {"servers": [2] * 4 + [4] * 4},
        {"arrivals": [91, 104, 99, 87] * 2},  # of the run, under common random numbers
        {"note": ["", "slow start", "", "", "", "", "", ""]},
        {"[step]": [591, 507, 496, 581, 559, 518, 531, 550]},
    ],
    ids=lambda each: next(iter(each)),
)
def test_further_outputs_and_notes_are_left_out(save, further):
    assert means(save(PLAIN.assign(**further).to_csv())) == right(PLAIN)


@given(
    st.lists(st.integers(3, 6), min_size=4, max_size=4),
    st.sampled_from([[2, 4], [0.1, 0.25], ["low", "high"], [True, False], ["", 8]]),
    st.sampled_from(["none", "throughout", "within designs"]),
    st.permutations(["policy", "factor", "run", "value"]),
    st.integers(0, 99),
)
def test_a_hidden_factor_is_never_pooled(tmp_path_factory, counts, levels, runs, order, seed):
    table = crossed("factor", policy=POLICY, factor=levels, run=range(6))
    table = table[table.run < np.repeat(counts, 6)].sample(frac=1, random_state=seed)[order]
    table = table.assign(run=range(len(table))) if runs == "throughout" else table
    path = tmp_path_factory.mktemp("any") / "a.csv"
    table.drop(columns=["run"] * (runs == "none")).to_csv(path, index=False)
    assert "system=[policy, factor]" in suggestions(refusal(path))
    assert means(path, "system=[policy, factor]") == right(table, ["policy", "factor"])


def test_filters_and_lists_of_names(save):
    path = save(THREE.rename(columns={"load": "load, offered"}).to_csv(index=False))
    found = means(path, 'system=[servers, "load, offered"]', "where.policy=FIFO")
    assert found == right(THREE, ["servers", "load"], "policy == 'fifo'")
    found = means(path, "where.servers=2", "where.load, offered=0.50", "where.rep=[1, 2, 4]")
    assert found == right(THREE, query="servers == 2 and load == 0.5 and rep != 3")
    assert "Unknown servers '3'. Choose from: 2, 4" in refusal(path, "where.servers=3")
    assert "n= completes a summary" in refusal(path, "n=4")
