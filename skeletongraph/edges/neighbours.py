"""The nearest rows of each row, searched for in the cells around its own."""

import numpy as np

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
        for cell in range(task.start, task.stop):
            own, lengths = order[starts[cell] : starts[cell + 1]], sizes[around[cell]]
            shifts = starts[around[cell]] - (np.cumsum(lengths) - lengths)
            candidates = order[shifts.repeat(lengths) + np.arange(lengths.sum())]
            if kernel.active:
                keys = calls.nearest_rows(X, candidates, len(own), NAME_MASK, count)
            else:
                keys = _least_keys(X[candidates] - centres[cell], len(own), count)
            neighbours[own] = candidates[keys & NAME_MASK]
            distances[own] = np.sqrt((keys & ~NAME_MASK).view(float))

    tasks = slices(len(sizes), CELLS_PER_TASK)
    list(progress(parallel(search, tasks), len(tasks), "Links"))
    return neighbours, distances


def _cells_around(centres: Array, sizes: Array) -> list[Array]:
    """List for each cell itself and then the others to search, nearest first."""
    around = []
    for part, squared in NearestKnots(centres).distances(centres):
        np.fill_diagonal(squared[:, part], -1)
        orders = np.argsort(squared)
        enough = (np.cumsum(sizes[orders], axis=1) < MIN_CANDIDATES).sum(axis=1) + 1
        counts = np.maximum(enough, MIN_CELLS)
        around += [order[:count].copy() for order, count in zip(orders, counts, strict=True)]
    return around


def _least_keys(X: Array, n_queries: int, count: int) -> Array:
    """Find, by brute force, the keys of the nearest other rows of the first `n_queries` rows."""
    norms, least = squared_norms(X), np.empty((n_queries, count), np.int64)
    for part in slices(n_queries, max(TILE_SIZE // len(X), MIN_TILE_ROWS)):
        squared = np.maximum((-2 * X[part]) @ X.T + norms + norms[part, None], 0)
        np.fill_diagonal(squared[:, part], np.inf)  # a row is not its own neighbour
        keys = (squared.view(np.int64) + NAME_MASK // 2) & ~NAME_MASK | np.arange(len(X))
        least[part] = np.sort(np.partition(keys, count - 1)[:, :count])
    return least
