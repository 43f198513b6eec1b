"""The skeleton drawn with Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from .._types import (
    Layout,
)
from .._utils import Array, check_flag, plural
from ..core.cluster_columns import cluster_names
from ..core.skeleton import Skeleton
from ..segmentation.result import Clustering
from .layouts import View, make_view, sample_rows
from .style import (
    colour_knots,
    colour_pies,
    strengths,
    wrapped,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
from .drawing import MAX_ENTRIES, draw_captions, draw_graph, draw_pies, draw_rows, explain, new_axes

MAX_ROWS = 20_000
MAX_PANELS = 36
SIZE, MAX_GROWTH = (6.4, 5.2), 2  # inches, and the factor on them that makes room for names


def plot(
    graph: Skeleton,
    X: Any,
    *,
    layout: Layout,
    color: str | None,
    pie: str | None,
    weight: str | None,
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
    view = make_view(graph, layout)
    colouring, shares = (
        (colour_knots(graph, color), None) if pie is None else colour_pies(graph, pie)
    )
    strength = strengths(graph, weight)
    polygons = _cells(graph, view) if cells else None
    rows = None if X is None else sample_rows(graph, X, view, MAX_ROWS)
    ax = ax or new_axes(*figure_size(graph))
    if rows is not None:
        draw_rows(ax, *rows, colouring.colours)
    sizes = draw_graph(ax, graph, view, colouring.colours, strength)
    if shares is not None:
        draw_pies(ax, view.positions, sizes, shares, list(colouring.legend.values()))
    if polygons is not None:
        from matplotlib.collections import PolyCollection

        tints = [colour + "33" for colour in colouring.colours]
        shading = PolyCollection(polygons, facecolors=tints, edgecolors="w")
        ax.add_collection(shading, autolim=False).set_zorder(0)
    for knot, position in zip(graph.knot_ids, view.positions, strict=True) if labels else ():
        ax.annotate(str(knot), position, (4, 4), textcoords="offset points", fontsize=7)
    has_captions = colouring.column == "cluster" and len(colouring.legend) > MAX_ENTRIES
    if legend and (has_captions or cluster_names(graph)):
        draw_captions(ax, graph, view)
        has_captions = colouring.column == "cluster"
    if legend and not has_captions:
        explain(ax, colouring)
    return ax


def figure_size(graph: Skeleton) -> tuple[float, float]:
    """Give each cluster as much room as it has among those of a full legend, up to a point."""
    count = len(set(graph.node_columns.get("cluster", ())))
    growth = np.clip(np.sqrt(count / MAX_ENTRIES), 1, MAX_GROWTH)
    return SIZE[0] * growth, SIZE[1] * growth


def plot_clusters(
    segmentation: Clustering, X: Any, *, layout: Layout, weight: str | None
) -> Figure:
    """Draw one panel per cluster, for the 36 largest, over a faint copy of the whole graph."""
    from matplotlib.pyplot import figure

    graph, labels = segmentation.graph, segmentation.knot_labels
    view, colours = make_view(graph, layout), colour_knots(graph, "cluster").colours
    rows = None if X is None else sample_rows(graph, X, view, MAX_ROWS)
    strength, (a, b) = strengths(graph, weight), graph.edge_ends
    sizes = segmentation.summary()["size"].loc[0:]
    n_clusters, names = len(sizes), cluster_names(graph)
    sizes = sizes.nlargest(MAX_PANELS).sort_index()
    across = max(min(len(sizes), 5), int(np.ceil(len(sizes) ** 0.5)), 1)
    down = max(-(-len(sizes) // across), 1)
    fig = figure(figsize=(2.3 * across, 2.4 * down), layout="constrained")
    for panel, (cluster, size) in enumerate(sizes.items(), 1):
        ax, inside = fig.add_subplot(down, across, panel), labels == cluster
        shades = np.where(inside, colours, "#e4e4e4").tolist()
        if rows is not None:
            mine = np.append(inside, False)[rows[1]]
            draw_rows(ax, rows[0][mine], rows[1][mine], shades)
        draw_graph(ax, graph, view, shades, np.where(inside[a] & inside[b], strength, np.nan))
        ax.set_axis_off()
        name = f"{wrapped(names[cluster])}\n" if cluster in names else ""
        title = f"{name}cluster {cluster}: {plural(size, 'row')}"
        ax.set_title(title, fontsize=9, parse_math=False)
    if len(sizes) < n_clusters:
        fig.suptitle(f"The {len(sizes)} largest of {n_clusters} clusters")
    return fig


def _cells(graph: Skeleton, view: View) -> list[Array]:
    is_flat = graph.n_features == 2 and graph.space.metric == "euclidean"
    if not is_flat or not graph.space.keeps_shapes or view.project is None:
        raise ValueError(
            "Voronoi cells can be drawn only for 2 Euclidean columns without a transform, laid "
            f"out as features or by PCA. This graph has {plural(graph.n_features, 'column')} and "
            f"metric={graph.space.metric!r}."
        )
    sites = graph.space.embed_knots(graph.tessellation.sites)
    centre, reach = sites.mean(axis=0), np.ptp(sites, axis=0).max() or 1
    # Four far corners close the outer cells.
    corners = 100 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    diagram = scipy.spatial.Voronoi(np.vstack([(sites - centre) / reach, corners]))
    vertices = view.project(diagram.vertices * reach + centre)
    regions = diagram.point_region[np.searchsorted(graph.tessellation.site_ids, graph.knot_ids)]
    return [vertices[diagram.regions[region]] for region in regions]
