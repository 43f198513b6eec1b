import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import load_digits, make_blobs

import skeletongraph as sg

from .conftest import customers

CENTRES = 8 * np.eye(6)


def blobs(kinds, n, seed):
    return make_blobs([n] * len(kinds), centers=CENTRES[kinds], random_state=seed)[0]


@pytest.fixture(scope="module")
def three():
    X = blobs([0, 1, 2], 400, 0)
    return X, sg.build(X, random_state=0).segment(3)


@pytest.mark.parametrize("seed", range(1, 5))
def test_more_of_the_same_adds_nothing(three, seed):
    X, seg = three
    for batch in (blobs([0, 1, 2], 150, seed), blobs([1], 1500, seed)):  # the second only grows
        updated = seg.update(np.vstack([X, batch]))
        assert updated.cluster_ids.tolist() == [0, 1, 2]
        assert_array_equal(updated.labels[: len(X)], seg.labels)


@pytest.mark.parametrize("n_new", [1500, 6000])
def test_what_is_new_may_be_most_of_the_rows(three, n_new):
    X, seg = three
    labels = seg.update(np.vstack([X, blobs([4], n_new, 1)])).labels
    assert_array_equal(labels, [*seg.labels, *[3] * n_new])


def test_all_rows_may_be_new(three):
    X, seg = three
    updated = seg.with_names(["a", "b", "c"]).update(blobs([4, 5], 300, 1))
    summary = updated.summary()
    assert summary["size"].tolist() == [0, 0, 0, 300, 300]
    assert summary["name"].tolist() == ["a", "b", "c", "", ""]
    assert summary["stability"].isna().all()  # the old ones have no rows, and no cut made the new
    assert_array_equal(updated.predict(X), seg.labels)


def test_a_few_outliers_are_no_cluster(three):
    X, seg = three
    assert seg.update(np.vstack([X, blobs([4], 5, 1)])).n_clusters == 3


def test_an_id_is_never_used_again(three):
    X, seg = three
    seg.merge([0, 2]).with_names({0: "both"}).save("m.graphml")
    X = np.vstack([X, blobs([3], 60, 1)])
    second = sg.read_graphml("m.graphml").segmentation.update(X)
    assert set(second.labels[-60:]) == {3}
    assert second.summary()["name"].to_dict() == {0: "both", 1: "", 3: ""}

    # Cluster 3 has no rows the next time, and two kinds are new.
    second.save("m.npz")
    third = sg.load("m.npz").segmentation.update(np.vstack([X[:-60], blobs([4, 5], 60, 2)]))
    assert third.cluster_ids.tolist() == [0, 1, 3, 4, 5]


def test_the_borders_of_edits_carry_over():
    X = np.random.default_rng(0).uniform(size=(4000, 2))
    seg = sg.build(X[:3000], random_state=0).segment(2)
    edited = seg.move([5], to=None).move([9, 30, 60], to=-1).move([70], to=None)
    labels = edited.update(X, random_state=1).labels[:3000]
    assert_array_equal(labels, edited.labels)


def test_a_digit_that_was_left_out_becomes_a_cluster():
    X, digit = load_digits(return_X_y=True)
    old = X[digit != 4]
    seg = sg.build(old, random_state=0).segment(9)
    labels = seg.update(np.vstack([old, X[digit == 4][:50]])).labels
    assert (labels[:-50] == seg.labels).all()
    assert (labels[-50:] > 8).mean() > 0.8


def test_a_new_value_of_a_category_is_learnt(shop):
    frame, seg = shop
    trial = customers(300, 1).query("plan == 'gold'").assign(plan="trial", visits=3.0)
    both = pd.concat([frame, trial], ignore_index=True)
    both = both[::-1]
    updated = seg.update(both[["plan", "visits", "cash", "balance"]])
    counts = updated.crosstab(both["plan"])
    assert counts.loc[3:, "trial"].sum() == len(trial)
    assert counts.loc[3:].drop(columns="trial").to_numpy().sum() < 0.01 * len(frame)
    assert updated.graph.space.scale == seg.graph.space.scale
    assert updated.describe(both).loc[(3, "plan"), "value"] == "trial"


@pytest.mark.filterwarnings("ignore:The graph has .* components")
def test_gaps_and_weights(shop):
    frame, _ = shop
    frame = frame.assign(visits=frame["visits"].mask(frame.index % 7 == 0))
    options = {"categorical": "auto", "standardize": True, "missing": "impute", "random_state": 0}
    seg = sg.build(frame, **options).segment(3)
    updated = seg.update(frame, sample_weight=frame.index % 3)
    assert updated.summary()["size"].sum() == (frame.index % 3).to_numpy().sum()
    assert (updated.labels == seg.labels).mean() > 0.98


def test_the_options_of_the_build_carry_over(three):
    X, _ = three
    weights = {"v": "vd", "ld": "ld", "own": lambda graph, X: graph.edges["length"]}
    seg = sg.build(X, n_knots=30, weights=weights, metric="cosine", random_state=3).segment(3)
    with pytest.warns(UserWarning, match="cannot repeat the weight 'own'"):
        graph = seg.update(X).graph
    assert list(graph.params["weights"]) == ["v", "ld"]
    assert (graph.n_knots, graph.params["metric"]) == (30, "cosine")


def test_memory_maps_and_dask(three):
    X, seg = three
    X = np.vstack([X, blobs([3], 60, 1)])
    np.save("X.npy", X)
    for other in (np.load("X.npy", mmap_mode="r"), da.from_array(X, (300, 6))):
        assert_array_equal(seg.update(other).labels, [*seg.labels, *[3] * 60])


def test_distances_are_refused():
    D = np.abs(np.subtract.outer(*[np.arange(30.0)] * 2))
    with pytest.raises(ValueError, match="needs rows with columns"):
        sg.build(D, metric="precomputed", random_state=0).segment(1).update(D)


@pytest.mark.parametrize("is_alone", [True, False])
def test_moved_rows_last_through_a_year(is_alone):
    rng = np.random.default_rng(0)
    first, *months = rng.normal(size=(13, 200, 3)) + 3 * np.eye(3)[rng.integers(3, size=(13, 200))]
    start = sg.build(first, weights=["vd", "ld"], random_state=0).segment(3)
    seg = start = start.relabel(first, dict.fromkeys(range(5), "by hand"))
    for number, month in enumerate(months, 1):
        seg = seg.update(month if is_alone else np.vstack([first, *months[:number]]))
    assert_array_equal(seg.predict(first), start.labels)
    assert_array_equal(seg.graph.knots[: start.graph.n_knots], start.graph.knots)


def test_knots_are_added_as_the_rows_outgrow_them():
    seg = sg.build(blobs([0, 1, 2], 50, 0), random_state=0).segment(3)
    X = blobs([0, 1, 2], 1200, 1)
    assert seg.graph.n_knots == 25  # one for 6 rows
    assert seg.update(X).graph.n_knots == 240  # 4 * sqrt(3600)
    assert seg.update(X, n_knots=40).graph.n_knots == 40
    assert seg.update(X, n_knots=10).graph.n_knots == 25


@pytest.mark.parametrize("spread", [0.3, 3])
@pytest.mark.parametrize("weight", [1, 100])
def test_a_small_cluster_that_grows_eightfold_stays_one(three, spread, weight):
    small = np.random.default_rng(0).normal(40, spread, (160, 6))
    X = np.vstack([three[0], small[:20]])
    seg = sg.build(X, sample_weight=np.full(len(X), weight), random_state=0).segment(1)
    seg = seg.relabel(X, [*three[1].labels, *[3] * 20])
    grown = np.vstack([small, three[0]])
    updated = seg.update(grown, sample_weight=np.full(len(grown), weight))
    assert updated.n_clusters == 4
    assert set(updated.labels[:160]) == {3}


def test_a_heavy_outlier_is_no_cluster(three):
    X = np.vstack([three[0], blobs([4], 2, 1)])
    assert three[1].update(X, sample_weight=np.append(np.ones(1200), [500, 500])).n_clusters == 3


def test_two_new_groups_side_by_side_get_two_ids(three):
    rng = np.random.default_rng(0)
    new = [
        rng.normal(size=(100, 6)) + centre for centre in ([0, 0, 0, 0, 20, 0], [0, 0, 0, 0, 20, 6])
    ]
    labels = three[1].update(np.vstack([three[0], *new])).labels
    assert sorted(np.bincount(each).argmax() for each in np.split(labels[-200:], 2)) == [3, 4]


@pytest.mark.parametrize("order", ["at the start", "by name", "unknown"])
def test_old_rows_do_not_become_a_new_cluster(order):
    """The group at 9 has no knot of its own, so only its having been there says that it is old."""
    rng = np.random.default_rng(0)
    old = pd.DataFrame(np.vstack([rng.normal(size=(2000, 2)), rng.normal(9, 0.1, (15, 2))]))
    seg = sg.build(old, knots=[[0, 0]]).segment(1)
    n_more = 5 if order == "unknown" else 2000
    more = pd.DataFrame(rng.normal(size=(n_more, 2)), index=5000 + np.arange(n_more))
    both = pd.concat([old, more]).to_numpy() if order == "at the start" else pd.concat([more, old])
    assert seg.update(both.to_numpy() if order == "unknown" else both).n_clusters == 1


def test_a_new_ordered_value_takes_its_declared_place():
    rng = np.random.default_rng(0)
    sizes = pd.Categorical(rng.choice(["S", "L"], 200), ["S", "L"], ordered=True)
    old = pd.DataFrame({"x": rng.normal(size=200), "size": sizes})
    seg = sg.build(old, categorical="auto", random_state=0).segment(2)
    both = pd.concat([old, old[:40].assign(size="M"), old[:40].assign(size="XS")])
    with pytest.warns(UserWarning, match="'size' has the new value 'M', 'XS'.*ordered"):
        seg.update(both)
    both["size"] = pd.Categorical(both["size"], ["XS", "S", "M", "L"], ordered=True)
    updated = seg.update(both)
    assert updated.graph.space.categories[0].values == ("XS", "S", "M", "L")
    assert_array_equal(updated.predict(old), seg.labels)
    assert_array_equal(updated.graph.knots[: seg.graph.n_knots], seg.graph.knots)


@pytest.mark.parametrize("values", [["cat", "dog", "eel"], ["bus", "bus;tram", "tram;bus", "tram"]])
def test_a_new_value_changes_no_old_distance(values):
    rng = np.random.default_rng(0)
    old = pd.DataFrame({"x": rng.normal(size=200), "kind": rng.choice(values, 200)})
    seg = sg.build(old, n_knots=2, categorical="auto", random_state=0).segment(2)
    updated = seg.update(pd.concat([old, old[:3].assign(kind="ant")]))
    assert "ant" in updated.graph.space.categories[0].values
    before, after = (each.graph.anomaly_score(old, "knot") for each in (seg, updated))
    assert after == pytest.approx(before)


def test_a_new_cluster_is_named_and_the_others_keep_their_names(three):
    X = np.vstack([three[0], blobs([3], 60, 1)])
    updated = three[1].with_names(["a", "high x3", "c"]).update(X)
    named = updated.with_names(features=X, only_unnamed=True)
    assert named.summary()["name"].tolist() == ["a", "high x3", "c", "high x3 (3)"]
    texts = np.array(["cat", "dog", "eel", "fox"])[updated.labels]
    named = updated.with_names(texts=texts, only_unnamed=True)
    assert named.summary()["name"].tolist() == ["a", "high x3", "c", "fox"]


def test_everything_works_on_clusters_without_rows(three):
    X = three[0][three[1].labels == 0][:60] + 0.1
    seg = three[1].update(X).with_names(features=X)
    assert seg.describe(X).loc[1:, "mean"].isna().all()
    assert seg.drift(X)["rows"].tolist() == [60, 0, 0]
    assert seg.cluster_graph().nodes["n_points"].tolist() == [60, 0, 0]
    assert three[1].update(X).graph.segment(2).n_clusters == 2
    assert np.isfinite(seg.graph.anomaly_score(X)).all()
    assert "3 clusters" in seg._repr_html_()
    seg.plot(X), seg.plot_clusters(), seg.plot_features(X), seg.to_html("m.html", X), seg.score()
    seg.save("m.gexf")
    assert_array_equal(sg.load("m.gexf").segmentation.predict(three[0]), three[1].labels)


@pytest.mark.parametrize("n_columns", [2, 3, 6])
def test_the_edge_of_a_cloud_is_not_new_when_all_rows_grow(n_columns):
    X = np.random.default_rng(0).normal(size=(3000, n_columns))
    seg = sg.build(X[:150], random_state=0).segment(1)
    assert seg.update(X).n_clusters == seg.update(X[150:]).n_clusters == 1
