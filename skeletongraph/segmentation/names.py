"""The names of clusters, which a graph holds as a node column."""

import numpy as np
import pandas as pd

from .._utils import Array
from ..core.skeleton import Skeleton, SkeletonT

NAME = "cluster_name"


def cluster_names(graph: Skeleton) -> dict[int, str]:
    """Return the name of each cluster whose knots agree on one."""
    nodes = graph.node_columns
    if [nodes[name].dtype.kind for name in (NAME, "cluster") if name in nodes] != ["O", "i"]:
        return {}
    names = pd.Series(nodes[NAME]).groupby(nodes["cluster"])
    agreed = names.first()[names.nunique() == 1]
    return {cluster: name for cluster, name in agreed.items() if cluster >= 0}


def with_name_column(table: pd.DataFrame, graph: Skeleton) -> pd.DataFrame:
    """Add the names, if there are any, to a table by cluster."""
    names = cluster_names(graph)
    return table.assign(name=[names.get(c, "") for c in table.index]) if names else table


def without_stale_names(graph: SkeletonT, labels: Array) -> SkeletonT:
    """Drop the names unless `labels` are the clusters that they were given to, noise aside."""
    if not cluster_names(graph):
        return graph
    nodes = dict(graph.node_columns)
    old, new = (pd.factorize(each[labels >= 0])[0] for each in (nodes["cluster"], labels))
    if np.array_equal(old, new):
        nodes[NAME] = np.where(labels >= 0, nodes[NAME], np.array(None))
    else:
        del nodes[NAME]
    return graph.replace(node_columns=nodes)
