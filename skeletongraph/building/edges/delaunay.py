"""Exact Delaunay edges between knots."""

from itertools import combinations

import numpy as np
import scipy
from scipy import sparse

from ..._utils import Array

# By dimension. The simplices can number k ** ceil(d / 2); these keep that to a few million.
MAX_KNOTS_BY_DIMENSION = {0: 1, 1: 100_000, 2: 100_000, 3: 5000, 4: 2000, 5: 500, 6: 200}


def delaunay_pairs(points: Array, on_sphere: bool) -> sparse.csr_array:
    """Mark, in the upper triangle of a (k, k) array, the knots whose Voronoi cells touch."""
    k = len(points)
    # Work in the span of the knots, since Qhull refuses flat input.
    coordinates, extents, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    rank = int((extents > 1e-9 * extents[0]).sum())
    if k > MAX_KNOTS_BY_DIMENSION.get(rank, 0):
        limits = ", ".join(
            f"{most:,} in {d}" for d, most in MAX_KNOTS_BY_DIMENSION.items() if d > 1
        )
        raise ValueError(
            f"Exact Delaunay edges would blow up for {k:,} knots in {rank} dimensions. The most "
            f"knots by dimension are {limits}. Use edges='witnessed'."
        )
    flat = coordinates[:, :rank] * (extents[:rank] / (extents[0] or 1))
    if k <= rank + 1:  # all the knots form one simplex
        simplices = np.arange(k)[None]
    elif rank == 1:  # on a line, each knot touches the next
        simplices = np.lib.stride_tricks.sliding_window_view(np.argsort(flat[:, 0]), 2)
    elif on_sphere:
        simplices = scipy.spatial.ConvexHull(flat).simplices
    else:
        simplices = scipy.spatial.Delaunay(flat).simplices
    marks = sparse.csr_array((k, k), dtype=bool)
    for source, target in combinations(np.sort(simplices, axis=1).T, 2):
        marks += sparse.csr_array((np.ones(len(source), bool), (source, target)), shape=(k, k))
    return marks
