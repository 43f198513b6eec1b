"""The best partition for each count, and the score of each count.

``docs/segmentation.md`` gives the rule and its reasons.
"""

from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from ..._utils import Array
from ...core.components import number_by_size
from ...core.skeleton import Skeleton
from ...search.groups import largest_per_row
from ...search.nearest import NearestKnots
from ..affinity import TINY, Affinity, affinity
from ..gaps import NO_LINK, Gaps, find_dust, gap_silhouettes, linked_parts
from ..merging import MergeTree, cluster_cost
from ..walk import walk_places

SILHOUETTE_FLOOR = 0.005  # in its denominator, so that a cluster nearly in pieces scores less
BASE_SCORE = 0.05  # added to the silhouette, so that modularity decides where there is none
MODULARITY_POWER = 0.7  # more would cut a large cluster to match a small one
COST_ROUNDING = 1e-7  # the root of what rounding leaves of a leak of zero
N_NEIGHBOURS, N_PROBES = 10, 500  # per knot, and knots: enough to tell a sheet from a cloud


class Cuts:
    """Three trees over the knots of one skeleton. Arrays have an entry per count, from 1 to k."""

    def __init__(
        self, graph: Skeleton, weight: str | None = "auto", ignored: Array | None = None
    ) -> None:
        self.graph, self._weight = graph, weight
        self._dust = find_dust(graph) if ignored is None else ignored
        self.links = affinity(graph, weight).ignoring(self._dust)
        places = None, walk_places(self.links), graph.embedded_knots
        self._trees = [MergeTree(self.links, each) for each in places]
        costs = np.array([_costs(tree) for tree in self._trees])
        self.costs = costs.min(axis=0)
        self._cheaper = (costs <= self.costs + COST_ROUNDING).argmax(axis=0)  # the first of a tie

    def without(self, knots: Array) -> "Cuts":
        """Return the cuts if the marked knots counted for nothing."""
        return Cuts(self.graph, self._weight, self._dust | knots)

    def best(self, n_clusters: int) -> Array:
        """Return a label per knot, from 0."""
        if n_clusters <= len(self.gaps.widths):
            return self.gaps.labels(n_clusters)
        offers = [tree.labels(n_clusters) for tree in self._trees]
        offers += [_settled(self._matrix, self.links, labels) for labels in offers]
        return min(offers, key=partial(_cost, self.links))

    def numbered(self, labels: Array) -> Array:
        """Number clusters from the largest down. A network's dust is near none, and gets -1."""
        labels = number_by_size(self.links.rows, labels)
        if not self.graph.space.traits.has_geometry and labels[~self._dust].max() == labels.max():
            labels[self._dust] = -1
        return labels

    @cached_property
    def scores(self) -> Array:
        """The silhouette of each count times a power of its modularity."""
        # Even a piece of one cloud is harder to split than to leave, the more so the thinner it is.
        chance = 2 ** (1 / dimension(self.graph.embedded_knots))
        silhouette = self._of_cheaper([_silhouettes(tree, chance) for tree in self._trees])
        if len(self.gaps.widths):  # where no link is cut, the gaps' widths can speak for a count
            apart = silhouette[1 : len(self.gaps.widths) + 1]
            apart[:] = np.maximum(apart, gap_silhouettes(self.graph, self.links, self.gaps))
        modularity = np.maximum(self.kept_together - self.by_chance, 0)
        modularity[(~self._dust).sum() :] = 0
        return (np.maximum(silhouette, 0) + BASE_SCORE) * modularity**MODULARITY_POWER

    @cached_property
    def kept_together(self) -> Array:
        """The chance that a link from a random row stays in its cluster."""
        kept = [tree.totals(tree.share * (1 - tree.cut / tree.volume)) for tree in self._trees]
        return self._of_cheaper(kept)

    @cached_property
    def by_chance(self) -> Array:
        """The chance that two random rows share a cluster."""
        return self._of_cheaper([tree.totals(tree.share**2) for tree in self._trees])

    @cached_property
    def gaps(self) -> Gaps:
        return linked_parts(self.graph, self.links)

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return self.links.matrix()

    def _of_cheaper(self, by_tree: list[Array]) -> Array:
        return np.choose(self._cheaper, by_tree)


def _costs(tree: MergeTree) -> Array:
    total = tree.totals(cluster_cost(tree.cut, tree.volume, tree.rows, tree.n_rows))
    entropy = tree.totals(scipy.special.entr(tree.share))
    return _discounted(total, entropy, np.arange(1, tree.n_leaves + 1))


def _discounted(total: Any, entropy: Any, count: Any) -> Any:
    """Return the mean cost of the clusters, discounted by the balance of their sizes."""
    return total / count / np.exp(entropy / np.log(np.maximum(count, 2)))


def _silhouettes(tree: MergeTree, chance: float) -> Array:
    """Compare the normalised cut that would split each cluster with the one that sets it apart."""
    leak = tree.cut / tree.volume / np.maximum(1 - tree.share, TINY)
    inner, outer = np.sqrt(tree.split), chance * np.sqrt(leak)
    silhouette = (inner - outer) / (inner + outer + SILHOUETTE_FLOOR)
    weight = np.sqrt(tree.rows)
    return tree.totals(weight * silhouette) / tree.totals(weight)


def dimension(knots: Array) -> float:
    """Return Levina and Bickel's (2004) estimate of the knots' dimension, and at least 1.

    That is 1 over the mean of ``log(r_m / r_j)``, where ``r_j`` is the distance to a knot's j-th
    nearest and ``j < m``.
    """
    m = min(N_NEIGHBOURS, len(knots) - 1)
    if m < 2:
        return 1
    tiles = NearestKnots(knots).distances(knots[:: 1 + len(knots) // N_PROBES])
    squared = np.vstack([np.sort(tile)[:, 1 : m + 1] for _, tile in tiles])
    log_r = np.log(np.maximum(squared, np.finfo(float).tiny)) / 2
    return float(1 / np.clip((log_r[:, -1:] - log_r[:, :-1]).mean(), TINY, 1))


def _cost(links: Affinity, labels: Array) -> float:
    """Return what `_costs` does, for any partition."""
    clusters = links.contracted(labels)
    each = cluster_cost(clusters.degree(), clusters.volume, clusters.rows, links.rows.sum())
    entropy = scipy.special.entr(clusters.rows / links.rows.sum()).sum()
    return _discounted(each.sum(), entropy, len(each))


def _settled(matrix: sparse.csr_array, links: Affinity, labels: Array) -> Array:
    """Move each knot to the cluster that it has most weight with, unless a cluster would vanish."""
    member = sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))
    votes = matrix @ member + member * (NO_LINK * links.volume[:, None])
    moved = largest_per_row(votes.tocsr())
    return moved if len(np.unique(moved)) > labels.max() else labels
