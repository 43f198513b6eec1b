"""A network as a table with one edge a row: two names, and perhaps a weight."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import Array, listing, near_first, warn
from ..rows.adjacency import WEIGHT_NAME
from .header import Row
from .numbers import decimal_mark, is_number, is_word, mostly_numbers, parse, settle_doubt
from .source import option

SOURCE = re.compile(r"(?i)(source|src|from)([ _.]?(id|node))?|node_?[1a]|u")
TARGET = re.compile(r"(?i)(target|dst|to)([ _.]?(id|node))?|node_?[2b]|v")
NO_WEIGHT = re.compile(r"(?i)|unnamed: 0|(.*[ _.])?(id|index|key|type|year|date|time(stamp)?|ts)")
HASHTAG = re.compile(r"#\w")
WHOLE = re.compile(r"-?\d+\.0*|-?\d\.\d+e\+\d+")  # 7 as pandas and NumPy write it
ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]+)")  # as networkx writes a dict
SECONDS_BY_1990 = 6e8  # since 1970: a column of such whole numbers holds times
N_JUDGED = 200  # rows, which show what a column holds


class Edges(NamedTuple):
    ends: Array  # (m, 2) names
    weights: Array  # (m,)
    note: str  # how they were read, for the user to check


def edges_of_rows(
    rows: Iterable[Row], delimiter: str, header: Any, decimal: str | None, **options: Any
) -> Edges:
    """Read the rows of a delimited file."""
    comments, rows = _without_comments(list(rows))
    options["bipartite"] |= any(re.match(r"%\s*bip\b", text) for text in comments)  # as in KONECT
    rows = [Row(line, _plain_cells(cells)) for line, cells in rows]
    if header is None:
        at = _find_names(rows)
    else:
        at = next((i for i, row in enumerate(rows) if header is True or row.line == header), None)
        if header and at is None:
            raise ValueError(f"line {header} is blank or a comment, so it is not the header.")
    if not (body := rows if at is None else rows[at + 1 :]):
        raise ValueError("it has no edges.")
    table = pd.DataFrame([row.cells for row in body], [row.line for row in body]).fillna("")
    if at is not None:
        table = table.rename(columns=dict(enumerate(rows[at].cells)))
    edges = edges_of_table(table, decimal, delimiter, **options)
    where = "no header" if at is None else f"names on line {rows[at].line}"
    return edges._replace(note=f"{where}, {edges.note}")


def edges_of_table(
    table: pd.DataFrame,
    decimal: str | None = None,
    delimiter: str = ",",
    columns: Sequence[str] | None = None,
    bipartite: bool = False,
) -> Edges:
    """Read a table of text, whose index has the lines and whose unnamed columns have numbers."""
    names = [name if isinstance(name, str) else f"column_{name + 1}" for name in table]
    table = table.set_axis(range(len(names)), axis=1)
    source, target, *weight = _chosen(names, columns) if columns else _roles(table, names)
    ends = table[[source, target]].apply(_node_names)
    weights = np.ones(len(table))
    if weight:
        cells = table[weight[0]].tolist()
        if (mark := decimal or decimal_mark({"weight": cells})) is None:
            settle_doubt(names[weight[0]], cells, table.index, None, delimiter)
        weights = parse(cells, mark or ".")
    if (bad := np.isnan(weights) | (ends == "").any(axis=1)).any():
        raise ValueError(
            f"the edge {listing(table[bad].iloc[0])} on line {table.index[bad][0]} lacks a name "
            f"or a weight. Mend it, or choose other columns with {option('columns')}."
        )
    if bipartite:
        ends = pd.concat([f"{names[j]}:" + ends[j] for j in (source, target)], axis=1)
    elif _may_be_two_kinds(ends, names[source], names[target]):
        warn(
            f"A number in {names[source]!r} and the same in {names[target]!r} are one node. If "
            "they are two kinds of thing, pass --bipartite."
        )
    _warn_of_spellings(pd.Series(pd.unique(ends.to_numpy().ravel())))
    unused = [names[j] for j in table if j not in (source, target, *weight) and table[j].any()]
    note = f"weights from {names[weight[0]]!r}" if weight else "no weights"
    return Edges(ends.to_numpy(), weights, note + f", not using {listing(unused)}" * bool(unused))


def _without_comments(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Set comments apart. Nodes may be hashtags, which unlike comments recur."""
    marked = [row for row in rows if row.cells[0].startswith(("#", "%"))]
    tags = Counter(cell for row in marked for cell in row.cells[:2] if HASHTAG.match(cell))
    has_hashtags = max(tags.values(), default=0) > 1
    comments = {
        line: " ".join(cells)
        for line, cells in marked
        if not (has_hashtags and HASHTAG.match(cells[0]) and len(cells) > 1)
    }
    return list(comments.values()), [row for row in rows if row.line not in comments]


def _plain_cells(cells: list[str]) -> list[str]:
    """Put the weight in place of networkx's dict, wherever the delimiter has split that."""
    if len(cells) < 3 or not cells[2].startswith("{"):
        return cells
    match = ATTRIBUTE.search(" ".join(cells[2:]))
    return [*cells[:2], match[1].split()[0] if match else "1"]


def _find_names(rows: list[Row]) -> int | None:
    """Return the position of the header, which stands below any title."""
    at = next((i for i, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), 0)
    if not rows or len(rows[at].cells) < 2:
        return None
    top, below = rows[at].cells, [row.cells for row in rows[at + 1 : at + N_JUDGED]]
    columns = [[cells[j] for cells in below if j < len(cells)] for j in range(len(top))]
    if all(any(role.fullmatch(cell) for cell in top) for role in (SOURCE, TARGET)):
        return at
    nodes = {cell for row in rows[at + 1 :] for cell in row.cells[:2]}
    if not below or {_normal(name) for name in top[:2]} & set(map(_normal, nodes)):
        return None
    pairs = list(zip(top, columns, strict=True))
    if any(is_word(name) and mostly_numbers(cells) for name, cells in pairs):
        return at
    if all(is_word(name) and _shape(name) not in map(_shape, cells) for name, cells in pairs[:2]):
        return at
    if not is_number(top[0]):
        warn(
            f"Read line {rows[at].line} as an edge, though its names occur nowhere else. If it is "
            f"the header, pass --header {rows[at].line}; --no-header confirms the edge."
        )
    return None


def _shape(cell: str) -> str:
    """Reduce a name to its pattern, such as "a0" for "user12"."""
    return re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", re.sub(r"\d+", "0", cell)))


def _chosen(names: list[str], columns: Sequence[str]) -> list[int]:
    known = {str(j + 1): j for j in range(len(names))} | {n: j for j, n in enumerate(names)}
    keys = [k.strip() for key in columns for k in ([key] if key in known else key.split(","))]
    if len(keys) not in (2, 3):
        raise ValueError("--columns names a network's source, its target and perhaps a weight.")
    if unknown := [key for key in keys if key not in known]:
        there = listing(near_first(unknown[0], names), 12)
        raise ValueError(f"it has no column {listing(unknown)}. There are {there}.")
    return [known[key] for key in keys]


def _roles(table: pd.DataFrame, names: list[str]) -> list[int]:
    """Find the source, the target and any weight."""
    filled = [j for j in table if table[j].any()]
    ends = [
        j for role in (SOURCE, TARGET) for j in [j for j in filled if role.fullmatch(names[j])][:1]
    ]
    if len(ends) < 2:
        has_index = len(filled) > 2 and NO_WEIGHT.fullmatch(names[0]) and table[0].is_unique
        ends = filled[1:3] if has_index else filled[:2]
    if len(ends) < 2:
        raise ValueError(
            f"an edge needs two names, but it has one column. Check {option('delimiter')}."
        )
    if WEIGHT_NAME.fullmatch(names[ends[1]]):
        raise ValueError(f"an edge needs two names, but only {names[ends[0]]!r} holds any.")
    if table[ends[1]].head(N_JUDGED).str.fullmatch(r"[\d.]+ [\d.]+").all():
        raise ValueError("its columns are parted by a space and by another mark too. Use just one.")
    others = [
        j for j in filled if j not in ends and mostly_numbers(table[j].head(N_JUDGED).tolist())
    ]
    named = [j for j in others if WEIGHT_NAME.fullmatch(names[j])]
    named.sort(key=lambda j: names[j].lower() != "weight")
    possible = [j for j in others if not NO_WEIGHT.fullmatch(names[j]) and not _are_times(table[j])]
    if len(filled) > 4 and not named and names[0] == "column_1":
        raise ValueError(
            f"an edge list has 2 or 3 columns, or names its source and target, but it has "
            f"{len(filled)}. Choose them with {option('columns')}."
        )
    return ends + (named[:1] or (possible if len(possible) == 1 else []))


def _are_times(cells: pd.Series) -> bool:
    return all(c.isdecimal() and int(c) > SECONDS_BY_1990 for c in cells.head(N_JUDGED))


def _node_names(cells: pd.Series) -> pd.Series:
    """Spell each node in one way."""
    spelt = {cell: _normal(cell) for cell in cells.unique()}
    dotted = [cell for cell in spelt if "." in cell]
    if all(WHOLE.fullmatch(cell) and float(cell).is_integer() for cell in dotted):
        spelt |= {cell: f"{Decimal(cell):.0f}" for cell in dotted}
    return cells.map(spelt)


def _normal(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _warn_of_spellings(names: pd.Series) -> None:
    folded = names.str.normalize("NFKC").str.casefold()
    if (is_twin := folded.duplicated(keep=False)).any():
        twins = names[folded == folded[is_twin].iloc[0]]
        warn(f"Names that differ only in case are different nodes, such as {listing(twins)}.")


def _may_be_two_kinds(ends: pd.DataFrame, first: str, second: str) -> bool:
    """Tell whether columns such as "user_id" and "item_id" share numbers."""
    stems = {re.sub(r"(?i)[ _.]?(\d+|[ab])$", "", name) for name in (first, second)}
    if len(stems) == 1 or SOURCE.fullmatch(first):
        return False
    a, b = (pd.Series(cells.unique()) for _, cells in ends.items())
    return bool(a.str.isdecimal().all() and a.isin(b).any())
