"""Wide sparse rows, such as counts of words, measured without ever being made dense.

Their knots lie in a narrow subspace, the *span*. A row is then its coordinates in the span, and one
more for its distance from the span, which keeps its distance to every knot exact.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._utils import Array
from .eigen import leading_axes

MIN_COLUMNS = 2048  # narrower rows are cheap to make dense, a block at a time
N_AXES = 100  # as is usual for latent semantic analysis. With 50, many short topics run together
ROUNDING = 1e-12  # of a squared length


class Span(NamedTuple):
    axes: Array  # (d, p), orthonormal
    # Whether points have that last coordinate. Means do not, so knots are placed without it.
    keeps_distances: bool = True

    @property
    def n_dims(self) -> int:
        return self.axes.shape[1] + self.keeps_distances

    def place(self, X: Any) -> Array:
        """Map rows, dense or sparse, to points."""
        inside = X @ self.axes
        if not self.keeps_distances:
            return inside
        whole = row_squares(X)
        outside = whole - row_squares(inside)
        outside[outside < ROUNDING * whole] = 0  # or a root would magnify what rounding leaves
        return np.column_stack([inside, np.sqrt(outside)])

    def rows(self, points: Array) -> Array:
        """Return the dense rows in the span that are nearest to these points."""
        return points[:, : self.axes.shape[1]] @ self.axes.T


def row_squares(X: Any) -> Array:
    return X.multiply(X).sum(axis=1) if sparse.issparse(X) else np.einsum("ij,ij->i", X, X)


def span_of_knots(knots: Array) -> Span | None:
    """Return the span of some knots, unless it has more axes than our own knots would."""
    # Random mixtures of the knots have the same span, if it has fewer axes than they number.
    mixing = np.random.default_rng(0).normal(size=(min(N_AXES + 1, len(knots)), len(knots)))
    axes = _orthonormal(knots.T @ mixing.T)
    return Span(axes) if 0 < axes.shape[1] <= N_AXES else None


def leading_span(X: Any, rng: np.random.Generator) -> Span | None:
    """Return the span of the leading singular vectors of sparse rows, to place knots in."""
    X = X / (np.abs(X.data).max(initial=0) or 1)
    # The rows are usually far fewer than the columns, so the iterations run on their side.
    _, mixing = leading_axes(X.T.astype(np.float32), N_AXES, rng)
    axes = _orthonormal(X.T @ mixing)
    return Span(axes, keeps_distances=False) if axes.size else None


def _orthonormal(columns: Array) -> Array:
    """Return axes with the span of some long columns, several times quicker than QR does."""
    columns = columns / (np.abs(columns).max() or 1)
    for _ in range(2):  # the second round mends the rounding of the first
        squares, rotation = np.linalg.eigh(columns.T @ columns)
        is_kept = squares > ROUNDING * squares.max(initial=0)
        columns = columns @ (rotation[:, is_kept] / np.sqrt(squares[is_kept]))
    return columns
