"""Columns of categories in a file. They pass through the reader as codes, like other numbers."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array
from ..inputs.spaces.categories import is_tick_box
from ..inputs.spaces.options import AUTO
from ..inputs.spaces.text.answers import find_separator
from ..inputs.spaces.text.kinds import CATEGORIES, NUMBERS, column_kind
from ..inputs.spaces.text.numerals import is_missing
from ..inputs.spaces.text.spelling import category_key, distinct_texts
from .roles import find_columns
from .source import Source, as_frame, option, split_at_commas
from .written import with_amounts, with_numbers

Types = dict[str, pd.CategoricalDtype]
# Only these numerals become numbers: 2.0, and those with a decimal comma or digits in groups.
RESPELLED = r".*[^\w.-].*|.*\.0+"


def with_categories(
    source: Source,
    categorical: Any,
    columns: list[str] | None,
    exclude: Any,
    gaps: list[str],
    decimal: str | None,
) -> tuple[Source, Types]:
    """Code the categories that the arguments of `read_table` ask for, and return their types."""
    if categorical is None:
        return source, {}
    excluded = find_columns(source, () if exclude is None else exclude)
    eligible = [name for name in columns or source.names if name not in excluded]
    source, names = _find_categories(source, categorical, eligible, gaps, decimal)
    return _with_codes(source, [name for name in names if name not in excluded], gaps)


def _find_categories(
    source: Source, categorical: Any, eligible: list[str], gaps: list[str], decimal: str | None
) -> tuple[Source, list[str]]:
    """Name the categories. For "auto", also read the amounts, and say why the rest is left out."""
    given = [categorical] if isinstance(categorical, str) else [str(key) for key in categorical]
    keys = split_at_commas(given, source.names)
    if AUTO not in keys or AUTO in source.names:
        return source, find_columns(source, keys)

    categories = find_columns(source, [key for key in keys if key != AUTO])
    undecided = [name for name in eligible if name not in categories]
    reasons = dict(source.reasons)
    amounts = []
    for name, cells in _doubtful_columns(source, undecided, gaps).items():
        kind = column_kind(cells, is_first=name == source.names[0])
        if kind == CATEGORIES:
            categories.append(name)
        elif kind == NUMBERS:
            amounts.append(name)
        else:
            reasons.setdefault(name, kind)
    return with_amounts(replace(source, reasons=reasons), amounts, decimal), categories


def _doubtful_columns(source: Source, names: list[str], gaps: list[str]) -> dict[str, pd.Series]:
    """Return the columns that are not plainly numbers: as numbers if they have no word."""
    position = {name: j for j, name in enumerate(source.numeric)}

    def is_doubtful(name: str) -> bool:
        if name in source.reasons:
            return "leading zeros" in source.reasons[name]
        if name not in position:
            return True
        return source.may_hold_ids and bool(np.isnan(source.matrix[:, position[name]]).any())

    columns = {}
    for name, given in source.originals(list(filter(is_doubtful, names))).items():
        cells = pd.Series(given, name=name)
        if name in position and name not in source.reasons:
            numbers = pd.Series(source.matrix[:, position[name]], name=name)
            others = cells[numbers.isna()].dropna().astype(str).unique()
            if all(is_missing(text) or text in gaps for text in others):
                cells = numbers
        columns[name] = cells
    return columns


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
    """Put numbers in place of their text, so that "2.0" is the code 2, but "3.10" stays."""
    if cells.dtype.kind in "iuf" or find_separator(distinct_texts(cells)[1]):
        return cells
    is_respelled = cells.astype(str).str.fullmatch(RESPELLED).fillna(False).astype(bool)
    is_exact = numbers.abs() < 2**53  # larger whole numbers lose digits as floats
    has_twin = cells.where(is_respelled).groupby(numbers).transform("nunique") > 1  # 4.0 and 4.00
    return cells.astype(object).mask(is_respelled & is_exact & ~has_twin, numbers)


def _encode(cells: pd.Series, gaps: list[str]) -> tuple[Array, pd.CategoricalDtype]:
    """Return each cell's code, which is NaN for a gap, and the type that names the codes."""
    text_of_cell, texts = distinct_texts(cells)
    is_gap = texts.map(category_key).isin([category_key(gap) for gap in gaps])
    code_of_text = np.where(is_gap, np.nan, np.cumsum(~is_gap) - 1)
    code_of_text = np.append(code_of_text, np.nan)  # for the empty cells, which have no text
    is_ordered = getattr(cells.dtype, "ordered", False)
    values = texts[~is_gap]
    if cells.dtype.kind == "f" and (cells % 1 > 0).any():
        values = values.astype(float)  # as text, 2.5 would not be another file's "2.50"
    return code_of_text[text_of_cell], pd.CategoricalDtype(values, is_ordered)


def with_blanks_as_answers(matrix: Any, names: list[str], types: Types) -> Any:
    """Return the matrix without the gaps that mean no: those of tick boxes and lists of answers."""
    filled = matrix.copy() if types else matrix
    for j, name in enumerate(names):
        if name not in types:
            continue
        values = types[name].categories.astype(str)
        cells = pd.Series(_decode(matrix[:, j], types[name]))
        if values.empty or is_tick_box(cells) or find_separator(values):
            filled[:, j] = 0
    return filled


def _decode(codes: Any, dtype: pd.CategoricalDtype) -> pd.Categorical:
    return pd.Categorical.from_codes(np.nan_to_num(codes, nan=-1).astype(int), dtype=dtype)


def as_categories(matrix: Any, names: list[str], types: Types) -> pd.DataFrame:
    """Return the features, with categories in place of their codes."""
    columns = {}
    for name, cells in as_frame(matrix, names).items():
        if name in types:
            columns[name] = _decode(cells, types[name])
        else:
            columns[name] = cells
    return pd.DataFrame(columns)
