"""k-means on an array in memory, by Hartigan's moves in batches.

In noisy high dimensions each row pulls its own centre towards itself, so Lloyd's algorithm stops
early with tiny cells. Hartigan's rule discounts that pull: leaving a cell of m rows saves
``m / (m - 1)`` times the squared distance, and joining one costs ``m / (m + 1)`` times.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._utils import Array
from ...inputs.spaces.space import squared_norms
from ...kernel.blas import serial_blas
from ...kernel.calls import Balls
from ...kernel.threads import parallel, progress, tasks
from ...search.balls import enclose, group_knots, skipping_pays
from ...search.groups import cell_sums
from ...search.nearest import TILE_SIZE, NearestKnots, residuals
from ...search.search import BUILD_SKIPS_FROM
from .ward import merge_cells

CAREFUL_UP_TO = 3_500_000  # rows times knots up to which a careful fit is cheap
SEEDING_ROWS_PER_KNOT = 8  # enough for k-means++ to find every region of a large sample
MOVING_SHARE = 0.8  # moving every row that would gain makes them swap places for ever
MAX_ROUNDS = 100  # a safeguard; the tolerances end a fit long before
# A fit stops once a round could gain no more than this share of the inertia.
ROUGH_TOL = 2e-2  # before surplus cells are merged
QUICK_TOL = 4e-3  # in a fit without surplus cells
CAREFUL_TOL = 1e-3  # after they are merged
SURPLUS_PER_KNOT = 2  # seeds that a careful fit adds, and then merges away
MAX_SURPLUS = 128  # the merging is cubic, and twice as many are no more accurate
SEED_BATCH_DIVISOR = 5  # a batch adds a fifth to the seeds, so its own rarely fall together
N_STARTS = 10  # as in scikit-learn
EMPTY_MASS = 1e-9  # what rounding leaves of a cell's mass when its only row is taken out
MIN_TASK_PAIRS = 2**19  # of a row and a centre: worth a thread
MIN_SEEDING_PAIRS = 2**16  # the same for seeds, which NumPy searches
MAX_TASK_PAIRS = 2**25  # short enough to interrupt


class Fit(NamedTuple):
    cells: Array  # (n,)
    costs: Array  # (n,) each row's squared distance from its centre


class Found(NamedTuple):
    """What a search finds for each row."""

    nearest: Array  # (n,) the cheapest centre, other than the row's own if it has one
    squared: Array  # (n,) the squared distance from that centre
    own_squared: Array  # (n,) and from its own, or 0 if it has none


class Hartigan:
    """Rows and their weights. Searches are exact, so the kernel does not change a fit."""

    def __init__(self, X: Array, weights: Array) -> None:
        self.X = np.ascontiguousarray(X, float)
        self.weights = weights / weights.mean()

    def fit(self, k: int, rng: np.random.Generator, even: bool = True) -> Fit:
        """Split the rows into at most `k` cells, of `even` size where that is cheap."""
        if len(self.X) * k > CAREFUL_UP_TO or not even:
            return self._improve(self._seed_on_sample(k, rng), rng, QUICK_TOL)
        # Seeds fall unevenly in noisy data, and moves of single rows cannot carry a knot from a
        # crowded region to a bare one. Starting with too many and merging evens them out.
        surplus = min(SURPLUS_PER_KNOT * k, MAX_SURPLUS)
        cells = self._improve(self._seed(k + surplus, rng), rng, ROUGH_TOL).cells
        return self._improve(self._merge(cells, k), rng, CAREFUL_TOL)

    def sketch(self, k: int, rng: np.random.Generator) -> Fit:
        """Split the rows into uneven cells, from `k` rows at random, which saves the seeding."""
        picks = rng.permutation(len(self.X))[:k]
        cells = self._nearest_of(picks, squared_norms(self.X)).cells
        cells[picks] = np.arange(k)
        return self._improve(cells, rng, QUICK_TOL)

    def refine(self, cells: Array, rng: np.random.Generator) -> Array:
        """Improve the given cells, numbered from 0. None of them is left empty."""
        return self._improve(cells, rng, CAREFUL_TOL, by_own_weight=True).cells

    def _centres(self, cells: Array) -> tuple[Array, Array]:
        """Return the mean and the total weight of each cell."""
        mass = np.bincount(cells, self.weights)
        return cell_sums(self.X, cells, self.weights, len(mass)) / mass[:, None], mass

    def _merge(self, cells: Array, k: int) -> Array:
        """Return each row's cell once the cells are merged down to `k`."""
        centres, mass = self._centres(cells)
        return merge_cells(centres, mass, k)[cells]

    def _seed_on_sample(self, k: int, rng: np.random.Generator) -> Array:
        """Seed cells on some of the rows, and give the others to the nearest of those cells."""
        size = max(SEEDING_ROWS_PER_KNOT * k, CAREFUL_UP_TO // k)
        sampled = np.sort(rng.permutation(len(self.X))[:size])
        sample = Hartigan(self.X[sampled], self.weights[sampled])
        sample_cells = sample._seed(k, rng)
        centres, _ = sample._centres(sample_cells)
        cells = self._search(centres).nearest
        cells[sampled] = sample_cells  # so that no cell is empty
        return cells

    def _seed(self, k: int, rng: np.random.Generator) -> Array:
        """Return cells from k-means++ seeds (Arthur and Vassilvitskii, 2007), drawn in batches."""
        cells = np.zeros(len(self.X), np.intp)
        costs = np.full(len(self.X), np.inf)
        norms = squared_norms(self.X)
        chance = self.weights
        placed = 0
        while placed < k and chance.any():
            size = min(1 + placed // SEED_BATCH_DIVISOR, k - placed, int(np.count_nonzero(chance)))
            picks = rng.choice(len(chance), size, replace=False, p=chance / chance.sum())
            nearest, new_costs = self._nearest_of(picks, norms)
            # Each seed lies in its own cell, whatever rounding says.
            nearest[picks] = np.arange(size)
            new_costs[picks] = 0
            closer = new_costs < costs
            cells[closer] = placed + nearest[closer]
            costs[closer] = new_costs[closer]
            chance = costs * self.weights
            placed += size
        return cells

    def _nearest_of(self, picks: Array, norms: Array) -> Fit:
        """Return each row's nearest among the rows `picks`, to rounding, and its cost there.

        Seeds need no exact search, and on few rows `_search` takes twice as long to seed.
        """
        # The squared distance is |x|^2 - 2 x.c + |c|^2, whose first term is the same for all seeds.
        seeds = self.X[picks]
        doubled = np.ascontiguousarray(-2 * seeds.T)
        nearest = np.empty(len(self.X), np.intp)
        costs = np.empty(len(self.X))

        def search_part(part: slice) -> None:
            scores = self.X[part] @ doubled
            scores += norms[picks]
            nearest[part] = scores.argmin(axis=1)
            costs[part] = residuals(self.X[part], seeds, nearest[part])

        least = MIN_SEEDING_PAIRS / len(picks)
        list(parallel(search_part, tasks(len(self.X), least, TILE_SIZE / len(picks))))
        return Fit(nearest, costs)

    def _improve(
        self, cells: Array, rng: np.random.Generator, tol: float, by_own_weight: bool = False
    ) -> Fit:
        """Move rows until a round gains under `tol` of the inertia.

        A row is taken to join a cell with the mean weight, or else `by_own_weight`. That matters
        where cells have few rows of very uneven weight, as clusters of knots do.
        """
        groups = self._group_centres(cells)
        for _ in progress(iter(range(MAX_ROUNDS)), None, "Knots"):
            target, gain, costs = self._best_moves(cells, groups, by_own_weight)
            moving = (gain > 0) & (rng.random(len(cells)) < MOVING_SHARE)
            cells = _without_emptying(cells, np.where(moving, target, cells))
            possible_gain = self.weights @ np.maximum(gain, 0)
            inertia = self.weights @ costs
            if possible_gain <= tol * inertia:
                break
        return Fit(cells, costs)

    def _group_centres(self, cells: Array) -> Array | None:
        """Group the centres, if skipping distant groups pays. They move too little to regroup."""
        if cells.max() < BUILD_SKIPS_FROM:
            return None
        centres, _ = self._centres(cells)
        groups = group_knots(centres)
        pays = skipping_pays(self.X, NearestKnots(centres), enclose(centres, groups))
        return groups if pays else None

    def _best_moves(
        self, cells: Array, groups: Array | None, by_own_weight: bool
    ) -> tuple[Array, Array, Array]:
        """Return each row's best other cell, the gain of moving there, and its present cost."""
        centres, mass = self._centres(cells)
        if len(mass) == 1:
            return cells, np.zeros(len(cells)), self._search(centres).squared
        discount = mass / (mass + 1)
        balls = None if groups is None else enclose(centres, groups)
        target, squared, costs = self._search(centres, discount, cells, balls)
        joining_weight = self.weights if by_own_weight else 1
        joining_cost = squared * (mass[target] / (mass[target] + joining_weight))
        mass_left = mass[cells] - self.weights
        leaving_gain = costs * mass[cells] / np.maximum(mass_left, EMPTY_MASS)
        # The only row of a cell gains nothing by leaving it.
        gain = np.where(mass_left > EMPTY_MASS, leaving_gain - joining_cost, 0)
        return target, gain, costs

    def _search(
        self,
        centres: Array,
        factors: Array | None = None,
        own: Array | None = None,
        balls: Balls | None = None,
    ) -> Found:
        """Find each row's cheapest centre but its `own`, and its squared distances from both."""
        n_rows = len(self.X)
        search = NearestKnots(centres, factors, balls)
        nearest = np.empty(n_rows, np.intp)
        squared = np.empty(n_rows)
        own_squared = np.zeros(n_rows)

        def search_part(part: slice) -> None:
            X = self.X[part]
            skip = None if own is None else own[part]
            nearest[part] = search.nearest(X, skip=skip)[:, 0]
            squared[part] = search.residuals(X, nearest[part])
            if skip is not None:
                own_squared[part] = search.residuals(X, skip)

        search.prepare()
        parts = tasks(n_rows, MIN_TASK_PAIRS / len(centres), MAX_TASK_PAIRS / len(centres))
        list(parallel(search_part, parts))
        return Found(nearest, squared, own_squared)


def best_of_starts(X: Array, weights: Array, k: int, rng: np.random.Generator) -> Array:
    """Return the cells of plain k-means, for few rows."""
    with serial_blas:
        fits = (Hartigan(X, weights).fit(k, rng, even=False) for _ in range(N_STARTS))
        return best_fit(fits, weights).cells


def best_fit(fits: Iterable[Fit], weights: Array) -> Fit:
    """Return the first fit with the lowest inertia."""
    return min(fits, key=lambda fit: weights @ fit.costs)


def _without_emptying(cells: Array, moved: Array) -> Array:
    """Undo the moves out of any cell that they would leave empty."""
    while True:
        emptied = np.bincount(moved, minlength=cells.max() + 1) == 0
        if not emptied.any():
            return moved
        moved = np.where(emptied[cells], cells, moved)
