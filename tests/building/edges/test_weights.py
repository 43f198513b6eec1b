"""The options of edges and their weights."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from scipy.stats import norm

import skeletongraph as sg
from skeletongraph.building.edges import bandwidth

from ...helpers import assert_same_graph, literal_skeleton

KS_SAMPLE = np.array(
    [-1.3, -0.9, -0.85, -0.4, -0.1, 0, 0.05, 0.3, 0.55, 0.6, 1.1, 1.7, 2.4, 2.5, 2.9, 3.3]
)
KERNELS = {
    "uniform": lambda z: (np.abs(z) <= 1) / 2,
    "epanechnikov": lambda z: 0.75 * (1 - z**2) * (np.abs(z) <= 1),
}


@pytest.mark.parametrize(
    ("rule", "h", "rtol"), [("normal", 0.87148546, 1e-7), ("plugin", 0.76695443, 0.002)]
)
def test_bandwidths_match_the_r_package_ks(rule, h, rtol):
    face = sg.FaceDensity(bandwidth=rule)
    g = sg.build(KS_SAMPLE[:, None], knots=[[0], [2]], weights={"fd": face})
    assert g.edges.fd[0] == pytest.approx(norm.pdf(KS_SAMPLE, 1, h).mean(), rel=rtol)
    if rule == "plugin":
        assert bandwidth.plug_in(KS_SAMPLE, np.ones(16)) == pytest.approx(h, rel=0.02)


def test_cross_validation_minimises_the_literal_score():
    t = np.random.default_rng(0).normal(np.repeat([0, 4], 60))
    n = len(t)
    gaps = np.subtract.outer(t, t)
    grid = np.linspace(0.1, 1.6, 301)
    scores = [
        norm.pdf(gaps, scale=h * 2**0.5).mean()
        - 2 * norm.pdf(gaps[~np.eye(n, dtype=bool)], scale=h).mean()
        for h in grid
    ]
    g = sg.build(t[:, None], knots=[[0], [4]], weights={"fd": sg.FaceDensity(bandwidth="lscv")})
    assert g.edges.fd[0] == pytest.approx(norm.pdf(t, 2, grid[np.argmin(scores)]).mean(), rel=0.01)


@pytest.mark.parametrize(
    ("options", "literal"),
    [
        ({"kernel": "epanechnikov"}, {"kernel": KERNELS["epanechnikov"]}),
        ({"kernel": "uniform"}, {"kernel": KERNELS["uniform"]}),
        ({"rate": 1 / 3}, {"rate": 1 / 3}),
        ({"bandwidth": 0.3}, {"bandwidth": lambda t: 0.3}),
        ({"radius": "adaptive"}, {"radius": "adaptive"}),
        ({"radius": 0.7}, {"radius": 0.7}),
    ],
)
def test_options_against_literal_formulas(options, literal):
    X, _ = sg.datasets.make_mix_mickey(2000, random_state=0)
    face = sg.FaceDensity(**{key: value for key, value in options.items() if key != "radius"})
    g = sg.build(
        X, n_knots=8, weights={"fd": face, "td": sg.TubeDensity(**options)}, random_state=0
    )
    edges = literal_skeleton(X, g.knots, **literal)[2]
    assert_allclose(g.edges.fd, edges.fd, rtol=1e-9)
    # A uniform kernel's density is a staircase, which binning blurs by a row or two.
    steps = 0.004 if options.get("kernel") == "uniform" else 1e-6
    assert_allclose(g.edges.td, edges.td, rtol=0.01, atol=steps)


def test_weights_can_be_added_later(cloud):
    X, knots = cloud
    weights = {"vd": "vd", "tube": sg.TubeDensity(), "twice": lambda g, X: 2 * g.edges.tube}
    g = sg.build(X, knots=knots, weights=weights)
    assert_same_graph(g, sg.build(X, knots=knots, weights=[]).with_weights(X, weights))
    assert_allclose(g.edges.twice, 2 * sg.TubeDensity()(g, X))
    assert g.segment(3, method="average", weight="twice").n_clusters == 3
    for wrong, message in [(X[1:], "the 360 rows"), (X + 1, "as its training rows did")]:
        with pytest.raises(ValueError, match=message):
            g.with_weights(wrong, "fd")
    with pytest.raises(ValueError, match="'w' has 2 values"):
        g.with_weights(X, {"w": lambda g, X: [1, 2]})


@pytest.mark.parametrize(
    "options",
    [{"kernel": "box"}, {"bandwidth": -1}, {"radius": "wide"}, {"rate": 0.1, "bandwidth": "lscv"}],
)
def test_bad_options_fail_at_once(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        sg.TubeDensity(**options)


def cells_touch(knots, j, l):
    """Is some point as near to j as to l, and no nearer to any other knot?"""
    A = 2 * (knots - knots[j])
    b = (knots**2).sum(axis=1) - knots[j] @ knots[j]
    return linprog(0 * A[0], A, b, A[[l]], b[[l]], bounds=(None, None)).success


@pytest.mark.parametrize("d", [1, 2, 3])
def test_delaunay_edges_join_touching_cells(d):
    X = np.random.default_rng(d).normal(size=(30, d))
    knots = X[:12]
    expected = [[j, l] for j, l in combinations(range(12), 2) if cells_touch(knots, j, l)]
    for extra in (0, 8):  # constant columns add no dimension
        wide = np.pad(X, [(0, 0), (0, extra)])
        g = sg.build(wide, knots=wide[:12], edges="delaunay")
        assert g.edges[["source", "target"]].to_numpy().tolist() == expected
        assert g.edges.n_witnesses.sum() == 30


def test_delaunay_edges_on_a_circle():
    angle = np.arange(6) + 0.1
    X = np.column_stack([np.cos(angle), np.sin(angle)]) * np.arange(1, 7)[:, None]
    g = sg.build(X, knots=X, edges="delaunay", metric="cosine")
    assert (g.edges.target - g.edges.source).tolist() == [1, 5, 1, 1, 1, 1]


def test_delaunay_is_refused_in_high_dimensions():
    X = np.random.default_rng(0).normal(size=(100, 20))
    with pytest.raises(ValueError, match="30 knots in 20 dimensions"):
        sg.build(X, n_knots=30, edges="delaunay", random_state=0)
