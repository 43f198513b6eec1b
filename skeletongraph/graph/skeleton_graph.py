"""The public graph. Its other methods are in the three files named ``*_methods.py``."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._files import PathLike
from .._keywords import checks_keywords
from .._options import TreeName
from .._types import AnomalyMethod, Floats, Hook, Layout, Segmenter
from .._utils import Seed, check_flag
from ..building.edges.densities import TubeDensity
from ..building.edges.weights import Weights, with_weights
from ..core import editing
from ..core.meanings import CLUSTER, Cut
from ..io import archive, convert
from ..operations.anomalies import scores
from ..operations.description import aggregate as aggregation
from ..operations.growing.refine import refine
from ..operations.segment import segment
from ..operations.segmentation import candidates, stored_clusters
from ..operations.segmentation.dendrogram import grow_tree
from ..operations.segmentation.method import Method
from ..operations.segmentation.names import with_clusters
from ..operations.spreading import spread as spreading
from ..viz import diagnostics, layouts, path_plot, plotly_figure, reprs
from .hierarchy import Hierarchy
from .levels import Levels
from .output_methods import OutputMethods
from .row_methods import RowMethods
from .segmentation import Segmentation
from .shape_methods import ShapeMethods

if TYPE_CHECKING:
    import igraph
    import networkx
    from matplotlib.axes import Axes
    from plotly.graph_objects import Figure as PlotlyFigure


class SkeletonGraph(RowMethods, ShapeMethods, OutputMethods[Segmentation]):
    """A small weighted graph that stands for a point cloud.

    Get one from `build` or from a file. It is immutable: arrays are read-only, tables are copies,
    and operations return new graphs. It does not keep the rows it was built from.

    Shapes are given with ``n`` rows, ``d`` columns, ``k`` knots and ``m`` edges. A knot's *id* is
    its label in `nodes`, and survives when other knots are dropped. Arrays with an entry per knot
    follow the order of `nodes`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]], weights=["vd"])
    >>> g.edges.round(3)
       source  target  length  n_witnesses     vd
    0       0       1     3.0            4  0.267
    1       1       2     5.5            1  0.036
    >>> g.assignments.tolist()
    [0, 0, 1, 1, 2]
    """

    # Clusters

    def segment(
        self,
        n_clusters: int | None = None,
        *,
        method: Segmenter = "auto",
        weight: str | None = "auto",
        column: str | None = None,
        exclude_anomalies: bool = False,
        min_cluster_size: int | None = None,
        **options: Any,
    ) -> Segmentation:
        """Split the graph into clusters.

        Parameters
        ----------
        n_clusters : int, optional
            Built-in methods give exactly this many. By default the method chooses; `candidates`
            shows the evidence.
        method : str or callable, default "auto"
            "auto" is the default cut. Other names are those in `skeletongraph.segmenters` and
            the linkages of `hierarchy`; the paper uses "single" or "average". A function
            ``f(graph, n_clusters)`` returns a label per knot (-1 for noise), sets of knot ids as
            from networkx, or an igraph ``VertexClustering``. It may also return a frame with the
            column ``cluster``, whose other columns then become node columns, under names that the
            graph does not have yet. They last through edits, until the graph is cut again.
        weight : str, default "auto"
            The edge column to cut. "auto" leaves it to the method: the cut, "spectral" and
            "leiden" use LD, or VD on a graph without LD, and the others use VD. A column
            reaches a function as ``weight=``, though "vd" only if it has that parameter.
        column : str, optional
            Take the clusters from this node column, such as one added in Gephi, in place of a
            method. Its values are numbered in sorted order, and missing ones or -1 are noise.
            Texts become the clusters' names.
        exclude_anomalies : bool, default False
            Leave out, with label -1, the knots in the column ``is_anomaly``. If there is no such
            column, `flag_anomalies` makes it.
        min_cluster_size : int, optional
            No cluster has fewer rows. A smaller one joins the cluster that it has most links with,
            and if `n_clusters` is given, the others are divided further. A function of yours that
            takes this keyword is handed it instead.
        **options
            Passed to the method, such as a linkage's ``threshold`` or Leiden's ``resolution``.

        Returns
        -------
        Segmentation

        Warns
        -----
        UserWarning
            If the graph has more components than `n_clusters`. The nearest are then joined.
            Also if the method's clusters discard the names of those that the graph carries, or,
            given no count or method, their edits. `segmentation` gives those back.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_yinyang(random_state=0)
        >>> sg.build(X, random_state=0).segment()
        <Segmentation: 5 clusters with [2000, 400, 400, 200, 200] rows>
        """
        found = segment(
            self,
            n_clusters,
            method=method,
            weight=weight,
            column=column,
            exclude_anomalies=exclude_anomalies,
            min_cluster_size=min_cluster_size,
            **options,
        )
        if column is None:
            is_bare = n_clusters is None and method == "auto"
            stored_clusters.warn_of_lost_work(self, found.labels, is_bare)
        return Segmentation(found.graph, found.labels, found.other_counts)

    @property
    def segmentation(self) -> Segmentation:
        """The clusters that the graph carries, with their ids and names, as after loading it.

        Raises
        ------
        ValueError
            If the graph has no node column ``cluster``.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(3).merge([1, 0]).with_names({1: "low"}).save("model.npz")
        >>> sg.load("model.npz").segmentation
        <Segmentation: 2 clusters with [1 'low': 4, 2: 1] rows>
        """
        graph = stored_clusters.with_kept_clusters(self)
        return Segmentation(graph, graph.node_columns[CLUSTER])

    def levels(
        self,
        *,
        method: Segmenter = "auto",
        weight: str | None = "auto",
        max_clusters: int | None = None,
        **options: Any,
    ) -> Levels:
        """Return up to five nested segmentations, from coarse to fine.

        ``segment()`` is one of them. Each cluster lies whole in one cluster of the level before, so
        the other levels can differ a little from ``segment(n_clusters)`` at their counts. Data
        that are one cloud have that as the first level, and their best division as the second.

        Parameters
        ----------
        method, weight
            As in `segment`. Another method than the default is run for each count, and the levels
            nest around its result that scores best in `candidates`. Of a frame, only the labels
            are kept.
        **options
            Passed to the method.
        max_clusters : int, optional
            The largest count to consider. By default all are, or for another method up to 50.

        Returns
        -------
        Levels
            A list of `Segmentation`, whose `Levels.plot` shows how they nest.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> from sklearn.datasets import make_blobs
        >>> pairs = [[x, y] for x in (0, 100, 200) for y in (0, 10)]
        >>> X, _ = make_blobs(1200, centers=pairs, random_state=0)
        >>> coarse, fine, *finer = sg.build(X, random_state=0).levels()
        >>> coarse.n_clusters, fine.n_clusters
        (3, 6)
        """
        segmenter = Method(self, method, weight, options)
        segmenter.check_options("levels()", ["method", "weight", "max_clusters"])
        nested = candidates.levels(segmenter, max_clusters)
        account = segmenter.account("as one of its nested levels", options)
        cut = Cut(method, self.named_weight(weight), options=options, account=account)
        graphs = (
            with_clusters(self, each, replace(cut, count=int(each.max()) + 1)) for each in nested
        )
        return Levels(map(Segmentation, graphs, nested))

    @checks_keywords
    def hierarchy(
        self, method: TreeName | Hook = "single", weight: str | None = "auto"
    ) -> Hierarchy[SkeletonGraph]:
        """Merge the knots into a tree, strongest edges first.

        For a linkage, the dissimilarity of two knots is the largest weight minus theirs, and pairs
        without an edge have weight 0. Groups that tie at weight 0 are joined along their strongest
        edges, and then by distance.

        Parameters
        ----------
        method : str or callable, default "single"
            "auto" is the tree of the default clusters, which passes through every one of `levels`.
            A function ``f(graph)`` returns a tree over the knots as SciPy's ``linkage`` does. The
            paper's linkages are "single", "average", "complete", "mcquitty", "centroid", "median",
            "ward" or "minimax". Centroid, median and Ward updates apply to the dissimilarities as
            they are, like R's ``hclust`` (``ward.D``); SciPy's would square them first.
        weight : str, default "auto"
            Any numeric edge column without negative values. Higher means more similar. By default
            a linkage uses VD, and "auto" what `segment` does. A function gets a column that you
            name as ``weight=``.

        Returns
        -------
        Hierarchy

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> sg.build(X, n_knots="sqrt", random_state=0).hierarchy("average")
        <Hierarchy: average linkage of 35 knots on vd>
        """
        tree, weight = grow_tree(self, method, weight)
        return Hierarchy(self, tree.linkage, method, weight, tree)

    def candidates(
        self,
        max_clusters: int | None = None,
        *,
        method: Segmenter = "auto",
        weight: str | None = "auto",
        random_state: Seed = 0,
        **options: Any,
    ) -> pd.DataFrame:
        """Tabulate the evidence for each number of clusters.

        Parameters
        ----------
        max_clusters : int, optional
            The largest count to consider. By default all are, and the table shows the first 50, or
            as many as reach the finest of the `levels`.
        method, weight
            As in `segment`. Another method than the default is run for each count, by default up to
            50, and the table has a line for each count that it returned.
        **options
            Passed to the method.
        random_state : int, Generator or None, default 0
            Seed for the stability.

        Returns
        -------
        DataFrame
            Indexed by ``n_clusters``. ``score`` is 1 for the count that ``segment()`` takes, and
            the others are relative to it. For another method it is 1 for the result that scores
            best. ``cost`` is as in `Segmentation.score`. ``lifetime`` is the share of the
            single-linkage dendrogram's height with that count, and ``eigengap`` the step to the
            next eigenvalue. ``stability`` is the mean ARI between cuts after resampling the
            witnesses and moving the knots. It is optimistic, as each row keeps its cell. Higher is
            better, but for ``cost``.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_mickey(random_state=0)
        >>> table = sg.build(X, random_state=0).candidates(6)
        >>> list(table), int(table["score"].idxmax())
        (['score', 'cost', 'lifetime', 'eigengap', 'stability'], 3)
        """
        segmenter = Method(self, method, weight, options)
        segmenter.check_options(
            "candidates()", ["max_clusters", "method", "weight", "random_state"]
        )
        return candidates.candidates(segmenter, max_clusters, random_state)

    # Knots and columns

    @checks_keywords
    def refine(self, X: Any, knots: Any = None, factor: int = 4) -> SkeletonGraph:
        """Return a graph in which some knots, or all, give way to finer ones.

        No row changes its cluster. The other knots keep their ids, and the new ones get ids that
        no knot has had. A new knot takes your columns from the nearest old knot of its cluster.
        Aggregated columns and anomaly scores have gaps where a cell's rows have changed, as have
        your edge columns on new edges.

        Parameters
        ----------
        X : array-like of shape (n, d)
            All the rows that the graph stands for: those of the build, or of the last update.
        knots : int, iterable of int, or boolean mask of shape (k,), optional
            Knot ids, or a mask over `nodes`. By default, all. A knot with under two rows stays.
        factor : int, default 4
            How many new knots there are for each old one, if the distinct rows allow it. Some more
            may be needed to keep the borders of clusters.

        Returns
        -------
        SkeletonGraph

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [3], [4], [20]]
        >>> finer = sg.build(X, knots=[[2], [20]]).refine(X, [0], factor=2)
        >>> finer.knot_ids.tolist(), sorted(finer.knots.ravel().tolist())
        ([1, 2, 3], [0.5, 3.5, 20.0])
        """
        return refine(self, X, knots, factor)

    def with_node_data(self, /, **columns: Any) -> SkeletonGraph:
        """Return a graph with more node columns, or with other values in some.

        What was derived from a changed column is computed again or dropped. After a change to
        ``cluster``, for instance, ``is_cut`` marks the new borders.

        Parameters
        ----------
        **columns
            Each has shape (k,), or is a Series or dict by knot id, or one value for all. Values
            are stored as booleans, integers, floats or text.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]])
        >>> g.with_node_data(side=["left", "right"]).nodes["side"].tolist()
        ['left', 'right']
        """
        return editing.with_node_data(self, columns)

    def with_edge_data(self, /, **columns: Any) -> SkeletonGraph:
        """Return a graph with more edge columns, or with other values in some.

        If ``ld`` changes, the node column ``ld_volume`` follows it.

        Parameters
        ----------
        **columns
            Each has shape (m,), or is a Series indexed like `edges`, a dict by pair of knot ids,
            or one value for all.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [2.5]])
        >>> g.with_edge_data(closeness=1 / g.edges["length"]).edges["closeness"].tolist()
        [0.5]
        """
        return editing.with_edge_data(self, columns)

    @checks_keywords
    def with_weights(self, X: Any, weights: Weights) -> SkeletonGraph:
        """Return a graph with more edge weights.

        Parameters
        ----------
        X : array-like of shape (n, d)
            The rows that the graph was built from.
        weights : str, sequence of str, or mapping
            As in `build`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [2], [3]]
        >>> g = sg.build(X, knots=[[0.5], [2.5]], weights=["vd"])
        >>> g.with_weights(X, "ad").edges["ad"].tolist()
        [0.5]
        """
        return with_weights(self, X, weights)

    def aggregate(self, /, **values: Any) -> SkeletonGraph:
        """Return a graph with a summary, per cell, of values that the training rows have.

        Numbers and booleans give their mean. Text and pandas categoricals give the most common
        category as ``name``, its share as ``name_share``, and for up to 50 categories the share of
        each as ``name=category``. Missing values are left out, and sample weights count.

        Parameters
        ----------
        **values
            Each of shape (n,), in the order of the training rows. A Series or dict is matched by
            its keys. Wrap integer labels in ``pandas.Categorical``, or
            they are averaged.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]])
        >>> g.aggregate(age=[10, 20, 30, 50], pet=["cat", "cat", "cat", "dog"]).nodes.loc[:, "age":]
               age  pet  pet_share  pet=cat  pet=dog
        knot
        0     15.0  cat        1.0      1.0      0.0
        1     40.0  cat        0.5      0.5      0.5
        """
        return aggregation.aggregate(self, **values)

    def spread(self, /, **values: Any) -> SkeletonGraph:
        """Return a graph with a value on every knot, from values that a few rows or knots have.

        A knot takes the mean, or the commonest class, of the known rows that random walks from it
        meet along the edges. That is the node column ``name``. ``name_confidence`` is the chance
        that a walk meets that class, or any number, before it stops; it ranks knots, but is not
        calibrated. A component with nothing known stays missing, which is -1 among integer classes.

        Parameters
        ----------
        **values
            For rows: shape (n,), with None, NaN or a blank where unknown; or a Series or dict of
            any rows, by name or else by position. For knots, which then keep their value: the
            name of a node column, a column of `nodes`, or shape (k,). Text and pandas categoricals
            are classes. So are integers whose least is -1, which marks the unknown if there are no
            gaps. Other numbers are averaged. See :doc:`spreading` for the whole rule.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [2], [3], [4], [5], [6], [7]]
        >>> g = sg.build(X, knots=[[0.5], [2.5], [4.5], [6.5]]).spread(end={0: "left", 7: "right"})
        >>> g.nodes["end"].tolist()
        ['left', 'left', 'right', 'right']
        >>> g.segment(column="end").predict([[1], [9]]).tolist()
        [0, 1]
        """
        return spreading.spread(self, **values)

    def flag_anomalies(
        self,
        method: AnomalyMethod = "dtm",
        *,
        contamination: float | None = None,
        threshold: float | None = None,
        **options: Any,
    ) -> SkeletonGraph:
        """Score the knots as if they were rows, and flag the odd ones.

        By default a knot is flagged if its score lies 1.5 interquartile ranges above the upper
        quartile, with knots counted by their mass.

        Parameters
        ----------
        method, **options
            As in `anomaly_score`. Every knot lies on the skeleton, so "edge" cannot score them.
        contamination : float, optional
            Flag the oddest knots that together hold at most this share of the rows.
        threshold : float, optional
            Flag the knots that score above this.

        Returns
        -------
        SkeletonGraph
            With node columns ``anomaly`` and ``is_anomaly``.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> g = sg.build([*X, [30, 30]], random_state=0).flag_anomalies(threshold=5)
        >>> g.knots[g.nodes["is_anomaly"]].tolist()
        [[30.0, 30.0]]
        """
        return scores.flag_anomalies(
            self, method, contamination=contamination, threshold=threshold, **options
        )

    # Pictures, beside `plot` and `view`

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
            keeps neighbours together and components apart, or else by "map", or a network by
            "graph". A pair names two columns of ``X``, by name or position. A function ``f(graph)``
            returns positions of shape (k, 2) or a dict by knot id, and either can also be passed as
            it is.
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
        self,
        X: Any,
        a: int,
        b: int,
        *,
        density: TubeDensity | None = None,
        links: bool = False,
        ax: Axes | None = None,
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
        links : bool, default False
            Show the link density instead, which the default method cuts: the rows of the two
            cells, with the links that join them.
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
        if check_flag("links", links):
            return diagnostics.plot_links(self, X, a, b, ax=ax)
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
        return plotly_figure.explore(
            self,
            X,
            layout=layout,
            color=color,
            weight=weight,
            method=method,
            max_clusters=max_clusters,
        )

    # The archive, and other libraries

    @checks_keywords
    def save(self, path: PathLike) -> None:
        """Write everything that the graph holds, the cell of each row included. `load` reads it.

        Parameters
        ----------
        path : str or path-like
            The usual extension is ``.npz``. With ``.graphml`` or ``.gexf``, this is `to_graphml` or
            `to_gexf`. An existing file is replaced, unless it holds data, such as a workbook.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).save("tiny.npz")
        >>> sg.load("tiny.npz").assignments.tolist()
        [0, 0, 1, 1]
        """
        writers: dict[str, Any] = {".graphml": self.to_graphml, ".gexf": self.to_gexf}
        writers.get(Path(path).suffix.lower(), partial(archive.save, self))(path)

    @checks_keywords
    def to_networkx(self, weight: str | None = None) -> networkx.Graph:
        """Convert to a networkx graph whose nodes are the knot ids.

        Columns become attributes with plain Python values. Missing values are left out, and control
        characters in text are escaped, so that networkx's own writers work.

        Parameters
        ----------
        weight : str, optional
            The edge column to repeat as ``weight``, which networkx's algorithms use by default. By
            default a column of that name, or else "vd". The default method cuts "ld".

        Examples
        --------
        >>> import skeletongraph as sg
        >>> G = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_networkx()
        >>> G.nodes[0]["n_points"], G.edges[0, 1]["length"]
        (2, 3.0)
        """
        return convert.to_networkx(self, weight)

    @checks_keywords
    def to_igraph(self, weight: str | None = None) -> igraph.Graph:
        """Convert to an igraph graph, with vertices in the order of `nodes`.

        The vertex attribute ``knot`` holds the knot ids. Other columns become attributes with plain
        Python values, and control characters in text are escaped.

        Parameters
        ----------
        weight : str, optional
            The edge column to repeat as ``weight``. By default a column of that name, or else "vd".
            The default method cuts "ld".

        Examples
        --------
        >>> import skeletongraph as sg
        >>> G = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_igraph()
        >>> G.vs["knot"], G.es["length"]
        ([0, 1], [3.0])
        """
        return convert.to_igraph(self, weight)

    __repr__ = reprs.graph_text
    _repr_html_ = reprs.graph_html
