"""Rows of a typed-up table that are no data: comments, footnotes and totals."""

import re
from collections.abc import Iterable, Iterator

from .._utils import warn
from .header import Row
from .numbers import is_number

TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|summe|gesamt\w*|mean|average)( ?\(.*\))?:?")
AFTER_TOTAL = re.compile(r"(?i)(sd|se|sem|std|stdev|median|min|max|count|n):?")
SENTENCE = re.compile(r"\w: |^[*#]|\w+ \w+ \w+ \w")


def is_comment(row: Row, width: int) -> bool:
    return len(row.cells) == 1 < width and row.cells[0].startswith("#")


def without_leading_total(rows: list[Row]) -> list[Row]:
    """Leave out a first row called "Total", unless others are called so too."""
    totals = [row for row in rows[:-3] if TOTAL.fullmatch(next(filter(None, row.cells)))]
    if totals != rows[:1] or not rows:
        return rows
    warn(f"Left out line {rows[0].line}, a total above the table.")
    return rows[1:]


def without_notes(rows: Iterable[Row], width: int) -> Iterator[Row]:
    """Leave out comment lines, and footnotes and totals below the last row of data."""
    held: list[Row] = []
    totals_are_rows = False
    for row in rows:
        first, alone = next(filter(None, row.cells)), len(row.cells) == 1 < width
        if is_comment(row, width):
            continue
        padded = width > 1 and row.cells.count("") == len(row.cells) - 1 and SENTENCE.search(first)
        total = TOTAL.fullmatch(first) or (held and AFTER_TOTAL.fullmatch(first))
        if (total and not totals_are_rows) or ((alone or padded) and not is_number(first)):
            held.append(row)
            continue
        if held:
            totals_are_rows = True  # they stand among the data, so "mean" is just a row's name
            yield from held
            held.clear()
        yield row
    for row in held:
        text = next(filter(None, row.cells))[:40]
        warn(f"Left out line {row.line}, a note or total below the table: {text!r}.")
