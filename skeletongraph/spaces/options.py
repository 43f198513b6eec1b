"""From the user's options to a space that has yet to see the rows' values."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._utils import check_between, choose, listing
from .columns import find_column
from .space import METRICS, TRANSFORMS, Space, Transform

DEFAULT_COFACTOR = 5.0  # the usual one for mass cytometry


def check_options(metric: str, standardize: bool, transform: Any, missing: str) -> None:
    choose("metric", metric, dict.fromkeys(METRICS))
    choose("missing", missing, dict.fromkeys(["error", "impute"]))
    if metric in ("haversine", "precomputed") and (standardize or transform or missing != "error"):
        raise ValueError(f"metric={metric!r} takes no standardize, transform or missing.")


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
        positions = {key: find_column(names, n_features, key) for key in value}
        if unknown := [key for key in value if positions[key] is None]:
            raise ValueError(f"{what} names {listing(unknown)}, but X has no such column.")
        return {j: value[key] for key, j in positions.items() if j is not None}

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
