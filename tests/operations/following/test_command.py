import re

import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

from ...cli.conftest import command  # noqa: F401
from .conftest import customers

OPTIONS = "--categorical auto --standardize --transform log1p:balance --clusters 3"


@pytest.fixture
def run(command):  # noqa: F811
    old = customers(1500, 0)
    old.loc[7, "visits"] = 300
    old.to_csv("old.csv", index=False)
    return command


def test_names_amounts_and_reasons(run):
    status, out, _ = run(f"old.csv {OPTIONS} --labels l.csv --scores")
    assert status == 0
    assert re.search(r"plan = gold \(100%, all: \d\d%\)", out)
    assert re.search(r"balance (19|20|21),000 \(all: [\d,]+\)", out)
    assert "shaky" not in out
    labels = pd.read_csv("l.csv")
    assert labels["cluster_name"].nunique() == 3
    assert re.fullmatch(r"visits 300 \(expected: \d\d\)", labels["anomaly_reason"][7])


def test_from_one_month_to_the_next(run):
    run(f"old.csv {OPTIONS} -o model.npz")
    sg.load("model.npz").segmentation.with_names({0: "basic"}).save("named.graphml")
    new = customers(400, 1)
    new.assign(balance=100 * new["balance"]).to_csv("cents.csv", index=False)
    assert "moved: 'balance' (median" in run("cents.csv --graph named.graphml")[2]

    new.loc[:39, ["plan", "visits", "balance"]] = ["trial", 2.0, 0.0]
    new.to_csv("new.csv", index=False)
    status, out, err = run("new.csv --graph named.graphml --reject 0.01 --labels l.csv")
    assert status == 0
    assert err.count("warning") == err.count("'plan' has 'trial'") == 1
    assert "training_share" in out
    is_rejected = pd.read_csv("l.csv")["cluster"] == -1
    assert is_rejected[:40].all()
    assert is_rejected[40:].mean() < 0.03

    pd.concat([new, pd.read_csv("old.csv")]).to_csv("all.csv", index=False)
    status, out, _ = run("all.csv --graph named.graphml --update -o next.npz --labels l.csv")
    assert "Kept 3 clusters of named.graphml, and added cluster 3" in out
    labels = pd.read_csv("l.csv")
    assert labels["cluster"][:40].min() == 3
    assert labels.loc[labels["cluster"] == 0, "cluster_name"].unique().tolist() == ["basic"]
    assert labels["cluster_name"].notna().all()


def test_shaky_clusters_name_a_remedy(run):
    amounts = np.random.default_rng(0).lognormal(size=(2000, 6))
    pd.DataFrame(amounts).add_prefix("amount_").to_csv("skewed.csv", index=False)
    assert re.search("shaky.*--transform log1p", run("skewed.csv --clusters 12")[1])
    assert re.search("shaky.*another number", run("skewed.csv --clusters 12 --transform log1p")[1])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--update", "--update needs --graph"),
        ("--reject", "--reject needs --graph"),
        ("--graph m.npz --update --clusters 3", "--clusters does not apply to --update"),
        ("--graph m.npz --reject 5", "false-alarm rate"),
        ("--graph m.npz --n-knots 5", "unless with --update"),
    ],
)
def test_mistakes(run, line, message):
    status, _, err = run(f"old.csv {line}")
    assert status == 1
    assert message in err


def test_new_rows_may_be_headed_in_capitals(run):
    run(f"old.csv {OPTIONS} -o model.npz --labels old_labels.csv")
    pd.read_csv("old.csv").rename(columns=str.upper).to_csv("new.csv", index=False)
    assert run("new.csv --graph model.npz --labels labels.csv")[0] == 0
    assert pd.read_csv("labels.csv")["cluster"].equals(pd.read_csv("old_labels.csv")["cluster"])
