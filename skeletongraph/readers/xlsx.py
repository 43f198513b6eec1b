"""Excel workbooks, read with openpyxl as rows of text cells."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import IO, Any
from xml.parsers import expat
from zipfile import ZipFile

from .._files import check_size, check_zip, refuse_entities
from .._utils import choose, listing, optional
from ..inputs.spaces.text.numerals import is_number
from .grid import HEAD_ROWS, Grid, read_grid
from .header import Row
from .source import Options, Source, option


def read_xlsx(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    openpyxl = optional("openpyxl", "Reading a workbook")
    with ZipFile(file) as archive:
        check_zip(archive)
        for member in archive.infolist():
            with archive.open(member) as part:
                _check_prolog(part)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            name = options.sheet or _only_table(sheets)
            rows = list(_rows(choose("sheet", name, sheets), options.decimal))
    n_head = HEAD_ROWS + (options.header or 0)
    grid = Grid(head=rows[:n_head], rest=lambda width: iter(rows[n_head:]), delimiter="")
    source = read_grid(grid, options)
    return replace(source, form=f"sheet {name!r}, {source.form}")


def _check_prolog(part: IO[bytes]) -> None:
    """Parse as far as the first element, since entities can be declared only before it."""
    elements = []
    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse_entities
    parser.StartElementHandler = lambda *element: elements.append(element)
    with suppress(expat.ExpatError):  # not every part is XML
        while not elements:
            chunk = part.read(1024)
            if not chunk:
                break
            parser.Parse(chunk)


def _only_table(sheets: dict[str, Any]) -> str:
    """Name the one visible sheet that holds numbers, or the first sheet if none does."""
    found = [
        name
        for name, sheet in sheets.items()
        if sheet.sheet_state == "visible" and _has_numbers(sheet)
    ]
    if len(found) > 1:
        raise ValueError(f"sheets {listing(found)} hold numbers. Choose with {option('sheet')}.")
    candidates = found or list(sheets)
    return candidates[0]


def _has_numbers(sheet: Any) -> bool:
    first_rows = islice(_rows(sheet, None), 100)
    n_with_numbers = sum(any(map(is_number, row.cells)) for row in first_rows)
    return n_with_numbers > 1


def _rows(sheet: Any, decimal: str | None) -> Iterator[Row]:
    def text(value: Any) -> str:
        if isinstance(value, float) and value.is_integer():  # Excel stores a long id as 1.23E+18
            return str(int(Decimal(repr(value))))
        if isinstance(value, float):
            return repr(value).replace(".", decimal or ".")
        if isinstance(value, datetime):
            return value.isoformat(" ").removesuffix(" 00:00:00")
        return "" if value is None else str(value).replace("\0", "").strip()

    sheet.reset_dimensions()  # some programs declare a range that is too small
    width = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = list(map(text, values))
        if any(cells):
            width = max(width, len(cells))
            check_size(8 * width * line)  # as numbers
            yield Row(line, cells + [""] * (width - len(cells)))
