"""Numbers that a table holds as text: amounts such as $5 or 12%, and vectors in one cell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, free_name, listing
from .numbers import decimal_mark, is_missing, parse, settle_doubt
from .source import Source, check_width

AMOUNT = re.compile(
    r"([-+(\u2212]?) ?([$€£¥₹]?) ?([-(\u2212]?)([\d.,][\d.,' \u00a0\u202f]*?) ?([$€£¥₹%]?)(\)?)"
)
FLAGS = {"true": 1, "false": 0, "yes": 1, "no": 0}
VECTOR = re.compile(r"(?:array\()?[\[({]+([-+\d.eE,;\s]+)[\])}]+(?:, dtype=\w+\))?")


def with_amounts(source: Source, named: list[str], decimal: str | None) -> Source:
    """Make numbers of the named columns in which every cell is an amount of one kind."""
    position = {name: j for j, name in enumerate(source.numeric)}
    if not source.may_hold_ids:  # a matrix of measurements, with no text among them
        return source
    gappy = [n for n in named if n not in position or np.isnan(source.matrix[:, position[n]]).any()]
    for name, cells in source.originals(gappy).items():
        if (values := _amounts(name, cells, source, decimal)) is not None:
            source = with_numbers(source, {name: {name: values}})
    return source


def _amounts(name: str, cells: Any, source: Source, decimal: str | None) -> Array | None:
    texts = ["" if pd.isna(cell) else str(cell).strip() for cell in cells]
    matches = {
        row: AMOUNT.fullmatch(text) for row, text in enumerate(texts) if not is_missing(text)
    }
    digits, signs, units, bracketed = [""] * len(texts), np.ones(len(texts)), set(), False
    for row, match in matches.items():
        if match is None:
            return None
        lead, currency, inner, digits[row], suffix, closing = match.groups()
        if ("(" in lead + inner) != bool(closing):
            return None
        signs[row] = -1 if (lead + inner).strip("+") else 1
        units.add(currency + suffix)
        bracketed |= bool(closing)
    if len(units) > 1:
        raise ValueError(f"column {name!r} mixes the units {listing(sorted(units))}.")
    if not bracketed and not any(units):
        return None
    mark = decimal or decimal_mark({name: digits})
    if mark is None:
        lines = np.arange(len(texts)) + 1 if source.lines is None else source.lines
        settle_doubt(name, digits, lines, None, "," if "$" in units else ";")
    return signs * parse(digits, mark or ".")


def with_flags(source: Source, named: list[str]) -> Source:
    """Make 0 and 1 of the named columns that hold Booleans."""
    numeric = set(source.numeric)
    for name, cells in source.originals([n for n in named if n not in numeric]).items():
        words = pd.Series(cells, dtype=object).astype("string").str.lower()
        if (values := words.map(FLAGS)).notna().any() and values.count() == words.count():
            source = with_numbers(source, {name: {name: values.to_numpy(float, na_value=np.nan)}})
    return source


def with_gaps(source: Source, named: list[str]) -> Source:
    """Make columns of missing numbers of the named ones that are wholly empty."""
    numeric = set(source.numeric)
    for name, cells in source.originals([n for n in named if n not in numeric]).items():
        if all(pd.isna(cell) or is_missing(str(cell)) for cell in cells):
            source = with_numbers(source, {name: {name: np.full(len(cells), np.nan)}})
    return source


def with_vectors(source: Source) -> Source:
    """Spread each text column of equally long vectors, such as embeddings, over a column each."""
    numeric = set(source.numeric)
    others = [name for name in source.names if name not in numeric and name not in source.reasons]
    for name, cells in source.originals(others).items():
        first = next((cell for cell in cells if isinstance(cell, str)), "")
        if first.startswith("[") and "..." in first and VECTOR.fullmatch(first):
            raise ValueError(
                f"the vectors in column {name!r} were cut short with '...' on writing."
            )
        if VECTOR.fullmatch(first) and (vectors := _vectors(cells)) is not None:
            source = with_vector(source, name, vectors)
    return source


def _vectors(cells: Any) -> list[Array | None] | None:
    vectors: list[Array | None] = []
    for cell in cells:
        if pd.isna(cell):
            vectors.append(None)
        elif match := VECTOR.fullmatch(str(cell)):
            try:
                vectors.append(np.array(re.sub("[,;]", " ", match[1]).split(), float))
            except ValueError:
                return None
        else:
            return None
    return vectors


def with_vector(source: Source, name: str, vectors: Sequence[Array | None]) -> Source:
    """Replace a column by its entries, if the vectors that it has are equally long."""
    lengths = {len(vector) for vector in vectors if vector is not None}
    if len(lengths) != 1 or not (length := lengths.pop()):
        return source
    check_width(length)
    gap = np.full(length, np.nan)
    table = np.stack([gap if vector is None else vector for vector in vectors])
    taken = set(source.names)
    entries = {free_name(f"{name}_{j}", taken): column for j, column in enumerate(table.T, 1)}
    source = with_numbers(source, {name: entries})
    return replace(source, vectors=source.vectors | {name: list(entries)})


def with_numbers(source: Source, numbers: dict[str, dict[str, Array]]) -> Source:
    """Replace each named column by one or more columns of numbers."""
    new = {entry: values for entries in numbers.values() for entry, values in entries.items()}
    names = [entry for old in source.names for entry in numbers.get(old, [old])]
    columns = dict(zip(source.numeric, source.matrix.T, strict=True)) | new
    numeric = [name for name in names if name in columns]

    def originals(wanted: list[str]) -> dict[str, Any]:
        found = new | source.originals([n for n in wanted if n in numbers or n not in new])
        return {n: found[n] for n in wanted}

    matrix = np.array([columns[name] for name in numeric]).T
    return replace(source, names=names, numeric=numeric, matrix=matrix, originals=originals)
