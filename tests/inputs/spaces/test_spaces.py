"""Transforms, gaps and metrics: each is remembered, and applies to new rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score as ari
from sklearn.metrics.pairwise import haversine_distances
from sklearn.pipeline import make_pipeline

import skeletongraph as sg

from ...helpers import assert_same_graph

RNG = np.random.default_rng(0)
BLOBS, Y = make_blobs(450, 8, centers=3, center_box=(-8, 8), random_state=0)
GAPPY = np.where(RNG.random(BLOBS.shape) < 0.1, np.nan, BLOBS)
# Around the date line, the North Pole and a plain place.
PLACES = np.array([[0, 180], [88, 0], [-30, 20]])[Y] + RNG.normal(0, 0.5, (450, 2))
PLACES[:, 1] = np.where(Y == 1, RNG.uniform(-180, 180, 450), (PLACES[:, 1] + 180) % 360 - 180)
SETS = RNG.random((450, 60)) < np.where(np.arange(60) % 3 == Y[:, None], 0.6, 0.05)
CASES = {
    "log1p": (np.exp(BLOBS / 2 + 5), {"transform": "log1p"}),
    "arcsinh": (
        150 * np.sinh(BLOBS),
        {"transform": "arcsinh", "cofactor": 150, "standardize": True},
    ),
    "impute": (GAPPY, {"missing": "impute"}),
    "impute cosine": (GAPPY, {"missing": "impute", "metric": "cosine"}),
    "impute all": (GAPPY, {"missing": "impute", "metric": "correlation", "standardize": True}),
    "correlation": (
        BLOBS * RNG.uniform(1, 9, (450, 1)) + RNG.normal(0, 50, (450, 1)),
        {"metric": "correlation"},
    ),
    "haversine": (PLACES, {"metric": "haversine"}),
    "jaccard": (cdist(SETS, SETS, "jaccard"), {"metric": "precomputed"}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_space_works_everywhere_and_survives_files(case):
    X, options = CASES[case]
    original = X.copy()
    seg = sg.build(X, random_state=0, **options).segment(3)
    assert ari(Y, seg.labels) > 0.9
    g = seg.graph.flag_anomalies()
    for write, read in [
        (g.save, sg.load),
        (g.to_graphml, sg.read_graphml),
        (g.to_gexf, sg.read_gexf),
    ]:
        write("g")
        assert_same_graph(read("g"), g)
        assert_array_equal(read("g").assign(X[:100]), g.assignments[:100])
    assert_array_equal(g.with_weights(X, "ld").edges.ld, g.edges.ld)
    assert len(seg.plot(X).collections) > 1

    model = clone(sg.SkeletonClustering(3, n_skeletons=2, random_state=0, **options))
    assert ari(Y, make_pipeline(model).fit(X).predict(X)) > 0.9
    assert (
        sg.SkeletonOutlierDetector(0.1, random_state=0, **options).fit_predict(X) < 0
    ).sum() == 45
    both = sg.compare(X[:200], X[200:], 3, method="auto", random_state=0, **options)
    assert ari(Y, both.labels) > 0.9
    assert_array_equal(X, original)


def test_a_transform_is_the_graph_of_transformed_rows(cloud):
    X, knots = (pd.DataFrame(np.abs(values) * 40, columns=list("abcd")) for values in cloud)

    def by_hand(frame):
        return frame.assign(
            a=np.log1p(frame.a), c=np.arcsinh(frame.c / 150), d=np.arcsinh(frame.d / 5)
        )

    options = {"transform": {"a": "log1p", "c": "arcsinh", 3: "arcsinh"}, "cofactor": {"c": 150}}
    g = sg.build(X, knots=knots, standardize=True, **options)
    assert_same_graph(g, sg.build(by_hand(X), knots=by_hand(knots), standardize=True), rtol=1e-9)
    assert_array_equal(g.knots, knots)
    one = sg.build(X, n_knots=1, transform="log1p")
    assert_allclose(one.knots[0], np.expm1(np.log1p(X).mean()))


def test_rows_with_gaps_go_by_the_columns_that_they_have():
    g = sg.build(GAPPY, missing="impute", random_state=0)
    partial = np.nansum((GAPPY[:, None] - g.knots) ** 2, axis=2)
    assert_array_equal(g.assignments, partial.argmin(axis=1))
    assert_allclose(g.nodes.inertia.sum(), partial.min(axis=1).sum())


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "correlation"])
@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_gaps_cost_no_clusters_in_any_unit(metric, unit):
    for seed in range(3):
        graph = sg.build(GAPPY * unit, metric=metric, missing="impute", random_state=seed)
        assert ari(Y, graph.segment(3).labels) > 0.97


def test_haversine_lengths_are_kilometres():
    knots = np.array([[0, 179], [0, -179], [60, 100], [89, -80]])
    g = sg.build(knots, knots=knots, metric="haversine")
    arcs = 6371.0088 * haversine_distances(np.radians(knots))
    assert_allclose(g.edges.length, arcs[g.edge_ends])
    assert g.assign([[1, 181.5], [88, 100]]).tolist() == [1, 3]
    middle = sg.build(knots[:2], n_knots=1, metric="haversine").knots
    assert_allclose(np.abs(middle), [[0, 180]], atol=1e-9)


def test_euclidean_distances_give_the_graph_of_their_points(cloud):
    X, knots = cloud
    g = sg.build(cdist(X, X), knots=cdist(knots, X), metric="precomputed")
    plain = sg.build(X, knots=knots)
    pd.testing.assert_frame_equal(g.nodes.drop(columns="exemplar"), plain.nodes, rtol=1e-6)
    pd.testing.assert_frame_equal(g.edges, plain.edges, rtol=1e-6)
    assert_array_equal(g.nodes.exemplar, cdist(knots, X).argmin(axis=1))
    assert_array_equal(g.assign(cdist(X + 0.3, X)), plain.assign(X + 0.3))


D = cdist(BLOBS[:9], BLOBS[:9])


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (
            pd.DataFrame({"a": [1, 2], "b": [3, -1]}),
            {"transform": "log1p"},
            "-1 at row 1, column 'b'",
        ),
        (D, {"transform": {"z": "log1p"}}, "names 'z'"),
        (D, {"cofactor": 5}, "only to transform='arcsinh'"),
        (GAPPY, {}, "missing='impute'"),
        ([[1, np.nan], [2, np.nan]], {"missing": "impute"}, "Column 1 of X has no values"),
        ([[1, 2], [np.nan, np.nan]], {"missing": "impute"}, "Row 1 of X has no values"),
        ([[1, 2], [3, 3]], {"metric": "correlation"}, "Row 1 of X is constant"),
        ([[120, 30]], {"metric": "haversine"}, "latitude and then longitude"),
        (
            pd.DataFrame({"lon": [1], "lat": [2]}),
            {"metric": "haversine"},
            "Latitude must come first",
        ),
        (D[:5], {"metric": "precomputed"}, "square"),
        (np.triu(D), {"metric": "precomputed"}, "symmetric"),
        (-D, {"metric": "precomputed"}, "negative"),
        (np.exp(-D), {"metric": "precomputed"}, "similarities"),
        (D, {"metric": "precomputed", "standardize": True}, "takes no standardize"),
    ],
)
def test_errors_name_the_cause(X, options, message):
    with pytest.raises(ValueError, match=message):
        sg.build(X, **options)
