"""Which values a space can take."""

from typing import Any

import numpy as np

from ..._utils import Array, warn
from ...kernel.blas import serial_blas
from .space import Space

MAX_VALUE = 1e140  # sums of squares of such values still fit in a float64
ROUNDING_STEPS = 16  # units in the last place: what a few operations leave
MIN_TOLERANCE = 1e-12  # an eigensolver leaves this much, even in float64
TEXT_ROUNDING = 1e-5  # what writing six digits leaves, whatever type they are read into


class RowError(ValueError):
    """A fault in one row, which the message names as "row N"."""


def check_values(raw: Array, first_row: int, space: Space, name: str = "X") -> None:
    """Raise a `RowError` for rows that the space cannot take. `first_row` is where they start."""

    def refuse(bad: Array, fault: str) -> None:
        """Name the first bad value, if any, by filling in the fault's {value} and {at}."""
        if bad.any():
            row, column = np.argwhere(bad)[0]
            label = repr(space.feature_names[column]) if space.feature_names else column
            where = f"at row {first_row + row}, column {label}"
            raise RowError(f"{name} holds " + fault.format(value=f"{raw[row, column]:g}", at=where))

    def refuse_rows(bad: Any, fault: str) -> None:
        if bad.any():
            raise RowError(f"Row {first_row + bad.argmax()} of {name} {fault}")

    if raw.dtype.kind == "f" and not _is_modest(raw):
        refuse(np.isinf(raw), "an infinite value ({value}) {at}. Drop or fill such rows first.")
        refuse(
            np.abs(raw, dtype=float) >= MAX_VALUE,
            "{value} {at}, too large to square. Rescale the data.",
        )
        if space.metric == "precomputed":
            refuse(
                np.isnan(raw),
                "a missing value (NaN) {at}, but every distance is needed. If X is one triangle, "
                "pass numpy.fmax(X, X.T).",
            )
        elif space.missing == "error":
            refuse(
                np.isnan(raw),
                "a missing value (NaN) {at}. Drop or fill such rows first, "
                "or build with missing='impute'.",
            )
        blank = np.isnan(raw).all(axis=1)
        if not space.categories:
            refuse_rows(blank, "has no values at all.")
        elif blank.any():  # as in any survey
            warn(
                f"Row {first_row + blank.argmax()} of {name} has no values at all. Such rows go to "
                "the most central knot, which says nothing about them."
            )
    for transform in space.transforms:
        if transform.name == "log1p":
            low = np.zeros(raw.shape, bool)
            low[:, transform.where] = raw[:, transform.where] <= -1
            refuse(low, "{value} {at}, but log1p needs values above -1. arcsinh takes any.")
    if space.metric == "haversine":
        refuse(
            np.abs(raw) > [90, 360],
            "{value} {at}, but must be latitude and then longitude, in degrees.",
        )
    elif space.metric == "precomputed":
        slack = distance_slack(raw.dtype) * float(raw.max())
        refuse(raw < -slack, "{value} {at}, but distances cannot be negative.")
    elif space.metric == "cosine" and space.scale is None:
        refuse_rows(
            ~np.nan_to_num(raw).any(axis=1), "is all zeros, so it has no direction for cosine."
        )
    elif space.metric == "correlation" and space.scale is None:
        refuse_rows(
            np.nanmin(raw, axis=1) == np.nanmax(raw, axis=1),
            "is constant, so it has no correlation.",
        )


def check_sparse_values(raw: Any, first_row: int, space: Space) -> None:
    """Do as `check_values`, and make dense only the rows that may be at fault."""
    is_suspect = ~(np.abs(raw.data, dtype=float) < MAX_VALUE)
    if any(transform.name == "log1p" for transform in space.transforms):
        is_suspect |= raw.data <= -1
    row_of_entry = np.arange(raw.shape[0]).repeat(np.diff(raw.indptr))
    rows = row_of_entry[is_suspect]
    if space.metric == "cosine":
        # SciPy's own operations would tidy the user's matrix in place.
        n_entries = np.bincount(row_of_entry[raw.data != 0], minlength=raw.shape[0])
        rows = np.append(rows, np.flatnonzero(n_entries == 0))
    for row in np.unique(rows).tolist():
        check_values(raw[row : row + 1].toarray(), first_row + row, space)


def tolerance(dtype: Any) -> float:
    """Return the relative difference that rounding explains in values of this type."""
    if np.dtype(dtype).kind != "f":
        return MIN_TOLERANCE
    return max(ROUNDING_STEPS * float(np.finfo(dtype).eps), MIN_TOLERANCE)


def distance_slack(dtype: Any) -> float:
    """Return the share of the largest distance that rounding explains."""
    return max(tolerance(dtype), TEXT_ROUNDING)


def _is_modest(raw: Array) -> bool:
    """Tell, in one quick pass, that no value is missing or too large. It may err towards no."""
    if not raw.flags.forc or raw.itemsize not in (4, 8):
        return -MAX_VALUE < float(raw.min()) <= float(raw.max()) < MAX_VALUE
    # One NaN or huge value spoils the sum of squares.
    flat = raw.ravel("K")
    with np.errstate(over="ignore", invalid="ignore"), serial_blas:
        return float(flat @ flat) < MAX_VALUE**2
