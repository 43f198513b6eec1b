"""From text cells, as CSV and spreadsheets have them, to columns."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from .._files import check_size
from .._utils import Array, plural, warn, without_warnings
from ..inputs.spaces.text.identifiers import INDEX
from ..inputs.spaces.text.numerals import decimal_mark, parse
from ..kernel.threads import ordered_map
from .csv_blocks import Batch, IrregularError, reading_threads
from .header import Row, find_header
from .notes import is_comment, without_leading_total, without_notes
from .numbers import mostly_numbers, parse_plain, settle_doubt
from .source import Options, Source, check_width, distinct, option

HEAD_ROWS = 200  # in which to look for the names
BATCH_CELLS = 2**16
MAX_KEPT_AS_TEXT = 4  # columns of whole numbers
PADDED = re.compile(r"0\d+")


class _Piece(NamedTuple):
    """The numbers of some rows."""

    columns: list[int]  # their positions in the file, ascending
    values: Array  # (rows, columns)


class Grid(NamedTuple):
    """The first rows, and the rest of them either one by one or in a quick middle and a tail."""

    head: list[Row]
    rest: Callable[[], Iterator[Row]]
    delimiter: str  # empty for a sheet
    # Given the width, it yields the middle and returns the first line of the tail.
    middle: Callable[[int], Generator[Batch, None, int]] | None = None
    tail: Callable[[int], Iterator[Row]] | None = None  # given its first line


def read_grid(grid: Grid, options: Options) -> Source:
    if not grid.head:
        raise ValueError("it is empty.")
    header, start = find_header(grid.head, options.header)
    names_end = grid.head[start - 1].line
    grid = grid._replace(head=grid.head[start:])
    try:
        return _Columns(grid, header, names_end).read(options.decimal)
    except IrregularError:
        return _Columns(grid._replace(middle=None), header, names_end).read(options.decimal)


class _Columns:
    """Converts plain numbers as they come, and keeps or reads again the text of the others."""

    def __init__(self, grid: Grid, header: Row | None, names_end: int) -> None:
        self._grid = grid
        self._header = header
        self._names_end = names_end  # the last line of the header
        self._first_row = header or grid.head[0]
        self._width = len(self._first_row.cells)
        check_width(self._width)
        all_short = all(len(row.cells) < self._width for row in grid.head)
        if grid.delimiter == " " and grid.head and all_short:
            raise ValueError(
                f"its {self._width} names are more than its columns. Put names with spaces in "
                f"quotes, or check {option('delimiter')}."
            )
        self._given_names = header.cells if header else [""] * self._width
        # The text of a column, by its position: first as Arrow arrays, and as strings once used.
        self._cells: dict[int, list[Any]] = {}
        self._texts: dict[int, Array] = {}

    def read(self, decimal: str | None) -> Source:
        """Read every column. `decimal` is the decimal mark, if the user gave one."""
        # Convert the columns whose first rows look like plain numbers.
        rows = [row.cells + [""] * self._width for row in self._grid.head]
        sample = {j: [cells[j] for cells in rows] for j in range(self._width)}
        likely = [j for j, cells in sample.items() if mostly_numbers(cells)]
        shown_mark = decimal_mark({str(j): sample[j] for j in likely})
        mark = decimal or shown_mark
        # Without a known mark, a number such as 1.234 needs a closer look.
        plain = [j for j in likely if mark or "." not in "".join(sample[j])]
        # Whole numbers may turn out to be ids, whose text would take a second reading.
        whole = (j for j in plain if "".join(sample[j]).isdigit())
        kept_as_text = list(islice(whole, MAX_KEPT_AS_TEXT))
        pieces, lines, n_lines = self._convert(plain, kept_as_text, mark or ".")
        converted = set(plain).intersection(*(piece.columns for piece in pieces))

        # Name the columns, leaving out those with neither a name nor any content.
        texts = self._text_of([j for j in range(self._width) if j not in converted])
        given = self._given_names
        used = [j for j in range(self._width) if given[j] or j in converted or texts[j].any()]
        name_of = dict(zip(used, distinct(given[j] for j in used), strict=True))

        # Parse the other columns of numbers, now that all rows can show the decimal mark.
        written = {j: cells for j, cells in texts.items() if mostly_numbers(cells)}
        if not shown_mark:
            shown_mark = decimal_mark({str(j): cells for j, cells in written.items()})
        if not decimal and not shown_mark and any(map(_has_fractions, pieces)):
            shown_mark = "."
        mark = decimal or shown_mark or "."
        table_mark = mark if shown_mark else None
        for j, cells in written.items():
            if shown_mark or not decimal:
                settle_doubt(name_of[j], cells, lines, table_mark, self._grid.delimiter)

        numeric = sorted([*converted, *written])
        matrix = _join(pieces, numeric)
        for position, j in enumerate(numeric):
            if j in written:
                matrix[:, position] = parse(written[j], mark)
        reasons = {name_of[j]: "codes with leading zeros" for j in numeric if _is_padded(sample[j])}
        # Columns without a name, before the first that has one, are an index.
        n_unnamed = next((count for count, j in enumerate(used) if given[j]), 0)
        reasons |= {name_of[j]: INDEX for j in used[:n_unnamed]}
        position_of = {name: j for j, name in name_of.items()}
        return Source(
            names=list(position_of),
            numeric=[name_of[j] for j in numeric],
            matrix=matrix,
            originals=partial(self._originals, position_of),
            reasons=reasons,
            lines=lines,
            form=self._form(mark, lines, n_lines),
        )

    def _originals(self, position_of: dict[str, int], names: list[str]) -> dict[str, Array]:
        """Return the text of the named columns, with None for an empty cell."""
        texts = self._text_of([position_of[name] for name in names])
        gap = np.array(None)
        columns = {}
        for name in names:
            cells = texts[position_of[name]]
            columns[name] = np.where(cells == "", gap, cells)
        return columns

    def _convert(
        self, plain: list[int], kept_as_text: list[int], mark: str
    ) -> tuple[list[_Piece], Array, int]:
        """Return the plain columns in pieces, each row's line, and the lines taken."""
        as_numbers = set(plain) - set(kept_as_text)
        self._cells = {j: [] for j in range(self._width) if j not in as_numbers}

        def convert(batch: Batch) -> tuple[Batch, _Piece]:
            return batch, _plain_columns(batch, plain, mark)

        pieces = []
        lines = []
        n_lines = 0
        n_rows = 0
        for batch, piece in ordered_map(convert, self._batches(), reading_threads()):
            n_rows += len(batch.lines)
            check_size(8 * self._width * n_rows)  # as numbers
            if len(piece.columns) < len(plain):
                plain = piece.columns  # later batches need not try the others
            for j, cells in self._cells.items():
                cells.append(batch.columns([j]))
            pieces.append(piece)
            lines.append(batch.lines)
            n_lines += batch.n_lines
        if not lines:
            raise ValueError(f"it has no rows below line {self._first_row.line}.")
        return pieces, np.concatenate(lines), n_lines

    def _text_of(self, wanted: list[int]) -> dict[int, Array]:
        """Return columns as strings, reading the file again for any whose text was not kept."""
        missing = {j for j in wanted if j not in self._texts and j not in self._cells}
        if missing:
            self._cells |= {j: [] for j in missing}
            with without_warnings():  # the first reading gave them
                for batch in self._batches():
                    for j in missing:
                        self._cells[j].append(batch.columns([j]))
        for j in wanted:
            if j in self._cells:
                self._texts[j] = _strings(self._cells.pop(j))
        return {j: self._texts[j] for j in wanted}

    def _batches(self) -> Iterator[Batch]:
        """Yield all rows of data, from the first."""
        grid = self._grid
        width = self._width
        head = without_leading_total(grid.head)
        if grid.middle is None or grid.tail is None:
            yield from self._from_rows(without_notes(chain(head, grid.rest()), width))
            return
        yield from self._from_rows(row for row in head if not is_comment(row, width))
        next_line = yield from grid.middle(width)
        yield from self._from_rows(without_notes(grid.tail(next_line), width))

    def _from_rows(self, rows: Iterator[Row]) -> Iterator[Batch]:
        """Pad short rows. In a sheet a long row has a note beside it, and in text it is a fault."""
        import pyarrow as pa

        width = self._width
        batch_size = max(BATCH_CELLS // width, HEAD_ROWS)
        while batch := list(islice(rows, batch_size)):
            for line, cells in batch:
                if not any(cells[width:]):
                    continue
                if self._grid.delimiter:
                    raise ValueError(
                        f"line {line} has {len(cells)} cells, but line {self._first_row.line} has "
                        f"{width}. Fix it, or check {option('delimiter')} and {option('header')}."
                    )
                warn("Left out the cells to the right of the named columns.")
            table = [cells[:width] + [""] * (width - len(cells)) for _, cells in batch]
            n_lines = len(table) + sum("".join(cells).count("\n") for cells in table)
            flat = pa.array(list(chain.from_iterable(table)), pa.large_string())
            yield Batch(flat, width, np.array([row.line for row in batch]), n_lines)

    def _form(self, mark: str, lines: Array, n_lines: int) -> str:
        """Say how the table was read, for the user to check."""
        form = "decimal point, " if mark == "." else "decimal comma, "
        if self._header and self._names_end > self._header.line:
            form += f"names on lines {self._header.line} to {self._names_end}"
        elif self._header:
            form += f"names on line {self._header.line}"
        else:
            form += f"no header, data from line {lines[0]}"
        skipped = lines[-1] - lines[0] + 1 - n_lines
        if skipped > 0:
            form += f", skipping {plural(skipped, 'blank line')} among the rows"
        return form


def _plain_columns(batch: Batch, wanted: list[int], mark: str) -> _Piece:
    """Convert those of the `wanted` columns that hold only bare numbers and gaps."""
    n_rows = len(batch.lines)
    values = parse_plain(batch.columns(wanted), mark) if wanted else None
    if values is not None:
        return _Piece(wanted, values.reshape(n_rows, -1))
    if len(wanted) <= 1:
        return _Piece([], np.empty((n_rows, 0)))
    half = len(wanted) // 2
    left = _plain_columns(batch, wanted[:half], mark)
    right = _plain_columns(batch, wanted[half:], mark)
    return _Piece(left.columns + right.columns, np.hstack([left.values, right.values]))


def _has_fractions(piece: _Piece) -> bool:
    return bool((np.floor(piece.values) < piece.values).any())


def _join(pieces: list[_Piece], numeric: list[int]) -> Array:
    """Make a matrix of the `numeric` columns, with what the pieces have. This empties `pieces`."""
    import pyarrow as pa

    stops = np.cumsum([len(piece.values) for piece in pieces])
    matrix = np.empty((stops[-1], len(numeric)), order="F")

    def place(i: int) -> None:
        columns, values = pieces[i]
        rows = matrix[stops[i] - len(values) : stops[i]]
        if columns == numeric:
            rows[:] = values
        else:
            rows[:, np.isin(numeric, columns)] = values[:, np.isin(columns, numeric)]

    list(ordered_map(place, range(len(pieces)), reading_threads()))
    pieces.clear()
    pa.default_memory_pool().release_unused()  # the pieces, which Arrow would keep
    return matrix


def _strings(pieces: Iterable[Any]) -> Array:
    """Join Arrow arrays into stripped Python strings, shared where they repeat."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = pc.utf8_trim_whitespace(pa.chunked_array(pieces))
    repeats = len(pc.unique(cells[:HEAD_ROWS])) < HEAD_ROWS
    return cells.to_pandas(deduplicate_objects=repeats).to_numpy(object)


def _is_padded(cells: list[str]) -> bool:
    """Tell whether the cells are all digits, and some have leading zeros."""
    return any(map(PADDED.fullmatch, cells)) and "".join(cells).isdigit()
