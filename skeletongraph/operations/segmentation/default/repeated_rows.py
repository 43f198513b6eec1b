"""Tables that repeat a few rows. Their knots are so few that links say nothing about them."""

import numpy as np
import scipy

from ...._utils import Array
from ....core.skeleton import Skeleton

# More distinct rows are left to the links, as they can be places or stores that form groups.
MAX_PROFILES = 10
MIN_SHARE = 0.02  # of the rows; a rarer row can be a slip in a common one
MIN_REPEATS = 5  # in a tiny table, fewer equal rows are chance
COVERAGE = 0.8  # of the rows; with less, there are enough other rows for the links to work
MAX_OTHER_CELLS = 50  # with more there are enough too, however many copies lie beside them
TIGHT = 0.25  # a cell's radius over the way to the next. Cells of an even cloud have 0.3 or more
ONE_COLUMN = 0.99  # of a squared distance, from which two rows differ in one column only


def find_profiles(graph: Skeleton) -> Array | None:
    """Label the knots by the nearest profile, if most rows repeat a few, and else return None.

    Rounded numbers and independent answers repeat too, but there each common row has another
    that differs in a single column. Such rows stay together.
    """
    mass = graph.node_columns["mass"]
    repeats = graph.node_columns["n_points"]
    common = np.flatnonzero((mass >= MIN_SHARE) & (repeats >= MIN_REPEATS))
    if not 2 <= len(common) <= MAX_PROFILES or mass[common].sum() < COVERAGE:
        return None
    if graph.n_knots - len(common) > MAX_OTHER_CELLS:
        return None
    points = graph.embedded_knots
    distances = scipy.spatial.distance.cdist(points, points[common])
    to_next = np.sort(distances[common], axis=1)[:, 1]
    radius = graph.space.to_straight(graph.node_columns["radius"][common])
    if (radius > TIGHT * to_next).any():
        return None
    n_groups, groups = scipy.sparse.csgraph.connected_components(_are_adjacent(graph, common))
    return groups[distances.argmin(axis=1)].astype(np.int64) if n_groups > 1 else None


def _are_adjacent(graph: Skeleton, knots: Array) -> Array:
    """Mark the pairs of these knots that differ in a single column."""
    points = graph.embedded_knots[knots]
    column_of = np.arange(points.shape[1])
    if graph.space.traits.has_categories:
        column_of = graph.space.columns_of_dims(graph.n_features)

    def is_adjacent(one: Array, other: Array) -> bool:
        by_column = np.bincount(column_of, (one - other) ** 2)
        return bool(by_column.max() >= ONE_COLUMN * by_column.sum())

    return np.array([[is_adjacent(one, other) for other in points] for one in points])
