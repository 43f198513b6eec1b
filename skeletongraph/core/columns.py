"""Columns of a graph. Each is bool, int64, float64 or text, so that every file can hold it."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, free_name, listing
from ..inputs.rows.matching import in_order
from ..inputs.spaces.categories import Category
from ..inputs.spaces.space import Space
from .invariants import NODE_COLUMNS, RESULT_COLUMNS, Columns

KINDS = {"b": "boolean", "i": "long", "f": "double", "O": "string"}


def kind_of(column: Array) -> str:
    """Return the GraphML name of a column's type."""
    return KINDS[column.dtype.kind]


def category_columns(space: Space) -> dict[str, Category]:
    """Name the node column of each category. A name that the graph uses gets an underscore."""
    taken = {*NODE_COLUMNS, *RESULT_COLUMNS}
    columns = {}
    for feature, category in zip(space.category_names, space.categories, strict=True):
        name = free_name(feature, taken)
        columns[name] = category
        taken |= {name, f"{name}_share", name.removesuffix("_share")}
    return columns


def as_column(name: str, values: Any) -> Array:
    """Convert to one of the four types. Missing numbers become NaN and missing text None."""
    if getattr(values, "ndim", 1) != 1:
        raise ValueError(f"Column {name!r} must be 1-D, but its shape is {np.shape(values)}.")
    if type(values) is np.ndarray and values.dtype in (bool, np.int64, float):
        return values.copy()
    series = pd.Series(values if hasattr(values, "dtype") else list(values))
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    found = pd.api.types.infer_dtype(series.dropna())
    missing = series.isna().to_numpy()
    if found == "boolean" and not missing.any():
        return series.to_numpy(bool)
    if found == "integer" and not missing.any() and series.between(-(2**63), 2**63 - 1).all():
        return series.to_numpy(np.int64)
    if not len(series) and not hasattr(values, "dtype"):
        return np.empty(0)
    if found in ("boolean", "integer", "floating", "mixed-integer-float", "decimal"):
        return series.astype(object).where(~missing, np.nan).to_numpy(float)
    if found == "complex" or any(map(pd.api.types.is_list_like, series)):
        raise ValueError(f"Column {name!r} must hold one number, boolean or text per entry.")
    text = [None if gap else str(value) for value, gap in zip(series, missing, strict=True)]
    return np.array(text, dtype=object)


def are_equal(one: Array, other: Array) -> bool:
    """Compare two columns. Missing values equal each other."""
    has_nan = one.dtype.kind == "f"
    return one.dtype == other.dtype and np.array_equal(one, other, equal_nan=has_nan)


def label_codes(column: Array) -> Array:
    """Number a column's labels in sorted order. Missing ones, empty texts and -1 get -1."""
    is_missing = column == -1
    if column.dtype.kind == "O":
        is_missing |= column == ""  # as a cell that was left empty in Gephi
    return pd.factorize(pd.Series(column).mask(is_missing), sort=True)[0]


def categories_in_order(values: Any) -> list[Any]:
    """List the distinct values as a categorical declares them, or else as a person sorts them."""
    series = pd.Series(values).dropna()
    if not isinstance(series.dtype, pd.CategoricalDtype):
        return sorted(series.unique().tolist(), key=_natural_key)
    declared = series.cat.remove_unused_categories().cat.categories
    # pandas sorts the categories that nobody declared, and puts "10" before "2".
    is_declared = series.cat.ordered or not declared.is_monotonic_increasing
    return declared.tolist() if is_declared else sorted(declared.tolist(), key=_natural_key)


def _natural_key(value: Any) -> tuple[Any, ...]:
    """Put numbers first, and order texts so that "week 2" comes before "Week 10"."""
    text = str(value)
    if re.fullmatch(r"[-+]?\d+(\.\d*)?(e[-+]?\d+)?", text):
        return (0, float(text), text)
    parts = re.split(r"(\d+(?:\.\d+)?)", text.casefold())  # words and numbers, in turns
    return (1, [float(part) if place % 2 else part for place, part in enumerate(parts)], text)


def align(name: str, values: Any, keys: list[Any], what: str) -> Array:
    """Make a column from a sequence in the order of `keys`, a mapping by key, or one value."""
    if isinstance(values, pd.Series):
        is_counted = values.index.equals(pd.RangeIndex(len(values)))
        if not is_counted and not pd.Index(keys).isin(values.index).all():
            values = values.to_dict()  # a column may be known for some keys only
        else:
            values = in_order(values, keys, f"the {what}s of {name!r}", are_ids=True)
    if isinstance(values, Mapping):
        if keys and not any(key in values for key in keys):
            raise ValueError(f"The keys of {name!r} are not {what}s, such as {listing(keys, 3)}.")
        values = [values.get(key) for key in keys]
    elif not pd.api.types.is_list_like(values):
        return as_column(name, [values]).repeat(len(keys))
    column = as_column(name, values)
    if len(column) != len(keys):
        raise ValueError(
            f"{name!r} has {len(column)} values, but the graph has {len(keys)} {what}s."
        )
    return column


def align_on_edges(name: str, values: Any, edges: Columns) -> Array:
    """Make an edge column as `align` does, or from values by pair of knot ids."""
    keys: list[Any] = list(range(len(edges["source"])))
    if isinstance(values, pd.Series) and values.index.nlevels == 2:
        values = values.to_dict()
    if isinstance(values, dict) and all(isinstance(key, tuple) for key in values):
        values = {tuple(sorted(pair)): value for pair, value in values.items()}
        keys = list(zip(edges["source"].tolist(), edges["target"].tolist(), strict=True))
    elif isinstance(values, pd.Series) and len(values) > len(keys):
        values = values.to_numpy()  # from before pruning: its index no longer fits
    return align(name, values, keys, "edge")
