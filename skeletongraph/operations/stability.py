"""How well each cluster would come back if the graph were built again."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from .._utils import Array, as_rng, without_warnings
from ..core.cluster_columns import last_cut, stored_labels
from ..core.columns import label_codes
from ..core.meanings import CLUSTER, Cut, Role
from ..core.skeleton import Skeleton, SkeletonT
from ..search.groups import contingency
from .segment import segment
from .segmentation.resampling import resampled

# `benchmarks.stability` compares the figure with real rebuilds.
STABLE = 0.8
N_RESAMPLES = 6  # 8 raise the rank correlation by under 0.01
TOUCHING = 2  # two cells touch if their knots are within so many times their summed radii
UNTOUCHED = 0.9  # the overlap with a cluster of the cut, from which an edited one counts as that


def cluster_stability(graph: Skeleton) -> Array:
    """Return, for each cluster, its mean Jaccard overlap with the most alike of a resampled cut.

    The measure is that of C. Hennig, "Cluster-wise assessment of cluster stability", 2007. It is
    NaN for a cluster that the cut did not make, and where the cut cannot be repeated.
    """
    labels = label_codes(graph.node_columns[CLUSTER])
    count = int(labels.max()) + 1
    recorded = last_cut(graph)
    cut = recorded or Cut("auto", count=count)
    if cut.sizes is not None:
        kept = _untouched(graph, cut.sizes)
        figures = cut.stability()
        return np.array(
            [figures.get(id_, np.nan) if id_ in kept else np.nan for id_ in _sizes(graph)]
        )
    weight = cut.weight if cut.weight in graph.edge_columns else None
    if not count or cut.method is None:
        return np.full(count, np.nan)

    def overlaps(other: Skeleton) -> Array:
        try:
            with without_warnings():  # the user saw them when the cut was made
                found = segment(
                    other, cut.count, method=cut.method, weight=cut.weight, **cut.options
                )
        except Exception:  # of the user's function, or for a column or knots that are gone
            return np.full(count, np.nan)
        return _best_overlaps(labels, found.labels, graph.node_columns["n_points"])

    others = resampled(graph, weight, as_rng(0), N_RESAMPLES)
    stability = np.mean([overlaps(other) for other in others], axis=0)
    # Other knots would also give other cells, and a row on a border would then fall either way.
    stability *= 1 - _border_shares(graph, labels) / 2
    if recorded is None or graph.meanings.role_of(CLUSTER) is Role.EDITED_CLUSTERS:
        stability[~(overlaps(graph) >= UNTOUCHED)] = np.nan
    return stability


def with_earlier_stability(grown: SkeletonT, old: Skeleton, has_same_rows: bool) -> SkeletonT:
    """Let a graph that has gained knots keep the stability of the one that was cut."""
    meaning = grown.meanings.nodes.get(CLUSTER)
    if meaning is None:
        return grown
    cut = last_cut(old) or Cut(None)
    if cut.sizes is None:  # worked out only if it is asked for, as that takes as long as growing
        cut = replace(cut, sizes=_sizes(old), stability=cache(partial(_by_id, old)))
    if not has_same_rows:
        kept = _untouched(old, cut.sizes or {})
        cut = replace(cut, sizes={id_: n for id_, n in _sizes(grown).items() if id_ in kept})
    recorded = {**grown.meanings.nodes, CLUSTER: replace(meaning, cut=cut)}
    return grown.replace(meanings=replace(grown.meanings, nodes=recorded))


def _by_id(graph: Skeleton) -> dict[int, float]:
    return pd.Series(cluster_stability(graph), list(_sizes(graph))).dropna().to_dict()


def _sizes(graph: Skeleton) -> dict[int, float]:
    sizes = pd.Series(graph.node_columns["n_points"], dtype=float)
    return sizes.groupby(stored_labels(graph)).sum().loc[0:].to_dict()


def _untouched(graph: Skeleton, earlier_sizes: Mapping[int, float]) -> set[int]:
    return {
        id_
        for id_, size in _sizes(graph).items()
        if UNTOUCHED * size <= earlier_sizes.get(id_, -1) <= size / UNTOUCHED
    }


def _border_shares(graph: Skeleton, labels: Array) -> Array:
    """Return the share of each cluster's witnesses that lie between it and one that it touches."""
    source, target = graph.edge_ends
    radius = graph.node_columns["radius"]
    are_touching = graph.edge_columns["length"] <= TOUCHING * (radius[source] + radius[target])
    is_border = are_touching & (labels[source] != labels[target])
    witnesses = graph.edge_columns["n_witnesses"]
    on_border = np.bincount(labels + 1, graph.sum_at_knots(witnesses * is_border))[1:]
    in_all = np.bincount(labels + 1, graph.sum_at_knots(witnesses))[1:]
    return on_border / np.where(in_all > 0, in_all, 1)


def _best_overlaps(labels: Array, found: Array, sizes: Array) -> Array:
    shared = contingency(labels + 1, found + 1, sizes).toarray()
    either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    jaccard = shared / np.where(either > 0, either, 1)
    return jaccard[1:, 1:].max(axis=1, initial=0)  # without the noise
