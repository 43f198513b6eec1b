"""How firmly rows belong to their clusters."""

from collections.abc import Callable

import numpy as np

from ..._utils import Array
from ...core.queries import cell_finder
from ...core.skeleton import Skeleton
from ...search.nearest import NearestKnots

MIN_EXCESS = 1e-9  # makes a row's own cluster the argmax even on a border


def membership(graph: Skeleton, labels: Array) -> Callable[[Array], Array]:
    """Make a function from embedded rows to their shares, shape (b, S), in each cluster.

    The clusters are numbered from 0, and -1 is noise.
    """
    n_noise = (labels < 0).sum()
    by_cluster = np.argsort(labels, kind="stable")[n_noise:]
    if not len(by_cluster):
        return lambda X: np.zeros((len(X), 0))
    _, starts = np.unique(labels[by_cluster], return_index=True)
    find = cell_finder(graph)
    search = NearestKnots(graph.embedded_knots[by_cluster])
    # 2 sigma^2, for sigma half the distance from a knot to the next.
    width = NearestKnots(graph.embedded_knots).spacing() / 2
    label_of_cell = np.append(labels, -1)

    def shares(X: Array) -> Array:
        cells = find(X)
        own = label_of_cell[cells]
        excess = np.empty((len(X), len(starts)))
        for part, squared in search.distances(X):
            excess[part] = np.minimum.reduceat(squared, starts, axis=1)
        excess -= excess.min(axis=1, keepdims=True)
        odds = np.exp(-np.maximum(excess / width[cells, None], MIN_EXCESS))
        odds[np.arange(len(X)), own] = 1
        return odds / odds.sum(axis=1, keepdims=True) * (own[:, None] >= 0)

    return shares


def disagreement(graph: Skeleton, labels: Array, count: int) -> Callable[[Array], Array]:
    """Make a function from embedded rows to the share of near knots in other clusters."""
    search = graph.tessellation.search(graph.space)
    label_of_site = graph.by_site(labels, graph.tessellation.site_ids)

    def share(X: Array) -> Array:
        near = label_of_site[search.nearest(X, min(count, len(label_of_site)))]
        return (near != near[:, :1]).mean(axis=1)

    return share
