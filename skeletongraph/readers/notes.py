"""Rows of a typed-up table that are no data: comments, footnotes and totals."""

import re
from collections.abc import Iterable, Iterator

from .._utils import warn
from ..inputs.spaces.text.numerals import is_number
from .header import Row

TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|summe|gesamt\w*|mean|average)( ?\(.*\))?:?")
AFTER_TOTAL = re.compile(r"(?i)(sd|se|sem|std|stdev|median|min|max|count|n):?")
SENTENCE = re.compile(r"\w: |^[*#]|\w+ \w+ \w+ \w")


def is_comment(row: Row, width: int) -> bool:
    return width > 1 and len(row.cells) == 1 and row.cells[0].startswith("#")


def without_leading_total(rows: list[Row]) -> list[Row]:
    """Leave out a first row called "Total", unless others are called so too."""
    totals = [row for row in rows[:-3] if TOTAL.fullmatch(_first_text(row))]
    if not rows or totals != [rows[0]]:
        return rows
    warn(f"Left out line {rows[0].line}, a total above the table.")
    return rows[1:]


def without_notes(rows: Iterable[Row], width: int) -> Iterator[Row]:
    """Leave out comment lines, and footnotes and totals below the last row of data."""
    held: list[Row] = []  # these are notes, unless more data follow
    totals_are_rows = False
    for row in rows:
        if is_comment(row, width):
            continue
        text = _first_text(row)
        is_total = bool(TOTAL.fullmatch(text))
        if held and AFTER_TOTAL.fullmatch(text):
            is_total = True
        if (is_total and not totals_are_rows) or _is_footnote(row, text, width):
            held.append(row)
            continue
        if held:
            totals_are_rows = True  # they stand among the data, so "mean" is just a row's name
            yield from held
            held.clear()
        yield row
    for row in held:
        text = _first_text(row)[:40]
        warn(f"Left out line {row.line}, a note or total below the table: {text!r}.")


def _is_footnote(row: Row, text: str, width: int) -> bool:
    """Tell whether `text` is alone in a row: with no other cell, or as a sentence among blanks."""
    n_filled = len(row.cells) - row.cells.count("")
    if width <= 1 or n_filled != 1 or is_number(text):
        return False
    return len(row.cells) == 1 or bool(SENTENCE.search(text))


def _first_text(row: Row) -> str:
    """Return the first cell that is not empty."""
    return next(filter(None, row.cells))
