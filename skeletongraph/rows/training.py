"""Check the training rows, and learn from them the space that they are measured in."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from .._utils import Array
from ..spaces.landmarks import fit_landmarks
from ..spaces.options import check_options, with_options
from ..spaces.space import Space
from .containers import is_anndata, require_fixed_order
from .frames import as_frame
from .inputs import as_weights, open_frame, open_table, square_by_name
from .names import in_order, row_names
from .passes import Block, Rows, Summary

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
        rows = open_frame(X := as_frame(X), categorical, as_weights(sample_weight, len(X)))
    if sample_weight is not None:
        require_fixed_order(rows.data, sample_weight)
    space = with_options(rows.space, rows.n_features, metric, transform, cofactor, missing)
    rows = replace(rows, space=space, weights=as_weights(sample_weight, len(rows)))

    if metric == "precomputed":
        rows = rows.local()
        space = replace(space, feature_names=None, landmarks=fit_landmarks(rows.data, space))
    elif standardize or missing == "impute":
        space = _fit_columns(rows, standardize)
    else:
        rows.reduce(lambda block: (), "Checking")
    return replace(rows, space=space, checked=True)


def _fit_columns(rows: Rows, standardize: bool) -> Space:
    """Find the columns' means and spreads, and first donors for any gaps."""
    space = rows.space
    # With the metric out of the way, blocks hold transformed values and their gaps.
    values = replace(rows, space=replace(space, metric="euclidean", categories=()))
    if space.traits.has_categories:
        rows.reduce(lambda block: (), "Checking")
        values = replace(values, checked=True)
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
        centre = np.concatenate(
            [
                centre[space.numeric(len(mean))],
                *(c.points[:-1].mean(axis=0) for c in space.categories),
            ]
        )
        space = replace(space, donors=_first_donors(replace(rows, space=space), centre))
    return space


def _first_donors(rows: Rows, centre: Array) -> Array:
    """Run k-means on the values that are there, as in k-POD (Chi, Chi and Baraniuk, 2016)."""
    rng, space = np.random.default_rng(0), rows.space
    size = min(DONOR_SAMPLE, max(DONOR_SAMPLE_VALUES // rows.n_dims, N_DONORS))
    sample = replace(rows, checked=True).sample(size, rng)
    raw = replace(sample, space=Space()).block().X
    points = replace(space, donors=centre[None]).embed(raw)
    fullest = np.lexsort((rng.random(len(raw)), np.isnan(raw).sum(axis=1)))
    count = min(N_DONORS, math.isqrt(len(raw)) + 1, len(raw))
    donors = points[rng.choice(fullest[: max(len(raw) // 2, count)], count, replace=False)]
    for _ in range(DONOR_ROUNDS):
        points = replace(space, donors=donors).embed(raw)
        cells = scipy.spatial.distance.cdist(points, donors, "sqeuclidean").argmin(axis=1)
        donors = np.array([points[cells == cell].mean(axis=0) for cell in np.unique(cells)])
    return donors
