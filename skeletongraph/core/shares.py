"""Categories on the knots: each cell's commonest value, and the share of each value."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array
from ..inputs.rows.passes import Block, Rows, Summary
from ..inputs.spaces.categories import Category
from ..search.groups import largest_per_row
from .columns import categories_in_order, category_columns
from .editing import with_node_data
from .meanings import Meaning, NewColumns, Role
from .skeleton import Skeleton, SkeletonT

MAX_SHARES = 50  # values of an aggregated category, up to which each gets a column


def category_summary(name: str, role: Role, labels: Any, shares: sparse.csr_array) -> NewColumns:
    """Make the node columns of one category from its `shares`, shape (k, labels).

    The share columns keep the order of the labels. That is how a graph and its files remember it.
    """
    top_share = shares.max(axis=1).toarray().ravel()
    has_rows = top_share > 0
    commonest = [
        labels[code] if is_known else None
        for code, is_known in zip(largest_per_row(shares), has_rows, strict=True)
    ]
    columns = {name: commonest, f"{name}_share": np.where(has_rows, top_share, np.nan)}
    meanings = {name: Meaning(role), f"{name}_share": Meaning(Role.TOP_SHARE, (name,))}
    if role is Role.FEATURE_CATEGORY or len(labels) <= MAX_SHARES:
        for label, share in zip(labels, shares.toarray().T, strict=False):
            columns[f"{name}={label}"] = np.where(has_rows, share, np.nan)
            meanings[f"{name}={label}"] = Meaning(Role.SHARE, (name,), f"{label}")
    return NewColumns(columns, meanings)


def with_category_shares(graph: SkeletonT, counts: list[Array]) -> SkeletonT:
    """Summarise the graph's own categories, given for each its counts, shape (k, labels)."""
    made = NewColumns({}, {})
    for (name, category), table in zip(category_columns(graph.space).items(), counts, strict=True):
        total = category.n_answered(table, graph.node_columns["n_points"])[:, None]
        codes = _codes_in_order(category)
        has_other_values = table[:, -1].any()
        if has_other_values:
            codes.append(len(category.values))
        labels = [category.labels[code] for code in codes]
        shares = sparse.csr_array(table[:, codes] / np.where(total > 0, total, 1))
        summary = category_summary(name, Role.FEATURE_CATEGORY, labels, shares)
        made.columns.update(summary.columns)
        made.meanings.update(summary.meanings)
    return with_node_data(graph, made.columns, made.meanings) if counts else graph


def _codes_in_order(category: Category) -> list[int]:
    values = list(category.values)
    declared = pd.Categorical(values, categories=values, ordered=category.is_ordered)
    return pd.Index(values).get_indexer(categories_in_order(declared)).tolist()


def category_counts(graph: Skeleton) -> list[Array]:
    """Recover those counts, as if no row had a gap.

    Where the user has replaced a category's columns, each knot's own value stands in for its rows.
    """
    rows = graph.node_columns["n_points"]
    counts = []
    for name, category in category_columns(graph.space).items():
        shares = category_shares(graph, name)
        is_own = graph.meanings.role_of(name) is Role.FEATURE_CATEGORY
        if is_own and shares.keys() >= set(category.values):
            counts.append(np.column_stack([rows * shares.get(v, 0) for v in category.labels]))
        else:
            codes = graph.coordinates[:, category.column]
            counts.append(category.tally(codes, np.arange(len(rows)), rows, len(rows)))
    return counts


def annotations(graph: Skeleton) -> list[str]:
    """Name the categories that were aggregated on a graph."""
    return graph.meanings.with_role(Role.CATEGORY)


def top_shares(graph: Skeleton, name: str) -> Array:
    """Return the share, shape (k,), of each cell's commonest value; 0 where that is unknown."""
    for column in graph.meanings.with_role(Role.TOP_SHARE, source=name):
        return np.nan_to_num(graph.node_columns[column])
    return np.zeros(graph.n_knots)


def category_shares(graph: Skeleton, name: str) -> dict[str, Array]:
    """Return each value's share, shape (k,), of the cells. Empty if there were too many values."""
    columns = graph.meanings.shares_of(name)
    return {value: np.nan_to_num(graph.node_columns[column]) for value, column in columns.items()}


def count_values(rows: Rows, n_groups: int) -> list[Array]:
    """Return, for each category, its labels' weights in each group, shape (groups, labels)."""
    categories = rows.space.categories
    if not categories:
        return []

    def summarise(block: Block) -> Summary:
        return tuple(
            category.tally(block.X[:, category.column], block.cells, block.weights, n_groups)
            for category in categories
        )

    return list(rows.raw().reduce(summarise, "Counting"))
