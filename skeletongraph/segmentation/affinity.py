"""What a cut of the skeleton severs: a weight per edge, and a volume per knot."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._utils import Array
from ..core.components import component_labels, nearest_links
from ..core.skeleton import Skeleton
from ..edges.links import NEIGHBOUR_BOUNDS
from ..search.groups import distinct
from ..spaces.values import tolerance

GAP_RATIO = 3  # an edge this many times longer than the shortest at either end spans a gap
TINY = 1e-12  # stands in for a volume or a row count of zero, as both divide


class Affinity(NamedTuple):
    """A weighted graph of k groups of rows. Each pair is joined at most once."""

    source: Array  # (m,)
    target: Array  # (m,)
    weight: Array  # (m,)
    volume: Array  # (k,) the weight at a group, inside it too; adds up to 1
    rows: Array  # (k,)

    def degree(self) -> Array:
        """Return the weight of the edges that leave each group, shape (k,)."""
        ends = np.append(self.source, self.target)
        return np.bincount(ends, np.tile(self.weight, 2), len(self.rows)).astype(float)

    def matrix(self) -> sparse.csr_array:
        """Return the symmetric (k, k) weights."""
        ends = self.source.astype(np.int32), self.target.astype(np.int32)
        upper = sparse.csr_array((self.weight, ends), shape=(len(self.rows),) * 2)
        return upper + upper.T

    def keeping(self, edges: Array) -> "Affinity":
        return Affinity(self.source[edges], self.target[edges], self.weight[edges], *self[3:])

    def ignoring(self, groups: Array) -> "Affinity":
        """Make the marked groups weightless. They then merge first, and count for nothing."""
        volume, rows = (np.where(groups, TINY * values, values) for values in self[3:])
        weight = self.weight * ~(groups[self.source] | groups[self.target]) / volume.sum()
        return Affinity(self.source, self.target, weight, volume / volume.sum(), rows)

    def contracted(self, labels: Array) -> "Affinity":
        """Return the graph of the clusters, which are numbered from 0."""
        edges = pool_edges(labels[self.source], labels[self.target], self.weight)
        return Affinity(*edges, np.bincount(labels, self.volume), np.bincount(labels, self.rows))


def pool_edges(source: Array, target: Array, weight: Array) -> tuple[Array, Array, Array]:
    """Drop the loops, and add up the edges between the same two groups."""
    low, high = np.minimum(source, target), np.maximum(source, target)
    base, apart = high.max(initial=0) + 1, low != high
    pairs, _, pair_of_edge = distinct((low * base + high)[apart])
    return pairs // base, pairs % base, np.bincount(pair_of_edge, weight[apart]).astype(float)


def affinity(graph: Skeleton, weight: str | None = "auto") -> Affinity:
    """Weigh the graph by an edge column. Edges of weight 0 join its nearest components."""
    name, rows = cut_column(graph, weight), np.maximum(graph.node_columns["n_points"], TINY)
    weights, volume = _weights_and_volume(graph, name)
    is_default = graph.named_weight(weight) is None
    if is_default and name == "ld" and not graph.space.traits.links_are_given:
        weights, volume = _sharpened(graph, weights, volume, volume / rows)
    volume = volume * _copies(graph)
    bridges = np.array(nearest_links(graph, component_labels(graph)), int).reshape(-1, 2)
    source, target = np.hstack([graph.edge_ends, bridges.T])
    volume = np.maximum(volume, TINY * (volume.max() or 1))
    weights = np.pad(weights, (0, len(bridges))) / volume.sum()
    return Affinity(source, target, weights, volume / volume.sum(), rows)


def cut_column(graph: Skeleton, weight: str | None) -> str:
    """Name the column to cut. The default is LD, or VD on a graph without telling links."""
    if graph.named_weight(weight) is not None or not graph.has_links:
        return graph.main_weight(weight)
    # In a table hardly larger than one neighbourhood, rows link across any gap.
    is_tiny = graph.build_record.n_rows <= 2 * NEIGHBOUR_BOUNDS[0]
    if is_tiny and not graph.space.traits.links_are_given and "vd" in graph.built_weights:
        return "vd"
    return "ld"


def _weights_and_volume(graph: Skeleton, name: str) -> tuple[Array, Array]:
    (a, b), weights = graph.edge_ends, graph.edge_weights(name)
    unit = weights.max(initial=0) or 1  # so that no sum can overflow
    weights = weights / unit
    volume = graph.sum_at_knots(weights)
    if (column := graph.meanings.volume_of(name)) is not None:
        return weights, np.fmax(graph.node_columns[column] / unit, volume)

    # Rows witness their second-nearest knot however far it is. Such an edge is weakened, but
    # keeps its volume, so that a distant cluster of one knot is cheap to cut off.
    length, shortest = graph.edge_columns["length"], np.full(graph.n_knots, np.inf)
    np.minimum.at(shortest, np.append(a, b), np.tile(length, 2))
    longest_usual = GAP_RATIO * np.minimum(shortest[a], shortest[b])
    return weights * np.minimum(longest_usual / length, 1) ** 2, volume


def _sharpened(graph: Skeleton, links: Array, volume: Array, density: Array) -> tuple[Array, Array]:
    """Weigh links by the density of their cells, so that background noise joins nothing."""
    (a, b), inside = graph.edge_ends, np.maximum(volume - graph.sum_at_knots(links), 0)
    links = links * np.sqrt(density[a] * density[b])
    return links, inside * density + graph.sum_at_knots(links)


def _copies(graph: Skeleton) -> Array:
    """Say how many times the usual cell each is, if its rows are all equal; otherwise 1.

    Equal rows have no links among them, and yet could not hold together better.
    """
    rows, radius = graph.node_columns["n_points"], graph.node_columns["radius"]
    are_equal = radius <= tolerance(np.float32) * radius.max()
    return np.maximum(are_equal * rows / (np.median(rows) or 1), 1)
