"""Parts of a skeleton that nothing joins. Only the widths of the gaps can group them."""

import numpy as np
import scipy

from .._utils import Array, warn
from ..core.components import by_size, component_labels, nearest_links
from ..core.skeleton import Skeleton
from .trees import Tree

SMALL_SHARE = 0.1  # of the rows in a typical row's part; a smaller part may be mere outliers
DUST_ROWS = 30  # about one neighbourhood


class Gaps:
    """Single linkage of `parts` by distance. A small part counts only if it has `min_rows`.

    Attributes
    ----------
    widths : ndarray
        Of the gaps between the parts that count, the widest first.
    """

    def __init__(self, graph: Skeleton, parts: Array, min_rows: float = np.inf) -> None:
        rows = np.bincount(parts, graph.node_columns["n_points"])
        self._parts, self._links = parts, nearest_links(graph, parts)
        groups = scipy.cluster.hierarchy.DisjointSet(range(len(rows)))
        counts, self._gaps = ~_are_small(rows, min_rows), []
        for a, b in self._links:
            both = counts[[groups[parts[a]], groups[parts[b]]]]
            groups.merge(parts[a], parts[b])
            counts[groups[parts[a]]] = both.any()
            if both.all():
                self._gaps.insert(0, (a, b))
        points = graph.embedded_knots
        self.widths = np.array([np.linalg.norm(points[a] - points[b]) for a, b in self._gaps])

    def labels(self, n_clusters: int) -> Array:
        """Close all but the widest gaps, of which there must be enough."""
        groups, kept = Tree(self._parts.max() + 1), set(self._gaps[: n_clusters - 1])
        for a, b in self._links:
            if (a, b) not in kept:
                groups.join(self._parts[a], self._parts[b], 0)
        return np.unique(groups.groups(), return_inverse=True)[1][self._parts]


def find_dust(graph: Skeleton) -> Array:
    """Mark the knots of components too small to be clusters, however many such are pooled."""
    components = component_labels(graph)
    return _are_small(np.bincount(components, graph.node_columns["n_points"]), DUST_ROWS)[components]


def _are_small(rows: Array, min_rows: float) -> Array:
    return rows < min(min_rows, SMALL_SHARE * (rows @ rows) / (rows.sum() or 1))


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
