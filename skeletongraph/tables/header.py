"""Where a table begins: past any title, with or without a row of names."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._utils import Array
from .numbers import is_missing, is_number, is_word, mostly_numbers, parse
from .source import option

MAX_JUDGED = 500  # columns; the first ones show where the table begins
YEAR = re.compile(r"(1[89]|20)\d\d")
_SYMBOL = (
    r"(?:[kMGcdmnpuµμ]?(?:m|g|s|[lL]|V|A|W|J|N|Pa|Hz|M|mol|bar|Wh|cal|U)|°[CF]?|deg ?C?|K|%|ppm|ppb"
    r"|h|hr|min|sec|d|days?|y|yrs?|years?|in|ft|lbs?|oz|mph|rpm|bpm|mmHg|dB|px|USD|EUR|[$€£]|count)"
    r"(?:\^?-?[123]|[²³])?"
)
UNIT = re.compile(rf"[(\[].*[)\]]|(?:1/)?{_SYMBOL}(?:[/·* ]{_SYMBOL})*")


class Row(NamedTuple):
    line: int
    cells: list[str]


def find_header(rows: list[Row], header: int | bool | None) -> tuple[Row | None, int]:
    """Return the row of names if there is one, and the position of the first row of data."""
    width = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
    padded = [row.cells + [""] * (width - len(row.cells)) for row in rows]
    if header is False:
        return None, 0
    if header is None:
        at, start = _guess(rows, padded, width)
    else:
        at = next((i for i, row in enumerate(rows) if header is True or row.line == header), None)
        if at is None:
            raise ValueError(f"line {header} is blank or past the end, so it is not the header.")
        start = at + 1
    if at is None:
        return None, start
    names = list(rows[at].cells)
    if names[0] == "#" and len(names) > width:  # NumPy writes its header as a comment
        del names[0]
    elif names[0].startswith("# "):
        names[0] = names[0][2:]
    # R writes no name above its row names.
    if len(names) == width - 1 and all(cells[width - 1] for cells in padded[start:]):
        names.insert(0, "")
    if start < len(rows) and _are_units(rows[start], padded[start + 1 :]):
        start += 1
    return Row(rows[at].line, names), start


def _are_units(row: Row, body: list[list[str]]) -> bool:
    """Tell whether a row has only units, or nothing, above columns of numbers."""
    cells = row.cells[: min(len(body[0]), MAX_JUDGED)] if body else []
    above = [cell for j, cell in enumerate(cells) if mostly_numbers([c[j] for c in body[:20]])]
    words = [cell for cell in above if not is_missing(cell)]
    return bool(words) and all(UNIT.fullmatch(cell) and is_word(cell) for cell in words)


def _guess(rows: list[Row], padded: list[list[str]], width: int) -> tuple[int | None, int]:
    padded = [cells[:MAX_JUDGED] for cells in padded]
    width = min(width, MAX_JUDGED)
    body = padded[len(padded) // 4 + (len(padded) > 1) :]
    numeric = [j for j in range(width) if mostly_numbers([cells[j] for cells in body])]
    if not numeric:
        return _above_text(padded, width)
    used = sum(any(cells[j] for cells in body) for j in range(width))
    numbers = [sum(is_number(cells[j]) for j in numeric) for cells in padded]
    numbers = [0 if c[0].startswith("# ") else n for c, n in zip(padded, numbers, strict=True)]
    words = [sum(is_word(cells[j]) for j in numeric) for cells in padded]
    # Titles are narrow. An index has no name, so a blank first cell counts as filled.
    filled = [1 + sum(map(bool, cells[1:])) for cells in padded]
    # The first row that is plainly data. What lies above it is a title, names or faulty data.
    first = next((i for i, count in enumerate(numbers) if 2 * count > len(numeric)), 0)
    named = [i for i in range(first) if words[i] and not numbers[i] and 2 * filled[i] > used]
    if named:
        if len(named) > 1 and _are_units(rows[named[-1]], padded[named[-1] + 1 :]):
            named = named[:-1] if filled[named[-2]] >= filled[named[-1]] else named
        *earlier, last = named
        if earlier and filled[earlier[-1]] >= filled[last] and used > 1:
            _check_apart(rows[earlier[-1]], *rows[last : last + 2])
        return last, last + 1
    start = next(i for i in range(first + 1) if i == first or numbers[i] or 2 * filled[i] > used)
    under_one_name = start and width == 2 and len(rows[start - 1].cells) == 1
    if under_one_name and all(is_number(",".join(row.cells)) for row in rows[start:]):
        raise ValueError(
            f"line {rows[start].line} could hold two numbers, or one with a decimal comma. "
            f"Set {option('delimiter')} to 'semicolon' for one, or name both columns for two."
        )
    verdict = None if words[start] else _are_names(padded[start:], numeric)
    if verdict is None:
        raise ValueError(
            f"line {rows[start].line} could be column names or data. Pass --header "
            f"{rows[start].line} or --no-header (header={rows[start].line} or False in Python)."
        )
    return (start, start + 1) if verdict else (None, start)


def _above_text(rows: list[list[str]], width: int) -> tuple[int | None, int]:
    """In a table without numbers, pass any narrow title. Names do not recur in their columns."""
    if width <= 2:  # an edge list or a corpus
        return 0, 1
    at = next((i for i, cells in enumerate(rows) if 2 * sum(map(bool, cells)) > width), 0)
    recurring = sum(any(cells[j] == rows[at][j] for cells in rows[at + 1 :]) for j in range(width))
    return (None, at) if 2 * recurring > width else (at, at + 1)


def _check_apart(above: Row, names: Row, below: Row) -> None:
    """A wide title is told from the names only by a gap, or by being a comment."""
    if names.line - above.line <= below.line - names.line and not above.cells[0].startswith("#"):
        raise ValueError(
            f"lines {above.line} and {names.line} could both be the column names. "
            f"Give the right line with {option('header')}. Below it, lines of units or remarks "
            f"go with {option('drop_incomplete')}."
        )


def _are_names(rows: list[list[str]], numeric: list[int]) -> bool | None:
    """Judge a first row of numbers, such as pandas' 0, 1, 2 or wavelengths. None means unsure."""
    first, *body = rows
    unnamed_index = not first[0] and all(cells[0] for cells in body)
    numeric = [j for j in numeric if j or not unnamed_index][:100]
    names = [first[j] for j in numeric]
    if unnamed_index and body and not names:
        return True  # the index is the only column of numbers
    if not body or not names or not all(map(is_number, names)):
        return False
    text = [cells[j] for cells in rows for j in numeric]
    table = np.fmin(*(parse(text, mark) for mark in ".,")).reshape(len(rows), -1)
    values, data, long = table[0], table[1:][np.isfinite(table[1:]).all(axis=1)], len(body) >= 10
    alone_whole = all(map(str.isdigit, names)) and 10 * (data % 1 == 0).sum() < data.size
    if names == [str(j) for j in range(len(names))]:
        if unnamed_index or len(names) + alone_whole >= 3:
            return True
        return None if alone_whole or long else False
    if unnamed_index:
        return None
    if len(names) < 2 or not len(data) or not np.ptp(values):
        return False
    reach = 3 * np.ptp(data, axis=0) if long else 100 * np.abs(data).max()
    far = (np.abs(values - np.median(data, axis=0)) > reach).mean() > 0.5
    years = all(YEAR.fullmatch(name) for name in names) and _is_sorted(values)
    if years and len(names) >= 3 and any(map(is_word, first)) and not _is_sorted(data).all():
        return True  # as in "Country, 2011, 2012, 2013"
    alone_sorted = _is_sorted(values) and _is_sorted(data).mean() < 0.5 and len(names) >= 6
    whole_sorted = alone_whole and _is_sorted(values) and long
    return None if far or years or alone_sorted or whole_sorted else False


def _is_sorted(rows: Array) -> Array:
    return np.abs(np.sign(np.diff(rows)).sum(axis=-1)) == rows.shape[-1] - 1
