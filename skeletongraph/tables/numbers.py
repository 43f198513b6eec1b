"""Numbers as people write them: with a decimal point or comma, and digits in groups."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, TypeAlias

from .._utils import Array, warn
from .source import option

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "?", "."})
OTHER_MARK = {".": ",", ",": "."}
MINUS = "\u2212"
VOTING_CELLS = 200  # of each column, on whether it holds numbers and on their decimal mark
_SPACES = " '\u2019\u00a0\u202f\u2009"


def _pattern(mark: str) -> re.Pattern[str]:
    """Match a number that has `mark` as its decimal mark."""
    gap = f"[{OTHER_MARK[mark]}{_SPACES}]"
    thousands = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+"  # 1,234,567
    lakhs = rf"[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"  # 12,34,567, as in India
    whole = rf"(?:\d+|{thousands}|{lakhs})"
    fraction = r"(?:[.]\d*)?" if mark == "." else r"(?:,\d+)?"
    sign = f"[-+{MINUS}]?"
    exponent = r"(?:[eE][-+]?\d+)?"
    return re.compile(rf"{sign}(?:{whole}{fraction}|[{mark}]\d+){exponent}")


_NUMBER = {mark: _pattern(mark) for mark in OTHER_MARK}
_PLAIN = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")


Cells: TypeAlias = Sequence[str] | Array


def is_number(cell: str) -> bool:
    if _PLAIN.fullmatch(cell):  # quicker than the full patterns
        return True
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def mostly_numbers(cells: Cells) -> bool:
    """Judge by some of the filled cells, spread over the column."""
    if 0 < len(cells) <= VOTING_CELLS and all(map(_PLAIN.fullmatch, cells)):
        return True  # quickly, in what may be thousands of columns
    step = max(len(cells) // VOTING_CELLS, 1)
    voters = [cell for cell in cells[::step] if not is_missing(cell)]
    if len(voters) < VOTING_CELLS // 4:
        filled = (cell for cell in cells if not is_missing(cell))
        voters = list(islice(filled, VOTING_CELLS))
    if not voters:
        return False
    return 2 * sum(map(is_number, voters)) >= len(voters)


def parse(cells: Any, mark: str) -> Array:
    """Convert stripped cells, with NaN for each that is no number."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = pa.array(cells, pa.string())
    matches = pc.match_substring_regex(cells, f"^(?:{_NUMBER[mark].pattern})$")
    numbers = pc.if_else(matches, cells, None)
    numbers = pc.replace_substring_regex(numbers, f"[+{OTHER_MARK[mark]}{_SPACES}]", "")
    numbers = pc.replace_substring(numbers, mark, ".")
    numbers = pc.replace_substring(numbers, MINUS, "-")
    return numbers.cast(pa.float64()).to_numpy(zero_copy_only=False)


def parse_plain(cells: Any, mark: str) -> Array | None:
    """Convert an Arrow array quickly, if each cell is a bare number or missing."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if mark == ",":  # Arrow knows only the decimal point, so the two marks change places
        validity, offsets, text = cells.buffers()
        swapped = pa.py_buffer(text.to_pybytes().translate(bytes.maketrans(b".,", b",.")))
        cells = pa.Array.from_buffers(cells.type, len(cells), [validity, offsets, swapped])

    def cast(cells: Any) -> Array:
        return cells.cast(pa.float64()).to_numpy(zero_copy_only=False)

    shortest = pc.min(pc.binary_length(cells)).as_py()
    if shortest:  # none is empty
        with suppress(pa.ArrowInvalid):
            return cast(cells)
    cells = pc.utf8_trim_whitespace(cells)
    gaps = pc.is_in(pc.ascii_lower(cells), pa.array(MISSING, cells.type))
    with suppress(pa.ArrowInvalid):
        return cast(pc.if_else(gaps, None, cells))
    return None


def decimal_mark(columns: Mapping[str, Cells]) -> str | None:
    """Find the table's decimal mark from the numbers that can be read in only one way."""
    votes = Counter[str]()
    for cells in islice(columns.values(), VOTING_CELLS):
        marked = (cell for cell in cells if "." in cell or "," in cell)
        for cell in islice(marked, VOTING_CELLS):
            marks = _possible_marks(cell)
            if len(marks) == 1:
                votes[marks[0]] += 1
    if not votes:
        return None
    winner, _ = votes.most_common(1)[0]
    return winner


def settle_doubt(name: str, cells: Cells, lines: Any, mark: str | None, delimiter: str) -> None:
    """Speak up if a column has numbers such as 1,234, and none that shows what they mean.

    `mark` is that of the table, if another column has shown it.
    """
    if mark:
        suspects = OTHER_MARK[mark]
    elif delimiter in (";", "\t"):
        # Semicolons are the delimiter where the comma is decimal, so a point may group digits.
        suspects = ",."
    else:
        suspects = ","
    doubtful = None
    for row, cell in enumerate(cells):
        if "." in cell or "," in cell:
            marks = _possible_marks(cell)
            if len(marks) == 1:
                return
            if doubtful is None and marks and any(suspect in cell for suspect in suspects):
                doubtful = row
    if doubtful is None:
        return
    cell = cells[doubtful]
    where = f"{cell!r} on line {lines[doubtful]}, column {name!r}"
    # A tab goes with either mark, but a point is the likelier one.
    if mark is None and delimiter != "," and ("," in cell or delimiter == ";"):
        raise ValueError(
            f"{where} could have a decimal mark or a thousands separator. "
            f"Give the decimal mark with {option('decimal')}."
        )
    advice = (
        "That follows the other columns' decimal mark. If this column has its own, fix the file."
        if mark
        else f"If the decimal mark is a comma, use {option('decimal')}."
    )
    value = parse([cell], mark or ".")[0]
    warn(f"Read {where} as {value:g}. {advice}")


def _possible_marks(cell: str) -> list[str]:
    """Return the decimal marks with which the cell is a number."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
