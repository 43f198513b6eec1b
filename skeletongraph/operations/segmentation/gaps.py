"""Parts of a skeleton that nothing joins. Only the widths of the gaps can group them."""

import numpy as np
import scipy

from ..._utils import Array, cached_property, warn
from ...building.knots.hartigan import best_of_starts
from ...core.components import by_size, component_labels, nearest_links
from ...core.skeleton import Skeleton
from ...search.groups import cell_sums
from .affinity import TINY, Affinity, counted_rows
from .labels import check_n_clusters, renumbered
from .linkage_matrix import Tree

SMALL_SHARE = 0.1  # of a typical cluster's rows; a smaller group may be mere outliers
FRAGMENT_ROWS = 30  # about one neighbourhood; a network's fragments would otherwise use up counts
NO_LINK = 1e-6  # of a knot's volume; a weaker edge only says that there is a gap


class Gaps:
    """Single linkage of `parts` by distance. One under `min_rows` never counts as a cluster.

    Attributes
    ----------
    parts : ndarray of shape (k,)
    widths : ndarray
        Of the gaps between the parts that count, the widest first.
    """

    def __init__(self, graph: Skeleton, parts: Array, min_rows: float) -> None:
        self._graph = graph
        self.parts = parts
        self._bridges = nearest_links(graph, parts)  # pairs of knots, the shortest first
        self._gaps: list[tuple[int, int]] = []  # the bridges between parts that count
        rows = np.bincount(parts, counted_rows(graph))
        groups = scipy.cluster.hierarchy.DisjointSet(range(len(rows)))
        is_large = rows >= min_rows
        for source, target in self._bridges:
            are_large = is_large[[groups[parts[source]], groups[parts[target]]]]
            groups.merge(parts[source], parts[target])
            is_large[groups[parts[source]]] = are_large.any()
            if are_large.all():
                self._gaps.insert(0, (source, target))
        points = graph.embedded_knots
        steps = [points[source] - points[target] for source, target in self._gaps]
        self.widths = np.array([np.linalg.norm(step) for step in steps])

    @property
    def n_parts(self) -> int:
        """The number of parts that count, and so the most clusters that the gaps can give."""
        return len(self.widths) + 1

    def labels(self, n_clusters: int) -> Array:
        """Group the parts, of which there must be enough."""
        if not self._graph.space.traits.has_categories or n_clusters == self.n_parts:
            return self._by_width(n_clusters)
        # Any two values of a category are equally far apart, so widths cannot rank such gaps.
        parts = self._by_width(self.n_parts)
        rows = np.maximum(counted_rows(self._graph), TINY)
        sizes = np.bincount(parts, rows)
        centres = cell_sums(self._graph.embedded_knots, parts, rows, len(sizes)) / sizes[:, None]
        return best_of_starts(centres, sizes, n_clusters, np.random.default_rng(0))[parts]

    def _by_width(self, n_clusters: int) -> Array:
        groups = Tree(self.parts.max() + 1)
        widest = set(self._gaps[: n_clusters - 1])
        for source, target in self._bridges:
            if (source, target) not in widest:
                groups.join(self.parts[source], self.parts[target], 0)
        return renumbered(groups.groups())[self.parts]


def real_links(links: Affinity) -> Affinity:
    """Drop the edges that are so weak that they only say that there is a gap."""
    least = np.minimum(links.volume[links.source], links.volume[links.target])
    return links.keeping(links.weight > NO_LINK * least)


def find_gaps(graph: Skeleton, links: Affinity) -> Gaps:
    """Return the gaps that no link crosses, between parts that are large enough to be clusters."""
    _, parts = scipy.sparse.csgraph.connected_components(real_links(links).matrix())
    min_rows = max(FRAGMENT_ROWS, _small(np.bincount(parts, links.rows)))
    return Gaps(graph, parts, min_rows)


def find_fragments(graph: Skeleton) -> Array:
    """Mark the knots of components too small to be clusters, however many such are pooled."""
    components = component_labels(graph)
    rows = np.bincount(components, counted_rows(graph))
    return rows[components] < min(FRAGMENT_ROWS, _small(rows))


def _small(rows: Array) -> float:
    """Return the size that is small beside the part in which a typical row lies."""
    return SMALL_SHARE * (rows @ rows) / (rows.sum() or 1)


class Components:
    """A graph's components, to be joined for any count. One under `min_rows` does not count."""

    def __init__(self, graph: Skeleton, min_rows: float) -> None:
        self._graph = graph
        self._min_rows = min_rows
        self._labels = component_labels(graph)

    @cached_property
    def _gaps(self) -> Gaps:
        return Gaps(self._graph, self._labels, self._min_rows)

    def join(self, n_clusters: int | None) -> Array | None:
        """If more components count than there are clusters, warn and join the nearest ones."""
        if n_clusters is None:
            return None
        n_clusters = check_n_clusters(self._graph, n_clusters)
        n_components = self._labels.max() + 1
        if n_components <= n_clusters or self._gaps.n_parts <= n_clusters:
            return None
        if n_clusters > 1:
            warn(
                f"The graph has {n_components} components, more than the {n_clusters} clusters "
                "asked for. The nearest components were joined."
            )
        return by_size(self._graph, self._gaps.labels(n_clusters))


def large_components(graph: Skeleton) -> Components:
    """Let no component count that is smaller than one of the paper's cells."""
    n_rows = counted_rows(graph).sum()
    return Components(graph, min_rows=min(np.sqrt(n_rows), SMALL_SHARE * n_rows))


def join_large_components(graph: Skeleton, n_clusters: int | None) -> Array | None:
    return large_components(graph).join(n_clusters)
