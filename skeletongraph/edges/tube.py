"""The density along each edge of the rows inside its tube.

Rows are binned along the edge and the bins are smoothed once, so the cost per row does not depend
on how fine the search grid is. The bins of all edges lie end to end in one array, each edge's a
fixed fraction of its own bandwidth wide, so one convolution smooths them all.
"""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from .. import kernel
from .._utils import Array
from ..kernel import calls
from ..rows.passes import Block, Rows, Summary
from ..search.balls import WIDE_ABOVE, enclose, rows_by_ball
from ..search.nearest import NearestKnots
from ..search.span import Narrowed
from .projection import ROUNDING, Projection, TrainingRows
from .smoothing import Kernel, linear_bins

BIN_BUDGET = 2**21  # over all edges: 16 MB for each block of rows
MIN_BINS_PER_BANDWIDTH = 3  # with fewer, binning visibly widens the kernel
MAX_KERNEL_BINS = 160  # on either side, which bounds the cost of smoothing
SPARE_BINS = 3  # per edge: both ends, and one for linear binning to spill into
WALL_SLACK = 1e-12  # keeps rows that lie on the tube's wall, or on a line of radius zero
MAX_BANDWIDTHS = 1000  # per edge; a narrower bandwidth is widened to this
# Each end counts the rows on its side of this point. Gridded data often lie at exactly one half,
# where rounding could have both ends count a row, or neither.
SPLIT = 0.5 + np.pi * 1e-7


class HalfTubes(NamedTuple):
    """An array over the half-edges for each field of the kernel's struct ``Tube``."""

    overhang: Array  # how far behind the knot a row still counts
    split: Array  # where the other half takes over
    radius: Array  # at the knot
    widening: Array  # from there to the other knot
    origin: Array  # the knot's place among its edge's bins
    bins_per_unit: Array  # negative from a target, as bins run from source to target
    first_bin: Array


class Tubes:
    """Tubes with the given `radii` at the knots, interpolated along each edge."""

    def __init__(self, training: TrainingRows, smoother: Kernel, h: Array, radii: Array) -> None:
        self._halves, self._kernel = copy(training.halves), smoother
        self._narrowed = Narrowed(training.halves.knots, training.halves.is_compact)
        self._halves.knots = self._narrowed.knots
        self._h = np.maximum(h, training.length / MAX_BANDWIDTHS)
        spans = training.length / self._h + 2 * smoother.reach
        finest = MAX_KERNEL_BINS // smoother.reach
        self._per_h = int(np.clip(BIN_BUDGET / spans.sum(), MIN_BINS_PER_BANDWIDTH, finest))
        self._step = self._h / self._per_h
        self._inner = training.length / self._step  # bins from source to target
        self._margin = smoother.reach * self._per_h
        self._sizes = self._inner.astype(int) + 2 * self._margin + SPARE_BINS
        self._first = np.cumsum(self._sizes) - self._sizes
        self._zero = self._first + self._margin  # the bin of each source

        halves = self._halves
        self._tubes = HalfTubes(
            overhang=smoother.reach * self._h[halves.edge],
            split=halves.length * (0.5 + halves.sign * (SPLIT - 0.5)),
            radius=radii[halves.start],
            widening=radii[halves.end] - radii[halves.start],
            origin=self._margin + np.where(halves.sign > 0, 0, self._inner[halves.edge]),
            bins_per_unit=halves.sign / self._step[halves.edge],
            first_bin=self._first[halves.edge],
        )

    def smooth(self, rows: Rows, total: float) -> Array:
        """Return the density in every bin, for rows whose weights add up to `total`."""
        halves, tubes, n_bins = self._halves, self._tubes, int(self._sizes.sum())
        # No row farther than this from a knot can count towards any of its half-edges.
        widest = tubes.radius + np.maximum(tubes.widening, 0)
        along = np.maximum(tubes.overhang, tubes.split)
        squared_reach = np.zeros(len(halves.knots))
        np.maximum.at(squared_reach, halves.start, (widest**2 + along**2) * (1 + ROUNDING))
        balls = enclose(halves.knots, reach=np.sqrt(squared_reach))

        def summarise(block: Block) -> Summary:
            bins = np.zeros(n_bins)
            block = block._replace(X=self._narrowed.rows(block.X))
            if kernel.active:
                for batch in self._batches(block, balls):
                    calls.fill_tubes(*batch, squared_reach, tubes, WALL_SLACK, bins)
            else:
                for projected in halves.project_nearby(block.X, squared_reach):
                    self._add(bins, projected, block.weights)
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

    def _batches(
        self, block: Block, balls: calls.Balls
    ) -> Iterator[tuple[Array, calls.Groups, Array, calls.Halves, calls.Balls]]:
        """Yield rows for the kernel in groups that lie together: as they are, or as distances."""
        halves, groups = self._halves, rows_by_ball(block.X, balls)
        if block.X.shape[1] <= WIDE_ABOVE or not halves.is_compact:
            yield block.X, groups, block.weights, halves.for_kernel, balls
            return
        measured = halves.for_kernel._replace(knots=None), calls.Balls.one(len(halves.knots))
        for part, squared in NearestKnots(halves.knots).distances(block.X, groups.members):
            weights = block.weights[groups.members[part]]
            yield squared, calls.Groups.one(len(squared)), weights, *measured

    def _add(self, bins: Array, projected: Projection, weights: Array) -> None:
        """Add the rows that are inside the tubes of one knot's half-edges to the bins."""
        tubes = HalfTubes(*(field[projected.halves] for field in self._tubes))
        hits = np.flatnonzero(_inside(projected, tubes, self._halves.length[projected.halves]))
        row, half = np.divmod(hits, len(tubes.origin))
        position = tubes.origin[half] + projected.t.take(hits) * tubes.bins_per_unit[half]
        position = np.maximum(position, 0)

        # Bin on a short array that holds these edges alone, and then copy it into place.
        sizes = self._sizes[self._halves.edge[projected.halves]]
        starts = np.cumsum(sizes) - sizes
        local = linear_bins(position + starts[half], weights[projected.members][row], sizes.sum())
        shifts = np.repeat(tubes.first_bin - starts, sizes)
        bins[shifts + np.arange(len(local))] += local


def _inside(projected: Projection, tubes: HalfTubes, length: Array) -> Array:
    """Mark, shape (rows, half-edges), the rows that each of one knot's half-edges counts."""
    t, radius = projected.t, tubes.radius[0]
    if tubes.widening.any():
        radius = radius + tubes.widening * np.maximum(t / length, 0)
    # By Pythagoras, the squared distance from the line is |x - c|^2 - t^2.
    within_radius = t * t >= projected.squared[:, None] * (1 - WALL_SLACK) - radius**2
    return within_radius & (t > -tubes.overhang) & (t < tubes.split)
