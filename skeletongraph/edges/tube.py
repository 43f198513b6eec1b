"""The density along each edge of the rows inside its tube.

Rows are binned along the edge and the bins are smoothed once, so the cost per row does not depend
on how fine the search grid is. The bins of all edges lie end to end in one array, each edge's a
fixed fraction of its own bandwidth wide, so one convolution smooths them all.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import kernel
from .._utils import Array
from ..kernel import calls
from ..kernel.threads import parallel, slices
from ..rows.passes import Block, Rows, Summary
from ..search.balls import MEASURE_BALLS, WIDE_ABOVE, enclose, group_knots, rows_by_ball
from ..search.groups import by_cell
from ..search.nearest import NearestKnots
from ..search.span import Narrowed
from .projection import ROUNDING, HalfEdges, Projection, TrainingRows
from .smoothing import Kernel, linear_bins

BIN_BUDGET = 2**21  # over all edges: 16 MB for each block of rows
BATCH_BINS = 2**20  # at once, where the edges are too many for the budget and take turns
EDGES_PER_TASK = 1000  # worth a thread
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
    """The tubes of all edges, with the given `radii` at the knots, interpolated along each edge."""

    def __init__(self, training: TrainingRows, smoother: Kernel, h: Array, radii: Array) -> None:
        self.training, self.kernel, self.radii = training, smoother, radii
        self.narrowed = Narrowed(training.halves.knots, training.halves.is_compact)
        self.h = np.maximum(h, training.length / MAX_BANDWIDTHS)
        self._spans = training.length / self.h + 2 * smoother.reach
        finest = MAX_KERNEL_BINS // smoother.reach
        self.per_h = int(np.clip(BIN_BUDGET / self._spans.sum(), MIN_BINS_PER_BANDWIDTH, finest))
        self.groups = group_knots(self.narrowed.knots, MEASURE_BALLS)

    def minima(self, rows: Rows) -> Array:
        """Return the least density between the ends of each edge, from `rows` or a sample."""
        # Edges that lie together are binned together, so that a batch can skip most rows.
        order = np.argsort(self.groups[self.training.graph.edge_ends[0]], kind="stable")
        n_bins = np.cumsum(self._spans[order] * self.per_h)
        batch = n_bins // BATCH_BINS * (n_bins[-1] > BIN_BUDGET)
        least = np.empty(len(order))
        for _, members in by_cell(batch.astype(int)):
            edges = np.sort(order[members])
            least[edges] = Bins(self, edges, rows).minima()
        return least

    def profile(self, rows: Rows, edge: int) -> tuple[Array, Array]:
        """Return positions along one edge, ends included, and the density there."""
        return Bins(self, np.array([edge]), rows).profile()


class Bins:
    """The density along some `edges`."""

    def __init__(self, tubes: Tubes, edges: Array, rows: Rows) -> None:
        training, smoother, radii = tubes.training, tubes.kernel, tubes.radii
        self._halves, self._narrowed = HalfEdges(training.graph, edges), tubes.narrowed
        self._halves.knots, self._is_compact = self._narrowed.knots, training.halves.is_compact
        self._h, self._step = tubes.h[edges], tubes.h[edges] / tubes.per_h
        self._inner = training.length[edges] / self._step  # bins from source to target
        self._margin = smoother.reach * tubes.per_h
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
        taps = smoother.density(np.arange(-self._margin, self._margin + 1) / tubes.per_h)
        taps[[0, -1]] /= 2  # the trapezoid rule, which matters for the uniform kernel
        total = training.total * len(rows) / len(training.rows)
        self._density = self._smooth(self._fill(rows, tubes.groups), taps / total)

    def minima(self) -> Array:
        """Return the least density between the ends of each edge."""
        density, last = self._density, self._zero + self._inner.astype(int)
        share = self._inner % 1
        at_target = density[last] * (1 - share) + density[last + 1] * share
        inside = np.minimum.reduceat(density, np.column_stack([self._zero, last + 1]).ravel())[::2]
        return np.minimum(inside, at_target) / self._h

    def profile(self) -> tuple[Array, Array]:
        """Return positions along the first edge, and the density there."""
        bins = np.append(np.arange(self._inner[0]), self._inner[0])
        values = np.interp(self._zero[0] + bins, np.arange(len(self._density)), self._density)
        return bins * self._step[0], values / self._h[0]

    def _fill(self, rows: Rows, groups: Array) -> Array:
        halves, tubes, n_bins = self._halves, self._tubes, int(self._sizes.sum())
        # No row farther than this from a knot can count towards any of its half-edges.
        widest = tubes.radius + np.maximum(tubes.widening, 0)
        along = np.maximum(tubes.overhang, tubes.split)
        squared_reach = np.zeros(len(halves.knots))
        np.maximum.at(squared_reach, halves.start, (widest**2 + along**2) * (1 + ROUNDING))
        balls = enclose(halves.knots, groups, np.sqrt(squared_reach))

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

        return rows.reduce(summarise, "Tubes")[0]

    def _smooth(self, bins: Array, taps: Array) -> Array:
        """Return the density in at least the bins from each source to just past its target."""
        if not kernel.active:
            return np.convolve(bins, taps, "same")
        density, stops = np.zeros(len(bins)), self._zero + self._inner.astype(int) + 2

        def smooth(part: slice) -> None:
            calls.smooth_bins(bins, self._zero[part], stops[part], taps, density)

        list(parallel(smooth, slices(len(stops), EDGES_PER_TASK)))
        return density

    def _batches(
        self, block: Block, balls: calls.Balls
    ) -> Iterator[tuple[Array, calls.Groups, Array, calls.Halves, calls.Balls]]:
        """Yield rows for the kernel in groups that lie together: as they are, or as distances."""
        halves, groups = self._halves, rows_by_ball(block.X, balls)
        if block.X.shape[1] <= WIDE_ABOVE or not self._is_compact:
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
