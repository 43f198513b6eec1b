"""A network as a table with one edge a row: two names, and perhaps a weight."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import Array, listing, warn
from ...inputs.spaces.text.numerals import decimal_mark, parse
from ..header import Row, position_of_header
from ..numbers import settle_doubt
from ..source import option
from .edge_header import (
    N_JUDGED,
    SOURCE,
    above_row_names,
    composed,
    count_lines_of_counts,
    find_names,
)
from .edge_marks import COMMENT
from .edge_roles import chosen_roles, find_roles

# A name that opens a bracket or a single quote and never closes it, as in "(0" of "(0, 1)".
CUT_NAME = r"\([^)]*|'[^']*"
TRAILING_COMMENT = re.compile(r"^([\d.]+)\s+#.*")  # after a number, as a name may hold a "#"
HASHTAG = re.compile(r"#\w")
WHOLE = re.compile(r"-?\d+\.0*|-?\d(\.\d+)?e\+\d+")  # as pandas, NumPy and R write an id
ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]+)")  # as networkx writes a dict


class Edges(NamedTuple):
    ends: Array  # (m, 2) names
    weights: Array  # (m,)
    note: str  # how they were read, for the user to check


def edges_of_rows(
    rows: Iterable[Row],
    delimiter: str,
    header: Any,
    decimal: str | None,
    columns: Sequence[str] | None,
    bipartite: bool,
) -> Edges:
    """Read the rows of a delimited file."""
    comments, rows = _without_comments(list(rows))
    if any(re.match(r"%\s*bip\b", text) for text in comments):  # as in KONECT
        bipartite = True
    rows = [Row(line, _plain_cells(cells, delimiter)) for line, cells in rows]
    n_counts = 0
    if header is None:
        n_counts = count_lines_of_counts(rows)
        rows = rows[n_counts:]
        names_at = find_names(rows)
    else:
        names_at = position_of_header(rows, header)
        if header and names_at is None:
            raise ValueError(f"line {header} is blank or a comment, so it is not the header.")
    body = rows if names_at is None else rows[names_at + 1 :]
    if not body:
        raise ValueError("it has no edges.")

    width = max(len(row.cells) for row in body)
    padded = [row.cells + [""] * (width - len(row.cells)) for row in body]
    table = pd.DataFrame(padded, index=[row.line for row in body])
    if names_at is None:
        where = "no header"
    else:
        where = f"names on line {rows[names_at].line}"
        names = above_row_names(rows[names_at].cells, body)
        table = table.rename(columns=dict(enumerate(names)))
    if n_counts:
        where = f"counts at the top, {where}"
    edges = edges_of_table(table, decimal, delimiter, columns, bipartite)
    if delimiter == " " and not columns:
        _warn_of_uneven_rows(body)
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
    roles = chosen_roles(names, columns) if columns else find_roles(table, names)
    source, target, weight = roles
    ends = table[[source, target]].apply(_node_names)
    if weight is None:
        weights = np.ones(len(table))
        note = "no weights"
    else:
        weights = _parse_weights(names[weight], table[weight], decimal, delimiter)
        note = f"weights from {names[weight]!r}"

    is_faulty = np.isnan(weights) | (ends == "").any(axis=1)
    if is_faulty.any():
        faulty = table[is_faulty]
        raise ValueError(
            f"the edge {listing(faulty.iloc[0])} on line {faulty.index[0]} lacks a name "
            f"or a weight. Mend it, or choose other columns with {option('columns')}."
        )
    if ends[source].head(N_JUDGED).str.fullmatch(CUT_NAME).all():
        raise ValueError(
            f"its names are cut apart, as in {ends[source].iloc[0]!r}. Put double quotes around "
            f"them, or check {option('delimiter')}."
        )
    if bipartite:
        ends = pd.concat([f"{names[j]}:" + ends[j] for j in (source, target)], axis=1)
    elif _may_be_two_kinds(ends, names[source], names[target]):
        warn(
            f"A number in {names[source]!r} and the same in {names[target]!r} are one node. If "
            "they are two kinds of thing, pass --bipartite."
        )
    _warn_of_spellings(pd.Series(pd.unique(ends.to_numpy().ravel())))
    unused = [names[j] for j in table if j not in roles and table[j].any()]
    if unused:
        note += f", not using {listing(unused)}"
    return Edges(ends.to_numpy(), weights, note)


def _parse_weights(name: str, column: pd.Series, decimal: str | None, delimiter: str) -> Array:
    cells = column.tolist()
    mark = decimal or decimal_mark({name: cells})
    if mark is None:
        settle_doubt(name, cells, column.index, None, delimiter)
    return parse(cells, mark or ".")


def _without_comments(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Set comments apart. Nodes may be hashtags, which unlike comments recur."""
    marked = [row for row in rows if row.cells[0].startswith(COMMENT)]
    tags = Counter(cell for row in marked for cell in row.cells[:2] if HASHTAG.match(cell))
    has_hashtags = max(tags.values(), default=0) > 1
    comments = {}
    for line, cells in marked:
        if has_hashtags and HASHTAG.match(cells[0]) and len(cells) > 1:
            continue  # an edge from a hashtag
        comments[line] = " ".join(cells)
    return list(comments.values()), [row for row in rows if row.line not in comments]


def _warn_of_uneven_rows(rows: list[Row]) -> None:
    first = rows[0]
    other = next((row for row in rows if len(row.cells) != len(first.cells)), None)
    if other:
        warn(
            f"Line {first.line} has {len(first.cells)} cells and line {other.line} has "
            f"{len(other.cells)}, but each was read as one edge. Names with spaces need double "
            "quotes, and a list of neighbours needs a line for each."
        )


def _plain_cells(cells: list[str], delimiter: str) -> list[str]:
    """Drop a comment after the edge, and put the weight in place of networkx's dict."""
    if delimiter == " " and "#" in cells[2:]:
        cells = cells[: cells.index("#", 2)]
    if "#" in cells[-1]:
        cells = [*cells[:-1], TRAILING_COMMENT.sub(r"\1", cells[-1])]
    if len(cells) < 3 or not cells[2].startswith("{"):
        return cells
    match = ATTRIBUTE.search(" ".join(cells[2:]))
    weight = match[1].split()[0] if match else "1"
    return [*cells[:2], weight]


def _node_names(cells: pd.Series) -> pd.Series:
    """Spell each node in one way."""
    spelt = {cell: composed(cell) for cell in cells.unique()}
    dotted = [cell for cell in spelt if "." in cell or WHOLE.fullmatch(cell)]
    if all(WHOLE.fullmatch(cell) and float(cell).is_integer() for cell in dotted):
        spelt |= {cell: f"{Decimal(cell):.0f}" for cell in dotted}
    return cells.map(spelt)


def _warn_of_spellings(names: pd.Series) -> None:
    folded = names.str.normalize("NFKC").str.casefold()
    is_twin = folded.duplicated(keep=False)
    if is_twin.any():
        twins = names[folded == folded[is_twin].iloc[0]]
        warn(f"Names that differ only in case are different nodes, such as {listing(twins)}.")


def _may_be_two_kinds(ends: pd.DataFrame, first: str, second: str) -> bool:
    """Tell whether columns such as "user_id" and "item_id" share numbers."""
    stems = {re.sub(r"(?i)[ _.]?(\d+|[ab])$", "", name) for name in (first, second)}
    if len(stems) == 1 or SOURCE.fullmatch(first):
        return False
    sources = pd.Series(ends.iloc[:, 0].unique())
    targets = pd.Series(ends.iloc[:, 1].unique())
    return bool(sources.str.isdecimal().all() and sources.isin(targets).any())
