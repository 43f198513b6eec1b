"""The public graph, with the methods that cut it into clusters."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._types import Segmenter
from .._utils import check_flag
from ..core.meanings import CLUSTER, Cut
from ..operations.segmentation import keeping
from ..operations.segmentation.method import label_knots
from ..operations.segmentation.names import with_clusters
from ..viz import reprs
from .columns import ColumnMethods
from .counts import CountMethods
from .exploring import ExplorerMethods
from .output_methods import FileMethods
from .pictures import PictureMethods
from .row_methods import RowMethods
from .segmentation import Segmentation
from .shape_methods import ShapeMethods


class SkeletonGraph(
    CountMethods,
    ColumnMethods,
    RowMethods,
    ShapeMethods,
    PictureMethods,
    ExplorerMethods,
    FileMethods,
):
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
            from networkx, or an igraph ``VertexClustering``.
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
            Also if, given no count, method or column, it would discard the names or edits of the
            clusters that the graph carries. `segmentation` gives those back.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_yinyang(random_state=0)
        >>> sg.build(X, random_state=0).segment()
        <Segmentation: 5 clusters with [2000, 400, 400, 200, 200] rows>
        """
        graph = self
        usual = self
        if check_flag("exclude_anomalies", exclude_anomalies):
            graph = self if "is_anomaly" in self.node_columns else self.flag_anomalies()
            usual = graph.subgraph(graph.node_columns["is_anomaly"] != 1)
        found = label_knots(
            usual,
            n_clusters,
            method=method,
            weight=weight,
            column=column,
            min_cluster_size=min_cluster_size,
            **options,
        )
        labels = np.full(graph.n_knots, -1, np.int64)
        labels[graph.knot_positions(usual.knot_ids)] = found.labels
        if column is not None:
            graph = keeping.named_by_column(graph, labels, column)
        if n_clusters is None and method == "auto" and column is None:
            keeping.warn_of_lost_work(self, labels)
        if isinstance(method, str) and column is None:
            # Other options are not repeated, so the count that they led to stands for them.
            chose_count = n_clusters is None and min_cluster_size is None and not options
            cut = Cut(method, self.named_weight(weight), chose_count and not exclude_anomalies)
            graph = with_clusters(graph, labels, cut)
        return Segmentation(graph, labels, found.other_counts)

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
        graph = keeping.with_kept_clusters(self)
        return Segmentation(graph, graph.node_columns[CLUSTER])

    __repr__ = reprs.graph_text
    _repr_html_ = reprs.graph_html
