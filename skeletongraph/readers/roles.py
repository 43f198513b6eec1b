"""Which columns are features, and why the others are not."""

from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, listing, near_first, warn
from ..inputs.spaces import lookup
from ..inputs.spaces.text.identifiers import EMPTY, all_differ, not_measured
from ..inputs.spaces.text.numerals import is_missing, is_number
from .source import Source, option, split_at_commas

NOT_CHOSEN = "not chosen"
TEXTS = "the texts"


def choose_features(
    source: Source, columns: Any, exclude: Any, categories: Collection[str] = ()
) -> tuple[list[str], dict[str, str]]:
    """Return the names of the features, and the reason for setting each other column aside."""
    position = {name: j for j, name in enumerate(source.numeric)}
    excluded = set(find_columns(source, () if exclude is None else exclude))
    if columns is None:
        candidates = source.numeric
    else:
        candidates = find_columns(source, columns)
        _check_numeric(source, candidates)
    wanted = set(candidates) - excluded
    never_ids = {entry for vector in source.vectors.values() for entry in vector}
    never_ids.update(categories)

    reasons = {}
    for name in source.names:
        reason = source.reasons.get(name)
        if name not in position:
            reasons[name] = reason or _not_numbers(source.original(name))
            continue
        if not reason and source.may_hold_ids and name not in never_ids:
            reason = _not_a_measurement(source, name, source.matrix[:, position[name]])
        if name not in wanted:
            reasons[name] = reason or NOT_CHOSEN
        elif reason and columns is None:  # a column that the user named stays in
            reasons[name] = reason

    features = [name for name in candidates if name not in reasons]
    if not features:
        raise ValueError(_explain_no_features(source, reasons))
    if columns is None and source.may_hold_ids:
        suspects = [name for name in features if name not in never_ids]
        _warn_of_ids([name for name in suspects if all_differ(source.matrix[:, position[name]])])
    return features, reasons


def find_columns(source: Source, wanted: Iterable[str | int] | str) -> list[str]:
    """Look up a file's columns. The name of a vector stands for its entries."""
    return look_up(source.names, wanted, source.vectors)


def look_up(
    names: list[str], wanted: Iterable[str | int] | str, vectors: Mapping[str, list[str]]
) -> list[str]:
    """Look up columns by name, or else by their number from 1. Commas may part several."""
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_name = {name: name for name in names}
    known = by_number | by_name

    if isinstance(wanted, str):
        wanted = [wanted]
    parts = filter(None, split_at_commas(map(str, wanted), known))
    keys = [key for part in parts for key in vectors.get(part, [part])]

    for key in set(keys) - set(known):
        j = lookup.find_column(names, len(names), key)
        if j is not None:
            known[key] = names[j]
        elif in_other_case := lookup.find_columns(names, [key]):
            known[key] = names[in_other_case[0]]
    unknown = [key for key in keys if key not in known]
    if unknown:
        raise ValueError(
            f"it has no column {listing(unknown)}. "
            f"There are {listing(near_first(unknown[0], names), 12)}."
        )
    return list(dict.fromkeys(known[key] for key in keys))


def _check_numeric(source: Source, chosen: list[str]) -> None:
    numeric = set(source.numeric)
    for name in chosen:
        if name in numeric:
            continue
        reason = source.reasons.get(name) or _not_numbers(source.original(name))
        message = f"column {name!r} cannot be a feature, as it is {reason}."
        if reason.startswith("text"):
            message += f" Categories go in {option('categorical')}."
        raise ValueError(message)


def _not_a_measurement(source: Source, name: str, values: Array) -> str | None:
    """Give the reason, if there is one, why a column of numbers is no feature."""
    # The first value mostly settles it, which saves reading the whole column.
    if source.lines is None and np.isnan(values[0]) and np.isnan(values).all():
        return EMPTY
    is_first = name == source.names[0]
    return not_measured(name, values, is_first)


def _explain_no_features(source: Source, reasons: dict[str, str]) -> str:
    if TEXTS in reasons.values():
        return (
            "it has no vectors for its texts. Make them with --embed MODEL, such as "
            "all-MiniLM-L6-v2 (embed= in Python)."
        )
    found = "; ".join(f"{name[:40]!r} is {why}" for name, why in islice(reasons.items(), 4))
    message = f"it has no column of measurements ({found})."
    if source.numeric:
        message += f" Name columns with {option('columns')}."
    if len(reasons) == 1 and source.lines is not None:
        message += f" Check {option('delimiter')}."
    if any(why.startswith("text") for why in reasons.values()):
        message += (
            " To use categories, add --categorical auto (categorical='auto' in Python). To "
            "cluster texts by their meaning, give --text COLUMN and --embed MODEL."
        )
    return message


def _not_numbers(values: Any) -> str:
    """Give the reason for setting aside a column that is not numeric, with an example."""
    filled = (str(value) for value in values if not pd.isna(value) and not is_missing(str(value)))
    examples = sorted(islice(filled, 100), key=is_number)  # words first
    return f"text, such as {examples[0][:20]!r}" if examples else EMPTY


def _warn_of_ids(names: list[str]) -> None:
    if names:
        warn(
            f"Used {listing(names)}, where every row has another whole number. If these are ids, "
            f"set them aside with {option('exclude')}; {option('columns')} confirms them."
        )
