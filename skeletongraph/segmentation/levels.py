"""The counts that fit, and their partitions, nested."""

from functools import cached_property

import numpy as np
from scipy import sparse

from .._utils import Array, check_count
from ..core.skeleton import Skeleton
from .cuts import Cuts
from .merging import coarsen
from .one_cloud import is_one_cloud

MAX_LEVELS = 5
# A count loses all its score within the first factor of a level's, and some within the second.
LEVEL_RATIOS = (1.25, 4)
LOSS_POWER = 0.2  # keeps that loss small but for near counts
LEVEL_SHARE, GOOD_SHARE = 0.2, 0.75  # of the best score: for a level, and to be named beside it


class Levels:
    """The choice among the counts of one skeleton."""

    def __init__(
        self, graph: Skeleton, *, weight: str = "auto", max_clusters: int | None = None
    ) -> None:
        most = None if max_clusters is None else check_count("max_clusters", max_clusters)
        self.cuts = Cuts(graph, weight)
        scores = self.cuts.scores[:most]
        self._is_divided = scores[1:].any() and not is_one_cloud(self.cuts)
        self.scores = scores / (scores[1:].max(initial=0) or 1)
        self.scores[0] = not self._is_divided
        if not self._is_divided:
            self.scores[1:] *= GOOD_SHARE**2  # the best division is then a level, but no good one

    @cached_property
    def counts(self) -> list[int]:
        """The best count, and then the next best after a discount for being near one before."""
        counts: list[int] = []
        scores, every = self.scores.copy(), np.arange(1, len(self.scores) + 1)
        while len(counts) < MAX_LEVELS and scores.max() >= LEVEL_SHARE:
            counts.append(count := int(scores.argmax()) + 1)
            distance = np.interp(np.abs(np.log(every / count)), np.log(LEVEL_RATIOS), (0, 1))
            scores *= distance**LOSS_POWER
        return counts

    def chosen(self) -> Array:
        return self.cuts.numbered(self.cuts.best(self.counts[0]))

    def other_counts(self) -> tuple[int, ...]:
        """List the other levels' counts that score well and beat their neighbours."""
        padded = np.pad(self.scores, 1)
        bar = np.maximum(np.maximum(padded[:-2], padded[2:]), GOOD_SHARE)
        return tuple(sorted(n for n in self.counts[1:] if self.scores[n - 1] >= bar[n - 1]))

    def nested(self) -> list[Array]:
        """Return labels from coarse to fine. Each level gives way to the next nearer the chosen."""
        levels = [self.cuts.best(self.counts[0])]
        for count in sorted(n for n in self.counts if n > self.counts[0]):
            levels.append(self._divide(levels[-1], count))
        for count in sorted((n for n in self.counts if n < self.counts[0]), reverse=True):
            levels.insert(0, self._gather(levels[0], count))
        distinct = {labels.max(): labels for labels in levels}
        return [self.cuts.numbered(labels) for labels in distinct.values()]

    def _divide(self, coarse: Array, count: int) -> Array:
        """Lay the best partition over the coarser one, and merge the slivers that this leaves."""
        links = self.cuts.links
        pieces = np.unique(coarse * count + self.cuts.best(count), return_inverse=True)[1]
        return coarsen(links.keeping(coarse[links.source] == coarse[links.target]), pieces, count)

    def _gather(self, fine: Array, count: int) -> Array:
        """Give each finer cluster, whole, to the cluster that has most of its rows."""
        overlap = sparse.csr_array((self.cuts.links.rows, (fine, self.cuts.best(count))))
        return np.unique(overlap.argmax(axis=1), return_inverse=True)[1][fine]
