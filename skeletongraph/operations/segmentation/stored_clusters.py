"""The clusters that a graph carries: reading them back, and not losing them unawares."""

import numpy as np
import pandas as pd

from ..._utils import Array, listing, warn
from ...core.cluster_columns import cluster_names, stored_labels
from ...core.editing import with_node_data
from ...core.meanings import CLUSTER, NAME, Role
from ...core.skeleton import Skeleton, SkeletonT
from .method import column_labels
from .names import has_same_clusters, name_column, names_from_texts, with_clusters


def with_kept_clusters(graph: SkeletonT) -> SkeletonT:
    """Return the graph with its column ``cluster`` as ids, and with one name for each."""
    nodes = graph.node_columns
    if CLUSTER not in nodes:
        raise ValueError(
            "This graph carries no clusters. segment() finds some, and their save() keeps them."
        )
    column_labels(graph, CLUSTER)  # refuses averages
    labels = stored_labels(graph)
    texts = _texts_of(graph, CLUSTER)
    if texts is None:
        return with_clusters(graph, labels)
    n_names = pd.Series(texts).groupby(labels).nunique().loc[0:]
    if (n_names > 1).any():
        warn(
            f"The knots of cluster {listing(n_names.index[n_names > 1])} have different names, "
            "so it takes the commonest. with_names gives it another."
        )
    return named_by_column(graph, labels, CLUSTER)


def named_by_column(graph: SkeletonT, labels: Array, column: str) -> SkeletonT:
    """Set clusters that came from a node column, with any names that the column gives them."""
    texts = _texts_of(graph, column)
    if texts is None:
        return graph
    names = name_column(labels, names_from_texts(labels, texts, graph.node_columns["n_points"]))
    return with_node_data(with_clusters(graph, labels), {NAME: names})


def _texts_of(graph: Skeleton, column: str) -> Array | None:
    """Return what a column of labels calls each knot's cluster, if anything."""
    nodes = graph.node_columns
    if nodes[column].dtype.kind == "O":
        return nodes[column]
    if column == CLUSTER and NAME in nodes and nodes[NAME].dtype.kind == "O":
        return nodes[NAME]
    return None


def warn_of_lost_work(graph: Skeleton, labels: Array, is_bare: bool) -> None:
    """Warn if new clusters take the place of ones that the user has named or edited.

    A count or a method asks for other borders, so only a call without them can lose edits unawares.
    """
    has_names = bool(cluster_names(graph))
    is_edited = graph.meanings.role_of(CLUSTER) is Role.EDITED_CLUSTERS
    lost = []
    if has_names and not has_same_clusters(graph, labels):
        lost.append("names")
    if is_bare and is_edited and not np.array_equal(stored_labels(graph), labels):
        lost.append("edits")
    if lost:
        warn(
            f"segment() has clustered again, and so discards the {' and '.join(lost)} of the "
            "clusters that this graph carries. To get those, use graph.segmentation."
        )
