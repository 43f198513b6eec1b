"""Pictures of how clusters nest: the dendrogram, and the levels."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
import scipy

from .._utils import Array, hook_name, plural
from ..operations.segmentation.clusters import Clusters
from ..operations.segmentation.dendrogram import Dendrogram, LevelTree
from ..operations.segmentation.linkage import SimilarityTree
from .drawing import label_axes, new_axes
from .style import EDGE, category_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_NAMED_LEAVES = 60
MAX_NUMBERED = 40  # clusters of a level; the ids of more would overlap
LARGEST_DISC = 40  # points across, for a cluster of all rows


class _Branches(NamedTuple):
    """The lines of a dendrogram: one from each knot or merge to the merge that takes it in."""

    lines: list[list[tuple[float, float]]]
    colours: list[str]  # of each line


def plot_tree(hierarchy: Dendrogram, n_clusters: int | None, *, ax: Axes | None) -> Axes:
    """Draw the dendrogram, with its root at the top."""
    from matplotlib.collections import LineCollection

    tree = hierarchy.tree
    n_knots = hierarchy.graph.n_knots
    merges = hierarchy.linkage.copy()  # older SciPy refuses read-only arrays
    labels = np.full(n_knots, -1)
    if n_clusters is not None or isinstance(tree, LevelTree):
        labels = tree.labels(n_clusters, None)
    order = scipy.cluster.hierarchy.leaves_list(merges) if n_knots > 1 else np.zeros(1, int)
    heights = np.append(np.zeros(n_knots), merges[:, 2])  # of the knots, and then of the merges

    ax = ax or new_axes(6.4, 3.4)
    if isinstance(tree, SimilarityTree):
        heights = tree.strongest - heights
        ax.set_ylim(_similarity_limits(heights, n_knots))
        title = f"{hierarchy.weight} at {hierarchy.method} linkage"
    elif isinstance(tree, LevelTree):
        heights = n_knots / np.exp(heights)
        ax.set(yscale="log", ylim=(max(n_knots, 2), 0.9))
        ax.yaxis.set_major_formatter("{x:g}")
        title = "clusters"
    else:
        ax.set_ylim(0, 1.04 * heights.max() or 1)
        title = f"height by {hook_name(hierarchy.method)}"
    lines, colours = _branches(merges, order, labels.tolist(), heights)
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=min(1.3, 200 / n_knots)))
    named = hierarchy.graph.knot_ids[order] if n_knots <= MAX_NAMED_LEAVES else []
    ax.set_xticks(range(len(named)), named, rotation=90, fontsize=6)
    ax.set_xlim(-1, n_knots)
    label_axes(ax, "knot", title)
    return ax


def _similarity_limits(similarities: Array, n_knots: int) -> tuple[float, float]:
    """Cut off the foot, where a few very strong edges would squeeze the merges that matter."""
    strongest = similarities[0]
    of_merges = similarities[n_knots:] if n_knots > 1 else similarities
    above_most = 1.5 * np.quantile(of_merges, 0.9).clip(0)
    foot = min(strongest, above_most or strongest)
    root = similarities.min()
    return foot, root - 0.04 * (foot - root or 1)


def _branches(merges: Array, order: Array, knot_labels: list[int], y: Array) -> _Branches:
    """Trace SciPy's linkage matrix, with the knots in `order` and each node at its `y`."""
    # Each merge adds an entry to these two lists, which is how the matrix numbers it.
    x = np.argsort(order).astype(float).tolist()
    labels = list(knot_labels)
    branches = _Branches([], [])
    for node, (left, right) in enumerate(merges[:, :2].astype(int), len(order)):
        middle = (x[left] + x[right]) / 2
        for child in (left, right):
            branches.lines.append([(x[child], y[child]), (x[child], y[node]), (middle, y[node])])
            branches.colours.append(category_colour(labels[child]) if labels[child] >= 0 else EDGE)
        x.append(middle)
        labels.append(labels[left] if labels[left] == labels[right] else -1)
    return branches


def plot_levels(levels: Sequence[Clusters], ax: Axes | None) -> Axes:
    """Draw a line of discs for each level, and join each disc to the one that holds it."""
    from matplotlib.collections import LineCollection

    if not levels:
        raise ValueError("There are no levels to draw.")
    # A line per knot, with its cluster at each level. Sorting puts those of a cluster together.
    knots = pd.DataFrame({depth: level.knot_labels for depth, level in enumerate(levels)})
    depths = list(knots)
    knots["rows"] = levels[0].graph.node_columns["n_points"]
    knots = knots[knots[0] >= 0].sort_values(depths)
    knots["x"] = (~knots.duplicated(depths)).cumsum()  # the finest clusters are evenly spaced
    discs = [
        knots.groupby(depth).agg(left=("x", "min"), right=("x", "max"), rows=("rows", "sum"))
        for depth in depths
    ]
    across = [(level["left"] + level["right"]) / 2 for level in discs]

    n_finest = len(discs[-1])
    ax = ax or new_axes(np.clip(1.5 + 0.3 * n_finest, 6.4, 13), 1 + 0.8 * len(levels))
    lines = [
        [(across[above][parent], above), (across[below][child], below)]
        for above, below in pairwise(depths)
        for parent, child in knots[[above, below]].drop_duplicates().to_numpy()
    ]
    ax.add_collection(LineCollection(lines, colors=EDGE, linewidths=0.7, alpha=0.6, zorder=1))
    for depth, level in enumerate(discs):
        _draw_level(ax, depth, across[depth], level["rows"] / knots["rows"].sum())
    ax.set_yticks(depths, [plural(level.n_clusters, "cluster") for level in levels])
    ax.set(xticks=[], xlim=(0, n_finest + 1), ylim=(len(levels) - 0.5, -0.5))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax


def _draw_level(ax: Axes, depth: int, across: pd.Series, shares: pd.Series) -> None:
    """Draw a disc for each cluster, with an area that follows its rows, and its id below."""
    colours = [category_colour(cluster) for cluster in across.index]
    areas = np.maximum(LARGEST_DISC**2 * shares, 4)
    ax.scatter(across, np.full(len(across), depth), areas, colours, linewidths=0, zorder=2)
    if len(across) > MAX_NUMBERED:
        return
    backing = {"boxstyle": "round,pad=0.1", "fc": "w", "ec": "none", "alpha": 0.8}
    for cluster, x in across.items():
        offset = (0, -np.sqrt(areas[cluster]) / 2 - 2)
        text = ax.annotate(str(cluster), (x, depth), offset, textcoords="offset points")
        text.set(ha="center", va="top", fontsize=8, bbox=backing)
