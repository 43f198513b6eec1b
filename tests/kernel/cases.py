"""Work that reaches every compiled loop, on shapes that fill no vector, tile or panel evenly."""

import numpy as np

import skeletongraph as sg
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
    rng, k = np.random.default_rng(0), len(knots)
    factors, skip = rng.uniform(0.3, 1, k), rng.integers(k, size=len(X))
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
