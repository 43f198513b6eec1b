"""Values per row, summarised per cell."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.columns import as_column
from ..core.editing import with_node_data
from ..core.meanings import Meaning, NewColumns, Role
from ..core.queries import training_cells, training_values
from ..core.shares import category_summary
from ..core.skeleton import Skeleton, SkeletonT


def aggregate(graph: SkeletonT, /, **values: Any) -> SkeletonT:
    """Return a graph with a summary, per cell, of values that the training rows have."""
    columns: dict[str, Any] = {}
    meanings: dict[str, Meaning] = {}
    for name, given in values.items():
        summary = _summarise(graph, name, training_values(graph, name, given))
        if clash := summary.columns.keys() & columns.keys():
            raise ValueError(f"Two summaries would both be named {clash.pop()!r}. Rename one.")
        columns |= summary.columns
        meanings |= summary.meanings
    return with_node_data(graph, columns, meanings)


def _summarise(graph: Skeleton, name: str, given: Any) -> NewColumns:
    """Give each cell the mean of numbers, or the shares of categories."""
    column = as_column(name, given)
    cells = training_cells(graph)
    weights = graph.tessellation.sample_weight
    if weights is None:
        weights = np.ones(len(cells))
    used = (cells >= 0) & ~pd.isna(column) & (weights > 0)
    column = column[used]
    cells = cells[used]
    total = np.bincount(cells, weights[used], graph.n_knots)
    share_of_cell = weights[used] / total[cells]

    if column.dtype.kind != "O" and str(getattr(given, "dtype", "")) != "category":
        mean = np.bincount(cells, share_of_cell * column, graph.n_knots)
        return NewColumns({name: np.where(total > 0, mean, np.nan)}, {name: Meaning(Role.MEAN)})
    codes, labels = pd.factorize(column, sort=True)
    shape = (graph.n_knots, max(len(labels), 1))
    shares = sparse.csr_array((share_of_cell, (cells, codes)), shape=shape)
    return category_summary(name, Role.CATEGORY, labels, shares)
