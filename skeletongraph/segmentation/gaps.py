"""Parts of a skeleton that nothing joins. Only the widths of the gaps can group them."""

import numpy as np
import scipy

from .._utils import Array, warn
from ..core.components import by_size, component_labels, nearest_links
from ..core.skeleton import Skeleton
from ..knots.hartigan import best_of_starts
from ..search.groups import cell_sums
from .affinity import TINY, Affinity
from .trees import Tree

SMALL_SHARE = 0.1  # of the rows in a typical row's part; a smaller part may be mere outliers
DUST_ROWS = 30  # about one neighbourhood
NO_LINK = 1e-6  # of a knot's volume: a weaker edge only says that there is a gap


class Gaps:
    """Single linkage of `parts` by distance. One under `min_rows` never counts as a cluster.

    Attributes
    ----------
    parts : ndarray of shape (k,)
    widths : ndarray
        Of the gaps between the parts that count, the widest first.
    """

    def __init__(self, graph: Skeleton, parts: Array, min_rows: float) -> None:
        rows = np.bincount(parts, graph.node_columns["n_points"])
        self._graph, self.parts, self._links = graph, parts, nearest_links(graph, parts)
        groups = scipy.cluster.hierarchy.DisjointSet(range(len(rows)))
        counts = rows >= min_rows
        self._gaps: list[tuple[int, int]] = []
        for a, b in self._links:
            both = counts[[groups[parts[a]], groups[parts[b]]]]
            groups.merge(parts[a], parts[b])
            counts[groups[parts[a]]] = both.any()
            if both.all():
                self._gaps.insert(0, (a, b))
        points = graph.embedded_knots
        self.widths = np.array([np.linalg.norm(points[a] - points[b]) for a, b in self._gaps])

    def labels(self, n_clusters: int) -> Array:
        """Group the parts, of which there must be enough."""
        if not self._graph.space.traits.has_categories or n_clusters > len(self.widths):
            return self._by_width(n_clusters)
        # Any two values of a category are equally far apart, so widths cannot rank such gaps.
        parts = self._by_width(len(self.widths) + 1)
        rows = np.maximum(self._graph.node_columns["n_points"], TINY)
        sizes = np.bincount(parts, rows)
        centres = cell_sums(self._graph.embedded_knots, parts, rows, len(sizes)) / sizes[:, None]
        return best_of_starts(centres, sizes, n_clusters, np.random.default_rng(0))[parts]

    def _by_width(self, n_clusters: int) -> Array:
        groups, kept = Tree(self.parts.max() + 1), set(self._gaps[: n_clusters - 1])
        for a, b in self._links:
            if (a, b) not in kept:
                groups.join(self.parts[a], self.parts[b], 0)
        return np.unique(groups.groups(), return_inverse=True)[1][self.parts]


def gap_silhouettes(graph: Skeleton, links: Affinity, gaps: Gaps) -> Array:
    """Compare, for 2, 3, ... parts, the narrowest gap between them with the widest inside one."""
    source, target = _linked(links)[:2]
    lengths = np.linalg.norm(graph.embedded_knots[source] - graph.embedded_knots[target], axis=1)
    steps = Affinity(source, target, lengths, *links[3:]).matrix()
    widest_step = scipy.sparse.csgraph.minimum_spanning_tree(steps).max()
    inside = np.maximum(np.append(gaps.widths, 0)[1:], widest_step)
    return (gaps.widths - inside) / (gaps.widths + inside)


def _linked(links: Affinity) -> Affinity:
    least = np.minimum(links.volume[links.source], links.volume[links.target])
    return links.keeping(links.weight > NO_LINK * least)


def linked_parts(graph: Skeleton, links: Affinity) -> Gaps:
    """Return the gaps that no link crosses, between parts that are neither dust nor small."""
    parts = scipy.sparse.csgraph.connected_components(_linked(links).matrix())[1]
    return Gaps(graph, parts, max(DUST_ROWS, _small(np.bincount(parts, links.rows))))


def find_dust(graph: Skeleton) -> Array:
    """Mark the knots of components too small to be clusters, however many such are pooled."""
    components = component_labels(graph)
    rows = np.bincount(components, graph.node_columns["n_points"])
    return rows[components] < min(DUST_ROWS, _small(rows))


def _small(rows: Array) -> float:
    return SMALL_SHARE * (rows @ rows) / (rows.sum() or 1)


def join_components(graph: Skeleton, n_clusters: int, min_rows: float) -> Array | None:
    """If more components count than there are clusters, warn and join the nearest ones."""
    components = component_labels(graph)
    if components.max() < n_clusters:
        return None
    gaps = Gaps(graph, components, min_rows)
    if len(gaps.widths) < n_clusters:
        return None
    if n_clusters > 1:
        warn(
            f"The graph has {components.max() + 1} components, more than the {n_clusters} clusters "
            "asked for. The nearest components were joined."
        )
    return by_size(graph, gaps.labels(n_clusters))
