"""Measure what is ordinary in the training rows, so that new rows can be judged against it."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._utils import Array
from ..core.baseline import RATES, Baseline, ColumnBaseline
from ..core.queries import has_telling_features, with_left_out
from ..core.skeleton import Skeleton
from ..inputs.rows.passes import Block, Rows
from ..inputs.spaces.space import Space
from ..search.groups import weighted_quantile
from ..search.search import KnotSearch

# A sample of 2,000 rows sets a rate of 5% to within 0.5%. Narrow rows are cheap enough for more.
SAMPLE_ROWS = (2000, 10_000)
SAMPLE_VALUES = 2**18
# A row draws its knot towards itself. Leaving it out of its cell's mean multiplies its squared
# distance by (m / (m - 1)) ** 2, but the cell's other rows were chosen to suit it too. With that
# power, 6.1% of new rows of real data are rejected at a rate of 5%, and with this one 4.2%.
OPTIMISM = 3
ROUNDING = 1e-6  # of a value, which may come back in single precision
QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)
MAX_COLUMNS = 1000  # whose quantiles are kept; more would swamp a graph file


def measure_baseline(graph: Skeleton, rows: Rows) -> Baseline:
    """Measure a sample of the rows that the graph was built from."""
    sample = draw_for_baseline(rows)
    weights = sample.without_values().block().weights
    distances = with_left_out(sample, _as_if_new(graph, sample))
    # Of n distances and one new one, the new one is as likely to be the largest as any.
    shares = np.minimum((1 - np.array(RATES)) * (1 + 1 / len(sample)), 1)
    limits = tuple(weighted_quantile(distances, weights, shares).tolist())
    has_columns = graph.n_features <= MAX_COLUMNS and has_telling_features(graph)
    return Baseline(len(sample), limits, _measure_columns(sample) if has_columns else ())


def draw_for_baseline(rows: Rows) -> Rows:
    size = int(np.clip(SAMPLE_VALUES // rows.n_dims, *SAMPLE_ROWS))
    return rows.draw(size, np.random.default_rng(0))


def _as_if_new(graph: Skeleton, sample: Rows) -> Array:
    """Return how far training rows would lie from the nearest knot, had they not placed it."""
    search = KnotSearch(graph.embedded_knots)
    sizes = graph.node_columns["n_points"]
    is_shared = sizes > 1
    factors = (sizes / np.where(is_shared, sizes - 1, 1)) ** OPTIMISM

    def distances(block: Block) -> Array:
        near = search.nearest(block.X, min(graph.n_knots, 2))
        own = near[:, 0]
        to_own = search.residuals(block.X, own) * factors[own]
        if graph.n_knots == 1:
            return np.sqrt(to_own)
        to_second = search.residuals(block.X, near[:, 1])
        return np.sqrt(np.where(is_shared[own], np.minimum(to_own, to_second), to_second))

    return sample.map(distances, "Calibrating")


def _measure_columns(sample: Rows) -> tuple[ColumnBaseline, ...]:
    block = replace(sample, space=Space(), checked=True).block()
    by_column = np.array(block.X.T, float, order="C")
    columns = []
    for column in sample.space.numeric(sample.n_features).tolist():
        values = by_column[column]
        is_known = ~np.isnan(values)
        if not is_known.any():
            continue
        quantiles = weighted_quantile(values[is_known], block.weights[is_known], QUANTILES)
        # A bound on each side of a quantile shows a heap of equal values moving up or down.
        margin = ROUNDING * np.abs(quantiles).max() or ROUNDING
        bounds = np.unique([quantiles - margin, quantiles + margin])
        shares = shares_below(values, block.weights, bounds).round(3)
        median = float(quantiles[QUANTILES.index(0.5)])
        gaps = round(float(np.average(~is_known, weights=block.weights)), 3)
        columns.append(
            ColumnBaseline(column, median, gaps, tuple(bounds.tolist()), tuple(shares.tolist()))
        )
    return tuple(columns)


def shares_below(values: Array, weights: Array, bounds: Any) -> Array:
    """Return the share of the weight at or below each bound. A gap is below none."""
    return (values <= np.array(bounds)[:, None]) @ weights / weights.sum()
