"""Putting clusters and their names on a graph, and finding a cluster by either."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array, did_you_mean, listing
from ...core.cluster_columns import cluster_names
from ...core.columns import label_codes
from ...core.editing import with_edge_data, with_node_data, without_node_columns
from ...core.meanings import CLUSTER, NAME, Cut, Meaning, Role
from ...core.skeleton import Skeleton, SkeletonT


def with_clusters(graph: SkeletonT, labels: Array, cut: Cut | None = None) -> SkeletonT:
    """Set the clusters and the cut edges. Names stay only if the partition does, noise aside."""
    columns = {CLUSTER: labels}
    meaning = Meaning(Role.CLUSTERS, cut=cut)
    if cut is not None:
        graph = without_node_columns(graph, graph.meanings.with_role(Role.FINDING))
    if has_same_clusters(graph, labels):
        role = graph.meanings.role_of(CLUSTER)
        if role is Role.EDITED_CLUSTERS or (role is Role.CLUSTERS and cut is None):
            meaning = graph.meanings.nodes[CLUSTER]
            meaning = replace(meaning, cut=cut or meaning.cut)
        if cluster_names(graph):
            columns[NAME] = np.where(labels >= 0, graph.node_columns[NAME], np.array(None))
    elif cluster_names(graph):
        graph = without_node_columns(graph, [NAME])
    source, target = graph.edge_ends
    is_cut = labels[source] != labels[target]
    graph = with_node_data(graph, columns, {CLUSTER: meaning})
    return with_edge_data(graph, {"is_cut": is_cut}, {"is_cut": Meaning(Role.CUT, (CLUSTER,))})


def with_findings(graph: SkeletonT, columns: pd.DataFrame) -> SkeletonT:
    """Set the columns that a segmenter returned beside its labels."""
    meanings = {name: Meaning(Role.FINDING) for name in columns if name != NAME}
    return with_node_data(graph, dict(columns), meanings)


def has_same_clusters(graph: Skeleton, labels: Array) -> bool:
    """Tell whether the graph already groups the knots that are not noise as `labels` do."""
    if CLUSTER not in graph.node_columns:
        return False
    old = label_codes(graph.node_columns[CLUSTER])[labels >= 0]
    return np.array_equal(pd.factorize(old)[0], pd.factorize(labels[labels >= 0])[0])


def name_column(labels: Array, names: Mapping[int, str | None]) -> Array:
    """Give each knot the name of its cluster, or None."""
    return np.array([names.get(cluster) or None for cluster in labels.tolist()], object)


def names_from_texts(labels: Array, texts: Array, sizes: Array) -> dict[int, str]:
    """Name each cluster by the text of its knots that has the most rows."""
    is_used = (labels >= 0) & pd.notna(texts)
    knots = pd.DataFrame({"cluster": labels, "text": texts, "rows": sizes})[is_used]
    totals = knots.groupby(["cluster", "text"], sort=False, as_index=False).sum()
    commonest = totals.sort_values("rows", ascending=False, kind="stable").drop_duplicates(
        "cluster"
    )
    return dict(zip(commonest["cluster"].tolist(), commonest["text"], strict=True))


def with_name_column(table: pd.DataFrame, graph: Skeleton) -> pd.DataFrame:
    """Add the names, if there are any, to a table by cluster."""
    names = cluster_names(graph)
    return table.assign(name=[names.get(c, "") for c in table.index]) if names else table


def find_cluster(graph: Skeleton, cluster: Any) -> int:
    """Return the id of the cluster that a user gives by its id or by its name."""
    labels = graph.node_columns[CLUSTER]
    ids = np.unique(labels[labels >= 0]).tolist()
    names = cluster_names(graph)
    if isinstance(cluster, str):
        called = [each for each, name in names.items() if name == cluster]
        if len(called) == 1:
            return called[0]
        if called:
            raise ValueError(f"Clusters {listing(called)} are all called {cluster!r}. Give an id.")
    elif isinstance(cluster, Real) and not isinstance(cluster, bool) and cluster in ids:
        return ids[ids.index(cluster)]
    hint = did_you_mean(cluster, list(names.values())) if isinstance(cluster, str) else ""
    raise ValueError(
        f"No cluster {listing([cluster])}. Give a name, or one of the cluster_ids: "
        f"{listing(ids, 20) or 'there are none'}.{hint}"
    )
