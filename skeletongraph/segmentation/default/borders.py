"""Where the borders run, once the count is known: as in a tree, or by k-means."""

from functools import cached_property

import numpy as np

from ..._utils import Array
from ...core.skeleton import Skeleton
from ...knots.hartigan import Hartigan
from ..affinity import affinity, cut_column
from ..gaps import Gaps
from ..merging import MergeTree
from ..walk import directions, smoothed
from .trees import Trees

CLEANER = 1.5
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
        self._plain_links = affinity(graph, cut_column(graph, weight))

    def divide(self, count: int) -> Array:
        """Return a label per knot, from 0."""
        if self._clouds is not None and count == self._clouds.max() + 1:
            return self._clouds
        if count <= self._gaps.n_parts:
            return self._gaps.labels(count)
        by_means = self._k_means(count)
        if self._graph.space.traits.has_categories:
            # Links follow the grid of the values there, so a clean cut proves nothing.
            return by_means
        by_tree = self._trees.labels(count)
        leak = self._plain_links.leak
        return by_tree if CLEANER * leak(by_tree) <= leak(by_means) else by_means

    def _k_means(self, count: int) -> Array:
        start = self._ward_tree.labels(count)
        return Hartigan(self._places, self._links.rows).refine(start, np.random.default_rng(0))

    @cached_property
    def _places(self) -> Array:
        knots = self._graph.embedded_knots - self._graph.embedded_knots[0]
        if self._graph.space.traits.has_categories:
            return knots
        return directions(smoothed(self._links, knots, SMOOTHING_STOP), self._links.rows)

    @cached_property
    def _ward_tree(self) -> MergeTree:
        return MergeTree(self._links, self._places)
