"""The one way to match rows, columns, nodes or knots by name."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array, listing, warn
from .containers import is_anndata
from .positions import Position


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
    if not some.is_unique or some.isin(known[known.duplicated()]).any():
        raise ValueError(f"Cannot match {what} by name, as names repeat.")
    positions = known.get_indexer_for(some)
    if (positions < 0).any():
        unknown = listing(some[positions < 0])
        raise ValueError(f"Among {what}, {unknown} is unknown. There are {listing(known, 5)}.")
    return positions


def find_rows(keys: Any, known: Any, n_rows: int, what: str) -> Array:
    """Return the position of the row that each key of a dict or Series stands for.

    A key is a name. It is a position if it is a `Position`, or if it is an integer and the rows
    have no names that could be taken for one.
    """
    counted = pd.RangeIndex(n_rows)
    known = counted if known is None else _as_index(known)
    if not isinstance(keys, pd.Index):
        keys = np.fromiter(keys, object)
    is_position = np.array([isinstance(key, Position) for key in keys], bool)
    rows = np.empty(len(keys), int)
    if is_position.any():
        rows[is_position] = [_row_at(key, known, what) for key in keys[is_position]]
    others = _as_index(keys[~is_position])
    are_positions = others.dtype.kind in "iu" and not _has_numbers(known)
    rows[~is_position] = find_names(others, counted if are_positions else known, what)
    return rows


def in_order(values: Any, known: Any, what: str, are_ids: bool = False) -> Any:
    """Put a dict or Series in the order of the `known` names. Other values stay as they are."""
    if isinstance(values, Mapping):
        return _dict_in_order(values, known, what)
    given = row_names(values)
    if given is None:
        return values
    if known is None:
        # As in scikit-learn, where a pipeline takes the index off X but leaves it on y.
        if _is_shuffled(given, pd.RangeIndex(len(given))):
            warn(f"Took {what} by position, as X has no index. To say so, pass an array.")
        return values
    given, known = _comparable(given, known)
    if not are_ids and (_counts(given) or _counts(known)) and _is_shuffled(given, known):
        warn(
            f"Matched {what} by their index, which starts {listing(given[:3])} where the rows "
            f"start {listing(known[:3])}. To go by position, pass an array."
        )
        are_ids = True
    order = match_names(given, known, what, are_ids)
    return values if order is None else values.iloc[order]


def shared_names(given: Any, known: Any) -> float | None:
    """Return the share of the known names that are given, or None unless both sides have names."""
    if given is None or known is None:
        return None
    given, known = _comparable(given, known)
    if _counts(given) or _counts(known):
        return None
    return float(known.isin(given).mean())


def _dict_in_order(values: Mapping[Any, Any], known: Any, what: str) -> pd.Series:
    n_rows = len(values if known is None else known)
    rows = find_rows(values, known, n_rows, what)
    missing = np.setdiff1d(np.arange(n_rows), rows)
    if len(missing):
        names = missing if known is None else _as_index(known)[missing]
        raise ValueError(f"The names of {what} match only in part. Missing: {listing(names)}.")
    _, order = np.unique(rows, return_index=True)
    cells = pd.Series(list(values.values()), dtype=object).iloc[order]
    cells = cells.set_axis(pd.RangeIndex(n_rows) if known is None else _as_index(known))
    return cells if cells.hasnans else cells.infer_objects()  # a gap would make integers floats


def _row_at(position: Position, known: pd.Index, what: str) -> int:
    """Find a row that was chosen among these rows, or by name among others."""
    if position.name is None or (position < len(known) and known[position] == position.name):
        return find_names([int(position)], pd.RangeIndex(len(known)), what)[0]
    if _counts(known) and not pd.api.types.is_integer(position.name):
        return _row_at(Position(position), known, what)
    return find_names([position.name], known, what)[0]


def _has_numbers(names: pd.Index) -> bool:
    """Tell whether any name is a number, or a whole number as text."""
    return names.dtype.kind in "iuf" or any(str(name).isdigit() for name in names)


def _is_shuffled(given: pd.Index, known: pd.Index) -> bool:
    """Tell whether these are the same distinct names in another order."""
    if len(given) != len(known) or given.dtype.kind != known.dtype.kind or given.equals(known):
        return False
    return known.is_unique and bool(known.isin(given).all())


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
