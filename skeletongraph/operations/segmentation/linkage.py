"""Hierarchical clustering of the knots by the weights of their edges, the paper's segmentation."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy

from ..._utils import Array, check_between, choose
from ...core.components import by_size, nearest_links
from ...core.skeleton import Skeleton
from .gaps import Components
from .labels import check_n_clusters
from .linkage_matrix import Tree, cut_tree

TIE = 1e-12  # relative to the largest weight
UNSQUARED = ("centroid", "median", "ward")  # whose heights can pass the largest dissimilarity


@dataclass(frozen=True, eq=False)
class HeightTree:
    """A tree of merges in SciPy's format, whose heights say how unlike the merged groups are."""

    graph: Skeleton
    linkage: Array

    @property
    def heights(self) -> Array:
        # Centroid and median merges can lie below earlier ones, which they still depend on.
        return np.maximum.accumulate(self.linkage[:, 2])

    @property
    def ceiling(self) -> float:
        """The height up to which the last cluster lives."""
        return self.heights.max(initial=0)

    def labels(self, n_clusters: int | None, threshold: float | None) -> Array:
        """Return a label per knot: for a count, for a threshold, or for the longest-lived cut."""
        n_knots = self.graph.n_knots
        if threshold is not None:
            if n_clusters is not None:
                raise ValueError("Give n_clusters or threshold, not both.")
            height = self._height_at(check_between("threshold", threshold, -np.inf))
            n_clusters = n_knots - int((self.heights <= height).sum())
        elif n_clusters is None:
            n_clusters = int(lifetimes(self).argmax()) + 1
        n_merges = n_knots - check_n_clusters(self.graph, n_clusters)
        return by_size(self.graph, cut_tree(self.linkage[:n_merges], n_knots))

    def _height_at(self, threshold: float) -> float:
        return threshold


@dataclass(frozen=True, eq=False)
class SimilarityTree(HeightTree):
    """A tree whose heights are the largest weight minus the similarity of each merge."""

    weight: str

    @property
    def strongest(self) -> float:
        return self.graph.edge_values(self.weight).max(initial=0)

    @property
    def ceiling(self) -> float:
        return max(self.strongest, super().ceiling)

    def labels(self, n_clusters: int | None, threshold: float | None) -> Array:
        if n_clusters is not None and threshold is None:
            joined = Components(self.graph, min_rows=0).join(n_clusters)
            if joined is not None:
                return joined
        return super().labels(n_clusters, threshold)

    def _height_at(self, threshold: float) -> float:
        return self.strongest - threshold + TIE * self.strongest


def lifetimes(tree: HeightTree) -> Array:
    """Return the span of heights over which there are 1, 2, ... clusters, but never k."""
    spans = np.diff(tree.heights, append=tree.ceiling)[::-1]
    return np.append(spans, 0)


def similarity_tree(graph: Skeleton, method: str, weight: str | None) -> SimilarityTree:
    """Merge the knots by a linkage of the largest weight minus each edge's."""
    link = choose("linkage", method, LINKAGES)
    weight = graph.main_weight(weight)
    weights = graph.edge_weights(weight)
    strongest = weights.max(initial=0)
    tree = Tree(graph.n_knots)
    if strongest > 0 and method != "single":
        leaf_of_node = list(range(graph.n_knots))
        for left, right, height in link(_condensed(graph, 1 - weights / strongest)):
            leaf_of_node.append(leaf_of_node[int(left)])
            if method in UNSQUARED or height < 1 - TIE:
                tree.join(leaf_of_node[int(left)], leaf_of_node[int(right)], height * strongest)

    # Kruskal's algorithm: all of single linkage, and the ties of the other methods.
    source, target = graph.edge_ends
    heights = strongest - weights if method == "single" else np.full(graph.n_edges, strongest)
    for edge in np.lexsort((graph.edge_columns["length"], -weights)).tolist():
        tree.join(source[edge], target[edge], heights[edge])
    for one, other in nearest_links(graph, tree.groups()):
        tree.join(one, other, strongest)
    return SimilarityTree(graph, tree.linkage(), weight)


def _condensed(graph: Skeleton, dissimilarities: Array) -> Array:
    """List all pairs of knots as SciPy does. Those without an edge have a dissimilarity of 1."""
    k = graph.n_knots
    source, target = graph.edge_ends
    condensed = np.ones(k * (k - 1) // 2)
    position = source * (2 * k - source - 3) // 2 + target - 1
    condensed[position] = dissimilarities
    return condensed


def _scipy(method: str, condensed: Array) -> Array:
    """Return the two children and the height of each merge."""
    return scipy.cluster.hierarchy.linkage(condensed, method)[:, :3]


def _unsquared(method: str, condensed: Array) -> Array:
    """Undo the squaring that SciPy applies to the dissimilarities."""
    merges = _scipy(method, np.sqrt(condensed))
    merges[:, 2] **= 2
    return merges


def _minimax(condensed: Array) -> Iterable[tuple[int, int, float]]:
    """Merge the two groups whose union has the smallest radius about one of its own knots."""
    farthest = scipy.spatial.distance.squareform(condensed)  # from each knot to each group
    k = len(farthest)
    radius = farthest + np.diag(np.full(k, np.inf))  # of the union of each two groups
    group = np.arange(k)
    node = list(range(k))
    partner = radius.argmin(axis=1)  # each group's best, so that no step searches all pairs
    for step in range(k - 1):
        least = radius[np.arange(k), partner]
        kept = int(least.argmin())
        gone = int(radius[kept].argmin())
        yield node[kept], node[gone], radius[kept, gone]
        if radius[kept, gone] >= 1 - TIE:
            return
        group[group == gone] = kept
        node[kept] = k + step
        farthest[:, kept] = np.maximum(farthest[:, kept], farthest[:, gone])

        # The centre of a union lies either in the new group, or in the other one.
        inside = group == kept
        union = np.maximum(farthest[inside], farthest[inside, kept, None]).min(axis=0)
        from_other = np.maximum(farthest[np.arange(k), group], farthest[:, kept])
        np.minimum.at(union, group, from_other)
        union[np.bincount(group[~inside], minlength=k) == 0] = np.inf
        radius[kept] = union
        radius[:, kept] = union
        radius[gone] = np.inf
        radius[:, gone] = np.inf
        has_changed = (partner == kept) | (partner == gone) | (union < least)
        has_changed[kept] = True
        has_changed &= np.isfinite(least)  # the others are gone
        partner[has_changed] = radius[has_changed].argmin(axis=1)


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
