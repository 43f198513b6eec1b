"""Which columns of an edge list hold the two names and the weight."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ..._utils import warn
from ...inputs.rows.adjacency import WEIGHT_NAME
from ..numbers import mostly_numbers
from ..roles import look_up
from ..source import distinct, option
from .edge_header import N_JUDGED, SOURCE, TARGET

NO_WEIGHT = re.compile(r"(?i)|unnamed: 0|(.*[ _.])?(id|index|key|type|year|date|time(stamp)?|ts)")
SECONDS_BY_1990 = 6e8  # since 1970: a column of such whole numbers holds times


class Roles(NamedTuple):
    """The positions of the columns that make an edge."""

    source: int
    target: int
    weight: int | None = None


def chosen_roles(names: list[str], columns: Sequence[str]) -> Roles:
    """Look up the user's columns by name, or else by their number from 1."""
    unique = distinct(names)
    chosen = look_up(unique, columns, vectors={})
    if len(chosen) not in (2, 3):
        raise ValueError("--columns names a network's source, its target and perhaps a weight.")
    return Roles(*map(unique.index, chosen))


def find_roles(table: pd.DataFrame, names: list[str]) -> Roles:
    """Find the source, the target and any weight."""
    filled = [j for j in table if table[j].any()]
    source, target = _find_ends(table, names, filled)
    if WEIGHT_NAME.fullmatch(names[target]):
        raise ValueError(f"an edge needs two names, but only {names[source]!r} holds any.")
    if table[target].head(N_JUDGED).str.fullmatch(r"[\d.]+ [\d.]+").all():
        raise ValueError("its columns are parted by a space and by another mark too. Use just one.")

    others = [j for j in filled if j not in (source, target) and names[j] != "column_1"]
    numeric = [j for j in others if mostly_numbers(table[j].head(N_JUDGED).tolist())]
    named = [j for j in numeric if WEIGHT_NAME.fullmatch(names[j])]
    if named:
        weight = next((j for j in named if names[j].lower() == "weight"), named[0])
        return Roles(source, target, weight)
    if len(filled) > 4 and names[0] == "column_1":
        raise ValueError(
            f"an edge list has 2 or 3 columns, or names its source and target, but it has "
            f"{len(filled)}. Choose them with {option('columns')}."
        )
    possible = [
        j for j in numeric if not NO_WEIGHT.fullmatch(names[j]) and not _are_times(table[j])
    ]
    if len(possible) == 1:
        return Roles(source, target, possible[0])
    return Roles(source, target)


def _find_ends(table: pd.DataFrame, names: list[str], filled: list[int]) -> tuple[int, int]:
    """Take the columns named as source and target, or else the first two past any index."""
    sources = [j for j in filled if SOURCE.fullmatch(names[j])]
    targets = [j for j in filled if TARGET.fullmatch(names[j])]
    if sources and targets:
        return sources[0], targets[0]
    if len(filled) < 2:
        raise ValueError(
            f"an edge needs two names, but it has one column. Check {option('delimiter')}."
        )
    if _is_matrix(table, names):
        raise ValueError(
            "it is a matrix with a row and a column for each node. Write one edge on each line, "
            "or pass the matrix to from_network in Python."
        )
    if len(filled) > 2 and _are_triples(*(set(table[j]) for j in filled[:3])):
        return filled[0], filled[2]
    if len(filled) > 2 and NO_WEIGHT.fullmatch(names[0]) and table[0].is_unique:  # an index
        return filled[1], filled[2]
    if len(filled) > 2 and names[0] == "column_1" and _numbers_the_rows(table):
        return filled[1], filled[2]
    return filled[0], filled[1]


def _is_matrix(table: pd.DataFrame, names: list[str]) -> bool:
    if len(table) > 2 and list(table[0]) == names[1:]:
        return True
    is_square = len(table) == len(names) > 4
    return is_square and all(mostly_numbers(table[j].tolist()) for j in table)


def _are_triples(first: set[str], middle: set[str], last: set[str]) -> bool:
    """Tell whether a relation stands between the two names, as in "a -> b" or "a binds b"."""
    if middle & (first | last) or not first & last or mostly_numbers(list(middle)):
        return False
    return len(middle) == 1 or not mostly_numbers(list(last))  # which may be ratings


def _numbers_the_rows(table: pd.DataFrame) -> bool:
    """Tell row numbers without a header from the sources of a tree, which can count up too."""
    first = 0 if table[0].iloc[0] == "0" else 1
    if any(cell != str(number) for number, cell in enumerate(table[0], first)):
        return False
    sources = set(table[1])
    targets = set(table[2])
    if not all(map(str.isdecimal, sources)):
        return not mostly_numbers(list(targets))
    if not all(map(str.isdecimal, targets)):
        return False
    # Two columns of nodes share many values, and a column of weights has few of them.
    if 2 * len(sources & targets) <= len(sources | targets):
        return False
    warn("Read the first column as row numbers. If it holds nodes, pass --columns 1,2,3.")
    return True


def _are_times(cells: pd.Series) -> bool:
    return all(cell.isdecimal() and int(cell) > SECONDS_BY_1990 for cell in cells.head(N_JUDGED))
