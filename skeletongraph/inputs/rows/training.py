"""Check the training rows, and learn from them the space that they are measured in."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from ..._utils import Array
from ..spaces.landmarks import fit_landmarks
from ..spaces.options import check_options, with_options
from ..spaces.space import Space
from ..spaces.values import check_sparse_values
from .containers import is_anndata, require_fixed_order
from .frames import as_frame
from .inputs import as_weights, open_frame, open_table, square_by_name
from .matching import in_order, row_names
from .passes import Block, Rows, Summary

# Gaps are first filled from provisional centres, the donors, found on a sample in a few rounds.
N_DONORS = 100
DONOR_ROUNDS = 8
DONOR_SAMPLE = 5000  # rows
DONOR_SAMPLE_VALUES = 2**23  # so that wide rows get a smaller sample


def training_rows(
    X: Any,
    metric: str = "euclidean",
    standardize: bool = False,
    sample_weight: Any = None,
    representation: str | None = None,
    transform: str | Mapping[Any, str] | None = None,
    cofactor: float | Mapping[Any, float] | None = None,
    missing: str = "error",
    categorical: Any = None,
) -> Rows:
    """Check every value of `X` in one pass, and fit its space. The arguments are `build`'s."""
    if isinstance(X, Rows) and X.checked:
        return X
    check_options(metric, standardize, transform, missing, categorical)
    if representation is not None and not is_anndata(X):
        raise ValueError(f"representation applies to AnnData, but X is a {type(X).__name__}.")
    if metric == "precomputed":
        if len(getattr(X, "shape", ())) == 1:
            raise ValueError(
                "These distances are condensed. Pass scipy.spatial.distance.squareform(X)."
            )
        X = square_by_name(X, "X")
    sample_weight = in_order(sample_weight, row_names(X), "the rows of sample_weight")
    if categorical is None or isinstance(X, Rows):
        rows = open_table(X, representation)
    else:
        frame = as_frame(X)
        rows = open_frame(frame, categorical, as_weights(sample_weight, len(frame)))
    if sample_weight is not None:
        require_fixed_order(rows.data, sample_weight)
    space = with_options(
        rows.space,
        rows.n_features,
        metric=metric,
        transform=transform,
        cofactor=cofactor,
        missing=missing,
    )
    rows = replace(rows, space=space, weights=as_weights(sample_weight, len(rows)))

    if metric == "precomputed":
        rows = rows.local()
        landmarks = fit_landmarks(rows.data, space)
        space = replace(space, feature_names=None, landmarks=landmarks)
    elif standardize or missing == "impute":
        space = _fit_columns(rows, standardize)
    elif space.stays_sparse(rows.data):
        check_sparse_values(rows.data, 0, space)
    else:
        _check_every_value(rows)
    return replace(rows, space=space, checked=True)


def _check_every_value(rows: Rows) -> None:
    """Read all the rows, since each block is checked as it is read."""
    rows.reduce(lambda block: (), "Checking")


def _fit_columns(rows: Rows, standardize: bool) -> Space:
    """Find the columns' means and spreads, and first donors for any gaps."""
    space = rows.space
    mean, variance = _column_moments(rows)
    if standardize:
        spread = np.sqrt(np.maximum(variance, 0))
        scale = np.where(spread > 0, spread, 1)
        space = replace(space, offset=tuple(mean.tolist()), scale=tuple(scale.tolist()))
    elif space.metric != "euclidean":
        _check_every_value(rows)  # the moments were found without the metric and its checks
    if space.missing != "impute":
        return space
    centre = _central_point(space, np.zeros(rows.n_features) if standardize else mean)
    return replace(space, donors=first_donors(replace(rows, space=space), centre))


def _column_moments(rows: Rows) -> tuple[Array, Array]:
    """Return the mean and the variance of each transformed column, leaving out its gaps."""
    space = rows.space
    # With the metric out of the way, blocks hold transformed values and their gaps.
    values = replace(rows, space=replace(space, metric="euclidean", categories=()))
    if space.traits.has_categories:
        _check_every_value(rows)
        values = replace(values, checked=True)
    # Moments about a row of the data do not cancel, however far the data lie from zero.
    first_row = values.take(np.array([0])).block().X[0]
    origin = np.nan_to_num(first_row.astype(float))

    def moments(block: Block) -> Summary:
        X = block.X - origin
        gaps = np.isnan(X)
        X[gaps] = 0
        weight = block.weights.sum() - block.weights @ gaps
        sums = block.weights @ X
        squares = np.einsum("i,ij,ij->j", block.weights, X, X)
        n_values = (~gaps).sum(axis=0)
        return weight, sums, squares, n_values

    weight, sums, squares, n_values = values.reduce(moments, "Standardising")
    if not n_values.all():
        names = space.feature_names or range(rows.n_features)
        raise ValueError(f"Column {names[n_values.argmin()]!r} of X has no values at all.")
    mean_from_origin = sums / weight
    variance = squares / weight - mean_from_origin**2
    return origin + mean_from_origin, variance


def _central_point(space: Space, scaled_mean: Array) -> Array:
    """Return the point with each number at its mean, and each category amid its values."""
    numbers = scaled_mean[space.numeric(len(scaled_mean))]
    places = [category.points[:-1].mean(axis=0) for category in space.categories]
    return np.concatenate([numbers, *places])


def first_donors(rows: Rows, centre: Array) -> Array:
    """Run k-means on the values that are there, as in k-POD (Chi, Chi and Baraniuk, 2016)."""
    rng = np.random.default_rng(0)
    space = rows.space
    size = min(DONOR_SAMPLE, max(DONOR_SAMPLE_VALUES // rows.n_dims, N_DONORS))
    sample = replace(rows, checked=True).sample(size, rng)
    raw = replace(sample, space=Space()).block().X
    points = replace(space, donors=centre[None]).embed(raw)

    # Start from some of the rows in the half with the fewest gaps.
    n_donors = min(N_DONORS, math.isqrt(len(raw)) + 1, len(raw))
    n_gaps = np.isnan(raw).sum(axis=1)
    tie_breaker = rng.random(len(raw))
    fullest_first = np.lexsort((tie_breaker, n_gaps))
    candidates = fullest_first[: max(len(raw) // 2, n_donors)]
    donors = points[rng.choice(candidates, n_donors, replace=False)]

    for _ in range(DONOR_ROUNDS):
        points = replace(space, donors=donors).embed(raw)
        cells = scipy.spatial.distance.cdist(points, donors, "sqeuclidean").argmin(axis=1)
        donors = np.array([points[cells == cell].mean(axis=0) for cell in np.unique(cells)])
    return donors
