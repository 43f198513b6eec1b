"""Coordinates for a distance matrix, by landmark MDS (de Silva and Tenenbaum, 2004)."""

from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .passes import BLOCK_BYTES
from .space import Landmarks, Space
from .subspace import N_COMPONENTS, count_signal
from .threads import serial_blas, slices
from .values import check_values

MAX_LANDMARKS = 1000  # their eigenvectors take a moment, and new rows need only these distances
TOLERANCE = 1e-5  # of the largest distance: what rounding in float32 or in a text file leaves
MIN_EIGENVALUE = 1e-9  # of the largest; below it lies rounding


def fit_landmarks(D: Any, space: Space) -> Landmarks:
    _check_matrix(D, space)
    n, names = len(D), space.feature_names or ()
    rows = np.sort(np.random.default_rng(0).permutation(n)[:MAX_LANDMARKS])
    squared = np.asarray(D[rows])[:, rows].astype(float) ** 2
    centre = squared.mean(axis=0)
    gram = -(squared - centre - centre[:, None] + centre.mean()) / 2
    leading = max(len(rows) - N_COMPONENTS, 0), len(rows) - 1
    with serial_blas:
        values, vectors = scipy.linalg.eigh(gram, subset_by_index=leading)
    values, vectors = values[::-1], vectors[:, ::-1]
    # Negative eigenvalues are the part of a distance such as Jaccard's that is not Euclidean.
    values = values[values > MIN_EIGENVALUE * max(values[0], 0)]
    count = count_signal(values) or len(values)
    if not count:  # all rows coincide
        return Landmarks(n, rows, centre, np.zeros((len(rows), 1)), names)
    return Landmarks(n, rows, centre, -vectors[:, :count] / (2 * np.sqrt(values[:count])), names)


def _check_matrix(D: Any, space: Space) -> None:
    if sparse.issparse(D):
        raise ValueError(
            "A distance matrix must be dense. For a neighbour graph, use from_network."
        )
    if D.shape[0] != D.shape[1]:
        raise ValueError(f"metric='precomputed' needs a square matrix, but X has shape {D.shape}.")
    parts = slices(len(D), max(BLOCK_BYTES // 8 // len(D), 1))
    diagonal = np.concatenate([np.diagonal(D[part, part]) for part in parts]).astype(float)
    slack = TOLERANCE * max(float(np.nanmax(D[part])) for part in parts)
    if (diagonal > slack).any():
        row = int(np.argmax(diagonal > slack))
        raise ValueError(
            f"X[{row}, {row}] is {diagonal[row]:g}, but a row's distance to itself is 0. If X "
            "holds similarities, convert them, such as by 1 - X, or use from_network."
        )
    for part in parts:
        rows, mirrored = np.asarray(D[part], float), np.asarray(D[:, part], float).T
        check_values(rows, part.start, space)
        if len(uneven := np.argwhere(np.abs(rows - mirrored) > slack)):
            i, j = uneven[0]
            raise ValueError(
                f"A distance matrix must be symmetric, but X[{part.start + i}, {j}] is "
                f"{rows[i, j]:g} and X[{j}, {part.start + i}] is {mirrored[i, j]:g}."
            )
