"""Keeping clusters above a size."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..._utils import Array
from .affinity import Affinity
from .labels import renumbered

Partitioner: TypeAlias = Callable[[int], Array]  # from a count to a label per knot


def without_small_clusters(
    divide: Partitioner,
    count: int,
    links: Affinity,
    min_rows: float,
    find_spared: Callable[[Array], Array] | None = None,
) -> Array | None:
    """Return `count` clusters of at least `min_rows`, or None if `divide` offers none.

    Small clusters join their neighbours, and finer partitions are tried until enough are left.
    `find_spared` takes labels, and marks the clusters that may be small.
    """
    n_knots = len(links.rows)
    asked = count
    while True:
        labels = divide(asked)
        spared = None if find_spared is None else find_spared(labels)
        labels = absorb_small_clusters(links, labels, min_rows, spared, max_clusters=count)
        n_missing = count - (labels.max() + 1)
        if n_missing <= 0:
            return labels
        if asked == n_knots:
            return None
        # The steps grow, so that a hopeless search soon ends.
        asked = min(asked + max(n_missing, (asked - count) // 2), n_knots)


def absorb_small_clusters(
    links: Affinity,
    labels: Array,
    min_rows: float,
    spared: Array | None = None,
    max_clusters: float = np.inf,
) -> Array:
    """Merge the smallest cluster into a neighbour, until none is too small and few enough are left.

    Labels are numbered from 0, with -1 for noise. A cluster with no other neighbour becomes noise.
    """
    groups = labels + 1  # so that noise is group 0
    clusters = links.contracted(groups)
    is_spared = np.append(True, np.zeros(labels.max() + 1, bool) if spared is None else spared)
    while not is_spared.all():
        small = int(np.where(is_spared, np.inf, clusters.rows).argmin())
        n_clusters = len(is_spared) - 1
        if clusters.rows[small] >= min_rows and n_clusters <= max_clusters:
            break
        merged = np.arange(len(is_spared))
        merged[small] = _closest(clusters, small)
        merged = renumbered(merged)
        clusters = clusters.contracted(merged)
        groups = merged[groups]
        is_spared = np.delete(is_spared, small)
    return groups - 1


def grow_small_clusters(links: Affinity, labels: Array, min_rows: float) -> Array | None:
    """Let small clusters take knots from their neighbours, or return None if that is not enough.

    A neighbour that falls short in turn takes from others, as no knot moves twice.
    """
    labels = labels.copy()
    matrix = links.matrix()
    may_move = labels >= 0
    while True:
        sizes = np.bincount(labels + 1, links.rows)[1:]
        small = sizes.argmin()
        if sizes[small] >= min_rows:
            return labels
        pull = matrix @ (labels == small) / links.volume
        is_last = np.bincount(labels + 1)[labels + 1] == 1
        knots = np.flatnonzero(may_move & ~is_last & (labels != small) & (pull > 0))
        if not len(knots):
            return None
        can_be_spared = sizes[labels[knots]] - links.rows[knots] >= min_rows
        if can_be_spared.any():
            knots = knots[can_be_spared]
        knot = knots[pull[knots].argmax()]
        labels[knot] = small
        may_move[knot] = False


def _closest(clusters: Affinity, group: int) -> int:
    """Return the neighbour that a group has most links with, or 0 if it borders only on noise."""
    edges = np.flatnonzero((clusters.source == group) | (clusters.target == group))
    neighbours = clusters.source[edges] + clusters.target[edges] - group
    if not neighbours.any():
        return 0
    return int(neighbours[np.where(neighbours > 0, clusters.weight[edges], -1).argmax()])
