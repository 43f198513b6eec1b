"""Wide sparse rows, such as counts of words, measured without ever being made dense.

Their knots lie in a narrow subspace, the *span*. A row is then its coordinates in the span, and one
more for its distance from the span, which keeps its distance to every knot exact.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._utils import Array
from ...kernel.eigen import leading_axes

MIN_COLUMNS = 2048  # narrower rows are cheap to make dense, a block at a time
N_AXES = 100  # as is usual for latent semantic analysis. With 50, many short topics run together
ROUNDING = 1e-12  # of a squared length


class Span(NamedTuple):
    is_used: Array  # (d,) marks the columns that the axes touch. Hashed words leave most empty
    axes: Array  # (used, p), orthonormal
    # Whether points have that last coordinate. Means do not, so knots are placed without it.
    keeps_distances: bool = True

    @property
    def n_dims(self) -> int:
        return self.axes.shape[1] + self.keeps_distances

    def place(self, X: Any) -> Array:
        """Map rows, dense or sparse, to points."""
        inside = _only(X, self.is_used) @ self.axes
        if not self.keeps_distances:
            return inside
        whole = row_squares(X)
        outside = whole - row_squares(inside)
        outside[outside < ROUNDING * whole] = 0  # or a root would magnify what rounding leaves
        return np.column_stack([inside, np.sqrt(outside)])

    def rows(self, points: Array) -> Array:
        """Return the dense rows in the span that are nearest to these points."""
        values = points[:, : self.axes.shape[1]] @ self.axes.T
        if self.is_used.all():
            return values
        rows = np.zeros((len(points), len(self.is_used)))
        rows[:, self.is_used] = values
        return rows


def row_squares(X: Any) -> Array:
    return X.multiply(X).sum(axis=1) if sparse.issparse(X) else np.einsum("ij,ij->i", X, X)


def span_of_knots(knots: Array, however_wide: bool) -> Span | None:
    """Return the span of some knots, or None if it has more axes than those of a build would."""
    # Random mixtures of the knots have the same span, if it has fewer axes than they number.
    mixing = np.random.default_rng(0).normal(size=(min(N_AXES + 1, len(knots)), len(knots)))
    is_used = np.asarray(knots.any(axis=0))
    axes = _orthonormal(_only(knots, is_used).T @ mixing.T)
    if axes.shape[1] > N_AXES:
        if not however_wide:
            return None
        axes = _orthonormal(_only(knots, is_used).T)
    return Span(is_used, axes) if axes.size else None


def leading_span(X: Any, rng: np.random.Generator) -> Span | None:
    """Return the span of the leading singular vectors of sparse rows, to place knots in."""
    is_used = np.bincount(X.indices, minlength=X.shape[1]) > 0
    if not is_used.any():
        return None
    X = _only(X, is_used) / (np.abs(X.data).max() or 1)
    # The rows are usually far fewer than the columns, so the iterations run on their side.
    _, mixing = leading_axes(X.T.astype(np.float32), N_AXES, rng)
    axes = _orthonormal(X.T @ mixing)
    return Span(is_used, axes, keeps_distances=False) if axes.size else None


def _only(X: Any, is_used: Array) -> Any:
    """Return the marked columns, without a copy if they are all."""
    return X if is_used.all() else X[:, np.flatnonzero(is_used)]


def _orthonormal(columns: Array) -> Array:
    """Return axes with the span of some long columns, several times quicker than QR does."""
    columns = columns / (np.abs(columns).max(initial=0) or 1)
    for _ in range(2):  # the second round mends the rounding of the first
        squares, rotation = np.linalg.eigh(columns.T @ columns)
        is_kept = squares > ROUNDING * squares.max(initial=0)
        columns = columns @ (rotation[:, is_kept] / np.sqrt(squares[is_kept]))
    return columns
