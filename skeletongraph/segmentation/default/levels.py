"""The counts that fit, and their partitions, nested."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..._utils import Array, check_count
from ...core.editing import with_node_data, without_node_columns
from ...core.meanings import Meaning, Role
from ...core.skeleton import Skeleton, SkeletonT
from ...search.groups import largest_per_row
from ..merging import coarsen
from .cuts import Cuts
from .one_cloud import find_clouds

MAX_LEVELS = 5
LEVEL_COLUMNS = tuple(f"level_{number}" for number in range(1, MAX_LEVELS + 1))
# A count loses all its score within the first factor of a level's, and some within the second.
LEVEL_RATIOS = (1.25, 4)
LOSS_POWER = 0.2  # keeps that loss small but for near counts
SLOPE_SHARE = 0.8  # of its score that a count keeps, if a neighbour scores higher
LEVEL_SHARE, GOOD_SHARE = 0.2, 0.75  # of the best score: for a level, and to be named beside it


def with_level_columns(graph: SkeletonT, levels: list[Array]) -> SkeletonT:
    """Set the node columns ``level_1`` and so on, in place of any earlier levels."""
    graph = without_node_columns(graph, graph.meanings.with_role(Role.LEVEL))
    columns = dict(zip(LEVEL_COLUMNS, levels, strict=False))
    return with_node_data(graph, columns, dict.fromkeys(columns, Meaning(Role.LEVEL)))


class Levels:
    """The choice among the counts of one skeleton."""

    def __init__(
        self, graph: Skeleton, *, weight: str | None = "auto", max_clusters: int | None = None
    ) -> None:
        self._most = None if max_clusters is None else check_count("max_clusters", max_clusters)
        self.cuts = Cuts(graph, weight)
        self._clouds = find_clouds(self.cuts)

    def best(self, count: int) -> Array:
        """Return a label per knot, numbered from the largest cluster down."""
        return self.cuts.numbered(self._best(count))

    @cached_property
    def scores(self) -> Array:
        """The score of each count from 1, relative to the chosen one."""
        scores = self.cuts.scores[: self._most]
        count = 1 if self._clouds is None else min(self._clouds.max() + 1, len(scores))
        if self._clouds is None and scores[1:].any():
            return scores / scores.max()
        # The best division of a cloud is still a level, but no good one.
        scores = scores / (scores.max() or 1) * (1 - GOOD_SHARE)
        scores[count - 1] = 1
        return scores

    @cached_property
    def counts(self) -> list[int]:
        """The best count, and then the next best after a discount for being near one before."""
        counts: list[int] = []
        scores = self.scores * np.where(self._is_peak, 1, SLOPE_SHARE)
        every = np.arange(1, len(scores) + 1)
        while len(counts) < MAX_LEVELS and scores.max() >= LEVEL_SHARE:
            counts.append(count := int(scores.argmax()) + 1)
            distance = np.interp(np.abs(np.log(every / count)), np.log(LEVEL_RATIOS), (0, 1))
            scores *= distance**LOSS_POWER
        return counts

    def chosen(self) -> Array:
        return self.best(self.counts[0])

    def other_counts(self) -> tuple[int, ...]:
        """List the other levels' counts that are peaks and score well."""
        is_good = self._is_peak & (self.scores >= GOOD_SHARE)
        return tuple(sorted(count for count in self.counts[1:] if is_good[count - 1]))

    def nested(self) -> list[Array]:
        """Return labels from coarse to fine. Each level gives way to the next nearer the chosen."""
        levels = [self._best(self.counts[0])]
        for count in sorted(n for n in self.counts if n > self.counts[0]):
            levels.append(self._divide(levels[-1], count))
        for count in sorted((n for n in self.counts if n < self.counts[0]), reverse=True):
            levels.insert(0, self._gather(levels[0], count))
        distinct = {labels.max(): labels for labels in levels}
        return [self.cuts.numbered(labels) for labels in distinct.values()]

    @cached_property
    def _is_peak(self) -> Array:
        """Peaks of the score make the best levels, and so does the count where the gaps run out."""
        padded = np.pad(self.scores[1:], (2, 1))
        is_peak = self.scores >= np.maximum(padded[:-2], padded[2:])
        is_peak[len(self.cuts.gaps.widths) :][:1] = True
        return is_peak

    def _best(self, count: int) -> Array:
        if self._clouds is not None and count == self._clouds.max() + 1:
            return self._clouds
        return self.cuts.best(count)

    def _divide(self, coarse: Array, count: int) -> Array:
        """Lay the best partition over the coarser one, and merge the slivers that this leaves."""
        links = self.cuts.links
        pieces = np.unique(coarse * count + self._best(count), return_inverse=True)[1]
        return coarsen(links.keeping(coarse[links.source] == coarse[links.target]), pieces, count)

    def _gather(self, fine: Array, count: int) -> Array:
        """Give each finer cluster, whole, to the cluster that has most of its rows."""
        overlap = sparse.csr_array((self.cuts.links.rows, (fine, self._best(count))))
        return np.unique(largest_per_row(overlap), return_inverse=True)[1][fine]
