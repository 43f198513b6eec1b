"""Searching in the knots' subspace, and skipping distant knots, change no answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import skeletongraph as sg
from skeletongraph.search import span


@pytest.fixture(scope="module")
def wide():
    """Rows near a curved sheet in 300 columns, and knots on it, in 5 dimensions."""
    rng = np.random.default_rng(0)
    u, v = rng.uniform(0, 6, (2, 4500))
    sheet = np.column_stack([u, v, np.sin(u), np.cos(v), u * v / 9]) @ rng.normal(size=(5, 300)) + 7
    return sheet + rng.normal(size=sheet.shape) * 3 / np.arange(1, 301) ** 0.5, sheet[:260]


def test_knots_in_a_subspace(wide, monkeypatch):
    X, knots = wide
    assert span.find_span(knots).axes.shape == (300, 5)
    assert span.find_span(knots + np.eye(260, 300) * 1e-6) is None
    g = sg.build(X, knots=knots, weights="td")
    assert_array_equal(g.assignments, cdist(X, knots).argmin(axis=1))
    scores = g.anomaly_score(X)
    monkeypatch.setattr(span, "SPAN_FROM", 10**6)
    assert_allclose(g.edges.td, sg.build(X, knots=knots, weights="td").edges.td, 1e-8, 1e-14)
    assert_allclose(scores, g.anomaly_score(X), 1e-10)


def test_only_the_automatic_count_is_flattened(wide):
    X, _ = wide
    flat = sg.build(X, weights=[], random_state=0)
    means = sg.build(X, n_knots=flat.n_knots, weights=[], random_state=0)
    assert np.linalg.matrix_rank(flat.knots) <= 102 < np.linalg.matrix_rank(means.knots)
    assert flat.nodes.inertia.sum() < 1.1 * means.nodes.inertia.sum()


def test_knots_that_need_their_dimensions_keep_them():
    corners = np.eye(300)
    assert_array_equal(span.flatten(corners), corners)


def test_thousands_of_knots():
    X, _ = sg.datasets.make_yinyang(6000, n_features=4, random_state=0)
    knots = X[::2] + 0.01
    g = sg.build(X, knots=knots, weights=[])
    pairs = np.argpartition(cdist(X, knots), (0, 1))[:, :2]
    assert_array_equal(g.assignments, pairs[:, 0])
    edges, counts = np.unique(np.sort(pairs), axis=0, return_counts=True)
    assert_array_equal(g.edges[["source", "target", "n_witnesses"]], np.c_[edges, counts])
