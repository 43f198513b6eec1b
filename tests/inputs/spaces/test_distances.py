"""Distance matrices as people have them, and rows that are equal but for rounding."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score as ari
from sklearn.preprocessing import normalize

import skeletongraph as sg
from skeletongraph.cli import main
from skeletongraph.search.equal import equal_rows

X, Y = make_blobs(150, centers=30 * np.eye(3), random_state=0)
D = cdist(X, X)


def build(D):
    return sg.build(D, metric="precomputed", random_state=0)


@pytest.mark.parametrize("method", ["dtm", "edge"])
def test_distance_outside_the_fitted_directions_counts(method):
    g = build(D)
    near, far = (g.anomaly_score(np.hypot(D[:20], height), method) for height in (0, 50))
    assert_allclose(far, np.hypot(near, 50), rtol=1e-6)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, float])
def test_cosine_distances_by_hand(dtype):
    E = normalize(X).astype(dtype)
    assert ari(Y, build(1 - E @ E.T).segment(3).labels) == 1


@pytest.mark.parametrize("n", [30, 52, 200])
def test_distances_with_two_values(n):
    y = np.arange(n) % 3
    assert ari(y, build((1 - np.eye(n)) * np.where(y[:, None] == y, 0.5, 1)).segment(3).labels) == 1


def test_similarities_and_their_remedy():
    S = np.exp(-D / 20) - np.eye(150)
    with pytest.warns(UserWarning, match="looks like similarities"):
        build(S)
    assert ari(Y, build((S.max() - S) * (1 - np.eye(150))).segment(3).labels) == 1
    assert ari(Y, sg.from_network(S, random_state=0).segment(3).labels) == 1


def test_zeros_that_mean_unknown_but_not_those_of_copies():
    with pytest.warns(UserWarning, match="0 meant unknown"):
        build(D * (D < 10))
    assert build(cdist(X[:9].repeat(9, axis=0), X[:9].repeat(9, axis=0))).n_knots == 9


@pytest.mark.parametrize(
    ("given", "advice", "remedy"),
    [
        (pdist(X), "squareform", squareform),
        (np.where(np.tri(150), D, np.nan), r"fmax\(X, X.T\)", lambda X: np.fmax(X, X.T)),
        (np.triu(D), r"fmax\(X, X.T\)", lambda X: np.fmax(X, X.T)),
    ],
)
def test_advice_works(given, advice, remedy):
    with pytest.raises(ValueError, match=advice):
        build(given)
    assert ari(Y, build(remedy(given)).segment(3).labels) == 1


@pytest.mark.parametrize("names", [np.arange(150)[::-1] * 7 + 100, [f"s{i}" for i in range(150)]])
def test_a_file_whose_columns_are_in_another_order(names):
    pd.DataFrame(D, names, names).sample(frac=1, axis=1).to_csv("d.csv", index_label="who")
    options = ["--metric", "precomputed", "--header", "1", "--clusters", "3", "--labels", "l.csv"]
    assert main(["d.csv", *options]) == 0
    assert ari(Y, pd.read_csv("l.csv").cluster) == 1


@pytest.mark.parametrize("dtype", [np.float32, float])
def test_equal_rows(dtype):
    rng = np.random.default_rng(0)
    kind = np.tile(np.arange(40), 10)
    rows = rng.normal(size=(40, 5)).astype(dtype)[kind]
    rows *= 1 + np.finfo(dtype).eps * rng.integers(-2, 3, rows.shape)
    assert_array_equal(equal_rows(rows, dtype)[1], kind)
    assert sg.build(rows, random_state=0).n_knots == 40
    # Far from zero, the last bits are all that the rows have.
    assert (
        len(equal_rows(np.arange(50, dtype=dtype)[:, None] + 1 / np.finfo(dtype).eps, dtype)[0])
        == 50
    )


def test_a_huge_constant_column_makes_no_rows_equal():
    assert ari(Y, sg.build(np.c_[X, np.full(150, 1.7e18)], random_state=0).segment(3).labels) == 1


@pytest.mark.parametrize("seed", range(3))
def test_copies_of_a_row_are_weight(seed):
    shapes, y = sg.datasets.make_yinyang(random_state=seed)
    g = sg.build(np.vstack([shapes, np.full((20_000, 2), 9)]), random_state=seed)
    assert g.n_knots <= round(4 * 3206**0.5)
    assert ari(y, g.segment(6).labels[:3200]) > 0.99
    assert ari(y, g.segment().labels[:3200]) > 0.99


@pytest.mark.parametrize(("names", "works"), [("latlng_", True), ("lnglat_", False)])
def test_a_pair_of_coordinates_is_judged_by_its_name(names, works):
    places = pd.DataFrame(X[:, :2], columns=[f"{names}1", f"{names}2"])
    if works:
        assert sg.build(places, metric="haversine").n_knots
    else:
        with pytest.raises(ValueError, match="Latitude must come first"):
            sg.build(places, metric="haversine")


def test_denoise_takes_the_options_of_build():
    positive = np.exp(X / 10)
    assert_array_equal(sg.denoise(positive, transform="log1p"), sg.denoise(np.log1p(positive)))
    gappy = np.vstack([X, [500, np.nan, 500]])
    assert not sg.denoise(gappy, missing="impute")[-1]
