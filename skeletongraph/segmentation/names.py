"""The names of clusters, which a graph holds as a node column."""

import numpy as np
import pandas as pd

from .._utils import Array
from ..core.cluster_columns import cluster_names
from ..core.editing import with_edge_data, with_node_data, without_node_columns
from ..core.meanings import CLUSTER, NAME, Meaning, Role
from ..core.skeleton import Skeleton, SkeletonT


def with_name_column(table: pd.DataFrame, graph: Skeleton) -> pd.DataFrame:
    """Add the names, if there are any, to a table by cluster."""
    names = cluster_names(graph)
    return table.assign(name=[names.get(c, "") for c in table.index]) if names else table


def with_clusters(graph: SkeletonT, labels: Array) -> SkeletonT:
    """Set the clusters and the cut edges. Names stay only if the partition does, noise aside."""
    columns = {CLUSTER: labels}
    if cluster_names(graph):
        old = pd.factorize(graph.node_columns[CLUSTER][labels >= 0])[0]
        new = pd.factorize(labels[labels >= 0])[0]
        if np.array_equal(old, new):
            columns[NAME] = np.where(labels >= 0, graph.node_columns[NAME], np.array(None))
        else:
            graph = without_node_columns(graph, [NAME])
    source, target = graph.edge_ends
    is_cut = labels[source] != labels[target]
    graph = with_node_data(graph, columns)
    return with_edge_data(graph, {"is_cut": is_cut}, {"is_cut": Meaning(Role.CUT, (CLUSTER,))})
