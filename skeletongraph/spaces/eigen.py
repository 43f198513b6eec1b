"""Leading eigenvectors of a symmetric matrix, whose eigenvalues may repeat, and which matter."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from .._utils import Array
from ..kernel.threads import serial_blas

N_COMPONENTS = 50  # as is usual before a neighbour graph
NOISE_SPREAD = 1.3  # variances of components of pure noise stay within this factor of each other
DENSE_UP_TO = 1000  # rows; with more, iterating is quicker


def leading_eigenpairs(
    matrix: Any, count: int, iterate: Callable[[], Array] | None = None
) -> tuple[Array, Array]:
    """Return up to `count` greatest eigenvalues, descending, and their vectors as columns.

    For a large matrix, `iterate` returns columns that span those vectors, from a random block.
    Lanczos' method would miss repeated values, and LAPACK's routine for a subset fails on them.
    """
    with serial_blas:
        if iterate is None or matrix.shape[0] <= max(DENSE_UP_TO, 4 * count):
            values, vectors = np.linalg.eigh(
                matrix.toarray() if sparse.issparse(matrix) else matrix
            )
        else:
            basis = np.linalg.qr(iterate())[0]
            values, rotation = np.linalg.eigh(basis.T @ (matrix @ basis))
            vectors = basis @ rotation
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def count_signal(variances: Array) -> int:
    """Count the components above a floor of noise. 0 means no floor, or nothing above it."""
    if len(variances) < N_COMPONENTS:
        return 0
    floor = variances[N_COMPONENTS // 2]
    is_flat = floor < NOISE_SPREAD * variances[-1]
    return int((variances > NOISE_SPREAD * floor).sum()) if is_flat else 0
