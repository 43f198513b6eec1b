"""Fill the gaps in rows from the point that is nearest in the columns that they have."""

import numpy as np

from ..._utils import Array

ROWS_AT_ONCE = 512
TIE = 1e-14  # of the terms of a squared distance, which is a few dozen times their rounding


def fill_gaps(X: Array, donors: Array, metric: str) -> None:
    """Fill the NaNs of scaled rows in place. A filled row is then nearest to its own donor."""
    gappy = np.flatnonzero(np.isnan(X).any(axis=1))
    for start in range(0, len(gappy), ROWS_AT_ONCE):
        some = gappy[start : start + ROWS_AT_ONCE]
        known = ~np.isnan(X[some])
        if metric == "euclidean":
            guess = _nearest(X[some], known, donors)
        else:
            guess = _most_similar(X[some], known, donors, centred=metric == "correlation")
        X[some] = np.where(known, X[some], guess)


def _nearest(X: Array, known: Array, donors: Array) -> Array:
    """Return the donor that is nearest to each row in its `known` columns."""
    centre = donors.mean(axis=0)  # so that the squares do not cancel
    values = np.where(known, X - centre, 0)
    points = donors - centre
    known = known | ~known.any(axis=1, keepdims=True)  # a blank row is taken to lie at the centre
    # These are squared distances less the row's own squares, which are the same for all donors.
    scores = known @ points.T**2 - 2 * values @ points.T
    # Donors often agree in a row's known columns. The earlier one wins, whatever rounding says.
    least = scores.min(axis=1)
    slack = TIE * ((values**2).sum(axis=1) + np.abs(least))
    return donors[(scores <= (least + slack)[:, None]).argmax(axis=1)]


def _most_similar(X: Array, known: Array, donors: Array, centred: bool) -> Array:
    """Regress each row on every donor, with an intercept if `centred`, and return the best fit."""
    counts = known.sum(axis=1, keepdims=True)
    if centred:
        row_mean = np.nansum(X, axis=1, keepdims=True) / counts
        donor_mean = (known @ donors.T) / counts
    else:
        row_mean = np.zeros((len(X), 1))
        donor_mean = np.zeros((len(X), len(donors)))
    products = np.where(known, X - row_mean, 0) @ donors.T
    squares = np.maximum(known @ donors.T**2 - counts * donor_mean**2, np.finfo(float).eps)
    best = (products / np.sqrt(squares)).argmax(axis=1)
    rows = np.arange(len(X))
    slope = np.maximum(products[rows, best], 0) / squares[rows, best]
    return row_mean + slope[:, None] * (donors[best] - donor_mean[rows, best, None])
