"""Groups of knots: connected components, their order, and the gaps between them."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from .._utils import Array
from ..search.nearest import NearestKnots
from .skeleton import Skeleton


def component_labels(graph: Skeleton) -> Array:
    return scipy.sparse.csgraph.connected_components(graph.adjacency("length"), directed=False)[1]


def by_size(graph: Skeleton, labels: Array) -> Array:
    return number_by_size(graph.node_columns["n_points"], labels)


def number_by_size(sizes: Array, labels: Array) -> Array:
    """Number groups from the heaviest down, and by their first member on a tie. Noise stays -1."""
    in_group = labels != -1
    groups = pd.factorize(labels[in_group])[0]
    order = np.argsort(-np.bincount(groups, sizes[in_group]), kind="stable")
    numbers = np.full(len(labels), -1, np.int64)
    numbers[in_group] = np.argsort(order)[groups]
    return numbers


def nearest_links(graph: Skeleton, groups: Array) -> list[tuple[int, int]]:
    """Return the pairs of knots that join all groups by single linkage, shortest first."""
    points = graph.embedded_knots
    groups = pd.factorize(groups)[0]
    joined = scipy.cluster.hierarchy.DisjointSet(range(groups.max() + 1))
    if joined.n_subsets == 1:
        return []
    search = NearestKnots(points)
    nearest = np.arange(len(points))  # each knot's nearest in another group, once it is known
    links: list[tuple[float, int, int]] = []
    while joined.n_subsets > 1:  # Boruvka's algorithm: each group but the largest joins its nearest
        group = np.array([joined[g] for g in range(len(joined))])[groups]
        knots = np.flatnonzero(group != np.bincount(group).argmax())
        # Groups only grow, so a nearest knot that is still in another group is still the nearest.
        unknown = knots[group[nearest[knots]] == group[knots]]
        for part, squared in search.distances(points[unknown]):
            squared[group[unknown[part], None] == group] = np.inf
            nearest[unknown[part]] = squared.argmin(axis=1)
        partners = nearest[knots]
        gaps = search.residuals(points[knots], partners)
        order = np.argsort(gaps, kind="stable")
        for i in order[np.unique(group[knots[order]], return_index=True)[1]]:
            if joined.merge(groups[knots[i]], groups[partners[i]]):
                links.append((gaps[i], partners[i], knots[i]))
    return [(source, target) for _, source, target in sorted(links)]


def bare_igraph(graph: Skeleton) -> Any:
    """Return the knots and edges as an igraph graph without attributes."""
    import igraph

    return igraph.Graph(graph.n_knots, np.transpose(graph.edge_ends).tolist())
