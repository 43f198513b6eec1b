"""Columns of categories. Each value is a point, and a row holds the code of its value."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, listing, warn

MAX_VALUES = 100  # of a column, as each takes a dimension; the rarer ones are pooled
DISTANCE = 2  # between two values: as in a standardised column of two equally common numbers
OTHER = "(other)"  # what the pooled values are called, and those that were never seen


@dataclass(frozen=True, eq=False)
class Category:
    """The known values of one column, as text. The code after theirs is for any other value."""

    column: int
    values: tuple[str, ...]
    is_ordered: bool
    step: float  # the distance between two values, or between two successive ones

    @property
    def labels(self) -> tuple[str, ...]:
        """What each code is called."""
        other = f"{OTHER}_" if OTHER in self.values else OTHER
        return (*self.values, other)

    @cached_property
    def points(self) -> Array:
        """The place of each code, shape (m + 1, m). The last is equally far from all the others.

        Unordered values are the corners of a regular simplex. Ordered ones climb the edges of a
        cube, so that their squared distance is the number of steps between them.
        """
        m = len(self.values)
        if not self.is_ordered:
            other = np.full(m, (1 - np.sqrt(1 + m)) / m)
            return self.step * np.vstack([np.eye(m), other]) / 2**0.5
        # Above the cube's centre, as far from each corner as the first value is from the last.
        height = np.sqrt(max(m - 1, 1) - (m - 1) / 4)
        other = np.append(1 + height, np.full(m - 1, 0.5))
        return self.step * np.vstack([np.tri(m), other])

    def codes(self, cells: pd.Series) -> Array:
        """Return float32 codes, with NaN for gaps."""
        which, texts = distinct_texts(cells)
        positions = pd.Index(self.values).get_indexer(texts)
        is_other = positions < 0
        if len(self.values) < MAX_VALUES and is_other.any():
            _warn_of_spellings(cells.name, [*self.values, *texts[is_other]], len(self.values))
        # A gap is at position -1, and so picks the NaN at the end.
        table = np.append(np.where(is_other, len(self.values), positions), np.nan)
        return table.astype(np.float32)[which]

    def place(self, codes: Array) -> Array:
        """Map codes, shape (b,), to points, shape (b, m), with NaN for gaps."""
        table = np.vstack([self.points, np.full(len(self.values), np.nan)])
        return table[np.nan_to_num(codes, nan=-1).astype(np.intp)]

    def nearest(self, points: Array) -> Array:
        """Return the code of the value that is nearest to each point."""
        return ((self.points**2).sum(axis=1) - 2 * points @ self.points.T).argmin(axis=1)


def fit_category(position: int, cells: pd.Series, weights: Array | None) -> Category:
    """Learn the values of a column, and space them so that it weighs about as much as a number."""
    which, texts = distinct_texts(cells)
    counts = np.bincount(which + 1, weights, len(texts) + 1)[1:]  # without the gaps, at -1
    if not counts.any():
        raise ValueError(f"Column {cells.name!r} of X has no values at all.")
    is_ordered = bool(getattr(cells.dtype, "ordered", False))
    kept = np.sort(np.argsort(-counts, kind="stable")[:MAX_VALUES])
    if not is_ordered:
        kept = kept[counts[kept] > 0]
    values = tuple(texts[kept])
    _warn_of_spellings(cells.name, list(values), 0)

    # Choose the step that gives the column the variance of unordered values, DISTANCE apart.
    shares = np.append(counts[kept], counts.sum() - counts[kept].sum()) / counts.sum()
    points = Category(position, values, is_ordered, step=1).points
    mean = shares @ points
    variance = shares @ ((points - mean) ** 2).sum(axis=1)
    unordered_variance = DISTANCE**2 / 2 * (1 - shares @ shares)
    step = np.sqrt(unordered_variance / variance) if unordered_variance > 1e-12 else DISTANCE
    return Category(position, values, is_ordered, float(step))


def distinct_texts(cells: pd.Series) -> tuple[Array, pd.Index]:
    """Return the position of each cell's text, or -1 for a gap or a blank, and the texts.

    As text, a code is the same value whether it comes as 2, as 2.0 or from a file.
    """
    is_ordered = getattr(cells.dtype, "ordered", False)
    if is_ordered:
        which = cells.cat.codes
        found = cells.cat.categories
    else:
        try:
            which, found = cells.factorize()
        except TypeError:
            raise ValueError(f"Column {cells.name!r} must hold one value per row.") from None
    texts = np.array([_as_text(value) for value in found], object)
    # Values with the same text become one. A gap, at -1, picks the -1 that is appended.
    merged, texts = pd.factorize(texts, sort=not is_ordered)
    return np.append(merged, -1)[which], pd.Index(texts, dtype=object)


def _as_text(value: Any) -> str | None:
    """Write a value as text, and a whole number without decimals. A blank gives None."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text if text.strip() else None


def _warn_of_spellings(name: Any, texts: list[str], n_checked: int) -> None:
    """Look for a text, after the first `n_checked`, that repeats another but for case or spaces."""
    first_spelling: dict[str, str] = {}
    for position, text in enumerate(texts):
        bare = "".join(text.split()).casefold()
        other = first_spelling.setdefault(bare, text)
        if other != text and position >= n_checked:
            warn(
                f"In column {name!r}, {listing([other])} and {listing([text])} differ only in case "
                "or spaces, and count as two categories. If they are one, spell them alike."
            )
            return
