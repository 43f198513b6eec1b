import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import skeletongraph as sg
from skeletongraph._text import amounts
from skeletongraph.operations.description import medians
from skeletongraph.operations.description.features import cluster_profiles


def clusters_of(rows, labels):
    """Make a segmentation with a knot for each label, and any columns for its rows."""
    graph = sg.build(np.array(labels, float)[:, None], knots=np.unique(labels)[:, None])
    return graph.with_node_data(cluster=graph.knot_ids).segmentation, pd.DataFrame(rows)


@pytest.mark.parametrize("container", [np.array, sparse.csr_array, da.from_array])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_medians_are_those_of_pandas(cloud, container, is_weighted):
    X, knots = cloud
    weights = np.arange(360) % 3 if is_weighted else np.ones(360, int)
    seg = sg.build(X, knots=knots, sample_weight=weights).segment(3)
    other = np.maximum(X - [0, 1, 2, 3], 0)
    other[::5, 0] = np.nan
    table = seg.describe(container(other), training=True)
    repeated = pd.DataFrame(other.repeat(weights, axis=0))
    expected = repeated.groupby(seg.labels.repeat(weights)).median()
    assert_allclose(table["median"], expected.to_numpy().ravel())
    assert_allclose(table.loc[1, "overall_median"], repeated.median())
    assert_allclose(table.loc[1, "overall_mean"], repeated.mean())


def test_a_sample_keeps_a_small_cluster_whole(monkeypatch):
    monkeypatch.setattr(medians, "MAX_VALUES", 4000)
    values = np.append(np.linspace(0, 1, 20_000), np.linspace(5, 7, 99))
    seg, frame = clusters_of({"v": values}, [0] * 20_000 + [1] * 99)
    table = seg.describe(frame, training=True)
    assert table["median"].tolist() == [pytest.approx(0.5, abs=0.04), 6]
    assert table["overall_median"].iloc[0] == pytest.approx(0.5025, abs=0.04)


@pytest.mark.parametrize(
    ("pair", "written"),
    [
        ((4312.7, 873.4), ("4,300", "870")),
        ((1957, 1970), ("1,957", "1,970")),
        ((0, -0.04567), ("0", "-0.046")),
        ((100.021, 100.048), ("100.02", "100.05")),
        ((3e-20, 1e20), ("3e-20", "1e+20")),
    ],
)
def test_amounts_show_their_difference(pair, written):
    assert amounts(*pair) == written


def test_a_mean_stands_in_where_the_medians_are_alike():
    seg, frame = clusters_of({"cash": [0] * 10 + [0, 0, 0, 50, 50]}, [0] * 10 + [1] * 5)
    assert cluster_profiles(seg, frame, training=True).phrases() == [
        "mean cash 0 (all: 6.7)",
        "mean cash 20 (all: 6.7)",
    ]


def test_a_name_has_only_the_terms_that_tell_it_apart():
    # "spend" repeats "income", so it tells nothing more.
    means = {"income": [9, 9, 0, 0, 0], "spend": [5, 5, 0, 0, 0], "age": [0, 1, 0, 3, 1]}
    labels = np.arange(5).repeat(50)
    noise = np.random.default_rng(0).normal(0, 0.5, (250, 3))
    seg, frame = clusters_of(pd.DataFrame(means).iloc[labels].to_numpy() + noise, labels)
    names = seg.with_names({4: "mine"}, features=frame.set_axis(means, axis=1)).summary()["name"]
    names = names.str.replace("spend", "income")
    assert names[[0, 1, 3, 4]].tolist() == [
        "high income, low age",
        "high income",
        "high age",
        "mine",
    ]


def test_names_differ_even_where_nothing_does():
    seg, frame = clusters_of({"v": [1, 2] * 6, "w": 0}, [0] * 4 + [1] * 4 + [2] * 4)
    assert seg.with_names(features=frame).summary()["name"].is_unique
    seg, frame = clusters_of({"v": [0] * 20 + [8, 8.1, 9, 9.1], "w": 0}, [0] * 20 + [1, 1, 2, 2])
    names = seg.with_names(features=frame).summary()["name"]
    assert names.tolist() == ["typical", "high v, lower v", "high v, higher v"]


def test_a_name_is_true_of_most_rows():
    rng = np.random.default_rng(0)
    is_first = np.arange(600) < 400
    frame = pd.DataFrame({"x": rng.normal(30 * is_first, 1)})
    seg = sg.build(frame, random_state=0).segment(2)
    features = pd.DataFrame(
        {
            "tail": np.where(is_first, 0, np.resize([0.1, 0.1, 0.1, 9, 9], 600)),
            "two in five": np.where(is_first, 0, np.resize([0, 0, 0, 1, 1], 600)),
        }
    )
    assert seg.with_names(features=features).summary()["name"].str.startswith("typical").all()
    features["most"] = np.where(is_first, 0, np.resize([0, 1, 1, 1, 1], 600))
    assert seg.with_names(features=features).summary()["name"].tolist() == ["typical", "high most"]
