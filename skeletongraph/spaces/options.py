"""From the user's options to a space that has yet to see the rows' values."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from .._options import Missing
from .._utils import (
    Array,
    check_between,
    check_choice,
    check_flag,
    choose,
    did_you_mean,
    listing,
    warn,
)
from .categories import fit_category
from .columns import find_column
from .roles import IDS, INDEX, ROW_NUMBERS, not_a_category, not_measured
from .space import METRICS, TRANSFORMS, Space, Transform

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
    keys = list(categorical) if pd.api.types.is_list_like(categorical) else [categorical]
    names = list(frame.columns)
    is_auto = AUTO in keys and AUTO not in names
    keys = [str(key) if str(key) in names else key for key in keys if not is_auto or key != AUTO]
    if any(isinstance(key, bool | np.bool_) for key in keys):
        raise ValueError("categorical takes names of columns or 'auto', not True or False.")
    chosen, reasons = {names[j] for j in _positions(names, len(names), keys, "categorical")}, {}
    for name in (name for name in names if is_auto and name not in chosen):
        cells = frame[name].infer_objects()
        if cells.dtype.kind not in "iuf":
            reasons[name] = not_a_category(cells)
            chosen.add(name)
        else:
            why = not_measured(name, cells.to_numpy(float, na_value=np.nan), name == names[0])
            reasons[name] = why if why in (INDEX, ROW_NUMBERS, IDS) else None
    ignored = tuple(name for name in reasons if reasons[name])
    found = "; ".join(f"{name!r}: {reasons[name]}" for name in ignored)
    if not (names := [name for name in names if name not in ignored]):
        raise ValueError(f"X has no measurements or categories, only {found}.")
    if ignored:
        warn(f"Set aside {found}. Drop such columns, or name the categories yourself.")
    categories = (fit_category(j, frame[n], weights) for j, n in enumerate(names) if n in chosen)
    return Space(feature_names=tuple(names), categories=tuple(categories), ignored=ignored)


def _positions(
    names: Sequence[str], n_features: int, keys: Collection[Any], what: str
) -> list[int]:
    found = [find_column(names, n_features, key) for key in keys]
    if unknown := [key for key, j in zip(keys, found, strict=True) if j is None]:
        hint = did_you_mean(unknown[0], names)
        raise ValueError(f"{what} names {listing(unknown)}, but X has no such column.{hint}")
    return [j for j in found if j is not None]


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
    names = space.feature_names or ()

    def by_position(value: Any, what: str) -> dict[int, Any]:
        if not isinstance(value, Mapping):
            return dict.fromkeys(range(n_features), value)
        positions = _positions(names, n_features, value, what)
        if wrong := [names[each.column] for each in space.categories if each.column in positions]:
            raise ValueError(f"{what} names {listing(wrong)}, which holds categories.")
        return dict(zip(positions, value.values(), strict=True))

    groups: dict[tuple[str, float], list[int]] = {}
    cofactors = {} if cofactor is None else by_position(cofactor, "cofactor")
    for column, name in sorted(by_position(transform, "transform").items()) if transform else ():
        choose("transform", name, TRANSFORMS)
        factor = cofactors.get(column, DEFAULT_COFACTOR) if name == "arcsinh" else 1
        groups.setdefault((name, check_between("cofactor", factor, 0)), []).append(column)
    if cofactor is not None and not any(name == "arcsinh" for name, _ in groups):
        raise ValueError("cofactor applies only to transform='arcsinh'.")
    return tuple(
        Transform(name, None if len(columns) == n_features else tuple(columns), factor)
        for (name, factor), columns in groups.items()
    )


def _check_coordinates(space: Space, n_features: int) -> None:
    if n_features != 2:
        raise ValueError(
            f"metric='haversine' takes latitude and longitude, but X has {n_features} columns."
        )
    first, second = (name.lower() for name in space.feature_names or ("", ""))
    is_pair = first[:-1] == second[:-1]  # as the entries of "latlng" are, which says their order
    if re.search("(lon|lng).*lat" if is_pair else "lon|lng", first) and "lat" in second:
        raise ValueError(f"Latitude must come first, but the columns are {first!r}, {second!r}.")
