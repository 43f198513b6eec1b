"""The data of a segmentation and its accessors, of which operations are functions."""

from typing import Any, Generic

import numpy as np
import pandas as pd

from ..._types import Integers
from ..._utils import Array, cached_property, frozen, plural
from ...core.cluster_columns import cluster_names
from ...core.skeleton import SkeletonT
from .names import with_clusters

MAX_SHOWN = 10  # clusters in a repr
MAX_NAME = 40  # characters of a name there


class Clusters(Generic[SkeletonT]):
    """A graph with a label per knot, and what follows from those labels alone."""

    def __init__(
        self, graph: SkeletonT, knot_labels: Array, other_counts: tuple[int, ...] = ()
    ) -> None:
        self._other_counts = other_counts
        self._graph = with_clusters(graph, knot_labels)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._graph, self.knot_labels, self._other_counts)

    def __repr__(self) -> str:
        sizes = np.bincount(self.knot_labels + 1, self._graph.node_columns["n_points"])
        names = cluster_names(self._graph)
        has_holes = self.knot_labels.max() >= self.n_clusters
        entries = []
        for cluster in self.cluster_ids[:MAX_SHOWN].tolist():
            called = [str(cluster)] if has_holes else []
            if cluster in names:
                called.append(repr(names[cluster][:MAX_NAME]))
            size = f"{sizes[cluster + 1]:.0f}"
            entries.append(f"{' '.join(called)}: {size}" if called else size)
        if self.n_clusters > MAX_SHOWN:
            entries.append("...")
        noise = f", and {sizes[0]:.0f} of noise" if sizes[0] else ""
        clusters = plural(self.n_clusters, "cluster")
        return f"<Segmentation: {clusters} with [{', '.join(entries)}] rows{noise}>"

    @property
    def graph(self) -> SkeletonT:
        """The graph, with node column ``cluster`` and edge column ``is_cut``."""
        return self._graph

    @property
    def knot_labels(self) -> Integers:
        """Cluster of each knot, shape (k,), in the order of ``graph.nodes``."""
        return self._graph.node_columns["cluster"]

    @property
    def n_clusters(self) -> int:
        """Number of clusters, S, not counting noise."""
        return len(self.cluster_ids)

    @property
    def cluster_ids(self) -> Integers:
        """Ids of the clusters, shape (S,), ascending. They are 0 to S - 1 until an edit."""
        return np.unique(self.knot_labels[self.knot_labels >= 0])

    @property
    def other_counts(self) -> tuple[int, ...]:
        """Other numbers of clusters that fit well, as where clusters nest.

        Empty unless the default method chose the count. `SkeletonGraph.candidates` has the scores.
        """
        return self._other_counts

    @property
    def labels(self) -> Integers:
        """Cluster of each training row, shape (n,)."""
        return self._labels

    @cached_property
    def _labels(self) -> Any:
        labels = self._graph.by_site(self.knot_labels, self._graph.assignments)
        return frozen(labels) if isinstance(labels, np.ndarray) else labels


def cluster_sizes(segmentation: Clusters) -> pd.Series:
    """Return the rows of each cluster, without the noise."""
    rows = pd.Series(segmentation.graph.node_columns["n_points"])
    return rows.groupby(segmentation.knot_labels).sum().loc[0:]
