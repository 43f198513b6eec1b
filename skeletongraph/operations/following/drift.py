"""How a batch of new rows differs from the training rows."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..._text import amounts
from ..._utils import Array, warn
from ...building.calibration import draw_for_baseline, shares_below
from ...core.baseline import Baseline
from ...core.queries import feature_names, nearest_knots, open_rows
from ...core.shares import category_counts, count_values
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import Rows
from ...inputs.spaces.space import Space
from ..anomalies.familiar import USUAL_RATE, unfamiliar_from
from ..segmentation.clusters import Clusters
from ..segmentation.names import with_name_column

# A batch is broken if this share of its rows are unfamiliar, or have moved past some value of a
# column. A column of amounts with half of them zero moves by 0.25 when its unit changes.
BROKEN_SHARE = 0.2
CHANCE = 1e-4  # that an ordinary batch fails any one test, however few its rows
MAX_NAMED = 8  # columns in the warning


def drift(segmentation: Clusters, X: Any) -> pd.DataFrame:
    """Set the clusters' shares in a batch beside those in training, and warn if it is broken."""
    graph = segmentation.graph
    baseline = graph.build_record.baseline
    rows = open_rows(graph, X)
    cells, distances = nearest_knots(graph, rows)
    limit = np.inf if baseline is None else unfamiliar_from(graph, baseline, USUAL_RATE)
    # Each cell has two bins, after the two for dropped knots. The second is for unfamiliar rows.
    bins = 2 * (cells + 1) + (distances > limit)
    counts = np.asarray(np.bincount(bins, minlength=2 * graph.n_knots + 2)).reshape(-1, 2)

    mass = graph.node_columns["mass"]
    per_cell = {
        "rows": counts.sum(axis=1),
        "share": counts.sum(axis=1) / len(rows),
        "training_share": np.append(round(1 - mass.sum(), 12), mass),
        "unfamiliar": counts[:, 1],
    }
    labels = np.append(-1, segmentation.knot_labels)
    table = pd.DataFrame(per_cell).groupby(labels).sum().rename_axis("cluster")
    if not table.loc[-1].any():
        table = table.drop(-1)
    if baseline is None:
        table["unfamiliar"] = np.nan
        warn(
            "This graph was saved by an earlier release, so it cannot tell unfamiliar rows or a "
            "broken batch. Update it on its training rows, with --update (update in Python)."
        )
    else:
        table["unfamiliar"] /= table["rows"]
        _warn_if_broken(graph, baseline, replace(rows, checked=True), int(counts[:, 1].sum()))
    return with_name_column(table, graph)


def _warn_if_broken(graph: Skeleton, baseline: Baseline, rows: Rows, n_unfamiliar: int) -> None:
    share = n_unfamiliar / len(rows)
    usual = max(USUAL_RATE, 1 / (baseline.n_rows + 1))
    chance = scipy.special.bdtrc(n_unfamiliar - 1, len(rows), usual)
    is_unfamiliar = share >= BROKEN_SHARE and chance < CHANCE
    moved = _moved_columns(graph, baseline, draw_for_baseline(rows))
    if not is_unfamiliar and not moved:
        return
    message = "This batch is unlike the training rows, so its labels may mean little."
    if is_unfamiliar:
        message += f" {share:.0%} of its rows are unfamiliar, where {usual:.0%} is usual."
    if moved:
        more = f"; and {len(moved) - MAX_NAMED} more" if len(moved) > MAX_NAMED else ""
        message += f" Check the columns that moved: {'; '.join(moved[:MAX_NAMED])}{more}."
    warn(message)


def _moved_columns(graph: Skeleton, baseline: Baseline, sample: Rows) -> list[str]:
    """Word the change in each column that moved, the largest first."""
    # The bound of Dvoretzky, Kiefer and Wolfowitz, for two samples.
    by_chance = np.sqrt(np.log(2 / CHANCE) / 2 * (1 / len(sample) + 1 / baseline.n_rows))
    names = feature_names(graph)
    changes = _changes_of_numbers(baseline, sample) | _changes_of_categories(graph, sample)
    largest_first = sorted(changes.items(), key=lambda entry: -entry[1][0])
    return [
        f"{names[column]!r} ({change})"
        for column, (size, change) in largest_first
        if size > max(BROKEN_SHARE, by_chance)
    ]


def _changes_of_numbers(baseline: Baseline, sample: Rows) -> dict[int, tuple[float, str]]:
    """Return for each column the most rows that passed one of its bounds, and words for that."""
    changes: dict[int, tuple[float, str]] = {}
    if not baseline.columns:
        return changes
    block = replace(sample, space=Space()).block()
    for before in baseline.columns:
        values = block.X[:, before.column].astype(float)
        shares = shares_below(values, block.weights, before.bounds)
        moves = np.abs(shares - before.shares)
        bound = moves.argmax()
        gaps = np.isnan(values).mean()
        if gaps == 1 or abs(gaps - before.gaps) > BROKEN_SHARE:
            words = f"{gaps:.0%} gaps, was {before.gaps:.0%}"
        elif not np.isclose(median := np.nanmedian(values), before.median):
            words = "median {}, was {}".format(*amounts(median, before.median))
        else:
            limit = f"{round(before.bounds[bound], 2) + 0:,.5g}"
            words = f"{1 - shares[bound]:.0%} above {limit}, was {1 - before.shares[bound]:.0%}"
        changes[before.column] = (moves[bound], words)
    return changes


def _changes_of_categories(graph: Skeleton, sample: Rows) -> dict[int, tuple[float, str]]:
    """Do the same for the value of each category whose share has changed the most."""
    changes = {}
    in_batch = count_values(replace(sample, cells=np.zeros(len(sample), np.intp)), 1)
    n_training_rows = graph.node_columns["n_points"].sum()
    tables = zip(graph.space.categories, in_batch, category_counts(graph), strict=True)
    for category, batch, training in tables:
        now: Array = batch[0] / max(category.n_answered(batch, np.array([len(sample)]))[0], 1)
        before = training.sum(axis=0) / n_training_rows
        value = np.abs(now - before).argmax()
        words = f"{now[value]:.0%} {category.labels[value]}, was {before[value]:.0%}"
        changes[category.column] = (abs(now[value] - before[value]), words)
    return changes
