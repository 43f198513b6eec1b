"""Work that reaches every compiled loop, on shapes that fill no vector, tile or panel evenly."""

from unittest.mock import patch

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import skeletongraph as sg
from skeletongraph import kernel
from skeletongraph.search.balls import enclose
from skeletongraph.search.nearest import NearestKnots

# Rows, columns and knots. 131 columns take the paths for wide rows.
SHAPES = [
    (1, 1, 1),
    (3, 1, 2),
    (17, 2, 5),
    (65, 7, 6),
    (333, 3, 127),
    (700, 33, 49),
    (201, 131, 13),
]
WEIGHTS = {
    "vd": "vd",
    "ld": "ld",
    "fd": "fd",
    "td": "td",
    "box": sg.FaceDensity(kernel="uniform"),
    "arch": sg.FaceDensity(kernel="epanechnikov"),
    "cone": sg.TubeDensity(kernel="epanechnikov", radius="adaptive"),
}


def cloud(n, d, k, seed=0):
    """Rows in clumps along two directions, and knots near some of them."""
    rng = np.random.default_rng([n, d, k, seed])
    X = rng.normal(size=(n, d)) + 3 * rng.integers(4, size=(n, 2)) @ rng.normal(size=(2, d))
    return X, X[rng.choice(n, k, replace=False)] + rng.normal(0, 0.1, (k, d))


def searches(X, knots):
    rng = np.random.default_rng(0)
    k = len(knots)
    factors = rng.uniform(0.3, 1, k)
    skip = rng.integers(k, size=len(X))
    found = {}
    for name, balls in [("all", None), ("balls", enclose(knots))]:
        found[name] = NearestKnots(knots, balls=balls).nearest(X, min(k, 2))
        if k > 1:
            found[name, "skip"] = NearestKnots(knots, factors, balls).nearest(X, skip=skip)
    return found


def results(X, knots, **options):
    g = sg.build(X, knots=knots, weights=WEIGHTS, **options)
    return {
        "cells": g.assignments,
        **{name: g.nodes[name].to_numpy() for name in ("inertia", "ld_volume")},
        **{name: g.edges[name].to_numpy() for name in ("n_witnesses", *WEIGHTS)},
        **{mass: g.anomaly_score(X, mass=mass) for mass in (None, 0.001, 0.4, 0.999)},
        "labels": g.segment(max_clusters=6).knot_labels,
    }


def with_numpy(function, *args, **options):
    with patch.object(kernel, "active", None):
        return function(*args, **options)


def assert_agree(X, knots, rtol=1e-7, **options):
    expected = with_numpy(results, X, knots, **options)
    for name, values in results(X, knots, **options).items():
        slack = 1e-3 * rtol * np.abs(expected[name]).max(initial=0)
        assert_allclose(values, expected[name], rtol, slack, err_msg=str(name))


def assert_searches_are_exact(X, knots):
    rng = np.random.default_rng(0)
    squared = cdist(X, knots, "sqeuclidean")
    costs = squared * rng.uniform(0.3, 1, len(knots))
    costs[np.arange(len(X)), rng.integers(len(knots), size=len(X))] = np.inf
    for name, found in searches(X, knots).items():
        ranked = np.argsort(costs if "skip" in name else squared, axis=1, kind="stable")
        assert_array_equal(found, ranked[:, : found.shape[1]], err_msg=str(name))
