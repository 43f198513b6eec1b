"""The distinct rows of a table, since neither a copy nor a common weight adds any evidence."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._utils import Array
from ..inputs.rows.passes import Rows
from ..search.equal import without_copies

SAMPLE_ROWS = 12_000  # with more rows, cells are so large that an unnoticed copy matters little
# A heap is a row that new data will hold again, as customers who bought nothing are.
HEAP_SHARE = 0.02  # of the weight
HEAP_ROWS = 5  # in a tiny table, fewer equal rows are chance
COPIED_FROM = 1.5  # copies of the average row, from which the whole table may have been copied


class Observations(NamedTuple):
    """A sample of the distinct rows, s of them."""

    rows: Rows  # weighted by their copies in the sample
    whole_weights: Array  # (s,) of each with all its copies, in the sample or not
    is_heap: Array  # (s,)
    n_copies: int  # of the whole table: 2 if every row comes twice
    row_weight: float  # of one observation: 200 if all those rows have a weight of 100 too


def find_observations(rows: Rows) -> Observations:
    """Sample the rows that have weight, and take the equal ones together."""
    rng = np.random.default_rng(0)
    if rows.weights is None:
        n_rows = len(rows)
        drawn = rows.sample(SAMPLE_ROWS, rng)
        unit = 1.0
    else:
        positions = np.flatnonzero(rows.weights)
        n_rows = len(positions)
        drawn = rows.take(np.sort(rng.permutation(positions)[:SAMPLE_ROWS]))
        unit = _unit(rows.weights[positions])
    distinct, kind = without_copies(drawn)
    weights = np.bincount(kind, drawn.weights).astype(float)

    # Each copy in the sample but the first stands for others that were not drawn.
    seen = np.bincount(kind)
    copies = 1 + (seen - 1) * n_rows / len(drawn)
    n_copies = common_copies(seen)
    if len(drawn) < n_rows and rows.cells is not None and copies.mean() > COPIED_FROM:
        # Copies share a cell, so the cells' sizes show what the sample cannot.
        factor = common_copies(np.asarray(np.bincount(rows.cells)))
        n_copies = factor if factor < COPIED_FROM * copies.mean() else 1
    # A few rows with whole weights are a table of counts, and so the same as heaps.
    is_tally = not (weights % 1).any() and np.average(_are_heaps(weights), weights=weights) > 0.5
    return Observations(
        rows=replace(distinct, weights=weights),
        whole_weights=weights * copies / seen,
        is_heap=_are_heaps(weights / unit),
        n_copies=n_copies,
        row_weight=n_copies * (1.0 if is_tally else unit),
    )


def common_copies(copies: Array) -> int:
    """Return the factor that the counts of all rows but heaps have in common. By chance it is 1."""
    return max(int(np.gcd.reduce(copies[~_are_heaps(copies)])), 1)


def _are_heaps(copies: Array) -> Array:
    return copies >= max(HEAP_SHARE * copies.sum(), HEAP_ROWS)


def _unit(weights: Array) -> float:
    """Return the least weight if all are multiples of it, as counts are, or else the median."""
    multiples = weights / weights.min()
    are_counts = np.allclose(multiples, multiples.round(), rtol=0) and multiples.max() < 2**32
    return float(weights.min() if are_counts else np.median(weights))


def effective_size(weights: Array) -> float:
    """Return how many rows of equal weight would measure a share as well (Kish, 1965)."""
    shares = weights / weights.sum()
    return float(1 / (shares @ shares))
