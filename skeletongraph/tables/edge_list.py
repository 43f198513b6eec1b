"""A network in a text file, with one edge a line."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from .._utils import listing
from ..io.files import PathLike, reading
from .encoding import as_utf8
from .numbers import is_number, parse

NAMES = re.compile(r"(?i)(source|src|from|target|dst|to|node_?[12ab]|[uv]|weight)")


def read_edge_list(path: PathLike, encoding: str | None, header: int | bool | None) -> Any:
    """Read two names and perhaps a weight per line, into an igraph graph in order of appearance."""
    import igraph

    with reading(path, OSError, EOFError) as file, as_utf8(file, encoding) as (text, _):
        lines = (line for line in text if line.strip() and not line.startswith((b"#", b"%")))
        content = b"".join(lines)
        first = content.partition(b"\n")[0].decode()
        delimiter = next((mark for mark in "\t,;" if mark in first), r"\s+")
        cells = pd.read_csv(
            io.BytesIO(content), sep=delimiter, header=None, dtype=str, keep_default_na=False
        ).apply(lambda column: column.str.strip())
        if cells.shape[1] not in (2, 3):
            raise ValueError(f"an edge list has 2 or 3 columns, but it has {cells.shape[1]}.")
        if header is None:
            top, below = cells.iloc[0], cells.iloc[1:100]
            words = [not is_number(top[j]) and below[j].map(is_number).all() for j in cells]
            header = len(below) > 0 and (any(words) or all(NAMES.fullmatch(c) for c in top))
        cells = cells.iloc[int(header) :]
        weights = parse(cells[2], ".") if cells.shape[1] == 3 else np.ones(len(cells))
        if (bad := np.isnan(weights) | (cells[[0, 1]].fillna("") == "").any(axis=1)).any():
            raise ValueError(f"the edge {listing(cells[bad].iloc[0])} lacks a name or a weight.")
    ends, names = pd.factorize(cells[[0, 1]].to_numpy().ravel())
    attributes = {"vertex_attrs": {"name": list(names)}, "edge_attrs": {"weight": weights.tolist()}}
    return igraph.Graph(len(names), ends.reshape(-1, 2).tolist(), **attributes)
