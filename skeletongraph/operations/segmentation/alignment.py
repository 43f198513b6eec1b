"""Clusters under the ids and names of their like in another segmentation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from ..._utils import Array
from ...core.cluster_columns import cluster_names, next_cluster_id
from ...core.editing import with_node_data, without_node_columns
from ...core.meanings import CLUSTER, DIFFERS, NAME, Meaning, Role
from ...core.skeleton import SkeletonT
from .clusters import Clusters
from .crossing import pairs_of_labels
from .names import name_column


def align(segmentation: Clusters[SkeletonT], other: Clusters) -> SkeletonT:
    """Return the graph with its clusters renumbered, and with the knots that differ marked."""
    if not isinstance(other, Clusters):
        raise TypeError(
            f"align needs another Segmentation, not {type(other).__name__}. A graph gives one by "
            "segment(), and levels are a list of them. For a label per row, use crosstab."
        )
    graph = segmentation.graph
    pairs = pairs_of_labels(segmentation, other, "other").astype({"other": np.int64})
    ids = _matches(pairs)
    unmatched = [cluster for cluster in segmentation.cluster_ids.tolist() if cluster not in ids]
    first_free = next_cluster_id(other.graph)
    ids |= {cluster: first_free + rank for rank, cluster in enumerate(unmatched)} | {-1: -1}
    labels = np.array([ids[cluster] for cluster in segmentation.knot_labels.tolist()])

    theirs = cluster_names(other.graph)
    own = cluster_names(graph).items()
    names = {ids[cluster]: name for cluster, name in own if name not in theirs.values()} | theirs
    columns = {CLUSTER: labels, DIFFERS: _differs(pairs, ids, graph.n_knots)}
    if names.keys() & set(ids.values()):
        columns[NAME] = name_column(labels, names)
    elif cluster_names(graph):
        graph = without_node_columns(graph, [NAME])

    meaning = graph.meanings.nodes[CLUSTER]
    cut = meaning.cut and meaning.cut.renumbered(ids)
    meanings = {
        CLUSTER: replace(meaning, next_id=first_free + len(unmatched), cut=cut),
        DIFFERS: Meaning(Role.DIFFERS, (CLUSTER,)),
    }
    return with_node_data(graph, columns, meanings)


def _matches(pairs: pd.DataFrame) -> dict[int, int]:
    """Pair the clusters one to one, so that as many rows as possible agree."""
    clustered = pairs[(pairs["cluster"] >= 0) & (pairs["other"] >= 0)]
    shared = clustered.groupby(["cluster", "other"])["rows"].sum().unstack(fill_value=0)
    best = zip(*scipy.optimize.linear_sum_assignment(shared.to_numpy(float), True), strict=True)
    return {int(shared.index[i]): int(shared.columns[j]) for i, j in best if shared.iloc[i, j] > 0}


def _differs(pairs: pd.DataFrame, ids: dict[int, int], n_knots: int) -> Array:
    """Mark the knots that have more rows in another cluster of the other's than in their own."""
    agrees = pairs["cluster"].map(ids) == pairs["other"]
    votes = np.where(agrees, -1, 1) * pairs["rows"]
    return np.bincount(pairs["knot"] + 1, votes, n_knots + 1)[1:] > 0
