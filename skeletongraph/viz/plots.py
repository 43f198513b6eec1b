"""The skeleton drawn with Matplotlib."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from .._types import Layout
from .._utils import Array, check_flag, plural
from ..core.cluster_columns import cluster_names
from ..core.skeleton import Skeleton
from ..operations.segmentation.clusters import Clusters, cluster_sizes
from .colormaps import ColourMap, ColourScale
from .drawing import (
    MAX_ENTRIES,
    OWN_ROW_OPACITY,
    draw_captions,
    draw_differences,
    draw_graph,
    draw_pies,
    draw_rows,
    explain,
    hidden_edges_note,
    new_axes,
)
from .edge_colours import colour_edges, explain_edges
from .layouts import View, make_view, sample_rows
from .lettering import wrapped
from .painting import Paint, make_paint, pie_column, pie_wedges
from .row_values import ColourBy, DrawnRows, open_drawn_rows
from .style import GREY, colour_knots, strengths

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_ROWS = 20_000
MAX_PANELS = 36
WIDTH = 6.4  # inches
HEIGHT = 5.2  # inches
MAX_GROWTH = 2  # the factor on both that makes room for names
FADED = "#e4e4e4"  # the knots outside a panel's cluster
CELL_OPACITY = "33"  # in hexadecimal, to follow a colour
NOTE_STYLE: dict[str, Any] = {"fontsize": 8, "color": "0.35"}  # as the note on names has


def plot(
    graph: Skeleton,
    X: Any,
    *,
    layout: Layout,
    color: ColourBy,
    cmap: ColourMap,
    norm: ColourScale,
    pie: str | None,
    weight: str | None,
    edge_color: str | None,
    cells: bool,
    labels: bool,
    legend: bool,
    ax: Axes | None,
) -> Axes:
    """Draw the graph. A knot's area follows its number of rows, and cut edges are dashed."""
    if pie is not None and color is not None:
        raise ValueError("Give color or pie, not both.")
    check_flag("cells", cells)
    check_flag("labels", labels)
    check_flag("legend", legend)
    if pie is not None:
        color = pie_column(graph, pie)
    rows = None if X is None else open_drawn_rows(graph, X, color, MAX_ROWS)
    paint = make_paint(graph, rows, color, cmap, norm)
    return draw(
        graph,
        paint,
        rows,
        layout,
        ax,
        pie=pie,
        weight=weight,
        edge_color=edge_color,
        cells=cells,
        labels=labels,
        legend=legend,
    )


def draw(
    graph: Skeleton,
    paint: Paint,
    rows: DrawnRows | None,
    layout: Layout | View,
    ax: Axes | None,
    *,
    pie: str | None = None,
    weight: str | None = None,
    edge_color: str | None = None,
    cells: bool = False,
    labels: bool = False,
    legend: bool = True,
) -> Axes:
    """Draw the graph in colours that have been chosen."""
    view = make_view(graph, layout)
    strength = strengths(graph, weight)
    edges = None if edge_color is None else colour_edges(graph, edge_color)
    polygons = _cell_polygons(graph, view) if cells else None
    placed = None if rows is None else sample_rows(graph, rows.drawn, view, MAX_ROWS)

    ax = ax or new_axes(*figure_size(graph))
    colours = paint.knots.colours
    if placed is not None and paint.rows is not None:
        draw_rows(ax, placed.places, paint.rows, OWN_ROW_OPACITY)
    elif placed is not None:
        # A row without a cell has -1, and so is grey.
        draw_rows(ax, placed.places, np.append(colours, GREY)[placed.cells])
    sizes = draw_graph(ax, graph, view, colours, strength, edges.colours if edges else None)
    if pie is not None:
        draw_pies(ax, view.positions, sizes, *pie_wedges(graph, paint))
    if polygons is not None:
        _draw_cells(ax, polygons, colours)
    if note := hidden_edges_note(graph, view):
        ax.text(0, 0, note, va="top", transform=ax.transAxes, **NOTE_STYLE)
    if note := draw_differences(ax, graph, view, sizes):
        ax.text(1, 1, note, ha="right", va="top", transform=ax.transAxes, **NOTE_STYLE)
    if labels:
        for knot, position in zip(graph.knot_ids, view.positions, strict=True):
            ax.annotate(str(knot), position, xytext=(4, 4), textcoords="offset points", fontsize=7)
    if legend:
        _add_captions_or_legend(ax, graph, view, paint)
    if legend and edges:
        explain_edges(ax, edges)
    return ax


def _draw_cells(ax: Axes, polygons: list[Array], colours: list[str]) -> None:
    from matplotlib.collections import PolyCollection

    tints = [colour + CELL_OPACITY for colour in colours]
    shading = PolyCollection(polygons, facecolors=tints, edgecolors="w")
    ax.add_collection(shading, autolim=False).set_zorder(0)


def _add_captions_or_legend(ax: Axes, graph: Skeleton, view: View, paint: Paint) -> None:
    """Caption the clusters if they are many or named, and explain colours that captions do not."""
    colouring = paint.knots
    is_by_cluster = colouring.column == "cluster" and not paint.is_from_rows
    overflows_legend = is_by_cluster and len(colouring.legend) > MAX_ENTRIES
    has_captions = overflows_legend or bool(cluster_names(graph))
    if has_captions:
        draw_captions(ax, graph, view)
    if not (has_captions and is_by_cluster):
        explain(ax, colouring)


def figure_size(graph: Skeleton) -> tuple[float, float]:
    """Give each cluster as much room as it has among those of a full legend, up to a point."""
    count = len(set(graph.node_columns.get("cluster", ())))
    growth = np.clip(np.sqrt(count / MAX_ENTRIES), 1, MAX_GROWTH)
    return WIDTH * growth, HEIGHT * growth


def plot_clusters(segmentation: Clusters, X: Any, *, layout: Layout, weight: str | None) -> Figure:
    """Draw one panel per cluster, for the 36 largest, over a faint copy of the whole graph."""
    from matplotlib.pyplot import figure

    graph = segmentation.graph
    labels = segmentation.knot_labels
    view = make_view(graph, layout)
    colours = colour_knots(graph, "cluster").colours
    rows = None if X is None else sample_rows(graph, X, view, MAX_ROWS)
    strength = strengths(graph, weight)
    source, target = graph.edge_ends
    sizes = cluster_sizes(segmentation)
    n_clusters = len(sizes)
    names = cluster_names(graph)
    sizes = sizes.nlargest(MAX_PANELS).sort_index()

    across, down = _grid_shape(len(sizes))
    fig = figure(figsize=(2.3 * across, 2.4 * down), layout="constrained")
    for panel, (cluster, size) in enumerate(sizes.items(), start=1):
        ax = fig.add_subplot(down, across, panel)
        inside = labels == cluster
        shades = np.where(inside, colours, FADED).tolist()
        if rows is not None:
            is_member = np.append(inside, False)[rows.cells]  # the last entry serves the cell -1
            draw_rows(ax, rows.places[is_member], np.array(shades)[rows.cells[is_member]])
        strength_inside = np.where(inside[source] & inside[target], strength, np.nan)
        draw_graph(ax, graph, view, shades, strength_inside)
        ax.set_axis_off()
        title = f"cluster {cluster}: {plural(size, 'row')}"
        if cluster in names:
            title = f"{wrapped(names[cluster])}\n{title}"
        ax.set_title(title, fontsize=9, parse_math=False)
    if len(sizes) < n_clusters:
        fig.suptitle(f"The {len(sizes)} largest of {n_clusters} clusters")
    if note := hidden_edges_note(graph, view):
        fig.supxlabel(note, **NOTE_STYLE)
    return fig


def _grid_shape(n_panels: int) -> tuple[int, int]:
    """Count the panels across and down: up to five in a row, or more to keep the grid square."""
    across = max(min(n_panels, 5), math.ceil(n_panels**0.5), 1)
    down = max(math.ceil(n_panels / across), 1)
    return across, down


def _cell_polygons(graph: Skeleton, view: View) -> list[Array]:
    """Return the corners of each knot's Voronoi cell in the picture."""
    is_flat = graph.n_features == 2 and graph.space.metric == "euclidean"
    if not is_flat or not graph.space.keeps_shapes or view.project is None or view.is_rooted:
        raise ValueError(
            "Voronoi cells can be drawn only for 2 Euclidean columns without a transform, laid "
            f"out as features or by PCA. This graph has {plural(graph.n_features, 'column')} and "
            f"metric={graph.space.metric!r}."
        )
    sites = graph.space.embed_knots(graph.tessellation.sites)
    centre = sites.mean(axis=0)
    reach = np.ptp(sites, axis=0).max() or 1
    # Four far corners close the outer cells.
    corners = 100 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    diagram = scipy.spatial.Voronoi(np.vstack([(sites - centre) / reach, corners]))
    vertices = view.project(diagram.vertices * reach + centre)
    regions = diagram.point_region[np.searchsorted(graph.tessellation.site_ids, graph.knot_ids)]
    return [vertices[diagram.regions[region]] for region in regions]
