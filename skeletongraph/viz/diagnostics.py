"""Plots that explain a skeleton: its cell sizes, and the density along an edge."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._utils import Array
from ..building.edges.bandwidth import bandwidths
from ..building.edges.densities import TubeDensity, assign_training_rows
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
