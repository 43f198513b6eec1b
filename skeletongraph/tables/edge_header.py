"""Whether an edge list has a header, which is hard to tell where the nodes are words too."""

import re
import unicodedata

from .._utils import warn
from .header import Row
from .numbers import is_number, is_word, mostly_numbers

SOURCE = re.compile(r"(?i)(source|src|from)([ _.]?(id|node))?|node_?[1a]|u")
TARGET = re.compile(r"(?i)(target|dst|to)([ _.]?(id|node))?|node_?[2b]|v")
N_JUDGED = 200  # rows, which show what a column holds


def find_names(rows: list[Row]) -> int | None:
    """Return the position of the header, which stands below any title."""
    if not rows:
        return None
    at = next((i for i, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), 0)
    names = rows[at].cells
    if len(names) < 2:
        return None
    if any(map(SOURCE.fullmatch, names)) and any(map(TARGET.fullmatch, names)):
        return at

    below = rows[at + 1 :]
    nodes = {cell for row in below for cell in row.cells[:2]}
    recurs = {composed(name) for name in names[:2]} & set(map(composed, nodes))
    if not below or recurs:
        return None
    if _stand_out(names, rows[at + 1 : at + N_JUDGED]):
        return at
    if not is_number(names[0]):
        warn(
            f"Read line {rows[at].line} as an edge, though its names occur nowhere else. If it is "
            f"the header, pass --header {rows[at].line}; --no-header confirms the edge."
        )
    return None


def composed(name: str) -> str:
    """Write a letter and its accent as one character, as Unicode has two ways to write them."""
    return unicodedata.normalize("NFC", name)


def _stand_out(names: list[str], below: list[Row]) -> bool:
    """Tell whether a word stands above numbers, or the first two are unlike the nodes below."""
    is_unlike = []
    for j, name in enumerate(names):
        cells = [row.cells[j] for row in below if j < len(row.cells)]
        if is_word(name) and mostly_numbers(cells):
            return True
        if j < 2:
            is_unlike.append(is_word(name) and _shape(name) not in map(_shape, cells))
    return all(is_unlike)


def _shape(cell: str) -> str:
    """Reduce a name to its pattern, such as "a0" for "user12"."""
    shape = re.sub(r"\d+", "0", cell)
    shape = re.sub("[a-z]+", "a", shape)
    return re.sub("[A-Z]+", "A", shape)
