"""Links between neighbouring rows, added up by cell. ``docs/how-it-works.md`` has the formula."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._utils import Array, cached_property, pair_codes
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import Block, Rows, Summary
from ...inputs.spaces.values import tolerance
from ...kernel.blas import serial_blas
from ...kernel.threads import parallel, tasks
from ...search.equal import without_copies
from ...search.groups import distinct, largest_per_row, sort_codes
from ...search.subspace import signal_subspace
from .neighbours import nearest_rows, spanning_tree

# Neighbours per row. Small tables have small clusters, and so get fewer. With fewer still, a
# chance thin spot would be as cheap to cut as a gap.
NEIGHBOURS_PER_ROOT = 0.75  # times sqrt(n)
NEIGHBOUR_BOUNDS = (12, 30)  # the fewest and the most
ONE_SIDED = 0.01  # beside a mutual link: enough to attach an outlier, too little to bridge a gap
STEP_NEIGHBOURS = 4  # the rows around a row whose spanning-tree steps set its scale
GAP_WIDTH = 1.2  # in such steps; cells that come no closer than twice this are all but apart
SAMPLE_ROWS = 12_000
SAMPLE_ROWS_PER_KNOT = 20  # if that gives more
MIN_ROWS_PER_CELL = 10  # expected in the sample, so that a rare population has links of its own
N_PARTNERS = 3  # most linked cells that a cell gets edges to; two can leave a curve in pieces
SEED = 0x5CE1E707  # not a common one, whose numbers may have generated the very rows
TIED_BITS = 24  # the last of a length, which rounding can change
TASK_ROWS = (500, 2000)  # the fewest that are worth a thread, and the most that fit its cache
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
        first, second = self.ends
        source = self.cells[first]
        target = self.cells[second]
        pairs, _, pair_of_link = distinct(_link_codes(source, target, n_knots))
        gap = np.full(len(pairs), np.inf)
        np.minimum.at(gap, pair_of_link, self.steps)
        # Rows of thin, parallel shapes are neighbours across the gap, but never by a short link.
        closeness = np.exp(-((gap / GAP_WIDTH) ** 4))
        density = np.bincount(pair_of_link, self.weights) * closeness
        lower, higher = np.divmod(pairs, n_knots)
        upper = sparse.csr_array((density, (lower, higher)), shape=(n_knots, n_knots))
        return upper + upper.T


class _Pairs(NamedTuple):
    """Each pair of neighbouring rows, once."""

    source: Array  # (l,)
    target: Array  # (l,)
    length: Array  # (l,)
    is_mutual: Array  # (l,) whether each row is among the other's neighbours


def find_links(graph: Skeleton, rows: Rows) -> RowLinks:
    """Link the training `rows`, whose cells are known, or a sample of them."""
    positions, sample, sample_size = _draw_sample(graph, rows)
    with serial_blas:
        X, first_copies, counts = _distinct_rows(graph, sample)
        cells = sample.cells[first_copies]
        empty = np.empty(0, int)
        unlinked = RowLinks(
            rows=positions[first_copies],
            ends=(empty, empty),
            weights=empty,
            steps=empty,
            cells=cells,
            n_knots=graph.n_knots,
            sample_size=sample_size,
        )
        wanted = np.clip(NEIGHBOURS_PER_ROOT * np.sqrt(len(X)), *NEIGHBOUR_BOUNDS)
        n_neighbours = min(round(wanted), len(X) - 1)
        if n_neighbours == 0:
            return unlinked
        neighbours, distances = nearest_rows(X, cells, n_neighbours)
    shortest = MIN_LENGTH * distances.max()
    distances = np.maximum(distances, shortest or 1)
    pairs = _pairs(neighbours, distances)

    # Dividing by the reach of the neighbourhood makes a link in sparse regions count for less.
    reach = distances[:, -1]
    root_density = np.sqrt(counts / reach)
    weights = np.where(pairs.is_mutual, 1, ONE_SIDED)
    weights *= root_density[pairs.source]
    weights *= root_density[pairs.target]
    weights /= n_neighbours * graph.build_record.total_weight

    step = _longest_steps(pairs, neighbours)
    steps = pairs.length / np.sqrt(step[pairs.source] * step[pairs.target])
    return replace(unlinked, ends=(pairs.source, pairs.target), weights=weights, steps=steps)


def linked_pairs(density: sparse.csr_array, n_partners: int = N_PARTNERS) -> sparse.csr_array:
    """Mark, in the upper triangle of a (k, k) array, each cell's most linked others."""
    left = density - sparse.diags_array(density.diagonal())
    cells = np.arange(density.shape[0])
    marks = sparse.csr_array(density.shape, dtype=bool)
    for _ in range(n_partners):
        partners = largest_per_row(left)
        strongest = sparse.csr_array((left[cells, partners], (cells, partners)), density.shape)
        marks += strongest > 0
        left -= strongest
    return sparse.triu(marks + marks.T, format="csr")


def _draw_sample(graph: Skeleton, rows: Rows) -> tuple[Array, Rows, int | None]:
    """Return positions and rows, weighted by how many they stand for, and any sample's size."""
    size = max(SAMPLE_ROWS, SAMPLE_ROWS_PER_KNOT * graph.n_knots)
    takes_all = len(rows) <= size
    rate = _sampling_rates(graph, rows, size)
    if takes_all:
        rate[:] = np.finfo(np.float32).max  # so that even the lightest row is drawn
    rate = np.append(rate, 0)  # for the rows of dropped knots, whose cell is -1

    def draw(block: Block) -> Summary:
        # Each row has its own place in the stream, however the rows fall into blocks.
        stream = np.random.Generator(np.random.PCG64(SEED).advance(block.start))
        is_drawn = stream.random(len(block.cells)) < rate[block.cells] * block.weights
        drawn = block.start + np.flatnonzero(is_drawn)
        return ([drawn],)  # adding up the blocks' lists joins them

    (drawn_per_block,) = rows.without_values().reduce(draw, "Links")
    positions = np.concatenate(drawn_per_block)
    sample = rows.take(positions)
    weights = np.ones(len(positions)) if sample.weights is None else sample.weights
    sample = replace(sample, weights=np.maximum(weights, 1 / rate[sample.cells]))
    sample_size = None if takes_all else len(positions)
    return positions, sample, sample_size


def _sampling_rates(graph: Skeleton, rows: Rows, size: int) -> Array:
    """Return the share of each cell's rows to draw, for a sample of about this size."""
    counts = graph.node_columns["n_points"]
    radius = graph.node_columns["radius"]
    # The copies that fill a cell have no links among them, and must not thin the other rows.
    rows_differ = radius > tolerance(rows.data.dtype) * radius.max()
    takes_share = rows_differ | (counts < MIN_ROWS_PER_CELL)
    n_sharing_rows = counts[takes_share].sum() or 1
    even_rate = np.where(takes_share, size / n_sharing_rows, 0)
    lowest_rate = MIN_ROWS_PER_CELL / np.maximum(counts, 1)
    return np.maximum(even_rate, lowest_rate)


def _distinct_rows(graph: Skeleton, sample: Rows) -> tuple[Array, Array, Array]:
    """Return coordinates, positions and summed weights of the rows that differ."""
    knots = graph.embedded_knots
    subspace = signal_subspace(sample)
    if subspace is not None:
        subspace = subspace.including(knots, graph.node_columns["n_points"])

    def coordinates(block: Block) -> Array:
        if subspace is None:
            return block.X - knots[0]
        return subspace.project_roughly(block.X)

    unique, kind = without_copies(sample)
    _, first_copies, _ = distinct(kind)
    X = unique.map(coordinates, "Links").astype(float, copy=False)
    return X, first_copies, unique.weights


def _link_codes(first: Array, second: Array, n_items: int) -> Array:
    """Give each pair of positions below `n_items` one number, whichever way round it is."""
    return pair_codes(np.minimum(first, second), np.maximum(first, second), n_items)


def _pairs(neighbours: Array, distances: Array) -> _Pairs:
    n_rows, n_neighbours = neighbours.shape

    def listed_by(part: slice) -> _Pairs:
        own_row = np.arange(part.start, part.stop, dtype=neighbours.dtype)[:, None]
        listed = neighbours[part]
        is_mutual = np.zeros(listed.size, bool)
        returns = np.flatnonzero(neighbours.take(listed, axis=0) == own_row[..., None])
        is_mutual[returns // n_neighbours] = True
        # Where both rows list the pair, the earlier one keeps it.
        kept = np.flatnonzero(~is_mutual | (own_row < listed).ravel())
        source = own_row.take(kept // n_neighbours)
        return _Pairs(source, listed.take(kept), distances[part].take(kept), is_mutual[kept])

    found = parallel(listed_by, tasks(n_rows, *TASK_ROWS))
    return _Pairs(*map(np.concatenate, zip(*found, strict=True)))


def _longest_steps(pairs: _Pairs, neighbours: Array) -> Array:
    """Return the longest edge of the minimum spanning tree at each row and those around it.

    A chance hole in the data is crossed by such an edge, so links over it count as short. This
    is Zahn's (1971) test for inconsistent edges.
    """
    n_rows = len(neighbours)
    order = _shortest_first(pairs.length)
    tree = order[spanning_tree(pairs.source[order], pairs.target[order], n_rows)]
    longest = np.zeros(n_rows)
    np.maximum.at(longest, pairs.source[tree], pairs.length[tree])
    np.maximum.at(longest, pairs.target[tree], pairs.length[tree])
    longest_around = longest[neighbours[:, :STEP_NEIGHBOURS]].max(axis=1)
    return np.maximum(longest, longest_around)


def _shortest_first(length: Array) -> Array:
    """Order the links. Lengths that agree to 8 digits tie, and then the earlier link is first."""
    _, order = sort_codes(length.view(np.int64) >> TIED_BITS)  # positive floats sort as bits do
    return order
