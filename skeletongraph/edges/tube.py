"""The density along each edge of the rows inside its tube.

Rows are binned along the edge and the bins are smoothed once, so the cost per row does not depend
on how fine the search grid is. The bins of all edges lie end to end in one array, each edge's a
fixed fraction of its own bandwidth wide, so one convolution smooths them all.
"""

import numpy as np

from .._utils import Array
from ..rows.passes import Block, Rows, Summary
from .bandwidth import Kernel, linear_bins
from .projection import Projection, TrainingRows

BIN_BUDGET = 2**21  # over all edges: 16 MB for each block of rows
MIN_BINS_PER_BANDWIDTH = 3  # with fewer, binning visibly widens the kernel
MAX_KERNEL_BINS = 160  # on either side, which bounds the cost of smoothing
SPARE_BINS = 3  # per edge: both ends, and one for linear binning to spill into
WALL_SLACK = 1e-12  # keeps rows that lie on the tube's wall, or on a line of radius zero
MAX_BANDWIDTHS = 1000  # per edge; a narrower bandwidth is widened to this
# Each end counts the rows on its side of this point. Gridded data often lie at exactly one half,
# where rounding could have both ends count a row, or neither.
SPLIT = 0.5 + np.pi * 1e-7


class Tubes:
    """Tubes with the given `radii` at the knots, interpolated along each edge."""

    def __init__(self, training: TrainingRows, kernel: Kernel, h: Array, radii: Array) -> None:
        self._halves, self._kernel, self._radii = training.halves, kernel, radii
        self._h = np.maximum(h, training.length / MAX_BANDWIDTHS)
        spans = training.length / self._h + 2 * kernel.reach
        finest = MAX_KERNEL_BINS // kernel.reach
        self._per_h = int(np.clip(BIN_BUDGET / spans.sum(), MIN_BINS_PER_BANDWIDTH, finest))
        self._step = self._h / self._per_h
        self._inner = training.length / self._step  # bins from source to target
        self._margin = kernel.reach * self._per_h
        self._sizes = self._inner.astype(int) + 2 * self._margin + SPARE_BINS
        self._first = np.cumsum(self._sizes) - self._sizes
        self._zero = self._first + self._margin  # the bin of each source

    def smooth(self, rows: Rows, total: float) -> Array:
        """Return the density in every bin, for rows whose weights add up to `total`."""
        halves = self._halves
        overhang = self._kernel.reach * self._h[halves.edge]
        widest = np.maximum(self._radii[halves.start], self._radii[halves.end])
        # No row farther than this from a knot can count towards any of its half-edges.
        reach = np.zeros(len(halves.knots))
        along = np.maximum(overhang, halves.length * SPLIT)
        np.maximum.at(reach, halves.start, widest**2 + along**2)

        def summarise(block: Block) -> Summary:
            bins = np.zeros(self._sizes.sum())
            for projected in halves.project_nearby(block.X, reach):
                self._add(bins, projected, block.weights, overhang[projected.halves])
            return (bins,)

        (bins,) = rows.reduce(summarise, "Tubes")
        z = np.arange(-self._margin, self._margin + 1) / self._per_h
        taps = self._kernel.density(z)
        taps[[0, -1]] /= 2  # the trapezoid rule, which matters for the uniform kernel
        return np.convolve(bins, taps / total, "same")

    def minima(self, density: Array) -> Array:
        """Return the least density between the ends of each edge."""
        last = self._zero + self._inner.astype(int)
        share = self._inner % 1
        at_target = density[last] * (1 - share) + density[last + 1] * share
        inside = np.minimum.reduceat(density, np.column_stack([self._zero, last + 1]).ravel())[::2]
        return np.minimum(inside, at_target) / self._h

    def profile(self, density: Array, edge: int) -> tuple[Array, Array]:
        """Return positions along one edge, ends included, and the density there."""
        bins = np.append(np.arange(self._inner[edge]), self._inner[edge])
        values = np.interp(self._zero[edge] + bins, np.arange(len(density)), density)
        return bins * self._step[edge], values / self._h[edge]

    def _add(self, bins: Array, projected: Projection, weights: Array, overhang: Array) -> None:
        """Add the rows that are inside the tubes of one knot's half-edges to the bins."""
        edge = self._halves.edge[projected.halves]
        sign = self._halves.sign[projected.halves]
        hits = np.flatnonzero(self._inside(projected, overhang))
        row, half = np.divmod(hits, len(edge))

        # Bins run from source to target, so a half that starts at the target counts backwards.
        origin = np.where(sign > 0, 0, self._inner[edge])
        position = origin[half] + projected.t.take(hits) * (sign / self._step[edge])[half]
        position = np.maximum(position + self._margin, 0)

        # Bin on a short array that holds these edges alone, and then copy it into place.
        sizes = self._sizes[edge]
        starts = np.cumsum(sizes) - sizes
        local = linear_bins(position + starts[half], weights[projected.members][row], sizes.sum())
        shifts = np.repeat(self._first[edge] - starts, sizes)
        bins[shifts + np.arange(len(local))] += local

    def _inside(self, projected: Projection, overhang: Array) -> Array:
        """Mark, shape (rows, half-edges), the rows that each half-edge counts."""
        halves, t = self._halves, projected.t
        length, sign = halves.length[projected.halves], halves.sign[projected.halves]
        own = self._radii[halves.start[projected.halves.start]]
        widening = self._radii[halves.end[projected.halves]] - own
        radius = own + widening * np.clip(t / length, 0, 1) if widening.any() else own

        # By Pythagoras, the squared distance from the line is |x - c|^2 - t^2.
        within_radius = t * t >= projected.squared[:, None] * (1 - WALL_SLACK) - radius**2
        split = length * (0.5 + sign * (SPLIT - 0.5))
        return within_radius & (t > -overhang) & (t < split)
