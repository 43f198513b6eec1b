"""Columns with several answers in a cell, such as "bus;tram". Each answer is a tick box."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...._utils import Array, cached_property
from ..categories import DISTANCE, Category, commonest, commonest_first, fit_category
from .numerals import is_number
from .spelling import distinct_texts, find_texts, warn_of_spellings

# Commas are last, as answers may hold commas of their own. The wide marks are those of East Asia.
SEPARATORS = (";", "\uff1b", "|", "\n", "\u3001", ",", "\uff0c")
QUOTED = re.compile(r"""'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)["]""")
LIST = re.compile(rf"\[(?:(?:{QUOTED.pattern}),?\s*)*\]")  # as Python and JSON write one
MAX_ANSWERS = 52  # a float64 holds 53 bits, and one is for any other answer
JUDGED_CELLS = 1000  # distinct ones, which are enough to see answers recur
# Of the answers in a list, the share that other cells must have too. In "town, state" half do.
RECURRING_SHARE = 0.75


@dataclass(frozen=True, eq=False)
class Answers(Category):
    """The known answers of one column. A code has a bit for each label, and a blank has none."""

    separator: str = ";"

    @property
    def width(self) -> int:
        return len(self.labels)

    @cached_property
    def points(self) -> Array:
        """The place of each label, if it is a cell's only answer."""
        return self.step * np.eye(self.width)

    def codes(self, cells: pd.Series) -> Array:
        which, texts = distinct_texts(cells)
        owners, given, answers = _split_all(texts, self.separator)
        positions = find_texts(list(answers), self.values)
        self._warn_of_unknown(cells, answers, positions)
        bits = np.where(positions < 0, len(self.values), positions).astype(np.int64)
        table = np.zeros(len(texts) + 1, np.int64)  # a blank, at -1, picks the last
        np.bitwise_or.at(table, owners, 1 << bits[given])
        return table.astype(float)[which]

    def unknown_values(self, cells: pd.Series) -> list[str]:
        _, given, answers = _split_all(distinct_texts(cells)[1], self.separator)
        counts = np.bincount(given, minlength=len(answers))
        counts[find_texts(list(answers), self.values) >= 0] = 0
        return commonest_first(answers, counts)

    def names(self, codes: Array) -> Array:
        labels = np.array(self.labels, object)
        return np.array([self.separator.join(labels[row]) for row in self._ticks(codes)], object)

    def is_code(self, codes: Array) -> Array:
        return (codes >= 0) & (codes < 2.0**self.width) & (codes % 1 == 0)

    def tally(self, codes: Array, groups: Array, weights: Array, n_groups: int) -> Array:
        boxes = self._ticks(codes).T
        return np.column_stack([np.bincount(groups, weights * box, n_groups) for box in boxes])

    def n_answered(self, counts: Array, n_rows: Array) -> Array:
        return n_rows

    def place(self, codes: Array) -> Array:
        return self.step * self._ticks(codes)

    def nearest(self, points: Array) -> Array:
        return (points > self.step / 2) @ 2.0 ** np.arange(self.width)

    def _ticks(self, codes: Array) -> Array:
        """Mark each code's labels, shape (b, labels)."""
        return (codes.astype(np.int64)[:, None] >> np.arange(self.width)) % 2 == 1


def fit_answers(position: int, cells: pd.Series, weights: Array | None) -> Category:
    """Learn a column of categories, whose cells may hold one answer or several."""
    which, texts = distinct_texts(cells)
    separator = None if getattr(cells.dtype, "ordered", False) else find_separator(texts)
    if separator is None:
        return fit_category(position, cells, weights)
    owners, given, answers = _split_all(texts, separator)
    cell_counts = np.bincount(which + 1, weights, len(texts) + 1)[1:]  # without the gaps, at -1
    counts = np.bincount(given, cell_counts[owners])
    if not counts.any():
        raise ValueError(f"Column {cells.name!r} of X has no values at all.")
    values = tuple(answers[commonest(counts, MAX_ANSWERS)])
    warn_of_spellings(cells.name, values)
    return Answers(position, values, False, DISTANCE, of_numbers=False, separator=separator)


def find_separator(texts: pd.Index) -> str | None:
    """Return what parts the answers in these distinct cells, if they are lists of answers."""
    judged = list(texts[:: len(texts) // JUDGED_CELLS + 1])
    if all(map(is_number, judged)):  # whose commas are decimal, or group digits
        return None
    for separator in SEPARATORS:
        if any(separator in text for text in judged):
            cells = [_split(text, separator) for text in judged]
            if _are_combined_freely(cells):
                return separator
    return None


def _are_combined_freely(cells: list[list[str]]) -> bool:
    """Tell lists of answers from phrases such as "Yes, often", whose parts keep their places."""
    lists = [cell for cell in cells if len(cell) > 1]
    n_cells = Counter(answer for cell in cells for answer in set(cell))
    recurs = [n_cells[answer] > 1 for cell in lists for answer in cell]
    first = {cell[0] for cell in cells if cell}
    later = {answer for cell in lists for answer in cell[1:]}
    return bool(first & later) and sum(recurs) >= RECURRING_SHARE * len(recurs)


def _split(text: str, separator: str) -> list[str]:
    """Split a cell, but not inside brackets, as in "Other (bus, tram)"."""
    if LIST.fullmatch(text):
        parts = [single or double for single, double in QUOTED.findall(text)]
    else:
        parts = re.findall(rf"(?:\([^()]*\)|[^{re.escape(separator)}])+", text)
    return [part.strip() for part in parts if part.strip()]


def _split_all(texts: pd.Index, separator: str) -> tuple[Array, Array, pd.Index]:
    """Return for each answer given its text and its place among the distinct answers, and these."""
    cells = [_split(text, separator) for text in texts]
    owners = np.repeat(np.arange(len(cells)), np.array([len(cell) for cell in cells], np.intp))
    given, answers = distinct_texts(pd.Series([part for cell in cells for part in cell], dtype="O"))
    return owners, given, answers
