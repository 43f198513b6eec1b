"""Values per row, summarised per cell."""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array
from ...core.columns import as_column, categories_in_order
from ...core.editing import with_node_data, without_node_columns
from ...core.known import as_cells
from ...core.meanings import Meaning, NewColumns, Role
from ...core.queries import training_cells, training_values
from ...core.shares import MAX_SHARES, category_summary
from ...core.skeleton import Skeleton, SkeletonT
from ...search.groups import contingency


def aggregate(graph: SkeletonT, /, **values: Any) -> SkeletonT:
    """Return a graph with a summary, per cell, of values that the training rows have."""
    columns: dict[str, Any] = {}
    meanings: dict[str, Meaning] = {}
    for name, given in values.items():
        per_row = as_cells(name, training_values(graph, name, given))
        cells = training_cells(graph)
        summary = summarise(graph, name, per_row, cells, graph.tessellation.sample_weight)
        if clash := summary.columns.keys() & columns.keys():
            raise ValueError(f"Two summaries would both be named {clash.pop()!r}. Rename one.")
        columns |= summary.columns
        meanings |= summary.meanings
    # Shares from an earlier call go first, or the new ones would take their places and order.
    earlier_shares = columns.keys() & graph.meanings.with_role(Role.SHARE)
    graph = without_node_columns(graph, earlier_shares)
    return with_node_data(graph, columns, meanings)


def summarise(
    graph: Skeleton, name: str, given: Any, cells: Array, weights: Array | None
) -> NewColumns:
    """Give each cell the mean of its rows' numbers, or the shares of their categories."""
    column = as_column(name, given)
    is_categorical = str(getattr(given, "dtype", "")) == "category"
    if weights is None:
        weights = np.ones(len(cells))
    used = (cells >= 0) & ~pd.isna(column) & (weights > 0)
    column = column[used]
    cells = cells[used]
    total = np.bincount(cells, weights[used], graph.n_knots)
    share_of_cell = weights[used] / total[cells]

    if column.dtype.kind != "O" and not is_categorical:
        mean = np.bincount(cells, share_of_cell * column, graph.n_knots)
        return NewColumns({name: np.where(total > 0, mean, np.nan)}, {name: Meaning(Role.MEAN)})
    codes, labels = pd.factorize(column, sort=True)
    if len(labels) <= MAX_SHARES:
        _, first_rows = np.unique(codes, return_index=True)
        as_given = pd.Series(given)[used].iloc[first_rows] if is_categorical else labels
        ranks = _ranks(as_given)
        codes = ranks[codes]
        labels = labels[np.argsort(ranks)]
    shape = (graph.n_knots, max(len(labels), 1))
    shares = contingency(cells, codes, share_of_cell, shape).tocsr()
    return category_summary(name, Role.CATEGORY, labels, shares)


def _ranks(labels: Any) -> Array:
    """Return the place of each of these distinct labels in their declared or natural order."""
    order = categories_in_order(labels)
    return np.array([order.index(label) for label in pd.Series(labels).tolist()], int)
