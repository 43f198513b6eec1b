"""CSV and its relatives. We read the head and the tail, and Arrow's parser the rows between."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import IO

import numpy as np

from .._utils import warn
from .encoding import as_utf8
from .grid import HEAD_ROWS, Batch, Grid, read_grid
from .header import Row
from .numbers import is_number
from .source import Options, Source, check_width

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
HEAD_BYTES, TAIL_BYTES = 2**18, 2**13  # that the ends may take, beyond their least lines
MIN_HEAD_LINES = 12  # with a title, enough to tell names from data
BLOCK_BYTES, BLOCK_BYTES_PER_COLUMN = 2**20, 2**11  # a block has many rows, however wide


def read_delimited(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    grid, form = open_grid(file, options, stack)
    source = read_grid(grid, options)
    return replace(source, form=f"{form}, {source.form}")


def open_grid(file: IO[bytes], options: Options, stack: ExitStack) -> tuple[Grid, str]:
    """Return the cells of a file, and its encoding and delimiter in words."""
    text, encoding = stack.enter_context(as_utf8(file, options.encoding))
    head, delimiter = _head(text, options.header or 0), delimiter_of(options)
    start = len("".join(head).encode())
    check_width(1 + max((line.count(mark) for line in head for mark in ",;\t|"), default=0))
    if head and (declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0])):  # Excel's convention
        head[0], delimiter = "\n", delimiter or declared[1]
    delimiter = delimiter or _beside_name(head, options.text) or _find_delimiter(_first_rows(head))
    watchful = options.text is None  # prose has line breaks and commas of its own

    def rest(offset: int, line: int) -> Iterator[Row]:
        return _split(_lines(text, offset), delimiter, line, watchful)

    rows = list(_split(head, delimiter, watchful=watchful))
    grid = Grid(rows, lambda: rest(start, len(head) + 1), delimiter)
    if delimiter != " " and delimiter.isascii() and (end := _tail_start(text, start)):
        middle = partial(_parse_middle, text, start, end, delimiter, len(head) + 1)
        grid = grid._replace(middle=middle, tail=partial(rest, end))
    return grid, f"{encoding}, {DELIMITERS.get(delimiter, repr(delimiter))}-separated"


def delimiter_of(options: Options) -> str | None:
    by_name = {name: mark for mark, name in DELIMITERS.items()} | {"\\t": "\t"}
    return by_name.get(options.delimiter or "", options.delimiter)


def _lines(text: IO[bytes], offset: int) -> Iterator[str]:
    text.seek(offset)
    reader = io.TextIOWrapper(text, "utf-8", newline="")
    try:
        while line := reader.readline():
            yield line
    finally:
        if not text.closed:
            reader.detach()  # or it would close the file


def _head(text: IO[bytes], header_line: int) -> list[str]:
    """Return the first lines, which end outside quotation marks."""
    head: list[str] = []
    size = quotes = 0
    for line in _lines(text, 0):
        head.append(line)
        size, quotes = size + len(line), quotes + line.count('"')
        enough = MIN_HEAD_LINES if size > HEAD_BYTES else HEAD_ROWS
        if len(head) >= enough + header_line and (quotes % 2 == 0 or size > 4 * HEAD_BYTES):
            break
    return head


def _tail_start(text: IO[bytes], start: int) -> int | None:
    """Find where the last lines begin, outside quotation marks, if there is a middle at all."""
    size = text.seek(0, os.SEEK_END)
    if (offset := size - TAIL_BYTES) <= start:
        return None
    text.seek(offset)
    tail = text.read()
    breaks = (match.end() for match in re.finditer(b"\n", tail))
    return offset + next((at for at in breaks if tail.count(b'"', at) % 2 == 0), len(tail))


def _parse_middle(
    text: IO[bytes], start: int, end: int, delimiter: str, line: int, width: int
) -> Iterator[Batch]:
    """Yield batches of text cells. Rows of another width raise ArrowInvalid."""
    import pyarrow as pa
    import pyarrow.compute
    import pyarrow.csv

    names = [str(j) for j in range(width)]
    block_size = max(BLOCK_BYTES, BLOCK_BYTES_PER_COLUMN * width)
    text.seek(start)
    while (left := end - text.tell()) > 0:
        block = text.read(min(block_size, left))
        # A block ends with a line, outside quotation marks.
        quotes = block.count(b'"') if b'"' in block else 0
        ending = [block]
        while text.tell() < end and (quotes % 2 or not ending[-1].endswith(b"\n")):
            ending.append(text.readline())
            quotes += ending[-1].count(b'"')
        block = b"".join(ending)
        if quotes and (quotes % 2 or f'{delimiter} "'.encode() in block):
            raise pa.ArrowInvalid("Arrow reads a stray or padded quotation mark in another way.")
        table = pyarrow.csv.read_csv(
            pa.py_buffer(block),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=len(block) + 1, column_names=names
            ),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.string())
            ),
        )
        columns = [column.combine_chunks() for column in table.columns]
        spans = np.ones(len(table), int)
        if quotes and block.count(b"\n") > len(table):
            spans += sum(np.asarray(pa.compute.count_substring(c, "\n")) for c in columns)
            for row in np.flatnonzero(spans > 1):
                if _holds_rows([column[row].as_py() for column in columns], delimiter):
                    raise pa.ArrowInvalid("Quotation marks may have joined rows.")
        yield Batch(columns, line + np.cumsum(spans) - spans, int(spans.sum()))
        line += int(spans.sum())


def _beside_name(head: list[str], name: str | None) -> str | None:
    """Read the delimiter off a known column name, as the commas and spaces of prose mislead."""
    if name is None:
        return None
    pattern = rf'(?:^|([\t;|,])) ?"?{re.escape(name)}"?(?:([\t;|,])|\s*$)'
    match = next(filter(None, (re.search(pattern, line) for line in head[:MIN_HEAD_LINES])), None)
    return (match[1] or match[2] or ",") if match else None


def _first_rows(head: list[str]) -> list[str]:
    """Return enough lines to tell the delimiter, with a digit for a vector or networkx's dict."""
    bracketed = r""""?\[[-+.\de,\s]+\]"?|(?<= )\{'.*\}(?=\s*$)"""
    return re.sub(bracketed, "0", "".join(head), flags=re.M).splitlines(keepends=True)[:100]


def _find_delimiter(lines: list[str]) -> str:
    """Of the delimiters that split the lines evenly, take that which leaves most numbers whole."""
    digits = Counter[str]()
    for delimiter in DELIMITERS:
        rows: list[list[str]] = []
        with suppress(ValueError):  # a wrong delimiter, or the sample's end, can break a quote
            rows.extend(row.cells for row in _split(lines, delimiter, watchful=False))
        rows = rows[len(rows) // 2 :]  # past any title
        widths = Counter(map(len, rows)).most_common(1)
        if not widths or widths[0][0] < 2 or 2 * widths[0][1] < len(rows):
            continue
        numbers = [cell for row in rows for cell in row[:200] if is_number(cell)]
        only_numbers = len(numbers) == sum(len(row[:200]) for row in rows)
        if delimiter != " " or only_numbers or not (any(digits.values()) if numbers else digits):
            digits[delimiter] = sum(map(len, numbers))
    return max(digits, key=digits.__getitem__, default=",")


def _split(
    lines: Iterable[str], delimiter: str, first: int = 1, watchful: bool = True
) -> Iterator[Row]:
    """Yield the rows that are not blank, without the spaces around their cells."""
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        for line in lines:
            yield line.strip() + "\n" if delimiter == " " else line
        ended = True

    reader, line = csv.reader(watched(), delimiter=delimiter, skipinitialspace=True), first
    try:
        for cells in reader:
            if ended:
                raise ValueError(f"a quotation mark on line {line} is never closed.")
            last = first + reader.line_num - 1
            if watchful and last > line and _holds_rows(cells, delimiter):
                warn(f"Quotation marks join lines {line} to {last} into one row.")
                watchful = False
            cells = list(map(str.strip, cells))
            if any(cells) and cells != ["\x1a"]:  # DOS ended files with that character
                yield Row(line, cells)
            line = last + 1
    except csv.Error as error:
        raise ValueError(f"line {line} is not CSV, or leaves a quote open ({error}).") from None


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    return any("\n" in cell and cell.count(delimiter) >= len(cells) - 1 for cell in cells)
