from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import entropy
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

import skeletongraph as sg
from skeletongraph.kernel import eigen
from skeletongraph.operations.segmentation.labels import agreement

from ...helpers import same_partition

METHODS = ["auto", *sg.segmenters.__all__]
CORNERS = [[0, 0], [5, 0], [0, 5], [6, 6]]


def score(y, labels):
    return adjusted_rand_score(y[y >= 0], labels[y >= 0])


def build(X, seed=0, **options):
    return sg.build(X, weights="vd", random_state=seed, **options)


@pytest.mark.parametrize("seed", range(5))
def test_comes_close_to_the_cheapest_cut_of_a_small_graph(seed):
    g = build(np.random.default_rng(seed).random((400, 2)), n_knots=9)
    W, rows = g.adjacency().toarray(), g.nodes.n_points.to_numpy()

    def cost(labels):
        parts = [np.equal(labels, c) for c in set(labels)]
        costs = [(W[p][:, ~p].sum() / W[p].sum()) ** 0.5 + 5 / rows[p].sum() for p in parts]
        return np.mean(costs) / np.exp(entropy([rows[p].sum() for p in parts], base=2))

    costs = [cost(labels) for labels in product([0, 1], repeat=9) if len(set(labels)) == 2]
    assert np.isclose(costs, g.candidates().cost[2]).any()
    assert cost(g.segment(2).knot_labels) < 1.15 * min(costs)


@pytest.mark.parametrize(
    ("name", "least"), [("yinyang", 0.99), ("mix_mickey", 0.65), ("mix_star", 0.75)]
)
def test_auto_works_where_either_linkage_fails(name, least):
    sets = [getattr(sg.datasets, f"make_{name}")(n_noise=300, random_state=s) for s in range(3)]
    assert np.median([score(y, build(X).segment(y.max() + 1).labels) for X, y in sets]) > least


@pytest.mark.parametrize("seed", range(3))
def test_outliers_and_background_do_not_take_clusters(seed):
    rng = np.random.default_rng(seed)
    X, y = make_blobs(2000, centers=CORNERS, random_state=seed)
    for extra in (rng.normal(0, 300, (12, 2)), rng.uniform(-6, 12, (400, 2))):
        labels = build(np.vstack([X, extra]), seed).segment(4).labels
        assert score(y, labels[:2000]) > 0.9


@pytest.mark.parametrize("seed", range(3))
def test_uneven_sizes(seed):
    X, y = make_blobs([4000, 400, 40], centers=[[0, 0], [8, 0], [0, 12]], random_state=seed)
    assert score(y, build(X, seed).segment(3).labels) > 0.98


@pytest.mark.parametrize(("n", "d"), [(200, 2), (3000, 2), (500, 5), (2000, 50)])
def test_one_gaussian_is_one_cluster(n, d):
    for seed in range(3):
        assert build(np.random.default_rng(seed).normal(size=(n, d))).segment().n_clusters == 1


def test_candidates_explain_the_choice():
    g = build(make_blobs(1500, centers=2 * np.array(CORNERS), random_state=0)[0])
    table = g.candidates(8)
    assert table.index.tolist() == list(range(1, 9))
    assert g.segment().n_clusters == table.score.idxmax() == table.eigengap.idxmax() == 4
    assert table.stability[4] == 1
    heights = g.hierarchy().linkage[::-1, 2]
    assert_allclose(table.lifetime[1:], -np.diff(heights[:8]) / g.edges.vd.max())


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_exactly_its_count(cloud, method):
    g = build(cloud[0], knots=cloud[1])
    assert [g.segment(s, method=method).n_clusters for s in range(1, 15)] == list(range(1, 15))
    X, y = make_blobs(900, centers=CORNERS, random_state=0)
    seg = build(X).segment(4, method=method)
    assert score(y, seg.labels) > 0.85
    function = getattr(sg.segmenters, method, sg.segmenters.ncut)
    assert_array_equal(function(seg.graph, 4), seg.knot_labels)


@pytest.mark.parametrize("method", METHODS)
def test_nearest_components_are_joined(method):
    X = (np.array([0, 10, 100, 130])[:, None] + [0, 1]).reshape(-1, 1)
    with pytest.warns(UserWarning, match="4 components, more than the 3 clusters"):
        labels = build(X, knots=X).segment(3, method=method).labels
    assert same_partition(labels, np.repeat([0, 0, 1, 2], 2))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [1, 2, 3, 6])
def test_graphs_with_no_edges_or_no_weight(method, k):
    X = np.arange(k)[:, None] ** 2
    for g in (build(X, knots=X, min_witnesses=9), build(X, knots=X).with_edge_data(vd=0.0)):
        assert g.segment(k, method=method).n_clusters == k
        assert 1 <= g.segment(method=method).n_clusters == len(set(g.segment(method=method).labels))
        assert g.candidates().score.max() == 1


def test_resolution_sets_the_number_of_communities(yinyang):
    counts = [yinyang[2].segment(method="leiden", resolution=r).n_clusters for r in (0.01, 1, 5)]
    assert counts[0] < counts[1] < counts[2]
    with pytest.raises(ValueError, match="not both"):
        yinyang[2].segment(5, method="leiden", resolution=1)


def test_excess_mass_by_hand():
    X = np.cumsum(np.arange(1, 7))[:, None]  # a path of six knots with one row each
    g = build(X, knots=X).with_edge_data(w=[1, 8, 4, 8, 8])
    # The weakest edge cuts off no excess; that of weight 4 cuts off 2 * (1 - 4 / 8) / 6 = 0.167.
    labels = g.segment(2, method="excess_mass", weight="w").labels
    assert labels.tolist() == [0, 0, 0, 1, 1, 1]
    counts = [g.segment(method="excess_mass", weight="w", min_excess=e) for e in (0.16, 0.17)]
    assert [seg.n_clusters for seg in counts] == [2, 1]


def test_large_graphs_take_the_sparse_route(monkeypatch):
    X, y = make_blobs(6000, centers=CORNERS, random_state=0)
    g = build(X, n_knots=500)
    dense = g.segment(4).labels
    monkeypatch.setattr(eigen, "DENSE_UP_TO", 100)
    assert score(y, dense) > 0.9
    assert score(dense, g.segment(4).labels) > 0.99


def test_agreement_is_the_adjusted_rand_index():
    a, b, w = np.random.default_rng(0).integers([[-1], [0], [1]], 4, (3, 200))
    assert agreement(a, b, w) == pytest.approx(adjusted_rand_score(a.repeat(w), b.repeat(w)))


@pytest.mark.parametrize(("n", "k"), [(25, 5), (900, 120), (300, 50), (30_000, 600)])
def test_auto_knots(n, k):
    X = np.random.default_rng(0).random((n, 2))
    assert sg.build(X, weights=[], random_state=0).n_knots == k
