"""Plots that explain a skeleton: its tree, its cell sizes, and the density along an edge."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy

from .._utils import Array
from ..core.skeleton import Skeleton
from ..edges.bandwidth import bandwidths
from ..edges.densities import TubeDensity, assign_training_rows
from ..edges.smoothing import KERNELS
from ..segmentation.linkage import Dendrogram, cut_dendrogram
from .drawing import label_axes, new_axes
from .style import EDGE, PALETTE, category_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_NAMED_LEAVES = 60
N_GRID = 201  # points along an edge; odd, so that its midpoint is one of them


class _Branches(NamedTuple):
    """The lines of a dendrogram: one from each knot or merge to the merge that takes it in."""

    lines: list[list[tuple[float, float]]]
    colours: list[str]  # of each line
    heights: list[float]  # of the knots, and then of the merges


def plot_tree(hierarchy: Dendrogram, n_clusters: int | None, *, ax: Axes | None) -> Axes:
    """Draw the dendrogram, with the similarity of each merge falling towards the root."""
    from matplotlib.collections import LineCollection

    graph = hierarchy.graph
    n_knots = graph.n_knots
    merges = hierarchy.linkage.copy()  # older SciPy refuses read-only arrays
    if n_clusters is None:
        labels = [-1] * n_knots
    else:
        labels = cut_dendrogram(hierarchy, n_clusters, None).tolist()
    order = scipy.cluster.hierarchy.leaves_list(merges) if n_knots > 1 else np.zeros(1, int)
    strongest = graph.edge_values(hierarchy.weight).max(initial=0)
    lines, colours, heights = _branches(merges, order, labels, strongest)

    ax = ax or new_axes(6.4, 3.4)
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=min(1.3, 200 / n_knots)))
    named = graph.knot_ids[order] if n_knots <= MAX_NAMED_LEAVES else []
    ax.set_xticks(range(len(named)), named, rotation=90, fontsize=6)
    # A few very strong edges would squeeze the merges that matter into a sliver.
    merge_heights = heights[n_knots:] or heights  # a single knot has no merges
    above_most = 1.5 * np.quantile(merge_heights, 0.9).clip(0)
    foot = min(strongest, above_most or strongest)
    root = min(heights)
    margin = 0.04 * (foot - root or 1)
    ax.set(xlim=(-1, n_knots), ylim=(foot, root - margin))
    label_axes(ax, "knot", f"{hierarchy.weight} at {hierarchy.method} linkage")
    return ax


def _branches(merges: Array, order: Array, knot_labels: list[int], strongest: float) -> _Branches:
    """Trace SciPy's linkage matrix, with the knots in `order` at the height `strongest`."""
    # Each merge adds an entry to these three lists, which is how the matrix numbers it.
    x = np.argsort(order).astype(float).tolist()
    y = [strongest] * len(order)
    labels = list(knot_labels)
    lines = []
    colours = []
    children = merges[:, :2].astype(int)
    heights = strongest - merges[:, 2]
    for (left, right), height in zip(children, heights, strict=True):
        middle = (x[left] + x[right]) / 2
        for child in (left, right):
            lines.append([(x[child], y[child]), (x[child], height), (middle, height)])
            colours.append(category_colour(labels[child]) if labels[child] >= 0 else EDGE)
        x.append(middle)
        y.append(height)
        labels.append(labels[left] if labels[left] == labels[right] else -1)
    return _Branches(lines, colours, heights=y)


def plot_cell_sizes(graph: Skeleton, *, ax: Axes | None) -> Axes:
    """Draw a histogram of rows per cell. Many tiny cells call for fewer knots, or for pruning."""
    from matplotlib.ticker import MaxNLocator

    sizes = graph.node_columns["n_points"]
    ax = ax or new_axes(4.8, 3.2)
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
    ends = np.sort(graph.knot_positions([a, b]))
    source, target = graph.edge_ends
    is_edge = (source == ends[0]) & (target == ends[1])
    if not is_edge.any():
        raise ValueError(f"No edge joins knots {a} and {b}.")
    edge = int(is_edge.argmax())
    training = assign_training_rows(graph, X)
    density = density or TubeDensity()
    tubes, sample = density.tubes(training)
    tube_grid, tube = tubes.profile(sample, edge)

    # The face density, from the rows of the two cells projected onto the edge.
    length = training.length[edge]
    bandwidth = bandwidths(training, density.bandwidth, density.rate)[edge]
    members = np.flatnonzero(np.isin(np.asarray(training.rows.cells), ends))
    rows = training.rows.take(members).block()
    start, end = graph.embedded_knots[ends]
    along = (rows.X - start) @ (end - start) / length
    grid = np.linspace(-0.5, 1.5, N_GRID) * length
    kernel = KERNELS[density.kernel].density
    sums = np.array([rows.weights @ kernel((along - point) / bandwidth) for point in grid])
    face = sums / (training.total * bandwidth)

    ax = ax or new_axes(5.6, 3.4)
    midpoint = N_GRID // 2
    lowest = int(tube.argmin())
    _draw_curve(ax, grid, face, mark=midpoint, name="two cells: FD", marker="o", colour=PALETTE[0])
    _draw_curve(ax, tube_grid, tube, mark=lowest, name="tube: TD", marker="v", colour=PALETTE[1])
    ax.plot(along, np.zeros(len(along)), "|", color=EDGE, alpha=0.4)
    for position in (0, length):
        ax.axvline(position, color=EDGE, linewidth=0.6, linestyle=":")
    above = ax.secondary_xaxis("top")  # an axis, so that a title keeps clear of it
    above.set_xticks([0, length], [f"knot {knot}" for knot in sorted((a, b))])
    above.spines["top"].set_visible(False)
    ax.set(xlim=grid[[0, -1]], ylim=(0, 1.3 * max(face.max(), tube.max()) or 1))
    ax.legend(loc="upper center", ncols=2, fontsize=9, edgecolor="w", framealpha=1)
    label_axes(ax, "position along the edge", "density")
    return ax


def _draw_curve(
    ax: Axes, x: Array, y: Array, *, mark: int, name: str, marker: str, colour: str
) -> None:
    """Draw a curve with a marker on its point `mark`, whose value goes into the legend."""
    ax.plot(x, y, color=colour, marker=marker, markevery=[mark], label=f"{name} = {y[mark]:.3g}")
