"""Leading eigenvectors of a symmetric matrix, whose eigenvalues may repeat, and which matter."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .._utils import Array
from .blas import serial_blas
from .threads import parallel, tasks

N_COMPONENTS = 50  # as is usual before a neighbour graph
NOISE_SPREAD = 1.3  # variances of components of pure noise stay within this factor of each other
# Together, these two are enough to tell components from a floor of noise.
SPARE_AXES = 10
N_ITERATIONS = 3
DENSE_UP_TO = 1000  # rows; with more, iterating is quicker
TASK_VALUES = 2**17  # of a matrix whose product with some axes is worth a thread


def leading_eigenpairs(
    matrix: Any,
    count: int,
    iterate: Callable[[], Array] | None = None,
    exact_up_to: int = DENSE_UP_TO,
) -> tuple[Array, Array]:
    """Return up to `count` greatest eigenvalues, descending, and their vectors as columns.

    For a large matrix, `iterate` returns columns that span those vectors, from a random block.
    Lanczos' method would miss repeated values, and LAPACK's routine for a subset fails on them.
    """
    with serial_blas:
        if iterate is None or matrix.shape[0] <= max(exact_up_to, 3 * count):
            dense = matrix.toarray() if sparse.issparse(matrix) else matrix
            values, vectors = np.linalg.eigh(dense)
        else:
            basis = orthonormal(iterate())
            values, rotation = np.linalg.eigh(basis.T @ (matrix @ basis))
            vectors = basis @ rotation
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def leading_axes(X: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return about the greatest eigenvalues of ``X'X`` and their vectors, shape (d, count).

    This is subspace iteration from a random block (Halko, Martinsson and Tropp, 2011).
    """
    n_rows, n_columns = X.shape
    n_axes = min(count + SPARE_AXES, n_rows, n_columns)
    basis = rng.standard_normal((n_columns, n_axes), X.dtype)
    # Each piece gives a whole basis, which can outweigh a sparse one. Its size counts no zeros.
    least_values = max(TASK_VALUES, basis.size)
    pieces = [X[part] for part in tasks(n_rows, n_rows * least_values / max(X.size, 1))]

    def step(piece: Array) -> Array:
        return piece.T @ (piece @ basis)

    def scatter(piece: Array) -> Array:
        projected = (piece @ basis).astype(float)
        return projected.T @ projected

    with serial_blas:
        for _ in range(N_ITERATIONS):
            basis = orthonormal(reduce(np.add, parallel(step, pieces)))
        values, rotation = leading_eigenpairs(sum(parallel(scatter, pieces)), count)
        return np.maximum(values, 0), np.linalg.qr(basis @ rotation)[0]


def orthonormal(columns: Array) -> Array:
    """Return orthonormal columns with the same span. Unlike NumPy, SciPy keeps float32."""
    return scipy.linalg.qr(columns, mode="economic", check_finite=False)[0]


def count_signal(variances: Array) -> int:
    """Count the components above a floor of noise. 0 means no floor, or nothing above it."""
    if len(variances) < N_COMPONENTS:
        return 0
    floor = variances[N_COMPONENTS // 2]
    is_flat = floor < NOISE_SPREAD * variances[-1]
    if not is_flat:
        return 0
    return int((variances > NOISE_SPREAD * floor).sum())
