"""Where the borders run, once the count is known: as in a tree, or by k-means."""

import numpy as np

from ...._utils import Array, cached_property
from ....building.knots.hartigan import Hartigan, best_of_starts
from ....core.skeleton import Skeleton
from ....search.span import find_span
from ..affinity import Affinity, affinity, cut_column
from ..gaps import Gaps
from ..merge_tree import MergeTree
from ..walk import directions, smoothed
from .trees import Trees

# The trees' cut stands if k-means leaks this many times more. At 2, some of the paper's mixtures
# go to k-means. benchmarks/rules.py measures each of the two alone, and the smoothing.
CLEANER = 1.5
# Per step of the walk that smooths the knots. A longer walk blurs the topics of texts, and a
# shorter one lets large topics swallow small ones.
SMOOTHING_STOP = 0.03


class Borders:
    """Divides the knots into any number of clusters."""

    def __init__(
        self, graph: Skeleton, weight: str | None, gaps: Gaps, trees: Trees, clouds: Array | None
    ) -> None:
        self._graph = graph
        self._gaps = gaps
        self._trees = trees
        self._clouds = clouds
        self._links = trees.links
        self._weight = weight
        self.drawn_by = ""  # what drew the borders of the last division

    def divide(self, count: int) -> Array:
        """Return a label per knot, from 0."""
        labels, self.drawn_by = self._divide(count)
        return labels

    def _divide(self, count: int) -> tuple[Array, str]:
        if self._clouds is not None and count == self._clouds.max() + 1:
            return self._clouds, "the rows' modes"
        if count <= self._gaps.n_parts:
            return self._gaps.labels(count), "gaps"
        rng = np.random.default_rng(0)
        if self._graph.space.traits.has_categories:
            # Links follow the grid of the values, so a clean cut proves nothing there.
            knots = self._graph.embedded_knots
            start = best_of_starts(knots, self._links.rows, count, rng)
            return Hartigan(knots, self._links.rows).refine(start, rng), "k-means"
        by_means = Hartigan(self._places, self._links.rows).refine(self._start.labels(count), rng)
        by_tree = self._trees.labels(count)
        leak = self._plain_links.leak
        if CLEANER * leak(by_tree) <= leak(by_means):
            return by_tree, "a tree"
        return by_means, "k-means"

    @cached_property
    def _plain_links(self) -> Affinity:
        return affinity(self._graph, cut_column(self._graph, self._weight))

    @cached_property
    def _places(self) -> Array:
        """The knots, pulled together along their links, as directions from their mean."""
        knots = self._graph.embedded_knots
        span = find_span(knots)  # which has the same distances in far fewer columns
        knots = knots - knots[0] if span is None else span.project(knots)
        return directions(smoothed(self._links, knots, SMOOTHING_STOP), self._links.rows)

    @cached_property
    def _start(self) -> MergeTree:
        """Ward's tree starts k-means. Random starts lose small topics beside large ones."""
        return MergeTree(self._links, self._places)
