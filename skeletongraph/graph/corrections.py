"""A segmentation's methods that correct it, judge it and keep it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from .._files import PathLike
from .._keywords import checks_keywords
from .._types import Layout, Segmenter
from ..core.columns import label_codes
from ..core.meanings import CLUSTER
from ..operations.segmentation import crossing, edits
from ..operations.segmentation.clustering import Clustering
from ..operations.segmentation.measures import Judge
from ..operations.segmentation.method import Method, joining_quietly
from ..viz.explorer.scene import Options
from .exploring import open_view

if TYPE_CHECKING:
    from .skeleton_graph import SkeletonGraph
    from .widget import SkeletonView

SelfT = TypeVar("SelfT", bound="CorrectionMethods")
NOT_MODELS = (".csv", ".tsv", ".html", ".png", ".svg")  # that a user may expect `save` to write


class CorrectionMethods(Clustering["SkeletonGraph"]):
    """An edit returns a new segmentation. Other clusters keep their id, name and colour."""

    @checks_keywords
    def merge(self: SelfT, clusters: Any) -> SelfT:
        """Join clusters into one, which has the id and the name of the first.

        Parameters
        ----------
        clusters : sequence of int or str
            Two or more clusters, each by its id or its name.

        Returns
        -------
        Segmentation
            The ids of the other merged clusters are absent from it, and are not used again.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> merged = g.segment(3).merge([1, 0])
        >>> merged.labels.tolist(), merged.cluster_ids.tolist()
        ([1, 1, 1, 1, 2], [1, 2])
        """
        return self._on(edits.merge(self.graph, clusters))

    def split(
        self: SelfT,
        cluster: int | str,
        n_clusters: int = 2,
        *,
        method: Segmenter = "auto",
        weight: str | None = "auto",
        **options: Any,
    ) -> SelfT:
        """Divide one cluster. Its largest part keeps the id and name, and the others get new ids.

        Parameters
        ----------
        cluster : int or str
            Its id or its name.
        n_clusters : int, default 2
            The number of parts.
        method, weight
            As in `SkeletonGraph.segment`, for the graph of this cluster alone. Knots that the
            method calls noise stay with the largest part.
        **options
            Passed to the method.

        Returns
        -------
        Segmentation

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").split(0).labels.tolist()
        [0, 0, 2, 2, 1]
        """
        is_inside = edits.knots_to_split(self.graph, cluster, n_clusters)
        segmenter = Method(self.graph.subgraph(is_inside), method, weight, options)
        segmenter.check_options("split()", ["cluster", "n_clusters", "method", "weight"])
        with joining_quietly():
            parts = segmenter(n_clusters)
        return self._on(edits.split(self.graph, is_inside, parts))

    @checks_keywords
    def move(self: SelfT, knots: Any, to: int | str | None) -> SelfT:
        """Give knots, and so the rows of their cells, to another cluster.

        Parameters
        ----------
        knots : int, iterable of int, or boolean mask of shape (k,)
            Knot ids, or a mask over ``graph.nodes``. ``graph.assignments`` has each row's knot.
        to : int, str or None
            The id or name of a cluster, -1 for noise, or None for a new cluster.

        Returns
        -------
        Segmentation

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> seg = g.segment(2, method="single")
        >>> seg.move([1], to=1).labels.tolist()
        [0, 0, 1, 1, 1]
        >>> seg.move([1], to=None).labels.tolist()
        [0, 0, 2, 2, 1]
        """
        return self._on(edits.move(self.graph, knots, to))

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
    ) -> SkeletonView:
        """Explore and correct these clusters in a notebook. Needs ``anywidget``.

        Arguments and result are as in `SkeletonGraph.view`. This segmentation stays as it is, and
        ``view.segmentation`` has the edits.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [3], [4], [9]]
        >>> sg.build(X, knots=[[0.5], [3.5], [9]]).segment(2, method="single").view(X)
        <SkeletonView: 2 clusters, 0 knots selected>
        """
        options = Options(texts, vectorizer, layout, color, weight, method, max_clusters, title)
        return open_view(self, X, options)

    @checks_keywords
    def score(self, truth: Any = None, *, weight: str | None = "auto") -> pd.Series:
        """Measure the clusters as the default cut does, whichever method or edit made them.

        The figures compare partitions of one graph. They favour what the default looks for, which
        is clusters that few links leave. Noise is no cluster, so links to it count as leaks.

        Parameters
        ----------
        truth : array-like of shape (n,), optional
            The true class of each training row. Rows where it is missing or -1 are left out.
        weight : str, default "auto"
            The edge column to measure by, as in `SkeletonGraph.segment`.

        Returns
        -------
        Series
            ``cost`` is low for clusters that leak little and have like sizes; compare it only at
            one count. ``silhouette``, from -1 to 1, is high if clusters are harder to split than
            to cut off. ``modularity`` is the share of links inside clusters, less that by chance.
            ``leak`` is the share of the clusters' links that lead out of them. With `truth`,
            ``ari`` is the adjusted Rand index, in which our noise counts as one more cluster.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, y = sg.datasets.make_ring(random_state=0)
        >>> scores = sg.build(X, random_state=0).segment(2).score(y)
        >>> scores[["modularity", "leak", "ari"]].round(1).tolist()
        [0.3, 0.0, 1.0]
        """
        measures = Judge(self.graph, weight).measures(label_codes(self.knot_labels))
        scores = pd.Series(
            measures, index=["cost", "silhouette", "modularity", "leak"], dtype=float
        )
        if truth is not None:
            scores["ari"] = crossing.agreement_with(self, truth)
        return scores

    @checks_keywords
    def crosstab(self, other: Any) -> pd.DataFrame:
        """Count the training rows by their cluster and by something else.

        Parameters
        ----------
        other : Segmentation, or array-like of shape (n,)
            Other clusters of the same rows, or any value per row, such as a month or an outcome.
            Rows are matched by name if both sides have names.

        Returns
        -------
        DataFrame
            A line per cluster id, with -1 for any noise, and a column per value of `other`, with a
            last one for any missing values. Sample weights count.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").crosstab(["May", "May", "May", "June", "June"])
        other    June  May
        cluster
        0           1    3
        1           1    0
        """
        return crossing.crosstab(self, other)

    @checks_keywords
    def save(self, path: PathLike) -> None:
        """Write the graph with these clusters. `SkeletonGraph.segmentation` gives them back.

        Parameters
        ----------
        path : str or path-like
            A name that ends in ``.graphml`` or ``.gexf`` gives a file for Gephi, which
            `read_graphml` or `read_gexf` reads. Otherwise it is an archive for `load`, usually
            named ``.npz``, which alone keeps the label of each training row.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").with_names(["low", "high"]).save("model.graphml")
        >>> sg.read_graphml("model.graphml").segmentation
        <Segmentation: 2 clusters with ['low': 4, 'high': 1] rows>
        """
        suffix = Path(path).suffix.lower()
        if suffix in NOT_MODELS:
            raise ValueError(
                f"Cannot write {path}: save writes .npz, .graphml or .gexf. For a table, a page "
                "or a picture, use summary, graph.to_html or plot."
            )
        writers = {".graphml": self.graph.to_graphml, ".gexf": self.graph.to_gexf}
        if suffix in writers:
            writers[suffix](path)
        else:
            self.graph.save(path)

    def _on(self: SelfT, graph: SkeletonGraph) -> SelfT:
        return type(self)(graph, graph.node_columns[CLUSTER])
