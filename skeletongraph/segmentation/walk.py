"""The slow modes of a random walk on the skeleton, and the places that they give its knots."""

from functools import partial

import numpy as np
import scipy
from scipy import sparse

from .._utils import Array
from ..spaces.eigen import DENSE_UP_TO, leading_eigenpairs
from .affinity import TINY, Affinity

N_MODES = 100  # faster ones add nothing to a place
STOP_CHANCE = 0.02  # per step: a walk then crosses a cluster, but seldom leaves it
MAX_SPARE = 30  # columns beyond the modes asked for
N_ITERATIONS = 4  # each weighs the modes as a place does, so the slow ones soon settle


def walk_places(links: Affinity) -> Array:
    """Place each knot on the unit sphere, near those whose walks end where its own do."""
    values, modes = slowest_modes(links, min(N_MODES, len(links.rows)), exact_up_to=0)
    places = modes / (values + STOP_CHANCE) ** 2
    return unit_rows(places - links.volume @ places)


def unit_rows(points: Array) -> Array:
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), TINY)


def slowest_modes(
    links: Affinity, count: int, exact_up_to: int = DENSE_UP_TO
) -> tuple[Array, Array]:
    """Return the least eigenvalues of the walk's Laplacian, and their vectors, shape (k, count).

    A knot without links is taken to be left at once, or each would claim a mode.
    """
    degree, scale = links.degree(), links.volume**-0.5
    leaving = np.where(degree > 0, degree, links.volume)
    laplacian = (sparse.diags_array(leaving) - links.matrix()) * scale * scale[:, None]
    values, vectors = leading_eigenpairs(
        -laplacian, count, partial(_slow_subspace, laplacian, count), exact_up_to
    )
    return np.maximum(-values, 0), vectors * scale[:, None]


def _slow_subspace(laplacian: sparse.sparray, count: int) -> Array:
    """Run inverse iteration, on spare columns too, which speed it up."""
    shifted = laplacian + STOP_CHANCE * sparse.eye_array(laplacian.shape[0])
    solve = scipy.sparse.linalg.splu(shifted.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve
    basis = np.random.default_rng(0).standard_normal(
        (laplacian.shape[0], count + min(count, MAX_SPARE))
    )
    for _ in range(N_ITERATIONS):
        basis = solve(basis)
    return basis
