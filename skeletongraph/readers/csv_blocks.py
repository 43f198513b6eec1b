"""The regular middle of a delimited file, split into cells a block at a time on several threads.

A block's cells stay in one array. Arrow's own parser makes an array per column, which takes 1.3
times as long at 20 columns, and 4 times as long at 2,000.
"""

from collections.abc import Generator, Iterator, Sequence
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np

from .._utils import Array
from ..kernel.threads import ordered_map
from .vectors import VECTOR

BLOCK_BYTES = 2**20
BLOCK_BYTES_PER_COLUMN = 2**8  # so that a block has dozens of rows, however wide they are
MAX_THREADS = 8  # each holds a few blocks in memory
QUOTE = ord('"')
LINE_FEED = ord("\n")
RETURN = ord("\r")


class IrregularError(Exception):
    """A block needs the slow reader of single rows, which mends the fault or names it."""


class Batch(NamedTuple):
    cells: Any  # an Arrow array of text, row after row
    width: int
    lines: Array  # on which each row begins
    n_lines: int  # that the rows take in the file

    def columns(self, wanted: Sequence[int]) -> Any:
        """Return the cells of some columns, row after row. `wanted` ascends."""
        if len(wanted) == self.width:
            return self.cells
        starts = np.arange(0, len(self.cells), self.width)
        return self.cells.take(np.add.outer(starts, wanted).ravel())


def reading_threads() -> int:
    """Ask Arrow for the number of threads, as reading a file need not wait for BLAS to load."""
    import pyarrow as pa

    return min(pa.cpu_count(), MAX_THREADS)


def read_middle(
    text: IO[bytes], start: int, end: int, delimiter: str, line: int, width: int
) -> Generator[Batch, None, int]:
    """Yield the rows between two offsets, which begin on `line`, and return the next line."""
    size = max(BLOCK_BYTES, BLOCK_BYTES_PER_COLUMN * width)
    split = partial(_split_block, delimiter=delimiter, width=width)
    for batch, n_lines in ordered_map(split, _blocks(text, start, end, size), reading_threads()):
        if len(batch.lines):
            yield batch._replace(lines=line + batch.lines)
        line += n_lines
    return line


def holds_rows(cells: list[str], delimiter: str) -> bool:
    """Tell whether a cell has a line break and enough delimiters to be a row itself."""
    broken = (cell for cell in cells if "\n" in cell and not VECTOR.fullmatch(cell))
    return any(cell.count(delimiter) >= len(cells) - 1 for cell in broken)


def _blocks(text: IO[bytes], start: int, end: int, size: int) -> Iterator[bytes]:
    """Yield pieces that end with a line break outside quotation marks."""
    text.seek(start)
    while text.tell() < end:
        first = text.read(min(size, end - text.tell()))
        n_quotes = first.count(b'"') if b'"' in first else 0  # searching is quicker than counting
        pieces = [first]
        while text.tell() < end and (n_quotes % 2 or not pieces[-1].endswith(b"\n")):
            pieces.append(text.readline())
            n_quotes += pieces[-1].count(b'"')
        if not pieces[-1].endswith(b"\n"):
            pieces.append(b"\n")
        yield b"".join(pieces)


def _split_block(block: bytes, delimiter: str, width: int) -> tuple[Batch, int]:
    """Return the rows that are not blank, with their lines from 0, and the number of lines."""
    import pyarrow as pa

    codes = np.frombuffer(block, np.uint8)
    is_break = codes == LINE_FEED
    if b"\r" in block:  # which ends a line too, unless a line feed follows
        is_break[:-1] |= (codes[:-1] == RETURN) & ~is_break[1:]
    breaks = np.flatnonzero(is_break)
    ends = np.flatnonzero(is_break | (codes == ord(delimiter)))  # of the cells
    if b'"' in block:
        cells, ends = _quoted_cells(codes, ends, delimiter)
    else:
        cells = _cells(codes, ends, delimiter)

    last_cells = np.flatnonzero(is_break[ends])
    n_cells = np.diff(last_cells, prepend=-1)
    last_lines = np.searchsorted(breaks, ends[last_cells])
    spans = np.diff(last_lines, prepend=-1)
    first_cells = last_cells - n_cells + 1
    kept = ~_are_blank(cells, first_cells)
    if (n_cells[kept] != width).any():
        raise IrregularError
    for first in first_cells[kept & (spans > 1)]:
        if holds_rows(cells.slice(first, width).to_pylist(), delimiter):
            raise IrregularError
    if not kept.all():
        cells = cells.filter(pa.array(np.repeat(kept, n_cells)))
    first_lines = last_lines - spans + 1
    return Batch(cells, width, first_lines[kept], int(spans[kept].sum())), len(breaks)


def _cells(codes: Array, ends: Array, delimiter: str) -> Any:
    """Cut the text after each of `ends`, and remove the delimiters and line breaks there."""
    import pyarrow as pa
    import pyarrow.compute as pc

    offsets = np.zeros(len(ends) + 1, np.int64)
    np.add(ends, 1, out=offsets[1:])
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(codes)]
    cells = pa.Array.from_buffers(pa.large_string(), len(ends), buffers)
    return pc.ascii_rtrim(cells, delimiter + "\r\n")


def _quoted_cells(codes: Array, ends: Array, delimiter: str) -> tuple[Any, Array]:
    """Return the cells without their quotation marks, and those `ends` that lie outside them."""
    import pyarrow.compute as pc

    quotes = np.flatnonzero(codes == QUOTE)
    opening = quotes[::2]
    closing = quotes[1::2]
    before = codes[opening - 1]  # the block's last byte, a line break, stands in before its first
    after = codes[closing + 1]
    neighbours = [ord(delimiter), LINE_FEED, RETURN, QUOTE]
    if len(quotes) % 2 or not np.isin([before, after], neighbours).all():
        raise IrregularError  # a stray or padded quotation mark
    ends = ends[np.searchsorted(quotes, ends) % 2 == 0]

    # The marks around a cell become spaces, which no cell keeps. The others are doubled.
    codes = codes.copy()
    codes[opening[before != QUOTE]] = ord(" ")
    codes[closing[after != QUOTE]] = ord(" ")
    cells = pc.ascii_trim(_cells(codes, ends, delimiter), " ")
    if (after == QUOTE).any():
        cells = pc.replace_substring(cells, '""', '"')
    return cells, ends


def _are_blank(cells: Any, first_cells: Array) -> Array:
    import pyarrow.compute as pc

    def are_empty(some: Any) -> Array:
        return np.asarray(pc.binary_length(pc.utf8_trim_whitespace(some))) == 0

    blank = are_empty(cells.take(first_cells))  # which mostly settles it
    if not blank.any():
        return blank
    return np.logical_and.reduceat(are_empty(cells), first_cells)
