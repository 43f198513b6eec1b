"""The nearest rows of each row, searched for in the cells around its own."""

import numpy as np
import scipy
from scipy import sparse

from .. import kernel
from .._utils import Array
from ..kernel import calls
from ..kernel.threads import parallel, progress, slices
from ..search.groups import cell_sums, group_rows
from ..search.nearest import MIN_TILE_ROWS, TILE_SIZE, NearestKnots
from ..spaces.space import squared_norms

# A cell's rows are compared with those of the nearest cells, as many as meet both minima. In 50
# dimensions that finds about nine in ten of the true neighbours, and in few dimensions all.
MIN_CANDIDATES = 800
MIN_CELLS = 12
CELLS_PER_TASK = 32  # worth a thread, yet short enough to interrupt
# A key is a squared distance, read as an integer, with these low bits replaced by the candidate's
# position. So distances that agree to 8 digits tie, as on gridded data, and the earlier row wins.
NAME_MASK = 2**24 - 1


def nearest_rows(X: Array, cells: Array, count: int) -> tuple[Array, Array]:
    """Return the positions and distances, each (n, count), of the nearest other rows in order."""
    X = np.ascontiguousarray(X, float)
    cells = np.unique(cells, return_inverse=True)[1]
    order, starts = group_rows(cells)
    sizes = np.diff(starts)
    centres = cell_sums(X, cells, np.ones(len(X)), len(sizes)) / sizes[:, None]
    around = _cells_around(centres, sizes)
    neighbours, distances = np.empty((len(X), count), np.int32), np.empty((len(X), count))

    def search(task: slice) -> None:
        near = around.members[around.starts[task.start] : around.starts[task.stop]]
        rows, ends = order[_ranges(starts[near], sizes[near])], np.append(0, np.cumsum(sizes[near]))
        bounds = ends[around.starts[task.start : task.stop + 1] - around.starts[task.start]]
        if kernel.active:
            keys = calls.nearest_rows(X, calls.Groups(rows, bounds), sizes[task], NAME_MASK, count)
        else:
            groups = zip(np.split(rows, bounds[1:-1]), centres[task], sizes[task], strict=True)
            keys = np.vstack(
                [_least_keys(X[some] - centre, n, count) for some, centre, n in groups]
            )
        own = order[starts[task.start] : starts[task.stop]]
        neighbours[own] = rows[bounds[:-1].repeat(sizes[task])[:, None] + (keys & NAME_MASK)]
        distances[own] = np.sqrt((keys & ~NAME_MASK).view(float))

    tasks = slices(len(sizes), CELLS_PER_TASK)
    list(progress(parallel(search, tasks), len(tasks), "Links"))
    return neighbours, distances


def spanning_tree(i: Array, j: Array, n_rows: int) -> Array:
    """Mark the links, which come shortest first, of the rows' minimum spanning forest."""
    if kernel.active:
        return calls.spanning_tree(i, j, n_rows)
    ends = i.astype(np.int32), j.astype(np.int32)
    ranks = sparse.csr_array((np.arange(1.0, len(i) + 1), ends), shape=(n_rows, n_rows))
    taken = scipy.sparse.csgraph.minimum_spanning_tree(ranks).data.astype(int) - 1
    return np.bincount(taken, minlength=len(i)) > 0


def _ranges(starts: Array, lengths: Array) -> Array:
    return (starts - np.cumsum(lengths) + lengths).repeat(lengths) + np.arange(lengths.sum())


def _cells_around(centres: Array, sizes: Array) -> calls.Groups:
    """List for each cell itself and then the others to search, nearest first."""
    around, counts = [], [np.zeros(1, int)]
    most = max(MIN_CELLS, (np.cumsum(np.sort(sizes)) < MIN_CANDIDATES).sum() + 1)
    for part, squared in NearestKnots(centres).distances(centres):
        np.fill_diagonal(squared[:, part], -1)
        keys = (squared.view(np.int64) + NAME_MASK // 2) & ~NAME_MASK | np.arange(len(sizes))
        orders = np.sort(np.partition(keys, min(most, len(sizes)) - 1)[:, :most]) & NAME_MASK
        is_needed = np.cumsum(sizes[orders], axis=1) - sizes[orders] < MIN_CANDIDATES
        is_needed[:, :MIN_CELLS] = True
        around.append(orders[is_needed])
        counts.append(is_needed.sum(axis=1))
    return calls.Groups(np.concatenate(around), np.cumsum(np.concatenate(counts)))


def _least_keys(X: Array, n_queries: int, count: int) -> Array:
    """Find, by brute force, the keys of the nearest other rows of the first `n_queries` rows."""
    norms, least = squared_norms(X), np.empty((n_queries, count), np.int64)
    for part in slices(n_queries, max(TILE_SIZE // len(X), MIN_TILE_ROWS)):
        squared = np.maximum((-2 * X[part]) @ X.T + norms + norms[part, None], 0)
        np.fill_diagonal(squared[:, part], np.inf)  # a row is not its own neighbour
        keys = (squared.view(np.int64) + NAME_MASK // 2) & ~NAME_MASK | np.arange(len(X))
        least[part] = np.sort(np.partition(keys, count - 1)[:, :count])
    return least
