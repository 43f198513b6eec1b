"""The density along each edge of the rows inside its tube.

Rows are binned along the edge and the bins are smoothed once, so the cost per row does not depend
on how fine the search grid is. The bins of all edges lie end to end in one array, each edge's a
fixed fraction of its own bandwidth wide, so one convolution smooths them all.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ... import kernel
from ..._utils import Array
from ...inputs.rows.passes import Block, Rows, Summary
from ...kernel import calls
from ...kernel.threads import parallel, slices
from ...search.balls import MEASURE_BALLS, WIDE_ABOVE, enclose, group_knots
from ...search.groups import by_cell, group_rows
from ...search.nearest import NearestKnots
from ...search.span import Narrowed
from .projection import ROUNDING, HalfEdges, Projection, TrainingRows
from .smoothing import Kernel, linear_bins

BIN_BUDGET = 2**19  # over all edges, if they allow: 4 MB, which each block of rows fills and adds
BATCH_BINS = 2**21  # at once; more edges take turns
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


class RowBatch(NamedTuple):
    """Rows for one call of the kernel, with the knots in the form that suits them."""

    X: Array  # the rows, or their squared distances to all knots
    groups: calls.Groups  # of rows that lie together
    weights: Array
    halves: calls.Halves
    balls: calls.Balls


class Tubes:
    """The tubes of all edges, with the given `radii` at the knots, interpolated along each edge.

    `h` is the bandwidth of each edge.
    """

    def __init__(self, training: TrainingRows, smoother: Kernel, h: Array, radii: Array) -> None:
        self.training = training
        self.kernel = smoother
        self.radii = radii
        self.narrowed = Narrowed(training.halves.knots, training.halves.is_compact)
        self.h = np.maximum(h, training.length / MAX_BANDWIDTHS)
        # In bandwidths: each edge, and the kernel's reach beyond both its ends.
        self._spans = training.length / self.h + 2 * smoother.reach
        affordable = BIN_BUDGET / self._spans.sum()
        finest = MAX_KERNEL_BINS // smoother.reach
        self.bins_per_h = int(np.clip(affordable, MIN_BINS_PER_BANDWIDTH, finest))
        self.groups = group_knots(self.narrowed.knots, MEASURE_BALLS)

    def minima(self, rows: Rows) -> Array:
        """Return the least density between the ends of each edge, from `rows` or a sample."""
        # Edges that lie together are binned together, so that a batch can skip most rows.
        sources, _ = self.training.graph.edge_ends
        order = np.argsort(self.groups[sources], kind="stable")
        bins_so_far = np.cumsum(self._spans[order] * self.bins_per_h)
        batch = (bins_so_far // BATCH_BINS).astype(int)
        least = np.empty(len(order))
        for _, members in by_cell(batch):
            edges = np.sort(order[members])
            least[edges] = Bins(self, edges, rows).minima()
        return least

    def profile(self, rows: Rows, edge: int) -> tuple[Array, Array]:
        """Return positions along one edge, ends included, and the density there."""
        return Bins(self, np.array([edge]), rows).profile()


class Bins:
    """The density along some `edges`."""

    def __init__(self, tubes: Tubes, edges: Array, rows: Rows) -> None:
        training = tubes.training
        smoother = tubes.kernel
        self._narrowed = tubes.narrowed
        self._is_compact = training.halves.is_compact
        self._halves = HalfEdges(training.graph, edges)
        self._halves.knots = self._narrowed.knots

        # Each edge has a margin of bins, then those from source to target, then another margin.
        self._h = tubes.h[edges]
        self._bin_width = self._h / tubes.bins_per_h
        self._length_in_bins = training.length[edges] / self._bin_width
        self._margin = smoother.reach * tubes.bins_per_h
        whole_bins = self._length_in_bins.astype(np.intp)
        self._sizes = whole_bins + 2 * self._margin + SPARE_BINS
        self._first_bin = np.cumsum(self._sizes) - self._sizes
        self._source_bin = self._first_bin + self._margin
        self._target_bin = self._source_bin + whole_bins  # the target lies between it and the next
        self._tubes = self._half_tubes(smoother, tubes.radii)

        taps = smoother.density(np.arange(-self._margin, self._margin + 1) / tubes.bins_per_h)
        taps[[0, -1]] /= 2  # the trapezoid rule, which matters for the uniform kernel
        total = training.total * len(rows) / len(training.rows)
        self._density = self._smooth(self._fill(rows, tubes.groups), taps / total)

    def minima(self) -> Array:
        """Return the least density between the ends of each edge."""
        density = self._density
        share = self._length_in_bins % 1
        at_target = density[self._target_bin] * (1 - share) + density[self._target_bin + 1] * share
        # reduceat takes the minimum from each bound to the next. Every second stretch is an edge.
        bounds = np.column_stack([self._source_bin, self._target_bin + 1]).ravel()
        inside = np.minimum.reduceat(density, bounds)[::2]
        return np.minimum(inside, at_target) / self._h

    def profile(self) -> tuple[Array, Array]:
        """Return positions along the first edge, and the density there."""
        length = self._length_in_bins[0]
        bins = np.append(np.arange(length), length)
        values = np.interp(self._source_bin[0] + bins, np.arange(len(self._density)), self._density)
        return bins * self._bin_width[0], values / self._h[0]

    def _half_tubes(self, smoother: Kernel, radii: Array) -> HalfTubes:
        """Describe each half-edge's part of its tube, and where its bins lie."""
        halves = self._halves
        return HalfTubes(
            overhang=smoother.reach * self._h[halves.edge],
            split=halves.length * (0.5 + halves.sign * (SPLIT - 0.5)),
            radius=radii[halves.start],
            widening=radii[halves.end] - radii[halves.start],
            origin=self._margin + np.where(halves.sign > 0, 0, self._length_in_bins[halves.edge]),
            bins_per_unit=halves.sign / self._bin_width[halves.edge],
            first_bin=self._first_bin[halves.edge],
        )

    def _fill(self, rows: Rows, groups: Array) -> Array:
        """Return the weight of the rows in each bin, given the `groups` of the knots."""
        halves = self._halves
        tubes = self._tubes
        n_bins = int(self._sizes.sum())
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
                for batch in self._batches(block, balls, groups):
                    calls.fill_tubes(
                        batch.X,
                        batch.groups,
                        batch.weights,
                        batch.halves,
                        batch.balls,
                        squared_reach,
                        tubes,
                        WALL_SLACK,
                        bins,
                    )
            else:
                for projected in halves.project_nearby(block.X, squared_reach):
                    self._add(bins, projected, block.weights)
            return (bins,)

        (bins,) = rows.reduce_by_region(summarise, "Tubes", groups)
        return bins

    def _smooth(self, bins: Array, taps: Array) -> Array:
        """Return the density in at least the bins from each source to just past its target."""
        if not kernel.active:
            return np.convolve(bins, taps, "same")
        density = np.zeros(len(bins))
        stops = self._target_bin + 2

        def smooth(part: slice) -> None:
            calls.smooth_bins(bins, self._source_bin[part], stops[part], taps, density)

        list(parallel(smooth, slices(len(stops), EDGES_PER_TASK)))
        return density

    def _batches(self, block: Block, balls: calls.Balls, regions: Array) -> Iterator[RowBatch]:
        """Yield rows for the kernel in groups that lie together: as they are, or as distances."""
        halves = self._halves
        groups = group_rows(regions[block.cells])
        if block.X.shape[1] <= WIDE_ABOVE or not self._is_compact:
            yield RowBatch(block.X, groups, block.weights, halves.for_kernel, balls)
            return
        without_knots = halves.for_kernel._replace(knots=None)
        one_ball = calls.Balls.one(len(halves.knots))
        for part, squared in NearestKnots(halves.knots).distances(block.X, groups.members):
            weights = block.weights[groups.members[part]]
            one_group = calls.Groups.one(len(squared))
            yield RowBatch(squared, one_group, weights, without_knots, one_ball)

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
    t = projected.t
    radius = tubes.radius[0]  # the same for all, as they start from one knot
    if tubes.widening.any():
        radius = radius + tubes.widening * np.maximum(t / length, 0)
    # By Pythagoras, the squared distance from the line is |x - c|^2 - t^2.
    within_radius = t * t >= projected.squared[:, None] * (1 - WALL_SLACK) - radius**2
    return within_radius & (t > -tubes.overhang) & (t < tubes.split)
