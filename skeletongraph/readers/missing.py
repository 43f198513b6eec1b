"""Rows that are incomplete."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array, plural
from ..inputs.spaces.text.numerals import AMOUNT, OTHER_MARK, is_missing, is_number, parse
from ..kernel.threads import slices
from .source import Source, option


def complete_rows(matrix: Any) -> Array:
    """Mark the rows in which every value is finite."""
    kept = np.ones(matrix.shape[0], bool)
    if sparse.issparse(matrix):
        gaps = np.flatnonzero(~np.isfinite(matrix.data))
        rows_with_gaps = np.searchsorted(matrix.indptr, gaps, "right") - 1
        kept[rows_with_gaps] = False
    else:
        for part in slices(len(kept), 2**22 // matrix.shape[1]):
            kept[part] = np.isfinite(matrix[part]).all(axis=1)
    return kept


def list_codes(na_values: Any) -> list[str]:
    """Spell out the codes for missing values. Commas may part several, unless in a number."""
    if np.isscalar(na_values):
        na_values = [na_values]
    codes = [str(code) for code in na_values]
    parts: list[str] = []
    for code in codes:
        if "," in code and not is_number(code):
            parts.extend(part.strip() for part in code.split(","))
    return codes + parts


def without_codes(matrix: Any, codes: list[str], decimal: str | None, where: Any = True) -> Any:
    """Put NaN, in the columns marked `where`, for the codes of missing values that are numbers."""
    if not any(map(is_number, codes)):
        return matrix
    matrix = matrix.astype(float)
    values = matrix.data if sparse.issparse(matrix) else matrix
    # A code is written as in the file, or else with the other decimal mark.
    mark = "," if decimal == "," else "."
    numbers = parse(codes, mark)
    numbers = np.where(np.isnan(numbers), parse(codes, OTHER_MARK[mark]), numbers)
    values[np.isin(values, numbers) & where] = np.nan
    return matrix


def find_faults(
    source: Source, matrix: Any, features: list[str], codes: list[str], allow_blank_rows: bool
) -> Any:
    """Return the matrix with zeros in its gaps, but NaN for words and any unwanted blank rows."""
    if sparse.issparse(matrix):
        faults = matrix.copy()
        faults.data[np.isnan(faults.data)] = 0
        return faults
    is_gap = np.isnan(matrix)
    is_allowed = is_gap
    if not allow_blank_rows:
        is_allowed = is_gap & ~is_gap.all(axis=1, keepdims=True)
    faults = np.where(is_allowed, 0, matrix)
    if not source.may_hold_words:
        return faults

    # A cell that the file itself gave no number for may hold a word.
    position = {name: j for j, name in enumerate(source.numeric)}
    gappy = np.flatnonzero(is_gap.any(axis=0))
    texts = source.originals([features[j] for j in gappy])
    for j in gappy:
        name = features[j]
        for row in np.flatnonzero(np.isnan(source.matrix[:, position[name]])):
            cell = texts[name][row]
            if not (pd.isna(cell) or is_missing(str(cell)) or cell in codes):
                faults[row, j] = np.nan
    return faults


def describe_gap(
    source: Source, matrix: Any, features: list[str], kept: Array, codes: list[str]
) -> str:
    """Say which is the first cell without a number, and what the user can do about it."""
    row = int(kept.argmin())
    values = matrix[[row]].toarray()[0] if sparse.issparse(matrix) else matrix[row]
    name = features[np.isfinite(values).argmin()]
    cell = source.original(name)[row]
    where = f"row {row + 1}" if source.lines is None else f"line {source.lines[row]}"

    is_code = str(cell) in codes or np.isin(parse([str(cell)], "."), parse(codes, ".")).any()
    fault = f"holds the code {cell} for a missing value" if is_code else _describe_cell(cell)
    drop = f"drop {plural((~kept).sum(), 'incomplete row')} with {option('drop_incomplete')}"
    if is_code or pd.isna(cell) or is_missing(str(cell)):
        drop += (
            ", place rows by their other cells with --missing impute (missing='impute' in Python)"
        )
    remedy = f"Fix it, {drop}, or" if kept.any() else "No row is complete, so"
    return f"{where}, column {name!r} {fault}. {remedy} set the column aside with --exclude."


def _describe_cell(cell: Any) -> str:
    if pd.isna(cell):
        return "is empty"
    fault = f"holds {str(cell)[:40]!r}, which is not a number"
    if isinstance(cell, str) and is_number(cell):
        fault += f" with the decimal mark of the others, or of {option('decimal')}"
    elif isinstance(cell, str) and AMOUNT.fullmatch(cell):
        fault += f", unless the column is named with {option('columns')}"
    return fault
