"""Which columns are features, and why the others are not."""

import re
from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._utils import listing, near_first, warn
from ..spaces.columns import find_column
from ..spaces.roles import EMPTY, all_differ, not_measured
from .numbers import is_missing, is_number
from .source import Source, option

NOT_CHOSEN, TEXTS = "not chosen", "the texts"


def choose_features(
    source: Source, columns: Any, exclude: Any, categories: Collection[str] = ()
) -> tuple[list[str], dict[str, str]]:
    """Return the names of the features, and the reason for setting each other column aside."""
    position = {name: j for j, name in enumerate(source.numeric)}
    excluded = set(find_columns(source, () if exclude is None else exclude))
    chosen = None if columns is None else find_columns(source, columns)
    if wrong := [name for name in chosen or () if name not in position]:
        why = source.reasons.get(wrong[0]) or _not_numbers(source.original(wrong[0]))
        raise ValueError(
            f"column {wrong[0]!r} cannot be a feature, as it is {why}."
            + f" Categories go in {option('categorical')}." * why.startswith("text")
        )
    wanted, reasons = set(source.numeric if chosen is None else chosen) - excluded, {}
    entries = {entry for vector in source.vectors.values() for entry in vector}
    entries |= set(categories)  # neither are ids
    for name in source.names:
        reason = source.reasons.get(name)
        if name not in position:
            reasons[name] = reason or _not_numbers(source.original(name))
            continue
        if not reason and source.may_hold_ids and name not in entries:
            values = source.matrix[:, position[name]]
            blank = source.lines is None and np.isnan(values[0]) and np.isnan(values).all()
            reason = EMPTY if blank else not_measured(name, values, name == source.names[0])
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
            hint += (
                " To use categories, add --categorical auto (categorical='auto' in Python). To "
                "cluster texts by their meaning, give --text COLUMN and --embed MODEL."
            )
        raise ValueError(f"it has no column of measurements ({found}).{hint}")
    if chosen is None and source.may_hold_ids:
        _warn_of_ids(
            [
                name
                for name in features
                if name not in entries and all_differ(source.matrix[:, position[name]])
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


def _warn_of_ids(names: list[str]) -> None:
    if names:
        warn(
            f"Used {listing(names)}, where every row has another whole number. If these are ids, "
            f"set them aside with {option('exclude')}; {option('columns')} confirms them."
        )
