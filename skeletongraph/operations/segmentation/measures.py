"""The default cut's measures, for any partition."""

from typing import NamedTuple

import numpy as np
import scipy

from ..._utils import Array
from ...core.skeleton import Skeleton
from .affinity import affinity
from .default.silhouettes import chance_ratio, combined_score, gap_silhouettes, silhouettes
from .default.trees import partition_cost
from .gaps import find_fragments, find_gaps
from .labels import agreement
from .merge_tree import MergeTree, cluster_cost, leaf_splits


class Measures(NamedTuple):
    cost: float
    silhouette: float
    modularity: float
    leak: float

    def score(self) -> float:
        """Combine them as the default does to choose a count. Higher is better."""
        return float(np.nan_to_num(combined_score(self.silhouette, self.modularity)))


class Judge:
    """Measures partitions of one graph. Labels are numbered from 0, with -1 for noise.

    Noise is no cluster: a link to it leaks, and its rows add nothing to the modularity. So a
    method gains nothing by calling hard rows noise.
    """

    def __init__(self, graph: Skeleton, weight: str | None) -> None:
        self._graph = graph
        self._fragments = find_fragments(graph)
        self.links = affinity(graph, weight).ignoring(self._fragments)
        self._gaps = find_gaps(graph, self.links)
        self._chance = chance_ratio(graph)

    def measures(self, labels: Array) -> Measures:
        # Fragments weigh nothing, so a cluster of nothing else cannot be measured.
        real = np.unique(labels[~self._fragments & (labels >= 0)])
        if not len(real):
            return Measures(np.nan, np.nan, 0, np.nan)
        groups = self.links.contracted(labels + 1)
        cut = groups.degree()[real + 1]
        volume = groups.volume[real + 1]
        rows = groups.rows[real + 1]
        share = rows / self.links.rows.sum()
        leak = cut / volume

        total_cost = cluster_cost(cut, volume, rows).sum()
        each = silhouettes(self._splits(labels)[real], leak, share, self._chance)
        silhouette = max(np.average(each, weights=np.sqrt(rows)), self._by_gaps(labels, len(real)))
        if np.isclose(share[0], 1):  # one cluster of all rows has nothing to be set apart from
            silhouette = 0
        return Measures(
            cost=float(partition_cost(total_cost, scipy.special.entr(share).sum(), len(real))),
            silhouette=float(silhouette),
            modularity=float(share @ (1 - leak) - share @ share),
            leak=float(cut.sum() / volume.sum()),
        )

    def _by_gaps(self, labels: Array, count: int) -> float:
        """Return the silhouette by the gaps' widths if the widest part the clusters, or else -1."""
        if not 1 < count <= self._gaps.n_parts:
            return -1
        if not np.isclose(agreement(labels, self._gaps.labels(count), self.links.rows), 1):
            return -1
        return gap_silhouettes(self._graph, self.links, self._gaps)[count - 2]

    def _splits(self, labels: Array) -> Array:
        """Return the normalised cut that would split each cluster, and 0 for one in pieces."""
        tree = MergeTree(self.links.within(labels))
        split = tree.split.copy()
        split[: tree.n_leaves] = leaf_splits(self.links)
        counted = ~self._fragments & (labels >= 0)
        clusters, roots = np.unique([labels[counted], tree.nodes(1)[counted]], axis=1)
        splits = np.zeros(labels.max() + 1)
        splits[clusters] = split[roots]
        return np.where(np.bincount(clusters, minlength=len(splits)) == 1, splits, 0)
