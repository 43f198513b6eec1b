"""Measure how far new rows will lie from the knots, so that unfamiliar ones can be told.

A training row lies closer than a new one, as it helped to place its knot. So it is first left out
of its cell's mean. That is not enough in a small cell, whose other rows were chosen to suit it.
What remains is measured in trials, which place knots on one half of a sample and
measure the other half.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._utils import Array
from ..core.baseline import RATES, Baseline, as_if_complete, known_shares
from ..core.queries import with_left_out
from ..inputs.rows.passes import Block, Rows
from ..inputs.spaces.text.answers import Answers
from ..search.cells import Cells
from ..search.groups import weighted_quantile
from ..search.search import KnotSearch
from .observations import Observations, effective_size

# A sample of 2,000 rows sets a rate of 5% to within 0.5%. Narrow rows are cheap enough for more.
SAMPLE_ROWS = (2000, 10_000)
SAMPLE_VALUES = 2**18
TRIAL_ROWS = (30, 1000)  # the fewest that show anything, and the most, which bound the cost
LARGE_CELL = 64  # distinct rows, from which a trial finds nothing left to correct
TAIL = np.linspace(0.86, 0.98, 7)  # the quantiles by which two sets of distances are compared
# Of the values, to see how much closer that brings a row. With fewer the power is noisy, and with
# more it comes out too high.
BLANKED_SHARE = 0.4
GAP_POWERS = np.linspace(0, 3, 151)  # that are tried. Many columns of noise have 0.5
ALONE = 1e-9  # of a cell's weight: what rounding leaves when its only row is taken out

Placer = Callable[[Rows, int], Cells]  # places so many knots among some rows


@dataclass(frozen=True)
class Fit:
    """Knots, and the weight of the rows that placed each. It is infinite for other rows' knots."""

    knots: Array  # (k, n_dims)
    weights: Array  # (k,)

    def distances(self, rows: Rows, own_weights: Array, optimism: float = 1) -> Array:
        """Return how far each row is from the nearest knot, once its own has lost its weight."""
        search = KnotSearch(self.knots)
        kept = 1 - own_weights / self.weights[rows.cells]

        def to_two_nearest(block: Block) -> Array:
            near = search.nearest(block.X, min(len(self.knots), 2))
            squared = [search.residuals(block.X, knots) for knots in near.T]
            return np.column_stack([near, *np.sqrt(squared)])

        near, inside = np.hsplit(rows.map(to_two_nearest, "Calibrating"), 2)
        distances = np.column_stack([with_left_out(rows, each) for each in inside.T])
        is_own = near == rows.cells[:, None]
        distances /= np.where(is_own, np.maximum(kept, ALONE)[:, None], 1)
        if len(self.knots) > 1:  # a row alone in its cell leaves no knot behind
            distances[is_own & (kept <= ALONE)[:, None]] = np.inf
        return distances.min(axis=1) * np.where(kept < 1, optimism, 1)


def measure_baseline(
    cells: Cells, observed: Observations, place: Placer, is_theirs: Array | bool = True
) -> Baseline:
    """Measure the limits of ordinary rows. `is_theirs` marks the knots that these rows placed.

    Heaps are familiar whatever the limit, and so do not set it, unless there is nothing else.
    """
    rng = np.random.default_rng(0)
    candidates = np.flatnonzero(~observed.is_heap | observed.is_heap.all())
    size = int(np.clip(SAMPLE_VALUES // observed.rows.n_dims, *SAMPLE_ROWS))
    chosen = np.sort(rng.permutation(candidates)[:size])
    sample = observed.rows.take(chosen)
    own_weights = np.where(observed.is_heap, 0, observed.whole_weights)[chosen]

    fit = Fit(cells.knots, np.where(is_theirs, cells.counts, np.inf))
    rows_per_knot = _rows_per_knot(cells, observed, candidates)
    optimism = _optimism(sample, rows_per_knot, place, rng) if np.any(is_theirs) else 1
    distances = fit.distances(sample, own_weights, optimism)
    gap_power = _gap_power(fit, sample, own_weights, optimism, rng)
    distances = as_if_complete(sample, distances, gap_power)

    # Of n distances and one new one, the new one is as likely to be the largest as any.
    n_rows = round(effective_size(sample.weights) if own_weights.any() else len(cells.rows))
    shares = np.minimum((1 - np.array(RATES)) * (1 + 1 / n_rows), 1)
    limits = weighted_quantile(distances, sample.weights, shares)
    return Baseline(n_rows, tuple(limits.tolist()), gap_power=gap_power)


def _rows_per_knot(cells: Cells, observed: Observations, chosen: Array) -> float:
    """Estimate how many distinct rows a cell has. In the sample, a row's chance is its share."""
    weights = observed.rows.weights
    scale = cells.counts.sum() / weights.sum()
    return float(scale * (weights / observed.whole_weights)[chosen].sum() / len(cells.knots))


def _optimism(sample: Rows, rows_per_knot: float, place: Placer, rng: np.random.Generator) -> float:
    """Return how many times farther held-out rows lie than those that were merely left out."""
    fewest, most = TRIAL_ROWS
    if len(sample) < fewest or rows_per_knot >= LARGE_CELL:
        return 1
    sample = sample.sample(most, rng)
    is_first = rng.permutation(len(sample)) % 2 == 0
    halves = [sample.take(np.flatnonzero(is_in)) for is_in in (is_first, ~is_first)]
    left_out = []
    held_out = []
    for old, new in (halves, halves[::-1]):
        cells = place(old, int(np.clip(round(len(old) / rows_per_knot), 1, len(old))))
        fit = Fit(cells.knots, cells.counts)
        left_out.append((fit.distances(cells.rows, old.weights), old.weights))
        # They take no weight from a cell, so it does not matter which they are in.
        new = replace(new, space=cells.rows.space, cells=np.zeros(len(new), int))
        held_out.append((fit.distances(new, np.zeros(len(new))), new.weights))
    far = _tail(held_out)
    near = _tail(left_out)
    return float(np.median(far / near)) if far.all() and near.all() else 1


def _tail(halves: list[tuple[Array, Array]]) -> Array:
    distances, weights = np.hstack(halves)
    return weighted_quantile(distances, weights, TAIL)


def _gap_power(
    fit: Fit, sample: Rows, own_weights: Array, optimism: float, rng: np.random.Generator
) -> float:
    """Find the power of `as_if_complete` at which the farthest rows have no fewer gaps than all.

    The rows come a second time with more gaps, as they may have had none.
    """
    if sample.space.missing != "impute":
        return 0
    values = sample.raw().block().X
    is_blanked = rng.random(values.shape) < BLANKED_SHARE
    for category in sample.space.categories:  # of some, a blank is an answer
        is_blanked[:, category.column] &= not (category.is_box or isinstance(category, Answers))
    is_blanked[(is_blanked | np.isnan(values)).all(axis=1)] = False  # a row needs some value
    both = (sample, replace(sample, data=np.where(is_blanked, np.nan, values)))
    distances = np.hstack([fit.distances(each, own_weights, optimism) for each in both])
    known = np.hstack([known_shares(each) for each in both])
    for power in GAP_POWERS:
        scaled = distances / known**power
        if known[scaled >= np.quantile(scaled, TAIL[0])].mean() <= known.mean():
            break
    return float(power)
