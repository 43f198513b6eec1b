"""Corrections by hand. Each returns the graph with other clusters, and leaves the rest alone."""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array, check_count, listing, plural
from ...core.cluster_columns import cluster_names, next_cluster_id
from ...core.components import by_size
from ...core.editing import with_node_data, without_node_columns
from ...core.invariants import MAX_KNOTS
from ...core.meanings import CLUSTER, NAME, Meaning, Role
from ...core.queries import knot_mask
from ...core.skeleton import Skeleton, SkeletonT
from .names import find_cluster, name_column


def merge(graph: SkeletonT, clusters: Any) -> SkeletonT:
    if not pd.api.types.is_list_like(clusters, allow_sets=False):
        raise ValueError(
            f"merge takes a list of clusters, such as [0, 3], and not {clusters!r}. "
            "The first gives its id and name."
        )
    ids = [find_cluster(graph, cluster) for cluster in clusters]
    if len(set(ids)) < 2:
        raise ValueError(f"merge needs two or more different clusters, but got [{listing(ids)}].")
    labels = graph.node_columns[CLUSTER]
    return _edited(graph, np.where(np.isin(labels, ids), ids[0], labels))


def move(graph: SkeletonT, knots: Any, to: Any) -> SkeletonT:
    is_moved = knot_mask(graph, knots)
    if not is_moved.any():
        raise ValueError("There is no knot to move. Give knot ids, or a mask over graph.nodes.")
    if to is None:
        target = next_cluster_id(graph)
    elif np.isscalar(to) and to == -1:
        target = -1
    else:
        target = find_cluster(graph, to)
    return _edited(graph, np.where(is_moved, target, graph.node_columns[CLUSTER]))


def knots_to_split(graph: Skeleton, cluster: Any, n_clusters: int) -> Array:
    """Mark the knots of a cluster, if they are enough for so many parts."""
    check_count("n_clusters", n_clusters, minimum=2)
    cluster = find_cluster(graph, cluster)
    is_inside = graph.node_columns[CLUSTER] == cluster
    if is_inside.sum() < n_clusters:
        fewer = "Ask for fewer parts, or build" if is_inside.sum() > 1 else "Build"
        raise ValueError(
            f"Cluster {cluster} has {plural(is_inside.sum(), 'knot')}, so it cannot be split in "
            f"{n_clusters}. {fewer} the graph again with a higher n_knots."
        )
    return is_inside


def split(graph: SkeletonT, is_inside: Array, parts: Array) -> SkeletonT:
    """Divide a cluster as `parts` do its knots. Any that they call noise stay where they are."""
    labels = np.full(graph.n_knots, -1)
    labels[is_inside] = parts
    part = by_size(graph, labels)  # 0 for the largest
    if part.max() < 1:
        raise ValueError("The method left the cluster whole. Try another, or use move.")
    new_ids = next_cluster_id(graph) + part - 1
    return _edited(graph, np.where(part > 0, new_ids, graph.node_columns[CLUSTER]))


def _edited(graph: SkeletonT, labels: Array) -> SkeletonT:
    return with_labels(graph, labels, cluster_names(graph), next_cluster_id(graph))


def with_labels(graph: SkeletonT, labels: Array, names: dict[int, str], next_id: int) -> SkeletonT:
    """Set clusters, with each name staying with its id. The ids below `next_id` have been used."""
    if labels.max() >= MAX_KNOTS:
        raise ValueError("The cluster ids have run out. segment(column='cluster') renumbers them.")
    meaning = Meaning(Role.EDITED_CLUSTERS, next_id=next_id)
    columns = {CLUSTER: labels}
    if names:
        columns[NAME] = name_column(labels, names)
    graph = with_node_data(graph, columns, {CLUSTER: meaning})
    if names and not cluster_names(graph):
        return without_node_columns(graph, [NAME])
    return graph
