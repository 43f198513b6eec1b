"""How many knots the rows need: fewer if they repeat, and more if they hold many clusters."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._utils import Array
from ...core.invariants import MAX_KNOTS
from ...inputs.rows.passes import Block, Rows, Summary
from ...inputs.spaces.space import squared_norms
from ...kernel.threads import parallel, slices, tasks
from ...search.equal import without_copies
from ...search.nearest import MIN_TILE_ROWS, TILE_SIZE
from ...search.subspace import signal_subspace
from ..observations import common_copies
from .kmeans import draw_sample

KNOTS_PER_CLUSTER = 3  # with fewer, k-means leaves some clusters without any
MIN_CELL_ROWS = 6  # with fewer, witnesses leave a shape in pieces
MIN_GROWTH = 1.2  # a smaller step is within the error of the estimate
COMPONENTS_PER_ROOT = 2.5  # of the knots: the usual 50 for 400, and 140 for 3,000
ROWS_PER_KNOT = 64  # in the sample, which can then show about ten clusters per knot
N_PROBES = 100  # rows whose surroundings are examined
MIN_CLUMP = 6  # sampled rows; fewer fall together by chance
MIN_OVERLAP = 0.75  # in a continuum, a neighbourhood shares about half with one at its edge
CLUMPED_SHARE = 0.25  # of the rows; in a continuum, chance puts under a fifth in clumps


def fit_knots(rows: Rows, usual: Callable[[int], int]) -> tuple[Rows, int]:
    """Count the knots: the `usual` number for the distinct rows, or more for many clusters.

    More knots also get more principal components, which the returned rows hold.
    """
    rng = np.random.default_rng(0)  # its own, so that data without clumps keep their knots
    sample, kind = without_copies(draw_sample(rows, usual(len(rows)), rng, ROWS_PER_KNOT))
    # A row's copies count only until they fill a cell.
    copies = np.bincount(kind)
    copies //= common_copies(copies)
    fills_cell = copies >= MIN_CELL_ROWS
    n_other_rows = round(len(rows) * copies[~fills_cell].sum() / len(kind))
    n_rows = n_other_rows + MIN_CELL_ROWS * fills_cell.sum()

    n_knots = usual(n_rows)
    most_knots = min(n_rows // MIN_CELL_ROWS, MAX_KNOTS)
    n_components = 0
    if n_knots < most_knots:
        needed = _knots_needed(sample, n_knots, rng)
        if needed >= MIN_GROWTH * n_knots:
            n_knots = min(needed, most_knots)
            n_components = round(COMPONENTS_PER_ROOT * np.sqrt(n_knots))
    return replace(rows, subspace=signal_subspace(sample, n_components)), n_knots


def _knots_needed(sample: Rows, n_knots: int, rng: np.random.Generator) -> int:
    """Return the knots that give most small clusters a few each.

    A row lies in a *clump* if the distances to its neighbours jump, and the last row before the
    jump has much the same neighbours.
    """
    n_rows = len(sample)
    largest = min(KNOTS_PER_CLUSTER * n_rows // n_knots, n_rows - 1)  # a larger clump has enough
    if largest <= MIN_CLUMP:
        return 0
    probes = rng.permutation(n_rows)[:N_PROBES]
    near_probe, squared = _neighbours(sample, probes, largest + 1)

    # A probe's clump would end at the greatest jump. In a continuum, the step from the j-th
    # neighbour to the next shrinks as 1 / j, so each step is multiplied by its rank.
    ranks = np.arange(MIN_CLUMP, largest + 1)
    jumps = np.diff(np.log(squared))[:, MIN_CLUMP - 1 :] * ranks
    sizes = ranks[jumps.argmax(axis=1)]

    last_rows = near_probe[np.arange(len(probes)), sizes - 1]
    near_last, _ = _neighbours(sample, last_rows, largest)
    overlap = _overlap(near_probe[:, :largest], near_last, sizes, n_rows)
    needed = np.where(overlap >= MIN_OVERLAP, KNOTS_PER_CLUSTER * n_rows / sizes, 0)
    return round(np.quantile(needed, 1 - CLUMPED_SHARE))


def _overlap(near_probe: Array, near_last: Array, sizes: Array, n_rows: int) -> Array:
    """Return, for each probe, the share of its first `sizes` neighbours that both lists have."""
    n_probes, n_listed = near_probe.shape
    in_clump = np.arange(n_listed) < sizes[:, None]
    probe = np.arange(n_probes)[:, None]
    is_near_last = np.zeros((n_probes, n_rows), bool)
    is_near_last[probe, near_last] = in_clump
    return (is_near_last[probe, near_probe] & in_clump).sum(axis=1) / sizes


def _neighbours(rows: Rows, probes: Array, count: int) -> tuple[Array, Array]:
    """Return the rows nearest each probe, itself first, and their squared distances."""
    distinct, which = np.unique(probes, return_inverse=True)
    points = rows.take(distinct).block().X[which]
    centre = np.median(points, axis=0)
    unit = np.abs(points - centre).max() or 1
    points = (points - centre) / unit
    doubled = -2 * points
    norms = squared_norms(points)[:, None]

    def distances(block: Block) -> Summary:
        squared = np.empty((len(points), len(block.X)), np.float32)
        with np.errstate(over="ignore", invalid="ignore"):  # for rows that are far from all probes
            for part in slices(len(block.X), TILE_SIZE // block.X.shape[1] + MIN_TILE_ROWS):
                X = block.X[part] - centre
                X /= unit
                scores = doubled @ X.T
                scores += squared_norms(X)
                scores += norms
                np.fmin(scores, np.inf, out=squared[:, part])  # an overflow can leave NaN
        return ([squared],)  # adding up the blocks' lists joins them

    (per_block,) = rows.reduce(distances, "Clumps")

    def nearest(some: slice) -> tuple[Array, Array]:
        squared = np.hstack([each[some] for each in per_block])
        near = _least(squared, count)
        return near, np.take_along_axis(squared, near, axis=1)

    found = parallel(nearest, tasks(len(points), TILE_SIZE / len(rows)))
    near, squared = map(np.vstack, zip(*found, strict=True))
    return near, np.maximum(squared, np.finfo(squared.dtype).tiny)


def _least(values: Array, count: int) -> Array:
    """Return the columns of each row's `count` least values, quicker than ``argpartition``."""
    n_rows, n_columns = values.shape
    # The minima of small groups of values are few to search, and bound those that are sought.
    group_size = max(n_columns // (4 * count), 1)
    n_grouped = n_columns // group_size * group_size
    minima = values[:, :n_grouped].reshape(n_rows, group_size, -1).min(axis=1)
    bound = np.partition(minima, count - 1)[:, count - 1, None]

    # Sort the values within the bound by row and then by size, and take the first of each row.
    row, column = np.divmod(np.flatnonzero(values <= bound), n_columns)
    column = column[np.lexsort((values[row, column], row))]
    row_starts = np.searchsorted(row, np.arange(n_rows))
    return column[row_starts[:, None] + np.arange(count)]
