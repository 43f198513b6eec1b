"""Rows that are incomplete, or that are no data at all."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array, plural, warn
from ..rows.threads import slices
from .numbers import is_number
from .source import Source, option


def complete_rows(matrix: Any) -> Array:
    kept = np.ones(matrix.shape[0], bool)
    if sparse.issparse(matrix):
        gaps = np.flatnonzero(~np.isfinite(matrix.data))
        kept[np.searchsorted(matrix.indptr, gaps, "right") - 1] = False
    else:
        for part in slices(len(kept), 2**22 // matrix.shape[1]):
            kept[part] = np.isfinite(matrix[part]).all(axis=1)
    return kept


def describe_gap(source: Source, matrix: Any, features: list[str], kept: Array) -> str:
    row = int(kept.argmin())
    values = matrix[[row]].toarray()[0] if sparse.issparse(matrix) else matrix[row]
    name = features[np.isfinite(values).argmin()]
    cell = source.original(name)[row]
    fault = "is empty" if pd.isna(cell) else f"holds {str(cell)[:40]!r}, which is not a number"
    where = f"row {row + 1}" if source.lines is None else f"line {source.lines[row]}"
    if isinstance(cell, str) and is_number(cell):
        fault += f" with the decimal mark of the others, or of {option('decimal')}"
    drop = f"drop {plural((~kept).sum(), 'incomplete row')} with {option('drop_incomplete')}"
    remedy = f"Fix it, {drop}, or" if kept.any() else "No row is complete, so"
    return f"{where}, column {name!r} {fault}. {remedy} set the column aside with --exclude."


def warn_of_totals(matrix: Any, lines: Array | None, kept: Array) -> None:
    """Look in a typed-up table's last rows for the sums or means of those above."""
    for row in range(max(matrix.shape[0] - 3, 5), matrix.shape[0]) if lines is not None else ():
        total, spread = matrix[:row].sum(axis=0), np.ptp(matrix[:row], axis=0)
        close = {"sum": np.isclose(matrix[row], total, 1e-4, 0) & (np.abs(total) > spread)}
        if matrix.shape[1] > 1:
            close["mean"] = np.abs(matrix[row] - total / row) < 1e-3 * spread
        for name in [name for name in close if close[name].all()]:
            line = np.asarray(lines)[kept][row]
            warn(f"Line {line} is the {name} of the rows above. Delete it, unless it is data.")
