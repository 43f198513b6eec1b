"""The layers of a Matplotlib picture: rows, edges, knots, pies, names and the legend."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._text import printable
from .._utils import Array
from ..core.meanings import DIFFERS, Role
from ..core.skeleton import Skeleton
from ..operations.description.naming import captions
from ..operations.shape.trajectory import is_trajectory, later_ends
from .layouts import View
from .style import CUT_EDGE, EDGE, Colouring, central_knots, diameters

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.legend import Legend

MAX_ENTRIES = 20  # of a legend
POINTS_PER_INCH = 72
ROW_OPACITY = 0.3  # of rows that only repeat their knot's colour
OWN_ROW_OPACITY = 0.8  # of rows in their own; paler ones cannot be matched with the legend
DASHED = (0, (3, 2))  # Matplotlib's offset, and lengths of a dash and a gap


def new_axes(width: float, height: float) -> Axes:
    from matplotlib.pyplot import subplots

    _, ax = subplots(figsize=(width, height), layout="constrained")
    return ax


def label_axes(ax: Axes, x: str, y: str) -> None:
    ax.set_xlabel(printable(x), parse_math=False)
    ax.set_ylabel(printable(y), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)


def draw_rows(ax: Axes, places: Array, colours: Any, opacity: float = ROW_OPACITY) -> None:
    size = float(np.clip(2.5 * ax.bbox.width / np.sqrt(len(places) + 1) / 4, 1, 12))
    x, y = places.T
    ax.scatter(x, y, s=size, c=colours, alpha=opacity, linewidths=0, zorder=1, rasterized=True)


def draw_graph(
    ax: Axes,
    graph: Skeleton,
    view: View,
    colours: list[str],
    strength: Array,
    edge_colours: list[str] | None = None,
) -> Array:
    """Draw edges and knots, and return the knots' diameters in points."""
    side = min(ax.bbox.width, ax.bbox.height) * POINTS_PER_INCH / ax.figure.dpi
    sizes = diameters(graph, view.positions, side, view.to_scale)
    widest = np.clip(np.median(sizes) / 3, 0.8, 2.8)
    if is_trajectory(graph) and edge_colours is None:
        _draw_branches(ax, graph, view, colours, widest)
    else:
        _draw_edges(ax, graph, view, strength, widest, edge_colours)
    x, y = view.positions.T
    ax.scatter(x, y, s=sizes**2, c=colours, edgecolors="w", linewidths=list(sizes / 14), zorder=3)
    ax.set_aspect("equal" if view.to_scale else "auto", "datalim")
    if view.axes is None:
        ax.set_axis_off()
    else:
        label_axes(ax, *view.axes)
        ax.yaxis.set_visible(graph.embedded_knots.shape[1] > 1 and not view.is_rooted)
        ax.spines["left"].set_visible(not view.is_rooted)
    return sizes


def _draw_edges(
    ax: Axes, graph: Skeleton, view: View, strength: Array, widest: float, colours: list[str] | None
) -> None:
    """Draw stronger edges wider and darker, and leave out those whose strength is NaN."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba_array

    helpful = view.helpful_edges(graph)
    # A dense web is drawn fainter, so that it does not turn into a blot.
    ink = min(1, (3 * graph.n_knots / max(helpful.sum(), 1)) ** 0.75)
    faintest = 0.35 * ink
    segments = view.positions[np.transpose(graph.edge_ends)]
    is_cut = graph.edge_columns.get("is_cut", np.zeros(graph.n_edges)) == 1
    for chosen, colour, style in ((is_cut, CUT_EDGE, DASHED), (~is_cut, EDGE, "solid")):
        shown = chosen & ~np.isnan(strength) & helpful
        if not shown.any():
            continue
        shades = to_rgba_array(colour, alpha=faintest + (0.85 - faintest) * strength[shown])
        thinnest = 0.2
        if colours is not None:  # which must show on the weakest edges too
            shades = to_rgba_array(np.array(colours)[shown])
            thinnest = 0.6
        lines = LineCollection(list(segments[shown]), colors=shades, linestyles=[style], zorder=2)
        lines.set_linewidth(widest * (thinnest + 0.8 * strength[shown]))
        ax.add_collection(lines)


def _draw_branches(ax: Axes, tree: Skeleton, view: View, colours: list[str], width: float) -> None:
    """Draw each edge of a trajectory in the colour of the knot that it leads to."""
    from matplotlib.collections import LineCollection

    segments = list(view.positions[np.transpose(tree.edge_ends)])
    shades = [colours[knot] for knot in later_ends(tree)]
    ax.add_collection(LineCollection(segments, colors=shades, linewidths=width, zorder=2))


def draw_differences(ax: Axes, graph: Skeleton, view: View, sizes: Array) -> str:
    """Ring the knots that another segmentation has elsewhere, and return a note on them."""
    if graph.meanings.role_of(DIFFERS) is not Role.DIFFERS:
        return ""
    differs = graph.node_columns[DIFFERS] == 1
    x, y = view.positions[differs].T
    ax.scatter(x, y, s=(sizes[differs] + 3) ** 2, facecolors="none", edgecolors="k", zorder=4)
    return f"knots that differ, in rings: {differs.sum():,}"


def hidden_edges_note(graph: Skeleton, view: View) -> str:
    """Say how many edges a map leaves out, or nothing if it draws them all."""
    count = int(np.count_nonzero(~view.helpful_edges(graph)))
    return f"{count:,} of {graph.n_edges:,} edges hidden as too long" if count else ""


def draw_pies(ax: Axes, positions: Array, sizes: Array, shares: Array, colours: list[str]) -> None:
    """Cover the knots with wedges, for `shares` of shape (k, categories)."""
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path
    from matplotlib.transforms import IdentityTransform

    knot, category = np.nonzero(shares)
    ends = 360 * np.cumsum(shares, axis=1)[knot, category]
    starts = ends - 360 * shares[knot, category]
    wedges = PathCollection(
        [Path.wedge(start, end) for start, end in zip(starts, ends, strict=True)],
        sizes=(sizes[knot] / 2) ** 2,
        offsets=positions[knot],
        offset_transform=ax.transData,
        transform=IdentityTransform(),
        facecolors=[colours[each] for each in category],
        linewidths=0,
        zorder=4,
    )
    ax.add_collection(wedges, autolim=False)


def draw_captions(ax: Axes, graph: Skeleton, view: View) -> None:
    from .captions import Captions  # which imports Matplotlib

    labels, names = captions(graph)
    places = view.positions[central_knots(graph, view.positions, labels)]
    sizes = np.bincount(labels + 1, graph.node_columns["n_points"])[1:]  # without noise
    Captions(ax, places, names, sizes)
    ax.figure.canvas.figure.draw_without_rendering()  # so that the names are placed at once


def explain(ax: Axes, colouring: Colouring) -> None:
    """Add a colour bar for numbers, or a legend for categories."""
    title = printable(colouring.column or "")
    if colouring.limits:
        draw_colour_bar(ax, title, colouring)
    elif colouring.legend:
        draw_legend(ax, title, colouring.legend)


def draw_colour_bar(ax: Axes, title: str, colouring: Colouring, **placing: Any) -> None:
    from matplotlib import cm

    ramp = cm.ScalarMappable(colouring.norm, colouring.ramp)
    bar = ax.figure.colorbar(ramp, ax=ax, shrink=0.6, extend=colouring.overflow, **placing)
    bar.set_label(title, parse_math=False)


def draw_legend(ax: Axes, title: str, legend: dict[str, str]) -> None:
    from matplotlib.lines import Line2D

    entries = list(legend.items())
    if len(entries) > MAX_ENTRIES:
        entries = entries[: MAX_ENTRIES - 1]
        entries.append((f"and {len(legend) - len(entries)} more", "none"))
    dots = [Line2D([], [], color=colour, marker="o", ls="") for _, colour in entries]
    box = ax.legend(dots, ["?"] * len(dots), loc="center left", frameon=False, handletextpad=0.2)
    box.set_bbox_to_anchor((1, 0.5))
    label_legend(box, title, [name for name, _ in entries], max_letters=40)


def label_legend(box: Legend, title: str, names: list[str], max_letters: int) -> None:
    """Set the texts afterwards, as Matplotlib reads a leading "_" and "$...$" as instructions."""
    box.set_title(title)
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=printable(name)[:max_letters], parse_math=False, fontsize=9)
    box.get_title().set_parse_math(False)
