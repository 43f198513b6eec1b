"""The rows that a plot draws, and the values of their own that can colour them."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from .._types import Points
from .._utils import Array, listing
from ..core.columns import as_column, category_columns
from ..core.meanings import Role
from ..core.queries import find_feature, open_rows, taken_names
from ..core.skeleton import Skeleton
from ..inputs.rows.containers import is_anndata, library, require_fixed_order
from ..inputs.rows.frames import as_frame
from ..inputs.rows.matching import in_order, row_names
from ..inputs.rows.passes import Rows

ColourBy: TypeAlias = str | Points | Mapping[Any, Any] | None

SUMMARIES = (Role.MEAN, Role.CATEGORY, Role.FEATURE_CATEGORY)  # of values that rows have


class DrawnRows(NamedTuple):
    given: Any  # the user's X, with all its columns
    every: Rows
    drawn: Rows
    positions: Array  # of the drawn rows among all
    feature_columns: list[str]  # of a frame, those that `every` was made of


def open_drawn_rows(graph: Skeleton, X: Any, color: ColourBy, most: int) -> DrawnRows:
    """Open the features of `X`, and choose at most `most` rows to draw."""
    if library(X) == "polars" and hasattr(X, "collect"):
        X = X.collect()
    features = _only_features(graph, X, color)
    names = list(_columns(features))
    every = open_rows(graph, features)
    if len(every) <= most:
        return DrawnRows(X, every, every.local(), np.arange(len(every)), names)
    index = np.sort(np.random.default_rng(0).choice(len(every), most, replace=False, shuffle=False))
    return DrawnRows(X, every, every.take(index), index, names)


def _only_features(graph: Skeleton, X: Any, color: ColourBy) -> Any:
    """Drop a frame's other columns. Of a graph without names, only `color` is known to be one."""
    columns = _columns(X)
    features = graph.space.input_names
    if not features and isinstance(color, str) and len(columns) > graph.n_features:
        features = tuple(name for name in columns if name != color)
    if not features or not columns.keys() > set(features):
        return X
    return X[[columns[name] for name in features]]


def _columns(X: Any) -> dict[str, Any]:
    """Return the labels of a frame's columns, by their text."""
    return {str(label): label for label in getattr(X, "columns", ())}


def other_columns(rows: DrawnRows) -> list[str]:
    """Name the columns that can colour the rows: a frame's, or those of an AnnData's ``obs``."""
    return list(_columns(table_of(rows.given)))


def table_of(X: Any) -> Any:
    """Return what has the rows' columns by name: a frame itself, or an AnnData's ``obs``."""
    return getattr(X, "obs", None) if is_anndata(X) else X


def rows_may_have(graph: Skeleton, name: str) -> bool:
    """Tell whether `name` is free, or a node column that only summarises values of the rows."""
    is_spread = bool(graph.meanings.with_role(Role.CONFIDENCE, source=name))
    is_summary = graph.meanings.role_of(name) in SUMMARIES and not is_spread
    return is_summary or name not in taken_names(graph)


def numeric_feature(graph: Skeleton, name: str) -> int | None:
    """Return the position of a column of numbers that the graph was built from."""
    feature = find_feature(graph, name)
    is_numeric = feature in graph.space.numeric(graph.n_features).tolist()
    return feature if is_numeric and not graph.space.is_abstract else None


def drawn_feature(rows: DrawnRows, feature: int) -> Array:
    """Return a feature of the drawn rows, in the user's units, with its gaps."""
    data = rows.drawn.data[:]  # which reads rows that are on disk
    column = data[:, [feature]]
    return np.array(column.toarray() if sparse.issparse(column) else column, float).ravel()


def named_values(graph: Skeleton, rows: DrawnRows, name: str) -> pd.Series | None:
    """Return a category that the graph was built from, or another column, for every row."""
    category = category_columns(graph.space).get(name)
    if category is not None:
        name = (graph.feature_names or ())[category.column]
    table = table_of(rows.given)
    columns = _columns(table)
    if name in columns:
        return as_series(name, table[columns[name]])
    if category is not None:  # of an array
        return as_series(name, as_frame(table).iloc[:, category.column])
    return None


def given_values(rows: DrawnRows, values: Any) -> pd.Series:
    """Check a value per row, and put them in the order of the rows, by name if both have names."""
    require_fixed_order(values)
    if library(values) == "dask":
        values = values.compute()
    series = as_series("color", in_order(values, row_names(rows.given), "the rows of color"))
    if len(series) != len(rows.every):
        raise ValueError(
            f"color has {len(series)} values, but X has {len(rows.every)} rows. "
            "For a value per knot, make a node column with with_node_data."
        )
    return series


def as_series(name: str, values: Any) -> pd.Series:
    """Make a Series of numbers, booleans or text, or else keep a categorical as it is."""
    if not pd.api.types.is_list_like(values, allow_sets=False):
        raise ValueError(
            f"color must be the name of a column, or a value per row, not {listing([values])}."
        )
    if library(values) == "polars":
        values = values.to_pandas()
    if isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
        return pd.Series(values)
    return pd.Series(as_column(name, values), index=row_names(values))
