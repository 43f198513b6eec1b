"""What kind of column this is. `column_kind` decides for frames and for files alike."""

import re

import numpy as np
import pandas as pd

from ...._utils import Array, listing, warn
from ..categories import MAX_VALUES, is_tick_box
from .answers import find_separator
from .identifiers import (
    DATES,
    EMPTY,
    ENOUGH_ROWS,
    IDS,
    INDEX,
    ROW_NUMBERS,
    all_differ,
    not_measured,
)
from .numerals import VOTING_CELLS, is_missing, possible_marks, split_amounts
from .spelling import distinct_texts, holds_lists_of_texts, holds_numbers

NUMBERS = "numbers"
CATEGORIES = "categories"

MAX_DISTINCT_SHARE = 0.5  # of the rows: with more values than this, few rows share one
PROSE_WORDS = 4  # per cell, on average; the names of categories have fewer
FEW_NUMBERS = 11  # as on a scale from 0 to 10. So few lose little as categories
MAX_STRAY_WORDS = 3  # distinct ones among numbers, such as "unknown"; more are codes with letters

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_YEAR = r"(19|20)\d\d"
_CLOCK = r"\d\d?:[0-5]\d"
_DAYS = (
    r"\d{4}[-/.] ?\d\d?[-/.] ?\d\d?\.?",
    rf"{_YEAR}[-/](0[1-9]|1[0-2])",
    rf"(0?[1-9]|1[0-2])/{_YEAR}",
    r"\d\d?[-/.] ?\d\d?[-/.] ?\d{4}",
    r"\d\d?/\d\d?/\d\d",
    r"[0-3]\d[-.][0-3]\d[-.]\d\d",  # padded, unlike a version such as 1.2.10
    rf"\d\d?(st|nd|rd|th|\.)?[- ]?{_MONTH}[-, ]*\d\d(\d\d)?",
    rf"\d\d?\.? (de )?[^\W\d]{{3,}}\.? (de )?{_YEAR}",  # with a month of any language
    rf"{_MONTH}[- ](\d\d?(st|nd|rd|th)?[-, ]+)?\d{{4}}",
    rf"{_MONTH}(-\d\d| +\d\d?(?= {_CLOCK}))",  # Excel's month, and C's year after the time
    r"\d{4}[年년] ?\d\d?[月월]( ?\d\d?[日일])?",
)
_WEEKDAY = r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? "
DATE = re.compile(rf"(?i)({_WEEKDAY})?({'|'.join(_DAYS)})([T,: ]+{_CLOCK}.*)?")
TIME = re.compile(rf"(?i)(\d+ days? )?{_CLOCK}(:\d\d(\.\d+)?)?( ?[ap]m)?")


def column_kind(cells: pd.Series, is_first: bool = False) -> str:
    """Return `NUMBERS`, `CATEGORIES`, or the reason why a named column is neither."""
    is_categorical = isinstance(cells.dtype, pd.CategoricalDtype)
    if holds_numbers(cells) and not is_categorical:
        return _kind_of_numbers(cells, is_first)
    if cells.dtype.kind in "mM" or isinstance(cells.dtype, pd.PeriodDtype):
        return DATES
    has_lists = any(map(pd.api.types.is_list_like, cells.dropna().head(1)))
    if has_lists and not holds_lists_of_texts(cells):
        return "lists"
    which, texts = distinct_texts(cells)
    n_filled = (which >= 0).sum()
    if not n_filled:
        return EMPTY
    if getattr(cells.dtype, "ordered", False):
        return CATEGORIES

    judged = [text.strip() for text in texts[:: len(texts) // VOTING_CELLS + 1]]
    filled = [text for text in judged if not is_missing(text)]
    if _most_match(DATE, filled):
        return DATES
    if len(filled) > FEW_NUMBERS and _most_match(TIME, filled):  # a few are slots, or ratios
        return "times"
    if find_separator(texts):
        return CATEGORIES
    may_be_amounts = not is_categorical and 2 * len(split_amounts(judged).words) <= len(judged)
    if may_be_amounts and (kind := _kind_of_numerals(cells, list(texts), is_first)):
        return kind
    seldom_repeat = len(texts) > max(MAX_DISTINCT_SHARE * n_filled, ENOUGH_ROWS)
    is_prose = np.mean([len(text.split()) for text in judged]) >= PROSE_WORDS
    if is_prose and (seldom_repeat or len(texts) > MAX_VALUES):
        return "free text"
    return IDS if seldom_repeat else CATEGORIES


def _most_match(pattern: re.Pattern[str], texts: list[str]) -> bool:
    return 2 * sum(bool(pattern.fullmatch(text)) for text in texts) > len(texts)


def _kind_of_numbers(cells: pd.Series, is_first: bool) -> str:
    values = cells.to_numpy(float, na_value=np.nan)
    reason = not_measured(str(cells.name), values, is_first)
    if reason in (INDEX, ROW_NUMBERS, IDS, DATES):
        return reason
    # Exports mark a ticked box with 1, or with the number of its option.
    marks = values[~np.isnan(values)]
    is_option = 0 < len(marks) < len(values) and marks[0] in range(1, MAX_VALUES)
    return CATEGORIES if is_option and is_tick_box(cells) else NUMBERS


def _kind_of_numerals(cells: pd.Series, texts: list[str], is_first: bool) -> str | None:
    """Judge texts of which most are numbers. None leaves them to the rules for other texts."""
    amounts = split_amounts(texts)
    numerals = [digits for digits in amounts.digits if digits]
    if len(amounts.words) > MAX_STRAY_WORDS or any(re.match(r"0\d+$", each) for each in numerals):
        return None
    which, _ = distinct_texts(cells)
    has_blank_texts = (which < 0).sum() > cells.isna().sum()
    # Nothing in bare numerals would have stopped a reader from making numbers of them.
    is_bare = not has_blank_texts and numerals == [text.strip() for text in texts]
    if len(numerals) <= FEW_NUMBERS:
        # Here "3+" and "none" are answers, and bare numerals were made text on purpose.
        has_answers = amounts.words or "none" in map(str.lower, texts)
        is_plain = len(amounts.units) == 1 and len(numerals) > 1
        return NUMBERS if is_plain and not is_bare and not has_answers else None
    if len(amounts.units) > 1:
        return "amounts in several units"
    if amounts.units != {""} or not all(map(str.isdecimal, numerals)):
        return NUMBERS
    values = np.append(amounts.values("."), np.nan)[which]
    reason = not_measured(str(cells.name), values, is_first)
    may_be_ids = (is_bare and all_differ(values, ENOUGH_ROWS)) or np.nanmax(values) >= 2**53
    if reason or may_be_ids:
        return DATES if reason == DATES else None
    if is_bare:
        warn(
            f"Column {cells.name!r} holds whole numbers as text, and is read as numbers. If they "
            "are codes, name it among the categories."
        )
    return NUMBERS


def find_decimal_mark(cells: pd.Series) -> str:
    """Return the decimal mark of a frame's column of amounts."""
    amounts = split_amounts(distinct_texts(cells)[1])
    mark = amounts.mark()
    doubtful = [digits for digits in amounts.digits if "," in digits]
    if mark is None and doubtful:
        warn(
            f"In column {cells.name!r}, the comma of {listing(doubtful[:1])} was taken to group "
            "digits. If it is a decimal mark, convert the column to numbers first."
        )
    return mark or "."


def read_amounts(cells: pd.Series, mark: str) -> Array:
    """Convert a frame's column of amounts to floats, with NaN for gaps such as "?"."""
    if holds_numbers(cells):
        return cells.to_numpy(float, na_value=np.nan)
    which, texts = distinct_texts(cells)
    amounts = split_amounts(texts)
    if len(amounts.units) > 1:
        raise ValueError(f"Column {cells.name!r} mixes the units {listing(sorted(amounts.units))}.")
    faults = amounts.words + [
        digits for digits in amounts.digits if digits and mark not in possible_marks(digits)
    ]
    if faults:
        raise ValueError(
            f"Column {cells.name!r} of X holds numbers with the decimal mark {mark!r}, but also "
            f"{listing(faults, 3)}. Fix those cells, or put NaN in them."
        )
    return np.append(amounts.values(mark), np.nan)[which]
