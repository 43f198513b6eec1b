"""Plots that explain a skeleton: its cell sizes, and the density along an edge."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._utils import Array, plural
from ..building.edges.bandwidth import bandwidths
from ..building.edges.densities import TubeDensity, assign_training_rows
from ..building.edges.links import find_links
from ..building.edges.smoothing import KERNELS
from ..core.skeleton import Skeleton
from .drawing import label_axes, new_axes
from .style import EDGE, PALETTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

N_GRID = 201  # points along an edge; odd, so that its midpoint is one of them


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
    ends, edge = _find_edge(graph, a, b)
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


def plot_links(graph: Skeleton, X: Any, a: int, b: int, *, ax: Axes | None) -> Axes:
    """Draw the rows of an edge's two cells, and the links between them that add up to its LD."""
    from matplotlib.collections import LineCollection

    ends, edge = _find_edge(graph, a, b)
    rows = assign_training_rows(graph, X).rows
    links = find_links(graph, rows)
    members = np.flatnonzero(np.isin(links.cells, ends))
    places = np.full((len(links.cells), 2), np.nan)
    if len(members):
        points = rows.take(links.rows[members]).block().X
        places[members] = _beside_edge(points, *graph.embedded_knots[ends])
    pairs = np.transpose(links.ends)
    is_drawn = np.isin(pairs, members).all(axis=1)
    is_across = is_drawn & (links.cells[pairs[:, 0]] != links.cells[pairs[:, 1]])

    ax = ax or new_axes(5.6, 3.8)
    inside = LineCollection(list(places[pairs[is_drawn & ~is_across]]), colors="#dddddd", lw=0.4)
    across = LineCollection(list(places[pairs[is_across]]), colors="k", alpha=0.6)
    across.set_linewidth(0.15 + links.weights[is_across] / links.weights[is_drawn].max(initial=0))
    ax.plot([], [], "k", label=f"{plural(is_across.sum(), 'link')} across")
    for lines in (inside, across):
        ax.add_collection(lines)
    for end, colour in zip(ends, PALETTE, strict=False):
        x, y = places[links.cells == end].T
        ax.scatter(x, y, s=14, color=colour, zorder=3, label=f"knot {graph.knot_ids[end]}")
    # The graph's own values are those that are cut. A subgraph's came from more rows than it has.
    density = graph.edge_values("ld") if graph.has_links else links.density[graph.edge_ends]
    ax.set_title(f"LD = {density[edge]:.3g} (median of all edges: {np.median(density):.3g})")
    ax.margins(y=0.3)
    ax.legend(loc="upper center", ncols=3, fontsize=9, edgecolor="w")
    label_axes(ax, "position along the edge", "widest direction across it")
    return ax


def _beside_edge(points: Array, start: Array, end: Array) -> Array:
    """Project points on an edge, and on the direction in which they spread most beside it."""
    direction = (end - start) / np.linalg.norm(end - start)
    along = (points - start) @ direction
    beside = points - start - np.outer(along, direction)
    widest = np.linalg.svd(beside, full_matrices=False)[2][0]
    return np.column_stack([along, beside @ widest])


def _find_edge(graph: Skeleton, a: int, b: int) -> tuple[Array, int]:
    """Return the positions of two knots, ascending, and that of their edge."""
    ends = np.sort(graph.knot_positions([a, b]))
    source, target = graph.edge_ends
    is_edge = (source == ends[0]) & (target == ends[1])
    if not is_edge.any():
        raise ValueError(f"No edge joins knots {a} and {b}.")
    return ends, int(is_edge.argmax())
