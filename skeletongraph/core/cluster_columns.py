"""What follows from the node column ``cluster``: the cut edges, and the clusters' names."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._utils import Array
from .columns import label_codes
from .invariants import MAX_KNOTS
from .meanings import CLUSTER, NAME, Cut, Role
from .skeleton import Skeleton


def cut_edges(graph: Skeleton) -> Array:
    """Mark the edges whose knots lie in different clusters, shape (m,)."""
    labels = label_codes(graph.node_columns[CLUSTER])
    source, target = graph.edge_ends
    return labels[source] != labels[target]


def stored_labels(graph: Skeleton) -> Array:
    """Read the column as cluster ids. Values that cannot be ids are numbered in sorted order."""
    column = graph.node_columns[CLUSTER]
    if column.dtype.kind in "if":
        ids = np.nan_to_num(column, nan=-1)
        if ((ids >= -1) & (ids < MAX_KNOTS) & (ids == ids.round())).all():
            return ids.astype(np.int64)
    return label_codes(column)


def next_cluster_id(graph: Skeleton) -> int:
    """Return the least id above all that the graph's clusters have had."""
    meaning = graph.meanings.nodes.get(CLUSTER)
    return max(int(stored_labels(graph).max()) + 1, 0 if meaning is None else meaning.next_id)


def cluster_names(graph: Skeleton) -> dict[int, str]:
    """Return the name of each cluster whose knots agree on one."""
    nodes = graph.node_columns
    if NAME not in nodes or CLUSTER not in nodes:
        return {}
    if nodes[NAME].dtype.kind != "O" or nodes[CLUSTER].dtype.kind != "i":
        return {}
    names = pd.Series(nodes[NAME]).groupby(nodes[CLUSTER])
    agreed = names.first()[names.nunique() == 1]
    return {cluster: name for cluster, name in agreed.items() if cluster >= 0}


def names_after_edit(graph: Skeleton, labels: Array) -> Array:
    """Return the column of names, shape (k,), for the graph once its clusters are `labels`.

    A name stays with a cluster that has the very same knots, whatever its new id. Otherwise it
    stays with its id, if that still holds most of the rows that it did.
    """
    rows = graph.node_columns["n_points"]
    is_clustered = label_codes(labels) >= 0
    column = np.full(graph.n_knots, None, object)
    renumbered = np.zeros(graph.n_knots, bool)
    for cluster, name in cluster_names(graph).items():
        before = graph.node_columns[CLUSTER] == cluster
        same_knots = is_clustered & (labels == labels[before.argmax()])
        same_id = is_clustered & (labels == cluster)
        if np.array_equal(same_knots, before):
            column[before] = name
            renumbered |= before
        elif rows[before & same_id].sum() > rows[before].sum() / 2:
            column[same_id & ~renumbered] = name
    return column


def last_cut(graph: Skeleton) -> Cut | None:
    """Return how the clusters were found. A subgraph asks our methods for as many as it has."""
    meaning = graph.meanings.nodes.get(CLUSTER)
    if meaning is None or meaning.cut is None:
        return None
    cut = meaning.cut
    if meaning.role is Role.CLUSTERS and cut.count and isinstance(cut.method, str):
        return replace(cut, count=int(label_codes(graph.node_columns[CLUSTER]).max()) + 1)
    return cut
