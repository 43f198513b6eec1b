"""The median of each feature in groups of rows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._utils import Array, cached_property
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import Rows

# Medians do not add up across blocks. So we keep this many values, 64 MB, and past that an even
# sample of each group.
MAX_VALUES = 2**23
MIN_GROUP_ROWS = 100  # whose median is within an eighth of a standard deviation


@dataclass(frozen=True)
class Medians:
    """Rows in the user's units, dense or sparse, with their groups and weights."""

    values: Any  # (m, d)
    groups: Array  # (m,)
    weights: Array  # (m,)

    def pooled(self, groups: Array) -> "Medians":
        """Join the groups that have the same number in `groups`."""
        return replace(self, groups=groups[self.groups])

    def of_group(self, group: int, features: Array) -> Array:
        members = self._members.get(group, np.empty(0, np.intp))
        return _column_medians(self.values[members][:, features], self.weights[members])

    def of_all(self, features: Array) -> Array:
        return _column_medians(self.values[:, features], self.weights)

    def shares_beyond(self, group: int, features: Array, limits: Array, signs: Array) -> Array:
        """Return the share of a group's rows above each limit, or below it for a sign of -1."""
        members = self._members.get(group, np.empty(0, np.intp))
        values = self.values[members][:, features]
        values = values.toarray() if sparse.issparse(values) else values
        weights = self.weights[members]
        return weights @ ((values - limits) * signs > 0) / (weights.sum() or 1)

    @cached_property
    def _members(self) -> dict[int, Array]:
        return pd.Series(self.groups).groupby(self.groups).indices


def row_medians(rows: Rows) -> Medians:
    """Keep the rows, or enough of each group. Their `cells` hold their groups, from 0."""
    weights = np.ones(len(rows)) if rows.weights is None else rows.weights
    n_values = rows.data.nnz if sparse.issparse(rows.data) else len(rows) * rows.n_features
    sizes = np.bincount(rows.cells)
    fair_share = len(rows) * MAX_VALUES // (max(n_values, 1) * len(sizes))
    quota = len(rows) if n_values <= MAX_VALUES else max(fair_share, MIN_GROUP_ROWS)
    kept_share = np.minimum(quota / np.maximum(sizes, 1), 1)[rows.cells]
    is_kept = np.random.default_rng(0).random(len(rows)) < kept_share
    kept = np.flatnonzero(is_kept & (weights > 0))
    return Medians(rows.take(kept).data, rows.cells[kept], weights[kept] / kept_share[kept])


def knot_medians(graph: Skeleton) -> Medians:
    """Let each knot stand for the rows of its cell, as a group of its own."""
    sizes = graph.node_columns["n_points"]
    filled = np.flatnonzero(sizes)
    return Medians(graph.coordinates[filled, : graph.n_features], filled, sizes[filled])


def _column_medians(values: Any, weights: Array) -> Array:
    """Return each column's median, as if rows were repeated by their weights. Gaps are left out."""
    if not len(weights):
        return np.full(values.shape[1], np.nan)
    if sparse.issparse(values):
        medians = np.zeros(values.shape[1])
        is_filled = 2 * (weights @ (values != 0)) >= weights.sum()  # or the median is zero
        medians[is_filled] = _column_medians(values[:, is_filled].toarray(), weights)
        return medians

    columns = np.array(values.T, float, order="C")
    if np.ptp(weights):
        order = columns.argsort(axis=1)
        columns = np.take_along_axis(columns, order, axis=1)
        weights = weights[order]
    else:
        columns.sort(axis=1)  # which is several times quicker
    held = np.cumsum(weights * np.isfinite(columns), axis=1)
    half = held[:, -1:] / 2
    each = np.arange(len(columns))
    lower = columns[each, (held >= half).argmax(axis=1)]
    upper = columns[each, (held > half).argmax(axis=1)]
    return np.where(half[:, 0] > 0, (lower + upper) / 2, np.nan)
