"""The merging of surplus cells, which evens out the seeds of k-means."""

import numpy as np
import scipy

from ..._utils import Array


def merge_cells(centres: Array, mass: Array, k: int) -> Array:
    """Merge cells down to `k`, and return the new number of each.

    A merge costs the inertia that it adds (Ward's cost) times the squared size of the new cell.
    Inertia alone would leave a tight clump with one knot. All its rows would then witness an
    edge to another cluster. The bias towards even cells costs about 2% of inertia in 2-D.
    """
    mass = mass.copy()
    squared = scipy.spatial.distance.squareform(
        scipy.spatial.distance.pdist(centres, "sqeuclidean")
    )
    ward = squared / np.add.outer(1 / mass, 1 / mass)
    np.fill_diagonal(ward, np.inf)
    biased = ward * np.add.outer(mass, mass) ** 2
    lower_bounds = biased.min(axis=1)
    merged_into = np.arange(len(mass))
    for _ in range(len(mass) - k):
        kept, gone = _cheapest_pair(biased, lower_bounds)
        # The update of Lance and Williams (1967) for Ward's cost.
        update = (
            (mass[kept] + mass) * ward[kept]
            + (mass[gone] + mass) * ward[gone]
            - mass * ward[kept, gone]
        )
        mass[kept] += mass[gone]
        ward[kept] = ward[:, kept] = update / (mass[kept] + mass)
        biased[kept] = biased[:, kept] = ward[kept] * (mass[kept] + mass) ** 2
        ward[gone] = ward[:, gone] = np.inf
        biased[gone] = biased[:, gone] = np.inf
        np.minimum(lower_bounds, biased[kept], out=lower_bounds)
        merged_into[merged_into == gone] = kept
    _, numbers = np.unique(merged_into, return_inverse=True)
    return numbers


def _cheapest_pair(costs: Array, lower_bounds: Array) -> tuple[np.intp, np.intp]:
    """Return the row and column of the least cost, without a search of the whole matrix.

    No cost in a row is below its entry in `lower_bounds`. A bound that proves too low is raised
    in place.
    """
    while True:
        row = lower_bounds.argmin()
        column = costs[row].argmin()
        if costs[row, column] > lower_bounds[row]:
            lower_bounds[row] = costs[row, column]
        else:
            return row, column
