"""k-means on an array in memory, by Hartigan's moves in batches.

In noisy high dimensions each row pulls its own centre towards itself, so Lloyd's algorithm stops
early with tiny cells. Hartigan's rule discounts that pull: leaving a cell of m rows saves
``m / (m - 1)`` times the squared distance, and joining one costs ``m / (m + 1)`` times.
"""

import math

import numpy as np
import scipy

from .._utils import Array
from ..kernel.calls import Balls
from ..kernel.threads import parallel, progress, serial_blas, slices
from ..search.balls import enclose, group_knots, skipping_pays
from ..search.groups import cell_sums
from ..search.nearest import TILE_SIZE, NearestKnots, residuals
from ..search.search import BUILD_SKIPS_FROM
from ..spaces.space import squared_norms

CAREFUL_UP_TO = 3_500_000  # rows times knots up to which a careful fit is cheap
SEEDING_ROWS_PER_KNOT = 8  # enough for k-means++ to find every region of a large sample
MOVING_SHARE = 0.8  # moving every row that would gain makes them swap places for ever
MAX_ROUNDS = 100  # a safeguard; the tolerances end a fit long before
# A fit stops once a round could gain no more than this share of the inertia.
ROUGH_TOL, QUICK_TOL, CAREFUL_TOL = 2e-2, 4e-3, 1e-3
# Surplus seeds: two per knot, but few enough for the merging, which is cubic, to stay cheap.
SURPLUS_PER_KNOT, MAX_SURPLUS = 2, 256
SEED_BATCH_DIVISOR = 5  # a batch adds a fifth to the seeds, so its own rarely fall together
SEEDING_TILE = TILE_SIZE // 8  # float64 scores; they and their temporary stay in a core's cache
N_STARTS = 10  # as in scikit-learn
EMPTY_MASS = 1e-9  # what rounding leaves of a cell's mass when its only row is taken out
TASK_PAIRS = (2**20, 2**25)  # of a row and a centre: worth a thread, yet short enough to interrupt


class Hartigan:
    """Rows and their weights. Searches are exact, so the kernel does not change a fit."""

    def __init__(self, X: Array, weights: Array) -> None:
        self.X = np.ascontiguousarray(X, float)
        self.weights = weights / weights.mean()

    def fit(self, k: int, rng: np.random.Generator, even: bool = True) -> tuple[Array, Array]:
        """Return each row's cell and its squared distance from the centre."""
        if len(self.X) * k > CAREFUL_UP_TO or not even:
            return self._improve(self._seed_on_sample(k, rng), rng, QUICK_TOL)
        # Seeds fall unevenly in noisy data, and moves of single rows cannot carry a knot from a
        # crowded region to a bare one. Starting with too many and merging evens them out.
        surplus = min(SURPLUS_PER_KNOT * k, MAX_SURPLUS)
        cells, _ = self._improve(self._seed(k + surplus, rng), rng, ROUGH_TOL)
        return self._improve(self._merge(cells, k), rng, CAREFUL_TOL)

    def _centres(self, cells: Array) -> tuple[Array, Array]:
        mass = np.bincount(cells, self.weights)
        return cell_sums(self.X, cells, self.weights, len(mass)) / mass[:, None], mass

    def _merge(self, cells: Array, k: int) -> Array:
        """Merge cells down to `k` by Ward's cost, the inertia added, times the squared size.

        Inertia alone would leave a tight clump with one knot. All its rows would then witness an
        edge to another cluster. The bias towards even cells costs about 2% of inertia in 2-D.
        """
        centres, mass = self._centres(cells)
        squared = scipy.spatial.distance.squareform(
            scipy.spatial.distance.pdist(centres, "sqeuclidean")
        )
        ward = squared / np.add.outer(1 / mass, 1 / mass)
        np.fill_diagonal(ward, np.inf)
        biased = ward * np.add.outer(mass, mass) ** 2
        merged_into, least = np.arange(len(mass)), biased.min(axis=1)
        for _ in range(len(mass) - k):
            # `least` bounds each row's costs from below, and is renewed on demand.
            while (cost := biased[a := least.argmin(), b := biased[a].argmin()]) > least[a]:
                least[a] = cost
            # The update of Lance and Williams (1967) for Ward's cost.
            update = (mass[a] + mass) * ward[a] + (mass[b] + mass) * ward[b] - mass * ward[a, b]
            mass[a] += mass[b]
            ward[a] = ward[:, a] = update / (mass[a] + mass)
            biased[a] = biased[:, a] = ward[a] * (mass[a] + mass) ** 2
            ward[b] = ward[:, b] = biased[b] = biased[:, b] = np.inf
            np.minimum(least, biased[a], out=least)
            merged_into[merged_into == b] = a
        return np.unique(merged_into, return_inverse=True)[1][cells]

    def _seed_on_sample(self, k: int, rng: np.random.Generator) -> Array:
        size = max(SEEDING_ROWS_PER_KNOT * k, CAREFUL_UP_TO // k)
        sampled = np.sort(rng.permutation(len(self.X))[:size])
        sample = Hartigan(self.X[sampled], self.weights[sampled])
        sample_cells = sample._seed(k, rng)
        centres, _ = sample._centres(sample_cells)
        cells, _, _ = self._search(centres)
        cells[sampled] = sample_cells  # so that no cell is empty
        return cells

    def _seed(self, k: int, rng: np.random.Generator) -> Array:
        """Return cells from k-means++ seeds (Arthur and Vassilvitskii, 2007), drawn in batches."""
        cells, costs = np.zeros(len(self.X), np.intp), np.full(len(self.X), np.inf)
        chance, placed, norms = self.weights, 0, squared_norms(self.X)
        while placed < k and chance.any():
            size = min(1 + placed // SEED_BATCH_DIVISOR, k - placed, int(np.count_nonzero(chance)))
            picks = rng.choice(len(chance), size, replace=False, p=chance / chance.sum())
            nearest = self._nearest_of(picks, norms)
            cost = residuals(self.X, self.X[picks], nearest)
            nearest[picks], cost[picks] = np.arange(size), 0
            closer = cost < costs
            cells[closer], costs[closer] = placed + nearest[closer], cost[closer]
            chance, placed = costs * self.weights, placed + size
        return cells

    def _nearest_of(self, picks: Array, norms: Array) -> Array:
        """Return each row's nearest among the rows `picks`, to rounding.

        Seeds need no exact search, and on few rows `_search` takes twice as long to seed.
        """
        seeds, nearest = -2 * self.X[picks].T, np.empty(len(self.X), np.intp)
        for part in slices(len(self.X), math.ceil(SEEDING_TILE / len(picks))):
            nearest[part] = (self.X[part] @ seeds + norms[picks]).argmin(axis=1)
        return nearest

    def _improve(self, cells: Array, rng: np.random.Generator, tol: float) -> tuple[Array, Array]:
        """Move rows until a round gains under `tol` of the inertia; return cells and row costs."""
        groups = self._group_centres(cells)
        for _ in progress(iter(range(MAX_ROUNDS)), None, "Knots"):
            target, gain, costs = self._best_moves(cells, groups)
            moving = (gain > 0) & (rng.random(len(cells)) < MOVING_SHARE)
            cells = _without_emptying(cells, np.where(moving, target, cells))
            if self.weights @ np.maximum(gain, 0) <= tol * (self.weights @ costs):
                break
        return cells, costs

    def _group_centres(self, cells: Array) -> Array | None:
        """Group the centres, if skipping distant groups pays. They move too little to regroup."""
        if cells.max() < BUILD_SKIPS_FROM:
            return None
        centres = self._centres(cells)[0]
        groups = group_knots(centres)
        pays = skipping_pays(self.X, NearestKnots(centres), enclose(centres, groups))
        return groups if pays else None

    def _best_moves(self, cells: Array, groups: Array | None) -> tuple[Array, Array, Array]:
        """Return each row's best other cell, the gain of moving there, and its present cost."""
        centres, mass = self._centres(cells)
        if len(mass) == 1:
            return cells, np.zeros(len(cells)), self._search(centres)[1]
        discount = mass / (mass + 1)
        balls = None if groups is None else enclose(centres, groups)
        target, squared, costs = self._search(centres, discount, cells, balls)
        joining_cost = squared * discount[target]
        mass_left = mass[cells] - self.weights
        leaving_gain = costs * mass[cells] / np.maximum(mass_left, EMPTY_MASS)
        return target, np.where(mass_left > EMPTY_MASS, leaving_gain - joining_cost, 0), costs

    def _search(
        self,
        centres: Array,
        factors: Array | None = None,
        own: Array | None = None,
        balls: Balls | None = None,
    ) -> tuple[Array, Array, Array]:
        """Return each row's cheapest centre but its `own`, and its squared distances from both."""
        n, k, search = len(self.X), len(centres), NearestKnots(centres, factors, balls)
        nearest, squared, own_squared = np.empty(n, np.intp), np.empty(n), np.zeros(n)

        def search_part(part: slice) -> None:
            X, skip = self.X[part], None if own is None else own[part]
            nearest[part] = search.nearest(X, skip=skip)[:, 0]
            squared[part] = search.residuals(X, nearest[part])
            if skip is not None:
                own_squared[part] = search.residuals(X, skip)

        pairs = np.clip(n * k / 2, *TASK_PAIRS)
        list(parallel(search_part, slices(n, math.ceil(pairs / k))))
        return nearest, squared, own_squared


def best_of_starts(X: Array, weights: Array, k: int, rng: np.random.Generator) -> Array:
    """Return the cells of plain k-means, for few rows."""
    with serial_blas:
        fits = (Hartigan(X, weights).fit(k, rng, even=False) for _ in range(N_STARTS))
        return min(fits, key=lambda fit: weights @ fit[1])[0]


def _without_emptying(cells: Array, moved: Array) -> Array:
    """Undo the moves out of any cell that they would leave empty."""
    while (emptied := np.bincount(moved, minlength=cells.max() + 1) == 0).any():
        moved = np.where(emptied[cells], cells, moved)
    return moved
