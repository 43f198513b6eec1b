"""A space as the plain values that files hold, and what must be true of one."""

from dataclasses import astuple
from typing import Any

import numpy as np

from ..._utils import Array, require
from .categories import MAX_VALUES, Category
from .space import METRICS, NETWORK, TRANSFORMS, Landmarks, Space, Transform
from .text.answers import MAX_ANSWERS, SEPARATORS, Answers
from .text.numerals import OTHER_MARK

BULKY = ("landmarks", "categories")  # parts that a file should not repeat often


def write_space(space: Space) -> dict[str, Any]:
    stored = {name: value for name, value in vars(space).items() if name != "donors"}
    if space.landmarks is not None:
        stored["landmarks"] = [np.asarray(part, object).tolist() for part in space.landmarks]
    stored["categories"] = [astuple(category) for category in space.categories]
    stored["span"] = space.span is not None  # a reader finds it again from the knots
    return stored


def read_space(space: dict[str, Any]) -> Space:
    representation = space["representation"]
    if representation:
        representation = str(representation)
    return Space(
        metric=str(space["metric"]),
        offset=_tuple_of(float, space["offset"]),
        scale=_tuple_of(float, space["scale"]),
        feature_names=_tuple_of(str, space["feature_names"]),
        representation=representation,
        # Version 1 has none of the following.
        transforms=tuple(map(_read_transform, space.get("transforms", ()))),
        missing=str(space.get("missing", "error")),
        landmarks=_read_landmarks(space.get("landmarks")),
        # And version 2 has none of these.
        categories=tuple(map(_read_category, space.get("categories") or ())),
        ignored=tuple(map(str, space.get("ignored", ()))),
        amounts=tuple((str(name), str(mark)) for name, mark in space.get("amounts", ())),
    )


def _tuple_of(kind: type, stored: Any) -> tuple[Any, ...] | None:
    return None if stored is None else tuple(map(kind, stored))


def _read_transform(stored: Any) -> Transform:
    name, columns, cofactor = stored
    return Transform(name=str(name), columns=_tuple_of(int, columns), cofactor=float(cofactor))


def _read_landmarks(stored: Any) -> Landmarks | None:
    if not stored:
        return None
    n_rows, rows, centre, axes, names = stored
    return Landmarks(
        n_rows=int(n_rows),
        rows=np.array(rows, int),
        centre=np.array(centre, float),
        axes=np.array(axes, float),
        names=tuple(map(str, names)),
    )


def _read_category(stored: Any) -> Category:
    column, values, is_ordered, step, *more = stored  # version 3 has no more
    of_numbers = bool(more[0]) if more else True
    fields = (int(column), tuple(map(str, values)), bool(is_ordered), float(step), of_numbers)
    return Answers(*fields, separator=str(more[1])) if len(more) > 1 else Category(*fields)


def check_space(space: Space, knots: Array) -> None:
    n_features = space.n_features(knots.shape[1])
    columns = [category.column for category in space.categories]
    require(columns == sorted(set(columns)), "its categories are out of order")
    for category in space.categories:
        _check_category(category, space, knots)

    require(space.metric in (*METRICS, NETWORK), f"its metric {space.metric!r} is unknown")
    for per_feature in (space.offset, space.scale, space.feature_names):
        if per_feature is not None:
            require(len(per_feature) == n_features, "its features do not match its coordinates")
    require(space.missing in ("error", "impute"), "its rule for missing values is unknown")
    require(all(mark in OTHER_MARK for _, mark in space.amounts), "a decimal mark is unknown")
    if space.metric == "haversine":
        require(n_features == 2, "it has no latitude and longitude")
    for transform in space.transforms:
        _check_transform(transform, n_features)

    has_landmarks = space.landmarks is not None
    needs_landmarks = space.metric == "precomputed"
    require(has_landmarks == needs_landmarks, "it has no landmarks")
    if space.landmarks is not None:
        _check_landmarks(space.landmarks, n_features)
    if space.scale is not None or space.offset is not None:
        scale, offset = np.array([space.scale, space.offset], float)
        is_finite = np.isfinite(scale).all() and np.isfinite(offset).all()
        require(is_finite and scale.min() > 0, "its scaling is invalid")


def _check_category(category: Category, space: Space, knots: Array) -> None:
    fault = "a category is invalid"
    require(category.values, fault)
    require(category.is_ordered or len(category.values) <= MAX_VALUES, fault)
    if isinstance(category, Answers):
        require(len(category.values) <= MAX_ANSWERS and category.separator in SEPARATORS, fault)
    require(len(set(category.values)) == len(category.values), fault)
    require(0 < category.step < np.inf, fault)
    require(0 <= category.column < space.n_features(knots.shape[1]), fault)
    require(space.metric == "euclidean", fault)
    require(space.feature_names, fault)
    codes = knots[:, category.column]
    require(category.is_code(codes).all(), fault)


def _check_transform(transform: Transform, n_features: int) -> None:
    fault = "a transform is invalid"
    require(transform.name in TRANSFORMS, fault)
    if transform.columns is not None:
        require(all(0 <= column < n_features for column in transform.columns), fault)
    require(0 < transform.cofactor < np.inf, fault)


def _check_landmarks(landmarks: Landmarks, n_features: int) -> None:
    names_fit = len(landmarks.names) in (0, landmarks.n_rows)
    require(names_fit, "its distance matrix has too few or too many names")
    fault = "its landmarks are invalid"
    require(landmarks.rows.shape == landmarks.centre.shape == landmarks.axes.shape[:1], fault)
    require(landmarks.axes.shape[1:] == (n_features,), fault)
    require(np.isfinite(landmarks.axes).all(), fault)
    require(np.isfinite(landmarks.centre).all(), fault)
    require(((landmarks.rows >= 0) & (landmarks.rows < landmarks.n_rows)).all(), fault)
