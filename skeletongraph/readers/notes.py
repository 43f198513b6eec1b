"""Rows of a typed-up table that are no data: comments, footnotes and totals."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._utils import Array, listing, plural, warn
from ..inputs.spaces.text.numerals import is_number
from .header import Row
from .source import Source, option

TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|summe|gesamt\w*|mean|average)( ?\(.*\))?:?")
AFTER_TOTAL = re.compile(r"(?i)(sd|se|sem|std|stdev|median|min|max|count|n):?")
MARKED_NOTE = re.compile(r"^\w+: |^\*")
SENTENCE = re.compile(r"\w: |^[*#]|\w+ \w+ \w+ \w")
MAX_TOTALS = 8  # rows at the foot of a table
MIN_SUMMED = 5  # rows; fewer can add up by chance
MEAN_ROUNDING = 0.015  # of a column's range, as for ratings from 1 to 5 with one decimal


def is_comment(row: Any, width: int) -> bool:
    return isinstance(row, Row) and width > len(row.cells) == 1 and row.cells[0].startswith("#")


def without_footnotes(rows: Iterable[Any], width: int, is_corpus: bool) -> Iterator[Any]:
    """Leave out last rows that hold one text: with no other cell, or a sentence among blanks."""
    held: list[Row] = []  # these are notes, unless more data follow
    note = SENTENCE if width > 2 else MARKED_NOTE  # in two columns, one blank is little evidence
    for row in rows:
        texts = list(filter(None, row.cells)) if isinstance(row, Row) else []
        is_alone = width > len(texts) == 1 and not is_number(texts[0])
        if is_alone and (len(row.cells) == 1 or (not is_corpus and note.search(texts[0]))):
            held.append(row)
            continue
        yield from held
        held.clear()
        yield row
    _report([row.line for row in held], ["".join(row.cells) for row in held], "note")


def without_totals(source: Source, table: Any) -> Source:
    """Leave out totals at the head or the foot. `table` has the text of the source's columns.

    A name such as "Total" is not enough. No row of data may have it, and the row must also lack
    numbers, or hold about the sums or means of the others.
    """
    lines = np.asarray(source.lines)
    n_rows = len(lines)
    foot = range(max(n_rows - MAX_TOTALS, 1), n_rows)
    cells = {
        i: [cell.strip() for cell in table.slice(i, 1).to_pylist()[0].values()] for i in (0, *foot)
    }
    names = {i: next(filter(None, each), "") for i, each in cells.items()}

    n_indexes = sum(name in source.reasons for name in source.numeric[:1])
    measured = source.matrix[:, n_indexes:]

    at_both_ends = n_rows > 2 and cells[0] == cells[n_rows - 1]

    def is_total(i: int, others: slice) -> bool:
        if not TOTAL.fullmatch(names[i]) or others.start >= others.stop:
            return False
        column = source.names[cells[i].index(names[i])]
        is_unique = (source.original(column) == names[i]).sum() == 1 + at_both_ends
        has_gaps = np.isnan(measured[i]).any() if measured.size else not all(cells[i])
        has_gaps = has_gaps or column in source.numeric
        return is_unique and (has_gaps or _sums_up(measured[i], measured[others]))

    stop = n_rows
    data = slice(at_both_ends, min((i for i in foot if TOTAL.fullmatch(names[i])), default=n_rows))
    for i in reversed(foot):
        is_note = stop == i + 1 < n_rows and names[i] == "".join(cells[i])  # right above a total
        if (is_note and SENTENCE.search(names[i])) or is_total(i, data):
            stop = i
        elif not TOTAL.fullmatch(names[i]) and not AFTER_TOTAL.fullmatch(names[i]):
            break
    start = int(is_total(0, slice(1, stop)))
    left_out = [*range(start), *range(stop, n_rows)]
    _report(lines[left_out].tolist(), [names[i] for i in left_out], "total")
    kept = slice(start, stop)
    _warn_of_unnamed_sum(source.matrix[kept], lines[kept])

    def originals(wanted: list[str]) -> dict[str, Any]:
        return {name: column[kept] for name, column in source.originals(wanted).items()}

    return replace(source, matrix=source.matrix[kept], originals=originals, lines=lines[kept])


def _sums_up(values: Array, others: Array) -> bool:
    """Tell whether a value is its column's sum, or most are its mean or beyond all its rows."""
    known = np.ma.masked_invalid(others)
    mean = known.mean(axis=0)
    is_mean = (abs(values - mean) <= MEAN_ROUNDING * known.ptp(axis=0)) | (values == mean.round())
    is_sum = np.isclose(values, known.sum(axis=0), 0.01)
    is_beyond = values > 2 * known.max(axis=0)
    n_fitting = (is_mean | is_sum | is_beyond).filled(False).sum()
    return bool(np.any(is_sum & is_beyond) or 2 * n_fitting > len(values))


def _warn_of_unnamed_sum(matrix: Array, lines: Array) -> None:
    judged = np.nan_to_num(matrix[:, :MAX_TOTALS], posinf=0, neginf=0)
    for row, others in ((0, judged[1:]), (-1, judged[:-1])) if len(lines) > MIN_SUMMED else ():
        total = others.sum(axis=0)
        is_sum = np.isclose(judged[row], total, 1e-4, 0) & (np.abs(total) > np.ptp(others, axis=0))
        if 2 * is_sum.sum() > len(total):
            warn(f"Line {lines[row]} is the sum of the other rows. Delete it, unless it is data.")


def _report(lines: list[int], texts: list[str], kind: str) -> None:
    if lines:
        warn(
            f"Left out {plural(len(lines), kind)}, from line {lines[0]}: "
            f"{listing([text[:40] for text in texts], 3)}. For data, pass {option('keep_notes')}."
        )
