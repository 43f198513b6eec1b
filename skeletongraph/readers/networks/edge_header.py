"""What stands above the edges: counts, and a header, which is hard to tell from named nodes."""

import re
import unicodedata

from ..._utils import warn
from ...inputs.spaces.text.numerals import is_number
from ..header import Row
from ..numbers import is_word, mostly_numbers

SOURCE = re.compile(r"(?i)(source|src|from)([ _.]?(id|node))?|node_?[1a]|u")
TARGET = re.compile(r"(?i)(target|dst|to)([ _.]?(id|node))?|node_?[2b]|v")
N_JUDGED = 200  # rows, which show what a column holds


def count_lines_of_counts(rows: list[Row]) -> int:
    """Count the first rows that give the numbers of nodes and of edges, as in "120 700"."""
    cells = [list(filter(None, row.cells)) for row in rows[:3]]
    if len(rows) < 3 or not all(map(str.isdecimal, cells[0])):
        return 0
    if len(cells[0]) == 1:  # a number alone is no edge
        return 2 if len(cells[1]) == 1 and cells[1][0].isdecimal() else 1
    edges = rows[2:] if SOURCE.fullmatch(cells[1][0]) else rows[1:]
    nodes = {cell for row in edges for cell in row.cells[:2]}
    counts = list(map(int, cells[0][:3]))
    others = counts.copy()
    if len(edges) in others:
        others.remove(len(edges))
        # Isolated nodes are counted but in no edge. Far larger numbers are more likely ids.
        if len(nodes) <= max(others) <= 2 * len(nodes):
            if str(len(edges)) in nodes:
                warn(
                    f"Read line {rows[0].line} as the counts of nodes and edges. If it is an "
                    "edge, pass --no-header."
                )
            return 1
    one_fits = counts[0] == len(nodes) or counts[1] == len(edges)
    if one_fits and cells[0][1] not in nodes:
        warn(
            f"Read line {rows[0].line} as an edge. If it holds counts, it does not fit the "
            f"{len(nodes):,} nodes and {len(edges):,} edges below. --no-header confirms the edge."
        )
    return 0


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
    if names[0] == "" and _has_row_names(below):  # pandas leaves a blank above its index
        return at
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


def above_row_names(names: list[str], body: list[Row]) -> list[str]:
    """Add the blank name that R leaves out above its row names."""
    if any(len(row.cells) != len(names) + 1 for row in body) or not body[0].cells[-1]:
        return names
    if not _has_row_names(body):
        return names
    # The other reading is that the last column has no name, as the weights of a tree might.
    firsts = [row.cells[0] for row in body]
    lasts = [row.cells[-1] for row in body]
    has_weights = len(names) == 2 and mostly_numbers(lasts)
    if has_weights and not all(map(str.isdecimal, [*firsts, *lasts])):
        return names
    return ["", *names]


def _has_row_names(rows: list[Row]) -> bool:
    """Tell whether the first cells could name the rows, as none of them repeats."""
    return len({row.cells[0] for row in rows}) == len(rows)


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
