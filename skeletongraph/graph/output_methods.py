"""The methods that a graph and its segmentation share: plot, view, and files for other programs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from .._files import PathLike
from .._keywords import checks_keywords
from .._types import Layout, Segmenter
from .._utils import optional
from ..core.skeleton import Skeleton
from ..io import anndata, gexf, graphml
from ..io.appearance import Style
from ..operations.description.examples import with_typical_texts
from ..operations.segmentation.clusters import Clusters
from ..viz import plots
from ..viz.colormaps import ColourMap, ColourScale
from ..viz.explorer import page
from ..viz.explorer.notebook import reactive
from ..viz.explorer.scene import Options
from ..viz.row_values import ColourBy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .widget import SkeletonView

SegmentationT = TypeVar("SegmentationT")


def open_view(shown: Any, X: Any, options: Options) -> SkeletonView[Any]:
    optional("anywidget", "view")
    from .widget import SkeletonView

    return reactive(SkeletonView(shown, X, options))


class OutputMethods(Generic[SegmentationT]):
    """On a segmentation, each shows or writes the graph that carries its clusters."""

    @property
    def _skeleton(self) -> Skeleton:
        return self.graph if isinstance(self, Clusters) else cast(Skeleton, self)

    @checks_keywords
    def plot(
        self,
        X: Any = None,
        *,
        layout: Layout = "auto",
        color: ColourBy = None,
        cmap: ColourMap = None,
        norm: ColourScale = None,
        pie: str | None = None,
        weight: str | None = None,
        edge_color: str | None = None,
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
            it per training row. A Series is matched by name. By default the ratio of a contrast,
            ``cluster`` or ``anomaly``. Rows that have values of their own are drawn in those, and
            knots show the mean or the commonest. Other rows take their knot's colour. Text,
            booleans, categoricals and small integers get a legend, in their declared or else
            natural order, and other numbers a colour bar.
        cmap : str, Colormap, list of colours or mapping, optional
            A Matplotlib colormap or its name; colours, which categories take in order and numbers
            blend; or a mapping from category to colour, which leaves the others grey.
        norm : Matplotlib norm or pair of floats, optional
            The scale for numbers, or its two ends, so that several pictures can share one. By
            default it spans the values but for extreme ones, which take the colour of its end.
        pie : str, optional
            A category that was aggregated. Knots are drawn as pies of its shares, in place of
            `color`.
        weight : str, optional
            The edge column for widths; by default "vd".
        edge_color : str, optional
            An edge column to colour the edges by, such as "ld", which the default method cuts.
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
            self._skeleton,
            X,
            layout=layout,
            color=color,
            cmap=cmap,
            norm=norm,
            pie=pie,
            weight=weight,
            edge_color=edge_color,
            cells=cells,
            labels=labels,
            legend=legend,
            ax=ax,
        )

    @checks_keywords
    def view(
        self,
        X: Any = None,
        *,
        texts: Any = None,
        vectorizer: Any = None,
        layout: Layout = "auto",
        color: Any = None,
        weight: str | None = None,
        method: Segmenter = "auto",
        max_clusters: int | None = None,
        title: str | None = None,
    ) -> SkeletonView[SegmentationT]:
        """Explore the graph in a notebook, and correct its clusters. Needs ``anywidget``.

        Click or lasso knots to see what they hold and to list their rows. The selection and the
        edited clusters come back to Python. The view opens on the clusters that the graph carries,
        or else on those of ``segment()``. Edits change only ``view.segmentation``.

        Parameters
        ----------
        X : array-like of shape (n, d), optional
            Rows to draw and list, which may be new. Past 200,000, a sample. A frame may have other
            columns beside the graph's, such as ids, and an AnnData its ``obs``. They are listed,
            searched and offered as colours too. Given the graph's own rows, edits can move any.
        texts : sequence of str, shape (n,), optional
            One per row of `X`, or else per training row. They give the clusters keywords. If they
            have more than 30 million characters in all, the longest are cut.
        vectorizer : optional
            As in `Segmentation.keywords`.
        layout : default "auto"
            As the `method` of `layout`.
        color : str or array-like of shape (n,), optional
            What to colour by at first: a column of `X`, a node column, or a value per row.
        weight : str, optional
            The edge column for widths; by default "vd".
        method : str or callable, default "auto"
            The segmenter behind the slider for the number of clusters.
        max_clusters : int, optional
            The slider's range. By default it has the counts up to 15, and the graph's `levels`.
        title : str, optional
            By default it says what the data are.

        Returns
        -------
        SkeletonView
            A widget, with ``selected_knots``, ``selected_rows``, ``segmentation`` and ``code``.
            In marimo it comes wrapped by ``mo.ui.anywidget``, which passes these on.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [3], [4], [9]]
        >>> view = sg.build(X, knots=[[0.5], [3.5], [9]]).view(X)
        >>> view.selected_knots = [1]
        >>> view.selected_rows.tolist()
        [2, 3]
        """
        options = Options(texts, vectorizer, layout, color, weight, method, max_clusters, title)
        return open_view(self, X, options)

    @checks_keywords
    def to_html(
        self,
        path: PathLike,
        X: Any = None,
        *,
        texts: Any = None,
        vectorizer: Any = None,
        layout: Layout = "auto",
        color: Any = None,
        weight: str | None = None,
        method: Segmenter = "auto",
        max_clusters: int | None = None,
        title: str | None = None,
    ) -> None:
        """Write the explorer as one HTML file that works offline. It is `view` without the edits.

        Parameters
        ----------
        path : str or path-like
            Replaced atomically if it exists.
        X, texts
            As in `view`. Their values are written into the file, so whoever has it can read them.
        vectorizer, layout, color, weight, method, max_clusters, title
            As in `view`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, texts = [[0], [1], [3], [4]], ["my card", "a card", "my loan", "a loan"]
        >>> sg.build(X, knots=[[0.5], [3.5]]).to_html("tiny.html", X, texts=texts)
        """
        options = Options(texts, vectorizer, layout, color, weight, method, max_clusters, title)
        page.to_html(self._skeleton, path, X, options)

    @checks_keywords
    def to_graphml(
        self,
        path: PathLike,
        *,
        layout: Layout = "auto",
        color: str | None = None,
        cmap: ColourMap = None,
        norm: ColourScale = None,
        weight: str | None = None,
        label: str | None = None,
        texts: Any = None,
    ) -> None:
        """Write GraphML that opens in Gephi laid out, sized, coloured and labelled.

        The file holds the knots, every column and the build parameters, but nothing per row.
        `load` reads it back exactly.

        Parameters
        ----------
        path : str or path-like
            Replaced atomically if it exists.
        layout, color, cmap, norm, weight
            Positions, colours by a node column, and widths by an edge column, as in `plot`.
        label : str, optional
            A node column to label every knot by, with its id in brackets. By default one central
            knot of each cluster has its name, or else its first aggregated category or its number.
        texts : sequence of shape (n,), optional
            A text or a name for each training row. The file then has the node column ``text``,
            with the one that is most typical of each cell's words. `label` may name that column.
            If the graph has a column of that name, ours is ``text_``.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_graphml("tiny.graphml")
        >>> sg.load("tiny.graphml").knots.tolist()
        [[0.5], [3.5]]
        """
        graph = with_typical_texts(self._skeleton, texts)
        graphml.to_graphml(graph, path, Style(layout, color, cmap, norm, weight, label))

    @checks_keywords
    def to_gexf(
        self,
        path: PathLike,
        *,
        layout: Layout = "auto",
        color: str | None = None,
        cmap: ColourMap = None,
        norm: ColourScale = None,
        weight: str | None = None,
        label: str | None = None,
        texts: Any = None,
    ) -> None:
        """Write GEXF 1.2 that opens in Gephi laid out, sized, coloured and labelled.

        It holds the same columns as `to_graphml`. `load` reads it back.

        Parameters
        ----------
        path : str or path-like
            Replaced atomically if it exists.
        layout, color, cmap, norm, weight
            Positions, colours by a node column, and widths by an edge column, as in `plot`.
        label, texts
            As in `to_graphml`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_gexf("tiny.gexf")
        """
        graph = with_typical_texts(self._skeleton, texts)
        gexf.to_gexf(graph, path, Style(layout, color, cmap, norm, weight, label))

    @checks_keywords
    def to_anndata(
        self, data: Any, *, key: str = "skeleton", layout: Layout = "auto", copy: bool = True
    ) -> Any:
        """Add each cell's knot, and any cluster or pseudotime, to ``obs`` for scanpy.

        ``scanpy.pl.embedding(result, "skeleton", color="skeleton")`` then draws them, in the
        colours of our own plots.

        Parameters
        ----------
        data : AnnData
            With the matrix that the graph was built from, or other rows like it. For a network or a
            distance matrix, its training rows with any columns, matched by name.
        key : str, default "skeleton"
            The results are ``obs[key + "_knot"]`` and the positions ``obsm["X_" + key]``. Any
            clusters are the category ``obs[key]``, which is missing for noise, and their names
            ``obs[key + "_name"]``. A trajectory gives ``obs[key + "_pseudotime"]`` and the category
            ``obs[key + "_branch"]``. The colours of these categories go in ``uns``.
        layout : default "auto"
            As the `method` of `SkeletonGraph.layout`.
        copy : bool, default True
            False adds the results to `data` itself.

        Returns
        -------
        AnnData

        Examples
        --------
        >>> import anndata, skeletongraph as sg
        >>> data = anndata.AnnData(sg.datasets.make_branching(random_state=0)[0])
        >>> g = sg.build(data, transform="log1p", random_state=0)
        >>> list(g.trajectory(g.assignments[0]).to_anndata(data).obs)
        ['skeleton_knot', 'skeleton_pseudotime', 'skeleton_branch']
        """
        return anndata.to_anndata(self._skeleton, data, key=key, layout=layout, copy=copy)
