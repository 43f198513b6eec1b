"""Rows that are incomplete, or that are no data at all."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array, plural, warn
from ..kernel.threads import slices
from .numbers import is_missing, is_number, parse
from .source import Source, option
from .written import AMOUNT

MIN_SUMMED = 5  # rows; fewer can add up by chance
MAX_TOTALS = 3  # at the foot of a table
MAX_SUMMED_COLUMNS = 8  # so many never all add up by chance


def complete_rows(matrix: Any) -> Array:
    kept = np.ones(matrix.shape[0], bool)
    if sparse.issparse(matrix):
        gaps = np.flatnonzero(~np.isfinite(matrix.data))
        kept[np.searchsorted(matrix.indptr, gaps, "right") - 1] = False
    else:
        for part in slices(len(kept), 2**22 // matrix.shape[1]):
            kept[part] = np.isfinite(matrix[part]).all(axis=1)
    return kept


def list_codes(na_values: Any) -> list[str]:
    """Spell out the codes for missing values. Commas may part several, unless in a number."""
    codes = [str(code) for code in ([na_values] if np.isscalar(na_values) else na_values)]
    lists = (code for code in codes if "," in code and not is_number(code))
    return codes + [part.strip() for code in lists for part in code.split(",")]


def without_codes(matrix: Any, codes: list[str], decimal: str | None, where: Any = True) -> Any:
    """Put NaN, in the columns marked `where`, for the codes of missing values that are numbers."""
    if not any(map(is_number, codes)):
        return matrix
    matrix = matrix.astype(float)
    values = matrix.data if sparse.issparse(matrix) else matrix
    # A code is written as in the file, or else with the other decimal mark.
    first, second = (parse(codes, mark) for mark in (",." if decimal == "," else ".,"))
    values[np.isin(values, np.where(np.isnan(first), second, first)) & where] = np.nan
    return matrix


def find_faults(
    source: Source, matrix: Any, features: list[str], codes: list[str], blanks: bool
) -> Any:
    """Return the matrix with zeros in its gaps, but NaN for words and any unwanted blank rows."""
    if sparse.issparse(matrix):
        faults = matrix.copy()
        faults.data[np.isnan(faults.data)] = 0
        return faults
    gaps = np.isnan(matrix)
    faults = np.where(gaps & (blanks | ~gaps.all(axis=1, keepdims=True)), 0, matrix)
    # A cell that the file itself gave no number for may hold a word.
    position = {name: j for j, name in enumerate(source.numeric)}
    gappy = [j for j in np.flatnonzero(gaps.any(axis=0)) if source.lines is not None]
    texts = source.originals([features[j] for j in gappy])
    for j in gappy:
        for row in np.flatnonzero(np.isnan(source.matrix[:, position[features[j]]])):
            cell = texts[features[j]][row]
            if not (pd.isna(cell) or is_missing(str(cell)) or cell in codes):
                faults[row, j] = np.nan
    return faults


def describe_gap(
    source: Source, matrix: Any, features: list[str], kept: Array, codes: list[str]
) -> str:
    row = int(kept.argmin())
    values = matrix[[row]].toarray()[0] if sparse.issparse(matrix) else matrix[row]
    name = features[np.isfinite(values).argmin()]
    cell = source.original(name)[row]
    fault = "is empty" if pd.isna(cell) else f"holds {str(cell)[:40]!r}, which is not a number"
    where = f"row {row + 1}" if source.lines is None else f"line {source.lines[row]}"
    is_gap = pd.isna(cell) or is_missing(str(cell))
    if str(cell) in codes or np.isin(parse([str(cell)], "."), parse(codes, ".")).any():
        fault, is_gap = f"holds the code {cell} for a missing value", True
    elif isinstance(cell, str) and is_number(cell):
        fault += f" with the decimal mark of the others, or of {option('decimal')}"
    elif isinstance(cell, str) and AMOUNT.fullmatch(cell):
        fault += f", unless the column is named with {option('columns')}"
    drop = f"drop {plural((~kept).sum(), 'incomplete row')} with {option('drop_incomplete')}"
    if is_gap:
        drop += (
            ", place rows by their other cells with --missing impute (missing='impute' in Python)"
        )
    remedy = f"Fix it, {drop}, or" if kept.any() else "No row is complete, so"
    return f"{where}, column {name!r} {fault}. {remedy} set the column aside with --exclude."


def warn_of_totals(matrix: Any, lines: Array | None, kept: Array) -> None:
    """Look in a typed-up table's first and last rows for the sums or means of the others."""
    n = matrix.shape[0]
    if lines is None or n <= MIN_SUMMED:
        return
    for row in (0, *range(max(n - MAX_TOTALS, MIN_SUMMED), n)):
        others = (matrix[:row] if row else matrix[1:])[:, :MAX_SUMMED_COLUMNS]
        values, total, spread = matrix[row, :MAX_SUMMED_COLUMNS], others.sum(0), np.ptp(others, 0)
        close = {"sum": np.isclose(values, total, 1e-4, 0) & (np.abs(total) > spread)}
        if matrix.shape[1] > 1:
            close["mean"] = np.abs(values - total / len(others)) < 1e-3 * spread
        for name in [name for name in close if close[name].all()]:
            line, side = lines[kept][row], "above" if row else "below"
            warn(f"Line {line} is the {name} of the rows {side}. Delete it, unless it is data.")
