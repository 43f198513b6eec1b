"""The best partition for each count, and the score of each count.

``docs/segmentation.md`` gives the rule and its reasons.
"""

from functools import cached_property

import numpy as np
import scipy
from scipy import sparse

from .._utils import Array
from ..core.components import number_by_size
from ..core.skeleton import Skeleton
from ..rows.space import NETWORK
from .affinity import TINY, Affinity, affinity
from .gaps import Gaps, find_dust
from .merging import MergeTree, cluster_cost
from .walk import walk_places

STRAY_ROWS = 0.1  # whose links every cluster is taken to leak, since a sample can miss them
BASE_SCORE = 0.2  # added to the silhouette, so that modularity decides where there is none
NO_LINK = 1e-6  # of a knot's volume: a weaker edge only says that there is a gap


class Cuts:
    """Two trees over the knots of one skeleton. Arrays have an entry per count, from 1 to k."""

    def __init__(self, graph: Skeleton, weight: str = "auto") -> None:
        self.graph = graph
        self._dust = find_dust(graph)
        self.links = affinity(graph, weight).ignoring(self._dust)
        self._trees = MergeTree(self.links), MergeTree(self.links, walk_places(self.links))
        costs = np.array([_costs(tree) for tree in self._trees])
        self._cheaper = costs.argmin(axis=0)
        self.costs = costs.min(axis=0)

    def best(self, n_clusters: int) -> Array:
        """Return a label per knot, from 0."""
        if n_clusters <= len(self._gaps.widths):
            return self._gaps.labels(n_clusters)
        return _settle(self.links, self._trees[self._cheaper[n_clusters - 1]].labels(n_clusters))

    def numbered(self, labels: Array) -> Array:
        """Number clusters from the largest down. A network's dust is near none, and gets -1."""
        labels = number_by_size(self.links.rows, labels)
        if self.graph.space.metric == NETWORK and labels[~self._dust].max() == labels.max():
            labels[self._dust] = -1
        return labels

    @cached_property
    def scores(self) -> Array:
        """The silhouette of each count times the root of its modularity."""
        silhouette = self._of_cheaper([_silhouettes(tree) for tree in self._trees])
        # Where no link is cut, the widths of the gaps take the place of the leaks.
        kept, closed = self._gaps.widths[:-1], self._gaps.widths[1:]
        silhouette[1 : len(kept) + 1] = (kept - closed) / (kept + closed)
        modularity = self.parted - self.cut
        return (np.maximum(silhouette, 0) + BASE_SCORE) * np.sqrt(np.maximum(modularity, 0))

    @cached_property
    def cut(self) -> Array:
        """The share of the weight that runs between clusters."""
        return self._of_cheaper([tree.totals(tree.cut) for tree in self._trees])

    @cached_property
    def parted(self) -> Array:
        """What that share would be, were the links drawn at random."""
        return 1 - self._of_cheaper([tree.totals(tree.volume**2) for tree in self._trees])

    @cached_property
    def _gaps(self) -> Gaps:
        source, target, weight, volume, _ = self.links
        linked = self.links.keeping(weight > NO_LINK * np.minimum(volume[source], volume[target]))
        return Gaps(self.graph, scipy.sparse.csgraph.connected_components(linked.matrix())[1])

    def _of_cheaper(self, by_tree: list[Array]) -> Array:
        return np.choose(self._cheaper, by_tree)


def _costs(tree: MergeTree) -> Array:
    """Return the clusters' root mean square cost, discounted by the balance of their sizes."""
    counts = np.arange(1, tree.n_leaves + 1)
    squares = tree.totals(cluster_cost(tree.cut, tree.volume, tree.rows) ** 2)
    entropy = tree.totals(scipy.special.entr(tree.rows / tree.rows[-1]))
    balance = entropy / np.log(np.maximum(counts, 2))
    return np.sqrt(np.maximum(squares, 0) / counts) / np.exp(balance)


def _silhouettes(tree: MergeTree) -> Array:
    """Compare the normalised cut that would split each cluster with the one that sets it apart."""
    leak = tree.cut / np.maximum(tree.volume * (1 - tree.volume), TINY) + STRAY_ROWS / tree.rows
    inner, outer = np.sqrt(tree.split), np.sqrt(leak)
    silhouette = (inner - outer) / (inner + outer)
    weight = np.sqrt(tree.rows)
    return tree.totals(weight * silhouette) / tree.totals(weight)


def _settle(links: Affinity, labels: Array) -> Array:
    """Move each knot to the cluster that it has most weight with, unless one would vanish."""
    knots = np.arange(len(labels))
    member = sparse.csr_array((np.ones(len(labels)), (knots, labels)))
    votes = links.matrix() @ member + member * (NO_LINK * links.volume[:, None])
    moved = votes.argmax(axis=1)
    return moved if np.bincount(moved, minlength=labels.max() + 1).all() else labels
