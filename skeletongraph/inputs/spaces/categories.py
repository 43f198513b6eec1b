"""Columns of categories. Each value is a point, and a row holds the code of its value."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._utils import Array, cached_property, did_you_mean, listing, pair_codes, warn
from .text.spelling import (
    category_key,
    category_text,
    distinct_texts,
    find_texts,
    holds_numbers,
    warn_of_spellings,
)

MAX_VALUES = 100  # dimensions of a column. Unordered values take one each, so the rest are pooled
FEW_CELLS = 200  # up to which it is quicker to look each one up than to find the distinct ones
DISTANCE = 2  # between two values: as in a standardised column of two equally common numbers
OTHER = "(other)"  # what the pooled values are called, and those that were never seen
BLANK = "(blank)"  # the second value of a tick box
YES = ("1", "yes")  # the keys with which other exports say that a box is ticked
NO = ("0", "no")


@dataclass(frozen=True, eq=False)
class Category:
    """The known values of one column, as text. The code after theirs is for any other value."""

    column: int
    values: tuple[str, ...]
    is_ordered: bool
    step: float  # the distance between two values, or between two successive ones
    of_numbers: bool = True  # whether the values came as numbers; files before format 4 do not say

    @property
    def width(self) -> int:
        """How many coordinates a value has."""
        return min(len(self.values), MAX_VALUES)

    @property
    def is_box(self) -> bool:
        return self.values[1:] == (BLANK,)

    @property
    def labels(self) -> tuple[str, ...]:
        """What each code is called."""
        other = f"{OTHER}_" if OTHER in self.values else OTHER
        return (*self.values, other)

    @cached_property
    def points(self) -> Array:
        """The place of each code, shape (m + 1, width). The last is equally far from the others.

        Unordered values are the corners of a regular simplex. Ordered ones climb the edges of a
        cube, so that their squared distance is the number of steps between them. If there are
        more values than edges, they are spread evenly along that path.
        """
        m = self.width
        if not self.is_ordered:
            other = np.full(m, (1 - np.sqrt(1 + m)) / m)
            return self.step * np.vstack([np.eye(m), other]) / 2**0.5
        # Above the cube's centre, as far from each corner as the first value is from the last.
        height = np.sqrt(max(m - 1, 1) - (m - 1) / 4)
        other = np.append(1 + height, np.full(m - 1, 0.5))
        climbed = np.linspace(1, m, len(self.values))
        path = np.clip(climbed[:, None] - np.arange(m), 0, 1)
        return self.step * np.vstack([path, other])

    def codes(self, cells: pd.Series) -> Array:
        """Return float32 codes, with NaN for gaps."""
        if len(cells) <= FEW_CELLS:
            texts_as_known = [category_text(cell) for cell in cells.array]
            if all(text in self._code_of_text for text in texts_as_known):
                return np.array([self._code_of_text[text] for text in texts_as_known], np.float32)
        which, texts = distinct_texts(cells)
        positions = self._find(texts, holds_numbers(cells))
        self._warn_of_unknown(cells, texts, positions)
        known = np.where(positions < 0, len(self.values), positions)
        # A gap is at position -1, and so picks the entry at the end.
        table = np.append(known, self._code_of_text[None])
        return table.astype(np.float32)[which]

    def unknown_values(self, cells: pd.Series) -> list[str]:
        """List the values that would be called `OTHER`, the commonest first."""
        which, texts = distinct_texts(cells)
        counts = np.bincount(which + 1, minlength=len(texts) + 1)[1:]  # without the gaps, at -1
        counts[self._find(texts, holds_numbers(cells)) >= 0] = 0
        return commonest_first(texts, counts)

    @cached_property
    def _code_of_text(self) -> dict[str | None, float]:
        """The code of each value as it is spelt here, and under None that of a gap."""
        codes: dict[str | None, float] = {text: code for code, text in enumerate(self.values)}
        return codes | {None: 1 if self.is_box else np.nan}

    def _find(self, texts: pd.Index, are_numbers: bool) -> Array:
        positions = find_texts(list(texts), self.values, are_numbers or self.of_numbers)
        if self.is_box:
            keys = texts.map(_word)
            positions[keys.isin(YES)] = 0
            positions[keys.isin(NO)] = 1
        return positions

    def _warn_of_unknown(self, cells: pd.Series, texts: pd.Index, positions: Array) -> None:
        unknown = list(texts[positions < 0])
        # Where values were pooled, a few unknown ones are to be expected.
        is_pooled = len(self.values) == MAX_VALUES and not self.is_ordered
        if not unknown or (is_pooled and len(cells) < MAX_VALUES):
            return
        if len(unknown) == len(texts):
            warn(
                f"No value in column {cells.name!r} was seen in training. It has "
                f"{listing(unknown, 3)}, but had {listing(self.values, 3)}."
            )
        elif not is_pooled:
            hint = did_you_mean(unknown[0], list(self.values))
            warn(
                f"Column {cells.name!r} has {listing(unknown, 3)}, which training did not have, "
                f"and which counts as {OTHER}.{hint}"
            )

    def names(self, codes: Array) -> Array:
        """Return what each of the codes, shape (b,), is called."""
        return np.array(self.labels, object)[codes.astype(np.intp)]

    def is_code(self, codes: Array) -> Array:
        return np.isin(codes, range(len(self.labels)))

    def tally(self, codes: Array, groups: Array, weights: Array, n_groups: int) -> Array:
        """Sum the weights of the rows that have each label, shape (groups, labels)."""
        n_labels = len(self.labels)
        pairs = pair_codes(groups, np.nan_to_num(codes).astype(np.intp), n_labels)
        known_weights = weights * ~np.isnan(codes)
        return np.bincount(pairs, known_weights, n_groups * n_labels).reshape(-1, n_labels)

    def n_answered(self, counts: Array, n_rows: Array) -> Array:
        """Return, from a `tally` of groups with `n_rows`, how many of these have no gap."""
        return counts.sum(axis=1)

    def place(self, codes: Array) -> Array:
        """Map codes, shape (b,), to points, shape (b, width), with NaN for gaps."""
        return self._points_and_gap[np.where(np.isnan(codes), -1, codes).astype(np.intp)]

    @cached_property
    def _points_and_gap(self) -> Array:
        return np.vstack([self.points, np.full(self.width, np.nan)])

    def nearest(self, points: Array) -> Array:
        """Return the code of the value that is nearest to each point."""
        return ((self.points**2).sum(axis=1) - 2 * points @ self.points.T).argmin(axis=1)


def fit_category(position: int, cells: pd.Series, weights: Array | None) -> Category:
    """Learn the values of a column, and space them so that it weighs about as much as a number."""
    which, texts = distinct_texts(cells)
    if is_tick_box(cells):
        return Category(position, (texts[0], BLANK), False, DISTANCE, holds_numbers(cells))
    counts = np.bincount(which + 1, weights, len(texts) + 1)[1:]  # without the gaps, at -1
    if not counts.any():
        raise ValueError(f"Column {cells.name!r} of X has no values at all.")
    is_ordered = bool(getattr(cells.dtype, "ordered", False))
    kept = np.arange(len(texts)) if is_ordered else commonest(counts, MAX_VALUES)
    values = tuple(texts[kept])
    warn_of_spellings(cells.name, values)

    # Choose the step that gives the column the variance of unordered values, DISTANCE apart.
    shares = np.append(counts[kept], counts.sum() - counts[kept].sum()) / counts.sum()
    points = Category(position, values, is_ordered, step=1).points
    mean = shares @ points
    variance = shares @ ((points - mean) ** 2).sum(axis=1)
    unordered_variance = DISTANCE**2 / 2 * (1 - shares @ shares)
    step = np.sqrt(unordered_variance / variance) if unordered_variance > 1e-12 else DISTANCE
    return Category(position, values, is_ordered, float(step), holds_numbers(cells))


def commonest(counts: Array, most: int) -> Array:
    """Return the positions, ascending, of the `most` largest counts that are above zero."""
    kept = np.sort(np.argsort(-counts, kind="stable")[:most])
    return kept[counts[kept] > 0]


def commonest_first(texts: pd.Index, counts: Array) -> list[str]:
    """Sort the texts whose counts are above zero."""
    order = np.argsort(-counts, kind="stable")
    return list(texts[order[counts[order] > 0]])


def is_tick_box(cells: pd.Series) -> bool:
    """Tell whether each cell holds one and the same mark or nothing, so that a blank means no."""
    if isinstance(cells.dtype, pd.CategoricalDtype) and cells.nunique() < len(cells.cat.categories):
        return False  # it declares another answer, which nobody gave
    which, texts = distinct_texts(cells)
    return len(texts) == 1 and bool((which < 0).any()) and _word(texts[0]) not in (*NO, BLANK)


def _word(text: str) -> str:
    return (category_key(text) or "").lower()
