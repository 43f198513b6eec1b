"""Cells, edges and weights against hand calculation, the plain formulas and the R package."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm, ortho_group

import skeletongraph as sg
from skeletongraph.building.edges import projection
from skeletongraph.inputs.rows import passes
from skeletongraph.search import nearest

from ...helpers import DATA, assert_same_graph, literal_skeleton, same_partition

WEIGHTS = ["vd", "fd", "td", "ad"]


@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.float64])
def test_by_hand(dtype):
    g = sg.build(np.array([[0], [1], [3], [4]], dtype), knots=[[0.5], [3.5]], weights=WEIGHTS)
    # The nearest half of the rows lie 0.5 from the knot, so its density is 2.
    assert g.nodes.loc[0].tolist() == pytest.approx([2, 0.5, 0.5**0.5, 0.5, 1, 2])
    # From the first knot, t is -0.5, 0.5, 2.5 and 3.5, whose variance is 10 / 3.
    h = (4 / 3) ** 0.2 * (10 / 3) ** 0.5 * 4**-0.2
    middle = 2 * (norm.pdf(1 / h) + norm.pdf(2 / h)) / (4 * h)
    end = (2 * norm.pdf(0.5 / h) + norm.pdf(2.5 / h) + norm.pdf(3.5 / h)) / (4 * h)
    edge = g.edges.iloc[0]
    assert (edge.length, edge.n_witnesses, edge.vd) == (3, 4, 1 / 3)
    assert edge.fd == pytest.approx(middle)
    assert edge.td == pytest.approx(min(middle, end), rel=1e-3)
    assert edge.ad == pytest.approx(4 / (3 + 4 + 2 + 3))


@pytest.mark.parametrize("n_features", [2, 10, 300])
def test_against_literal_formulas(n_features):
    X, _ = sg.datasets.make_yinyang(700, n_features=n_features, n_noise=30, random_state=1)
    g = sg.build(X, n_knots=20, weights=WEIGHTS, random_state=0)
    cells, nodes, edges = literal_skeleton(X, g.knots)
    assert_array_equal(g.assignments, cells)
    assert_allclose(g.nodes[list(nodes)], nodes, rtol=1e-12)
    assert_allclose(g.edges.drop(columns="td"), edges.drop(columns="td"), rtol=1e-9)
    assert_allclose(g.edges.td, edges.td, rtol=0.01, atol=1e-7)


@pytest.mark.parametrize(("name", "n_clusters"), [("yinyang", 5), ("mix_mickey", 3)])
def test_against_r_package(name, n_clusters):
    X, knots = (
        np.loadtxt(DATA / f"{name}_{part}.csv", delimiter=",") for part in ("points", "knots")
    )
    g = sg.build(X, knots=knots, min_witnesses=2, weights=["vd", "ad"])
    edges = pd.read_csv(DATA / f"{name}_edges.csv")
    assert_array_equal(g.edges[["source", "target"]], edges[["source", "target"]])
    assert_allclose(g.edges.vd * len(X), edges.witnesses_over_length, rtol=1e-10)
    assert_allclose(1 / g.edges.ad, edges.mean_distance, rtol=1e-10)
    for method, labels in pd.read_csv(DATA / f"{name}_knot_labels.csv").items():
        assert same_partition(g.segment(n_clusters, method=method).knot_labels, labels)


@pytest.mark.parametrize("seed", range(4))
def test_invariances(cloud, seed):
    X, knots = cloud
    rng = np.random.default_rng(seed)
    g = sg.build(X, knots=knots, weights=WEIGHTS)
    assert g.edges.n_witnesses.sum() == g.nodes.n_points.sum() == len(X)

    order = rng.permutation(len(X))
    shuffled = sg.build(X[order], knots=knots, weights=WEIGHTS)
    assert_same_graph(g, shuffled, rtol=1e-9)
    assert_array_equal(shuffled.assignments, g.assignments[order])

    turn = ortho_group.rvs(4, random_state=seed)
    shift = rng.normal(0, 1e4, 4)
    moved = sg.build(X @ turn + shift, knots=knots @ turn + shift, weights=WEIGHTS)
    assert_same_graph(g, moved, rtol=1e-7)

    a = 10 ** rng.uniform(-30, 30)
    scaled = sg.build(X * a, knots=knots * a, weights=WEIGHTS)
    assert_allclose(scaled.edges[WEIGHTS] * a, g.edges[WEIGHTS], rtol=1e-8)


@pytest.mark.parametrize("block_rows", [1, 37])
def test_block_size_has_no_effect(cloud, monkeypatch, block_rows):
    X, knots = cloud
    whole = sg.build(X, knots=knots, weights=WEIGHTS)
    monkeypatch.setattr(passes, "BLOCK_ROWS", block_rows)
    monkeypatch.setattr(nearest, "TILE_SIZE", 64)
    monkeypatch.setattr(projection, "TILE_SIZE", 64)
    assert_same_graph(whole, sg.build(X, knots=knots, weights=WEIGHTS), rtol=1e-10)


def test_rows_on_a_grid_break_ties_towards_earlier_knots():
    X = np.indices((12, 12)).reshape(2, -1).T.astype(float)
    knots = X[(X % 4 == 1).all(axis=1)]
    cells, _, edges = literal_skeleton(X, knots)
    g = sg.build(X, knots=knots)
    assert_array_equal(g.assignments, cells)
    assert_array_equal(g.edges.n_witnesses, edges.n_witnesses)
    assert_allclose(g.edges.td, edges.td, rtol=0.01)


def test_detail_below_float32_resolution(cloud):
    X, knots = (np.vstack([points, points[::-1] + 1e7]) for points in cloud)
    cells, _, edges = literal_skeleton(X, knots)
    g = sg.build(X, knots=knots)
    assert_array_equal(g.assignments, cells)
    assert_allclose(g.edges[["vd", "fd", "td"]], edges[["vd", "fd", "td"]], rtol=0.01, atol=1e-7)
