"""The public graph and its results: the classes below, with the operations bound as methods."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .anomalies import scores as anomalies
from .core import queries
from .core.skeleton import Skeleton
from .description import aggregate, naming, words
from .description import features as description
from .edges import weights
from .explorer import page
from .io import anndata, archive, convert, gexf, graphml
from .segmentation import counts
from .segmentation.default.levels import Levels
from .segmentation.linkage import Dendrogram, cut_dendrogram, dendrogram
from .segmentation.result import Clustering
from .segmentation.segment import label_knots
from .shape import nearest_edge, paths, reshape
from .spreading import spread as spreading
from .viz import diagnostics, explore, features, layouts, plots, reprs


class SkeletonGraph(Skeleton):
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

    def segment(
        self,
        n_clusters: int | None = None,
        *,
        method: str | Callable[..., Any] = "auto",
        weight: str = "auto",
        column: str | None = None,
        exclude_anomalies: bool = False,
        **options: Any,
    ) -> "Segmentation":
        """Split the graph into clusters.

        Parameters
        ----------
        n_clusters : int, optional
            Built-in methods give exactly this many. By default the method chooses; `candidates`
            shows the evidence.
        method : str or callable, default "auto"
            "auto" is the normalised cut. Other names are those in `skeletongraph.segmenters` and
            the linkages of `hierarchy`; the paper uses "single" or "average". A function
            ``f(graph, n_clusters)`` returns a label per knot (-1 for noise), sets of knot ids as
            from networkx, or an igraph ``VertexClustering``.
        weight : str, default "auto"
            The edge column to cut. "auto" leaves it to the method: the cut, "spectral" and
            "leiden" use LD, or VD on a graph without LD, and the others use VD. A column
            reaches a function as ``weight=``, though "vd" only if it has that parameter.
        column : str, optional
            Take the clusters from this node column, such as one added in Gephi, in place of a
            method. Its values are numbered in sorted order, and missing ones or -1 are noise.
        exclude_anomalies : bool, default False
            Leave out, with label -1, the knots in the column ``is_anomaly``. If there is no such
            column, `flag_anomalies` makes it.
        **options
            Passed to the method, such as a linkage's ``threshold`` or Leiden's ``resolution``.

        Returns
        -------
        Segmentation

        Warns
        -----
        UserWarning
            If the graph has more components than `n_clusters`. The nearest are then joined.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_yinyang(random_state=0)
        >>> sg.build(X, random_state=0).segment()
        <Segmentation: 5 clusters with [2000, 400, 400, 200, 200] rows>
        """
        graph = usual = self
        if exclude_anomalies:
            graph = self if "is_anomaly" in self.node_columns else self.flag_anomalies()
            usual = graph.subgraph(graph.node_columns["is_anomaly"] != 1)
        labels = np.full(graph.n_knots, -1, np.int64)
        labels[graph.knot_positions(usual.knot_ids)], other_counts = label_knots(
            usual, n_clusters, method=method, weight=weight, column=column, **options
        )
        return Segmentation(graph, labels, other_counts)

    def levels(self, *, weight: str = "auto") -> list["Segmentation"]:
        """Return up to five nested segmentations, from coarse to fine.

        ``segment()`` is one of them. Each cluster lies whole in one cluster of the level before, so
        the other levels can differ a little from ``segment(n_clusters)`` at their counts. Data
        that are one cloud have that as the first level, and their best division as the second.

        Parameters
        ----------
        weight : str, default "auto"
            As in `segment`.

        Returns
        -------
        list of Segmentation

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
        return [Segmentation(self, labels) for labels in Levels(self, weight=weight).nested()]

    def hierarchy(self, method: str = "single", weight: str = "vd") -> "Hierarchy":
        """Merge the knots into a tree, strongest edges first.

        The dissimilarity of two knots is the largest weight minus theirs, and pairs without an edge
        have weight 0. Groups that tie at weight 0 are joined along their strongest edges, and then
        by distance.

        Parameters
        ----------
        method : str, default "single"
            "single", "average", "complete", "mcquitty", "centroid", "median", "ward" or "minimax".
            Centroid, median and Ward updates apply to the dissimilarities as they are, like R's
            ``hclust`` (``ward.D``); SciPy's would square them first.
        weight : str, default "vd"
            Any numeric edge column without negative values. Higher means more similar.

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
        return Hierarchy(self, dendrogram(self, method, weight).linkage, method, weight)

    __repr__ = reprs.graph_text
    _repr_html_ = reprs.graph_html

    assign = queries.assign
    members = queries.members
    with_weights = weights.with_weights

    candidates = counts.candidates

    anomaly_score = anomalies.anomaly_score
    flag_anomalies = anomalies.flag_anomalies

    exemplars = description.exemplars
    aggregate = aggregate.aggregate
    spread = spreading.spread
    next_to_label = spreading.next_to_label
    subgraph = reshape.subgraph
    prune = reshape.prune
    components = paths.components
    shortest_path = paths.shortest_path
    geodesic_distances = paths.geodesic_distances
    branches = paths.branches
    with_shape = paths.with_shape
    project = nearest_edge.project

    layout = layouts.layout
    plot = plots.plot
    plot_cell_sizes = diagnostics.plot_cell_sizes
    plot_edge = diagnostics.plot_edge

    to_networkx = convert.to_networkx
    to_igraph = convert.to_igraph
    to_graphml = graphml.to_graphml
    to_gexf = gexf.to_gexf
    save = archive.save
    to_html = page.to_html
    explore = explore.explore


class Segmentation(Clustering[SkeletonGraph]):
    """Clusters of knots, and through them of rows, from `SkeletonGraph.segment`.

    Clusters are numbered 0 to S - 1, by the built-in methods from the largest down. The label -1
    marks noise, and rows whose knot was dropped from the graph.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
    >>> seg = g.segment(2, method="single")
    >>> seg.labels.tolist(), seg.knot_labels.tolist()
    ([0, 0, 0, 0, 1], [0, 0, 1])
    >>> seg.graph.edges["is_cut"].tolist()
    [False, True]
    """

    def subgraph(self, cluster: int) -> SkeletonGraph:
        """Return the graph of one cluster, as `SkeletonGraph.subgraph` does.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> seg = g.segment(2, method="single")
        >>> seg.subgraph(0).knots.tolist()
        [[0.5], [3.5]]
        """
        if cluster not in self.knot_labels.tolist():
            raise ValueError(f"No cluster {cluster!r}. They are 0 to {self.n_clusters - 1}.")
        return self.graph.subgraph(self.knot_labels == cluster)

    def cluster_graph(self) -> SkeletonGraph:
        """Return the graph with one node per cluster.

        A node's id is its cluster, and it lies at the cluster's most central knot. Rows are still
        assigned by their cluster. An edge adds up the witnesses and weights of the ``n_edges`` cut
        edges between two clusters. Noise is left out.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> seg = g.segment(2, method="single")
        >>> seg.cluster_graph().nodes[["n_points", "n_knots"]].to_numpy().tolist()
        [[4, 2], [1, 1]]
        """
        return reshape.contract(self.graph, self.knot_labels)

    _repr_html_ = reprs.segmentation_html
    describe = description.describe
    keywords = words.keywords
    with_names = naming.with_names
    to_anndata = anndata.to_anndata
    plot = plots.plot_segmentation
    plot_features = features.plot_features
    plot_clusters = plots.plot_clusters


class Hierarchy(Dendrogram[SkeletonGraph]):
    """A tree of merges over the knots of a graph, from `SkeletonGraph.hierarchy`.

    Attributes
    ----------
    linkage : ndarray of shape (k - 1, 4)
        The tree in SciPy's format. Leaves are positions in ``graph.nodes``, and heights are the
        largest weight minus the similarity of the merge.
    graph : SkeletonGraph
    method, weight : str

    Examples
    --------
    >>> import skeletongraph as sg
    >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
    >>> g.hierarchy().linkage.round(2).tolist()
    [[0.0, 1.0, 0.0, 2.0], [2.0, 3.0, 0.23, 3.0]]
    """

    def cut(self, n_clusters: int | None = None, *, threshold: float | None = None) -> Segmentation:
        """Cut the tree into clusters.

        Parameters
        ----------
        n_clusters : int, optional
            Exactly this many clusters.
        threshold : float, optional
            Keep the merges whose similarity, in units of the weight, is at least this. With
            neither argument, the cut is the one that lives longest in the dendrogram.

        Returns
        -------
        Segmentation

        Examples
        --------
        >>> import skeletongraph as sg
        >>> tree = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]]).hierarchy()
        >>> tree.cut(2).labels.tolist()
        [0, 0, 0, 0, 1]
        >>> tree.cut(threshold=0.5).n_clusters
        3
        """
        return Segmentation(self.graph, cut_dendrogram(self, n_clusters, threshold))

    plot = diagnostics.plot_tree
