"""From text cells, as CSV and spreadsheets have them, to columns."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from .._utils import Array, plural, warn
from ..io.files import check_size
from ..spaces.roles import INDEX
from .header import Row, find_header
from .notes import is_comment, without_leading_total, without_notes
from .numbers import decimal_mark, mostly_numbers, parse, parse_plain, settle_doubt
from .source import Options, Source, check_width, distinct, option

HEAD_ROWS = 200  # in which to look for the names
BATCH_CELLS = 2**16
MAX_KEPT_AS_TEXT = 4
PADDED = re.compile(r"0\d+")


class Batch(NamedTuple):
    columns: list[Any]  # Arrow arrays of text
    lines: Array  # of each row
    n_lines: int  # that they take in the file


class Grid(NamedTuple):
    """The first rows, and the rest of them either one by one or in a quick middle and a tail."""

    head: list[Row]
    rest: Callable[[], Iterator[Row]]
    delimiter: str  # empty for a sheet
    middle: Callable[[int], Iterator[Batch]] | None = None  # given the width
    tail: Callable[[int], Iterator[Row]] | None = None  # given its first line


def read_grid(grid: Grid, options: Options) -> Source:
    import pyarrow as pa

    if not grid.head:
        raise ValueError("it is empty.")
    header, start = find_header(grid.head, options.header)
    try:
        return _Columns(grid._replace(head=grid.head[start:]), header).read(options.decimal)
    except pa.ArrowInvalid:  # an irregular row, which the slow reader fixes or names
        grid = grid._replace(head=grid.head[start:], middle=None)
        return _Columns(grid, header).read(options.decimal)


class _Columns:
    """Converts plain numbers as they come, and keeps or reads again the text of the others."""

    def __init__(self, grid: Grid, header: Row | None) -> None:
        self._grid, self._header, self._model = grid, header, header or grid.head[0]
        self._width = len(self._model.cells)
        check_width(self._width)
        if (
            grid.delimiter == " "
            and grid.head
            and all(len(r.cells) < self._width for r in grid.head)
        ):
            raise ValueError(
                f"its {self._width} names are more than its columns. Put names with spaces in "
                f"quotes, or check {option('delimiter')}."
            )
        self._given = header.cells if header else [""] * self._width
        self._cells: dict[int, list[Any]] = {}  # Arrow arrays
        self._texts: dict[int, Array] = {}

    def read(self, decimal: str | None) -> Source:
        import pyarrow as pa

        rows = [row.cells + [""] * self._width for row in self._grid.head]
        sample = {j: [cells[j] for cells in rows] for j in range(self._width)}
        likely = [j for j, cells in sample.items() if mostly_numbers(cells)]
        shown = decimal_mark({str(j): sample[j] for j in likely})
        mark = decimal or shown
        # Without a known mark, a number such as 1.234 needs a closer look.
        plain = [j for j in likely if mark or not any("." in cell for cell in sample[j])]
        # Whole numbers may turn out to be ids, whose text would take a second reading.
        whole = list(islice((j for j in plain if "".join(sample[j]).isdigit()), MAX_KEPT_AS_TEXT))
        numbers, lines, n_lines = self._convert(plain, whole, mark or ".")

        texts = self._text_of([j for j in range(self._width) if j not in numbers])
        used = [j for j in range(self._width) if self._given[j] or j in numbers or texts[j].any()]
        name_of = dict(zip(used, distinct(self._given[j] for j in used), strict=True))
        written = {j: cells for j, cells in texts.items() if mostly_numbers(cells)}
        shown = shown or decimal_mark({str(j): cells for j, cells in written.items()})
        if not (decimal or shown) and any(
            (np.fmod(v, 1) != 0)[np.isfinite(v)].any() for v in chain(*numbers.values())
        ):
            shown = "."
        mark = decimal or shown or "."
        for j, cells in written.items():
            if shown or not decimal:
                settle_doubt(name_of[j], cells, lines, shown and mark, self._grid.delimiter)
            numbers[j] = [parse(cells, mark)]

        numeric = sorted(numbers)
        matrix = np.empty((len(lines), len(numeric)), order="F")
        for position, j in enumerate(numeric):
            np.concatenate(numbers.pop(j), out=matrix[:, position])
        pa.default_memory_pool().release_unused()  # the pieces, which Arrow would keep
        reasons = {name_of[j]: "codes with leading zeros" for j in numeric if _is_padded(sample[j])}
        unnamed = next((count for count, j in enumerate(used) if self._given[j]), 0)
        reasons |= {name_of[j]: INDEX for j in used[:unnamed]}
        place = {name: j for j, name in name_of.items()}

        def originals(names: list[str]) -> dict[str, Array]:
            cells = self._text_of([place[name] for name in names])
            gap = np.array(None)
            return {n: np.where(cells[place[n]] == "", gap, cells[place[n]]) for n in names}

        form = self._form(mark, lines, n_lines)
        return Source(
            list(place), [name_of[j] for j in numeric], matrix, originals, reasons, lines, form=form
        )

    def _convert(
        self, plain: list[int], whole: list[int], mark: str
    ) -> tuple[dict[int, list[Array]], Array, int]:
        """Return the plain columns in pieces, each row's line, and the lines taken."""
        pieces: dict[int, list[Any]] = {j: [] for j in plain}
        self._cells = {j: [] for j in range(self._width) if j not in pieces or j in whole}
        lines, n_lines, size = [], 0, 0
        for batch in self._batches():
            check_size(size := size + 8 * self._width * len(batch.lines))  # as numbers
            values = parse_plain([batch.columns[j] for j in plain], mark) if plain else np.empty(0)
            if values is None:
                each = {j: parse_plain([batch.columns[j]], mark) for j in plain}
                plain = [j for j in plain if each[j] is not None]
                values = np.array([each[j] for j in plain]).reshape(len(plain), len(batch.lines))
            for j, column in zip(plain, values, strict=True):
                pieces[j].append(column)
            for j, cells in self._cells.items():
                cells.append(batch.columns[j])
            lines.append(batch.lines)
            n_lines += batch.n_lines
        if not lines:
            raise ValueError(f"it has no rows below line {self._model.line}.")
        return {j: pieces[j] for j in plain}, np.concatenate(lines), n_lines

    def _text_of(self, wanted: list[int]) -> dict[int, Array]:
        if missing := [j for j in wanted if j not in self._texts and j not in self._cells]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # the first reading gave them
                batches = [[batch.columns[j] for j in missing] for batch in self._batches()]
            self._cells |= zip(missing, map(list, zip(*batches, strict=True)), strict=True)
        self._texts |= {j: _strings(self._cells.pop(j)) for j in wanted if j in self._cells}
        return {j: self._texts[j] for j in wanted}

    def _batches(self) -> Iterator[Batch]:
        grid, width = self._grid, self._width
        head = without_leading_total(grid.head)
        if grid.middle is None or grid.tail is None:
            yield from self._from_rows(without_notes(chain(head, grid.rest()), width))
            return
        yield from self._from_rows(row for row in head if not is_comment(row, width))
        for batch in grid.middle(width):
            line = int(batch.lines[0]) + batch.n_lines
            yield _without_blanks(batch)
        yield from self._from_rows(without_notes(grid.tail(line), width))

    def _from_rows(self, rows: Iterator[Row]) -> Iterator[Batch]:
        """Pad short rows. In a sheet a long row has a note beside it, and in text it is a fault."""
        import pyarrow as pa

        width = self._width
        while batch := list(islice(rows, max(BATCH_CELLS // width, HEAD_ROWS))):
            for line, cells in batch:
                if any(cells[width:]) and not self._grid.delimiter:
                    warn("Left out the cells to the right of the named columns.")
                elif any(cells[width:]):
                    raise ValueError(
                        f"line {line} has {len(cells)} cells, but line {self._model.line} has "
                        f"{width}. Fix it, or check {option('delimiter')} and {option('header')}."
                    )
            table = [cells[:width] + [""] * (width - len(cells)) for _, cells in batch]
            n_lines = len(table) + sum("".join(cells).count("\n") for cells in table)
            columns = [pa.array(cells, pa.string()) for cells in zip(*table, strict=True)]
            yield Batch(columns, np.array([row.line for row in batch]), n_lines)

    def _form(self, mark: str, lines: Array, n_lines: int) -> str:
        form = f"decimal {'point' if mark == '.' else 'comma'}, "
        if self._header:
            form += f"names on line {self._header.line}"
        else:
            form += f"no header, data from line {lines[0]}"
        if (skipped := lines[-1] - lines[0] + 1 - n_lines) > 0:
            form += f", skipping {plural(skipped, 'blank line')} among the rows"
        return form


def _without_blanks(batch: Batch) -> Batch:
    import pyarrow as pa
    import pyarrow.compute as pc

    blank = np.ones(len(batch.lines), bool)
    for column in batch.columns:
        blank &= np.asarray(pc.binary_length(pc.utf8_trim_whitespace(column))) == 0
        if not blank.any():
            return batch
    kept = pa.array(~blank)
    columns = [column.filter(kept) for column in batch.columns]
    return Batch(columns, batch.lines[~blank], batch.n_lines - int(blank.sum()))


def _strings(pieces: Iterable[Any]) -> Array:
    """Join Arrow arrays into stripped Python strings, shared where they repeat."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = pc.utf8_trim_whitespace(pa.chunked_array(pieces))
    repeats = len(pc.unique(cells[:HEAD_ROWS])) < HEAD_ROWS
    return cells.to_pandas(deduplicate_objects=repeats).to_numpy(object)


def _is_padded(cells: list[str]) -> bool:
    return any(map(PADDED.fullmatch, cells)) and "".join(cells).isdigit()
