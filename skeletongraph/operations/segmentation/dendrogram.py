"""The trees behind `SkeletonGraph.hierarchy`: a linkage, the default's levels, or a user's."""

from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from ..._keywords import keywords_of
from ..._types import Hook
from ..._utils import Array, check_choice, frozen, hook_name, plural
from ...core.skeleton import Skeleton, SkeletonT
from .affinity import Affinity, cut_column
from .default.steps import DefaultCut, default_cut
from .labels import check_n_clusters, renumbered
from .linkage import LINKAGES, HeightTree, SimilarityTree, similarity_tree
from .linkage_matrix import Tree, cut_tree
from .merge_tree import MergeTree
from .nesting import nested_levels


class Dendrogram(Generic[SkeletonT]):
    """A graph with a tree of merges over its knots, in SciPy's format."""

    def __init__(
        self,
        graph: SkeletonT,
        linkage: Array,
        method: str | Hook,
        weight: str,
        tree: HeightTree | None = None,
    ) -> None:
        """`tree` has the same merges, and knows what their heights mean."""
        self.graph = graph
        self.linkage = frozen(linkage)
        self.method = method
        self.weight = weight
        self.tree = tree or _tree_of(graph, self.linkage, method, weight)

    def __repr__(self) -> str:
        knots = plural(self.graph.n_knots, "knot")
        if callable(self.method):
            return f"<Hierarchy: {hook_name(self.method)} linkage of {knots}>"
        if self.method == "auto":
            weight = cut_column(self.graph, self.weight)
            return f"<Hierarchy: the default's levels of {knots} on {weight}>"
        return f"<Hierarchy: {self.method} linkage of {knots} on {self.weight}>"


@dataclass(frozen=True, eq=False)
class LevelTree(HeightTree):
    """A tree that passes through the default's levels. A merge's height is only its rank."""

    cut: DefaultCut

    def labels(self, n_clusters: int | None, threshold: float | None) -> Array:
        if threshold is not None:
            raise ValueError("The default's tree has no threshold. Give n_clusters instead.")
        count = self.cut.counts.best
        if n_clusters is not None:
            count = check_n_clusters(self.graph, n_clusters)
        n_knots = self.graph.n_knots
        return self.cut.numbered(cut_tree(self.linkage[: n_knots - count], n_knots))


def _tree_of(graph: Skeleton, linkage: Array, method: str | Hook, weight: str) -> HeightTree:
    if callable(method):
        return HeightTree(graph, linkage)
    if method == "auto":
        return LevelTree(graph, linkage, default_cut(graph, weight))
    return SimilarityTree(graph, linkage, weight)


def grow_tree(graph: Skeleton, method: str | Hook, weight: str | None) -> tuple[HeightTree, str]:
    """Return the tree, and the weight to record with it."""
    named = graph.named_weight(weight)
    if callable(method):
        if named is not None and "weight" not in (keywords_of(method) or ["weight"]):
            raise TypeError(f"{hook_name(method)} takes no weight, so it cannot use {named!r}.")
        result = method(graph) if named is None else method(graph, weight=named)
        return HeightTree(graph, _checked(result, graph.n_knots)), named or "auto"
    check_choice("linkage", method, ["auto", *LINKAGES])
    if method != "auto":
        tree = similarity_tree(graph, method, weight)
        return tree, tree.weight
    cut = default_cut(graph, weight)
    levels = nested_levels(cut.links, cut.partition, cut.counts)
    return LevelTree(graph, _through(cut.links, levels), cut), named or "auto"


def _through(links: Affinity, levels: list[Array]) -> Array:
    """Merge the knots into the finest level, that into the next, and so on up to one cluster."""
    n_knots = len(links.rows)
    tree = Tree(n_knots)
    for level in [*reversed(levels), np.zeros(n_knots, int)]:
        groups = renumbered(tree.groups())
        _, knot_of_group = np.unique(groups, return_index=True)
        knot_of_node = knot_of_group.tolist()
        for left, right in MergeTree(links.within(level).contracted(groups)).children:
            knot_of_node.append(knot_of_node[left])
            tree.join(knot_of_node[left], knot_of_node[right], 0)
        # A cluster can have pieces that no edge of its own joins.
        _, knot_of_cluster = np.unique(level, return_index=True)
        for knot in knot_of_group:
            tree.join(knot, knot_of_cluster[level[knot]], 0)
    linkage = tree.linkage()
    n_left = np.arange(n_knots - 1, 0, -1)
    linkage[:, 2] = np.log(n_knots / n_left)
    return linkage


def _checked(result: Any, n_knots: int) -> Array:
    shape = (n_knots - 1, 4)
    wanted = f"A linkage function must return SciPy's linkage matrix, of shape {shape}"
    try:
        linkage = np.array(result, float)
    except (TypeError, ValueError):
        raise ValueError(f"{wanted}, and not a {type(result).__name__}.") from None
    if linkage.shape != shape:
        raise ValueError(f"{wanted}, but its result has shape {linkage.shape}.")
    children = linkage[:, :2]
    is_in_order = (children.max(axis=1, initial=0) < n_knots + np.arange(n_knots - 1)).all()
    uses_each_once = np.array_equal(np.sort(children, axis=None), np.arange(2 * n_knots - 2))
    if not (is_in_order and uses_each_once):
        raise ValueError(f"{wanted}. Its rows must merge each knot and each earlier row once.")
    if not (np.isfinite(linkage).all() and (linkage[:, 2] >= 0).all()):
        raise ValueError(f"{wanted}. Its heights must be finite and not negative.")
    return linkage
