"""The mean and spread of each feature in groups of rows, by one pass."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..._utils import Array, ratio_or_zero
from ...core.shares import category_counts, count_values
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import Block, Rows, Summary
from ...inputs.spaces.categories import Category

# Of a feature's overall spread: the least to measure a difference by, so that effects are finite.
MIN_SPREAD = 0.01


@dataclass(frozen=True)
class Moments:
    """Arrays of shape (groups, d). Gaps are left out, so each feature has its own count.

    After the d columns come, for any categories, the indicators of their labels.
    """

    count: Array
    mean: Array
    squares: Array  # summed squared distance from the mean

    def __add__(self, other: "Moments") -> "Moments":
        """Pool rows by the update of Chan, Golub and LeVeque (1979), which does not cancel."""
        count = self.count + other.count
        step = other.mean - self.mean
        share = ratio_or_zero(other.count, count)
        squares = self.squares + other.squares + step**2 * self.count * share
        return Moments(count, self.mean + step * share, squares)

    def pooled(self, groups: Array, n_groups: int) -> "Moments":
        """Join the groups that have the same number in `groups`."""
        member = _indicator(groups, np.ones(len(groups)), n_groups)
        count = member @ self.count
        mean = ratio_or_zero(member @ (self.count * self.mean), count)
        between = self.count * (self.mean - mean[groups]) ** 2
        return Moments(count, mean, member @ (self.squares + between))

    @property
    def variance(self) -> Array:
        return ratio_or_zero(self.squares, self.count - 1)

    def effects(self) -> Array:
        """Return Cohen's d of each group against all other rows, by the mean of both variances."""
        whole = self.pooled(np.zeros(len(self.count), int), 1)
        # The other rows' moments are what is left of the whole without the group.
        other_count = np.maximum(whole.count - self.count, 0)
        difference = (self.mean - whole.mean) * ratio_or_zero(whole.count, other_count)
        between = difference**2 * self.count * ratio_or_zero(other_count, whole.count)
        other_variance = ratio_or_zero(
            np.maximum(whole.squares - self.squares - between, 0), other_count - 1
        )
        variance = np.maximum((self.variance + other_variance) / 2, MIN_SPREAD**2 * whole.variance)
        # A constant feature varies by rounding alone.
        varies = np.sqrt(whole.variance) > np.finfo(float).eps * 100 * np.abs(whole.mean)
        return ratio_or_zero(difference, np.sqrt(variance)) * (varies & (self.count > 0))


def row_moments(rows: Rows, n_groups: int) -> Moments:
    """Summarise rows in the user's units. Their `cells` hold their groups, from 0."""
    if sparse.issparse(rows.data) and np.isfinite(rows.data.data).all():
        weights = np.ones(len(rows)) if rows.weights is None else rows.weights
        return _sparse_moments(rows.data.astype(float), _indicator(rows.cells, weights, n_groups))

    def summarise(block: Block) -> Summary:
        member = _indicator(block.cells, block.weights, n_groups)
        known = np.isfinite(block.X)
        X = np.where(known, block.X, 0).astype(float)
        count = member @ known
        mean = ratio_or_zero(member @ X, count)
        X -= mean[block.cells]
        X *= known
        return (Moments(count, mean, member @ np.square(X, out=X)),)

    (moments,) = rows.raw().reduce(summarise, "Describing")
    return _with_indicators(moments, rows.space.categories, count_values(rows, n_groups))


def knot_moments(graph: Skeleton) -> Moments:
    """Approximate each cell: its mean by its knot, and its spread as equal in all directions."""
    count = np.repeat(graph.node_columns["n_points"].astype(float)[:, None], graph.n_features, 1)
    per_direction = graph.node_columns["inertia"][:, None] / graph.n_features
    knots = graph.coordinates[:, : graph.n_features]
    moments = Moments(count, knots, per_direction * graph.space.units(knots) ** 2)
    return _with_indicators(moments, graph.space.categories, category_counts(graph))


def _with_indicators(
    moments: Moments, categories: tuple[Category, ...], counts: list[Array]
) -> Moments:
    """Append a column for each label of each category: 1 for its rows, and 0 for the others."""
    parts = [moments]
    for category, table in zip(categories, counts, strict=True):
        n_answered = category.n_answered(table, moments.count[:, category.column])
        total = n_answered[:, None] + np.zeros(table.shape)
        shares = ratio_or_zero(table, total)
        parts.append(Moments(count=total, mean=shares, squares=table * (1 - shares)))
    return Moments(
        count=np.hstack([part.count for part in parts]),
        mean=np.hstack([part.mean for part in parts]),
        squares=np.hstack([part.squares for part in parts]),
    )


def _sparse_moments(X: Any, member: Any) -> Moments:
    count = np.repeat(member.sum(axis=1)[:, None], X.shape[1], 1)
    mean = ratio_or_zero((member @ X).toarray(), count)
    squares = (member @ X.multiply(X)).toarray() - count * mean**2
    return Moments(count, mean, np.maximum(squares, 0))


def _indicator(groups: Array, weights: Array, n_groups: int) -> sparse.csr_array:
    """Return the matrix, shape (groups, rows), whose product sums weighted rows by group."""
    rows = np.arange(len(groups))
    return sparse.csr_array((weights, (groups, rows)), shape=(n_groups, len(groups)))
