"""Which rows are the same but for rounding."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._utils import Array
from ..inputs.rows.passes import Rows
from ..inputs.spaces.values import tolerance
from .subspace import Subspace

MAX_SHARE = 1e-5  # of the rows' extent, so that data far from zero do not melt into one row
N_DIRECTIONS = 4  # rows that agree along so many random ones agree along all


def without_copies(rows: Rows) -> tuple[Rows, Array]:
    """Keep the first of each kind of local row, with the weight of them all, and say which."""
    directions = np.random.default_rng(0).normal(size=(rows.n_dims, N_DIRECTIONS))
    origin = rows.block(slice(1)).X  # or a column far from zero would swallow the others' digits
    sketch = rows.map(lambda block: Subspace(origin[0], directions).project(block.X), "Copies")
    first, kind = equal_rows(sketch, rows.data.dtype, origin @ directions)
    if len(first) == len(rows):
        return rows, kind
    weights = np.bincount(kind, rows.weights).astype(float)
    return replace(rows.take(first), weights=weights), kind


def equal_rows(X: Array, dtype: Any, origin: Any = 0) -> tuple[Array, Array]:
    """Return the first row of each kind, ascending, and each row's kind.

    `dtype` is that of the data that `X` was computed from, and `origin` what was taken off it.
    """
    key = np.einsum("ij,j->i", X - X[0], np.cos(np.arange(X.shape[1])))
    order = np.argsort(key)  # equal rows are now next to each other
    most_slack = MAX_SHARE * np.ptp(np.asfortranarray(X), axis=0).max()

    # Only successive rows whose keys are close need comparing in all columns.
    close = np.flatnonzero(np.diff(key[order]) <= X.shape[1] * most_slack)
    before = X[order[close]]
    after = X[order[close + 1]]
    slack = np.minimum(tolerance(dtype) * _largest(after + origin), most_slack)
    is_new = np.ones(len(X), bool)
    is_new[close + 1] = _largest(after - before) > slack
    if is_new.all():
        return np.arange(len(X)), np.arange(len(X))

    # Each run of equal rows is a kind. Kinds are numbered in the order of their first rows.
    first = np.minimum.reduceat(order, np.flatnonzero(is_new))
    kind_of_run = np.argsort(np.argsort(first))
    kind = np.empty(len(X), int)
    kind[order] = kind_of_run[np.cumsum(is_new) - 1]
    return np.sort(first), kind


def _largest(X: Array) -> Array:
    """Return each row's largest magnitude. NumPy is slow along short rows."""
    return np.abs(np.asfortranarray(X)).max(axis=1)
