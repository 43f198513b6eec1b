"""Measure how the values of each column are spread, so that a broken one can be told."""

import numpy as np

from .._utils import Array
from ..core.baseline import ColumnBaseline
from ..core.queries import has_telling_features
from ..core.skeleton import Skeleton
from ..inputs.rows.passes import Rows
from ..search.groups import weighted_quantile

ROUNDING = 1e-6  # of a value, which may come back in single precision
MAX_MARGIN = 1e-3  # of the column's spread, for values that lie far from zero
QUANTILES = (0, 0.1, 0.25, 0.5, 0.75, 0.9, 1)
MAX_COLUMNS = 1000  # whose quantiles are kept; more would swamp a graph file
SAMPLE_ROWS = (2000, 10_000)  # the fewest set a share to within 1%
SAMPLE_VALUES = 2**18


def measure_columns(graph: Skeleton, rows: Rows) -> tuple[ColumnBaseline, ...]:
    """Measure a sample of the rows, unless the columns mean nothing one by one."""
    if graph.n_features > MAX_COLUMNS or not has_telling_features(graph):
        return ()
    block = draw_for_columns(rows).raw().block()
    by_column = np.array(block.X.T, float, order="C")
    numeric = set(graph.space.numeric(graph.n_features).tolist())
    return tuple(
        _measure(column, values, block.weights, column in numeric)
        for column, values in enumerate(by_column)
    )


def draw_for_columns(rows: Rows) -> Rows:
    size = int(np.clip(SAMPLE_VALUES // rows.n_features, *SAMPLE_ROWS))
    return rows.draw(size, np.random.default_rng(0))


def _measure(column: int, values: Array, weights: Array, is_numeric: bool) -> ColumnBaseline:
    is_known = ~np.isnan(values)
    gaps = round(float(np.average(~is_known, weights=weights)), 3)
    if not is_numeric or not is_known.any():  # the knots hold the shares of a category's values
        return ColumnBaseline(column, 0.0, gaps, (), ())
    quantiles = weighted_quantile(values[is_known], weights[is_known], QUANTILES)
    # A bound on each side of a quantile shows a heap of equal values moving up or down.
    spread = quantiles[-2] - quantiles[1] or np.inf
    margins = np.minimum(ROUNDING * np.abs(quantiles), MAX_MARGIN * spread)
    margins = np.maximum(margins, np.spacing(np.abs(quantiles)))
    bounds = np.unique([quantiles - margins, quantiles + margins])
    shares = ((values <= bounds[:, None]) @ weights / weights.sum()).round(3)
    median = float(quantiles[QUANTILES.index(0.5)])
    return ColumnBaseline(column, median, gaps, tuple(bounds.tolist()), tuple(shares.tolist()))
