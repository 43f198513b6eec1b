"""Tables with columns of categories, which rows hold as codes."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..spaces.space import Space
from .containers import is_anndata, library


def as_frame(X: Any) -> pd.DataFrame:
    """Return a frame whose column names are text. An array's are ``x0``, ``x1`` and so on."""
    if library(X) == "polars":
        X = _from_polars(X)
    elif library(X) == "dask" or sparse.issparse(X) or is_anndata(X) or np.ndim(X) != 2:
        raise ValueError(
            "Categories need a pandas or Polars frame or a 2-D array in memory, "
            f"but X is a {type(X).__name__}."
        )
    elif not isinstance(X, pd.DataFrame):
        X = pd.DataFrame(X).add_prefix("x")
    if 0 in X.shape:
        raise ValueError(f"X is empty: its shape is {X.shape}.")
    names = X.columns.map(str)
    if names.has_duplicates:
        repeated = names[names.duplicated()]
        raise ValueError(f"X has two columns named {repeated[0]!r}.")
    return _renamed(X, names)


def with_codes(X: Any, space: Space) -> pd.DataFrame:
    """Put codes in place of the space's categories, and drop the columns that it set aside."""
    frame = as_frame(X)
    names = space.feature_names or ()
    if not hasattr(X, "columns") and frame.shape[1] == len(names):
        frame = _renamed(frame, names)
    categories = {names[category.column]: category for category in space.categories}
    columns = {}
    for name, values in frame.items():
        if name in space.ignored:
            continue
        if name in categories:
            columns[name] = categories[name].codes(values)
        else:
            columns[name] = values.array
    return pd.DataFrame(columns, copy=False)


def _renamed(frame: pd.DataFrame, names: Any) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    frame.columns = names
    return frame


def _from_polars(frame: Any) -> pd.DataFrame:
    import polars

    if hasattr(frame, "collect"):
        frame = frame.collect()
    return frame.with_columns(
        polars.col(polars.String).cast(polars.Categorical),  # or each cell would become an object
        polars.col(polars.Decimal).cast(polars.Float64),
    ).to_pandas()
