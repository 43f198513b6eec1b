"""The public graph, with the methods that cut it into clusters."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._keywords import checks_keywords
from .._options import LinkageName
from .._types import Segmenter
from .._utils import Seed, check_flag
from ..segmentation import candidates
from ..segmentation.default.steps import default_cut
from ..segmentation.linkage import dendrogram
from ..segmentation.segment import label_knots
from ..viz import reprs
from .columns import ColumnMethods
from .files import FileMethods
from .hierarchy import Hierarchy
from .pictures import PictureMethods
from .rows import RowMethods
from .segmentation import Segmentation
from .shape import ShapeMethods

if TYPE_CHECKING:
    pass


class SkeletonGraph(ColumnMethods, RowMethods, ShapeMethods, PictureMethods, FileMethods):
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
        return Segmentation(graph, labels, found.other_counts)

    @checks_keywords
    def levels(self, *, weight: str | None = "auto") -> list[Segmentation]:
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
        return [Segmentation(self, labels) for labels in default_cut(self, weight).levels()]

    @checks_keywords
    def hierarchy(self, method: LinkageName = "single", weight: str | None = "vd") -> Hierarchy:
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
        tree = dendrogram(self, method, weight)
        return Hierarchy(self, tree.linkage, tree.method, tree.weight)

    @checks_keywords
    def candidates(
        self,
        max_clusters: int | None = None,
        *,
        weight: str | None = "auto",
        random_state: Seed = 0,
    ) -> pd.DataFrame:
        """Tabulate the evidence for each number of clusters.

        Parameters
        ----------
        max_clusters : int, optional
            The largest count to consider. By default all are, and the table shows the first 50, or
            as many as reach the finest of the `levels`.
        weight : str, default "auto"
            As in `segment`.
        random_state : int, Generator or None, default 0
            Seed for the stability.

        Returns
        -------
        DataFrame
            Indexed by ``n_clusters``. ``score`` is 1 for the count that ``segment()`` takes, and
            the others are relative to it. ``cost`` is what the cut minimises. ``lifetime`` is the
            share of the single-linkage dendrogram's height with that count, and ``eigengap`` the
            step to the next eigenvalue. ``stability`` is the mean ARI between cuts after resampling
            the witnesses; it is optimistic, as the knots stay put. Higher is better, but for
            ``cost``.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_mickey(random_state=0)
        >>> table = sg.build(X, random_state=0).candidates(6)
        >>> list(table), int(table["score"].idxmax())
        (['score', 'cost', 'lifetime', 'eigengap', 'stability'], 3)
        """
        return candidates.candidates(self, max_clusters, weight=weight, random_state=random_state)

    __repr__ = reprs.graph_text
    _repr_html_ = reprs.graph_html
