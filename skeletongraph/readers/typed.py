"""Formats whose columns have types: NumPy and Parquet."""

import json
import re
from contextlib import ExitStack
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from .._files import check_size
from .._utils import Array
from ..core.columns import as_column
from ..inputs.rows.containers import pandas_values
from ..inputs.rows.inputs import as_matrix
from ..inputs.spaces.text.identifiers import INDEX
from .source import Options, Source, distinct, from_matrix
from .vectors import find_vectors, with_vector


def read_npy(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    np.lib.format.read_magic(file)  # or NumPy takes the file for a pickle
    array = np.load(file.name, mmap_mode="r", allow_pickle=False)
    if array.dtype.names:
        return from_frame(pd.DataFrame(array))
    if array.ndim == 1:
        array = array[:, None]
    matrix, _ = as_matrix(array, "the array")
    source = from_matrix(matrix, [""] * matrix.shape[1])
    return replace(source, wrap=lambda matrix, names: matrix)


def read_parquet(file: IO[bytes] | Path, options: Options, stack: ExitStack) -> Source:
    """Read a file, or a folder of parts as Dask and Spark write them."""
    import pyarrow.dataset
    import pyarrow.parquet

    parts = parquet_parts(file) if isinstance(file, Path) else [file]
    footers = [pyarrow.parquet.read_metadata(part) for part in parts]
    check_size(sum(footer.num_rows * footer.num_columns for footer in footers))
    groups = [footer.row_group(i) for footer in footers for i in range(footer.num_row_groups)]
    check_size(sum(group.total_byte_size for group in groups))
    if isinstance(file, Path):
        dataset = pyarrow.dataset.dataset(
            [str(part) for part in parts],
            partitioning=pyarrow.dataset.HivePartitioning.discover(infer_dictionary=True),
            partition_base_dir=str(file),
        )
        table = dataset.to_table()
    else:
        table = pyarrow.parquet.ParquetFile(file).read()

    frame = _to_pandas(table)
    if frame.index.names == [None] and frame.index.equals(pd.RangeIndex(len(frame))):
        return from_frame(frame)
    source = from_frame(frame.reset_index(allow_duplicates=True))
    return replace(source, reasons=dict.fromkeys(source.names[: frame.index.nlevels], INDEX))


def _to_pandas(table: Any) -> pd.DataFrame:
    import pyarrow as pa

    # NumPy's own types have no null, so they would turn these into floats or objects.
    gappy = {column.type for column in table.columns if column.null_count}
    dtypes = {
        kind: pd.array(np.empty(0, kind.to_pandas_dtype())).dtype
        for kind in gappy
        if pa.types.is_integer(kind) or pa.types.is_boolean(kind)
    }

    # pandas cannot parse the name that it stores for an Arrow-backed list.
    if metadata := table.schema.pandas_metadata:
        arrow_list = r".*>(\[\d+\])?\[pyarrow\]"
        for column in metadata["columns"]:
            column["numpy_type"] = re.sub(arrow_list, "object", column["numpy_type"])
        table = table.replace_schema_metadata({"pandas": json.dumps(metadata)})
    return table.to_pandas(types_mapper=dtypes.get)


def parquet_parts(folder: Path) -> list[Path]:
    """List the parts in the order of their numbers, so that 10 follows 9."""

    def order(path: Path) -> list[Any]:
        pieces = re.split("([0-9]+)", str(path))  # text and digits in turn
        return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)]

    found = (path for path in folder.rglob("*") if path.suffix in (".parquet", ".pq"))
    parts = [path for path in found if path.is_file() and not path.name.startswith((".", "_"))]
    return sorted(parts, key=order)


def from_frame(frame: pd.DataFrame, lines: Array | None = None) -> Source:
    """Describe a data frame, with each column of vectors spread over columns of numbers."""
    frame = frame.set_axis(distinct(frame.columns), axis=1)
    columns = {}
    vectors = {}
    for name, values in frame.items():
        if values.dtype != "O":
            columns[name] = values.array
        elif not any(map(pd.api.types.is_list_like, values)):
            columns[name] = _typed(name, values)
        elif found := find_vectors(name, values.to_numpy(), lines):
            columns[name] = values.array
            vectors[name] = found
        else:
            columns[name] = as_column(name, values.map(_as_text, na_action="ignore"))
    numeric = {name: values for name, values in columns.items() if values.dtype.kind in "iuf"}
    if numeric:
        matrix = pandas_values(pd.DataFrame(numeric), "the table")
    else:
        matrix = np.empty((len(frame), 0))

    def originals(wanted: list[str]) -> dict[str, Any]:
        return {name: columns[name] for name in wanted}

    source = Source(list(columns), list(numeric), matrix, originals, lines=lines)
    for name, found in vectors.items():
        source = with_vector(source, name, found)
    return source


def _typed(name: str, values: pd.Series) -> Any:
    """Give Python objects a type. Floats would round long ids, and make numbers of Booleans."""
    filled = values.dropna()
    has_gaps = len(filled) < len(values)
    if has_gaps and pd.api.types.infer_dtype(filled) == "boolean":
        return pd.array(values, "boolean")
    if filled.empty or not all(map(_is_whole, filled)):
        return as_column(name, values)
    whole = [None if pd.isna(value) else int(value) for value in values]
    for dtype in (pd.Int64Dtype(), pd.UInt64Dtype()):
        limits = np.iinfo(dtype.type)
        if limits.min <= filled.min() and filled.max() <= limits.max:
            return pd.array(whole, dtype) if has_gaps else np.array(whole, dtype.type)
    return as_column(name, [None if value is None else str(value) for value in whole])


def _is_whole(value: Any) -> bool:
    """Databases export their integers as decimals without places."""
    return type(value) is int or (isinstance(value, Decimal) and value.as_tuple().exponent == 0)


def _as_text(value: Any) -> str:
    return str(value.tolist() if isinstance(value, np.ndarray) else value)
