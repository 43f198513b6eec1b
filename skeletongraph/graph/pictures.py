"""The graph's methods that draw it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._keywords import checks_keywords
from .._types import Floats, Layout, Segmenter
from .._utils import Seed
from ..building.edges.densities import TubeDensity
from ..core.skeleton import Skeleton
from ..viz import diagnostics, layouts, path_plot, plots
from ..viz import plotly_figure as figures
from ..viz.colormaps import ColourMap
from ..viz.row_values import ColourBy

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from plotly.graph_objects import Figure as PlotlyFigure


class PictureMethods(Skeleton):
    """Layouts and plots."""

    @checks_keywords
    def layout(self, method: Layout = "auto", *, X: Any = None, random_state: Seed = 0) -> Floats:
        """Place the knots, or rows, in the plane.

        Parameters
        ----------
        method : str, pair of features, callable or array, default "auto"
            "pca" is the knots' two principal components. "map" is t-SNE of the knots, which keeps
            neighbours together. "graph" is a force-directed layout with the components side by
            side. "tree" is for a `trajectory`: time runs across, and each branch has a lane.
            "auto" shows a trajectory so, one or two columns as they are, and more by "pca" if that
            keeps
            neighbours together and components apart, or else by "map", or a network by "graph". A
            pair names two columns of ``X``, by name or position. A function ``f(graph)`` returns
            positions of shape (k, 2) or a dict by knot id, and either can also be passed as it is.
        X : array-like of shape (n, d), optional
            Place these rows instead, which may be new. Under features or PCA their positions are
            exact. Otherwise each lies among its nearest knots, or is NaN if its own was dropped.
        random_state : int, Generator or None, default 0
            Seed of the "map" and "graph" layouts.

        Returns
        -------
        ndarray of shape (k, 2), or (n, 2) with `X`

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0, 1, 2], [3, 4, 5]]
        >>> sg.build(X, knots=X).layout((2, 0)).tolist()
        [[2.0, 0.0], [5.0, 3.0]]
        """
        return layouts.layout(self, method, X=X, random_state=random_state)

    @checks_keywords
    def plot(
        self,
        X: Any = None,
        *,
        layout: Layout = "auto",
        color: ColourBy = None,
        cmap: ColourMap = None,
        pie: str | None = None,
        weight: str | None = None,
        cells: bool = False,
        labels: bool = False,
        legend: bool = True,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the graph. A knot's area follows its number of rows, and cut edges are dashed.

        Clusters that have names, or are too many for a legend, are named on the picture, as far as
        their names fit. A map hides long edges, except those that hold parts together, and says how
        many.

        Parameters
        ----------
        X : array-like of shape (n, d), optional
            Rows to draw beneath. Past 20,000, a sample. A frame may have further columns.
        layout : default "auto"
            As the `method` of `layout`.
        color : str or array-like of shape (n,), optional
            A node column, a feature, another column of `X`, or a value per row of `X`, or without
            it per training row. A Series is matched by name. By default ``cluster``, or else
            ``anomaly``, if there is one. Rows that have values of their own are drawn in those, and
            knots show the mean or the commonest. Other rows take their knot's colour. Text,
            booleans, categoricals and small integers get a legend, in their declared or else
            natural order, and other numbers a colour bar.
        cmap : str, Colormap, list of colours or mapping, optional
            A Matplotlib colormap or its name; colours, which categories take in order and numbers
            blend; or a mapping from category to colour, which leaves the others grey.
        pie : str, optional
            A category that was aggregated. Knots are drawn as pies of its shares, in place of
            `color`.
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
        >>> X, y = sg.datasets.make_yinyang(random_state=0)
        >>> g = sg.build(X, random_state=0)
        >>> g.plot(X, color="radius", cells=True).figure.savefig("yinyang.png")
        >>> ax = g.plot(X, color=y == 0, cmap={True: "crimson"})
        >>> [text.get_text() for text in ax.get_legend().texts]
        ['False', 'True']
        """
        return plots.plot(
            self,
            X,
            layout=layout,
            color=color,
            cmap=cmap,
            pie=pie,
            weight=weight,
            cells=cells,
            labels=labels,
            legend=legend,
            ax=ax,
        )

    @checks_keywords
    def plot_cell_sizes(self, *, ax: Axes | None = None) -> Axes:
        """Draw a histogram of rows per cell. Many tiny cells call for fewer knots, or for pruning.

        Parameters
        ----------
        ax : matplotlib Axes, optional

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> sg.build(X, random_state=0).plot_cell_sizes().get_xlabel()
        'rows in a cell'
        """
        return diagnostics.plot_cell_sizes(self, ax=ax)

    @checks_keywords
    def plot_path(
        self, X: Any, a: int, b: int, *, features: Any = None, ax: Axes | None = None
    ) -> Axes:
        """Draw how features change along the shortest path between two knots.

        A line is the mean of the rows near the path, and its band is two standard errors. On a
        `trajectory` those are the rows of the path's knots, in order of pseudotime. Elsewhere, the
        rows of the neighbouring knots count too, and each is placed where it is nearest the path.
        If the graph was built with ``standardize``, several features are drawn in standard units.

        Parameters
        ----------
        X : array-like of shape (n, d)
            Training rows or new ones. A frame may have further columns. Of an AnnData, the features
            are those of its ``X``, also if the graph was built on another representation.
        a, b : int
            Knot ids.
        features : str, int or sequence of them, optional
            Columns of `X`, by name or position. By default, the five that change most clearly.
        ax : matplotlib Axes, optional

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _, _ = sg.datasets.make_branching(random_state=0)
        >>> g = sg.build(X, transform="log1p", random_state=0)
        >>> tree = g.trajectory(g.assignments[0])
        >>> time = tree.nodes["pseudotime"]
        >>> len(tree.plot_path(X, time.idxmin(), time.idxmax(), features=[0, 1]).lines)
        2
        """
        return path_plot.plot_path(self, X, a, b, features, ax)

    @checks_keywords
    def plot_edge(
        self, X: Any, a: int, b: int, *, density: TubeDensity | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw the densities along one edge, whose midpoint is FD and whose minimum is TD.

        Parameters
        ----------
        X : array-like of shape (n, d)
            The training rows.
        a, b : int
            The ids of the edge's knots.
        density : TubeDensity, optional
            The kernel, bandwidth and radius, if they are not the defaults.
        ax : matplotlib Axes, optional

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [3], [4]]
        >>> ax = sg.build(X, knots=[[0.5], [3.5]]).plot_edge(X, 0, 1)
        >>> [text.get_text() for text in ax.get_legend().texts]
        ['two cells: FD = 0.161', 'tube: TD = 0.148']
        """
        return diagnostics.plot_edge(self, X, a, b, density=density, ax=ax)

    @checks_keywords
    def explore(
        self,
        X: Any = None,
        *,
        layout: Layout = "auto",
        color: str | None = None,
        weight: str | None = None,
        method: Segmenter = "auto",
        max_clusters: int | None = None,
    ) -> PlotlyFigure:
        """Make a Plotly figure to hover over and zoom, with menus and a slider. Needs ``plotly``.

        The menus choose the node column for colours and the edge column for widths, and the slider
        the number of clusters. Of many edges only the strongest 10,000 are drawn. For texts, names
        and many rows, use `view`.

        Parameters
        ----------
        X : array-like of shape (n, d), optional
            Rows to draw beneath in grey. Past 5,000, a sample.
        layout, weight
            As in `plot`.
        color : str, optional
            A node column or a feature.
        method : str or callable, default "auto"
            The segmenter behind the slider. The graph's own ``cluster`` column keeps its count.
        max_clusters : int, optional
            The slider's range. By default it has the counts up to 15, and the graph's `levels`.

        Returns
        -------
        plotly Figure

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> len(sg.build(X, random_state=0).explore(max_clusters=4).layout.sliders[0].steps)
        4
        """
        return figures.explore(
            self,
            X,
            layout=layout,
            color=color,
            weight=weight,
            method=method,
            max_clusters=max_clusters,
        )
