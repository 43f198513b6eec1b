"""Columns that name rows, and so are neither measurements nor categories."""

import math
import re

import numpy as np

from ...._utils import Array

# What such a column can hold, in the words that messages use.
INDEX = "an index"
ROW_NUMBERS = "row numbers"
IDS = "ids"
LABELS = "labels"
EMPTY = "empty"
CLOCK = "the clock"
DATES = "dates"

INDEX_NAME = re.compile(
    r"unnamed: [\d.]+|\.\.\.1|_*index(_level_\d+__)?|level_0|row[ ._]?(names?)?|#"
)
ID_WORDS = frozenset({"id", "ids", "idx", "uid", "uuid", "zip", "zipcode", "barcode"})
ID_NAME = re.compile(r"(row|user|pat|subj|sample)id|subject|participant|patient|respondent")
# These also name measurements, so they mark ids only where no value repeats.
SERIAL_WORDS = frozenset({"no", "nr", "num", "number", "code", "key", "serial", "#"})
LABEL_NAMES = frozenset({"label", "labels", "class", "target", "cluster", "group", "category"})
CLOCK_NAME = re.compile(r"(?i)^(time(stamp)?|date(time)?|clock|hdr-t)(?![a-z])")
POSTAL_NAME = re.compile(r"(?i)(.*[ _.-])?(zip5?|plz|(zip|post|postal)[ _.-]?code)")
MAX_CLOCK_RESTARTS = 0.02  # falls per rise
EARLIEST_DATE = 19000101
COUNTING_SHARE = 0.85  # of the steps from row to row that are +1; classes in turn have fewer
ENOUGH_ROWS = 10  # with fewer, measurements too are often ascending or all different


def not_measured(name: str, values: Array, leading: bool) -> str | None:
    """Recognise numbers that name rows or classes, by the column's name or their pattern."""
    if CLOCK_NAME.search(name) and is_rising(values):
        return CLOCK
    if POSTAL_NAME.fullmatch(name):  # whose cells with letters are no gaps
        return IDS
    start = values[:100]
    if not start.size:
        return None
    is_fraction = np.isfinite(start) & (start != start.round())
    if is_fraction.any():
        return None

    words = _words(name)
    first_and_last_word = words[:1] + words[-1:]
    has_serial_name = bool(words) and words[-1] in SERIAL_WORDS
    if INDEX_NAME.fullmatch(name.lower()):
        return INDEX
    if ID_WORDS.intersection(first_and_last_word) or ID_NAME.fullmatch(name.lower()):
        return IDS
    if name.lower() in LABEL_NAMES:
        return LABELS
    if start[0] >= EARLIEST_DATE and _are_dates(values):
        return DATES
    if has_serial_name and _count_up(values):
        return ROW_NUMBERS
    if not all_differ(values, least=3):
        return None

    known = values[np.isfinite(values)].astype(float)
    enough = len(known) >= ENOUGH_ROWS
    ascending = (np.diff(known) > 0).all()
    skips_no_number = np.ptp(known) == len(known) - 1
    # Years and ages skip no number either, but they start later.
    starts_early = known.min() in (0, 1)
    if skips_no_number and ((enough or ascending) if starts_early else (enough and leading)):
        return ROW_NUMBERS
    # Elsewhere than in front, an ascending column is more often what the table was sorted by.
    counts_up = leading and enough and ascending
    return IDS if counts_up or has_serial_name else None


def _words(name: str) -> list[str]:
    """Split a name such as "sampleID" or "row_no" into lower-case words. A "#" counts as one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+|#", spaced.lower())


def is_rising(values: Array) -> bool:
    """Tell whether a column runs like a clock, which may wrap round or restart now and then."""
    steps = np.diff(values.astype(float))
    falls = (steps < 0).sum()
    rises = (steps > 0).sum()
    return bool(rises >= 3 * ENOUGH_ROWS and falls <= MAX_CLOCK_RESTARTS * rises)


def _count_up(values: Array) -> bool:
    """Recognise a counter that restarts or repeats. Hours do so too, so its name must say more."""
    steps = np.diff(values.astype(float))
    steps = steps[steps != 0]
    return len(steps) >= ENOUGH_ROWS and bool((steps == 1).mean() >= COUNTING_SHARE)


def _are_dates(values: Array) -> bool:
    """Recognise whole numbers such as 20240119, also with the time of day behind them."""
    known = values[np.isfinite(values)].astype(float)
    if len(known) < 3:
        return False
    if known.min() >= 1e13:  # hours, minutes and seconds follow the date
        dates = known // 1e6
    elif known.min() >= 1e11:  # only hours and minutes do
        dates = known // 1e4
    else:
        dates = np.floor(known)
    year = dates // 10_000
    month = dates // 100 % 100
    day = dates % 100
    is_year = (year >= 1900) & (year < 2100)
    is_month = (month >= 1) & (month <= 12)
    is_day = (day >= 1) & (day <= 31)
    return bool((is_year & is_month & is_day).all())


def all_differ(values: Array, least: int = 3 * ENOUGH_ROWS) -> bool:
    """Tell whether a column has a different whole number in each row."""
    start = [value for value in values[:100].tolist() if math.isfinite(value)]
    if len(set(start)) < len(start) or any(value % 1 for value in start):
        return False  # the first rows settle it for most columns
    known = values[np.isfinite(values)].astype(float)
    if len(known) < least or (known % 1).any():
        return False
    return len(np.unique(known)) == len(known)
