"""Formats whose columns have types: NumPy and Parquet."""

import json
import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ..core.columns import as_column
from ..io.files import check_size
from ..rows.containers import pandas_values
from ..rows.inputs import as_matrix
from ..spaces.roles import INDEX
from .source import Options, Source, distinct, from_matrix
from .written import with_vector


def read_npy(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    np.lib.format.read_magic(file)  # or NumPy takes the file for a pickle
    array = np.load(file.name, mmap_mode="r", allow_pickle=False)
    if array.dtype.names:
        return from_frame(pd.DataFrame(array))
    matrix, _ = as_matrix(array[:, None] if array.ndim == 1 else array, "the array")
    source = from_matrix(matrix, [""] * matrix.shape[1])
    return replace(source, wrap=lambda matrix, names: matrix)


def read_parquet(file: IO[bytes] | Path, options: Options, stack: ExitStack) -> Source:
    """Read a file, or a folder of parts as Dask and Spark write them."""
    import pyarrow as pa
    import pyarrow.dataset
    import pyarrow.parquet

    parts = parquet_parts(file) if isinstance(file, Path) else [file]
    footers = [pyarrow.parquet.read_metadata(part) for part in parts]
    check_size(sum(about.num_rows * about.num_columns for about in footers))
    groups = [about.row_group(i) for about in footers for i in range(about.num_row_groups)]
    check_size(sum(group.total_byte_size for group in groups))
    if isinstance(file, Path):
        keys = pyarrow.dataset.HivePartitioning.discover(infer_dictionary=True)
        paths, base = list(map(str, parts)), str(file)
        table = pyarrow.dataset.dataset(
            paths, partitioning=keys, partition_base_dir=base
        ).to_table()
    else:
        table = pyarrow.parquet.ParquetFile(file).read()

    # NumPy's own types have no null, so they would turn these into floats or objects.
    nullable = {
        pa.bool_(): pd.BooleanDtype(),
        pa.int64(): pd.Int64Dtype(),
        pa.uint64(): pd.UInt64Dtype(),
    }
    gappy = {column.type for column in table.columns if column.null_count}
    # pandas cannot parse the name that it stores for an Arrow-backed list.
    if about := table.schema.pandas_metadata:
        for column in about["columns"]:
            column["numpy_type"] = re.sub(
                r".*>(\[\d+\])?\[pyarrow\]", "object", column["numpy_type"]
            )
        table = table.replace_schema_metadata({"pandas": json.dumps(about)})
    frame = table.to_pandas(types_mapper={t: d for t, d in nullable.items() if t in gappy}.get)
    if frame.index.names == [None] and frame.index.equals(pd.RangeIndex(len(frame))):
        return from_frame(frame)
    source = from_frame(frame.reset_index(allow_duplicates=True))
    return replace(source, reasons=dict.fromkeys(source.names[: frame.index.nlevels], INDEX))


def parquet_parts(folder: Path) -> list[Path]:
    """List the parts in the order of their numbers, so that 10 follows 9."""

    def order(path: Path) -> list[Any]:
        return [int(s) if i % 2 else s for i, s in enumerate(re.split("([0-9]+)", str(path)))]

    found = (path for path in folder.rglob("*") if path.suffix in (".parquet", ".pq"))
    return sorted(
        (path for path in found if path.is_file() and path.name[0] not in "._"), key=order
    )


def from_frame(frame: pd.DataFrame) -> Source:
    frame = frame.set_axis(distinct(frame.columns), axis=1)
    columns = {name: _typed(name, values) for name, values in frame.items()}
    numeric = {name: values for name, values in columns.items() if values.dtype.kind in "iuf"}
    matrix = (
        pandas_values(pd.DataFrame(numeric), "the table") if numeric else np.empty((len(frame), 0))
    )
    source = Source(
        list(columns), list(numeric), matrix, lambda some: {n: columns[n] for n in some}
    )
    for name, values in frame.items():
        if (
            values.dtype == "O"
            and (filled := values.dropna()).size
            and all(map(_is_vector, filled))
        ):
            source = with_vector(source, name, [v if _is_vector(v) else None for v in values])
    return source


def _typed(name: str, values: pd.Series) -> Any:
    if values.dtype != "O":
        return values.array
    nested = values.map(pd.api.types.is_list_like).any()
    if nested and all(map(_is_vector, values.dropna())) and values.dropna().map(len).nunique() == 1:
        return values.array  # to be spread over columns
    return as_column(name, values.map(str, na_action="ignore") if nested else values)


def _is_vector(value: Any) -> bool:
    return (
        isinstance(value, np.ndarray)
        and value.ndim == 1
        and value.dtype.kind in "iuf"
        and value.size > 0
    )
