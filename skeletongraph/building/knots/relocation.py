"""The pass that finds small, distant groups which a sample missed, and gives them knots."""

from dataclasses import dataclass

import numpy as np

from ..._utils import Array
from ...inputs.rows.passes import Block, Rows, Summary
from ...search.balls import farthest_first
from ...search.nearest import NearestKnots

N_LANDMARKS = 32  # knots that stand in for all, in the first search for far rows
# A group that the sample missed has at most a few times `rows / sampled` rows. This many times
# that are kept, within bounds that keep the matrix of their distances small.
OUTLIERS_PER_SKIPPED_ROW = 32
MIN_OUTLIERS = 64
MAX_OUTLIERS = 2048
MARGIN = 4  # gain over cost; keeps rows of ordinary noise, all far out, from winning knots
ROUNDING = 1e-12  # of the largest cost


@dataclass(frozen=True)
class Outliers:
    """The `most` rows farthest from their knots. Adding two sets keeps the farthest of both."""

    most: int
    X: Array
    weights: Array
    costs: Array

    def __add__(self, other: "Outliers") -> "Outliers":
        X = np.vstack([self.X, other.X])
        weights = np.append(self.weights, other.weights)
        costs = np.append(self.costs, other.costs)
        far = _largest(costs, self.most)
        return Outliers(self.most, X[far], weights[far], costs[far])


def relocate_knots(rows: Rows, knots: Array, mass: Array, n_knots: int, sampled: int) -> Array:
    """Move knots to outlying groups wherever that clearly lowers the inertia."""
    search = NearestKnots(knots)
    landmarks = NearestKnots(knots[farthest_first(knots, N_LANDMARKS)])
    most = int(np.clip(OUTLIERS_PER_SKIPPED_ROW * len(rows) / sampled, MIN_OUTLIERS, MAX_OUTLIERS))

    def farthest(block: Block) -> Summary:
        # What is far from all knots is far from a few of them, which are much quicker to search.
        rough = landmarks.residuals(block.X, landmarks.nearest(block.X)[:, 0])
        far = _largest(rough * (block.weights > 0), most)
        X = block.X[far].astype(float)
        costs = search.residuals(X, search.nearest(X)[:, 0])
        return (Outliers(most, X, block.weights[far], costs),)

    (outliers,) = rows.reduce(farthest, "Outliers")
    # Knots that the sample had no use for join as empty cells, which cost nothing to move.
    spare = n_knots - len(knots)
    knots = np.pad(knots, [(0, spare), (0, 0)], "edge")
    mass = np.pad(mass, (0, spare))
    return _move_to_outliers(knots, mass, outliers)


def _largest(values: Array, count: int) -> Array:
    """Return the positions of up to `count` largest values, in no order."""
    return np.argpartition(-values, min(count, len(values)) - 1)[:count]


def _move_to_outliers(knots: Array, mass: Array, outliers: Outliers) -> Array:
    """Give a group of outliers a knot, paying for it with an empty cell or by merging two."""
    # The tiles share one buffer, so each is copied.
    between = np.vstack([tile.copy() for _, tile in NearestKnots(outliers.X).distances(outliers.X)])
    # savings[i, j]: the inertia that row j would save if row i became a knot.
    savings = np.maximum(outliers.costs - between, 0) * outliers.weights
    while True:
        best_savings = savings[savings.sum(axis=1).argmax()]
        merge_cost, freed, kept = _cheapest_merge(knots, mass)
        if best_savings.sum() <= MARGIN * merge_cost + ROUNDING * outliers.costs.max():
            return knots[mass > 0]
        # One cell takes over the rows of another, whose knot is then free to go to the outliers.
        mass[kept] += mass[freed]
        knots[kept] += (knots[freed] - knots[kept]) * (mass[freed] / mass[kept])
        taken = best_savings > 0
        knots[freed] = np.average(outliers.X[taken], axis=0, weights=outliers.weights[taken])
        mass[freed] = outliers.weights[taken].sum()
        savings[:, taken] = 0


def _cheapest_merge(knots: Array, mass: Array) -> tuple[float, int, int]:
    """Return the least inertia that merging two cells adds (Ward's cost), and those cells."""
    if not mass.all():
        return 0.0, int(mass.argmin()), int(mass.argmax())
    if len(mass) == 1:
        return np.inf, 0, 0
    search = NearestKnots(knots)
    other = search.neighbours()
    merge_cost = search.residuals(knots, other) * mass * mass[other] / (mass + mass[other])
    cheapest = int(merge_cost.argmin())
    return float(merge_cost[cheapest]), cheapest, int(other[cheapest])
