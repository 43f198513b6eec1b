"""Values per row, summarised per cell."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array
from ..core.columns import as_column, category_columns
from ..core.queries import training_cells, training_values
from ..core.skeleton import Skeleton, SkeletonT
from ..search.groups import largest_per_row

MAX_SHARES = 50


def aggregate(graph: SkeletonT, /, **values: Any) -> SkeletonT:
    """Return a graph with a summary, per cell, of values that the training rows have.

    Numbers and booleans give their mean. Text and pandas categoricals give the most common category
    as ``name``, its share as ``name_share``, and for up to 50 categories the share of each as
    ``name=category``. Missing values are left out, and sample weights count.

    Parameters
    ----------
    **values
        Each of shape (n,), in the order of the training rows. A Series or dict is matched by name,
        if the rows or nodes had names. Wrap integer labels in ``pandas.Categorical``, or they
        are averaged.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]])
    >>> g.aggregate(age=[10, 20, 30, 50], pet=["cat", "cat", "cat", "dog"]).nodes.loc[:, "age":]
           age  pet  pet_share  pet=cat  pet=dog
    knot
    0     15.0  cat        1.0      1.0      0.0
    1     40.0  cat        0.5      0.5      0.5
    """
    columns = dict[str, Any]()
    cells = training_cells(graph)
    weights = (
        np.ones(len(cells))
        if graph.tessellation.sample_weight is None
        else graph.tessellation.sample_weight
    )
    for name, given in values.items():
        given = training_values(graph, name, given)
        column = as_column(name, given)
        used = (cells >= 0) & ~pd.isna(column) & (weights > 0)
        column, cell, weight = column[used], cells[used], weights[used]
        total = np.bincount(cell, weight, graph.n_knots)
        share = weight / total[cell]
        if column.dtype.kind == "O" or str(getattr(given, "dtype", "")) == "category":
            summary = _categories(name, column, cell, share, total > 0)
        else:
            mean = np.bincount(cell, share * column, len(total))
            summary = {name: np.where(total > 0, mean, np.nan)}
        if clash := summary.keys() & columns.keys():
            raise ValueError(f"Two summaries would both be named {clash.pop()!r}. Rename one.")
        columns |= summary
    return graph.with_node_data(**columns)


def _categories(name: str, column: Array, cell: Array, share: Array, seen: Array) -> dict[str, Any]:
    codes, categories = pd.factorize(column, sort=True)
    table = sparse.csr_array((share, (cell, codes)), shape=(len(seen), max(len(categories), 1)))
    return _summary(name, categories, table, seen, len(categories) <= MAX_SHARES)


def _summary(name: str, labels: Any, shares: Any, seen: Array, in_full: bool) -> dict[str, Any]:
    """Make node columns of sparse shares, shape (k, labels)."""
    blank, common = np.where(seen, 0, np.nan), largest_per_row(shares)
    summary = {
        name: [labels[code] if ok else None for code, ok in zip(common, seen, strict=True)],
        f"{name}_share": shares.max(axis=1).toarray().ravel() + blank,
    }
    each = zip(labels, shares.toarray().T + blank, strict=False) if in_full else ()
    return summary | {f"{name}={label}": values for label, values in each}


def with_category_shares(graph: SkeletonT, counts: list[Array]) -> SkeletonT:
    """Summarise the graph's own categories, given for each its counts, shape (k, labels)."""
    columns = dict(graph.node_columns)
    for (name, category), table in zip(category_columns(graph.space).items(), counts, strict=True):
        total = table.sum(axis=1)
        shares = sparse.csr_array(table / np.where(total > 0, total, 1)[:, None])
        labels = category.labels if table[:, -1].any() else category.values
        summary = _summary(name, labels, shares, total > 0, in_full=True)
        columns |= summary | {name: np.array(summary[name], object)}
    return graph.replace(node_columns=columns) if counts else graph


def category_counts(graph: Skeleton) -> list[Array]:
    """Recover those counts, as if no row had a gap."""
    rows, counts = graph.node_columns["n_points"], []
    for name, category in category_columns(graph.space).items():
        shares = category_shares(graph, name)
        counts.append(np.column_stack([rows * shares.get(label, 0) for label in category.labels]))
    return counts


def annotations(graph: Skeleton) -> list[str]:
    """Name the categories that were aggregated on a graph."""
    nodes, features = graph.node_columns, category_columns(graph.space)
    return [name for name in nodes if f"{name}_share" in nodes and name not in features]


def category_shares(graph: Skeleton, name: str) -> dict[str, Array]:
    """Return each category's share, shape (k,), of the cells. Empty if there were too many."""
    prefix = f"{name}="
    columns = graph.node_columns.items()
    return {
        key.removeprefix(prefix): np.nan_to_num(v) for key, v in columns if key.startswith(prefix)
    }
