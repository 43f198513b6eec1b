"""What a cut of the skeleton severs: a weight per edge, and a volume per knot."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..._utils import Array, pair_codes
from ...building.edges.links import NEIGHBOUR_BOUNDS
from ...core.components import component_labels, nearest_links
from ...core.skeleton import Skeleton
from ...inputs.spaces.values import tolerance
from ...search.groups import distinct

# An edge this many times longer than the shortest at either end spans a gap. Without the rule, a
# graph without links more often misses a far cluster of one knot.
GAP_RATIO = 3
HEAP_SHARE = 0.25  # of the cells, whose rows one cell may outweigh
MIN_HEAP_CELLS = 30  # so that a heap is never a fragment, even among cells of one row
HEAP_CELLS = 5  # usual ones, that a cell of equal rows outweighs if it is a cluster of its own
TINY = 1e-12  # stands in for a volume or a row count of zero, as both divide


@dataclass(frozen=True, eq=False)
class Affinity:
    """A weighted graph of k groups of rows. Each pair is joined at most once."""

    source: Array  # (m,)
    target: Array  # (m,)
    weight: Array  # (m,)
    volume: Array  # (k,) the weight at a group, inside it too; adds up to 1
    rows: Array  # (k,) as `counted_rows` counts them

    def degree(self) -> Array:
        """Return the weight of the edges that leave each group, shape (k,)."""
        ends = np.append(self.source, self.target)
        return np.bincount(ends, np.tile(self.weight, 2), len(self.rows)).astype(float)

    def matrix(self) -> sparse.csr_array:
        """Return the symmetric (k, k) weights."""
        ends = (self.source.astype(np.int32), self.target.astype(np.int32))
        upper = sparse.csr_array((self.weight, ends), shape=(len(self.rows), len(self.rows)))
        return upper + upper.T

    def keeping(self, edges: Array) -> "Affinity":
        """Drop all but the marked edges."""
        return replace(
            self, source=self.source[edges], target=self.target[edges], weight=self.weight[edges]
        )

    def within(self, labels: Array) -> "Affinity":
        """Drop the edges between clusters."""
        return self.keeping(labels[self.source] == labels[self.target])

    def ignoring(self, groups: Array) -> "Affinity":
        """Make the marked groups weightless. They then merge first, and count for nothing."""
        volume = np.where(groups, TINY * self.volume, self.volume)
        rows = np.where(groups, TINY * self.rows, self.rows)
        weight = np.where(groups[self.source] | groups[self.target], 0, self.weight)
        return replace(self, weight=weight / volume.sum(), volume=volume / volume.sum(), rows=rows)

    def contracted(self, labels: Array) -> "Affinity":
        """Return the graph of the clusters, which are numbered from 0."""
        source, target, weight = pool_edges(labels[self.source], labels[self.target], self.weight)
        volume = np.bincount(labels, self.volume)
        return Affinity(source, target, weight, volume, np.bincount(labels, self.rows))

    def leak(self, labels: Array) -> float:
        """Return the share of all the weight that leads from one cluster to another."""
        return float(2 * self.weight[labels[self.source] != labels[self.target]].sum())


def pool_edges(source: Array, target: Array, weight: Array) -> tuple[Array, Array, Array]:
    """Drop the loops, and add up the edges between the same two groups."""
    low = np.minimum(source, target)
    high = np.maximum(source, target)
    is_edge = low != high
    base = high.max(initial=0) + 1
    pairs, _, pair_of_edge = distinct(pair_codes(low, high, base)[is_edge])
    return pairs // base, pairs % base, np.bincount(pair_of_edge, weight[is_edge]).astype(float)


def affinity(graph: Skeleton, weight: str | None) -> Affinity:
    """Weigh the graph by an edge column. Edges of weight 0 join its nearest components."""
    name = cut_column(graph, weight)
    rows = np.maximum(counted_rows(graph), TINY)
    weights, volume = _weights_and_volume(graph, name)
    is_default = graph.named_weight(weight) is None
    if is_default and name == "ld" and not graph.space.traits.links_are_given:
        weights, volume = _sharpened(graph, weights, volume, density=volume / rows)
    copies = _copies(graph)
    weights = np.where(_leave_a_heap(graph, copies), 0, weights)
    volume = volume * copies
    volume = np.maximum(volume, TINY * (volume.max() or 1))

    bridges = np.array(nearest_links(graph, component_labels(graph)), int).reshape(-1, 2)
    source, target = np.hstack([graph.edge_ends, bridges.T])
    weights = np.append(weights, np.zeros(len(bridges)))
    return Affinity(source, target, weights / volume.sum(), volume / volume.sum(), rows)


def counted_rows(graph: Skeleton) -> Array:
    """Return each cell's observations, with a heap of equal rows cut down to a cluster's size.

    Every rule that calls a cluster small would otherwise do so to all but the heap.
    """
    rows = graph.n_observations
    usual = np.median(rows[rows > 0]) if rows.any() else 0
    return np.minimum(rows, usual * max(HEAP_SHARE * graph.n_knots, MIN_HEAP_CELLS))


def cut_column(graph: Skeleton, weight: str | None) -> str:
    """Name the column to cut. The default is LD, or VD on a graph without telling links."""
    if graph.named_weight(weight) is not None or not graph.has_links:
        return graph.main_weight(weight)
    # In a table hardly larger than one neighbourhood, rows link across any gap. On three blobs
    # of 6 rows, VD has an ARI of 0.99 and LD 0.91.
    record = graph.build_record
    is_tiny = min(record.n_rows, record.total_weight / record.row_weight) <= 2 * NEIGHBOUR_BOUNDS[0]
    if is_tiny and not graph.space.traits.links_are_given and "vd" in graph.built_weights:
        return "vd"
    return "ld"


def _weights_and_volume(graph: Skeleton, name: str) -> tuple[Array, Array]:
    weights = graph.edge_weights(name)
    unit = weights.max(initial=0) or 1  # so that no sum can overflow
    weights = weights / unit
    volume = graph.sum_at_knots(weights)
    if (column := graph.meanings.volume_of(name)) is not None:
        return weights, np.fmax(graph.node_columns[column] / unit, volume)

    # Rows witness their second-nearest knot however far it is. Such an edge is weakened, but
    # keeps its volume, so that a distant cluster of one knot is cheap to cut off.
    return weights * np.minimum(
        _longest_usual(graph) / graph.edge_columns["length"], 1
    ) ** 2, volume


def _longest_usual(graph: Skeleton) -> Array:
    """Return, for each edge, the length beyond which it spans a gap."""
    source, target = graph.edge_ends
    shortest = np.full(graph.n_knots, np.inf)
    np.minimum.at(shortest, np.append(source, target), np.tile(graph.edge_columns["length"], 2))
    return GAP_RATIO * np.minimum(shortest[source], shortest[target])


def _leave_a_heap(graph: Skeleton, copies: Array) -> Array:
    """Mark the edges that span a gap to a heap. Its one distinct row has links at any length."""
    source, target = graph.edge_ends
    is_at_heap = np.maximum(copies[source], copies[target]) >= HEAP_CELLS
    return is_at_heap & (graph.edge_columns["length"] > _longest_usual(graph))


def _sharpened(graph: Skeleton, links: Array, volume: Array, density: Array) -> tuple[Array, Array]:
    """Weigh links by the density of their cells, so that background noise joins nothing.

    benchmarks/rules.py measures what this is worth.
    """
    source, target = graph.edge_ends
    inside = np.maximum(volume - graph.sum_at_knots(links), 0)
    links = links * np.sqrt(density[source] * density[target])
    return links, inside * density + graph.sum_at_knots(links)


def _copies(graph: Skeleton) -> Array:
    """Say how many times the usual cell each is, if its rows are all equal; otherwise 1.

    Equal rows have no links among them, and yet could not hold together better.
    """
    rows = counted_rows(graph)
    radius = graph.node_columns["radius"]
    are_equal = radius <= tolerance(np.float32) * radius.max()
    return np.where(are_equal, np.maximum(rows / (np.median(rows) or 1), 1), 1)
