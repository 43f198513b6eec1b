"""The row nearest to each knot, which is a real example of its cell."""

import operator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from .._types import Integers
from .._utils import Array
from ..inputs.rows.passes import Block, Rows, Summary
from ..kernel.threads import slices
from ..search.nearest import TILE_SIZE, NearestKnots
from .queries import open_rows
from .skeleton import Skeleton

MIN_SEARCHED = 512  # rows at a time; each search also reads all knots, which fewer would not repay


def exemplars(graph: Skeleton, X: Any, positions: Array | None = None) -> Integers:
    """Find the row nearest to each knot, or to those at `positions`: a real example of its cell."""
    knots = graph.embedded_knots if positions is None else graph.embedded_knots[positions]
    return nearest_rows(open_rows(graph, X), knots)


def nearest_rows(rows: Rows, knots: Array) -> Integers:
    """Find the position of the row that is nearest to each embedded knot."""

    def nearest_among(points: Array, start: int) -> _Nearest:
        search = NearestKnots(points)  # the rows play the knots' part
        nearest = search.nearest(knots)[:, 0]
        return _Nearest(start + nearest, search.residuals(knots, nearest))

    def summarise(block: Block) -> Summary:
        # Every knot reads all the rows that are searched, so these should fit the cache.
        parts = slices(len(block.X), max(TILE_SIZE // knots.shape[1], MIN_SEARCHED))
        found = (nearest_among(block.X[part], block.start + part.start) for part in parts)
        return (reduce(operator.add, found),)

    (found,) = rows.reduce(summarise, "Exemplars")
    return found.rows


@dataclass(frozen=True)
class _Nearest:
    """The nearest row to each knot so far. Adding two keeps the nearer rows."""

    rows: Array
    distances: Array

    def __add__(self, later: "_Nearest") -> "_Nearest":
        rows = np.where(later.distances < self.distances, later.rows, self.rows)
        return _Nearest(rows, np.minimum(self.distances, later.distances))
