"""How firmly rows belong to their clusters."""

from collections.abc import Callable

import numpy as np

from .._utils import Array
from ..core.queries import cell_finder
from ..core.skeleton import Skeleton
from ..search.nearest import NearestKnots

MIN_EXCESS = 1e-9  # makes a row's own cluster the argmax even on a border


def membership(graph: Skeleton, labels: Array, n_clusters: int) -> Callable[[Array], Array]:
    """Make a function from embedded rows to their shares, shape (b, S), in each cluster."""
    order = np.argsort(labels, kind="stable")[(labels < 0).sum() :]
    if not len(order):
        return lambda X: np.zeros((len(X), n_clusters))
    present, starts = np.unique(labels[order], return_index=True)
    find, search = cell_finder(graph), NearestKnots(graph.embedded_knots[order])
    # 2 sigma^2, for sigma half the distance from a knot to the next.
    width, label = NearestKnots(graph.embedded_knots).spacing() / 2, np.append(labels, -1)

    def shares(X: Array) -> Array:
        cells, excess = find(X), np.full((len(X), n_clusters), np.inf)
        for part, squared in search.distances(X):
            excess[part, present] = np.minimum.reduceat(squared, starts, axis=1)
        excess -= excess.min(axis=1, keepdims=True)
        odds = np.exp(-np.maximum(excess / width[cells, None], MIN_EXCESS))
        odds[np.arange(len(X)), label[cells]] = 1
        return odds / odds.sum(axis=1, keepdims=True) * (label[cells, None] >= 0)

    return shares


def disagreement(graph: Skeleton, labels: Array, count: int) -> Callable[[Array], Array]:
    """Make a function from embedded rows to the share of near knots in other clusters."""
    search, label = (
        NearestKnots(graph.space.embed_knots(graph.tessellation.sites)),
        graph.by_site(labels, graph.tessellation.site_ids),
    )

    def share(X: Array) -> Array:
        near = label[search.nearest(X, min(count, len(label)))]
        return (near != near[:, :1]).mean(axis=1)

    return share
