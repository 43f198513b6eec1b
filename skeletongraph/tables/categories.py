"""Columns of categories in a file. They pass through the reader as codes, like other numbers."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array
from ..spaces.categories import distinct_texts
from ..spaces.options import AUTO
from ..spaces.roles import not_a_category
from .roles import find_columns
from .source import Source, as_frame, option, split_at_commas
from .written import with_numbers

Types = dict[str, pd.CategoricalDtype]


def with_categories(
    source: Source, categorical: Any, columns: list[str] | None, exclude: Any, gaps: list[str]
) -> tuple[Source, Types]:
    """Code the categories that the arguments of `read_table` ask for, and return their types."""
    if categorical is None:
        return source, {}
    excluded = find_columns(source, () if exclude is None else exclude)
    eligible = [name for name in columns or source.names if name not in excluded]
    source, names = _find_categories(source, categorical, eligible)
    return _with_codes(source, [name for name in names if name not in excluded], gaps)


def _find_categories(
    source: Source, categorical: Any, eligible: list[str]
) -> tuple[Source, list[str]]:
    """Name the categories, and give the reason for each `eligible` text that "auto" passes over."""
    given = [categorical] if isinstance(categorical, str) else [str(key) for key in categorical]
    keys = split_at_commas(given, source.names)
    if AUTO not in keys or AUTO in source.names:
        return source, find_columns(source, keys)

    categories = find_columns(source, [key for key in keys if key != AUTO])
    settled = {*categories, *source.numeric, *source.reasons}
    texts = source.originals([name for name in eligible if name not in settled])
    reasons = dict(source.reasons)
    for name, cells in texts.items():
        reason = not_a_category(pd.Series(cells))
        if reason:
            reasons[name] = reason
        else:
            categories.append(name)
    return replace(source, reasons=reasons), categories


def _with_codes(source: Source, names: list[str], gaps: list[str]) -> tuple[Source, Types]:
    """Turn the named columns into codes. Only empty cells and `gaps` are missing, not "none"."""
    if not names:
        return source, {}
    if sparse.issparse(source.matrix):
        raise ValueError(f"it is sparse, so it takes no {option('categorical')}.")
    position = {name: j for j, name in enumerate(source.numeric) if name not in source.reasons}
    types = {}
    columns = {}
    for name, given in source.originals(names).items():
        cells = pd.Series(given, name=name)
        if name in position:
            cells = _prefer_numbers(cells, pd.Series(source.matrix[:, position[name]]))
        codes, dtype = _encode(cells, gaps)
        columns[name] = {name: codes}
        types[name] = dtype
    reasons = {name: why for name, why in source.reasons.items() if name not in types}
    return replace(with_numbers(source, columns), reasons=reasons), types


def _prefer_numbers(cells: pd.Series, numbers: pd.Series) -> pd.Series:
    """Put numbers in place of their text, so that "2.0" in a text file is the code 2."""
    if cells.dtype.kind in "iuf":
        return cells
    if numbers.abs().max() < 2**53:  # larger whole numbers lose digits as floats
        return cells.astype(object).mask(numbers.notna(), numbers)
    return cells


def _encode(cells: pd.Series, gaps: list[str]) -> tuple[Array, pd.CategoricalDtype]:
    """Return each cell's code, which is NaN for a gap, and the type that names the codes."""
    text_of_cell, texts = distinct_texts(cells)
    is_gap = texts.isin(gaps)
    code_of_text = np.where(is_gap, np.nan, np.cumsum(~is_gap) - 1)
    code_of_text = np.append(code_of_text, np.nan)  # for the empty cells, which have no text
    is_ordered = getattr(cells.dtype, "ordered", False)
    return code_of_text[text_of_cell], pd.CategoricalDtype(texts[~is_gap], is_ordered)


def as_categories(matrix: Any, names: list[str], types: Types) -> pd.DataFrame:
    """Return the features, with categories in place of their codes."""
    columns = {}
    for name, cells in as_frame(matrix, names).items():
        if name in types:
            codes = cells.fillna(-1).astype(int)
            columns[name] = pd.Categorical.from_codes(codes, dtype=types[name])
        else:
            columns[name] = cells
    return pd.DataFrame(columns)
