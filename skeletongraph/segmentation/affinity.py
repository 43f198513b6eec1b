"""What a cut of the skeleton severs: a weight per edge, and a volume per knot."""

from typing import NamedTuple

import numpy as np

from .._utils import Array
from ..core.skeleton import Skeleton

GAP_RATIO = 3  # an edge this many times longer than the shortest at either end spans a gap


class Affinity(NamedTuple):
    edges: Array  # (m,)
    volume: Array  # (k,) at least the sum over the knot's edges


def affinity(graph: Skeleton, weight: str = "auto") -> Affinity:
    """Use one edge column, or for "auto" LD with VD, or whichever of the two the graph has."""
    if weight != "auto" or weight in graph.edge_columns:
        return _of_column(graph, weight)
    if not (_has_volume(graph, "ld") and graph.edge_weights("ld").any()):
        return _of_column(graph, "vd")
    links = _of_column(graph, "ld")
    if "vd" not in graph.edge_columns:
        return links
    # Each adds up to 1. Witnesses do not see gaps, so they count only as far as links confirm them.
    witnesses = _shares(graph.edge_weights("vd"))
    edges = links.edges + np.minimum(witnesses, links.edges)
    return Affinity(edges, links.volume + _at_knots(graph, witnesses))


def _of_column(graph: Skeleton, name: str) -> Affinity:
    weights = graph.edge_weights(name)
    if _has_volume(graph, name):
        volume = np.fmax(graph.node_columns[f"{name}_volume"], _at_knots(graph, weights))
        return Affinity(_shares(weights), volume / (weights.sum() or 1))

    # Rows witness their second-nearest knot however far it is. Such an edge is weakened, but
    # keeps its volume, so that a distant cluster of one knot is cheap to cut off.
    (a, b), length, weights = graph.edge_ends, graph.edge_columns["length"], _shares(weights)
    shortest = np.full(graph.n_knots, np.inf)
    np.minimum.at(shortest, np.append(a, b), np.tile(length, 2))
    longest_usual = GAP_RATIO * np.minimum(shortest[a], shortest[b])
    weakened = weights * np.minimum(longest_usual / length, 1) ** 2
    return Affinity(weakened, _at_knots(graph, weights))


def _has_volume(graph: Skeleton, name: str) -> bool:
    volume = graph.node_columns.get(f"{name}_volume")
    return name in graph.edge_columns and volume is not None and volume.dtype == float


def _shares(weights: Array) -> Array:
    weights = weights / (weights.max(initial=0) or 1)  # first, as the sum could overflow
    return weights / (weights.sum() or 1)


def _at_knots(graph: Skeleton, weights: Array) -> Array:
    return np.bincount(np.concatenate(graph.edge_ends), np.tile(weights, 2), graph.n_knots)
