"""CSV and its relatives. We read the head and the tail, and Arrow the rows between."""

import csv
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import IO

from .._encoding import as_utf8
from .._utils import warn
from ..inputs.spaces.text.numerals import is_number
from .cells import Cells, holds_rows, of_text
from .grid import HEAD_ROWS, Grid, read_grid
from .header import Row
from .source import Options, Source, check_width
from .vectors import VECTOR

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
# The sizes that the two ends of a file may take, beyond their least number of lines.
HEAD_BYTES = 2**18
TAIL_BYTES = 2**13
MIN_HEAD_LINES = 12  # with a title, enough to tell names from data
SAMPLE_LINES = 100  # by which the delimiter is judged
SAMPLE_CELLS = 200  # of each of those lines
MAX_CELL = 2**24  # characters; the csv module stops at a vector of some 6,000 numbers
ESCAPED_QUOTES = re.compile(r'\\"([^"]*)\\"')  # a pair, as R writes them between spaces
DOS_END = "\x1a"  # DOS ended files with this character


def read_delimited(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    grid, form = open_grid(file, options, stack)
    source = read_grid(grid, options)
    return replace(source, form=f"{form}, {source.form}")


def open_grid(file: IO[bytes], options: Options, stack: ExitStack) -> tuple[Grid, str]:
    """Return the cells of a file, and its encoding and delimiter in words."""
    text, encoding = as_utf8(file, options.encoding)
    old_limit = csv.field_size_limit(MAX_CELL)
    stack.callback(csv.field_size_limit, old_limit)
    head = _head(text, options.header or 0)
    head_end = text.tell()
    most_marks = max((line.count(mark) for line in head for mark in ",;\t|"), default=0)
    check_width(most_marks + 1)

    delimiter = delimiter_of(options)
    if head and (declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0])):  # Excel's convention
        head[0] = "\n"  # a blank line, so that the others keep their numbers
        delimiter = delimiter or declared[1]
    if not delimiter:
        delimiter = _beside_name(head, options.text) or _find_delimiter(head)
    warn_of_joins = options.text is None  # prose has line breaks and commas of its own

    def rest(width: int | None) -> Iterator[Row | Cells]:
        text.seek(head_end)
        line = len(head) + 1
        if width and delimiter != " " and delimiter.isascii():
            middle = _up_to_tail(text)
            if cells := middle and of_text(middle, delimiter, width, line):
                yield cells
                line += middle.count(b"\n")
            text.seek(head_end + len(middle) if cells else head_end)
        yield from _split(map(bytes.decode, text), delimiter, line, warn_of_joins)

    grid = Grid(list(_split(head, delimiter, warn_of_joins=warn_of_joins)), rest, delimiter)
    delimiter_name = DELIMITERS.get(delimiter, repr(delimiter))
    return grid, f"{encoding}, {delimiter_name}-separated"


def delimiter_of(options: Options) -> str | None:
    """Return the character that the user means, who may have given its name."""
    by_name = {name: mark for mark, name in DELIMITERS.items()}
    by_name["\\t"] = "\t"
    return by_name.get(options.delimiter or "", options.delimiter)


def _head(text: IO[bytes], header_line: int) -> list[str]:
    """Return the first lines, which end outside quotation marks."""
    head: list[str] = []
    size = 0
    n_quotes = 0
    for line in map(bytes.decode, text):
        head.append(line)
        size += len(line)
        n_quotes += line.count('"')
        enough = MIN_HEAD_LINES if size > HEAD_BYTES else HEAD_ROWS
        may_end = n_quotes % 2 == 0 or size > 4 * HEAD_BYTES  # a quote may never be closed
        if len(head) >= enough + header_line and may_end:
            break
    return head


def _up_to_tail(text: IO[bytes]) -> bytes:
    """Read on, but for the last lines, which may be notes. Stop outside quotation marks."""
    start = text.tell()
    end = text.seek(max(text.seek(0, os.SEEK_END) - TAIL_BYTES, start))
    tail = text.read()
    breaks = (found.end() for found in re.finditer(b"\n", tail))
    cut = next((at for at in breaks if tail.count(b'"', at) % 2 == 0), None)
    text.seek(start)
    return b"" if end == start or cut is None else text.read(end + cut - start)


def _beside_name(head: list[str], name: str | None) -> str | None:
    """Read the delimiter off a known column name, as the commas and spaces of prose mislead."""
    if name is None:
        return None
    pattern = rf'(?:^|(?P<before>[\t;|,])) ?"?{re.escape(name)}"?(?:(?P<after>[\t;|,])|\s*$)'
    for line in head[:MIN_HEAD_LINES]:
        if match := re.search(pattern, line):
            return match["before"] or match["after"] or ","
    return None


def _first_rows(head: list[str]) -> list[str]:
    """Return enough lines to tell the delimiter, with a digit for a vector or networkx's dict."""
    bracketed = rf""""?(?:{VECTOR.pattern})"?|(?<= )\{{'.*\}}(?=\s*$)"""
    text = re.sub(bracketed, "0", "".join(head), flags=re.MULTILINE)
    return text.splitlines(keepends=True)[:SAMPLE_LINES]


def _find_delimiter(head: list[str]) -> str:
    """Of the delimiters that split the lines evenly, take that which leaves most numbers whole."""
    lines = _first_rows(head)
    scores: dict[str, int] = {}  # how many characters are in numbers
    for delimiter in DELIMITERS:
        rows = []
        with suppress(ValueError):  # a wrong delimiter, or the sample's end, can break a quote
            for row in _split(lines, delimiter, warn_of_joins=False):
                rows.append(row.cells)
        rows = rows[len(rows) // 2 :]  # past any title
        if not _are_even(rows):
            continue
        cells = [cell for row in rows for cell in row[:SAMPLE_CELLS]]
        numbers = [cell for cell in cells if is_number(cell)]
        if delimiter == " " and len(numbers) < len(cells):
            # Text has spaces of its own. So the space, which is tried last, gives way to any
            # other delimiter, unless it alone finds numbers.
            alone_finds_numbers = bool(numbers) and not any(scores.values())
            if scores and not alone_finds_numbers:
                continue
        scores[delimiter] = sum(map(len, numbers))
    if scores:
        return max(scores, key=lambda delimiter: scores[delimiter])
    # There is one column, which commas would split if it holds vectors without quotation marks.
    return "\t" if any(map(VECTOR.match, head)) else ","


def _are_even(rows: list[list[str]]) -> bool:
    """Tell whether at least half of the rows have the same number of cells, and more than one."""
    if not rows:
        return False
    width, n_rows = Counter(map(len, rows)).most_common(1)[0]
    return width > 1 and 2 * n_rows >= len(rows)


def _split(
    lines: Iterable[str], delimiter: str, first_line: int = 1, warn_of_joins: bool = True
) -> Iterator[Row]:
    """Yield the rows that are not blank, without the spaces around their cells."""
    ran_out = False

    def feed() -> Iterator[str]:
        nonlocal ran_out
        for line in lines:
            if delimiter == " ":
                line = ESCAPED_QUOTES.sub(r'""\1""', line.strip()) + "\n"
            yield line
        ran_out = True

    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if ran_out:  # only inside a quote does the reader look past the last line
                raise ValueError(f"a quotation mark on line {line} is never closed.")
            last_line = first_line + reader.line_num - 1
            if warn_of_joins and last_line > line and holds_rows(cells, delimiter, len(cells)):
                warn(f"Quotation marks join lines {line} to {last_line} into one row.")
                warn_of_joins = False
            cells = list(map(str.strip, cells))
            if any(cells) and cells != [DOS_END]:
                yield Row(line, cells)
            line = last_line + 1
    except csv.Error as error:
        raise ValueError(f"line {line} is not CSV, or leaves a quote open ({error}).") from None
