"""Take the numbers out of other libraries' containers, without importing those libraries."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._utils import listing

Names: TypeAlias = tuple[str, ...] | None


def library(X: Any) -> str:
    return str(type(X).__module__).partition(".")[0]


def is_anndata(X: Any) -> bool:
    return hasattr(X, "obsm") and hasattr(X, "layers")


def anndata_values(data: Any, representation: str | None) -> tuple[Any, Names]:
    """Return ``X``, a layer or an entry of ``obsm``, with the variables' names if they apply."""
    if representation in (None, "X") and data.X is not None:
        X, names = data.X, data.var_names
    elif representation in data.obsm:
        X, names = data.obsm[representation], None
    elif representation is not None and representation in data.layers:
        X, names = data.layers[representation], data.var_names
    else:
        known = ["X"] * (data.X is not None) + [*data.obsm, *filter(None, data.layers)]
        raise ValueError(
            f"The AnnData has no representation {representation or 'X'!r}. "
            f"It has {listing(known, 20) or 'none'}."
        )
    X = X.to_memory() if hasattr(X, "to_memory") else X  # a sparse matrix in a backed file
    return X, None if names is None else tuple(map(str, names))


def pandas_values(frame: pd.DataFrame, name: str) -> Any:
    if (frame.dtypes == "O").any():
        frame = frame.infer_objects()
    for column, dtype in frame.dtypes.items():
        if dtype.kind not in "biuf":
            raise _not_numeric(column, name, dtype)
    if all(isinstance(dtype, pd.SparseDtype) and dtype.fill_value == 0 for dtype in frame.dtypes):
        return frame.sparse.to_coo()
    dtype = np.float32 if all(dtype == np.float32 for dtype in frame.dtypes) else float
    if all(isinstance(dtype, np.dtype) for dtype in frame.dtypes):
        return frame.to_numpy(dtype)  # a view, where the columns share one array
    return frame.to_numpy(dtype, na_value=np.nan)


def polars_values(frame: Any, name: str) -> Any:
    import polars

    for column, dtype in frame.schema.items():
        if not (dtype.is_numeric() or dtype == polars.Boolean):
            raise _not_numeric(column, name, dtype)
    single = all(dtype == polars.Float32 for dtype in frame.dtypes)
    return (frame if single else frame.cast(polars.Float64)).to_numpy()


def _not_numeric(column: Any, name: str, dtype: Any) -> ValueError:
    return ValueError(
        f"Column {column!r} of {name} is not numeric (its type is {dtype}). "
        "Drop it or encode it as numbers."
    )
