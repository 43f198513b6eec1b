"""The distance to measure (Chazal, Cohen-Steiner and Mérigot, 2011), taken over cells."""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from .. import kernel
from .._utils import Array
from ..kernel import calls
from ..kernel.threads import slices
from .balls import WIDE_ABOVE, enclose, rows_by_ball
from .nearest import MAX_EXTENT, TILE_SIZE, NearestKnots
from .span import Narrowed

# Room beyond the number of cells that would do if all were even, which suits most rows.
SPARE_CELLS = 4
SPARE_FACTOR = 1.5


class Measure:
    """Cells with their shares of the rows, and their mean squared distances from the knots."""

    def __init__(self, knots: Array, shares: Array, spread: Array, masses: Sequence[float]) -> None:
        extent = np.ptp(knots, axis=0).max()
        spacing = np.median(NearestKnots(knots).spacing())
        self._is_compact = extent <= MAX_EXTENT * np.sqrt(spacing)
        self._narrowed = Narrowed(knots, self._is_compact)
        knots = self._narrowed.knots
        self._search = NearestKnots(knots)
        self._shares = shares
        self._spread = spread
        self._masses = np.array(masses)
        self._balls = enclose(knots) if knots.shape[1] <= WIDE_ABOVE else None

    def mean_squares(self, X: Array) -> Array:
        """Return the mean squared distance, shape (b, masses), to each nearest mass of rows."""
        X = self._narrowed.rows(X)
        if kernel.active:
            measure = calls.Measure(self._search.knots, self._shares, self._spread, self._masses)
            if self._balls is None:
                return calls.wide_mean_squares(X, measure, self._search.for_kernel)
            return calls.mean_squares(X, rows_by_ball(X, self._balls), measure, self._balls)
        n_knots = len(self._shares)
        n_cells = min(int(SPARE_FACTOR * self._masses.max() * n_knots) + SPARE_CELLS, n_knots)
        return np.vstack([self._through(tile, n_cells) for tile in self._distances(X)])

    def _distances(self, X: Array) -> Iterator[Array]:
        """Return the squared distances to the knots, a tile of rows at a time."""
        if self._is_compact:
            return (tile for _, tile in self._search.distances(X))
        knots = self._search.knots
        parts = slices(len(X), TILE_SIZE // len(knots))
        return (scipy.spatial.distance.cdist(X[part], knots, "sqeuclidean") for part in parts)

    def _through(self, squared: Array, n_cells: int) -> Array:
        """Go through the nearest cells until they hold each mass."""
        near = np.argpartition(squared, n_cells - 1)[:, :n_cells]
        distance = np.take_along_axis(squared, near, 1)
        near = np.take_along_axis(near, distance.argsort(), 1)
        distance.sort()
        # The mean squared distance to a cell's rows is that to its knot plus their own spread.
        distance += self._spread[near]
        held = np.cumsum(self._shares[near], axis=1)
        means = np.empty((len(squared), len(self._masses)))
        for column, mass in enumerate(self._masses):
            taken = np.diff(np.minimum(held, mass), prepend=0)
            means[:, column] = np.einsum("ij,ij->i", taken, distance) / mass

        # Rows whose cells held too little try again with more cells.
        n_knots = len(self._shares)
        is_short = held[:, -1] < self._masses.max()
        if n_cells < n_knots and is_short.any():
            means[is_short] = self._through(squared[is_short], min(4 * n_cells, n_knots))
        return means
