"""A random walk along the links: where it stops, and its slow modes."""

from functools import partial

import numpy as np
from scipy import sparse

from ..._utils import Array
from ...kernel.eigen import DENSE_UP_TO, leading_eigenpairs
from ...kernel.systems import System
from .affinity import TINY, Affinity

# Per step, so that a walk crosses a cluster but seldom leaves it.
STOP_CHANCE = 0.02
N_MODES = 100  # faster ones add nothing to a place, and cost time
N_ITERATIONS = 4  # of the search for slow modes; each weighs the slowest far more than the rest


def smoothed(links: Affinity, points: Array, stop_chance: float) -> Array:
    """Move each knot's point to the mean of those where a walk from it stops.

    With `W` the weights, those inside a cell on its diagonal, and `D` their row sums, the result
    solves ``(D - (1 - stop_chance) W) Z = stop_chance D points``. The shape is that of `points`.
    """
    degree = links.degree()
    volume = np.maximum(links.volume, degree)
    laplacian = sparse.diags_array(degree) - links.matrix()
    system = System((1 - stop_chance) * laplacian + stop_chance * sparse.diags_array(volume))
    return system.solve(stop_chance * volume[:, None] * points)


def directions(points: Array, weights: Array) -> Array:
    """Return the unit vector from the weighted mean of the points to each one."""
    return unit_rows(points - np.average(points, axis=0, weights=weights))


def walk_places(links: Affinity) -> Array:
    """Place each knot on the unit sphere, near those whose walks end where its own do."""
    values, modes = slowest_modes(links, min(N_MODES, len(links.rows)), exact_up_to=0)
    return directions(modes / (values + STOP_CHANCE) ** 2, links.volume)


def unit_rows(points: Array) -> Array:
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), TINY)


def slowest_modes(
    links: Affinity, count: int, exact_up_to: int = DENSE_UP_TO
) -> tuple[Array, Array]:
    """Return the least eigenvalues of the walk's Laplacian, and their vectors, shape (k, count).

    A knot without links is taken to be left at once, or each would claim a mode.
    """
    degree = links.degree()
    scale = links.volume**-0.5
    leaving = np.where(degree > 0, degree, links.volume)
    laplacian = (sparse.diags_array(leaving) - links.matrix()) * scale * scale[:, None]
    values, vectors = leading_eigenpairs(
        -laplacian, count, partial(_slow_subspace, laplacian, count), exact_up_to
    )
    return np.maximum(-values, 0), vectors * scale[:, None]


def _slow_subspace(laplacian: sparse.sparray, count: int) -> Array:
    """Run inverse iteration from random columns."""
    n_knots = laplacian.shape[0]
    system = System(laplacian + STOP_CHANCE * sparse.eye_array(n_knots))
    basis = np.random.default_rng(0).standard_normal((n_knots, count))
    for _ in range(N_ITERATIONS):
        basis = system.solve(basis)
    return basis
