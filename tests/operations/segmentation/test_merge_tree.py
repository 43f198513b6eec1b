"""The trees, against the plain formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import skeletongraph as sg
from skeletongraph.core.components import nearest_links
from skeletongraph.operations.segmentation.affinity import Affinity
from skeletongraph.operations.segmentation.default.silhouettes import dimension
from skeletongraph.operations.segmentation.merge_tree import MergeTree

from ...helpers import same_partition


def complete_graph(k, rng):
    W = np.triu(rng.random((k, k)), 1)
    a, b = W.nonzero()
    return W + W.T, Affinity(a, b, W[a, b], (W + W.T).sum(axis=1) + 1, rng.integers(1, 5, k) * 1.0)


@pytest.mark.parametrize("seed", range(3))
def test_on_a_complete_graph_it_is_ward_s_tree(seed):
    rng = np.random.default_rng(seed)
    (_, links), places = complete_graph(30, rng), rng.normal(size=(30, 3))
    copies = np.arange(30).repeat(links.rows.astype(int))
    ours, scipys = MergeTree(links, places), linkage(places[copies], "ward")
    for count in range(1, 31):
        assert same_partition(ours.labels(count)[copies], fcluster(scipys, count, "maxclust"))


def test_totals_are_sums_over_the_clusters():
    W, links = complete_graph(20, np.random.default_rng(0))
    tree = MergeTree(links)
    for count, total in enumerate(tree.totals(tree.cut / tree.volume), 1):
        parts = [tree.labels(count) == c for c in range(count)]
        leaks = [W[p][:, ~p].sum() / links.volume[p].sum() for p in parts]
        assert_allclose(total, sum(leaks), atol=1e-12)


def test_the_weakest_link_of_a_path_goes_last():
    weights = np.array([4.0, 1, 4])
    tree = MergeTree(Affinity(np.arange(3), np.arange(1, 4), weights, np.full(4, 5.0), np.ones(4)))
    assert tree.labels(2).tolist() == [0, 0, 1, 1]
    assert tree.split[-1] == pytest.approx(1 / 10 + 1 / 10)


@pytest.mark.parametrize("seed", range(3))
def test_nearest_links_span_the_groups_at_the_least_length(seed):
    rng = np.random.default_rng(seed)
    X, groups = rng.normal(size=(90, 4)), rng.integers(25, size=90)
    lengths = cdist(X, X)
    found = [lengths[pair] for pair in nearest_links(sg.build(X, knots=X, weights=[]), groups)]
    tree = minimum_spanning_tree(np.where(groups[:, None] == groups, 1e-6, lengths))
    assert_allclose(found, np.sort(tree.data[tree.data > 1e-6]))


@pytest.mark.parametrize("true", [1, 2, 6])
def test_the_dimension_of_knots_in_any_space(true):
    rng = np.random.default_rng(0)
    axes = np.linalg.qr(rng.normal(size=(100, true)))[0]
    assert dimension(rng.random((2000, true)) @ axes.T) == pytest.approx(true, rel=0.2)
