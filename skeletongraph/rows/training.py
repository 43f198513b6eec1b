"""Check the training rows, and learn from them the space that they are measured in."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._utils import Array, check_between, choose, listing
from .containers import is_anndata, require_fixed_order
from .groups import cell_sums
from .inputs import as_weights, open_table, square_by_name
from .landmarks import fit_landmarks
from .names import find_column, in_order, row_names
from .nearest import NearestKnots
from .passes import Block, Rows, Summary
from .space import METRICS, TRANSFORMS, Space, Transform

DEFAULT_COFACTOR = 5.0  # the usual one for mass cytometry
# Gaps are first filled from this many provisional centres, found on a sample in a few rounds.
N_DONORS, DONOR_SAMPLE, DONOR_ROUNDS = 100, 5000, 8
DONOR_SAMPLE_VALUES = 2**23


def training_rows(
    X: Any,
    metric: str = "euclidean",
    standardize: bool = False,
    sample_weight: Any = None,
    representation: str | None = None,
    transform: str | Mapping[Any, str] | None = None,
    cofactor: float | Mapping[Any, float] | None = None,
    missing: str = "error",
) -> Rows:
    """Check every value of `X` in one pass, and fit its space. The arguments are `build`'s."""
    if isinstance(X, Rows) and X.checked:
        return X
    choose("metric", metric, dict.fromkeys(METRICS))
    choose("missing", missing, dict.fromkeys(["error", "impute"]))
    if representation is not None and not is_anndata(X):
        raise ValueError(f"representation applies to AnnData, but X is a {type(X).__name__}.")
    if metric in ("haversine", "precomputed") and (standardize or transform or missing != "error"):
        raise ValueError(f"metric={metric!r} takes no standardize, transform or missing.")
    if metric == "precomputed":
        if len(getattr(X, "shape", ())) == 1:
            raise ValueError(
                "These distances are condensed. Pass scipy.spatial.distance.squareform(X)."
            )
        X = square_by_name(X, "X")
    rows = open_table(X, representation)
    sample_weight = in_order(sample_weight, row_names(X), "the rows of sample_weight")
    if sample_weight is not None:
        require_fixed_order(rows.data, sample_weight)
    transforms = _transforms(rows, transform, cofactor)
    space = replace(rows.space, metric=metric, transforms=transforms, missing=missing)
    rows = replace(rows, space=space, weights=as_weights(sample_weight, len(rows)))

    if metric == "haversine":
        _check_coordinates(rows)
    if metric == "precomputed":
        rows = rows.local()
        space = replace(space, feature_names=None, landmarks=fit_landmarks(rows.data, space))
    elif standardize or missing == "impute":
        space = _fit_columns(rows, standardize)
    else:
        rows.reduce(lambda block: (), "Checking")
    return replace(rows, space=space, checked=True)


def _transforms(rows: Rows, transform: Any, cofactor: Any) -> tuple[Transform, ...]:
    """Group the columns by their transform and cofactor."""
    names = rows.space.feature_names or ()

    def by_position(value: Any, what: str) -> dict[int, Any]:
        if not isinstance(value, Mapping):
            return dict.fromkeys(range(rows.n_features), value)
        positions = {key: find_column(names, rows.n_features, key) for key in value}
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
        Transform(name, None if len(columns) == rows.n_features else tuple(columns), factor)
        for (name, factor), columns in groups.items()
    )


def _check_coordinates(rows: Rows) -> None:
    if rows.n_features != 2:
        raise ValueError(
            f"metric='haversine' takes latitude and longitude, but X has {rows.n_features} columns."
        )
    first, second = (name.lower() for name in rows.space.feature_names or ("", ""))
    is_pair = first[:-1] == second[:-1]  # as the entries of "latlng" are, which says their order
    if re.search("(lon|lng).*lat" if is_pair else "lon|lng", first) and "lat" in second:
        raise ValueError(f"Latitude must come first, but the columns are {first!r}, {second!r}.")


def _fit_columns(rows: Rows, standardize: bool) -> Space:
    """Find the columns' means and spreads, and first donors for any gaps."""
    space = rows.space
    # With the metric out of the way, blocks hold transformed values and their gaps.
    values = replace(rows, space=replace(space, metric="euclidean"))
    # Moments about a row of the data do not cancel, however far the data lie from zero.
    origin = np.nan_to_num(values.take(np.zeros(1, int)).block().X[0].astype(float))

    def moments(block: Block) -> Summary:
        X, w = block.X - origin, block.weights
        gaps = np.isnan(X)
        X[gaps] = 0
        return w.sum() - w @ gaps, w @ X, np.einsum("i,ij,ij->j", w, X, X), (~gaps).sum(axis=0)

    total, first, second, filled = values.reduce(moments, "Standardising")
    if not filled.all():
        names = space.feature_names or range(rows.n_features)
        raise ValueError(f"Column {names[filled.argmin()]!r} of X has no values at all.")
    mean = first / total
    if standardize:
        spread = np.sqrt(np.maximum(second / total - mean**2, 0))
        scale = np.where(spread > 0, spread, 1)
        space = replace(space, offset=tuple((origin + mean).tolist()), scale=tuple(scale.tolist()))
    elif space.metric != "euclidean":
        rows.reduce(lambda block: (), "Checking")
    if space.missing == "impute":
        centre = np.zeros(len(mean)) if standardize else origin + mean
        space = replace(space, donors=_first_donors(replace(rows, space=space), centre))
    return space


def _first_donors(rows: Rows, centre: Array) -> Array:
    """Run k-means on the values that are there, as in k-POD (Chi, Chi and Baraniuk, 2016)."""
    rng, space = np.random.default_rng(0), rows.space
    size = min(DONOR_SAMPLE, max(DONOR_SAMPLE_VALUES // rows.n_features, N_DONORS))
    sample = replace(rows, checked=True).sample(size, rng)
    raw = replace(sample, space=Space()).block().X
    points = replace(space, metric="euclidean", donors=centre[None]).embed(raw)
    fullest = np.lexsort((rng.random(len(raw)), np.isnan(raw).sum(axis=1)))
    count = min(N_DONORS, math.isqrt(len(raw)) + 1, len(raw))
    donors = points[rng.choice(fullest[: max(len(raw) // 2, count)], count, replace=False)]
    for _ in range(DONOR_ROUNDS):
        points = replace(space, donors=donors).embed(raw)
        cells = np.unique(NearestKnots(donors).nearest(points)[:, 0], return_inverse=True)[1]
        sizes = np.bincount(cells)
        donors = cell_sums(points, cells, np.ones(len(cells)), len(sizes)) / sizes[:, None]
    return donors
