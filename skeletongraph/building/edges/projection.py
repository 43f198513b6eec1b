"""Rows projected onto edges, which every kernel weight starts from.

Work is grouped by knot: the rows near a knot, taken relative to it, meet all of its edges in one
small float64 product. So each edge is handled as two halves, one seen from either end.

``L`` is the length of an edge, and ``t`` a row's position along it, from the knot at its start.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ... import kernel
from ..._utils import Array, cached_property
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import BLOCK_BYTES, Block, Rows, Summary
from ...kernel import calls
from ...kernel.threads import slices
from ...search.groups import by_cell, group_rows
from ...search.nearest import MAX_EXTENT, TILE_SIZE, NearestKnots, residuals
from ...search.span import Narrowed
from .links import RowLinks, find_links
from .smoothing import KERNELS

SAMPLE_PER_KNOT = 100  # rows for a costly weight; TD is then typically within a tenth
MIN_SAMPLE = 20_000  # so few rows are cheap at any number of knots
MAX_MARKS = 2**24  # pairs of a row and a knot marked at once
ROUNDING = 1e-9  # relative slack for comparisons of sums
MIN_VARIANCE = 1e-12  # of the squared length; less is rounding, and the rows coincide


class Projection(NamedTuple):
    """Some rows seen from one knot."""

    halves: slice  # the knot's half-edges
    members: Array  # (r,) positions of the rows in their block
    squared: Array  # (r,) squared distance from the knot, if asked for
    t: Array  # (r, degree) position along each half-edge, 0 at the knot


class HalfEdges:
    """Both halves of the `edges`, sorted by the knot that they start from."""

    def __init__(self, graph: Skeleton, edges: Array | slice = slice(None)) -> None:
        all_sources, all_targets = graph.edge_ends
        source = all_sources[edges]
        target = all_targets[edges]
        edge_length = graph.space.to_straight(graph.edge_columns["length"][edges])
        starts = np.concatenate([source, target])
        ends = np.concatenate([target, source])
        order = np.argsort(starts, kind="stable")

        self.knots = graph.embedded_knots
        self.start = starts[order]
        self.end = ends[order]
        self.edge = np.tile(np.arange(len(source)), 2)[order]
        self.sign = np.where(order < len(source), 1, -1)  # +1 if it runs from source to target
        self.length = edge_length[self.edge]
        # Where each knot's halves begin, and where the last knot's end.
        self._bounds = np.searchsorted(self.start, np.arange(len(self.knots) + 1)).tolist()

    def __len__(self) -> int:
        return len(self.edge)

    @cached_property
    def is_compact(self) -> bool:
        """Whether a product of rows and knots, which squares their extent, leaves enough digits."""
        return bool(np.ptp(self.knots, axis=0).max() <= MAX_EXTENT * self.length.min())

    @property
    def for_kernel(self) -> calls.Halves:
        ends = calls.Groups(members=self.end, starts=np.array(self._bounds))
        return calls.Halves(ends=ends, knots=self.knots, length=self.length)

    def moments(self, block: Block) -> Array:
        """Sum ``t - L / 2`` and its square, shape (2, halves), over the cell at each start."""
        if kernel.active:
            return self._compiled_sums(block, np.ones(len(self)), "moments")
        sums = np.zeros((2, len(self)))
        for halves, weights, offsets in self._from_middles(block):
            sums[0, halves] += weights @ offsets
            sums[1, halves] += weights @ np.square(offsets, out=offsets)
        return sums

    def densities(self, block: Block, width: Array, name: str) -> Array:
        """Sum the named kernel of ``(t - L / 2) / width`` over the cell at each start."""
        if kernel.active:
            return self._compiled_sums(block, width, name)[0]
        sums = np.zeros(len(self))
        for halves, weights, offsets in self._from_middles(block):
            offsets /= width[halves]
            sums[halves] += weights @ KERNELS[name].density(offsets)
        return sums

    def project(
        self, X: Array, groups: Iterable[tuple[int, Array]], measure: bool = False
    ) -> Iterator[Projection]:
        """Project each group of rows onto the edges of its knot.

        With `measure`, also find the rows' squared distances from that knot.
        """
        for knot, members in groups:
            halves = self._halves_of(knot)
            if halves.start == halves.stop:
                continue
            directions = self.knots[self.end[halves]]
            directions -= self.knots[knot]
            directions /= self.length[halves, None]
            batch_size = max(TILE_SIZE // len(directions), 1)
            rows_per_product = max(TILE_SIZE // 8 // X.shape[1], 8)
            for first in range(0, len(members), batch_size):
                batch = members[first : first + batch_size]
                t = np.empty((len(batch), len(directions)))
                squared = np.empty(len(batch) if measure else 0)
                for part in slices(len(batch), rows_per_product):
                    offsets = X.take(batch[part], axis=0).astype(float, copy=False)
                    offsets -= self.knots[knot]
                    np.matmul(offsets, directions.T, out=t[part])
                    if measure:
                        squared[part] = np.matmul(offsets[:, None], offsets[..., None]).ravel()
                yield Projection(halves, batch, squared, t)

    def project_on_own_edges(self, X: Array, cells: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Yield some rows, and in shape (rows, degree) their knots' halves and their ``t``.

        Rows whose knots have the same degree go together, so small cells cost no more than large.
        """
        bounds = np.array(self._bounds)
        degrees = np.where(cells >= 0, np.diff(bounds)[cells], 0)
        for degree, members in by_cell(np.where(degrees > 0, degrees, -1)):
            for part in slices(len(members), TILE_SIZE // degree):
                rows = members[part]
                halves = bounds[cells[rows], None] + np.arange(degree)
                from_start = residuals(X, self.knots, cells[rows], rows)
                from_end = residuals(X, self.knots, self.end[halves].ravel(), rows.repeat(degree))
                difference = from_start[:, None] - from_end.reshape(halves.shape)
                length = self.length[halves]
                yield rows, halves, (difference + length**2) / (2 * length)

    def project_nearby(self, X: Array, squared_reach: Array) -> Iterator[Projection]:
        """Project onto each knot's edges at least the rows within its reach."""
        # Many knots reach each row. On wide data it is quicker to get every t from one product.
        is_wide = X.shape[1] >= len(self.knots)
        if is_wide and self.is_compact:
            return self._nearby_from_distances(X, squared_reach)
        return self._nearby_knot_by_knot(X, squared_reach)

    def fold(self, values: Array) -> Array:
        """Add the two halves of each edge."""
        return np.bincount(self.edge, values, minlength=len(self) // 2).astype(float)

    def _halves_of(self, knot: int) -> slice:
        return slice(self._bounds[knot], self._bounds[knot + 1])

    def _nearby_knot_by_knot(self, X: Array, squared_reach: Array) -> Iterator[Projection]:
        search = NearestKnots(self.knots)
        for part in slices(len(X), MAX_MARKS // len(self.knots)):
            members_per_knot = (
                part.start + np.flatnonzero(is_near)
                for is_near in search.within(X[part], squared_reach)
            )
            yield from self.project(X, enumerate(members_per_knot), measure=True)

    def _nearby_from_distances(self, X: Array, squared_reach: Array) -> Iterator[Projection]:
        search = NearestKnots(self.knots)
        squared = np.empty((len(self.knots), len(X)))
        for part, tile in search.distances(X):
            squared[:, part] = tile.T
        for knot in np.unique(self.start).tolist():
            halves = self._halves_of(knot)
            members = np.flatnonzero(squared[knot] <= squared_reach[knot])
            from_start = squared[knot, members]
            length = self.length[halves]
            # t = (|x - start|^2 - |x - end|^2 + L^2) / 2L, by the law of cosines.
            difference = from_start[:, None] - squared[self.end[halves], members[:, None]]
            yield Projection(halves, members, from_start, (difference + length**2) / (2 * length))

    def _from_middles(self, block: Block) -> Iterator[tuple[slice, Array, Array]]:
        """Yield a knot's halves, the weights of some of its rows, and their ``t - L / 2``."""
        for projection in self.project(block.X, by_cell(block.cells)):
            offsets = projection.t
            offsets -= self.length[projection.halves] / 2
            yield projection.halves, block.weights[projection.members], offsets

    def _compiled_sums(self, block: Block, width: Array, summand: str) -> Array:
        cells = group_rows(block.cells, len(self.knots))
        sums = calls.cell_edge_sums(block.X, cells, block.weights, self.for_kernel, width, summand)
        return sums.T


class TrainingRows:
    """A graph with its training rows, and what its weights can share.

    `rows` have all columns. `narrow_rows` keep only the distances to the knots of `halves`.
    """

    def __init__(self, graph: Skeleton, rows: Rows, links: RowLinks | None = None) -> None:
        self._links = links
        self.graph = graph
        self.rows = rows  # with `cells` filled in
        self.length = graph.space.to_straight(graph.edge_columns["length"])
        self.total = float(graph.build_record.total_weight)
        self.sampled: int | None = None  # rows that the latest weight used, if not all

    @property
    def halves(self) -> HalfEdges:
        return self._narrow[0]

    @property
    def narrow_rows(self) -> Rows:
        return self._narrow[1]

    @cached_property
    def _narrow(self) -> tuple[HalfEdges, Rows]:
        """Project wide rows on the knots' span once for all passes, if that fits in one block."""
        halves = HalfEdges(self.graph)
        rows = self.rows
        narrowed = Narrowed(halves.knots, halves.is_compact)
        n_bytes = len(rows) * narrowed.knots[0].nbytes
        if narrowed.knots is halves.knots or not rows.is_local or n_bytes > BLOCK_BYTES:
            return halves, rows
        halves.knots = narrowed.knots
        X = rows.map(lambda block: narrowed.rows(block.X), "Projecting")
        return halves, Rows(X, weights=rows.weights, cells=rows.cells, checked=True)

    @property
    def links(self) -> RowLinks:
        if self._links is None:
            self._links = find_links(self.graph, self.rows)
        return self._links

    @cached_property
    def pair_counts(self) -> Array:
        """The number of rows in the two cells of each edge."""
        return self.halves.fold(self.graph.node_columns["n_points"][self.halves.start])

    @cached_property
    def spread(self) -> Array:
        """The standard deviation along each edge of its two cells' rows; L / 2 if there is none."""
        halves = self.halves
        count = self.pair_counts

        def moments(block: Block) -> Summary:
            sums, squares = halves.moments(block)
            return halves.fold(sums * halves.sign), halves.fold(squares)

        sums, squares = self.narrow_rows.reduce(moments, "Bandwidths")
        with np.errstate(divide="ignore", invalid="ignore"):
            variance = (squares - sums * (sums / count)) / (count - 1)
        is_defined = (count > 1 + ROUNDING) & (variance > MIN_VARIANCE * self.length**2)
        return np.sqrt(np.where(is_defined, variance, self.length**2 / 4))

    def sample(self, rows: Rows, size: int | str | None = "auto", seed: int = 0) -> Rows:
        """Return the `rows`, or for a costly weight on many of them a uniform sample."""
        if isinstance(size, str):
            size = max(SAMPLE_PER_KNOT * self.graph.n_knots, MIN_SAMPLE)
        if size is None or size >= len(rows):
            return rows
        self.sampled = size
        return rows.sample(size, np.random.default_rng(seed))
