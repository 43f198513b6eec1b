"""Plots that explain a skeleton: its tree, its cell sizes, and the density along an edge."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from ..core.skeleton import Skeleton
from ..edges.bandwidth import bandwidths
from ..edges.densities import TubeDensity, assign_training_rows
from ..edges.smoothing import KERNELS
from ..segmentation.linkage import Dendrogram, cut_dendrogram
from .drawing import label_axes, new_axes
from .style import EDGE, PALETTE, category_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_tree(hierarchy: Dendrogram, n_clusters: int | None, *, ax: Axes | None) -> Axes:
    """Draw the dendrogram, with the similarity of each merge falling towards the root."""
    from matplotlib.collections import LineCollection

    graph, k = hierarchy.graph, hierarchy.graph.n_knots
    merges = hierarchy.linkage.copy()  # older SciPy refuses read-only arrays
    labels = (
        [-1] * k if n_clusters is None else cut_dendrogram(hierarchy, n_clusters, None).tolist()
    )
    order = scipy.cluster.hierarchy.leaves_list(merges) if k > 1 else np.zeros(1, int)
    top = graph.edge_values(hierarchy.weight).max(initial=0)
    x, y, brackets = np.argsort(order).astype(float).tolist(), [top] * k, []
    for (a, b), height in zip(merges[:, :2].astype(int), top - merges[:, 2], strict=True):
        middle = (x[a] + x[b]) / 2
        for child in (a, b):
            colour = category_colour(labels[child]) if labels[child] >= 0 else EDGE
            brackets.append(([(x[child], y[child]), (x[child], height), (middle, height)], colour))
        x.append(middle)
        y.append(height)
        labels.append(labels[a] if labels[a] == labels[b] else -1)
    ax = ax or new_axes(6.4, 3.4)
    lines, colours = [line for line, _ in brackets], [colour for _, colour in brackets]
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=min(1.3, 200 / k)))
    named = k <= 60
    ax.set_xticks(range(k * named), graph.knot_ids[order][: k * named], rotation=90, fontsize=6)
    # A few very strong edges would squeeze the merges that matter into a sliver.
    foot = min(top, 1.5 * np.quantile(y[k:] or y, 0.9).clip(0) or top)
    ax.set(xlim=(-1, k), ylim=(foot, min(y) - 0.04 * (foot - min(y) or 1)))
    label_axes(ax, "knot", f"{hierarchy.weight} at {hierarchy.method} linkage")
    return ax


def plot_cell_sizes(graph: Skeleton, *, ax: Axes | None) -> Axes:
    """Draw a histogram of rows per cell. Many tiny cells call for fewer knots, or for pruning."""
    from matplotlib.ticker import MaxNLocator

    sizes, ax = graph.node_columns["n_points"], ax or new_axes(4.8, 3.2)
    step = max(np.ceil(sizes.max() / 25), 1)  # whole, so that no bar covers more sizes than another
    bins = np.arange(0, sizes.max() + 2 * step, step) - 0.5
    ax.hist(sizes, bins.tolist(), color=PALETTE[0], edgecolor="w")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    label_axes(ax, "rows in a cell", "knots")
    return ax


def plot_edge(
    graph: Skeleton, X: Any, a: int, b: int, *, density: TubeDensity | None, ax: Axes | None
) -> Axes:
    """Draw the densities along one edge, whose midpoint is FD and whose minimum is TD."""
    (j, l), (source, target) = np.sort(graph.knot_positions([a, b])), graph.edge_ends
    if not (found := (source == j) & (target == l)).any():
        raise ValueError(f"No edge joins knots {a} and {b}.")
    edge, training, density = (
        int(found.argmax()),
        assign_training_rows(graph, X),
        density or TubeDensity(),
    )
    tubes, sample = density.tubes(training)
    u, tube = tubes.profile(sample, edge)

    length, h = training.length[edge], bandwidths(training, density.bandwidth, density.rate)[edge]
    members = np.flatnonzero(np.isin(np.asarray(training.rows.cells), [j, l]))
    rows, weights, *_ = training.rows.take(members).block()
    start, end = graph.embedded_knots[[j, l]]
    t, grid = (rows - start) @ (end - start) / length, np.linspace(-0.5, 1.5, 201) * length
    kernel = KERNELS[density.kernel].density
    face = np.array([weights @ kernel((t - point) / h) for point in grid]) / (training.total * h)

    ax, low = ax or new_axes(5.6, 3.4), int(tube.argmin())
    curves = (grid, face, 100, "two cells: FD", "o"), (u, tube, low, "tube: TD", "v")
    for (x, y, mark, name, marker), colour in zip(curves, PALETTE, strict=False):
        ax.plot(
            x, y, color=colour, marker=marker, markevery=[mark], label=f"{name} = {y[mark]:.3g}"
        )
    ax.plot(t, np.zeros(len(t)), "|", color=EDGE, alpha=0.4)
    for position in (0, length):
        ax.axvline(position, color=EDGE, linewidth=0.6, linestyle=":")
    above = ax.secondary_xaxis("top")  # an axis, so that a title keeps clear of it
    above.set_xticks([0, length], [f"knot {knot}" for knot in sorted((a, b))])
    above.spines["top"].set_visible(False)
    ax.set(xlim=grid[[0, -1]], ylim=(0, 1.3 * max(face.max(), tube.max()) or 1))
    ax.legend(loc="upper center", ncols=2, fontsize=9, edgecolor="w", framealpha=1)
    label_axes(ax, "position along the edge", "density")
    return ax
