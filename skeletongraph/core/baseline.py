"""What was ordinary in the training rows. New rows are judged against it."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

# The false-alarm rates whose distances are kept. Others lie between them.
RATES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


@dataclass(frozen=True)
class ColumnBaseline:
    """A few points on the distribution of a numeric column, in the user's units."""

    column: int
    median: float
    gaps: float  # their share of the rows
    bounds: tuple[float, ...]
    shares: tuple[float, ...]  # of the rows, at or below each bound


@dataclass(frozen=True)
class Baseline:
    n_rows: int  # that were measured
    distances: tuple[float, ...]  # from the nearest knot, that each of `RATES` of new rows exceeds
    columns: tuple[ColumnBaseline, ...]  # none, if the columns mean nothing one by one

    def distance(self, rate: float) -> float:
        """Return the distance from the nearest knot that this share of new rows exceeds."""
        return float(np.interp(np.log(rate), np.log(RATES), self.distances))


def write_baseline(baseline: Baseline | None) -> Any:
    return None if baseline is None else astuple(baseline)


def read_baseline(stored: Any) -> Baseline | None:
    if stored is None:
        return None
    n_rows, distances, columns = stored
    baseline = Baseline(int(n_rows), _floats(distances), tuple(map(_read_column, columns)))
    if baseline.n_rows < 1 or len(distances) != len(RATES) or not np.isfinite(distances).all():
        raise ValueError("its record of the training rows is invalid.")
    return baseline


def _read_column(stored: Any) -> ColumnBaseline:
    column, median, gaps, bounds, shares = stored
    if len(bounds) != len(shares):
        raise ValueError("its record of the training rows is invalid.")
    return ColumnBaseline(int(column), float(median), float(gaps), _floats(bounds), _floats(shares))


def _floats(stored: Any) -> tuple[float, ...]:
    return tuple(map(float, stored))
