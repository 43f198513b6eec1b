"""The counts that fit, and their partitions, nested."""

from dataclasses import dataclass

import numpy as np

from ..._utils import Array, cached_property, pair_codes
from ...core.editing import with_node_data, without_node_columns
from ...core.meanings import Meaning, Role
from ...core.skeleton import SkeletonT
from ...search.groups import contingency, largest_per_row
from .affinity import Affinity
from .labels import renumbered
from .merge_tree import coarsen
from .sizes import Partitioner

MAX_LEVELS = 5
LEVEL_COLUMNS = tuple(f"level_{number}" for number in range(1, MAX_LEVELS + 1))
# A count loses all its score within the first factor of a level's, and some within the second. The
# power keeps that loss small but for near counts.
LEVEL_RATIOS = (1.25, 4)
LOSS_POWER = 0.2
GOOD_SHARE = 0.75  # of the best score, for a count to be named beside the chosen one
# Of the best score, for a level. Without it, there are always five, however poor.
LEVEL_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Counts:
    """How well each number of clusters fits."""

    scores: Array  # of each count from 1, relative to the best
    n_parts: int = 1  # that gaps set apart, which is a peak of its own

    @property
    def best(self) -> int:
        return int(self.scores.argmax()) + 1

    @cached_property
    def of_levels(self) -> list[int]:
        """The best count, and then the next best after a discount for being near one before."""
        counts: list[int] = []
        scores = self.scores.copy()
        every = np.arange(1, len(scores) + 1)
        while len(counts) < MAX_LEVELS and scores.max() >= LEVEL_SHARE:
            count = int(scores.argmax()) + 1
            counts.append(count)
            distance = np.interp(np.abs(np.log(every / count)), np.log(LEVEL_RATIOS), (0, 1))
            scores *= distance**LOSS_POWER
        return counts

    def others(self) -> tuple[int, ...]:
        """List the other levels' counts that are peaks and score well."""
        is_good = self._is_peak & (self.scores >= GOOD_SHARE)
        return tuple(sorted(count for count in self.of_levels[1:] if is_good[count - 1]))

    @cached_property
    def _is_peak(self) -> Array:
        padded = np.pad(self.scores[1:], (2, 1))
        is_peak = self.scores >= np.maximum(padded[:-2], padded[2:])
        if self.n_parts <= len(is_peak):
            is_peak[self.n_parts - 1] = True
        return is_peak


def nested_levels(links: Affinity, partition: Partitioner, counts: Counts) -> list[Array]:
    """Return labels from coarse to fine. Each level gives way to the next nearer the best."""
    finer = sorted(count for count in counts.of_levels if count > counts.best)
    coarser = sorted((count for count in counts.of_levels if count < counts.best), reverse=True)
    levels = [partition(counts.best)]
    for count in finer:
        levels.append(_divide(links, levels[-1], partition(count)))
    for count in coarser:
        levels.insert(0, _gather(links, levels[0], partition(count)))
    by_count = {labels.max(): labels for labels in levels}
    return list(by_count.values())


def _divide(links: Affinity, coarse: Array, fine: Array) -> Array:
    """Lay the finer partition over the coarser one, and merge the slivers that this leaves."""
    count = fine.max() + 1
    pieces = renumbered(pair_codes(coarse, fine, count))
    return coarsen(links.within(coarse), pieces, count)


def _gather(links: Affinity, fine: Array, coarse: Array) -> Array:
    """Give each finer cluster, whole, to the coarser cluster that has most of its rows."""
    overlap = contingency(fine, coarse, links.rows)
    return renumbered(largest_per_row(overlap))[fine]


def with_level_columns(graph: SkeletonT, levels: list[Array]) -> SkeletonT:
    """Set the node columns ``level_1`` and so on, in place of any earlier levels."""
    graph = without_node_columns(graph, graph.meanings.with_role(Role.LEVEL))
    columns = dict(zip(LEVEL_COLUMNS, levels, strict=False))
    return with_node_data(graph, columns, dict.fromkeys(columns, Meaning(Role.LEVEL)))
