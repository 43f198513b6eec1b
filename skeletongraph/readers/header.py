"""Where a table begins: past any title, with or without a row of names."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._utils import Array, warn
from ..inputs.spaces.text.identifiers import ID_WORDS, LABEL_NAMES
from ..inputs.spaces.text.numerals import is_number, parse
from .numbers import is_word, mostly_numbers
from .source import option
from .subheader import Body, is_qualtrics_ids, with_options
from .vectors import VECTOR

MAX_JUDGED = 500  # columns; the first ones show where the table begins
MAX_HEADER_LINES = 3  # as Qualtrics writes
MAX_TITLE_LINES = 10  # above a header of several lines
YEAR = re.compile(r"(1[89]|20)\d\d")


class Row(NamedTuple):
    line: int
    cells: list[str]


class _Tally(NamedTuple):
    """What one row holds."""

    numbers: int  # in the columns of numbers
    words: int  # in the same columns
    filled: int  # cells, in all columns
    is_wide: bool  # it fills over half of the columns in use, whereas titles are narrow


def find_header(
    rows: list[Row], header: int | bool | None, is_one_line: bool
) -> tuple[Row | None, int]:
    """Return the row of names if there is one, and the position of the first row of data."""
    if header is False:
        return None, 0
    widths = Counter(len(row.cells) for row in reversed(rows))  # a tie goes to the later rows
    width, _ = widths.most_common(1)[0]
    padded = [row.cells + [""] * (width - len(row.cells)) for row in rows]
    # The first quarter of the rows may be titles and names, so the rest judge the columns.
    n_top = min(max(len(rows) // 4 + 1, MAX_HEADER_LINES), len(rows) - 1)
    judged = min(width, MAX_JUDGED)
    if header is None:
        body = Body([cells[:judged] for cells in padded[n_top:]])
        names_at = _start_of_long_header(rows, padded, body)
        if names_at is None:
            names_at, data_at = _guess(rows, padded, width, body)
    else:
        names_at = position_of_header(rows, header)
        if names_at is None:
            raise ValueError(f"line {header} is blank or past the end, so it is not the header.")
    if names_at is None:
        return None, data_at

    data_at = names_at + 1
    names = list(rows[names_at].cells)
    if names[0] == "#" and len(names) > width:  # NumPy writes its header as a comment
        del names[0]
    elif not _counts_things(names[0], [cells[:2] for cells in padded[data_at:]]):
        names[0] = names[0].removeprefix("# ")
    below = [cells[:judged] for cells in padded[data_at:]]
    if not is_one_line:
        names, n_further = _read_further_lines(names, rows[data_at:], below)
        data_at += n_further
    # R writes no name above its row names.
    if len(names) == width - 1 and all(cells[width - 1] for cells in padded[data_at:]):
        names.insert(0, "")
    return Row(rows[names_at].line, names), data_at


def _counts_things(name: str, rows: list[list[str]]) -> bool:
    """Tell "# of rooms" or "# rooms" from the mark that NumPy puts before its names."""
    if name.startswith("# of "):
        return True
    if name[2:].lower() in LABEL_NAMES | ID_WORDS:
        return False
    is_phrase = name.count(" ") > 1
    return all(row[0].isdigit() and (is_phrase or not row[-1].isdigit()) for row in rows)


def position_of_header(rows: list[Row], header: int | bool) -> int | None:
    """Find the row on the line that the user gave. True stands for the first row."""
    for position, row in enumerate(rows):
        if header is True or row.line == header:
            return position
    return None


def _start_of_long_header(rows: list[Row], padded: list[list[str]], body: Body) -> int | None:
    """Find the first line of a header of several lines. A title names too few of the columns."""
    for i in range(min(len(rows) - 2, MAX_TITLE_LINES)):
        names, second, third = padded[i : i + 3]
        if is_qualtrics_ids(third):
            return i
        if body.holds(names) or _are_apart(*rows[i : i + 3]):
            continue
        n_names = sum(map(bool, names))
        shares_the_naming = not second[0] and n_names > 1 and body.are_all_named(names, second)
        if (shares_the_naming or body.are_all_named(names)) and body.is_header(names, second):
            return i
    return None


def _read_further_lines(
    names: list[str], rows: list[Row], padded: list[list[str]]
) -> tuple[list[str], int]:
    """Return the full names, and how many of the rows below them belong to the header."""
    n_candidates = min(MAX_HEADER_LINES - 1, len(rows) - 1)
    if n_candidates < 1:
        return names, 0
    body = Body(padded[n_candidates:])
    upper = names + [""] * (len(padded[0]) - len(names))
    if is_qualtrics_ids(padded[1]):
        return names, 2
    n_further = 0
    while n_further < n_candidates and body.is_header(upper, padded[n_further]):
        n_further += 1
    if n_further and not body.are_units(padded[0]):
        names = with_options(upper, rows[0].cells)

    first = padded[n_further]
    if not body.holds(first) and len(body.strangers(first)) >= 2 and not any(map(is_number, first)):
        warn(
            f"Line {rows[n_further].line} is unlike the rows below it, but was read as data. If it "
            f"holds names, give it with {option('header')}."
        )
    return names, n_further


def _guess(
    rows: list[Row], padded: list[list[str]], width: int, body: Body
) -> tuple[int | None, int]:
    """Return the positions of the row of names, if there is one, and of the first row of data."""
    padded = [cells[:MAX_JUDGED] for cells in padded]
    width = min(width, MAX_JUDGED)
    later = padded[len(padded) // 4 + 1 :] if len(padded) > 1 else padded
    numeric = [j for j in range(width) if mostly_numbers([cells[j] for cells in later])]
    if not numeric:
        return _above_text(padded, width)
    n_used = sum(any(cells[j] for cells in later) for j in range(width))

    # The first row that is plainly data. What lies above it is a title, names or faulty data.
    n_numbers = (_tally(cells, numeric, n_used).numbers for cells in padded)
    first_data = next((i for i, count in enumerate(n_numbers) if 2 * count > len(numeric)), 0)
    tallies = [_tally(cells, numeric, n_used) for cells in padded[: first_data + 1]]
    above = tallies[:first_data]
    worded = [
        i for i, tally in enumerate(above) if tally.is_wide and tally.words and not tally.numbers
    ]
    if worded:
        names_at = _choose_names(rows, body, tallies, worded, n_used)
        return names_at, names_at + 1

    start = next((i for i, tally in enumerate(above) if tally.numbers or tally.is_wide), first_data)
    under_one_name = start > 0 and width == 2 and len(rows[start - 1].cells) == 1
    if under_one_name and all(is_number(",".join(row.cells)) for row in rows[start:]):
        raise ValueError(
            f"line {rows[start].line} could hold two numbers, or one with a decimal comma. "
            f"Set {option('delimiter')} to 'semicolon' for one, or name both columns for two."
        )
    are_names = None if tallies[start].words else _are_names(padded[start:], numeric)
    if are_names is None:
        raise ValueError(
            f"line {rows[start].line} could be column names or data. Pass --header "
            f"{rows[start].line} or --no-header (header={rows[start].line} or False in Python)."
        )
    if are_names:
        return start, start + 1
    return None, start


def _tally(cells: list[str], numeric: list[int], n_used: int) -> _Tally:
    is_comment = cells[0].startswith("# ")
    # An index has no name, so a blank first cell counts as filled.
    filled = 1 + sum(map(bool, cells[1:]))
    return _Tally(
        numbers=0 if is_comment else sum(is_number(cells[j]) for j in numeric),
        words=sum(is_word(cells[j]) for j in numeric),
        filled=filled,
        is_wide=2 * filled > n_used,
    )


def _choose_names(
    rows: list[Row], body: Body, tallies: list[_Tally], worded: list[int], n_used: int
) -> int:
    """Of the rows of words above the data, take the last that is neither units nor answers."""

    def last_has_rival(candidates: list[int]) -> bool:
        if len(candidates) < 2:
            return False
        return tallies[candidates[-2]].filled >= tallies[candidates[-1]].filled

    def is_no_names(cells: list[str]) -> bool:
        return body.are_units(cells) or body.holds(cells)

    while last_has_rival(worded) and is_no_names(rows[worded[-1]].cells):
        worded = worded[:-1]
    last = worded[-1]
    if last_has_rival(worded) and n_used > 1:
        above = rows[worded[-2]]
        if not _are_apart(above, rows[last], rows[last + 1]):
            raise ValueError(
                f"lines {above.line} and {rows[last].line} could both be the column names. "
                f"Give the right line with {option('header')}. Below it, lines of remarks go with "
                f"{option('drop_incomplete')}."
            )
    return last


def _above_text(rows: list[list[str]], width: int) -> tuple[int | None, int]:
    """In a table without numbers, pass any narrow title. Names do not recur in their columns."""
    if any(VECTOR.fullmatch(cell) and "." in cell for cell in rows[0]):
        return None, 0
    if width <= 2:  # an edge list or a corpus
        return 0, 1
    start = next((i for i, cells in enumerate(rows) if 2 * sum(map(bool, cells)) > width), 0)
    first, *body = rows[start:]
    n_recurring = sum(any(cells[j] == first[j] for cells in body) for j in range(width))
    if 2 * n_recurring > width:
        return None, start
    return start, start + 1


def _are_apart(above: Row, names: Row, below: Row) -> bool:
    """A wide title is told from the names only by a gap, or by being a comment."""

    def gap(upper: Row, lower: Row) -> int:
        return lower.line - upper.line - sum(cell.count("\n") for cell in upper.cells)

    return gap(above, names) > max(gap(names, below), 1) or above.cells[0].startswith("#")


def _are_names(rows: list[list[str]], numeric: list[int]) -> bool | None:
    """Judge a first row of numbers, such as pandas' 0, 1, 2 or wavelengths. None means unsure."""
    first, *body = rows
    if not body:
        return False
    has_unnamed_index = not first[0] and all(cells[0] for cells in body)
    if has_unnamed_index:
        numeric = [j for j in numeric if j != 0]
        if not numeric:
            return True  # the index is the only column of numbers
    numeric = numeric[:100]
    names = [first[j] for j in numeric]
    if not names or not all(map(is_number, names)):
        return False

    text = [cells[j] for cells in rows for j in numeric]
    # The decimal mark is not known yet. fmin passes over the NaN that the wrong one gives.
    table = np.fmin(parse(text, "."), parse(text, ",")).reshape(len(rows), -1)
    values = table[0]
    data = table[1:]
    data = data[np.isfinite(data).all(axis=1)]
    is_long = len(body) >= 10
    # The first row has only whole numbers, and the data have hardly any.
    alone_whole = all(map(str.isdigit, names)) and 10 * (data % 1 == 0).sum() < data.size

    if names == [str(j) for j in range(len(names))]:  # as pandas numbers its columns
        enough_names = 2 if alone_whole else 3
        if has_unnamed_index or len(names) >= enough_names:
            return True
        return None if alone_whole or is_long else False
    if has_unnamed_index:
        return None
    if len(names) < 2 or len(data) == 0 or np.ptp(values) == 0:
        return False

    reach = 3 * np.ptp(data, axis=0) if is_long else 100 * np.abs(data).max()
    is_far = (np.abs(values - np.median(data, axis=0)) > reach).mean() > 0.5
    are_years = all(YEAR.fullmatch(name) for name in names) and _is_sorted(values)
    if are_years and len(names) >= 3 and any(map(is_word, first)) and not _is_sorted(data).all():
        return True  # as in "Country, 2011, 2012, 2013"
    alone_sorted = _is_sorted(values) and _is_sorted(data).mean() < 0.5 and len(names) >= 6
    whole_and_sorted = alone_whole and _is_sorted(values) and is_long
    if is_far or are_years or alone_sorted or whole_and_sorted:
        return None
    return False


def _is_sorted(rows: Array) -> Array:
    """Tell for each row whether it rises at every step, or falls at every step."""
    directions = np.sign(np.diff(rows))
    n_steps = rows.shape[-1] - 1
    return np.abs(directions.sum(axis=-1)) == n_steps
