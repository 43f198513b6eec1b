"""What parts the two names of an edge, which may hold commas and spaces of their own."""

import re

COMMENT = ("#", "%", "//")
N_LINES = 200  # by which the delimiter is judged
QUOTED_CELL = re.compile(r'(?<![^\t;|, ])"(?:[^"]|""|(?<=\\)")*"(?![^\t;|, ])')
ATTRIBUTES = re.compile(r"\{.*\}$")  # as networkx writes a dict
DECIMAL_COMMA = re.compile(r"^(\S+ +\S+ +\d+),(?=\d+$)")  # in a weight after two names
BARE_COMMA = re.compile(r",(?! +\S)")  # unlike that of "Oak, Ann"


def delimiter_between_names(start: str) -> str | None:
    """Return the delimiter of a file's first lines, if only one mark can be it.

    A table's delimiter is the one that leaves most numbers whole, which says little of names.
    """
    lines = [line.strip() for line in start.splitlines()]
    lines = [line for line in lines if line and not line.startswith(COMMENT)][:N_LINES]
    lines = [_outline(line) for line in lines]
    marks = [mark for mark in "\t;|," if _in_most(mark, lines)]
    if not marks:
        return " " if _in_most(" ", lines) else None
    if marks in (["\t", ","], [";", ","]) and not any(map(BARE_COMMA.search, lines)):
        return marks[0]
    return marks[0] if len(marks) == 1 else None


def _outline(line: str) -> str:
    """Hide the marks that are within a cell."""
    line = QUOTED_CELL.sub("x", line)
    line = ATTRIBUTES.sub("x", line)
    line = line.partition(" # ")[0]
    return DECIMAL_COMMA.sub(r"\1.", line)


def _in_most(mark: str, lines: list[str]) -> bool:
    return 2 * sum(mark in line for line in lines) > len(lines)
