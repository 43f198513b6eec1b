"""Turn what users pass as ``X`` into `Rows`, or say what is wrong with it."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._utils import Array, listing
from ..spaces.lookup import find_column, find_columns
from ..spaces.options import with_categories
from ..spaces.space import Space
from .containers import (
    REPRESENTATION,
    Names,
    anndata_values,
    is_anndata,
    is_on_disk,
    library,
    pandas_values,
    polars_values,
)
from .frames import as_frame, training_columns, with_codes
from .matching import match_names
from .passes import Rows

NODE_LABELS = (
    "This graph came from a network, so it places no rows, and only its archive keeps the nodes. "
    "For a label per node, take the graph g from from_network or load, and call "
    "g.with_node_data(cluster=edited.nodes['cluster']).segmentation.labels."
)


def new_rows(X: Any, space: Space, n_features: int, owner: str = "the graph") -> Rows:
    """Open rows for an existing graph. Their values are checked as they are read."""
    known = space.input_names
    X = training_columns(X, known)
    if space.reads_frames and not isinstance(X, Rows):
        X = _with_known_columns(X, space, owner)
    rows = open_table(X, space.representation)
    if not space.traits.places_new_rows:
        raise ValueError(NODE_LABELS)
    given = rows.space.feature_names
    if given and known and given != known:
        rows = _by_column_names(rows, given, known, owner)
    if space.landmarks is not None:
        n_features = space.landmarks.n_rows
        if rows.n_features != n_features:
            raise ValueError(
                f"X must hold distances to the {n_features} training rows, but it has "
                f"{rows.n_features} columns."
            )
    if rows.n_features != n_features:
        raise ValueError(f"X has {rows.n_features} columns, but {owner} has {n_features}.")
    return replace(rows, space=space)


def _with_known_columns(X: Any, space: Space, owner: str) -> pd.DataFrame:
    frame = with_codes(X, space)
    _check_columns(frame.columns, space.feature_names, owner)
    return frame


def _check_columns(given: Any, known: Any, owner: str) -> None:
    if set(given) == set(known):
        return
    missing = pd.Index(known).difference(given)
    extra = pd.Index(given).difference(known)
    raise ValueError(
        f"The columns of X differ from those of {owner}. "
        f"Missing: {listing(missing) or 'none'}. Unexpected: {listing(extra) or 'none'}."
    )


def open_frame(X: Any, categorical: Any, weights: Array | None = None) -> Rows:
    """Open a table as rows with codes for its categories, which their space knows."""
    frame = as_frame(X)
    return open_in(frame, with_categories(frame, categorical, weights))


def open_in(frame: pd.DataFrame, space: Space) -> Rows:
    """Open a frame as rows of a space that was made for its columns."""
    return replace(open_table(with_codes(frame, space)), space=space)


def _by_column_names(rows: Rows, given: Any, known: Any, owner: str) -> Rows:
    """Take the known columns, in their order."""
    is_in_order = all(
        find_column(known, len(known), name) == position for position, name in enumerate(given)
    )
    if is_in_order:
        return rows
    order: Any = find_columns(given, known)
    if order is None:
        _check_columns(given, known, owner)
        order = match_names(given, known, "the columns of X", are_ids=True)
    if is_on_disk(rows.data):
        raise ValueError("X has other columns, or another order. Call to_memory() on it first.")
    return replace(rows, data=rows.data[:, order])


def square_by_name(X: Any, name: str) -> Any:
    """Put the columns of a square frame in the order of its rows."""
    if not isinstance(X, pd.DataFrame) or X.shape[0] != X.shape[1]:
        return X
    rows = X.index.map(str)
    columns = X.columns.map(str)
    has_column = rows.isin(columns)
    if not has_column.any():  # as after R's "X1" for 1, or for rows that are only counted
        return X
    are_ids = has_column.all()
    order = match_names(columns, rows, f"the columns of {name}, against its rows,", are_ids)
    return X if order is None else X.iloc[:, order]


def as_weights(sample_weight: Any, n_rows: int) -> Array | None:
    """Check row weights. They count rows, so ones that average below 1 are scaled up to it."""
    if sample_weight is None:
        return None
    weights = np.array(sample_weight, dtype=float)
    if weights.shape != (n_rows,):
        raise ValueError(f"sample_weight has shape {weights.shape}, but X has {n_rows} rows.")
    invalid = np.flatnonzero(~np.isfinite(weights) | (weights < 0))
    if len(invalid):
        row = invalid[0]
        raise ValueError(
            f"sample_weight must be finite and not negative; row {row} has {weights[row]}."
        )
    if not weights.any():
        raise ValueError("Every sample weight is zero; at least one must be positive.")
    average = weights[weights > 0].mean()
    return weights / min(average, 1)


def as_matrix(X: Any, name: str = "X") -> tuple[Any, Names]:
    """Return a numeric matrix, dense or CSR, copied only if need be, and its column names."""
    if isinstance(X, str | os.PathLike):
        raise ValueError(f"{name} must be a table of numbers, not a path. Use read_table.")
    if hasattr(X, "X") and hasattr(X, "set_aside"):
        raise ValueError(f"{name} is a Table. Pass its features, table.X.")
    if library(X) == "polars" and hasattr(X, "collect"):
        X = X.collect()

    if hasattr(X, "to_frame") and not hasattr(X, "columns") and hasattr(X, "dtype"):
        row = ", or to_frame().T for one row" if isinstance(X, pd.Series) else ""
        is_vectors = len(X) and pd.api.types.is_list_like(next(iter(X)))
        advice = "numpy.stack(X.to_list())" if is_vectors else f"to_frame() for one column{row}"
        raise ValueError(f"{name} must be 2-D (rows, columns), but it is a Series. Use {advice}.")

    names = None
    is_pandas = isinstance(X, pd.DataFrame)
    is_polars = library(X) == "polars" and hasattr(X, "schema")
    if is_pandas or is_polars:
        names = tuple(map(str, X.columns))
        check_shape(X.shape, name)
        X = pandas_values(X, name) if is_pandas else polars_values(X, name)
    elif np.ma.isMaskedArray(X):
        X = np.ma.filled(X.astype(float), np.nan)
    elif not sparse.issparse(X):
        try:
            X = np.asarray(X)
        except ValueError as error:
            raise ValueError(f"The rows of {name} differ in length: {error}") from None

    check_shape(X.shape, name)
    if X.dtype.kind in "OUS":
        X = _parse_objects(X, name)
    _check_real(X, name)
    if sparse.issparse(X):
        X = sparse.csr_array(X)
    return X, names


def check_shape(shape: tuple[int, ...], name: str = "X") -> None:
    if 0 in shape:
        raise ValueError(f"{name} is empty: its shape is {shape}.")
    if len(shape) != 2:
        message = f"{name} must be 2-D (rows, columns), but its shape is {shape}."
        if len(shape) == 1:
            message += " Use reshape(-1, 1) for one column, reshape(1, -1) for one row."
        raise ValueError(message)


def open_table(X: Any, representation: str | None = None) -> Rows:
    """Open any container as rows in its own units, without reading its values."""
    if isinstance(X, Rows):
        return X
    if is_anndata(X):
        representation = representation or getattr(X, "uns", {}).get(REPRESENTATION)
        X, names = anndata_values(X, representation)
        rows = open_table(X)
        names = names or rows.space.feature_names
        return replace(rows, space=Space(feature_names=names, representation=representation))
    if library(X) == "dask":
        return _open_dask(X)
    if is_on_disk(X):
        check_shape(X.shape)
        _check_real(X, "X")
        return Rows(X)
    data, names = as_matrix(X)
    remembered = X.attrs.get(REPRESENTATION) if isinstance(X, pd.DataFrame) else None
    return Rows(data, Space(feature_names=names, representation=remembered))


def _open_dask(X: Any) -> Rows:
    from .dask_rows import DaskRows, open_array

    names = None
    if hasattr(X, "columns"):
        names = tuple(map(str, X.columns))
        empty_result = pandas_values(X._meta, "X")
        X = X.map_partitions(pandas_values, "X", meta=empty_result)
    X = open_array(X)
    check_shape(X.shape)
    _check_real(X, "X")
    return DaskRows(X, Space(feature_names=names))


def _check_real(X: Any, name: str) -> None:
    if X.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, but its type is {X.dtype}.")


def _parse_objects(X: Array, name: str) -> Array:
    """Convert an array of objects to floats. An array of text is always refused."""
    holds_objects = X.dtype.kind == "O"
    numbers = np.empty(X.shape)
    for (row, column), value in np.ndenumerate(X):
        try:
            if holds_objects and isinstance(value, str | bytes):
                raise TypeError  # even if it spells a number
            is_missing = value is None or value is pd.NA
            numbers[row, column] = np.nan if is_missing else float(value)
        except (TypeError, ValueError):
            raise ValueError(
                f"{name} holds {listing([value])} at row {row}, column {column}: not a number. "
                "Name columns of categories with categorical=."
            ) from None
    if not holds_objects:
        raise ValueError(f"{name} holds text, from row 0, column 0. Convert it to numbers first.")
    return numbers
