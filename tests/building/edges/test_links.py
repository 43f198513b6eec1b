import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import skeletongraph as sg
from skeletongraph.building.edges import links
from skeletongraph.building.edges.neighbours import nearest_rows

from ...helpers import assert_same_graph


def literal_link_density(X, cells, count):
    n = len(X)
    k = cells.max() + 1
    distance = cdist(X, X)
    order = np.argsort(distance)[:, 1:]
    near = np.zeros((n, n), bool)
    near[np.arange(n)[:, None], order[:, :count]] = True
    linked = near | near.T
    reach = np.sort(distance)[:, count]
    weight = np.where(near & near.T, 1, 0.01) * linked / np.sqrt(np.outer(reach, reach))
    tree = minimum_spanning_tree(distance * linked).toarray()
    longest = (tree + tree.T).max(axis=1)
    step = np.array([longest[[i, *order[i, :4]]].max() for i in range(n)])
    steps = np.where(linked, distance / np.sqrt(np.outer(step, step)), np.inf)
    density = np.zeros((k, k))
    for j in range(k):
        for l in range(k):
            pairs = np.ix_(cells == j, cells == l)
            density[j, l] = weight[pairs].sum() * np.exp(-((steps[pairs].min() / 1.2) ** 4))
    return density / (n * count)


def test_against_the_literal_formula(cloud):
    X, knots = cloud
    g = sg.build(X, knots=knots, weights="ld")
    density = literal_link_density(X, cdist(X, knots).argmin(axis=1), 14)  # 0.75 sqrt(360)
    assert_allclose(g.edges.ld, density[g.edges.source, g.edges.target], atol=1e-15)
    assert_allclose(g.nodes.ld_volume, density.sum(axis=1))


@pytest.mark.parametrize(("d", "least"), [(2, 1), (10, 0.85)])
def test_the_search_through_cells_finds_the_true_neighbours(d, least):
    X = np.random.default_rng(0).normal(size=(4000, d))
    cells = sg.build(X, weights=[], random_state=0).assignments
    found, distances = nearest_rows(X, cells, 12)
    true = KDTree(X).query(X, 13)[1][:, 1:]
    assert (found[:, :, None] == true[:, None]).any(axis=2).mean() >= least
    assert_allclose(distances, np.linalg.norm(X[found] - X[:, None], axis=2))


def test_links_add_edges_only_to_a_fine_graph():
    X, _ = sg.datasets.make_yinyang(random_state=0)
    fine, witnessed = (sg.build(X, edges=e, random_state=0) for e in ("auto", "witnessed"))
    assert witnessed.edges.n_witnesses.min() == 1
    assert fine.n_edges > witnessed.n_edges
    assert_same_graph(fine.prune(1, weight="n_witnesses"), witnessed, rtol=0.02)
    for options in ({"n_knots": "sqrt"}, {"knots": fine.knots}, {"min_witnesses": 2}):
        assert sg.build(X, random_state=0, **options).edges.n_witnesses.min() >= 1


def test_the_sample_is_the_same_in_every_container(monkeypatch, tmp_path):
    monkeypatch.setattr(links, "SAMPLE_ROWS", 1000)
    X, _ = sg.datasets.make_ring(5000, random_state=0)
    np.save("X.npy", X)
    options = {"knots": X[::250], "weights": "ld", "sample_weight": 1 + np.arange(5000) % 3}
    g = sg.build(X, **options)
    assert g.params["sample_sizes"]["ld"] == pytest.approx(1000, 0.15)
    for other in (np.load("X.npy", "r"), sparse.csr_array(X), da.from_array(X, (777, 2))):
        assert_same_graph(sg.build(other, **options), g, rtol=1e-9)
