"""The steps of `SkeletonGraph.segment`, around the run of a segmenter."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic

import numpy as np

from .._types import Segmenter
from .._utils import Array, check_count, check_flag, plural
from ..core.components import by_size
from ..core.meanings import Cut
from ..core.skeleton import Skeleton, SkeletonT
from .anomalies.scores import flag_anomalies
from .segmentation.affinity import TINY, affinity
from .segmentation.labels import check_n_clusters
from .segmentation.method import Method, column_labels, joining_quietly
from .segmentation.names import with_clusters, with_findings
from .segmentation.sizes import absorb_small_clusters, grow_small_clusters, without_small_clusters
from .segmentation.stored_clusters import named_by_column
from .shape.reshape import subgraph

OWN_OPTIONS = ["n_clusters", "method", "weight", "column", "exclude_anomalies", "min_cluster_size"]


@dataclass(frozen=True)
class Found(Generic[SkeletonT]):
    graph: SkeletonT
    labels: Array  # per knot, from 0, with -1 for noise
    other_counts: tuple[int, ...]
    segmenter: Method  # which keeps its work, for the levels


def segment(
    graph: SkeletonT,
    n_clusters: int | None,
    *,
    method: Segmenter = "auto",
    weight: str | None = None,
    column: str | None = None,
    exclude_anomalies: bool = False,
    min_cluster_size: int | None = None,
    **options: Any,
) -> Found[SkeletonT]:
    usual = graph
    if check_flag("exclude_anomalies", exclude_anomalies):
        if "is_anomaly" not in graph.node_columns:
            graph = flag_anomalies(graph, "dtm", contamination=None, threshold=None)
        usual = subgraph(graph, graph.node_columns["is_anomaly"] != 1)
    if column is not None:
        if n_clusters is not None or method != "auto":
            raise ValueError("A column settles the clusters, so give no n_clusters or method.")
        method = partial(_by_column, column)
    if n_clusters is not None:
        n_clusters = check_n_clusters(usual, n_clusters)
    segmenter = Method(usual, method, weight, options)
    segmenter.check_options("segment()", OWN_OPTIONS)
    min_rows = min_cluster_size
    if min_rows is not None and segmenter.takes("min_cluster_size"):  # in its own sense, as HDBSCAN
        segmenter = segmenter.with_options(min_cluster_size=min_rows)
        min_rows = None
    found = (
        segmenter(n_clusters)
        if min_rows is None
        else _with_min_size(segmenter, n_clusters, min_rows)
    )

    labels = np.full(graph.n_knots, -1, np.int64)
    labels[graph.knot_positions(usual.knot_ids)] = found
    is_free = n_clusters is None and min_cluster_size is None
    other_counts = segmenter.default.counts.others() if is_free and segmenter.is_default else ()

    if column is not None:
        graph = named_by_column(graph, labels, column)
    else:
        if exclude_anomalies:
            options["exclude_anomalies"] = True
        if min_cluster_size is not None:
            options["min_cluster_size"] = min_cluster_size
        request = f"asked for {plural(n_clusters, 'cluster')}" if n_clusters else "given no count"
        account = segmenter.account(request, options)
        cut = Cut(method, graph.named_weight(weight), n_clusters, options, account)
        graph = with_clusters(graph, labels, cut)
        if n_clusters in segmenter.columns:
            graph = with_findings(graph, segmenter.columns[n_clusters])
    return Found(graph, labels, other_counts, segmenter)


def _by_column(name: str, graph: Skeleton, n_clusters: None) -> Array:
    return column_labels(graph, name)


def _with_min_size(segmenter: Method, n_clusters: int | None, min_cluster_size: int) -> Array:
    graph = segmenter.graph
    min_rows = check_count("min_cluster_size", min_cluster_size)
    n_rows = graph.node_columns["n_points"].sum()
    wanted = f"{plural(n_clusters or 1, 'cluster')} of min_cluster_size={min_rows}"
    if (n_clusters or 1) * min_rows > n_rows:
        raise ValueError(f"The graph's {plural(n_rows, 'row')} are too few for {wanted}.")

    first = segmenter(n_clusters)
    sizes = np.bincount(first + 1, graph.node_columns["n_points"])[1:]
    if (sizes >= min_rows).all():
        return first
    weights = np.maximum(graph.node_columns["n_points"], TINY)  # in which the least size is given
    links = replace(affinity(graph, segmenter.column), rows=weights)
    labels: Array | None
    if n_clusters is None:
        labels = absorb_small_clusters(links, first, min_rows)
    else:
        with joining_quietly():
            labels = without_small_clusters(segmenter, n_clusters, links, min_rows)
        if labels is None:
            labels = grow_small_clusters(links, first, min_rows)
    if labels is None:
        raise ValueError(f"Found no way to make {wanted}. Lower one of the two, or give no count.")
    return by_size(graph, labels)
