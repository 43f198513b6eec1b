"""k-means on an array in memory, by Hartigan's moves in batches.

In noisy high dimensions each row pulls its own centre towards itself, so Lloyd's algorithm stops
early with tiny cells. Hartigan's rule discounts that pull: leaving a cell of m rows saves
``m / (m - 1)`` times the squared distance, and joining one costs ``m / (m + 1)`` times.
"""

import math

import numpy as np
import scipy

from .._utils import Array
from ..rows.cells import cell_sums
from ..rows.nearest import tile_rows
from ..rows.space import squared_norms
from ..rows.threads import parallel, progress, slices

CAREFUL_UP_TO = 3_500_000  # rows times knots up to which a careful fit is cheap
SEEDING_ROWS_PER_KNOT = 16  # enough for k-means++ to find every region of a large sample
MOVING_SHARE = 0.8  # moving every row that would gain makes them swap places for ever
MAX_ROUNDS = 100  # a safeguard; the tolerances end a fit long before
# A fit stops once a round could gain no more than this share of the inertia.
ROUGH_TOL, QUICK_TOL, CAREFUL_TOL = 2e-2, 2e-3, 3e-4
# Surplus seeds: two per knot, but few enough for the merging, which is cubic, to stay cheap.
SURPLUS_PER_KNOT, MAX_SURPLUS = 2, 256
SEED_BATCH_DIVISOR = 8  # a batch adds an eighth to the seeds, so its own rarely fall together
EMPTY_MASS = 1e-9  # what rounding leaves of a cell's mass when its only row is taken out
MIN_TILES_PER_TASK, MAX_TILES_PER_TASK = 4, 32  # worth a thread, yet short enough to interrupt


class Hartigan:
    """Centred rows and their weights, laid out so that one product gives squared distances."""

    def __init__(self, X: Array, weights: Array) -> None:
        self.X = X
        self.weights = weights / weights.mean()
        self._padded = np.column_stack([X, np.ones(len(X), X.dtype), squared_norms(X)])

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
        squared = scipy.spatial.distance.cdist(centres, centres, "sqeuclidean")
        ward = squared / np.add.outer(1 / mass, 1 / mass)
        np.fill_diagonal(ward, np.inf)
        biased = ward * np.add.outer(mass, mass) ** 2
        merged_into = np.arange(len(mass))
        for _ in range(len(mass) - k):
            a, b = divmod(biased.argmin(), len(mass))
            # The update of Lance and Williams (1967) for Ward's cost.
            update = (mass[a] + mass) * ward[a] + (mass[b] + mass) * ward[b] - mass * ward[a, b]
            mass[a] += mass[b]
            ward[a] = ward[:, a] = update / (mass[a] + mass)
            biased[a] = biased[:, a] = ward[a] * (mass[a] + mass) ** 2
            ward[b] = ward[:, b] = biased[b] = biased[:, b] = np.inf
            merged_into[merged_into == b] = a
        return np.unique(merged_into, return_inverse=True)[1][cells]

    def _seed_on_sample(self, k: int, rng: np.random.Generator) -> Array:
        size = max(SEEDING_ROWS_PER_KNOT * k, CAREFUL_UP_TO // k)
        sampled = np.sort(rng.permutation(len(self.X))[:size])
        sample = Hartigan(self.X[sampled], self.weights[sampled])
        sample_cells = sample._seed(k, rng)
        centres, _ = sample._centres(sample_cells)
        cells, _, _ = self._search(centres, np.ones(len(centres)))
        cells[sampled] = sample_cells  # so that no cell is empty
        return cells

    def _seed(self, k: int, rng: np.random.Generator) -> Array:
        """Return cells from k-means++ seeds (Arthur and Vassilvitskii, 2007), drawn in batches."""
        cells, costs = np.zeros(len(self.X), np.intp), np.full(len(self.X), np.inf)
        chance, placed = self.weights, 0
        while placed < k and chance.any():
            size = min(1 + placed // SEED_BATCH_DIVISOR, k - placed, int(np.count_nonzero(chance)))
            picks = rng.choice(len(chance), size, replace=False, p=chance / chance.sum())
            nearest, cost, _ = self._search(self.X[picks], np.ones(size))
            nearest[picks], cost[picks] = np.arange(size), 0
            closer = cost < costs
            cells[closer], costs[closer] = placed + nearest[closer], cost[closer]
            chance, placed = costs * self.weights, placed + size
        return cells

    def _improve(self, cells: Array, rng: np.random.Generator, tol: float) -> tuple[Array, Array]:
        """Move rows until a round gains under `tol` of the inertia; return cells and row costs."""
        for _ in progress(iter(range(MAX_ROUNDS)), None, "Knots"):
            target, gain, costs = self._best_moves(cells)
            moving = (gain > 0) & (rng.random(len(cells)) < MOVING_SHARE)
            cells = _without_emptying(cells, np.where(moving, target, cells))
            if self.weights @ np.maximum(gain, 0) <= tol * (self.weights @ costs):
                break
        return cells, costs

    def _best_moves(self, cells: Array) -> tuple[Array, Array, Array]:
        """Return each row's best other cell, the gain of moving there, and its present cost."""
        centres, mass = self._centres(cells)
        discount = mass / (mass + 1)
        target, joining_cost, costs = self._search(centres, discount, cells)
        costs /= discount[cells]
        mass_left = mass[cells] - self.weights
        leaving_gain = costs * mass[cells] / np.maximum(mass_left, EMPTY_MASS)
        return target, np.where(mass_left > EMPTY_MASS, leaving_gain - joining_cost, 0), costs

    def _search(
        self, centres: Array, factor: Array, own: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """Find each row's cheapest centre but its `own`; return it, its cost and the own cost.

        A centre costs its `factor` times ``|x - c|^2 = (x, 1, |x|^2) . (-2 c, |c|^2, 1)``.
        """
        n, k = len(self.X), len(centres)
        basis = np.vstack([-2 * centres.T, squared_norms(centres), np.ones(k)]) * factor
        basis = basis.astype(self.X.dtype)
        nearest, cost, own_cost = np.empty(n, np.intp), np.empty(n), np.zeros(n)

        def search(tiles: list[slice]) -> None:
            for part in tiles:
                scores = self._padded[part] @ basis
                # Indexing the flat array is quicker than indexing by row and column.
                flat, row_starts = scores.ravel(), np.arange(0, scores.size, k)
                if own is not None:
                    own_cost[part] = flat[row_starts + own[part]]
                    flat[row_starts + own[part]] = np.inf
                nearest[part] = scores.argmin(axis=1)
                cost[part] = flat[row_starts + nearest[part]]

        tiles = slices(n, tile_rows(basis))
        half = math.ceil(len(tiles) / 2)
        tasks = slices(len(tiles), min(max(half, MIN_TILES_PER_TASK), MAX_TILES_PER_TASK))
        list(parallel(search, [tiles[task] for task in tasks]))
        return nearest, np.maximum(cost, 0), np.maximum(own_cost, 0)


def _without_emptying(cells: Array, moved: Array) -> Array:
    """Undo the moves out of any cell that they would leave empty."""
    while (emptied := np.bincount(moved, minlength=cells.max() + 1) == 0).any():
        moved = np.where(emptied[cells], cells, moved)
    return moved
