"""Knots in groups, so that a row can skip the distant ones a group at a time."""

import math

import numpy as np
import scipy

from .._utils import Array
from ..inputs.spaces.space import squared_norms
from ..kernel.calls import Balls, Groups
from .groups import cell_sums, group_rows
from .nearest import NearestKnots

# How many balls there are, in units of sqrt(k).
SEARCH_BALLS = 1  # the search scores a knot so cheaply that few large ones serve it best
MEASURE_BALLS = 3
N_ROUNDS = 3  # of Lloyd's algorithm; the balls need only be roughly round
WIDE_ABOVE = 128  # columns; with more, one product with all knots is quicker than skipping some
PILOT_ROWS = 64
MAX_VISITED = 0.15  # of the balls, per row; a tile of rows visits several times as many
SLACK = 1 + 1e-9  # on the radii, for rounding


def group_knots(knots: Array, per_root: int = SEARCH_BALLS) -> Array:
    """Return a group, numbered from 0, for each knot."""
    centres = knots[farthest_first(knots, per_root * math.isqrt(len(knots)))]
    for _ in range(N_ROUNDS):
        nearest = NearestKnots(centres).nearest(knots)[:, 0]
        _, groups = np.unique(nearest, return_inverse=True)  # leaves out centres without knots
        centres = _means(knots, groups)
    return groups


def enclose(knots: Array, groups: Array | None = None, reach: Array | float = 0) -> Balls:
    """Put a ball around each group, which also holds whatever is within a knot's `reach`."""
    if groups is None:
        groups = group_knots(knots, MEASURE_BALLS)
    search = NearestKnots(_means(knots, groups))
    radii = np.zeros(len(search.knots))
    np.maximum.at(radii, groups, np.sqrt(search.residuals(knots, groups)) + reach)
    orders = np.vstack([np.argsort(squared) for _, squared in search.distances(search.knots)])
    return Balls(group_rows(groups), search.knots, radii * SLACK, orders)


def skipping_pays(X: Array, search: NearestKnots, balls: Balls) -> bool:
    """Tell from a few rows whether most balls lie beyond their nearest knot."""
    assert balls.centres is not None
    stride = 1 + len(X) // PILOT_ROWS
    pilot = X[::stride]
    reach = np.sqrt(search.residuals(pilot, search.nearest(pilot)[:, 0]))
    to_balls = scipy.spatial.distance.cdist(pilot, balls.centres)
    is_visited = to_balls - balls.radii <= reach[:, None]
    return bool(is_visited.mean() < MAX_VISITED)


def rows_by_ball(X: Array, balls: Balls) -> Groups:
    """Group rows by the nearest centre."""
    assert balls.centres is not None
    return group_rows(NearestKnots(balls.centres).nearest(X)[:, 0], len(balls.centres))


def farthest_first(knots: Array, count: int) -> list[int]:
    """Choose the positions of up to `count` knots, each the farthest from those before."""
    centred = knots - knots[0]
    norms = squared_norms(centred)
    chosen = [0]
    to_chosen = np.full(len(knots), np.inf)  # squared distance from the nearest chosen knot
    while len(chosen) < min(count, len(knots)):
        latest = chosen[-1]
        to_latest = norms + norms[latest] - 2 * (centred @ centred[latest])
        np.minimum(to_chosen, to_latest, out=to_chosen)
        chosen.append(int(to_chosen.argmax()))
    return chosen


def _means(knots: Array, groups: Array) -> Array:
    sizes = np.bincount(groups)
    return cell_sums(knots, groups, np.ones(len(groups)), len(sizes)) / sizes[:, None]
