"""Distances from rows to knots, in cache-sized tiles."""

from collections.abc import Iterator

import numpy as np

from .._utils import Array
from .space import squared_norms
from .threads import slices

TILE_SIZE = 2**18  # numbers in a tile: 1 MB of float32, which fits a core's cache
MIN_TILE_ROWS = 32  # with fewer, BLAS spends its time reading the knots
FLOAT32_RANGE = 1e30  # scales beyond this, or its inverse, are near float32's limits
MAX_OFFSET = 1e3  # in extents of the knots; centring from farther loses too many digits


def tile_rows(basis: Array) -> int:
    """Return how many rows to multiply by `basis` at once."""
    return max(TILE_SIZE // max(basis.shape), MIN_TILE_ROWS)


class NearestKnots:
    """Finds the nearest knots of rows at float32 speed, with float64 answers.

    The search is a centred float32 matrix product. The few rows whose ranking lies within its
    rounding error are settled in float64, so results do not depend on how rows fall into blocks.
    Exact ties go to the earlier knot.
    """

    def __init__(self, knots: Array) -> None:
        self.knots = knots
        self._centre = np.median(knots, axis=0)
        self._unit = float(np.abs(knots - self._centre).max()) or 1.0
        # Unless the knots lie far from zero, float32 rows can be centred without a detour.
        in_range = 1 / FLOAT32_RANGE < self._unit < FLOAT32_RANGE
        if in_range and np.abs(self._centre).max() < MAX_OFFSET * self._unit:
            self._centre = self._centre.astype(np.float32)
        shifted = (knots - self._centre) / self._unit
        self._basis = np.vstack([-2 * shifted.T, squared_norms(shifted)])
        self._basis32 = self._basis.astype(np.float32)

    def nearest(self, X: Array, count: int = 1) -> Array:
        """Return the positions, shape (b, count), of the nearest knots. Needs count <= k."""
        # One more than asked for, to see how close the runner-up is.
        found = np.empty((len(X), count + 1), np.intp)
        best = np.empty((len(X), count + 1), np.float32)
        norms = np.empty(len(X), np.float32)
        with np.errstate(over="ignore", invalid="ignore"):
            for part, scores, norms[part] in self._tiles(X, self._basis32):
                found[part], best[part] = _take_least(scores, count + 1)
            error = self._error(norms, best[:, count - 1])
            doubtful = np.flatnonzero(~(np.diff(best) > error[:, None]).all(axis=1))
        found = found[:, :count]
        for part in slices(len(doubtful), TILE_SIZE // X.shape[1]):
            found[doubtful[part]] = self._nearest_in_float64(X[doubtful[part]], count)
        return found

    def approximate_distances(self, X: Array) -> Array:
        """Return float32 numbers that rank rows by their distance from the nearest knot."""
        with np.errstate(over="ignore", invalid="ignore"):
            tiles = self._tiles(X, self._basis32)
            squared = [s[np.arange(len(s)), s.argmin(axis=1)] + norms for _, s, norms in tiles]
        return np.nan_to_num(np.concatenate(squared), nan=float(np.finfo(np.float32).max))

    def within(self, X: Array, squared_reach: Array) -> Array:
        """Mark, shape (k, b), at least the rows within each knot's reach."""
        reach = (squared_reach / self._unit**2).astype(np.float32)
        near = np.empty((len(reach), len(X)), bool)
        for part, scores, norms in self._tiles(X, self._basis32):
            scores -= reach
            near[:, part] = (scores <= (self._error(norms, reach.max()) - norms)[:, None]).T
        return near

    def distances(self, X: Array) -> Iterator[tuple[slice, Array]]:
        """Yield float64 squared distances to every knot, a few rows at a time."""
        for part, scores, norms in self._tiles(X, self._basis):
            scores += norms[:, None]
            scores *= self._unit**2
            yield part, np.maximum(scores, 0, out=scores)

    def residuals(self, X: Array, cells: Array) -> Array:
        """Return each row's float64 squared distance to the knot named for it."""
        out = np.empty(len(X))
        for part in slices(len(X), TILE_SIZE // 4 // X.shape[1]):
            offsets = self.knots[cells[part]]
            offsets -= X[part]
            out[part] = squared_norms(offsets)
        return out

    def neighbours(self) -> Array:
        """Return the nearest other knot of each knot; itself if there is no other."""
        pairs = self.nearest(self.knots, min(len(self.knots), 2))
        return np.where(pairs[:, 0] == np.arange(len(pairs)), pairs[:, -1], pairs[:, 0])

    def spacing(self) -> Array:
        """Return each knot's squared distance to the nearest other; 1 if there is no other."""
        return self.residuals(self.knots, self.neighbours()) + (len(self.knots) == 1)

    def _tiles(self, X: Array, basis: Array) -> Iterator[tuple[slice, Array, Array]]:
        """Yield ``|c|^2 - 2 x.c`` and ``|x|^2`` in centred, scaled units. Buffers are reused."""
        size = min(tile_rows(basis), len(X))
        inputs = np.ones((size, len(basis)), basis.dtype)
        scores = np.empty((size, basis.shape[1]), basis.dtype)
        centre = self._centre.astype(np.result_type(self._centre, basis))
        for part in slices(len(X), size):
            rows = inputs[: part.stop - part.start]
            np.multiply(X[part] - centre, 1 / self._unit, out=rows[:, :-1])
            yield part, np.matmul(rows, basis, out=scores[: len(rows)]), squared_norms(rows[:, :-1])

    def _error(self, norms: Array, score: Array) -> Array:
        """Estimate, generously, the rounding error of scores up to `score`.

        The errors of a dot product's d terms add up like a random walk, to sqrt(d) epsilons of
        their size. That size is ``|c|^2 + 2 |x| |c|``, at most ``4 |x|^2 + 2 |x - c|^2`` or so.
        """
        kind = np.finfo(norms.dtype)
        growth = 4 + np.sqrt(len(self._basis)) / 2  # the 4 covers centring and scaling
        return float(growth) * kind.eps * (4 * norms + 2 * np.abs(score + norms)) + kind.tiny

    def _nearest_in_float64(self, X: Array, count: int) -> Array:
        """Shortlist knots by a float64 product, and rank them by plain differences."""
        found = np.empty((len(X), count), np.intp)
        for part, scores, norms in self._tiles(X, self._basis):
            last = np.partition(scores, count - 1, axis=1)[:, count - 1]
            too_far = scores > (last + self._error(norms, last))[:, None]
            row, knot = np.nonzero(~too_far)
            pieces = slices(len(row), TILE_SIZE // X.shape[1])
            exact = np.concatenate([self.residuals(X[part][row[p]], knot[p]) for p in pieces])
            ranked = knot[np.lexsort((exact, row))]
            row_starts = np.searchsorted(row, np.arange(len(scores)))
            found[part] = ranked[row_starts[:, None] + np.arange(count)]
        return found


def _take_least(scores: Array, count: int) -> tuple[Array, Array]:
    """Return the columns and values of each row's `count` least scores, which are overwritten."""
    columns = np.empty((len(scores), count), np.intp)
    values = np.empty((len(scores), count), scores.dtype)
    flat, row_starts = scores.ravel(), np.arange(0, scores.size, scores.shape[1])
    for rank in range(count):
        columns[:, rank] = scores.argmin(axis=1)
        entries = row_starts + columns[:, rank]
        values[:, rank] = flat[entries]
        flat[entries] = np.inf
    return columns, values
