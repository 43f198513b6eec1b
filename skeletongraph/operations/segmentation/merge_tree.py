"""Trees that merge the groups of a graph along its edges. One tree serves every count."""

import numpy as np

from ..._utils import Array
from ...search.nearest import residuals
from .affinity import Affinity, pool_edges
from .labels import renumbered
from .linkage_matrix import cut_tree

# Over a cluster's rows, as a few outliers can have a cut of zero by chance. benchmarks/rules.py
# measures what the price is worth.
CLUSTER_PRICE = 5


def cluster_cost(cut: Array, volume: Array, rows: Array) -> Array:
    """Return what clusters cost: the root of their leak, and a price that falls with their size."""
    # The root makes a true gap far cheaper than a thin spot, also beside the price.
    return np.sqrt(cut / volume) + CLUSTER_PRICE / rows


def leaf_splits(links: Affinity) -> Array:
    """Guess the normalised cut that would split each group: half its share of inner links."""
    return np.maximum(1 - links.degree() / links.volume, 0) / 2


class MergeTree:
    """Merges k groups until no edge is left: by Ward's rule on `places`, or else by their links.

    Arrays have an entry per node: the k leaves, then the merges in their order.

    Attributes
    ----------
    children : ndarray of shape (merges, 2)
    cut, volume, rows : ndarray of shape (k + merges,)
        The weight that leaves a node, all the weight at it, and its rows.
    split : ndarray of shape (k + merges,)
        The normalised cut between a node's children.
    """

    def __init__(self, links: Affinity, places: Array | None = None) -> None:
        self.n_leaves = len(links.rows)
        self.n_rows = links.rows.sum()
        self.cut = links.degree()
        self.volume = links.volume
        self.rows = links.rows
        self.split = leaf_splits(links)
        self.children = np.empty((0, 2), int)
        self._height = np.full(self.n_leaves, -np.inf)
        self._places = None
        if places is not None:
            self._places = np.empty((2 * self.n_leaves, places.shape[1]))  # with room for merges
            self._places[: self.n_leaves] = places

        # Each round merges all pairs that are each other's first choice.
        source = links.source
        target = links.target
        weight = links.weight
        while len(source):
            height = self._heights(source, target, weight)
            chosen = _mutual_firsts(source, target, height)
            parent = self._merge(source[chosen], target[chosen], weight[chosen], height[chosen])
            source, target, weight = pool_edges(parent[source], parent[target], weight)
        self._places = None  # which can be large, and have served
        self._sort_merges()

    @property
    def share(self) -> Array:
        """Each node's share of all rows."""
        return self.rows / self.n_rows

    def nodes(self, n_clusters: int) -> Array:
        """Return the node that each leaf is under. There are never fewer than components."""
        return cut_tree(self.children[: self.n_leaves - n_clusters], self.n_leaves)

    def labels(self, n_clusters: int) -> Array:
        """Number each leaf's cluster from 0."""
        return renumbered(self.nodes(n_clusters))

    def totals(self, values: Array) -> Array:
        """Add up a value per node over the clusters at each count, from 1 to k."""
        gains = values[self.children].sum(axis=1) - values[self.n_leaves :]
        return np.cumsum(np.append(values[-1], gains[::-1]))

    def _heights(self, source: Array, target: Array, weight: Array) -> Array:
        """Rank the edges: by the inertia that a merge adds, or by what it costs not to merge."""
        if self._places is not None:
            squared = residuals(self._places, self._places, target, source)
            return squared / (1 / self.rows[source] + 1 / self.rows[target])
        ends = np.array([source, target])
        return -cluster_cost(weight, self.volume[ends], self.rows[ends]).sum(axis=0)

    def _merge(self, left: Array, right: Array, weight: Array, height: Array) -> Array:
        """Add a node for each pair, and return what each old node has become."""
        parent = np.arange(len(self.rows))
        new = len(self.rows) + np.arange(len(left))
        parent[left] = new
        parent[right] = new
        rows = self.rows[left] + self.rows[right]
        if self._places is not None:
            share = (self.rows[left] / rows)[:, None]
            self._places[new] = share * self._places[left] + (1 - share) * self._places[right]
        split = weight / self.volume[left] + weight / self.volume[right]
        cut = np.maximum(self.cut[left] + self.cut[right] - 2 * weight, 0)
        # A merge never comes before those that it builds on.
        height = np.max([height, self._height[left], self._height[right]], axis=0)

        self.split = np.append(self.split, split)
        self.cut = np.append(self.cut, cut)
        self.volume = np.append(self.volume, self.volume[left] + self.volume[right])
        self.rows = np.append(self.rows, rows)
        self.children = np.vstack([self.children, np.column_stack([left, right])])
        self._height = np.append(self._height, height)
        return parent

    def _sort_merges(self) -> None:
        order = np.argsort(self._height, kind="stable")
        new_number = np.argsort(order)
        self.children = new_number[self.children[order[self.n_leaves :] - self.n_leaves]]
        self.cut = self.cut[order]
        self.volume = self.volume[order]
        self.rows = self.rows[order]
        self.split = self.split[order]


def coarsen(links: Affinity, labels: Array, n_clusters: int) -> Array:
    """Merge the clusters of `labels`, numbered from 0, along `links`."""
    return MergeTree(links.contracted(labels)).labels(n_clusters)[labels]


def _mutual_firsts(source: Array, target: Array, height: Array) -> Array:
    """Return the edges that are the lowest at both of their ends. The earlier one wins a tie."""
    n_nodes = max(source.max(), target.max()) + 1
    lowest = np.full(n_nodes, np.inf)
    first = np.full(n_nodes, len(source))
    for end in (source, target):
        np.minimum.at(lowest, end, height)
    for end in (source, target):
        tied = np.flatnonzero(height == lowest[end])
        np.minimum.at(first, end[tied], tied)
    return tied[(first[source[tied]] == tied) & (first[target[tied]] == tied)]
