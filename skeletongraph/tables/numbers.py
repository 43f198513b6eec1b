"""Numbers as people write them: with a decimal point or comma, and digits in groups."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

import numpy as np

from .._utils import Array, warn
from .source import option

# Joins the cells of a column into one string, which is compact and quick to search.
SEPARATOR = "\0"
MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "?", "."})
OTHER_MARK = {".": ",", ",": "."}
_SPACES = " '\u2019\u00a0\u202f\u2009"


def _pattern(mark: str) -> re.Pattern[str]:
    gap = f"[{OTHER_MARK[mark]}{_SPACES}]"
    grouped = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
    tail = r"(?:[.]\d*)?" if mark == "." else r"(?:,\d+)?"
    return re.compile(rf"[-+\u2212]?(?:(?:\d+|{grouped}){tail}|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_NUMBER = {mark: _pattern(mark) for mark in OTHER_MARK}
_TO_PLAIN = {
    mark: str.maketrans(f"{mark}\u2212", ".-", other + _SPACES)
    for mark, other in OTHER_MARK.items()
}
_MARKED = re.compile(r"(?<![^\0])[^\0.,]*[.,][^\0]*")


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def mostly_numbers(cells: Iterable[str], most: int = 200) -> bool:
    """Judge by up to twice `most` of the filled cells, spread over the column."""
    cells = list(cells)
    some = [cell for cell in cells[:: max(len(cells) // most, 1)] if not is_missing(cell)]
    if len(some) < most // 4:
        some = list(islice((cell for cell in cells if not is_missing(cell)), 2 * most))
    return 2 * sum(map(is_number, some)) >= len(some) > 0


def parse(column: str, mark: str) -> Array:
    """Convert the joined cells of a column, with NaN for each that is no number."""
    if OTHER_MARK[mark] not in column and "_" not in column:  # Python would take 1_000
        try:
            return np.array(list(map(float, column.replace(mark, ".").split(SEPARATOR))))
        except ValueError:
            pass
    matches, plain = _NUMBER[mark].fullmatch, _TO_PLAIN[mark]
    cells = column.split(SEPARATOR)
    return np.array([float(cell.translate(plain)) if matches(cell) else np.nan for cell in cells])


def decimal_mark(columns: dict[str, str], delimiter: str, lines: Array) -> str:
    """Find the table's decimal mark from the numbers that can be read in only one way."""
    votes, doubtful = Counter[str](), dict[str, tuple[str, re.Match[str]]]()
    for name, column in columns.items():
        for match in islice(_MARKED.finditer(column), 1000):
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(match[0])]
            if len(marks) == 1:
                votes[marks[0]] += 1
            elif marks:
                doubtful.setdefault("," if "," in match[0] else ".", (name, match))
        if votes.total() > 5000:
            break
    if votes:
        return votes.most_common(1)[0][0]
    # Semicolons are the delimiter where the comma is decimal, so a point there may group digits.
    suspect = doubtful.get(",") or (doubtful.get(".") if delimiter in (";", "\t") else None)
    if suspect:
        name, match = suspect
        line = lines[columns[name].count(SEPARATOR, 0, match.start())]
        where = f"{match[0]!r} on line {line}, column {name!r}"
        # A tab goes with either mark, but a point is the likelier one.
        if delimiter != "," and ("," in match[0] or delimiter == ";"):
            raise ValueError(
                f"{where} could have a decimal mark or a thousands separator. "
                f"Give the decimal mark with {option('decimal')}."
            )
        value = parse(match[0], ".")[0]
        warn(f"Read {where} as {value:g}. If the decimal mark is a comma, use {option('decimal')}.")
    return "."
