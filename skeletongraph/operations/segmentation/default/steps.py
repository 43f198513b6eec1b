"""The default cut, step by step. ``docs/segmentation.md`` explains the same steps with pictures."""

from dataclasses import dataclass
from functools import partial

from ...._utils import Array, check_count
from ....core.components import number_by_size
from ....core.skeleton import Skeleton
from ..affinity import Affinity, affinity
from ..gaps import find_fragments, find_gaps
from ..nesting import Counts, nested_levels
from ..sizes import Partitioner
from .borders import Borders
from .counts import rank_counts
from .one_cloud import find_clouds
from .splinters import without_splinters
from .trees import Trees


@dataclass(frozen=True)
class DefaultCut:
    """The default's answer for every count, and its choice among the counts.

    Its partitions are numbered from 0, in no order, and have no noise.
    """

    links: Affinity
    trees: Trees
    counts: Counts
    borders: Borders
    without_splinters: Partitioner  # for a count that the user gave
    sizes: Array  # (k,) the rows of each cell
    noise: Array  # (k,) the knots that belong to no cluster

    @property
    def partition(self) -> Partitioner:
        """For counts that the scores chose, which vouch for small clusters."""
        return self.borders.divide

    def labels(self, count: int | None = None) -> Array:
        """Return a label per knot, for a count that the user gave, or else for the chosen one."""
        if count is None:
            return self.numbered(self.partition(self.counts.best))
        return self.numbered(self.without_splinters(count))

    def levels(self) -> list[Array]:
        """Return nested labels, from coarse to fine."""
        levels = nested_levels(self.links, self.partition, self.counts)
        return [self.numbered(labels) for labels in levels]

    def numbered(self, labels: Array) -> Array:
        """Number clusters from the largest down, and mark the noise."""
        labels = number_by_size(self.sizes, labels)
        # Noise stays in a cluster only where so many were asked for that it has one to itself.
        if labels[~self.noise].max() == labels.max():
            labels[self.noise] = -1
        return labels


def default_cut(
    graph: Skeleton, weight: str | None = None, max_clusters: int | None = None
) -> DefaultCut:
    if max_clusters is not None:
        check_count("max_clusters", max_clusters)

    # 1. Weigh the links between the knots. Fragments count for nothing.
    fragments = find_fragments(graph)
    links = affinity(graph, weight).ignoring(fragments)

    # 2. Find the gaps that no link crosses.
    gaps = find_gaps(graph, links)

    # 3. Grow the trees, which offer a partition for every count.
    trees = Trees(links)

    # 4. Choose the count, unless the rows are one cloud, or repeat a few profiles.
    clouds = find_clouds(graph, trees, gaps)
    counts = rank_counts(graph, trees, gaps, clouds, fragments, max_clusters)

    # 5. Draw the borders: as the trees do where their cut is clean, and otherwise by k-means.
    borders = Borders(graph, weight, gaps, trees, clouds)

    # 6. Let no splinter take the place of a cluster.
    mended = partial(without_splinters, graph, links, borders.divide)

    # A fragment joins the nearest cluster, but one of a network is near none.
    noise = fragments & (not graph.space.traits.has_geometry)
    sizes = graph.node_columns["n_points"]
    return DefaultCut(links, trees, counts, borders, mended, sizes, noise)
