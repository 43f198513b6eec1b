"""How well each cluster would come back if the graph were built again."""

import numpy as np

from .._utils import Array, as_rng, without_warnings
from ..core.cluster_columns import last_cut
from ..core.columns import label_codes
from ..core.meanings import CLUSTER, Cut, Role
from ..core.skeleton import Skeleton
from ..search.groups import contingency
from .segment import segment
from .segmentation.resampling import resampled

# `benchmarks.stability` compares the figure with real rebuilds.
STABLE = 0.8
N_RESAMPLES = 6  # with 4 the rank correlation is 0.01 lower, and with 8 hardly higher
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
