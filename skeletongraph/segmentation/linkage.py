"""Hierarchical clustering of the knots, the paper's segmentation."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Generic

import numpy as np
import scipy

from .._utils import Array, check_between, choose, frozen, plural
from ..core.components import by_size, nearest_links
from ..core.skeleton import SkeletonT
from .gaps import join_components
from .labels import check_n_clusters
from .trees import Tree, cut_tree

TIE = 1e-12  # relative to the largest weight


class Dendrogram(Generic[SkeletonT]):
    """A graph with a tree of merges over its knots, in SciPy's format."""

    def __init__(self, graph: SkeletonT, linkage: Array, method: str, weight: str) -> None:
        self.graph = graph
        self.linkage = frozen(linkage)
        self.method = method
        self.weight = weight

    def __repr__(self) -> str:
        knots = plural(self.graph.n_knots, "knot")
        return f"<Hierarchy: {self.method} linkage of {knots} on {self.weight}>"


def cut_dendrogram(tree: Dendrogram, n_clusters: int | None, threshold: float | None) -> Array:
    """Return a label per knot: for a count, for a similarity, or for the longest-lived cut."""
    graph = tree.graph
    if threshold is not None:
        if n_clusters is not None:
            raise ValueError("Give n_clusters or threshold, not both.")
        check_between("threshold", threshold, -np.inf)
        top = graph.edge_values(tree.weight).max(initial=0)
        n_clusters = graph.n_knots - int((_heights(tree) <= top - threshold + TIE * top).sum())
    elif n_clusters is None:
        n_clusters = int(lifetimes(tree).argmax()) + 1
    elif (joined := join_components(graph, check_n_clusters(graph, n_clusters), 0)) is not None:
        return joined
    return by_size(graph, cut_tree(tree.linkage[: graph.n_knots - n_clusters], graph.n_knots))


def lifetimes(tree: Dendrogram) -> Array:
    """Return the span of heights over which there are 1, 2, ... clusters, but never k."""
    top, heights = tree.graph.edge_values(tree.weight).max(initial=0), _heights(tree)
    spans = np.diff(heights, append=max(top, heights.max(initial=0)))[::-1]
    return np.append(spans, 0)


def _heights(tree: Dendrogram) -> Array:
    # Centroid and median merges can lie below earlier ones, which they still depend on.
    return np.maximum.accumulate(tree.linkage[:, 2])


def dendrogram(graph: SkeletonT, method: str, weight: str | None) -> Dendrogram[SkeletonT]:
    """Merge the knots by a linkage of the largest weight minus each edge's."""
    link, k = choose("linkage", method, LINKAGES), graph.n_knots
    weight = graph.main_weight(weight)
    weights = graph.edge_weights(weight)
    source, target = graph.edge_ends
    top = weights.max(initial=0)
    tree = Tree(k)
    if top > 0 and method != "single":
        condensed = np.ones(k * (k - 1) // 2)
        pair = source * (2 * k - source - 3) // 2 + target - 1  # position in the upper triangle
        condensed[pair] = 1 - weights / top
        leaves = list(range(k))
        for a, b, height in link(condensed):
            leaves.append(leaves[int(a)])
            if method in ("centroid", "median", "ward") or height < 1 - TIE:
                tree.join(leaves[int(a)], leaves[int(b)], height * top)
    # Kruskal's algorithm: all of single linkage, and the ties of the other methods.
    for edge in np.lexsort((graph.edge_columns["length"], -weights)).tolist():
        tree.join(source[edge], target[edge], top - weights[edge] * (method == "single"))
    for a, b in nearest_links(graph, tree.groups()):
        tree.join(a, b, top)
    return Dendrogram(graph, tree.linkage(), method, weight)


def _scipy(method: str, condensed: Array) -> Array:
    return scipy.cluster.hierarchy.linkage(condensed, method)[:, :3]


def _unsquared(method: str, condensed: Array) -> Array:
    return _scipy(method, np.sqrt(condensed)) ** (1, 1, 2)


def _minimax(condensed: Array) -> Iterable[tuple[int, int, float]]:
    """Merge the two groups whose union has the smallest radius about one of its own knots."""
    farthest = scipy.spatial.distance.squareform(condensed)  # from each knot to each group
    k = len(farthest)
    radius = farthest + np.diag(np.full(k, np.inf))
    group, node = np.arange(k), list(range(k))
    for step in range(k - 1):
        a, b = np.unravel_index(radius.argmin(), radius.shape)
        yield node[a], node[b], radius[a, b]
        if radius[a, b] >= 1 - TIE:
            return
        group[group == b], node[a] = a, k + step
        farthest[:, a] = np.maximum(farthest[:, a], farthest[:, b])
        inside = group == a
        union = np.maximum(farthest[inside], farthest[inside, a, None]).min(axis=0)
        np.minimum.at(union, group, np.maximum(farthest[np.arange(k), group], farthest[:, a]))
        union[np.bincount(group[~inside], minlength=k) == 0] = np.inf
        radius[a], radius[:, a], radius[b], radius[:, b] = union, union, np.inf, np.inf


LINKAGES: dict[str, Callable[[Array], Iterable[Any]]] = {
    "single": partial(_scipy, "single"),
    "average": partial(_scipy, "average"),
    "complete": partial(_scipy, "complete"),
    "mcquitty": partial(_scipy, "weighted"),
    "centroid": partial(_unsquared, "centroid"),
    "median": partial(_unsquared, "median"),
    "ward": partial(_unsquared, "ward"),
    "minimax": _minimax,
}
