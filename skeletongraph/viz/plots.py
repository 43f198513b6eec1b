"""The skeleton drawn with Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from .._utils import Array, plural
from ..core.skeleton import Skeleton
from ..segmentation.names import cluster_names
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
    X: Any = None,
    *,
    layout: Any = "auto",
    color: str | None = None,
    pie: str | None = None,
    weight: str | None = None,
    cells: bool = False,
    labels: bool = False,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the graph. A knot's area follows its number of rows, and cut edges are dashed.

    Clusters that have names, or are too many for a legend, are named on the picture, as far as
    their names fit. A map shows only its short edges.

    Parameters
    ----------
    X : array-like of shape (n, d), optional
        Rows to draw beneath, in their knot's colour. Past 20,000, a sample.
    layout : default "auto"
        As the `method` of `layout`.
    color : str, optional
        A node column or a feature. By default ``cluster``, or else ``anomaly``, if there is one.
        Text, booleans and small integers get a legend, and other numbers a colour bar.
    pie : str, optional
        A category that was aggregated. Knots are drawn as pies of its shares, in place of `color`.
    weight : str, optional
        The edge column for widths; by default "vd".
    cells : bool, default False
        Shade the Voronoi cells. The data must have two columns, shown as they are.
    labels : bool, default False
        Write each knot's id beside it.
    legend : bool, default True
        False leaves out the legend or the names.
    ax : matplotlib Axes, optional
        By default a new figure.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_yinyang(random_state=0)
    >>> ax = sg.build(X, random_state=0).plot(X, color="radius", cells=True)
    >>> ax.figure.savefig("yinyang.png")
    """
    if pie is not None and color is not None:
        raise ValueError("Give color or pie, not both.")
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


def plot_segmentation(segmentation: Clustering, X: Any = None, **options: Any) -> Axes:
    """Draw the graph coloured by cluster. Arguments and result are as in `SkeletonGraph.plot`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(random_state=0)
    >>> ax = sg.build(X, random_state=0).segment(2).plot(X)
    """
    return plot(segmentation.graph, X, **options)


def plot_clusters(
    segmentation: Clustering, X: Any = None, *, layout: Any = "auto", weight: str | None = None
) -> Figure:
    """Draw one panel per cluster, for the 36 largest, over a faint copy of the whole graph.

    Parameters
    ----------
    X, layout, weight
        As in `SkeletonGraph.plot`.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(random_state=0)
    >>> len(sg.build(X, random_state=0).segment(2).plot_clusters().axes)
    2
    """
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
    flat = (
        graph.n_features == 2 and graph.space.metric == "euclidean" and not graph.space.transforms
    )
    if not flat or graph.space.categories or view.project is None:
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
