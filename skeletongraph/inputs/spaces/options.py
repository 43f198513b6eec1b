"""From the user's options to a space that has yet to see the rows' values."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from ..._options import Missing
from ..._utils import Array, check_between, check_choice, check_flag, did_you_mean, listing, warn
from .lookup import find_column
from .space import METRICS, TRANSFORMS, Space, Transform
from .text.answers import fit_answers
from .text.kinds import CATEGORIES, NUMBERS, column_kind, find_decimal_mark

AUTO = "auto"
DEFAULT_COFACTOR = 5.0  # the usual one for mass cytometry


def check_options(
    metric: str, standardize: bool, transform: Any, missing: str, categorical: Any
) -> None:
    check_choice("metric", metric, METRICS)
    check_choice("missing", missing, get_args(Missing))
    check_flag("standardize", standardize)
    if metric in ("haversine", "precomputed") and (standardize or transform or missing != "error"):
        raise ValueError(f"metric={metric!r} takes no standardize, transform or missing.")
    if categorical is not None and metric != "euclidean":
        raise ValueError(f"metric={metric!r} takes no categorical columns.")


def with_categories(frame: pd.DataFrame, categorical: Any, weights: Array | None = None) -> Space:
    """Return the space of a frame's columns, given `categorical` as in `build`."""
    names = list(frame.columns)
    chosen, is_auto = _named_categories(names, categorical)
    set_aside = {}  # the reason for each name
    amounts = []
    for name in names:
        if not is_auto or name in chosen:
            continue
        cells = frame[name].infer_objects()
        kind = column_kind(cells, is_first=name == names[0])
        if kind == CATEGORIES:
            chosen.add(name)
        elif kind != NUMBERS:
            set_aside[name] = kind
        elif cells.dtype.kind not in "iuf":
            amounts.append((name, find_decimal_mark(cells)))

    kept = [name for name in names if name not in set_aside]
    reasons = "; ".join(f"{name!r}: {reason}" for name, reason in set_aside.items())
    if not kept:
        raise ValueError(f"X has no measurements or categories, only {reasons}.")
    if set_aside:
        warn(f"Set aside {reasons}. Drop such columns, or name the categories yourself.")
    categories = tuple(
        fit_answers(column, frame[name], weights)
        for column, name in enumerate(kept)
        if name in chosen
    )
    return Space(
        feature_names=tuple(kept),
        categories=categories,
        ignored=tuple(set_aside),
        amounts=tuple(amounts),
    )


def _named_categories(names: list[str], categorical: Any) -> tuple[set[str], bool]:
    """Return the columns that `categorical` names, and whether it asks us to find more."""
    keys = list(categorical) if pd.api.types.is_list_like(categorical) else [categorical]
    is_auto = AUTO in keys and AUTO not in names
    if is_auto:
        keys = [key for key in keys if key != AUTO]
    # The frame's names have become text, so a number is a name before it is a position.
    keys = [str(key) if str(key) in names else key for key in keys]
    if any(isinstance(key, bool | np.bool_) for key in keys):
        raise ValueError("categorical takes names of columns or 'auto', not True or False.")
    positions = _positions(names, len(names), keys, "categorical")
    return {names[position] for position in positions}, is_auto


def _positions(
    names: Sequence[str], n_features: int, keys: Collection[Any], what: str
) -> list[int]:
    """Find the column of each key. `what` is the argument that they came in, for the error."""
    positions = []
    unknown = []
    for key in keys:
        position = find_column(names, n_features, key)
        if position is None:
            unknown.append(key)
        else:
            positions.append(position)
    if unknown:
        hint = did_you_mean(unknown[0], names)
        raise ValueError(f"{what} names {listing(unknown)}, but X has no such column.{hint}")
    return positions


def with_options(
    space: Space, n_features: int, metric: str, transform: Any, cofactor: Any, missing: str
) -> Space:
    """Add the options to a space that knows only its columns."""
    transforms = _transforms(space, n_features, transform, cofactor)
    if metric == "haversine":
        _check_coordinates(space, n_features)
    return replace(space, metric=metric, transforms=transforms, missing=missing)


def _transforms(
    space: Space, n_features: int, transform: Any, cofactor: Any
) -> tuple[Transform, ...]:
    """Group the columns by their transform and cofactor."""
    cofactors = {}
    if cofactor is not None:
        cofactors = _per_column(space, n_features, cofactor, "cofactor")
    transform_names = {}
    if transform:
        transform_names = _per_column(space, n_features, transform, "transform")

    groups: dict[tuple[str, float], list[int]] = {}
    for column, name in sorted(transform_names.items()):
        check_choice("transform", name, TRANSFORMS)
        factor = cofactors.get(column, DEFAULT_COFACTOR) if name == "arcsinh" else 1
        factor = check_between("cofactor", factor, 0)
        groups.setdefault((name, factor), []).append(column)
    if cofactor is not None and "arcsinh" not in transform_names.values():
        raise ValueError("cofactor applies only to transform='arcsinh'.")

    transforms = []
    for (name, factor), columns in groups.items():
        covers_all = len(columns) == n_features
        transforms.append(Transform(name, None if covers_all else tuple(columns), factor))
    return tuple(transforms)


def _per_column(space: Space, n_features: int, option: Any, what: str) -> dict[int, Any]:
    """Return an option by the positions of its columns, be it a mapping or one value for all."""
    if not isinstance(option, Mapping):
        return dict.fromkeys(range(n_features), option)
    names = space.feature_names or ()
    positions = _positions(names, n_features, option, what)
    categories = [names[each.column] for each in space.categories if each.column in positions]
    if categories:
        raise ValueError(f"{what} names {listing(categories)}, which holds categories.")
    return dict(zip(positions, option.values(), strict=True))


def _check_coordinates(space: Space, n_features: int) -> None:
    if n_features != 2:
        raise ValueError(
            f"metric='haversine' takes latitude and longitude, but X has {n_features} columns."
        )
    if not space.feature_names:
        return
    first, second = (name.lower() for name in space.feature_names)
    is_pair = first[:-1] == second[:-1]  # as the entries of "latlng" are, which says their order
    longitude_first = "(lon|lng).*lat" if is_pair else "lon|lng"
    if re.search(longitude_first, first) and "lat" in second:
        raise ValueError(f"Latitude must come first, but the columns are {first!r}, {second!r}.")
