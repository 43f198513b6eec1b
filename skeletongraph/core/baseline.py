"""What was ordinary in the training rows. New rows are judged against it."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ..inputs.rows.passes import Rows

# The false-alarm rates whose distances are kept. Others lie between them.
RATES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


@dataclass(frozen=True)
class ColumnBaseline:
    """A column's gaps, and if it is numeric, a few points on its distribution."""

    column: int
    median: float
    gaps: float  # their share of the rows
    bounds: tuple[float, ...]
    shares: tuple[float, ...]  # of the rows, at or below each bound


@dataclass(frozen=True)
class Baseline:
    n_rows: int  # distinct ones of equal weight, that would have measured it as well
    distances: tuple[float, ...]  # from the nearest knot, that each of `RATES` of new rows exceeds
    columns: tuple[ColumnBaseline, ...] = ()  # none, if the columns mean nothing one by one
    gap_power: float = 0  # a row's distance goes by its share of known values, to this power

    def distance(self, rate: float) -> float:
        """Return the distance from the nearest knot that this share of new rows exceeds."""
        return float(np.interp(np.log(rate), np.log(RATES), self.distances))


def as_if_complete(rows: Rows, distances: Any, gap_power: float) -> Any:
    """Scale up the distances of rows with gaps, which are measured in fewer columns."""
    return distances / known_shares(rows) ** gap_power if gap_power else distances


def known_shares(rows: Rows) -> Any:
    """Return the share of each row's values that are no gaps. A blank row counts as having one."""
    n_known = rows.raw().map(lambda block: (~np.isnan(block.X)).sum(axis=1), "Gaps")
    return np.maximum(n_known, 1) / rows.n_features


def write_baseline(baseline: Baseline | None) -> Any:
    return None if baseline is None else astuple(baseline)


def read_baseline(stored: Any) -> Baseline | None:
    if stored is None:
        return None
    n_rows, distances, columns, *since_version_5 = stored
    baseline = Baseline(
        int(n_rows),
        _floats(distances),
        tuple(map(_read_column, columns)),
        *_floats(since_version_5),
    )
    are_finite = np.isfinite([*distances, baseline.gap_power]).all()
    if baseline.n_rows < 1 or len(distances) != len(RATES) or not are_finite:
        raise ValueError("its record of the training rows is invalid.")
    return baseline


def _read_column(stored: Any) -> ColumnBaseline:
    column, median, gaps, bounds, shares = stored
    if len(bounds) != len(shares):
        raise ValueError("its record of the training rows is invalid.")
    return ColumnBaseline(int(column), float(median), float(gaps), _floats(bounds), _floats(shares))


def _floats(stored: Any) -> tuple[float, ...]:
    return tuple(map(float, stored))
