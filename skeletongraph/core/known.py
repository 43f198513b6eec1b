"""The one rule for which values are unknown, and whether the others are classes or numbers."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from .._utils import Array, listing, warn
from ..inputs.rows.containers import library
from ..inputs.spaces.text.spelling import (
    category_key,
    category_text,
    keys_within_column,
    warn_of_spellings,
)
from .columns import as_column, categories_in_order

GAP_WORDS = ("nan", "<na>", "nat")  # what a gap becomes in an array of text
MAX_CODES = 200  # whole numbers with more values than this are amounts


@dataclass(frozen=True)
class KnownValues:
    """The known ones among n values."""

    is_known: Array  # (n,)
    values: Array  # (n_known,) numbers, or positions in `classes`
    classes: Any = None  # a sorted array of booleans, integers, floats or text; None for numbers

    @property
    def codes(self) -> Array:
        """The position in `classes` of each of the n values, or -1."""
        codes = np.full(len(self.is_known), -1)
        codes[self.is_known] = self.values
        return codes


class Factor(NamedTuple):
    """A value per row that sorts the rows into groups."""

    codes: Array  # (n,) positions in `names`, or -1 for a gap
    names: list[Any]  # in their declared or natural order

    def among(self, rows: Array) -> "Factor":
        """Keep the marked rows, which have no gaps, and the names that they use."""
        codes = self.codes[rows]
        is_used = np.bincount(codes, minlength=len(self.names)) > 0
        names = [name for name, used in zip(self.names, is_used, strict=True) if used]
        return Factor((np.cumsum(is_used) - 1)[codes], names)


def as_factor(name: str, values: Any) -> Factor:
    """Number the distinct values. Only gaps are unknown, so -1 is a group like any other."""
    if library(values) not in ("numpy", "pandas") or np.ma.isMA(values):
        values = as_cells(name, values)
    codes, distinct = pd.factorize(values)  # first, as the rest is slow on a million texts
    cells = as_cells(name, distinct)
    names = categories_in_order(cells)
    warn_of_spellings(name, _texts(name, cells.dropna()))
    position = {each: code for code, each in enumerate(names)}
    table = np.array([*(position.get(each, -1) for each in cells.tolist()), -1], np.intp)
    return Factor(table[codes], names)


def known_values(
    name: str,
    values: Any,
    kind: Literal["auto", "classes", "numbers"] = "auto",
    *,
    is_partial: bool = False,
    gap_words: Collection[str] = GAP_WORDS,
    keeps_minus_one: bool | None = None,
) -> KnownValues:
    """Find the known values.

    Gaps are the unknown: None, NaN, NA, NaT, masked and blank values, and those left out if
    `is_partial`. Only without gaps does something stand in for them: one of the `gap_words`, or
    else -1 among classes. A caller that knows whether -1 is a class says so by `keeps_minus_one`.
    """
    cells = as_cells(name, values)
    cells = _without_gap_words(name, cells, gap_words, is_partial)
    is_known = cells.notna().to_numpy()
    has_gaps = is_partial or not is_known.all()
    column = as_column(name, cells[is_known].infer_objects())
    if kind == "auto":
        is_declared = isinstance(cells.dtype, pd.CategoricalDtype)
        kind = "classes" if is_declared or _are_classes(column, has_gaps) else "numbers"
        if kind == "classes" and not is_declared and not has_gaps and _are_signs(column):
            warn(f"Took -1 and 1 in {name!r} for two classes. Mark unknown values with None.")
    if kind == "numbers":
        return KnownValues(is_known, _as_numbers(name, column, has_gaps))

    codes, classes = _classes(name, column)
    is_minus_one = np.array([category_key(each) == category_key(-1) for each in classes], bool)
    if keeps_minus_one is None and is_minus_one.any():
        n_gaps = len(cells) - len(codes)
        keeps_minus_one = _is_a_class(name, classes, is_minus_one[codes], has_gaps, n_gaps)
    if not keeps_minus_one:
        is_class = ~is_minus_one[codes]
        is_known = is_known.copy()
        is_known[is_known] = is_class
        codes = (np.cumsum(~is_minus_one) - 1)[codes[is_class]]
        classes = classes[~is_minus_one]
    return KnownValues(is_known, codes, classes)


def as_cells(name: str, values: Any) -> pd.Series:
    """Make a Series, counted from 0, in which every kind of gap is missing. Types are kept."""
    if getattr(values, "ndim", 1) != 1:
        raise ValueError(f"{name!r} must be 1-D, but its shape is {np.shape(values)}.")
    if library(values) == "dask":
        values = values.compute()
    is_declared = str(getattr(values, "dtype", "")).startswith(("Categorical", "Enum"))
    if library(values) == "pyarrow":
        values = pd.arrays.ArrowExtensionArray(values)
    is_declared |= str(getattr(values, "dtype", "")).startswith("dictionary")
    if np.ma.isMA(values):
        values = values.tolist()  # with None where it is masked
    if library(values) in ("numpy", "pandas") and not is_declared:
        cells = pd.Series(values).reset_index(drop=True)
    else:
        # As objects, integers and booleans stay what they are beside a gap.
        cells = pd.Series(list(values), dtype=object)
        if is_declared:
            cells = cells.astype("category")
    if pd.api.types.infer_dtype(cells) == "bytes":  # as HDF5 and ARFF files give text
        cells = cells.astype(object).map(category_text)
    if cells.dtype.kind in "biuMm":
        return cells
    if cells.dtype.kind == "f":  # Arrow tells NaN from null
        return pd.Series(cells.to_numpy(float, na_value=np.nan))
    return cells.mask(cells.isin([text for text in _texts(name, cells) if not text.strip()]))


def are_codes(numbers: Array) -> bool:
    """Tell whether numbers are -1 and 1, or count up in steps of one from -1, 0 or 1."""
    distinct = np.unique(numbers)
    if not 1 < len(distinct) <= MAX_CODES:
        return False
    is_run = distinct[0] in (-1, 0, 1) and bool((np.diff(distinct) == 1).all())
    return is_run or _are_signs(distinct)


def _texts(name: str, cells: pd.Series) -> list[str]:
    """List the distinct values that are text."""
    if cells.dtype.kind in "biufMm":
        return []
    try:
        return [value for value in cells.unique() if isinstance(value, str)]
    except TypeError:
        raise ValueError(f"{name!r} must hold one number, boolean or text per entry.") from None


def _without_gap_words(
    name: str, cells: pd.Series, gap_words: Collection[str], is_partial: bool
) -> pd.Series:
    """Make gaps of such words among numbers. Among other words, as NA beside EU, be wary."""
    words = [text for text in _texts(name, cells) if text.strip().lower() in gap_words]
    if not words:
        return cells
    is_word = cells.isin(words)
    others = cells[~is_word].dropna().astype(object)
    if pd.to_numeric(others, errors="coerce").notna().all() and len(others):
        return cells.mask(is_word)
    if is_partial or cells.hasnans:
        return cells
    commonest = cells[is_word].astype(object).mode()[0]
    warn(
        f"No value of {name!r} is empty, so {listing([commonest])} was taken to mark the unknown. "
        "If it is a class, leave the unknown values empty."
    )
    return cells.mask(cells.isin([commonest]))


def _are_classes(column: Array, has_gaps: bool) -> bool:
    """Tell classes from amounts. Among numbers, only a least value of -1 speaks for classes."""
    if column.dtype.kind == "O":
        return True
    if column.dtype.kind == "b" or column.min(initial=0) != -1:
        return False
    if column.dtype.kind == "i":
        return not has_gaps or are_codes(column)
    return not has_gaps and _is_mostly_minus_one(column) and bool((column == column.round()).all())


def _are_signs(column: Array) -> bool:
    return set(map(category_key, pd.unique(column))) == {category_key(-1), category_key(1)}


def _is_mostly_minus_one(numbers: Array) -> bool:
    """Tell whether -1 is the least number and also the commonest."""
    distinct, counts = np.unique(numbers, return_counts=True)
    return len(distinct) > 1 and distinct[0] == -1 and counts[0] > counts[1:].max()


def _as_numbers(name: str, column: Array, has_gaps: bool) -> Array:
    try:
        numbers = column.astype(float)
    except ValueError as error:
        raise ValueError(f"{name!r} must hold numbers: {error}.") from None
    if np.isinf(numbers).any():
        raise ValueError(f"{name!r} holds an infinite value. Unknown values are NaN.")
    if not has_gaps and _is_mostly_minus_one(numbers) and not (numbers < 0).all():
        warn(f"Took the many -1 in {name!r} for numbers. If they are unknown, make them NaN.")
    return numbers


def _classes(name: str, column: Array) -> tuple[Array, Array]:
    """Return a code per value and the sorted classes, each in the first of its spellings."""
    codes, distinct = pd.factorize(column, sort=True)
    if column.dtype.kind != "O":
        return codes, distinct
    merged, _ = pd.factorize(np.array(keys_within_column(list(distinct)), object))
    _, first = np.unique(merged, return_index=True)
    classes = distinct[first]
    warn_of_spellings(name, classes.tolist())
    return merged[codes], classes


def _is_a_class(
    name: str, classes: Array, is_minus_one: Array, has_gaps: bool, n_gaps: int
) -> bool:
    """Judge the -1 among known values. Warn where their number speaks against the rule."""
    if _are_signs(classes):
        return True
    count = is_minus_one.sum()
    is_majority = count > len(is_minus_one) / 2
    if has_gaps and is_majority and count > n_gaps:
        warn(f"{name!r} has gaps, so its many -1 are a class. If they are unknown, make them None.")
    is_scale = set(map(category_key, classes)) == set(map(category_key, (-1, 0, 1)))
    if not has_gaps and is_scale and not is_majority:
        warn(f"-1 in {name!r} was taken to mark the unknown. If it is a class, give it a name.")
    return has_gaps
