"""How a batch is spread over the clusters, and what else that alone would change."""

from dataclasses import dataclass

import numpy as np

from ..._utils import Array
from ...core.skeleton import Skeleton

# A change is reported if it moves this share of the rows. A column of amounts with half of them
# zero moves by 0.25 when its unit changes.
LARGE_SHARE = 0.2
CHANCE = 1e-4  # that an ordinary batch fails any one test, however few its rows


def is_large(moved: float, n_bins: int, n_rows: float, n_training_rows: float) -> bool:
    """Judge the share of the rows that changed bins, by the bound of Bretagnolle and Huber."""
    by_chance = np.sqrt(np.log(2.0**n_bins / CHANCE) / 2 * (1 / n_rows + 1 / n_training_rows))
    return bool(moved > max(LARGE_SHARE, by_chance))


def share_moved(before: Array, now: Array) -> float:
    """Return the least share of the rows that must change bins: the total variation distance."""
    return float(np.abs(now - before).sum() / 2)


@dataclass(frozen=True)
class Mix:
    """The training rows' shares by knot, as they were and with the clusters in a batch's mix."""

    graph: Skeleton
    before: Array  # (k,) they add up to under 1 if knots were dropped
    now: Array  # (k,)

    @classmethod
    def of(cls, graph: Skeleton, labels: Array, counts: Array) -> "Mix":
        """Take the mix from a count of rows per knot, or from the training rows if it is empty."""
        before = graph.node_columns["mass"]
        in_training = np.bincount(labels + 1, before)[labels + 1]
        in_batch = np.bincount(labels + 1, counts)[labels + 1]
        now = before * in_batch / np.where(in_training > 0, in_training, 1)
        now = now if now.any() else before
        return cls(graph, before, now / (now.sum() or 1))

    def shift(self, values: Array, shares: Array) -> Array:
        """Return what the lowest `shares` of the training rows would come to in the new mix.

        Rows are ranked by their sites' `values`. As the rows of a cell differ, the truth lies
        between this and no change at all.
        """
        position = self.graph.site_search()[1]
        order = np.argsort(values, kind="stable")
        n_sites = np.bincount(position + 1)[position + 1]  # that share a knot, or were dropped
        before = np.append(self.before, max(1 - self.before.sum(), 0))[position] / n_sites
        now = np.append(self.now, 0)[position] / n_sites
        below_before, below_now = (np.append(0, each[order].cumsum()) for each in (before, now))
        return np.interp(shares, below_before, below_now)
