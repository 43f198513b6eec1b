"""Corrections by hand. Each returns the graph with other clusters, and leaves the rest alone."""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array, listing, plural
from ...core.cluster_columns import cluster_names, last_cut, next_cluster_id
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
    names = cluster_names(graph)
    own_names = {names[cluster] for cluster in ids if cluster in names}
    if len(own_names) == 1:
        names[ids[0]] = own_names.pop()
    merged = np.where(np.isin(labels, ids), ids[0], labels)
    return with_labels(graph, merged, names, next_cluster_id(graph))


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


def knots_to_split(graph: Skeleton, cluster: int, n_clusters: int, is_refined: bool) -> Array:
    """Mark the knots of a cluster, if they are enough for so many parts."""
    is_inside = graph.node_columns[CLUSTER] == cluster
    if is_inside.sum() < n_clusters:
        remedy = "Pass the rows, as in split(cluster, X=X), or refine the graph first"
        if is_refined:
            remedy = "Its rows are too few, or too many of them are equal"
        elif graph.space.traits.links_are_given:
            remedy = "Call from_network with a higher n_knots"
        raise ValueError(
            f"Cluster {cluster} has {plural(is_inside.sum(), 'knot')}, so it cannot be split in "
            f"{n_clusters}. {remedy}."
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
    meaning = Meaning(Role.EDITED_CLUSTERS, next_id=next_id, cut=last_cut(graph))
    had_names = bool(names or cluster_names(graph))
    columns = {CLUSTER: labels}
    if names:
        columns[NAME] = name_column(labels, names)
    graph = with_node_data(graph, columns, {CLUSTER: meaning})
    if had_names and not names.keys() & set(labels.tolist()):
        return without_node_columns(graph, [NAME])
    return graph
