"""The result of a segmentation."""

from typing import Any, Generic

import numpy as np
import pandas as pd

from ..._keywords import checks_keywords
from ..._types import Floats, Integers
from ..._utils import Array, cached_property, check_count, frozen, plural
from ...core.cluster_columns import cluster_names
from ...core.columns import label_codes
from ...core.queries import open_rows
from ...core.skeleton import SkeletonT
from .names import with_clusters, with_name_column
from .soft import disagreement, membership
from .stability import cluster_stability

MAX_SHOWN = 10  # clusters in a repr
MAX_NAME = 40  # characters of a name there


class Clustering(Generic[SkeletonT]):
    """A graph with a label per knot, and what follows from those labels alone."""

    def __init__(
        self, graph: SkeletonT, knot_labels: Array, other_counts: tuple[int, ...] = ()
    ) -> None:
        self._other_counts = other_counts
        self._graph = with_clusters(graph, knot_labels)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._graph, self.knot_labels, self._other_counts)

    def __repr__(self) -> str:
        sizes = np.bincount(self.knot_labels + 1, self._graph.node_columns["n_points"])
        names = cluster_names(self._graph)
        has_holes = self.knot_labels.max() >= self.n_clusters
        entries = []
        for cluster in self.cluster_ids[:MAX_SHOWN].tolist():
            called = [str(cluster)] if has_holes else []
            if cluster in names:
                called.append(repr(names[cluster][:MAX_NAME]))
            size = f"{sizes[cluster + 1]:.0f}"
            entries.append(f"{' '.join(called)}: {size}" if called else size)
        if self.n_clusters > MAX_SHOWN:
            entries.append("...")
        noise = f", and {sizes[0]:.0f} of noise" if sizes[0] else ""
        clusters = plural(self.n_clusters, "cluster")
        return f"<Segmentation: {clusters} with [{', '.join(entries)}] rows{noise}>"

    @property
    def graph(self) -> SkeletonT:
        """The graph, with node column ``cluster`` and edge column ``is_cut``."""
        return self._graph

    @property
    def knot_labels(self) -> Integers:
        """Cluster of each knot, shape (k,), in the order of ``graph.nodes``."""
        return self._graph.node_columns["cluster"]

    @property
    def n_clusters(self) -> int:
        """Number of clusters, S, not counting noise."""
        return len(self.cluster_ids)

    @property
    def cluster_ids(self) -> Integers:
        """Ids of the clusters, shape (S,), ascending. They are 0 to S - 1 until an edit."""
        return np.unique(self.knot_labels[self.knot_labels >= 0])

    @property
    def other_counts(self) -> tuple[int, ...]:
        """Other numbers of clusters that fit well, as where clusters nest.

        Empty unless the default method chose the count. `SkeletonGraph.candidates` has the scores.
        """
        return self._other_counts

    @property
    def labels(self) -> Integers:
        """Cluster of each training row, shape (n,)."""
        return self._labels

    @cached_property
    def _labels(self) -> Any:
        labels = self._graph.by_site(self.knot_labels, self._graph.assignments)
        return frozen(labels) if isinstance(labels, np.ndarray) else labels

    @checks_keywords
    def predict_proba(self, X: Any) -> Floats:
        """Share each row among the clusters, by its distance to the nearest knot of each.

        The shares are proportional to ``exp(-distance^2 / (2 sigma^2))``, where sigma is half the
        distance from the row's knot to the next. They rank rows, but are not calibrated.

        Parameters
        ----------
        X : array-like of shape (n, d)

        Returns
        -------
        ndarray of shape (n, S)
            The columns follow `cluster_ids`. Each row adds up to 1, and is highest at its own
            cluster. A row labelled -1 is all zeros.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> seg = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).segment(2)
        >>> seg.predict_proba([[0.5], [2]]).round(2).tolist()
        [[0.88, 0.12], [0.5, 0.5]]
        """
        shares = membership(self._graph, label_codes(self.knot_labels))
        return open_rows(self._graph, X).map(lambda block: shares(block.X), "Sharing")

    @checks_keywords
    def boundary_score(self, X: Any, n_neighbors: int = 5) -> Floats:
        """Score how near rows are to another cluster, by the labels of their nearest knots.

        Parameters
        ----------
        X : array-like of shape (n, d)
        n_neighbors : int, default 5
            The paper's h: how many of the nearest knots to look at, or all if there are fewer.

        Returns
        -------
        ndarray of shape (n,)
            The share of those knots whose label is not the row's: 0 deep inside a cluster.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> seg = g.segment(2, method="single")
        >>> seg.boundary_score([[1], [6]], n_neighbors=2).tolist()
        [0.0, 0.5]
        """
        score = disagreement(self._graph, self.knot_labels, check_count("n_neighbors", n_neighbors))
        return open_rows(self._graph, X).map(lambda block: score(block.X), "Scoring")

    def summary(self) -> pd.DataFrame:
        """Tabulate the clusters.

        Returns
        -------
        DataFrame
            By cluster, with -1 for any noise: its ``size`` in rows, its ``share`` of all rows, its
            ``n_knots``, and ``leak``. That column counts witnesses in place of links: it is the
            share of those at the cluster's knots that are on cut edges, and 0 for a cluster that
            stands apart. Any ``name`` comes last.

            ``stability`` runs from 0 to 1, and a cluster under 0.8 is in doubt. The graph is
            varied four times, as another sample might have varied it, and cut again. The figure is
            the cluster's mean Jaccard overlap with the most alike of those clusters. Clusters that
            were edited or updated, or that a function of yours found, are sought at every level of
            the default method.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").summary().drop(columns="stability")
                 size  share  n_knots      leak
        cluster
        0           4    0.8        2  0.111111
        1           1    0.2        1  1.000000
        """
        graph = self._graph
        witnesses = graph.edge_columns["n_witnesses"]
        per_knot = {
            "size": graph.node_columns["n_points"],
            "share": graph.node_columns["mass"],
            "n_knots": 1,
            "leaving": graph.sum_at_knots(witnesses * graph.edge_columns["is_cut"]),
            "witnesses": graph.sum_at_knots(witnesses),
        }
        table = pd.DataFrame(per_knot).groupby(self.knot_labels).sum().rename_axis("cluster")
        table["leak"] = (table.pop("leaving") / table.pop("witnesses")).fillna(0)
        table["stability"] = pd.Series(self._stability, self.cluster_ids, dtype=float)
        return with_name_column(table, self._graph)

    @cached_property
    def _stability(self) -> Array:
        return cluster_stability(self._graph)


def cluster_sizes(segmentation: Clustering) -> pd.Series:
    """Return the rows of each cluster, without the noise."""
    rows = pd.Series(segmentation.graph.node_columns["n_points"])
    return rows.groupby(segmentation.knot_labels).sum().loc[0:]
