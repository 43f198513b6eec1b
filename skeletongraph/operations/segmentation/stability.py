"""How well each cluster would come back if the rows were drawn again."""

import numpy as np

from ..._utils import Array, as_rng
from ...core.columns import label_codes
from ...core.meanings import CLUSTER, Cut
from ...core.skeleton import Skeleton
from ...search.groups import contingency
from .method import METHODS, Method, joining_quietly
from .resampling import resampled

# Of 26 real sets, all 8 whose clusters overlap by under 0.75 across seeds have a mean below this,
# and one of the other 18 does.
STABLE = 0.8


def cluster_stability(graph: Skeleton) -> Array:
    """Return, for each cluster, its mean Jaccard overlap with the most alike of a resampled cut.

    The measure is that of C. Hennig, "Cluster-wise assessment of cluster stability", 2007.
    """
    labels = label_codes(graph.node_columns[CLUSTER])
    if labels.max() < 0:
        return np.empty(0)
    cut = _last_cut(graph)
    sizes = graph.node_columns["n_points"]
    overlaps = []
    for other in resampled(graph, None if cut is None else cut.weight, as_rng(0)):
        with joining_quietly():
            found = _cut_again(other, cut, int(labels.max()) + 1)
        overlaps.append(np.max([_best_overlaps(labels, each, sizes) for each in found], axis=0))
    return np.mean(overlaps, axis=0)


def _last_cut(graph: Skeleton) -> Cut | None:
    """Return how the clusters were found, if that can be repeated."""
    cut = graph.meanings.nodes[CLUSTER].cut
    if cut is None or cut.method not in METHODS:
        return None
    return cut if cut.weight is None or cut.weight in graph.edge_columns else None


def _cut_again(graph: Skeleton, cut: Cut | None, count: int) -> list[Array]:
    if cut is not None:
        return [Method(graph, cut.method, cut.weight, {})(None if cut.chose_count else count)]
    # Edits mix coarse clusters with fine ones, so no one count would find them all.
    default = Method(graph, "auto", None, {})
    levels = [default.default.trees.labels(level) for level in default.default.counts.of_levels]
    return [default(count), *levels]


def _best_overlaps(labels: Array, found: Array, sizes: Array) -> Array:
    # The rows that `labels` call noise count neither way.
    shared = contingency(labels + 1, found + 1, sizes).toarray()[1:]
    either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    jaccard = shared / np.where(either > 0, either, 1)
    return jaccard[:, 1:].max(axis=1, initial=0)
