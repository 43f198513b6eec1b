"""Distances from rows to knots, in cache-sized tiles."""

from collections.abc import Iterator

import numpy as np

from .. import kernel
from .._utils import Array, cached_property
from ..inputs.spaces.space import squared_norms
from ..kernel import calls
from ..kernel.threads import slices
from .groups import group_rows

TILE_SIZE = 2**18  # numbers in a tile: 1 MB of float32, which fits a core's cache
MIN_TILE_ROWS = 32  # with fewer, BLAS spends its time reading the knots
FLOAT32_RANGE = 1e30  # scales beyond this, or its inverse, are near float32's limits
MAX_OFFSET = 1e3  # in extents of the knots; centring from farther loses too many digits
MAX_EXTENT = 1e3  # in steps between knots; a product squares it, and beyond it leaves few digits
COMPILED_RANKS = 2  # nearest knots that the compiled search can tell, a skipped one included
MEDIAN_KNOTS = 64  # any centre near the middle will do
IN_DOUBT = calls.NO_KNOT


class NearestKnots:
    """Finds the nearest knots of rows at float32 speed, with float64 answers.

    The search is a centred float32 matrix product. The few rows whose ranking lies within its
    rounding error are settled in float64, so results do not depend on how rows fall into blocks.
    Exact ties go to the earlier knot. Any `factors`, of at most 1, multiply each knot's squared
    distances. With `balls`, the kernel skips those that are too far away.
    """

    def __init__(
        self, knots: Array, factors: Array | None = None, balls: calls.Balls | None = None
    ) -> None:
        self.knots = np.ascontiguousarray(knots, float)
        self._factors = np.ones(len(knots)) if factors is None else factors
        self.balls = calls.Balls.one(len(knots)) if balls is None else balls
        stride = 1 + len(knots) // MEDIAN_KNOTS
        self._centre = _middle(self.knots[::stride])
        self._unit = float(np.abs(self.knots - self._centre).max()) or 1.0
        # Unless the knots lie far from zero, float32 rows can be centred without a detour.
        in_range = 1 / FLOAT32_RANGE < self._unit < FLOAT32_RANGE
        if in_range and np.abs(self._centre).max() < MAX_OFFSET * self._unit:
            self._centre = self._centre.astype(np.float32)
        self._basis = self._as_basis(self.knots) * self._factors
        # The errors of a dot product's d terms add up like a random walk, to sqrt(d) epsilons of
        # their size. The 4 covers centring and scaling.
        self._error_growth = 4 + len(self._basis) ** 0.5 / 2

    def prepare(self) -> None:
        """Lay out the knots now, or each thread that starts to search would do so."""
        if kernel.active:
            _ = self.for_kernel

    def nearest(self, X: Array, count: int = 1, skip: Array | None = None) -> Array:
        """Return the positions, shape (b, count), of the nearest knots; there must be so many.

        Each row leaves out its knot in `skip`, shape (b,).
        """
        found = self.rank(X, count, skip)
        doubtful = np.flatnonzero(found[:, 0] == IN_DOUBT)
        for part in slices(len(doubtful), TILE_SIZE // X.shape[1]):
            rows = doubtful[part]
            skipped = None if skip is None else skip[rows]
            found[rows] = self._nearest_in_float64(X[rows], count, skipped)
        return found

    def rank(self, X: Array, count: int, skip: Array | None) -> Array:
        """Do as `nearest` in float32, with IN_DOUBT first where rounding could have misled."""
        n_ranks = count if skip is None else count + 1
        if kernel.active and n_ranks <= COMPILED_RANKS:
            return calls.nearest(X, self._by_ball(X, skip), self.for_kernel, count, skip)
        # One more than asked for, to see how close the runner-up is.
        found = np.empty((len(X), count + 1), np.intp)
        best = np.empty((len(X), count + 1), np.float32)
        norms = np.empty(len(X), np.float32)
        with np.errstate(over="ignore", invalid="ignore"):
            for part, scores, tile_norms in self._tiles(X, self._basis32, skip):
                norms[part] = tile_norms
                found[part], best[part] = _take_least(scores, count + 1)
            error = self._error(norms, best[:, count - 1])
            # A score that overflowed to NaN fails this test too.
            is_clear = (np.diff(best) > error[:, None]).all(axis=1)
            found[~is_clear, 0] = IN_DOUBT
        return found[:, :count]

    def within(self, X: Array, squared_reach: Array) -> Array:
        """Mark, shape (k, b), at least the rows within each knot's reach."""
        reach = (squared_reach / self._unit**2).astype(np.float32)
        near = np.empty((len(reach), len(X)), bool)
        for part, scores, norms in self._tiles(X, self._basis32):
            scores -= reach
            near[:, part] = (scores <= self._error(norms, reach.max())[:, None]).T
        return near

    def distances(self, X: Array, order: Array | None = None) -> Iterator[tuple[slice, Array]]:
        """Yield float64 squared distances to every knot, a few rows at a time, in any `order`."""
        for part, scores, _ in self._tiles(X, self._basis, order=order):
            scores *= self._unit**2
            yield part, np.maximum(scores, 0, out=scores)

    def residuals(self, X: Array, cells: Array) -> Array:
        """Return each row's float64 squared distance to the knot named for it."""
        return residuals(X, self.knots, cells)

    def neighbours(self) -> Array:
        """Return the nearest other knot of each knot; itself if there is no other."""
        own = np.arange(len(self.knots))
        return self.nearest(self.knots, skip=own)[:, 0] if len(own) > 1 else own

    def spacing(self) -> Array:
        """Return each knot's squared distance to the nearest other; 1 if there is no other."""
        if len(self.knots) == 1:
            return np.ones(1)
        return self.residuals(self.knots, self.neighbours())

    @cached_property
    def for_kernel(self) -> calls.Search:
        """The knots and their balls, laid out for the compiled search."""
        groups = self.balls.knots
        centres = self.knots[:1] if self.balls.centres is None else self.balls.centres
        least_factors = np.minimum.reduceat(self._factors[groups.members], groups.starts[:-1])
        padded_groups, knot_panels = calls.in_panels(self._basis, groups)
        _, centre_panels = calls.in_panels(self._as_basis(centres), calls.Groups.one(len(centres)))
        return calls.Search(
            knots=padded_groups,
            basis=knot_panels,
            balls=centre_panels,
            radii=self.balls.radii / self._unit,
            stretch=least_factors**-0.5,
            orders=self.balls.orders,
            centre=self._centre.astype(float),
            scale=1 / self._unit,
            relative_error=self._error_growth * float(np.finfo(np.float32).eps),
        )

    @cached_property
    def _basis32(self) -> Array:
        return self._basis.astype(np.float32)

    @cached_property
    def _ball_search(self) -> "NearestKnots":
        assert self.balls.centres is not None
        return NearestKnots(self.balls.centres)

    def _by_ball(self, X: Array, skip: Array | None) -> calls.Groups:
        """Group rows by a ball near them. A knot to skip is the row's own, and so is near."""
        centres = self.balls.centres
        if centres is None:
            return calls.Groups.one(len(X))
        if skip is None:
            return group_rows(self._ball_search.nearest(X)[:, 0], len(centres))
        groups = self.balls.knots
        ball_of_knot = np.empty(len(groups.members), np.intp)
        ball_of_knot[groups.members] = np.arange(len(centres)).repeat(np.diff(groups.starts))
        return group_rows(ball_of_knot[skip], len(centres))

    def _as_basis(self, points: Array) -> Array:
        """Return columns for ``|x - c|^2 = (x, 1, |x|^2) . (-2 c, |c|^2, 1)``."""
        shifted = (points - self._centre) / self._unit
        return np.vstack([-2 * shifted.T, squared_norms(shifted), np.ones(len(points))])

    def _tiles(
        self, X: Array, basis: Array, skip: Array | None = None, order: Array | None = None
    ) -> Iterator[tuple[slice, Array, Array]]:
        """Yield ``|x - c|^2`` and ``|x|^2`` in centred, scaled units. Buffers are reused."""
        size = min(max(TILE_SIZE // max(basis.shape), MIN_TILE_ROWS), len(X))
        inputs = np.ones((size, len(basis)), basis.dtype)
        buffer = np.empty((size, basis.shape[1]), basis.dtype)
        centre = self._centre.astype(np.result_type(self._centre, basis))
        for part in slices(len(X), size):
            raw = X[part] if order is None else X[order[part]]
            # Each row becomes (x, 1, |x|^2). The ones are there from the start.
            rows = inputs[: part.stop - part.start]
            np.multiply(raw - centre, 1 / self._unit, out=rows[:, :-2])
            rows[:, -1] = squared_norms(rows[:, :-2])
            scores = np.matmul(rows, basis, out=buffer[: len(rows)])
            if skip is not None:
                scores[np.arange(len(rows)), skip[part]] = np.inf
            yield part, scores, rows[:, -1]

    def _error(self, norms: Array, score: Array) -> Array:
        """Estimate, generously, the rounding error of scores up to `score`.

        Their terms have the size ``(|x| + |c|)^2``, at most ``4 |x|^2 + 2 |x - c|^2`` or so.
        """
        limits = np.finfo(norms.dtype)
        return self._error_growth * limits.eps * (4 * norms + 2 * np.abs(score)) + limits.tiny

    def _nearest_in_float64(self, X: Array, count: int, skip: Array | None) -> Array:
        """Shortlist knots by a float64 product, and rank them by plain differences."""
        found = np.empty((len(X), count), np.intp)
        for part, scores, norms in self._tiles(X, self._basis, skip):
            if count == 1:
                last_score = scores.min(axis=1)
            else:
                last_score = np.partition(scores, count - 1)[:, count - 1]
            limit = last_score + self._error(norms, last_score)
            too_far = scores > limit[:, None]
            row, knot = np.divmod(np.flatnonzero(~too_far), len(self.knots))
            pieces = slices(len(row), TILE_SIZE // X.shape[1])
            # Always by NumPy, so that its rounding settles a tie with the kernel or without.
            exact = np.concatenate(
                [_residuals(X[part][row[piece]], self.knots, knot[piece]) for piece in pieces]
            )
            # Sort the shortlist by row and then by distance, and take the first of each row.
            ranked = knot[np.lexsort((exact * self._factors[knot], row))]
            row_starts = np.searchsorted(row, np.arange(len(scores)))
            found[part] = ranked[row_starts[:, None] + np.arange(count)]
        return found


def residuals(X: Array, knots: Array, cells: Array, rows: Array | None = None) -> Array:
    """Return the float64 squared distance of each row, or each listed one, to its knot."""
    if kernel.active:
        return calls.residuals(X, knots, cells, rows)
    return _residuals(X, knots, cells, rows)


def _residuals(X: Array, knots: Array, cells: Array, rows: Array | None = None) -> Array:
    """Do as `residuals`, in NumPy."""
    out = np.empty(len(cells))
    for part in slices(len(cells), TILE_SIZE // 4 // X.shape[1]):
        offsets = knots[cells[part]].astype(float, copy=False)
        offsets -= X[part] if rows is None else X[rows[part]]
        out[part] = squared_norms(offsets)
    return out


def _middle(points: Array) -> Array:
    """Return a median of each column. NumPy's own is slow on few rows."""
    return np.sort(points, axis=0)[len(points) // 2]


def _take_least(scores: Array, count: int) -> tuple[Array, Array]:
    """Return the columns and values of each row's `count` least scores, which are overwritten."""
    columns = np.empty((len(scores), count), np.intp)
    values = np.empty((len(scores), count), scores.dtype)
    flat = scores.ravel()
    row_starts = np.arange(0, scores.size, scores.shape[1])
    for rank in range(count):
        columns[:, rank] = scores.argmin(axis=1)
        entries = row_starts + columns[:, rank]
        values[:, rank] = flat[entries]
        flat[entries] = np.inf
    return columns, values
