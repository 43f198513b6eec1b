"""Columns of categories in a file. They pass through the reader as codes, like other numbers."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..spaces.categories import distinct_texts
from ..spaces.options import AUTO
from ..spaces.roles import not_a_category
from .roles import find_columns
from .source import Source, as_frame, option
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
    keys = [categorical] if isinstance(categorical, str) else [str(key) for key in categorical]
    keys = [k.strip() for key in keys for k in ([key] if key in source.names else key.split(","))]
    if AUTO not in keys or AUTO in source.names:
        return source, find_columns(source, keys)
    named = find_columns(source, [key for key in keys if key != AUTO])
    settled = {*named, *source.numeric, *source.reasons}
    texts = source.originals([name for name in eligible if name not in settled])
    reasons = {name: not_a_category(pd.Series(cells)) for name, cells in texts.items()}
    source = replace(source, reasons=source.reasons | {n: why for n, why in reasons.items() if why})
    return source, named + [name for name, why in reasons.items() if not why]


def _with_codes(source: Source, names: list[str], gaps: list[str]) -> tuple[Source, Types]:
    """Turn the named columns into codes. Only empty cells and `gaps` are missing, not "none"."""
    if not names:
        return source, {}
    if sparse.issparse(source.matrix):
        raise ValueError(f"it is sparse, so it takes no {option('categorical')}.")
    position = {name: j for j, name in enumerate(source.numeric) if name not in source.reasons}
    types, columns = {}, {}
    for name, given in source.originals(names).items():
        cells = pd.Series(given, name=name)
        if name in position:  # so that "2.0" in a text file is the code 2
            numbers = pd.Series(source.matrix[:, position[name]])
            is_exact = cells.dtype.kind not in "iuf" and numbers.abs().max() < 2**53
            cells = cells.astype(object).mask(numbers.notna(), numbers) if is_exact else cells
        which, texts = distinct_texts(cells)
        is_gap = np.append(texts.isin(gaps), True)
        codes = np.where(is_gap, np.nan, np.cumsum(~is_gap) - 1)
        columns[name] = {name: codes[which]}
        types[name] = pd.CategoricalDtype(
            texts[~is_gap[:-1]], getattr(cells.dtype, "ordered", False)
        )
    reasons = {name: why for name, why in source.reasons.items() if name not in types}
    return replace(with_numbers(source, columns), reasons=reasons), types


def as_categories(matrix: Any, names: list[str], types: Types) -> pd.DataFrame:
    """Return the features, with categories in place of their codes."""
    frame = as_frame(matrix, names)
    return pd.DataFrame(
        {
            name: pd.Categorical.from_codes(cells.fillna(-1).astype(int), dtype=types[name])
            if name in types
            else cells
            for name, cells in frame.items()
        }
    )
