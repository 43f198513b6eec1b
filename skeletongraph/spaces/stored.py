"""A space as the plain values that files hold, and what must be true of one."""

from dataclasses import astuple
from typing import Any

import numpy as np

from .._utils import Array, require
from .categories import MAX_VALUES, Category
from .space import METRICS, NETWORK, TRANSFORMS, Landmarks, Space, Transform

BULKY = ("landmarks", "categories")  # parts that a file should not repeat often


def write_space(space: Space) -> dict[str, Any]:
    stored = {name: value for name, value in vars(space).items() if name != "donors"}
    if space.landmarks is not None:
        stored["landmarks"] = [np.asarray(part, object).tolist() for part in space.landmarks]
    stored["categories"] = [astuple(category) for category in space.categories]
    return stored


def read_space(space: dict[str, Any]) -> Space:
    def items(name: str, kind: type) -> Any:
        return None if space[name] is None else tuple(map(kind, space[name]))

    offset, scale = items("offset", float), items("scale", float)
    names, key = items("feature_names", str), space["representation"]
    # Version 1 has none of the following.
    transforms = tuple(
        Transform(str(name), None if columns is None else tuple(map(int, columns)), float(cofactor))
        for name, columns, cofactor in space.get("transforms", ())
    )
    if landmarks := space.get("landmarks"):
        n_rows, rows, centre, axes, columns = landmarks
        arrays = np.array(rows, int), np.array(centre, float), np.array(axes, float)
        landmarks = Landmarks(int(n_rows), *arrays, tuple(map(str, columns)))
    missing = str(space.get("missing", "error"))
    # And version 2 has none of these.
    categories = tuple(
        Category(int(column), tuple(map(str, values)), bool(is_ordered), float(step))
        for column, values, is_ordered, step in space.get("categories") or ()
    )
    ignored = tuple(map(str, space.get("ignored", ())))
    old = str(space["metric"]), offset, scale, names, key and str(key), transforms, missing
    return Space(*old, landmarks or None, categories, ignored)


def check_space(space: Space, knots: Array) -> None:
    n_features = space.n_features(knots.shape[1])
    columns = [category.column for category in space.categories]
    require(columns == sorted(set(columns)), "its categories are out of order")
    for each in space.categories:
        valid = (
            0 < len(set(each.values)) == len(each.values) <= MAX_VALUES and 0 < each.step < np.inf
        )
        valid &= 0 <= each.column < n_features and space.metric == "euclidean"
        has_codes = valid and np.isin(knots[:, each.column], range(len(each.labels))).all()
        require(has_codes and space.feature_names, "a category is invalid")
    require(space.metric in (*METRICS, NETWORK), f"its metric {space.metric!r} is unknown")
    for per_feature in (space.offset, space.scale, space.feature_names):
        fits = per_feature is None or len(per_feature) == n_features
        require(fits, "its features do not match its coordinates")
    require(space.missing in ("error", "impute"), "its rule for missing values is unknown")
    require(space.metric != "haversine" or n_features == 2, "it has no latitude and longitude")
    for name, where, cofactor in space.transforms:
        known = name in TRANSFORMS and all(0 <= j < n_features for j in where or ())
        require(known and 0 < cofactor < np.inf, "a transform is invalid")
    require((space.landmarks is None) != (space.metric == "precomputed"), "it has no landmarks")
    if space.landmarks is not None:
        n_rows, rows, centre, axes, names = space.landmarks
        require(len(names) in (0, n_rows), "its distance matrix has too few or too many names")
        fits = rows.shape == centre.shape == axes.shape[:1] and axes.shape[1:] == (n_features,)
        finite = fits and np.isfinite(axes).all() and np.isfinite(centre).all()
        require(finite and ((rows >= 0) & (rows < n_rows)).all(), "its landmarks are invalid")
    if space.scale is not None or space.offset is not None:
        scaling = np.array([space.scale, space.offset], float)
        require(np.isfinite(scaling).all() and scaling[0].min() > 0, "its scaling is invalid")
