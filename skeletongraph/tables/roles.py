"""Which columns are features, and why the others are not."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, listing, warn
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
ENOUGH_ROWS = 10  # with fewer, measurements too are often ascending or all different


def choose_features(source: Source, columns: Any, exclude: Any) -> tuple[list[str], dict[str, str]]:
    """Return the names of the features, and the reason for setting each other column aside."""
    position = {name: j for j, name in enumerate(source.numeric)}
    excluded = set(find_columns(source.names, () if exclude is None else exclude))
    chosen = None if columns is None else find_columns(source.names, columns)
    if wrong := [name for name in chosen or () if name not in position]:
        why = source.reasons.get(wrong[0]) or _not_numbers(source.original(wrong[0]))
        raise ValueError(f"column {wrong[0]!r} cannot be a feature, as it is {why}.")
    wanted, reasons = set(source.numeric if chosen is None else chosen) - excluded, {}
    for name in source.names:
        reason = source.reasons.get(name)
        if name not in position:
            reasons[name] = reason or _not_numbers(source.original(name))
            continue
        if not reason and source.may_hold_ids:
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
        raise ValueError(f"it has no column of measurements ({found}).{hint}")
    if chosen is None and source.may_hold_ids:
        _warn_of_ids([name for name in features if _all_differ(source.matrix[:, position[name]])])
    return features, reasons


def find_columns(names: list[str], wanted: Iterable[str | int] | str) -> list[str]:
    """Look up columns by name, or else by their number from 1. Commas may part several."""
    known = {str(number): name for number, name in enumerate(names, 1)} | {n: n for n in names}
    keys = [wanted] if isinstance(wanted, str) else [str(key) for key in wanted]
    keys = [k for key in keys for k in ([key] if key in known else re.split(r"\s*,\s*", key)) if k]
    if unknown := [key for key in keys if key not in known]:
        raise ValueError(f"it has no column {listing(unknown)}. There are {listing(names, 12)}.")
    return list(dict.fromkeys(known[key] for key in keys))


def _not_numbers(values: Any) -> str:
    filled = (str(v) for v in values if not pd.isna(v) and not is_missing(str(v)))
    examples = sorted(islice(filled, 100), key=is_number)
    return f"text, such as {examples[0][:20]!r}" if examples else EMPTY


def _not_measured(name: str, values: Array, leading: bool) -> str | None:
    """Recognise numbers that name rows or classes, by the column's name or their pattern."""
    if not (start := values[:100]).size or (np.isfinite(start) & (start != start.round())).any():
        return None
    words = re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if INDEX_NAME.fullmatch(name.lower()):
        return INDEX
    if ID_WORDS.intersection(words[:1] + words[-1:]) or ID_NAME.fullmatch(name.lower()):
        return IDS
    if name.lower() in LABEL_NAMES:
        return LABELS
    if not _all_differ(values, least=3):
        return None
    known = values[np.isfinite(values)].astype(float)
    enough, ascending = len(known) >= ENOUGH_ROWS, (np.diff(known) > 0).all()
    if np.ptp(known) == len(known) - 1 and (enough or (ascending and known[0] in (0, 1))):
        return ROW_NUMBERS
    # Elsewhere than in front, an ascending column is more often what the table was sorted by.
    counts_up = leading and enough and ascending
    return IDS if counts_up or SERIAL_WORDS.intersection(words[-1:]) else None


def _all_differ(values: Array, least: int = 3 * ENOUGH_ROWS) -> bool:
    """Tell whether a column has a different whole number in each row."""
    for some in (values[:100], values):  # the first rows settle it for most columns
        some = some[np.isfinite(some)].astype(float)
        if (some % 1).any() or len(np.unique(some)) < len(some):
            return False
    return len(some) >= least


def _warn_of_ids(names: list[str]) -> None:
    if names:
        warn(
            f"Used {listing(names)}, where every row has another whole number. If these are ids, "
            f"set them aside with {option('exclude')}; {option('columns')} confirms them."
        )
