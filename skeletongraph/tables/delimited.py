"""CSV and its relatives: from bytes to rows of cells."""

import codecs
import csv
import gzip
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import IO

from .._utils import warn
from ..io.files import MAX_UNPACKED_BYTES, check_size
from .grid import read_grid
from .header import Row
from .numbers import is_number
from .source import Options, Source, option

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
MARKS = {  # the longer ones first, since they begin like the shorter
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_delimited(file: IO[bytes], options: Options) -> Source:
    raw = _unpack(file)
    encoding = _find_encoding(raw, options.encoding)
    lines = io.TextIOWrapper(io.BytesIO(raw), encoding, newline="")
    head, delimiter = list(islice(lines, 100)), options.delimiter
    if head and (declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0])):  # Excel's convention
        head[0], delimiter = "\n", delimiter or declared[1]
    delimiter = delimiter or _find_delimiter(head)
    source = read_grid(_split(chain(head, lines), delimiter, watchful=True), options, delimiter)
    kind = DELIMITERS.get(delimiter, repr(delimiter))
    return replace(source, form=f"{encoding.removesuffix('-sig')}, {kind}-separated, {source.form}")


def _unpack(file: IO[bytes]) -> bytes:
    packed, size = file.read(2) == b"\x1f\x8b", file.seek(0, os.SEEK_END)
    check_size(size)
    file.seek(0)
    if not packed:
        return file.read()
    with gzip.open(file) as content:
        if size * 1032 > MAX_UNPACKED_BYTES:  # the most that deflate can shrink anything
            # Seeking unpacks, but keeps nothing in memory.
            check_size(content.seek(MAX_UNPACKED_BYTES + 1), MAX_UNPACKED_BYTES)
            content.seek(0)
        return content.read()


def _find_encoding(raw: bytes, given: str | None) -> str:
    encoding = next((name for mark, name in MARKS.items() if raw.startswith(mark)), given)
    start = raw[:200]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        # Several accented letters in a row are another alphabet in another code page.
        foreign = re.search(rb"[\x80-\xff]{3}|[\x00\x81\x8d\x8f\x90\x9d]", raw)
        if encoding or foreign:
            raise ValueError(
                f"line {line} is not {encoding or 'UTF-8'} text. If the file is a table, name its "
                f"encoding, such as cp1251 or shift_jis, with {option('encoding')}."
            ) from None
        sample = raw[max(error.start - 10, 0) : error.end + 10].decode("cp1252")
        warn(
            f"Line {line} is not UTF-8, so the file was read as Windows-1252, which gives "
            f"{sample!r}. If that looks wrong, use {option('encoding')}."
        )
        return "cp1252"
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"line {line} holds a zero byte, so this is not a table of text.")
    return encoding or "utf-8"


def _find_delimiter(lines: list[str]) -> str:
    """Of the delimiters that split the lines evenly, take that which leaves most numbers whole."""
    digits = Counter[str]()
    for delimiter in DELIMITERS:
        rows: list[list[str]] = []
        with suppress(ValueError):  # a wrong delimiter, or the sample's end, can break a quote
            rows.extend(row.cells for row in _split(lines, delimiter))
        rows = rows[len(rows) // 2 :]  # past any title
        widths = Counter(map(len, rows)).most_common(1)
        if not widths or widths[0][0] < 2 or 2 * widths[0][1] < len(rows):
            continue
        numbers = [cell for row in rows for cell in row[:200] if is_number(cell)]
        only_numbers = len(numbers) == sum(len(row[:200]) for row in rows)
        if delimiter != " " or only_numbers or (numbers and not any(digits.values())):
            digits[delimiter] = sum(map(len, numbers))
    return max(digits, key=digits.__getitem__, default=",")


def _split(lines: Iterable[str], delimiter: str, watchful: bool = False) -> Iterator[Row]:
    """Yield the rows that are not blank, without the spaces around their cells."""
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        for line in lines:
            yield line.strip() + "\n" if delimiter == " " else line
        ended = True

    reader, line = csv.reader(watched(), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if ended:
                raise ValueError(f"a quotation mark on line {line} is never closed.")
            if watchful and reader.line_num > line and _holds_rows(cells, delimiter):
                warn(f"Quotation marks join lines {line} to {reader.line_num} into one row.")
                watchful = False
            cells = list(map(str.strip, cells))
            if any(cells) and cells != ["\x1a"]:  # DOS ended files with that character
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line} is not CSV, or leaves a quote open ({error}).") from None


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    return any("\n" in cell and cell.count(delimiter) >= len(cells) - 1 for cell in cells)
