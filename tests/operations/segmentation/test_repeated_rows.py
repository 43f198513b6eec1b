"""Tables that repeat a few rows."""

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score, homogeneity_score

import skeletongraph as sg


@pytest.mark.parametrize("as_text", [True, False])
@pytest.mark.parametrize(
    ("shares", "n_rows", "slips"),
    [
        ([1, 1], 400, 0),
        ([1, 1, 1], 30, 0),
        ([1, 1, 1], 400, 0.01),
        ([16, 3, 1], 400, 0),
        ([1] * 8, 20_000, 0),
    ],
)
def test_profiles_that_differ_in_every_column_are_the_clusters(shares, n_rows, slips, as_text):
    rng = np.random.default_rng(0)
    count = len(shares)
    y = rng.choice(count, n_rows, p=np.divide(shares, sum(shares)))
    shape = (n_rows, 6)
    codes = np.where(rng.random(shape) < slips, rng.integers(0, count, shape), y[:, None])
    X = pd.DataFrame(np.array(list("abcdefgh"))[codes] if as_text else codes)
    seg = sg.build(X, categorical="auto" if as_text else None, random_state=0).segment()
    assert seg.n_clusters == count
    assert adjusted_rand_score(y, seg.labels) > 0.95


def test_a_grid_of_rounded_numbers_is_one_cloud():
    X = np.random.default_rng(0).binomial(2, 0.5, (900, 2))
    assert sg.build(X, random_state=0).segment().n_clusters == 1


def test_many_repeated_places_are_grouped():
    rng = np.random.default_rng(0)
    places = rng.normal(size=(40, 3)) + 30 * (np.arange(40) % 2)[:, None]
    assert sg.build(places.repeat(20, axis=0), random_state=0).segment().n_clusters == 2


def test_weights_count_as_repeats():
    graph = sg.build(np.eye(3), sample_weight=[40, 40, 40], n_knots=3, random_state=0)
    assert graph.segment().n_clusters == 3


@pytest.mark.parametrize("heaps", [[[-9, -9]], [[-9, -9], [40, 0]]])
@pytest.mark.parametrize("shape", ["blobs", "moons"])
@pytest.mark.parametrize("as_weights", [False, True])
def test_heaps_are_clusters_and_change_nothing_else(shape, heaps, as_weights):
    X, y = make_moons(1000, noise=0.05, random_state=0)
    if shape == "blobs":
        X, y = make_blobs(1500, centers=[[5, 5], [12, 5], [5, 12], [12, 12]], random_state=0)
    copies = np.repeat([1, 20_000], [len(X), len(heaps)])
    rows = np.vstack([X, heaps])
    truth = np.append(y, 9 + np.arange(len(heaps)))
    options = {"X": rows, "sample_weight": copies} if as_weights else {"X": rows.repeat(copies, 0)}
    graph = sg.build(**options, weights=("vd", "ld"), random_state=0)
    for count in (None, len(set(truth))):
        labels = graph.segment(count).predict(rows)
        assert homogeneity_score(truth, labels) > 0.97  # the count may split a moon, heap or not
        assert count is None or adjusted_rand_score(truth, labels) > 0.97
        assert not np.isin(labels[len(X) :], labels[: len(X)]).any()
