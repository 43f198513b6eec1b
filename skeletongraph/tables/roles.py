"""Which columns are features, and why the others are not."""

import math
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, listing, near_first, warn
from ..spaces.columns import find_column
from .numbers import is_missing, is_number
from .source import INDEX, Source, option

ROW_NUMBERS, IDS, LABELS, EMPTY, NOT_CHOSEN = "row numbers", "ids", "labels", "empty", "not chosen"
INDEX_NAME = re.compile(
    r"unnamed: [\d.]+|\.\.\.1|_*index(_level_\d+__)?|level_0|row[ ._]?(names?)?|#"
)
ID_WORDS = frozenset({"id", "ids", "idx", "uid", "uuid", "zip", "zipcode", "barcode"})
ID_NAME = re.compile(r"(row|user|pat|subj|sample)id|subject|participant|patient|respondent")
# These also name measurements, so they mark ids only where no value repeats.
SERIAL_WORDS = frozenset({"no", "nr", "num", "number", "code", "key", "serial", "#"})
LABEL_NAMES = frozenset({"label", "labels", "class", "target", "cluster", "group", "category"})
CLOCK, DATES, TEXTS = "the clock", "dates", "the texts"
CLOCK_NAME = re.compile(r"(?i)^(time(stamp)?|date(time)?|clock|hdr-t)(?![a-z])")
POSTAL_NAME = re.compile(r"(?i)(.*[ _.-])?(zip5?|plz|(zip|post|postal)[ _.-]?code)")
MAX_CLOCK_RESTARTS = 0.02  # falls per rise
EARLIEST_DATE = 19000101
COUNTING_SHARE = 0.85  # of the steps from row to row that are +1; classes in turn have fewer
ENOUGH_ROWS = 10  # with fewer, measurements too are often ascending or all different


def choose_features(source: Source, columns: Any, exclude: Any) -> tuple[list[str], dict[str, str]]:
    """Return the names of the features, and the reason for setting each other column aside."""
    position = {name: j for j, name in enumerate(source.numeric)}
    excluded = set(find_columns(source, () if exclude is None else exclude))
    chosen = None if columns is None else find_columns(source, columns)
    if wrong := [name for name in chosen or () if name not in position]:
        why = source.reasons.get(wrong[0]) or _not_numbers(source.original(wrong[0]))
        raise ValueError(f"column {wrong[0]!r} cannot be a feature, as it is {why}.")
    wanted, reasons = set(source.numeric if chosen is None else chosen) - excluded, {}
    entries = {entry for vector in source.vectors.values() for entry in vector}
    for name in source.names:
        reason = source.reasons.get(name)
        if name not in position:
            reasons[name] = reason or _not_numbers(source.original(name))
            continue
        if not reason and source.may_hold_ids and name not in entries:
            values = source.matrix[:, position[name]]
            blank = source.lines is None and np.isnan(values[0]) and np.isnan(values).all()
            reason = EMPTY if blank else _not_measured(name, values, name == source.names[0])
        if name not in wanted:
            reasons[name] = reason or NOT_CHOSEN
        elif reason and chosen is None:
            reasons[name] = reason
    features = [name for name in chosen or source.numeric if name not in reasons]
    if not features:
        found = "; ".join(f"{name[:40]!r} is {why}" for name, why in list(reasons.items())[:4])
        hint = f" Name columns with {option('columns')}." * bool(source.numeric)
        hint += f" Check {option('delimiter')}." * (len(reasons) == 1 and source.lines is not None)
        if TEXTS in reasons.values():
            raise ValueError(
                "it has no vectors for its texts. Make them with --embed MODEL, such as "
                "all-MiniLM-L6-v2 (embed= in Python)."
            )
        if any(why.startswith("text") for why in reasons.values()):
            hint += " To cluster texts by their meaning, give --text COLUMN and --embed MODEL."
        raise ValueError(f"it has no column of measurements ({found}).{hint}")
    if chosen is None and source.may_hold_ids:
        _warn_of_ids(
            [
                name
                for name in features
                if name not in entries and _all_differ(source.matrix[:, position[name]])
            ]
        )
    return features, reasons


def find_columns(source: Source, wanted: Iterable[str | int] | str) -> list[str]:
    """Look up columns by name, or else by their number from 1. Commas may part several."""
    names = source.names
    known = {str(number): name for number, name in enumerate(names, 1)} | {n: n for n in names}
    keys = [wanted] if isinstance(wanted, str) else [str(key) for key in wanted]
    keys = [k for key in keys for k in ([key] if key in known else re.split(r"\s*,\s*", key)) if k]
    keys = [entry for key in keys for entry in source.vectors.get(key, [key])]
    others = set(keys) - set(known)
    known |= {k: names[j] for k in others if (j := find_column(names, len(names), k)) is not None}
    if unknown := [key for key in keys if key not in known]:
        raise ValueError(
            f"it has no column {listing(unknown)}. "
            f"There are {listing(near_first(unknown[0], names), 12)}."
        )
    return list(dict.fromkeys(known[key] for key in keys))


def _not_numbers(values: Any) -> str:
    filled = (str(v) for v in values if not pd.isna(v) and not is_missing(str(v)))
    examples = sorted(islice(filled, 100), key=is_number)
    return f"text, such as {examples[0][:20]!r}" if examples else EMPTY


def _not_measured(name: str, values: Array, leading: bool) -> str | None:
    """Recognise numbers that name rows or classes, by the column's name or their pattern."""
    if CLOCK_NAME.search(name) and is_rising(values):
        return CLOCK
    if POSTAL_NAME.fullmatch(name):  # whose cells with letters are no gaps
        return IDS
    if not (start := values[:100]).size or (np.isfinite(start) & (start != start.round())).any():
        return None
    words = re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if INDEX_NAME.fullmatch(name.lower()):
        return INDEX
    if ID_WORDS.intersection(words[:1] + words[-1:]) or ID_NAME.fullmatch(name.lower()):
        return IDS
    if name.lower() in LABEL_NAMES:
        return LABELS
    if start[0] >= EARLIEST_DATE and _are_dates(values):
        return DATES
    if _count_up(start, words) and _count_up(values, words):
        return ROW_NUMBERS
    if not _all_differ(values, least=3):
        return None
    known = values[np.isfinite(values)].astype(float)
    enough, ascending = len(known) >= ENOUGH_ROWS, (np.diff(known) > 0).all()
    if np.ptp(known) == len(known) - 1 and (enough or (ascending and known[0] in (0, 1))):
        return ROW_NUMBERS
    # Elsewhere than in front, an ascending column is more often what the table was sorted by.
    counts_up = leading and enough and ascending
    return IDS if counts_up or SERIAL_WORDS.intersection(words[-1:]) else None


def is_rising(values: Array) -> bool:
    """Tell whether a column runs like a clock, which may wrap round or restart now and then."""
    steps = np.diff(values.astype(float))
    falls, rises = (steps < 0).sum(), (steps > 0).sum()
    return bool(rises >= 3 * ENOUGH_ROWS and falls <= MAX_CLOCK_RESTARTS * rises)


def _count_up(values: Array, words: list[str]) -> bool:
    """Recognise a counter that restarts. Under a name such as "No." it may also repeat values."""
    steps = np.diff(values.astype(float))
    if SERIAL_WORDS.intersection(words[-1:]):
        steps = steps[steps != 0]
    return len(steps) >= ENOUGH_ROWS and bool((steps == 1).mean() >= COUNTING_SHARE)


def _are_dates(values: Array) -> bool:
    """Recognise whole numbers such as 20240119, also with the time of day behind them."""
    known = values[np.isfinite(values)].astype(float)
    if len(known) < 3:
        return False
    days = known // next((unit for unit in (1e6, 1e4) if known.min() >= 1e7 * unit), 1)
    year, month, day = days // 10_000, days // 100 % 100, days % 100
    return bool(
        (
            (year >= 1900) & (year < 2100) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
        ).all()
    )


def _all_differ(values: Array, least: int = 3 * ENOUGH_ROWS) -> bool:
    """Tell whether a column has a different whole number in each row."""
    start = [value for value in values[:100].tolist() if math.isfinite(value)]
    if len(set(start)) < len(start) or any(value % 1 for value in start):
        return False  # the first rows settle it for most columns
    known = values[np.isfinite(values)].astype(float)
    return len(known) >= least and not (known % 1).any() and len(np.unique(known)) == len(known)


def _warn_of_ids(names: list[str]) -> None:
    if names:
        warn(
            f"Used {listing(names)}, where every row has another whole number. If these are ids, "
            f"set them aside with {option('exclude')}; {option('columns')} confirms them."
        )
