"""Whether a column of a file holds numbers, and the doubts about their decimal mark."""

from contextlib import suppress
from itertools import islice
from typing import Any

from .._utils import Array, warn
from ..inputs.spaces.text.numerals import (
    MISSING,
    OTHER_MARK,
    PLAIN,
    VOTING_CELLS,
    Cells,
    is_missing,
    is_number,
    parse,
    possible_marks,
)
from .source import option


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def mostly_numbers(cells: Cells) -> bool:
    """Judge by some of the filled cells, spread over the column."""
    if 0 < len(cells) <= VOTING_CELLS and all(map(PLAIN.fullmatch, cells)):
        return True  # quickly, in what may be thousands of columns
    step = max(len(cells) // VOTING_CELLS, 1)
    voters = [cell for cell in cells[::step] if not is_missing(cell)]
    if len(voters) < VOTING_CELLS // 4:
        filled = (cell for cell in cells if not is_missing(cell))
        voters = list(islice(filled, VOTING_CELLS))
    if not voters:
        return False
    return 2 * sum(map(is_number, voters)) >= len(voters)


def parse_plain(cells: Any, mark: str) -> Array | None:
    """Convert an Arrow array quickly, if each cell is a bare number or missing."""
    import pyarrow as pa
    import pyarrow.compute as pc

    with suppress(pa.ArrowInvalid):
        if mark == "." and not pc.any(pc.equal(cells, "")).as_py():
            return cells.cast(pa.float64()).to_numpy()
    cells = pc.utf8_trim_whitespace(cells)
    cells = pc.if_else(pc.is_in(pc.ascii_lower(cells), pa.array(MISSING)), None, cells)
    if mark == ",":  # Arrow knows only the decimal point, and any real one must stay a fault
        cells = pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")
    with suppress(pa.ArrowInvalid):
        return cells.cast(pa.float64()).to_numpy()
    return None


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
            marks = possible_marks(cell)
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
