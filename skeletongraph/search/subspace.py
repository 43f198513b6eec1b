"""The principal subspace of wide rows, in which knots and neighbours are cheap to find."""

from typing import NamedTuple

import numpy as np
import scipy

from .._utils import Array, as_rng
from ..inputs.rows.passes import Rows
from ..inputs.spaces.space import squared_norms
from ..kernel.eigen import N_COMPONENTS, count_signal, leading_axes
from ..kernel.threads import slices
from .nearest import MIN_TILE_ROWS, TILE_SIZE

PCA_ABOVE = 64  # columns; with fewer, projecting saves nothing
PILOT_VALUES = 2**23  # numbers that we are willing to copy at once, to find the components
MIN_PILOT_ROWS = 256  # the least that estimate them
MAX_PILOT_ROWS = 4096  # the most that help
# A knot's squared distance from the subspace, times its rows, is about the same for all knots if
# it is due to noise. One with this many times the median marks a direction that was overlooked.
STANDS_OUT = 5


class Subspace(NamedTuple):
    centre: Array  # (d,)
    axes: Array  # (d, p), orthonormal
    has_noise_floor: bool = False  # whether all that it leaves out is noise

    def project(self, X: Array) -> Array:
        """Return coordinates, shape (b, p)."""
        dtype = np.result_type(X, self.centre)
        coordinates = np.empty((len(X), self.axes.shape[1]), np.result_type(dtype, self.axes))
        for part in slices(len(X), TILE_SIZE // 4 // len(self.centre) + MIN_TILE_ROWS):
            centred = X[part].astype(dtype)
            centred -= self.centre
            np.matmul(centred, self.axes, out=coordinates[part])
        return coordinates

    def project_roughly(self, X: Array) -> Array:
        """Return coordinates that are only as precise as the rows, which is quicker for float32."""
        if X.dtype != np.float32:
            return self.project(X)
        rough = Subspace(self.centre.astype(np.float32), self.axes.astype(np.float32))
        with np.errstate(over="ignore", invalid="ignore"):
            coordinates = rough.project(X) + (rough.centre - self.centre) @ self.axes
        if np.isfinite(coordinates).all():
            return coordinates
        return self.project(X)

    def residuals(self, X: Array) -> Array:
        """Return what is left of each row outside the subspace, shape (b, d)."""
        return X - self.centre - self.project(X) @ self.axes.T

    def including(self, knots: Array, counts: Array) -> "Subspace":
        """Add the directions of knots that stand out, such as those of rare populations."""
        residuals = self.residuals(knots)
        excess = counts * squared_norms(residuals)
        rounding = np.finfo(np.float32).eps * counts * squared_norms(knots - self.centre)
        far = np.flatnonzero(excess > STANDS_OUT * np.median(excess) + rounding)
        farthest = far[np.argsort(-excess[far])[:N_COMPONENTS]]
        if not len(farthest):
            return self
        new_axes = scipy.linalg.orth(residuals[farthest].T)
        return self._replace(axes=np.hstack([self.axes, new_axes]))


def principal_components(
    sample: Rows, rng: np.random.Generator, count: int
) -> tuple[Subspace, Array]:
    """Return up to `count` leading components of local rows, and their relative variances."""
    pilot_rows = int(np.clip(PILOT_VALUES // sample.n_dims, MIN_PILOT_ROWS, MAX_PILOT_ROWS))
    pilot = sample.sample(pilot_rows, rng).block().X
    centre = pilot.mean(axis=0, dtype=float)
    varies = np.ptp(pilot, axis=0) > 0
    if not varies.any():  # nearly all rows are equal, and any direction tells the others apart
        axes = np.linalg.qr(rng.normal(size=(sample.n_dims, count)))[0]
        return Subspace(centre, axes), np.empty(0)
    if not varies.all():
        pilot = pilot[:, varies]
    # Centred on a point of the rows' own type, they need no copy in float64.
    pilot = pilot - centre[varies].astype(pilot.dtype)
    pilot /= max(pilot.max(), -pilot.min())
    variances, found = leading_axes(pilot.astype(np.float32, copy=False), count, rng)
    axes = np.zeros((sample.n_dims, len(variances)))
    axes[varies] = found
    return Subspace(centre, axes), variances


def signal_subspace(sample: Rows, count: int = 0) -> Subspace | None:
    """Return the leading components of wide rows, without those at the level of a floor of noise.

    A `count` overrules that, as many small clusters have a flat spectrum and would pass for noise.
    """
    if sample.subspace is not None or not is_wide(sample):
        return sample.subspace
    subspace, variances = principal_components(sample, as_rng(0), count or N_COMPONENTS)
    if count:
        return subspace
    n_signal = count_signal(variances)
    if not n_signal:
        return subspace
    return Subspace(subspace.centre, subspace.axes[:, :n_signal], has_noise_floor=True)


def is_wide(rows: Rows) -> bool:
    return rows.n_dims > PCA_ABOVE + 1  # one column may be constant
