"""The slow modes of a random walk on the skeleton, and the places that they give its knots."""

import numpy as np
import scipy
from scipy import sparse

from .._utils import Array
from ..rows.threads import serial_blas
from .affinity import TINY, Affinity

N_MODES = 100  # faster ones add nothing to a place
STOP_CHANCE = 0.02  # per step: a walk then crosses a cluster, but seldom leaves it
DENSE_UP_TO = 1000  # knots; with more, inverse iteration is quicker
N_ITERATIONS = 4  # each weighs the modes as a place does, so the slow ones soon settle


def walk_places(links: Affinity) -> Array:
    """Place each knot on the unit sphere, near those whose walks end where its own do."""
    values, modes = slowest_modes(links, min(N_MODES, len(links.rows)))
    places = modes / (values + STOP_CHANCE) ** 2
    return unit_rows(places - links.volume @ places)


def unit_rows(points: Array) -> Array:
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), TINY)


def slowest_modes(links: Affinity, count: int) -> tuple[Array, Array]:
    """Return the least eigenvalues of the walk's Laplacian, and their vectors, shape (k, count).

    A knot without links is taken to be left at once, or each would claim a mode.
    """
    k, degree, scale = len(links.rows), links.degree(), links.volume**-0.5
    leaving = np.where(degree > 0, degree, links.volume)
    laplacian = (sparse.diags_array(leaving) - links.matrix()) * scale * scale[:, None]
    with serial_blas:
        if k <= max(DENSE_UP_TO, 4 * count):
            values, vectors = np.linalg.eigh(laplacian.toarray())
        else:
            basis = _slow_subspace(laplacian, 2 * count)
            values, rotation = np.linalg.eigh(basis.T @ (laplacian @ basis))
            vectors = basis @ rotation
    return np.maximum(values[:count], 0), vectors[:, :count] * scale[:, None]


def _slow_subspace(laplacian: sparse.sparray, size: int) -> Array:
    """Iterate on a whole block, which unlike Lanczos' method finds repeated eigenvalues."""
    shifted = laplacian + STOP_CHANCE * sparse.eye_array(laplacian.shape[0])
    solve = scipy.sparse.linalg.splu(shifted.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve
    basis = np.random.default_rng(0).standard_normal((laplacian.shape[0], size))
    for _ in range(N_ITERATIONS):
        basis = solve(basis)
    return np.linalg.qr(basis)[0]
