"""Links between neighbouring rows, added up by cell. ``docs/how-it-works.md`` has the formula."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from .._utils import Array
from ..core.skeleton import Skeleton
from ..kernel.threads import serial_blas
from ..rows.passes import Block, Rows, Summary
from ..search.equal import without_copies
from ..search.groups import distinct, sort_codes
from ..search.subspace import signal_subspace
from ..spaces.values import tolerance
from .neighbours import nearest_rows, spanning_tree

# Neighbours per row. Small tables have small clusters, and so get fewer. With fewer still, a
# chance thin spot would be as cheap to cut as a gap.
NEIGHBOURS_PER_ROOT, NEIGHBOUR_BOUNDS = 0.75, (12, 30)  # times sqrt(n), kept within these
ONE_SIDED = 0.01  # beside a mutual link: enough to attach an outlier, too little to bridge a gap
STEP_NEIGHBOURS = 4  # the rows around a row whose spanning-tree steps set its scale
GAP_WIDTH = 1.2  # in such steps; cells that come no closer than twice this are all but apart
SAMPLE_ROWS, SAMPLE_ROWS_PER_KNOT = 12_000, 20  # whichever gives more
MIN_ROWS_PER_CELL = 10  # expected in the sample, so that a rare population has links of its own
N_PARTNERS = 3  # most linked cells that a cell gets edges to; two can leave a curve in pieces
SEED = 0x5CE1E707  # not a common one, whose numbers may have generated the very rows
MIN_LENGTH = 1e-12  # of the longest link; distinct rows can be at distance 0 after rounding


@dataclass(frozen=True, eq=False)
class RowLinks:
    """Each link once, between rows of a sample. Any skeleton of those rows can add them up."""

    rows: Array  # (s,) position of each distinct sampled row among all
    ends: tuple[Array, Array]  # two of (l,), positions in `rows`
    weights: Array  # (l,)
    steps: Array  # (l,) length, in the longest steps of the spanning tree nearby
    cells: Array  # (s,) in the skeleton that they are for
    n_knots: int
    sample_size: int | None  # None if every row took part

    @cached_property
    def density(self) -> sparse.csr_array:
        """The symmetric (k, k) link density. The diagonal has the links inside cells."""
        n_knots = self.n_knots
        a, b = (self.cells[end].astype(np.int64) for end in self.ends)
        pairs, _, pair_of_link = distinct(np.minimum(a, b) * n_knots + np.maximum(a, b))
        gap = np.full(len(pairs), np.inf)
        np.minimum.at(gap, pair_of_link, self.steps)
        # Rows of thin, parallel shapes are neighbours across the gap, but never by a short link.
        density = np.bincount(pair_of_link, self.weights) * np.exp(-((gap / GAP_WIDTH) ** 4))
        upper = sparse.csr_array((density, np.divmod(pairs, n_knots)), shape=(n_knots, n_knots))
        return upper + upper.T


def find_links(graph: Skeleton, rows: Rows) -> RowLinks:
    """Link the training `rows`, whose cells are known, or a sample of them."""
    index, sample, sample_size = _draw_sample(graph, rows)
    with serial_blas:
        X, first, counts = _distinct_rows(graph, sample)
        cells = sample.cells[first]
        wanted = np.clip(NEIGHBOURS_PER_ROOT * np.sqrt(len(X)), *NEIGHBOUR_BOUNDS)
        count = min(round(wanted), len(X) - 1)
        if not count:
            none = np.empty(0, int)
            return RowLinks(
                index[first], (none, none), none, none, cells, graph.n_knots, sample_size
            )
        neighbours, distances = nearest_rows(X, cells, count)
    distances = np.maximum(distances, MIN_LENGTH * distances.max() or 1)
    i, j, length, mutual = _pairs(neighbours, distances)

    # Dividing by the reach of the neighbourhood makes a link in sparse regions count for less.
    density = counts / distances[:, -1]
    weights = np.where(mutual, 1, ONE_SIDED) * np.sqrt(density[i]) * np.sqrt(density[j])
    weights /= count * graph.build_record.total_weight
    step = _longest_steps(i, j, length, neighbours)
    steps = length / np.sqrt(step[i] * step[j])
    return RowLinks(index[first], (i, j), weights, steps, cells, graph.n_knots, sample_size)


def linked_pairs(density: sparse.csr_array, n_partners: int = N_PARTNERS) -> sparse.csr_array:
    """Mark, in the upper triangle of a (k, k) array, each cell's most linked others."""
    entries = density.tocoo()
    between = (entries.row != entries.col) & (entries.data > 0)
    cell, other, value = entries.row[between], entries.col[between], entries.data[between]
    order = np.lexsort((-value, cell))
    cell, other = cell[order], other[order]
    top = np.arange(len(cell)) - np.searchsorted(cell, cell) < n_partners
    ends = np.minimum(cell, other)[top], np.maximum(cell, other)[top]
    return sparse.csr_array((np.ones(top.sum(), bool), ends), shape=density.shape)


def _draw_sample(graph: Skeleton, rows: Rows) -> tuple[Array, Rows, int | None]:
    """Return positions and rows, weighted by how many they stand for, and any sample's size."""
    counts = graph.node_columns["n_points"]
    size = max(SAMPLE_ROWS, SAMPLE_ROWS_PER_KNOT * graph.n_knots)
    # The copies that fill a cell have no links among them, and must not thin the other rows.
    radius = graph.node_columns["radius"]
    varies = (radius > tolerance(rows.data.dtype) * radius.max()) | (counts < MIN_ROWS_PER_CELL)
    share = varies * size / (counts[varies].sum() or 1)
    rate = np.maximum(share, MIN_ROWS_PER_CELL / np.maximum(counts, 1))
    if len(rows) <= size:
        rate[:] = np.finfo(np.float32).max
    rate = np.append(rate, 0)  # for the rows of dropped knots

    def draw(block: Block) -> Summary:
        # Each row has its own place in the stream, however the rows fall into blocks.
        stream = np.random.Generator(np.random.PCG64(SEED).advance(block.start))
        drawn = stream.random(len(block.cells)) < rate[block.cells] * block.weights
        return ([block.start + np.flatnonzero(drawn)],)

    index = np.concatenate(rows.without_values().reduce(draw, "Links")[0])
    sample = rows.take(index)
    weights = np.ones(len(index)) if sample.weights is None else sample.weights
    sample = replace(sample, weights=np.maximum(weights, 1 / rate[sample.cells]))
    return index, sample, len(index) if len(rows) > size else None


def _distinct_rows(graph: Skeleton, sample: Rows) -> tuple[Array, Array, Array]:
    """Return coordinates, positions and summed weights of the rows that differ."""
    knots, subspace = graph.embedded_knots, signal_subspace(sample)
    if subspace is not None:
        subspace = subspace.including(knots, graph.node_columns["n_points"])

    def coordinates(block: Block) -> Array:
        return block.X - knots[0] if subspace is None else subspace.project_roughly(block.X)

    unique, kind = without_copies(sample)
    first = distinct(kind)[1]
    return unique.map(coordinates, "Links").astype(float, copy=False), first, unique.weights


def _pairs(neighbours: Array, distances: Array) -> tuple[Array, Array, Array, Array]:
    """Return each pair of neighbours once: its rows, its length, and whether it is mutual."""
    n = len(neighbours)
    own = np.arange(n)[:, None]
    codes = np.minimum(own, neighbours) * n + np.maximum(own, neighbours)
    ordered, order = sort_codes(codes.ravel())
    starts = np.flatnonzero(np.diff(ordered, prepend=-1))
    first, is_mutual = order[starts], np.diff(starts, append=len(order)) == 2
    return (
        (first // neighbours.shape[1]).astype(np.int32),
        neighbours.ravel()[first],
        distances.ravel()[first],
        is_mutual,
    )


def _longest_steps(i: Array, j: Array, length: Array, neighbours: Array) -> Array:
    """Return the longest edge of the minimum spanning tree at each row and those around it.

    A chance hole in the data is crossed by such an edge, so links over it count as short. This
    is Zahn's (1971) test for inconsistent edges.
    """
    # Lengths that agree to 8 digits tie, and then the earlier link is the shorter.
    order = sort_codes(length.view(np.int64) >> max(len(length).bit_length() + 1, 24))[1]
    tree, longest = (
        order[spanning_tree(i[order], j[order], len(neighbours))],
        np.zeros(len(neighbours)),
    )
    np.maximum.at(longest, np.append(i[tree], j[tree]), np.tile(length[tree], 2))
    return np.maximum(longest, longest[neighbours[:, :STEP_NEIGHBOURS]].max(axis=1))
