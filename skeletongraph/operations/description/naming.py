"""Giving names to clusters, and what to call those that have none."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import pandas as pd

from ..._utils import Array, check_flag, plural
from ...core.cluster_columns import cluster_names
from ...core.columns import label_codes
from ...core.editing import with_node_data
from ...core.meanings import NAME
from ...core.shares import annotations, top_shares
from ...core.skeleton import Skeleton
from ..segmentation.clusters import Clusters
from ..segmentation.names import find_cluster, name_column
from .features import cluster_profiles
from .profiles import Profiles
from .words import training_corpus

ClustersT = TypeVar("ClustersT", bound=Clusters)
MAJORITY = 0.5  # of a cluster's rows, above which their category may stand for it


def with_names(
    segmentation: ClustersT,
    names: Any,
    texts: Any,
    vectorizer: Any,
    features: Any,
    only_unnamed: bool,
) -> ClustersT:
    """Return the segmentation with names for its clusters, in the node column ``cluster_name``."""
    if texts is not None and features is not None:
        raise ValueError("Name the clusters by texts= or by features=, not by both.")
    if texts is None and callable(names):
        raise ValueError("A function names a cluster from its texts, so give texts= too.")
    if texts is None and features is None and names is None:
        raise ValueError("Give a list or mapping of names, or texts= or features= to name by.")
    graph = segmentation.graph
    ids = segmentation.cluster_ids.tolist()
    given = {} if names is None or callable(names) else _by_cluster(graph, names, ids)

    # A name that the user gives beats one from the rows, which beats the one in the graph.
    found: dict[int, Any] = dict(cluster_names(graph))
    kept = dict(found) if check_flag("only_unnamed", only_unnamed) else {}
    rowless = set(ids) - set(segmentation.knot_labels[graph.node_columns["n_points"] > 0])
    kept |= {cluster: name for cluster, name in found.items() if cluster in rowless}
    if features is not None:
        found |= names_from_features(cluster_profiles(segmentation, features), ids, kept)
    if texts is not None:
        corpus, labels = training_corpus(segmentation, texts, vectorizer)
        for cluster, topic in zip(ids, corpus.topics(labels, len(ids)), strict=True):
            if cluster in kept:
                continue
            found[cluster] = topic.name or found.get(cluster)
            if topic.name in kept.values():
                found[cluster] = f"{topic.name} ({cluster})"
            if callable(names) and topic.central:
                given[cluster] = _ask(names, list(topic.scores), corpus.texts[topic.central])
    found |= {cluster: str(name) for cluster, name in given.items() if not pd.isna(name)}

    named = with_node_data(graph, {NAME: name_column(segmentation.knot_labels, found)})
    return type(segmentation)(named, segmentation.knot_labels, segmentation.other_counts)


def names_from_features(profiles: Profiles, ids: list[int], kept: dict[int, str]) -> dict[int, str]:
    """Name each cluster by its features, but for those whose names are `kept`."""
    names = dict(zip(ids, profiles.names(), strict=True)) | kept
    return dict(zip(ids, made_distinct(list(names.values()), ids), strict=True)) | kept


def _by_cluster(graph: Skeleton, names: Any, ids: list[int]) -> dict[int, Any]:
    """Check a list or mapping of names, and key them by cluster."""
    if isinstance(names, Mapping | pd.Series):
        names = {find_cluster(graph, cluster): name for cluster, name in names.items()}
    elif pd.api.types.is_list_like(names, allow_sets=False):
        names = list(names)
        if len(names) != len(ids):
            raise ValueError(
                f"Got {plural(len(names), 'name')} for {plural(len(ids), 'cluster')}. "
                "A text per row goes in texts=, and a mapping names some clusters."
            )
        names = dict(zip(ids, names, strict=True))
    else:
        raise ValueError(f"names must be a list, a mapping or a function, not {names!r}.")
    if several := [key for key, name in names.items() if pd.api.types.is_list_like(name)]:
        raise ValueError(f"The name of cluster {several[0]} is not one text.")
    return names


def _ask(function: Callable[..., Any], words: list[str], texts: Array) -> str | None:
    """Let the user's function name a cluster from its keywords and central texts."""
    name = function(words, texts.tolist())
    if name is None:
        return None
    if not isinstance(name, str):
        raise ValueError(f"The function must return a name as text, not a {type(name).__name__}.")
    return name.strip()


def captions(graph: Skeleton) -> tuple[Array, list[str]]:
    """Return the clusters, numbered from 0, and what to call each in a picture.

    That is its name, or else its number. If no cluster has a name, the first category that most
    of its rows have stands in for one, with the number beside it.
    """
    labels = label_codes(graph.node_columns["cluster"])
    clusters = graph.nodes["cluster"].groupby(labels).first().loc[0:].tolist()
    names = cluster_names(graph)
    majorities = {} if names else _majority_captions(graph, labels)
    found = []
    for label, cluster in enumerate(clusters):
        own_text = cluster if isinstance(cluster, str) else None
        borrowed = f"{majorities[label]} ({cluster})" if label in majorities else None
        found.append(names.get(cluster, own_text) or borrowed or as_caption("cluster", cluster))
    return labels, made_distinct(found, clusters)


def made_distinct(names: list[str], ids: list[Any]) -> list[str]:
    """Add its cluster's id to each name that several clusters have."""
    is_shared = pd.Index(names).duplicated(keep=False)
    return [
        f"{name} ({cluster})" if shared else name
        for name, cluster, shared in zip(names, ids, is_shared, strict=True)
    ]


def _majority_captions(graph: Skeleton, labels: Array) -> dict[int, str]:
    """Caption the clusters in which most rows agree on the graph's first annotation."""
    columns = annotations(graph)
    if not columns:
        return {}
    column = columns[0]
    nodes = graph.nodes
    agreeing = nodes["n_points"] * top_shares(graph, column)
    counts = agreeing.groupby([labels, nodes[column]]).sum()
    sizes = nodes["n_points"].groupby(labels).sum()
    found: dict[int, str] = {}
    for (label, value), count in counts.items():
        if label >= 0 and count > MAJORITY * sizes[label]:
            found.setdefault(label, as_caption(column, value))
    return found


def as_caption(column: str, value: Any) -> str:
    """Put the column's name before a value that says nothing without it."""
    if isinstance(value, str) and any(map(str.isalpha, value)):
        return value
    return f"{column} {value:.4g}" if isinstance(value, float) else f"{column} {value}"
