"""A network in a text file, with one edge a line."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, listing
from ..io.files import PathLike, reading
from .encoding import as_utf8
from .numbers import decimal_mark, is_number, parse

SOURCE = re.compile(r"(?i)source|src|from|node_?[1a]|u")
TARGET = re.compile(r"(?i)target|dst|to|node_?[2b]|v")
WEIGHT = re.compile(r"(?i)weight")
INDEX = re.compile(r"(?i)|id|index|unnamed: 0")
HASHTAG = re.compile(rb"[\t,; ]#[^\s#]")
# Such as "gene1,gene2". It is a header unless the nodes below are named in the same way.
NUMBERED_PAIR = re.compile(r"(?i)(.{2,}?)[ _.]?(?:1,\1[ _.]?2|a,\1[ _.]?b)")


def read_edge_list(path: PathLike, encoding: str | None, header: int | bool | None) -> Any:
    """Read two names and perhaps a weight per line, into an igraph graph in order of appearance."""
    import igraph

    with reading(path, OSError, EOFError) as file, as_utf8(file, encoding) as (text, _):
        content = _without_comments(list(text))
        first = content.partition(b"\n")[0].decode()
        delimiter = next((mark for mark in "\t;," if mark in first), r"\s+")
        cells = pd.read_csv(
            io.BytesIO(content), sep=delimiter, header=None, dtype=str, keep_default_na=False
        ).apply(lambda column: column.str.strip().str.normalize("NFC"))
        if header is None:
            header = _has_header(cells)
        if header:
            cells = _named_columns(cells.iloc[int(header) :], cells.iloc[int(header) - 1])
        if cells.shape[1] not in (2, 3):
            raise ValueError(
                f"an edge list has 2 or 3 columns, or names its source and target, but it has "
                f"{cells.shape[1]}."
            )
        weights = _weights(cells[2].tolist()) if cells.shape[1] == 3 else np.ones(len(cells))
        if (bad := np.isnan(weights) | (cells[[0, 1]].fillna("") == "").any(axis=1)).any():
            raise ValueError(f"the edge {listing(cells[bad].iloc[0])} lacks a name or a weight.")
    ends, names = pd.factorize(cells[[0, 1]].to_numpy().ravel())
    attributes = {"vertex_attrs": {"name": list(names)}, "edge_attrs": {"weight": weights.tolist()}}
    return igraph.Graph(len(names), ends.reshape(-1, 2).tolist(), **attributes)


def _weights(cells: list[str]) -> Array:
    mark = decimal_mark({"weight": cells})
    if mark is None and (doubtful := [cell for cell in cells if "," in cell]):
        raise ValueError(f"the comma in the weight {doubtful[0]!r} could be decimal or not.")
    return parse(cells, mark or ".")


def _without_comments(lines: list[bytes]) -> bytes:
    """Drop blank lines and comments. Where nodes are hashtags, a comment starts with "# "."""
    lines = [
        line for line in lines if line.strip(b",; \t\r\n") and not line.startswith((b"# ", b"%"))
    ]
    if HASHTAG.search(content := b"".join(lines)):
        return content
    return b"".join(line for line in lines if not line.startswith(b"#"))


def _has_header(cells: pd.DataFrame) -> bool:
    top, below = cells.iloc[0], cells.iloc[1:100].fillna("")
    if below.empty:
        return False
    if any(not is_number(top[j]) and below[j].map(is_number).all() for j in cells):
        return True
    if all(any(role.fullmatch(name) for name in top) for role in (SOURCE, TARGET)):
        return True
    pair = NUMBERED_PAIR.fullmatch(",".join(top.iloc[:2]))
    return pair is not None and not cells.iloc[1:, :2].stack().str.startswith(pair[1]).any()


def _named_columns(cells: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """Put the source, the target and any weight first, and leave out a column of row numbers."""
    source, target, weight = (
        [j for j, name in names.items() if role.fullmatch(name)][:1]
        for role in (SOURCE, TARGET, WEIGHT)
    )
    columns = [j for j, name in names.items() if j or not INDEX.fullmatch(name)]
    if source and target:
        others = [j for j in columns if j not in source + target]
        is_only_number = len(others) == 1 and cells[others[0]].head(100).map(is_number).any()
        columns = source + target + (weight or (others if is_only_number else []))
    return cells[columns].set_axis(range(len(columns)), axis=1)
