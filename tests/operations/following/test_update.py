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
    with pytest.warns(UserWarning, match="carry on cluster 0, 1, 2"):
        assert three[1].update(blobs([4, 5], 300, 1)).cluster_ids.tolist() == [3, 4]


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
    with pytest.warns(UserWarning, match="too few to carry on cluster 3"):
        third = sg.load("m.npz").segmentation.update(np.vstack([X[:-60], blobs([4, 5], 60, 2)]))
    assert third.cluster_ids.tolist() == [0, 1, 4, 5]


def test_the_borders_of_edits_carry_over():
    X = np.random.default_rng(0).uniform(size=(4000, 2))
    seg = sg.build(X[:3000], random_state=0).segment(2)
    edited = seg.move([5], to=None).move([9, 30, 60], to=-1).move([70], to=None)
    labels = edited.update(X, random_state=1).labels[:3000]
    assert (labels == edited.labels).mean() > 0.98
    for cluster in (-1, 2, 3):
        assert (labels[edited.labels == cluster] == cluster).mean() > 0.75


def test_a_digit_that_was_left_out_becomes_a_cluster():
    X, digit = load_digits(return_X_y=True)
    old = X[digit != 4]
    seg = sg.build(old, random_state=0).segment(9)
    labels = seg.update(np.vstack([old, X[digit == 4][:50]])).labels
    assert (labels[:-50] == seg.labels).mean() > 0.97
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
