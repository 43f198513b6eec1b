"""Which new rows are unlike the training rows, at a false-alarm rate that is set at the build."""

from typing import Any

import numpy as np

from ..._utils import Array, plural, warn
from ...building.column_baselines import ROUNDING
from ...core.baseline import RATES, Baseline, as_if_complete
from ...core.queries import nearest_knots, open_rows
from ...core.skeleton import Skeleton
from ...core.tessellation import translate
from ...inputs.rows.passes import Rows

USUAL_RATE = 0.05


def find_unfamiliar(
    graph: Skeleton, baseline: Baseline, rows: Rows, rate: float
) -> tuple[Any, Any]:
    """Return the position of each row's knot, or -1, and whether the row lies beyond the limit."""
    cells, distances = nearest_knots(graph, rows)
    # Where rows repeat, the ordinary ones lie on their knots, but for rounding.
    sites = graph.site_search()[0].knots
    extent = np.median(np.abs(sites - np.median(sites, axis=0)).max(axis=1))
    limit = baseline.distance(rate) + ROUNDING * extent
    return cells, as_if_complete(rows, distances, baseline.gap_power) > limit


def read_rate(reject: Any) -> float | None:
    """Read the argument ``reject``, as a false-alarm rate or as None for no rejection."""
    if isinstance(reject, bool | np.bool_):
        return USUAL_RATE if reject else None
    if not isinstance(reject, float | np.floating) or not RATES[0] <= reject <= RATES[-1]:
        raise ValueError(
            f"reject must be True, False, or a false-alarm rate from {RATES[0]} to {RATES[-1]}, "
            f"got {reject!r}."
        )
    return float(reject)


def familiar_labels(graph: Skeleton, X: Any, labels: Array, rate: float) -> Any:
    """Give each row its knot's label, or -1 if it lies farther than all but `rate` of rows."""
    baseline = graph.build_record.baseline
    if baseline is None:
        raise ValueError(
            "This graph was saved by an earlier release, so it does not know how far ordinary "
            "rows lie from its knots. update(X) on the training rows keeps the clusters, and "
            "learns that."
        )
    if rate * (baseline.n_rows + 1) < 1:
        warn(
            f"{plural(baseline.n_rows, 'training row')} cannot set a false-alarm rate of "
            f"{rate:.1%}. Expect about {1 / (baseline.n_rows + 1):.1%}."
        )
    cells, is_unfamiliar = find_unfamiliar(graph, baseline, open_rows(graph, X), rate)
    table = np.append(labels, -1)  # the last entry answers to -1
    return translate(table, np.where(is_unfamiliar, -1, cells))
