"""Knots in groups, so that a row can skip the distant ones a group at a time."""

import math

import numpy as np

from .._utils import Array
from ..kernel.calls import Balls, Groups
from .groups import cell_sums, group_rows
from .nearest import NearestKnots

BALLS_PER_ROOT = 3  # times sqrt(k): about where measuring the balls costs what they save
N_ROUNDS = 3  # of Lloyd's algorithm; the balls need only be roughly round
WIDE_ABOVE = 128  # columns; with more, one product with all knots is quicker than skipping some
SLACK = 1 + 1e-9  # on the radii, for rounding


def group_knots(knots: Array) -> Array:
    """Return a group, numbered from 0, for each knot."""
    centres = knots[farthest_first(knots, BALLS_PER_ROOT * math.isqrt(len(knots)))]
    for _ in range(N_ROUNDS):
        groups = np.unique(NearestKnots(centres).nearest(knots)[:, 0], return_inverse=True)[1]
        centres = _means(knots, groups)
    return groups


def enclose(knots: Array, groups: Array | None = None, reach: Array | float = 0) -> Balls:
    """Put a ball around each group, which also holds whatever is within a knot's `reach`."""
    groups = group_knots(knots) if groups is None else groups
    search = NearestKnots(_means(knots, groups))
    radii = np.zeros(len(search.knots))
    np.maximum.at(radii, groups, np.sqrt(search.residuals(knots, groups)) + reach)
    orders = np.vstack([np.argsort(squared) for _, squared in search.distances(search.knots)])
    return Balls(group_rows(groups), search.knots, radii * SLACK, orders)


def rows_by_ball(X: Array, balls: Balls) -> Groups:
    """Group rows by the nearest centre."""
    assert balls.centres is not None
    return group_rows(NearestKnots(balls.centres).nearest(X)[:, 0], len(balls.centres))


def farthest_first(knots: Array, count: int) -> list[int]:
    """Choose the positions of up to `count` knots, each the farthest from those before."""
    search, chosen, gap = NearestKnots(knots), [0], np.full(len(knots), np.inf)
    while len(chosen) < min(count, len(knots)):
        gap = np.minimum(gap, search.residuals(knots, np.full(len(knots), chosen[-1])))
        chosen.append(int(gap.argmax()))
    return chosen


def _means(knots: Array, groups: Array) -> Array:
    sizes = np.bincount(groups)
    return cell_sums(knots, groups, np.ones(len(groups)), len(sizes)) / sizes[:, None]
