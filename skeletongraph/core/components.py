"""Groups of knots: connected components, their order, and the gaps between them."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from .._utils import Array
from ..rows.nearest import NearestKnots
from .skeleton import Skeleton


def component_labels(graph: Skeleton) -> Array:
    return scipy.sparse.csgraph.connected_components(graph.adjacency("length"), directed=False)[1]


def by_size(graph: Skeleton, labels: Array) -> Array:
    return number_by_size(graph.node_columns["n_points"], labels)


def number_by_size(sizes: Array, labels: Array) -> Array:
    """Number groups from the heaviest down, and in order of their first member on a tie."""
    groups = pd.factorize(labels)[0]
    order = np.argsort(-np.bincount(groups, sizes), kind="stable")
    return np.argsort(order)[groups]


def nearest_links(graph: Skeleton, groups: Array) -> list[tuple[int, int]]:
    """Return the pairs of knots that join all groups by single linkage, shortest first."""
    points = graph.embedded_knots
    gap, partner = np.full(len(points), np.inf), np.zeros(len(points), int)
    outside = np.ones(len(points), bool)
    links: list[tuple[float, int, int]] = []
    added = np.flatnonzero(groups == groups[0])
    while True:  # Prim's algorithm, a whole group at a time
        outside[added] = False
        if not outside.any():
            return [(a, b) for _, a, b in sorted(links)]
        search, rest = NearestKnots(points[added]), np.flatnonzero(outside)
        nearest = search.nearest(points[rest])[:, 0]
        distance = search.residuals(points[rest], nearest)
        closer = distance < gap[rest]
        gap[rest[closer]], partner[rest[closer]] = distance[closer], added[nearest[closer]]
        knot = rest[gap[rest].argmin()]
        links.append((gap[knot], partner[knot], knot))
        added = np.flatnonzero(groups == groups[knot])


def bare_igraph(graph: Skeleton) -> Any:
    """Return the knots and edges as an igraph graph without attributes."""
    import igraph

    return igraph.Graph(graph.n_knots, np.transpose(graph.edge_ends).tolist())
