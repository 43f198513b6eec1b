"""From rows of text cells, as CSV and spreadsheets have them, to columns."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from .._utils import Array, plural, warn
from ..io.files import check_size
from .header import Row, find_header
from .numbers import SEPARATOR, decimal_mark, is_number, mostly_numbers, parse
from .source import INDEX, Options, Source, distinct, option

HEAD_ROWS = 200
BATCH_CELLS = 2**16
TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|summe|gesamt\w*|mean|average)( ?\(.*\))?:?")
AFTER_TOTAL = re.compile(r"(?i)(sd|se|sem|std|stdev|median|min|max|count|n):?")
SENTENCE = re.compile(r"\w: |^[*#]|\w+ \w+ \w+ \w")
PADDED = re.compile(r"(?<![^\0])0\d")


def read_grid(rows: Iterator[Row], options: Options, delimiter: str) -> Source:
    head = list(islice(rows, HEAD_ROWS + (options.header or 0)))
    if not head:
        raise ValueError("it is empty.")
    header, start = find_header(head, options.header)
    given = header.cells if header else []
    width = len(given) if header else len(head[start].cells)
    if delimiter == " " and all(len(row.cells) < width for row in head[start:]) and head[start:]:
        raise ValueError(
            f"its {width} names are more than its columns. Put names with spaces in quotes, or "
            f"check {option('delimiter')}."
        )
    body = _without_notes(chain(head[start:], rows), width)
    texts, lines = _transpose(body, width, header or head[start], aligned=not delimiter)
    given = given or [""] * width
    used = [j for j in range(width) if given[j] or texts[j].strip(SEPARATOR)]
    columns = dict(zip(distinct(given[j] for j in used), (texts[j] for j in used), strict=True))

    numeric = {n: text for n, text in columns.items() if mostly_numbers(text.split(SEPARATOR))}
    reasons = {name: "codes with leading zeros" for name in numeric if _is_padded(numeric[name])}
    unnamed = next((count for count, j in enumerate(used) if given[j]), 0)
    reasons |= dict.fromkeys(list(columns)[:unnamed], INDEX)
    mark = options.decimal or decimal_mark(numeric, delimiter, lines)
    matrix = np.empty((len(lines), len(numeric)), order="F")
    for j, text in enumerate(numeric.values()):
        matrix[:, j] = parse(text, mark)

    def original(name: str) -> Array:
        return np.array([cell or None for cell in columns[name].split(SEPARATOR)], object)

    form = f"decimal {'point' if mark == '.' else 'comma'}, "
    form += f"names on line {header.line}" if header else f"no header, data from line {lines[0]}"
    wrapped = sum(text.count("\n") for text in texts)
    if (skipped := lines[-1] - lines[0] + 1 - len(lines) - wrapped) > 0:
        form += f", skipping {plural(skipped, 'blank line')} among the rows"
    return Source(list(columns), list(numeric), matrix, original, reasons, lines, form=form)


def _is_padded(column: str) -> bool:
    start = column[:10_000]
    return bool(PADDED.search(start)) and start.replace(SEPARATOR, "").isdigit()


def _without_notes(rows: Iterable[Row], width: int) -> Iterator[Row]:
    """Leave out comment lines, and footnotes and totals below the last row of data."""
    held: list[Row] = []
    totals_are_rows = False
    for row in rows:
        first, alone = next(filter(None, row.cells)), len(row.cells) == 1 < width
        if alone and first.startswith("#"):
            continue
        padded = width > 1 and row.cells.count("") == len(row.cells) - 1 and SENTENCE.search(first)
        total = TOTAL.fullmatch(first) or (held and AFTER_TOTAL.fullmatch(first))
        if (total and not totals_are_rows) or ((alone or padded) and not is_number(first)):
            held.append(row)
            continue
        if held:
            totals_are_rows = True  # they stand among the data, so "mean" is just a row's name
            yield from held
            held.clear()
        yield row
    for row in held:
        text = next(filter(None, row.cells))[:40]
        warn(f"Left out line {row.line}, a note or total below the table: {text!r}.")


def _transpose(
    rows: Iterator[Row], width: int, model: Row, aligned: bool
) -> tuple[list[str], Array]:
    """Return each column's joined cells, and each row's line. Short rows end in empty cells.

    In a sheet, whose cells are `aligned`, a long row has a note beside it. In text it is a fault.
    """
    pieces: list[list[str]] = [[] for _ in range(width)]
    lines, size = [], 0
    while batch := list(islice(rows, max(BATCH_CELLS // width, 64))):
        check_size(size := size + 8 * width * len(batch))  # as numbers
        for line, cells in batch:
            if len(cells) != width:
                if any(cells[width:]) and aligned:
                    warn("Left out the cells to the right of the named columns.")
                elif any(cells[width:]):
                    raise ValueError(
                        f"line {line} has {len(cells)} cells, but line {model.line} has {width}. "
                        f"Fix it, or check {option('delimiter')} and {option('header')}."
                    )
                cells[:] = (cells + [""] * width)[:width]
        lines.append(np.array([row.line for row in batch]))
        for column, texts in zip(pieces, zip(*(r.cells for r in batch), strict=True), strict=True):
            column.append(SEPARATOR.join(texts))
    if not lines:
        raise ValueError(f"it has no rows below line {model.line}.")
    return [SEPARATOR.join(pieces.pop(0)) for _ in range(width)], np.concatenate(lines)
