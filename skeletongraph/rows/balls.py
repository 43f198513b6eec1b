"""Knots in groups, so that a row can skip the distant ones a group at a time."""

import math

import numpy as np

from .._utils import Array
from ..kernel.calls import Balls, Groups
from .cells import cell_sums, group_rows
from .nearest import NearestKnots

BALLS_PER_ROOT = 2  # times sqrt(k): about where measuring the balls costs what they save
N_ROUNDS = 3  # of Lloyd's algorithm; the balls need only be roughly round
SLACK = 1 + 1e-9  # on the radii, for rounding


class KnotBalls:
    """Balls around groups of knots. Each also holds whatever is within a knot's `reach`."""

    def __init__(self, knots: Array, reach: Array | float = 0) -> None:
        count = min(BALLS_PER_ROOT * math.isqrt(len(knots)), len(knots))
        centres = knots[farthest_first(knots, count)]
        for _ in range(N_ROUNDS):
            ball = np.unique(NearestKnots(centres).nearest(knots)[:, 0], return_inverse=True)[1]
            sizes = np.bincount(ball)
            centres = cell_sums(knots, ball, np.ones(len(ball)), len(sizes)) / sizes[:, None]
        self._search = NearestKnots(centres)
        radii = np.zeros(len(centres))
        np.maximum.at(radii, ball, np.sqrt(self._search.residuals(knots, ball)) + reach)
        self.balls = Balls(group_rows(ball), centres, radii * SLACK)

    def group(self, X: Array) -> Groups:
        """Group rows by the nearest centre."""
        return group_rows(self._search.nearest(X)[:, 0], len(self.balls.centres))

    def orders(self) -> Array:
        """List for each ball all of them, nearest first."""
        tiles = self._search.distances(self.balls.centres)
        return np.vstack([np.argsort(squared) for _, squared in tiles])


def farthest_first(knots: Array, count: int) -> list[int]:
    """Choose the positions of up to `count` knots, each the farthest from those before."""
    search, chosen, gap = NearestKnots(knots), [0], np.full(len(knots), np.inf)
    while len(chosen) < min(count, len(knots)):
        gap = np.minimum(gap, search.residuals(knots, np.full(len(knots), chosen[-1])))
        chosen.append(int(gap.argmax()))
    return chosen
