"""The text of a table's cells, as Arrow arrays: from rows, or straight from a delimited file."""

import re
from typing import Any, NamedTuple

import numpy as np

from .._utils import Array
from .header import Row
from .vectors import VECTOR

BLOCK_BYTES_PER_COLUMN = 2**13  # so that each of Arrow's blocks has hundreds of rows
MIN_BLOCK_BYTES = 2**20


class Cells(NamedTuple):
    table: Any  # an Arrow table of text
    lines: Array  # on which each row begins
    n_lines: int  # that the rows take in the file


def of_rows(rows: list[Row], width: int) -> Cells:
    """Pad or cut each row to the width."""
    import pyarrow as pa

    padded = [(row.cells + [""] * width)[:width] for row in rows]
    columns = [pa.array([cells[j] for cells in padded], pa.string()) for j in range(width)]
    n_lines = len(rows) + sum("".join(cells).count("\n") for cells in padded)
    lines = np.array([row.line for row in rows], int)
    return Cells(pa.table(columns, list(map(str, range(width)))), lines, n_lines)


def of_text(text: bytes, delimiter: str, width: int, first_line: int) -> Cells | None:
    """Let Arrow split whole lines. Return None if they need the slow reader, which names faults."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    has_quotes = b'"' in text
    if has_quotes and re.search(rb'[\n%b] +"(?!")' % re.escape(delimiter.encode()), text):
        return None  # Arrow takes a quotation mark after a space for text
    names = list(map(str, range(width)))
    block_size = max(BLOCK_BYTES_PER_COLUMN * width, MIN_BLOCK_BYTES)
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(text),
            pyarrow.csv.ReadOptions(column_names=names, block_size=block_size),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=has_quotes, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None

    spans = np.ones(len(table), int)  # of each row, in lines
    n_lines = text.count(b"\n")
    for column in table.columns if len(table) != n_lines else ():
        n_breaks = pc.count_substring(column, "\n").to_numpy()
        if holds_rows(column.filter(n_breaks > 0).to_pylist(), delimiter, width):
            return None
        spans += n_breaks
    if spans.sum() != n_lines:
        return None

    blank = np.arange(len(table))
    for column in table.columns:
        if len(blank):  # which the first column mostly settles
            blank = blank[pc.equal(pc.utf8_trim_whitespace(column.take(blank)), "").to_numpy()]
    is_kept = np.ones(len(table), bool)
    is_kept[blank] = False
    lines = first_line + spans.cumsum() - spans
    return Cells(
        table.filter(is_kept) if len(blank) else table, lines[is_kept], n_lines - len(blank)
    )


def holds_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """Tell whether a cell has a line break and enough delimiters to be a row itself."""
    broken = (cell for cell in cells if "\n" in cell and not VECTOR.fullmatch(cell))
    return any(cell.count(delimiter) >= width - 1 for cell in broken)
