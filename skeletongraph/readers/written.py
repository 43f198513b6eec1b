"""Numbers that a table holds as text: amounts such as $5 or 12%, and Booleans."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, listing
from ..inputs.spaces.text.numerals import MISSING, split_amounts
from .numbers import settle_doubt
from .source import Source

FLAGS = {"true": 1, "false": 0, "yes": 1, "no": 0}


def with_amounts(source: Source, named: list[str], decimal: str | None) -> Source:
    """Make numbers of the named columns that hold amounts of one kind. A word leaves a gap."""
    if not source.may_hold_ids:  # a matrix of measurements, with no text among them
        return source
    position = {name: j for j, name in enumerate(source.numeric)}
    gappy = [
        name
        for name in named
        if name not in position or np.isnan(source.matrix[:, position[name]]).any()
    ]
    for name, cells in source.originals(gappy).items():
        values = _amounts(name, cells, source, decimal)
        if values is not None:
            source = replace(with_numbers(source, {name: {name: values}}), has_words=True)
    return source


def _amounts(name: str, cells: Any, source: Source, decimal: str | None) -> Array | None:
    """Parse a column of amounts. Return None if it is mostly words, or was parsed before."""
    texts = ["" if pd.isna(cell) else str(cell).strip() for cell in cells]
    amounts = split_amounts(texts)
    if len(amounts.words) >= sum(map(bool, amounts.digits)):
        return None
    if len(amounts.units) > 1:
        raise ValueError(f"column {name!r} mixes the units {listing(sorted(amounts.units))}.")
    is_bare = amounts.units == {""} and (amounts.signs > 0).all()
    if is_bare and name in source.numeric:
        return None
    mark = decimal or amounts.mark()
    if mark is None:
        lines = np.arange(len(texts)) + 1 if source.lines is None else source.lines
        either_mark = ";"  # the delimiter that goes with both
        settle_doubt(name, amounts.digits, lines, None, either_mark)
    return amounts.values(mark or ".")


def with_flags(source: Source, named: list[str], may_be_empty: bool) -> Source:
    """Make 0 and 1 of the named columns that hold Booleans, and perhaps gaps of empty ones."""
    numeric = set(source.numeric)
    for name, cells in source.originals([name for name in named if name not in numeric]).items():
        words = pd.Series(cells, dtype=object).astype("string").str.lower()
        values = words.map(FLAGS)
        is_empty = words.fillna("").str.strip().isin(MISSING).all()
        if may_be_empty if is_empty else values.count() == words.count():
            source = with_numbers(source, {name: {name: values.to_numpy(float, na_value=np.nan)}})
    return source


def with_numbers(source: Source, numbers: dict[str, dict[str, Array]]) -> Source:
    """Replace each named column by one or more columns of numbers."""
    new = {entry: values for entries in numbers.values() for entry, values in entries.items()}
    names = [entry for old in source.names for entry in numbers.get(old, [old])]
    columns = dict(zip(source.numeric, source.matrix.T, strict=True)) | new
    numeric = [name for name in names if name in columns]

    def originals(wanted: list[str]) -> dict[str, Any]:
        in_file = [name for name in wanted if name in numbers or name not in new]
        found = new | source.originals(in_file)
        return {name: found[name] for name in wanted}

    matrix = np.array([columns[name] for name in numeric]).T
    return replace(source, names=names, numeric=numeric, matrix=matrix, originals=originals)
