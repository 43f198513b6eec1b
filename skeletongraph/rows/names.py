"""The one way to match rows, columns, nodes or knots by name."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, listing, warn
from .containers import is_anndata


def row_names(X: Any) -> pd.Index | None:
    """Return the index of a pandas object, or the ``obs_names`` of an AnnData."""
    if isinstance(X, pd.DataFrame | pd.Series):
        return X.index
    if is_anndata(X):
        return getattr(X, "obs_names", None)
    return None


def match_names(given: Any, known: Any, what: str, are_ids: bool = False) -> Array | None:
    """Return where each `known` name is among the `given` ones, or None to go by position.

    An index that merely counts from 0 names nothing, unless the known names `are_ids`, as a
    network's are. `what` says in a message whose names the given ones are.
    """
    if given is None or known is None:
        return None
    given, known = _comparable(given, known)
    if given.equals(known):
        return None
    found = known.isin(given)
    is_complete = found.all() and given.is_unique and known.is_unique
    same_length = len(given) == len(known)
    is_counted = same_length and (_counts(given) or (_counts(known) and not are_ids))
    if is_complete and (are_ids or not is_counted):
        return given.get_indexer(known)
    if is_counted or (same_length and not found.any()):
        if is_complete or not is_counted:
            warn(
                f"Took {what} by position, though their names differ: {listing(given[:3])} for "
                f"{listing(known[:3])}. To say so, pass an array. To match, name both alike."
            )
        return None
    if found.all():
        raise ValueError(f"Cannot match {what} by name, as names repeat. Put them in one order.")
    raise ValueError(
        f"The names of {what} match only in part. Missing: {listing(known[~found])}. "
        f"Unexpected: {listing(given[~given.isin(known)]) or 'none'}."
    )


def find_names(some: Any, known: Any, what: str) -> Array:
    """Return the position of each of `some` names among the `known` ones."""
    some, known = _comparable(some, known)
    if not (some.is_unique and known.is_unique):
        raise ValueError(f"Cannot match {what} by name, as names repeat.")
    positions = known.get_indexer(some)
    if (positions < 0).any():
        unknown = listing(some[positions < 0])
        raise ValueError(f"Among {what}, {unknown} is unknown. There are {listing(known[:6], 5)}.")
    return positions


def in_order(values: Any, known: Any, what: str, are_ids: bool = False) -> Any:
    """Put a Series in the order of the `known` names. Other values stay as they are."""
    order = match_names(row_names(values), known, what, are_ids)
    return values if order is None else values.iloc[order]


def shared_names(given: Any, known: Any) -> float | None:
    """Return the share of the known names that are given, or None unless both sides have names."""
    if given is None or known is None:
        return None
    given, known = _comparable(given, known)
    if _counts(given) or _counts(known):
        return None
    return float(known.isin(given).mean())


def _comparable(given: Any, known: Any) -> tuple[pd.Index, pd.Index]:
    """Return both as indexes: as they are if their types agree, and otherwise as text."""
    given = _as_index(given)
    known = _as_index(known)
    if given.dtype.kind == known.dtype.kind and known.dtype.kind != "O":
        return given, known
    return given.map(str), known.map(str)  # as AnnData and files have them


def _as_index(names: Any) -> pd.Index:
    if isinstance(names, pd.Index):
        return names.to_flat_index()
    return pd.Index(list(names), tupleize_cols=False)


def _counts(names: pd.Index) -> bool:
    """Tell whether the names merely count from 0, as numbers or as text."""
    numbers = pd.RangeIndex(len(names))
    if names.dtype.kind in "iu":
        return names.equals(numbers)
    if not np.array_equal(names[:2], ["0", "1"]):  # spares turning all the numbers into text
        return False
    return names.equals(numbers.map(str))
