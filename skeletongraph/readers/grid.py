"""From text cells, as CSV and spreadsheets have them, to columns."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain, groupby, islice
from typing import Any, NamedTuple

import numpy as np

from .._files import check_size
from .._utils import Array, plural, warn
from ..inputs.spaces.text.identifiers import INDEX
from ..inputs.spaces.text.numerals import decimal_mark, parse
from ..kernel.threads import ordered_map
from .cells import Cells, of_rows
from .header import Row, find_header
from .notes import is_comment, without_footnotes, without_totals
from .numbers import mostly_numbers, parse_plain, settle_doubt
from .source import Options, Source, check_width, distinct, option

HEAD_ROWS = 200  # in which to look for the names
BATCH_ROWS = 10_000  # that are held as Python's strings at once
PADDED = re.compile(r"0\d+")


class Grid(NamedTuple):
    head: list[Row]
    rest: Callable[[int | None], Iterator[Any]]  # rows, and given the width, perhaps `Cells` too
    delimiter: str  # empty for a sheet


def read_grid(grid: Grid, options: Options) -> Source:
    if not grid.head:
        raise ValueError("it is empty.")
    header, start = find_header(grid.head, options.header, bool(options.keep_notes))
    first = header or grid.head[start]
    width = len(first.cells)
    check_width(width)
    head = grid.head[start:]
    if grid.delimiter == " " and head and all(len(row.cells) < width for row in head):
        raise ValueError(
            f"its {width} names are more than its columns. Put names with spaces in quotes, or "
            f"check {option('delimiter')}."
        )
    table, lines, n_lines = _all_cells(grid._replace(head=head), first, options)
    texts = cache(lambda j: _strings(table[j]))
    padded = [row.cells + [""] * width for row in head]
    sample = [[cells[j] for cells in padded] for j in range(width)]
    plain, shown_mark = _plain_columns(table, sample, options.decimal)

    # Name the columns, leaving out those with neither a name nor any content.
    given = header.cells if header else [""] * width
    used = [j for j in range(width) if given[j] or j in plain or texts(j).any()]
    name_of = dict(zip(used, distinct(given[j] for j in used), strict=True))
    position_of = {name: j for j, name in name_of.items()}

    # Parse the other columns of numbers, now that all rows can show the decimal mark.
    written = {j: texts(j) for j in used if j not in plain and mostly_numbers(texts(j))}
    shown_mark = shown_mark or decimal_mark({str(j): cells for j, cells in written.items()})
    if not shown_mark and not options.decimal:
        shown_mark = "." if any((np.floor(each) < each).any() for each in plain.values()) else None
    mark = options.decimal or shown_mark or "."
    for j, cells in written.items():
        if shown_mark or not options.decimal:
            settle_doubt(name_of[j], cells, lines, shown_mark and mark, grid.delimiter)
    numeric = sorted([*plain, *written])
    matrix = np.empty((len(lines), len(numeric)), order="F")
    for position, j in enumerate(numeric):
        matrix[:, position] = plain.pop(j) if j in plain else parse(written[j], mark)

    reasons = {name_of[j]: "codes with leading zeros" for j in numeric if _is_padded(sample[j])}
    # Columns without a name, before the first that has one, are an index.
    n_unnamed = next((count for count, j in enumerate(used) if given[j]), 0)
    reasons |= {name_of[j]: INDEX for j in used[:n_unnamed]}

    def originals(names: list[str]) -> dict[str, Array]:
        columns = {name: texts(position_of[name]) for name in names}
        return {
            name: np.where(cells == "", np.array(None), cells) for name, cells in columns.items()
        }

    form = _form(mark, header, grid.head[start - 1].line, lines, n_lines)
    numeric_names = [name_of[j] for j in numeric]
    source = Source(list(position_of), numeric_names, matrix, originals, reasons, lines, form=form)
    return source if options.keep_notes else without_totals(source, table.select(used))


def _all_cells(grid: Grid, first: Row, options: Options) -> Cells:
    """Join the rows of data. In a sheet a long row has a note beside it; in text it is a fault."""
    import pyarrow as pa

    width = len(first.cells)
    items: Iterator[Any] = chain(grid.head, grid.rest(width))
    if not options.keep_notes:
        uncommented = (item for item in items if not is_comment(item, width))
        items = without_footnotes(uncommented, width, options.text is not None)
    parts: list[Cells] = []
    for are_split, group in groupby(items, lambda item: isinstance(item, Cells)):
        while batch := list(islice(group, BATCH_ROWS)):
            long = None if are_split else next((r for r in batch if any(r.cells[width:])), None)
            if long and grid.delimiter:
                raise ValueError(
                    f"line {long.line} has {len(long.cells)} cells, but line {first.line} has "
                    f"{width}. Fix it, or check {option('delimiter')} and {option('header')}."
                )
            if long:
                warn("Left out the cells to the right of the named columns.")
            parts += batch if are_split else [of_rows(batch, width)]
            check_size(8 * width * sum(len(part.lines) for part in parts))  # as numbers
    if not parts:
        raise ValueError(f"it has no rows below line {first.line}.")
    tables, lines, n_lines = zip(*parts, strict=True)
    return Cells(pa.concat_tables(tables), np.concatenate(lines), sum(n_lines))


def _plain_columns(
    table: Any, sample: list[list[str]], decimal: str | None
) -> tuple[dict[int, Array], str | None]:
    """Convert the columns of bare numbers and gaps, and return any mark that `sample` shows."""
    import pyarrow as pa

    likely = [j for j, cells in enumerate(sample) if mostly_numbers(cells)]
    shown_mark = decimal_mark({str(j): sample[j] for j in likely})
    mark = decimal or shown_mark
    # Without a known mark, a number such as 1.234 needs a closer look.
    tried = [j for j in likely if mark or "." not in "".join(sample[j])]
    found = ordered_map(lambda j: parse_plain(table[j], mark or "."), tried, pa.cpu_count())
    return {j: each for j, each in zip(tried, found, strict=True) if each is not None}, shown_mark


def _form(mark: str, header: Row | None, names_end: int, lines: Array, n_lines: int) -> str:
    """Say how the table was read, for the user to check."""
    form = "decimal point, " if mark == "." else "decimal comma, "
    if header and names_end > header.line:
        form += f"names on lines {header.line} to {names_end}"
    elif header:
        form += f"names on line {header.line}"
    else:
        form += f"no header, data from line {lines[0]}"
    skipped = lines[-1] - lines[0] + 1 - n_lines
    return (
        f"{form}, skipping {plural(skipped, 'blank line')} among the rows" if skipped > 0 else form
    )


def _strings(column: Any) -> Array:
    """Turn an Arrow column into stripped Python strings, shared where they repeat."""
    import pyarrow.compute as pc

    cells = pc.utf8_trim_whitespace(column)
    repeats = len(pc.unique(cells[:HEAD_ROWS])) < HEAD_ROWS
    return cells.to_pandas(deduplicate_objects=repeats).to_numpy(object)


def _is_padded(cells: list[str]) -> bool:
    """Tell whether the cells are all digits, and some have leading zeros."""
    return any(map(PADDED.fullmatch, cells)) and "".join(cells).isdigit()
