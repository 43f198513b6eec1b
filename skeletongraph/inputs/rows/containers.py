"""Take the numbers out of other libraries' containers, without importing those libraries."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._utils import listing
from ..spaces.text.spelling import holds_numbers

Names: TypeAlias = tuple[str, ...] | None
# Under this key, a table read from an AnnData file says which of its matrices it is.
REPRESENTATION = "skeletongraph_representation"
# Dask's shuffles through disk or between workers, which keep rows in their order of arrival.
UNORDERED_TASKS = ("diskshuffle", "shuffle-partition", "shuffle-transfer", "hash-join", "zpartd")


def library(X: Any) -> str:
    """Name the package of a container. A subclass of a Dask array, as in AnnData, is Dask's."""
    packages = [str(kind.__module__).partition(".")[0] for kind in type(X).__mro__]
    return "dask" if "dask" in packages else packages[0]


def is_on_disk(X: Any) -> bool:
    """Tell whether `X` is an HDF5 or Zarr matrix whose rows can be read without the others."""
    by_row = getattr(X, "format", "csr") == "csr"
    return by_row and (library(X) == "h5py" or hasattr(X, "to_memory")) and not is_anndata(X)


def is_anndata(X: Any) -> bool:
    """Tell whether `X` is an AnnData, or the ``raw`` of one."""
    return all(hasattr(type(X), name) for name in ("var_names", "X"))


def anndata_values(data: Any, representation: str | None) -> tuple[Any, Names]:
    """Return ``X``, a layer or an entry of ``obsm``, with the variables' names if they apply."""
    obsm = getattr(data, "obsm", {})
    layers = getattr(data, "layers", {})
    names: Names = None
    if representation in (None, "X") and data.X is not None:
        X = data.X
        names = tuple(map(str, data.var_names))
    elif representation in obsm:
        X = obsm[representation]
    elif representation is not None and representation in layers:
        X = layers[representation]
        names = tuple(map(str, data.var_names))
    else:
        known = [] if data.X is None else ["X"]
        known += list(obsm)
        known += [layer for layer in layers if layer]
        raise ValueError(
            f"The AnnData has no representation {representation or 'X'!r}. "
            f"It has {listing(known, 20) or 'none'}."
        )
    if hasattr(X, "to_memory") and not is_on_disk(X):  # stored by column
        X = X.to_memory()
    return X, names


def pandas_values(frame: pd.DataFrame, name: str) -> Any:
    """Return a frame's numbers as a matrix, which is sparse or float32 if all columns are."""
    if (frame.dtypes == "O").any():
        frame = frame.infer_objects()
        for position in np.flatnonzero(frame.dtypes == "O"):
            cells = frame.iloc[:, position]
            if holds_numbers(cells):  # as Decimals are, and numbers beside pandas.NA
                frame.isetitem(position, cells.to_numpy(float, na_value=np.nan))
    types = frame.dtypes
    _refuse(frame, {key: dtype for key, dtype in types.items() if dtype.kind not in "biuf"}, name)
    if all(isinstance(dtype, pd.SparseDtype) and dtype.fill_value == 0 for dtype in types):
        return frame.sparse.to_coo()
    common_type = np.float32 if all(dtype == np.float32 for dtype in types) else float
    if all(isinstance(dtype, np.dtype) for dtype in types):
        return frame.to_numpy(common_type)  # a view, where the columns share one array
    return frame.to_numpy(common_type, na_value=np.nan)


def polars_values(frame: Any, name: str) -> Any:
    """Return a frame's numbers as a matrix, which is float32 if all columns are."""
    import polars

    not_numeric = {
        column: dtype
        for column, dtype in frame.schema.items()
        if not (dtype.is_numeric() or dtype == polars.Boolean)
    }
    _refuse(frame, not_numeric, name)
    if all(dtype == polars.Float32 for dtype in frame.dtypes):
        return frame.to_numpy()
    return frame.cast(polars.Float64).to_numpy()


def _refuse(frame: Any, types: dict[Any, Any], name: str) -> None:
    """Name the columns that are not numeric, if there are any."""
    if not types:
        return
    column, *others = types
    advice = "Drop such columns, or build with categorical='auto' to use their categories."
    cell: Any = next(iter(frame[column]), None)
    if pd.api.types.is_list_like(cell) and pd.api.types.is_number(next(iter(cell), None)):
        advice = f"For its vectors, pass numpy.stack(X[{column!r}].to_list())."
    more = f", nor is {listing(others, 20)}" if others else ""
    raise ValueError(
        f"Column {column!r} of {name} is not numeric (its type is {types[column]}){more}. {advice}"
    )


def has_fixed_order(lazy: Any) -> bool:
    """Tell whether the rows come in the same order each time that they are computed."""
    if library(lazy) != "dask":
        return True
    graph = lazy.optimize(fuse=False).dask if hasattr(lazy, "expr") else lazy.dask
    names = {str(key[0] if isinstance(key, tuple) else key) for key in graph}
    return not any(name.startswith(UNORDERED_TASKS) for name in names)


def require_fixed_order(*collections: Any) -> None:
    """Refuse to match lazy rows by position if they come in another order at each compute."""
    if not all(map(has_fixed_order, collections)):
        raise ValueError(
            "These Dask rows were shuffled, as by set_index or merge, so their order changes "
            "each time they are computed. Call persist() on the frame first."
        )
