"""Trees that merge the groups of a graph along its edges. One tree serves every count."""

from collections.abc import Callable

import numpy as np

from .._utils import Array
from ..search.nearest import residuals
from .affinity import Affinity, pool_edges
from .trees import cut_tree

CLUSTER_PRICE = 5  # over its rows: a few outliers can have a cut of zero by chance
FULL_PRICE_FROM = 100  # rows; in a smaller table every cluster is small, so the price is lower


def cluster_cost(cut: Array, volume: Array, rows: Array, n_rows: float) -> Array:
    # The root makes a true gap far cheaper than a thin spot, also beside the price.
    return np.sqrt(cut / volume) + CLUSTER_PRICE * min(n_rows / FULL_PRICE_FROM, 1) / rows


class MergeTree:
    """Merges k groups until no edge is left: by Ward's rule on `places`, or else by their links.

    Arrays have an entry per node: the k leaves, then the merges in their order.

    Attributes
    ----------
    children : ndarray of shape (merges, 2)
    cut, volume, rows : ndarray of shape (k + merges,)
        The weight that leaves a node, all the weight at it, and its rows.
    split : ndarray of shape (k + merges,)
        The normalised cut between a node's children. A leaf's is taken to be half its inner share.
    """

    def __init__(self, links: Affinity, places: Array | None = None) -> None:
        self.n_leaves, self.n_rows = len(links.rows), links.rows.sum()
        self.cut, self.volume, self.rows = links.degree(), links.volume, links.rows
        self.split = np.maximum(1 - self.cut / self.volume, 0) / 2
        self.children = np.empty((0, 2), int)
        self._height = np.full(self.n_leaves, -np.inf)
        self._places = None if places is None else np.vstack([places, places])  # room for merges
        rule: Callable[..., Array] = self._looseness if places is None else self._added_inertia

        # Each round merges all pairs that are each other's first choice.
        a, b, weight = links[:3]
        while len(a):
            height = rule(a, b, weight)
            chosen = _mutual_firsts(a, b, height)
            parent = self._merge(a[chosen], b[chosen], weight[chosen], height[chosen])
            a, b, weight = pool_edges(parent[a], parent[b], weight)
        self._sort_merges()

    @property
    def share(self) -> Array:
        """Each node's share of all rows."""
        return self.rows / self.n_rows

    def labels(self, n_clusters: int) -> Array:
        """Number each leaf's cluster from 0. There are never fewer clusters than components."""
        merges = self.children[: self.n_leaves - n_clusters]
        return np.unique(cut_tree(merges, self.n_leaves), return_inverse=True)[1]

    def totals(self, values: Array) -> Array:
        """Add up a value per node over the clusters at each count, from 1 to k."""
        gains = values[self.children].sum(axis=1) - values[self.n_leaves :]
        return np.cumsum(np.append(values[-1], gains[::-1]))

    def _looseness(self, a: Array, b: Array, weight: Array) -> Array:
        """Rank first the pairs that are costliest to keep apart."""
        ends = np.array([a, b])
        return -cluster_cost(weight, self.volume[ends], self.rows[ends], self.n_rows).sum(axis=0)

    def _added_inertia(self, a: Array, b: Array, weight: Array) -> Array:
        assert self._places is not None
        squared = residuals(self._places, self._places, b, a)
        return squared / (1 / self.rows[a] + 1 / self.rows[b])

    def _merge(self, a: Array, b: Array, weight: Array, height: Array) -> Array:
        """Add a node for each pair, and return what each old node has become."""
        parent = np.arange(len(self.rows))
        parent[a] = parent[b] = len(self.rows) + np.arange(len(a))
        if self._places is not None:
            share = (self.rows[a] / (self.rows[a] + self.rows[b]))[:, None]
            self._places[parent[a]] = share * self._places[a] + (1 - share) * self._places[b]
        self.split = np.append(self.split, weight / self.volume[a] + weight / self.volume[b])
        self.cut = np.append(self.cut, np.maximum(self.cut[a] + self.cut[b] - 2 * weight, 0))
        self.volume = np.append(self.volume, self.volume[a] + self.volume[b])
        self.rows = np.append(self.rows, self.rows[a] + self.rows[b])
        self.children = np.vstack([self.children, np.column_stack([a, b])])
        # A merge never comes before those that it builds on.
        self._height = np.append(self._height, np.max([height, *self._height[[a, b]]], axis=0))
        return parent

    def _sort_merges(self) -> None:
        order, k = np.argsort(self._height, kind="stable"), self.n_leaves
        self.children = np.argsort(order)[self.children[order[k:] - k]]
        self.cut, self.volume = self.cut[order], self.volume[order]
        self.rows, self.split = self.rows[order], self.split[order]


def coarsen(links: Affinity, labels: Array, n_clusters: int) -> Array:
    """Merge the clusters of `labels`, numbered from 0, along `links`."""
    return MergeTree(links.contracted(labels)).labels(n_clusters)[labels]


def _mutual_firsts(a: Array, b: Array, height: Array) -> Array:
    """Mark the edges that are the lowest at both of their ends."""
    rank = np.empty(len(a), int)
    rank[np.argsort(height, kind="stable")] = np.arange(len(a))
    first = np.full(max(a.max(), b.max()) + 1, len(a))
    np.minimum.at(first, a, rank)
    np.minimum.at(first, b, rank)
    return (first[a] == rank) & (first[b] == rank)
