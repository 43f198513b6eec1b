"""Coordinates for a distance matrix, by landmark MDS (de Silva and Tenenbaum, 2004)."""

from typing import Any

import numpy as np
import scipy
from scipy import sparse

from ..._utils import Array, warn
from ...kernel.eigen import N_COMPONENTS, count_signal, leading_eigenpairs
from ...kernel.threads import slices
from .space import Landmarks, Space
from .values import check_values, distance_slack

MAX_LANDMARKS = 1000  # their eigenvectors take a moment, and new rows need only these distances
N_JUDGED = 300  # rows, enough to tell what kind of matrix it is
CHECKED_AT_ONCE = 2**22  # values, which are copied
MAX_FALSE_ZEROS = 0.02  # of the pairs; a few can come from rounding, or from an unusual distance
# Of the largest distance. Distances from |x|^2 + |y|^2 - 2xy have their rounding under the root. In
# float32 it stays below this while the rows lie within about 15 such distances of the origin.
ROOT_ROUNDING = 0.01
MIN_EIGENVALUE = 1e-9  # of the largest; below it lies rounding


def fit_landmarks(D: Any, space: Space) -> Landmarks:
    """Choose landmarks among the rows of the distance matrix `D`, and learn axes from them."""
    _check_matrix(D, space)
    n_rows = len(D)
    names = space.feature_names or ()
    rows = np.sort(np.random.default_rng(0).permutation(n_rows)[:MAX_LANDMARKS])
    squared = np.asarray(D[rows])[:, rows].astype(float) ** 2
    _warn_of_other_matrices(np.sqrt(squared[:N_JUDGED, :N_JUDGED]))
    centre = squared.mean(axis=0)
    gram = -(squared - centre - centre[:, None] + centre.mean()) / 2
    values, vectors = leading_eigenpairs(gram, N_COMPONENTS)
    # Negative eigenvalues are the part of a distance such as Jaccard's that is not Euclidean.
    values = values[values > MIN_EIGENVALUE * max(values[0], 0)]
    count = count_signal(values) or len(values)
    if not count:  # all rows coincide
        return Landmarks(n_rows, rows, centre, np.zeros((len(rows), 1)), names)
    # An axis of rounding errors need not be centred, and would then blow up each row's mean.
    vectors = vectors[:, :count] - vectors[:, :count].mean(axis=0)
    axes = -vectors / (2 * np.sqrt(values[:count]))
    return Landmarks(n_rows, rows, centre, axes, names)


def _warn_of_other_matrices(D: Array) -> None:
    """Rows at a small distance have much the same distances to all others. Check that they do."""
    given = D[np.triu_indices(len(D), 1)]
    if len(D) < 10 or not np.ptp(given):
        return
    unlike = scipy.spatial.distance.pdist(D / D.max())
    is_false_zero = (given == 0) & (unlike > np.median(unlike) / 2)
    if is_false_zero.mean() > MAX_FALSE_ZEROS:
        warn(
            "Many distances are 0 between rows that differ, as if 0 meant unknown or no tie. "
            "Give every distance, or pass the ties' strengths to from_network."
        )
    elif (given - given.mean()) @ (unlike - unlike.mean()) < 0:  # a negative correlation
        warn(
            "X looks like similarities: rows with a high value between them are the more alike. "
            "Convert them, such as by X.max() - X with a diagonal of 0, or use from_network."
        )


def _check_matrix(D: Any, space: Space) -> None:
    """Require a dense, square and symmetric matrix of distances, with 0 on its diagonal."""
    if sparse.issparse(D):
        raise ValueError(
            "A distance matrix must be dense. For a neighbour graph, use from_network."
        )
    if D.shape[0] != D.shape[1]:
        raise ValueError(f"metric='precomputed' needs a square matrix, but X has shape {D.shape}.")
    parts = slices(len(D), max(CHECKED_AT_ONCE // len(D), 1))
    diagonal = np.concatenate([np.diagonal(D[part, part]) for part in parts]).astype(float)
    largest = max(float(np.nanmax(D[part])) for part in parts)
    slack = distance_slack(D.dtype) * largest
    near_zero = max(slack, ROOT_ROUNDING * largest)
    if (diagonal > near_zero).any():
        row = int(np.argmax(diagonal > near_zero))
        raise ValueError(
            f"X[{row}, {row}] is {diagonal[row]:g}, but a row's distance to itself is 0. If X "
            "holds similarities, convert them, such as by 1 - X, or use from_network."
        )
    for part in parts:
        check_values(np.asarray(D[part]), part.start, space)
    for part in parts:
        rows = np.asarray(D[part], float)
        mirrored = np.asarray(D[:, part], float).T
        difference = np.abs(rows - mirrored)
        root_of_squares = np.sqrt(difference) * np.sqrt(np.abs(rows + mirrored))
        uneven = np.argwhere((difference > slack) & (root_of_squares > near_zero))
        if len(uneven):
            i, j = uneven[0]
            raise ValueError(
                f"A distance matrix must be symmetric, but X[{part.start + i}, {j}] is "
                f"{rows[i, j]:g} and X[{j}, {part.start + i}] is {mirrored[i, j]:g}. If X is "
                "one triangle, pass numpy.fmax(X, X.T)."
            )
