"""Formats whose columns have types: NumPy, Parquet, AnnData and flow cytometry."""

import math
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array, optional
from ..core.columns import as_column
from ..io.files import check_size
from ..rows.containers import anndata_values, pandas_values
from ..rows.inputs import as_matrix
from .source import INDEX, Options, Source, as_frame, distinct


def read_npy(file: IO[bytes], options: Options) -> Source:
    np.lib.format.read_magic(file)  # or NumPy takes the file for a pickle
    array = np.load(file.name, mmap_mode="r", allow_pickle=False)
    if array.dtype.names:
        return _from_frame(pd.DataFrame(array))
    matrix, _ = as_matrix(array[:, None] if array.ndim == 1 else array, "the array")
    source = _from_matrix(matrix, [""] * matrix.shape[1])
    return replace(source, wrap=lambda matrix, names: matrix)


def read_parquet(file: IO[bytes], options: Options) -> Source:
    content = optional("pyarrow.parquet", "Reading Parquet").ParquetFile(file)
    about = content.metadata
    check_size(about.num_rows * about.num_columns)
    check_size(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
    frame = content.read().to_pandas()
    if isinstance(frame.index, pd.RangeIndex):
        return _from_frame(frame)
    source = _from_frame(frame.reset_index(allow_duplicates=True))
    return replace(source, reasons=dict.fromkeys(source.names[: frame.index.nlevels], INDEX))


def read_h5ad(file: IO[bytes], options: Options) -> Source:
    anndata, sizes = optional("anndata", "Reading .h5ad"), []
    with optional("h5py", "Reading .h5ad").File(file.name) as store:
        store.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    check_size(sum(sizes))
    data, key = anndata.read_h5ad(file.name, backed="r"), options.representation or "X"
    try:
        values, variables = anndata_values(data, key)
        matrix, columns = as_matrix(values, key)
    finally:
        data.file.close()
    names = variables or columns or [f"{key}_{j + 1}" for j in range(matrix.shape[1])]
    others = data.obs.rename_axis(data.obs.index.name or "obs_name")
    source = _from_matrix(matrix, names, others.reset_index(allow_duplicates=True))
    index, *observed = source.names[len(names) :]

    def wrap(matrix: Any, names: list[str]) -> Any:
        if sparse.issparse(matrix):
            return anndata.AnnData(sparse.csr_matrix(matrix), var=pd.DataFrame(index=names))
        return as_frame(matrix, names)

    reasons = {index: INDEX} | dict.fromkeys(observed, "in obs")
    return replace(
        source, reasons=reasons, may_hold_ids=False, wrap=wrap, form=f"representation {key!r}"
    )


def read_fcs(file: IO[bytes], options: Options) -> Source:
    if file.read(3) != b"FCS":
        raise ValueError("it is not an FCS file.")
    data = optional("flowio", "Reading .fcs").FlowData(file)
    matrix = data.as_array()
    if matrix.shape != (declared := (data.event_count, len(data.pnn_labels))):
        raise ValueError(f"it declares {declared} events and channels, but holds {matrix.shape}.")
    labels = zip(data.pns_labels, data.pnn_labels, strict=True)
    source = _from_matrix(matrix, [marker.strip() or channel for marker, channel in labels])
    reasons = {} if data.time_index is None else {source.names[data.time_index]: "the clock"}
    return replace(source, reasons=reasons, form=f"FCS {data.version}, without compensation")


def _from_matrix(matrix: Any, numeric: Any, others: pd.DataFrame | None = None) -> Source:
    names = distinct([*numeric, *([] if others is None else others.columns)])
    position, width = {name: j for j, name in enumerate(names)}, len(numeric)

    def original(name: str) -> Any:
        j = position[name]
        if others is not None and j >= width:
            return others.iloc[:, j - width].array
        return matrix[:, [j]].toarray().ravel() if sparse.issparse(matrix) else matrix[:, j]

    return Source(names, names[:width], matrix, original)


def _from_frame(frame: pd.DataFrame) -> Source:
    pairs = [pair for name, values in frame.items() for pair in _flatten(str(name), values)]
    columns = dict(zip(distinct(name for name, _ in pairs), (v for _, v in pairs), strict=True))
    numeric = {name: values for name, values in columns.items() if values.dtype.kind in "iuf"}
    matrix = (
        pandas_values(pd.DataFrame(numeric), "the table") if numeric else np.empty((len(frame), 0))
    )
    return Source(list(columns), list(numeric), matrix, columns.__getitem__)


def _flatten(name: str, values: pd.Series) -> list[tuple[str, Any]]:
    """Spread a column of equally long vectors, such as embeddings, over a column per entry."""
    if values.dtype != "O":
        return [(name, values.array)]
    if not values.map(pd.api.types.is_list_like).any():
        return [(name, as_column(name, values))]
    shapes = {v.shape if _is_vector(v) else None for v in values.dropna()}
    if len(shapes) > 1 or not (shape := shapes.pop()):
        return [(name, as_column(name, values.map(str, na_action="ignore")))]
    vectors = np.stack([v if _is_vector(v) else np.full(shape, math.nan) for v in values])
    return [(f"{name}_{j}", column) for j, column in enumerate(vectors.T, 1)]


def _is_vector(value: Array) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "iuf"
