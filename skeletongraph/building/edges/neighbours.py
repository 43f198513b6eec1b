"""The nearest rows of each row, searched for in the cells around its own."""

import numpy as np
import scipy
from scipy import sparse

from ... import kernel
from ..._utils import Array
from ...inputs.spaces.space import squared_norms
from ...kernel import calls
from ...kernel.threads import parallel, progress, slices
from ...search.groups import cell_sums, group_rows
from ...search.nearest import MIN_TILE_ROWS, TILE_SIZE, NearestKnots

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
    among_centres = NearestKnots(centres)
    neighbours = np.empty((len(X), count), np.int32)
    distances = np.empty((len(X), count))

    def candidates_of(task: slice) -> calls.Groups:
        """List, for each cell of the task, its own rows and then those of the cells around it."""
        listed_cells, list_starts = _cells_around(among_centres, sizes, task)
        rows = order[_ranges(starts[listed_cells], sizes[listed_cells])]
        row_starts = np.append(0, np.cumsum(sizes[listed_cells]))
        return calls.Groups(rows, row_starts[list_starts])

    def search(task: slice) -> None:
        candidates = candidates_of(task)
        if kernel.active:
            keys = calls.nearest_rows(X, candidates, sizes[task], NAME_MASK, count)
        else:
            lists = np.split(candidates.members, candidates.starts[1:-1])
            keys = np.vstack(
                [
                    _least_keys(X[rows] - centre, size, count)
                    for rows, centre, size in zip(lists, centres[task], sizes[task], strict=True)
                ]
            )
        own_rows = order[starts[task.start] : starts[task.stop]]
        # A key names a position in the list of its row's cell.
        list_starts = candidates.starts[:-1].repeat(sizes[task])
        neighbours[own_rows] = candidates.members[list_starts[:, None] + (keys & NAME_MASK)]
        distances[own_rows] = np.sqrt((keys & ~NAME_MASK).view(float))

    tasks = slices(len(sizes), CELLS_PER_TASK)
    list(progress(parallel(search, tasks), len(tasks), "Links"))
    return neighbours, distances


def spanning_tree(i: Array, j: Array, n_rows: int) -> Array:
    """Mark the links of the rows' minimum spanning forest.

    Links run from the rows `i` to the rows `j`, and come shortest first.
    """
    if kernel.active:
        return calls.spanning_tree(i, j, n_rows)
    # Each link weighs its rank, from 1, so the weights in the forest say which links it took.
    ends = (i.astype(np.int32), j.astype(np.int32))
    ranks = sparse.csr_array((np.arange(1.0, len(i) + 1), ends), shape=(n_rows, n_rows))
    taken = scipy.sparse.csgraph.minimum_spanning_tree(ranks).data.astype(int) - 1
    return np.bincount(taken, minlength=len(i)) > 0


def _ranges(starts: Array, lengths: Array) -> Array:
    """Join ``arange(start, start + length)`` for each start and length."""
    starts_in_result = np.cumsum(lengths) - lengths
    return (starts - starts_in_result).repeat(lengths) + np.arange(lengths.sum())


def _as_keys(squared: Array) -> Array:
    """Round squared distances to make room in their low bits, and put their columns there."""
    columns = np.arange(squared.shape[1])
    return ((squared.view(np.int64) + NAME_MASK // 2) & ~NAME_MASK) | columns


def _cells_around(centres: NearestKnots, sizes: Array, task: slice) -> calls.Groups:
    """List for each cell of the task itself, and then the others to search, nearest first."""
    # The longest list that can be needed is one that holds only the smallest cells.
    n_smallest = (np.cumsum(np.sort(sizes)) < MIN_CANDIDATES).sum() + 1
    most = min(max(MIN_CELLS, n_smallest), len(sizes))
    around = []
    counts = []
    for part, squared in centres.distances(centres.knots[task]):
        own_cells = squared[:, task][:, part]
        np.fill_diagonal(own_cells, -1)  # so that a cell comes first in its own list
        keys = _as_keys(squared)
        nearest = np.sort(np.partition(keys, most - 1)[:, :most]) & NAME_MASK
        # A cell is needed if those before it have too few rows.
        is_needed = np.cumsum(sizes[nearest], axis=1) - sizes[nearest] < MIN_CANDIDATES
        is_needed[:, :MIN_CELLS] = True
        around.append(nearest[is_needed])
        counts.append(is_needed.sum(axis=1))
    starts = np.append(0, np.cumsum(np.concatenate(counts)))
    return calls.Groups(np.concatenate(around), starts)


def _least_keys(X: Array, n_queries: int, count: int) -> Array:
    """Find, by brute force, the keys of the nearest other rows of the first `n_queries` rows."""
    norms = squared_norms(X)
    least = np.empty((n_queries, count), np.int64)
    for part in slices(n_queries, max(TILE_SIZE // len(X), MIN_TILE_ROWS)):
        squared = np.maximum((-2 * X[part]) @ X.T + norms + norms[part, None], 0)
        np.fill_diagonal(squared[:, part], np.inf)  # a row is not its own neighbour
        keys = _as_keys(squared)
        least[part] = np.sort(np.partition(keys, count - 1)[:, :count])
    return least
