"""Two trees over the knots, which offer a partition for every count."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ...._utils import Array
from ....kernel.threads import side_by_side
from ..affinity import Affinity
from ..merge_tree import MergeTree, cluster_cost
from ..walk import walk_places

COST_ROUNDING = 1e-7  # the root of what rounding leaves of a leak of zero


class Trees:
    """At each count, the cheaper of two trees. Arrays have an entry per count, from 1 to k.

    One tree follows the links, and so keeps thin shapes whole. The other is Ward's, on where a
    random walk from each knot ends, and so is not misled by single links between overlapping
    groups.
    """

    def __init__(self, links: Affinity) -> None:
        self.links = links
        self._trees = side_by_side(
            lambda: MergeTree(links), lambda: MergeTree(links, walk_places(links))
        )
        costs = np.array([_costs(tree) for tree in self._trees])
        self.costs = costs.min(axis=0)
        # The first tree wins a tie, so that rounding does not decide.
        self._cheaper = (costs <= self.costs + COST_ROUNDING).argmax(axis=0)

    def labels(self, count: int) -> Array:
        """Return a label per knot, from 0."""
        return self._trees[self._cheaper[count - 1]].labels(count)

    def measure(self, by_count: Callable[[MergeTree], Array]) -> Array:
        """Measure both trees at every count, and keep the figure of the cheaper one."""
        return np.choose(self._cheaper, [by_count(tree) for tree in self._trees])

    def kept_together(self) -> Array:
        """Return the chance that a link from a random row stays in its cluster."""
        return self.measure(lambda tree: tree.totals(tree.share * (1 - tree.cut / tree.volume)))

    def by_chance(self) -> Array:
        """Return the chance that two random rows share a cluster."""
        return self.measure(lambda tree: tree.totals(tree.share**2))

    def network_modularity(self) -> Array:
        """Return Newman's modularity, which counts a cluster by its links and not by its rows."""
        return self.measure(lambda tree: tree.totals(tree.volume - tree.cut - tree.volume**2))


def _costs(tree: MergeTree) -> Array:
    total = tree.totals(cluster_cost(tree.cut, tree.volume, tree.rows))
    entropy = tree.totals(scipy.special.entr(tree.share))
    return partition_cost(total, entropy, np.arange(1, tree.n_leaves + 1))


def partition_cost(total: Any, entropy: Any, count: Any) -> Any:
    """Return the mean cost of the clusters, discounted by the balance of their sizes.

    benchmarks/rules.py measures what the discount is worth.
    """
    balance = entropy / np.log(np.maximum(count, 2))
    return total / count / np.exp(balance)
