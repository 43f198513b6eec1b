"""Set aside the rows of lowest density before building."""

from typing import Any

import numpy as np

from ..._keywords import checks_keywords
from ..._options import Metric, Missing
from ..._types import Booleans, Cofactors, Transforms
from ..._utils import Array, Seed, as_rng, check_between, check_count
from ...inputs.rows.passes import Block, Rows
from ...inputs.rows.training import training_rows
from ...search.nearest import NearestKnots

EXACT_UP_TO = 20_000  # rows; all their pairs take a few seconds


@checks_keywords
def denoise(
    X: Any,
    fraction: float = 0.1,
    *,
    n_neighbors: int | None = None,
    metric: Metric = "euclidean",
    standardize: bool = False,
    transform: Transforms = None,
    cofactor: Cofactors = None,
    missing: Missing = "error",
    categorical: Any = None,
    representation: str | None = None,
    random_state: Seed = 0,
) -> Booleans:
    """Mark the rows to keep: all but those of lowest nearest-neighbour density.

    A row's density falls with the distance to its `n_neighbors`-th nearest other row. Above 20,000
    rows, neighbours are counted in a sample of that size, and `n_neighbors` shrinks to match.

    Parameters
    ----------
    X : array-like of shape (n, d)
    fraction : float, default 0.1
        Share of the rows to set aside.
    n_neighbors : int, optional
        By default ``round(sqrt(n))``.
    metric, standardize, transform, cofactor, missing, categorical, representation
        As in `build`.
    random_state : int, Generator or None, default 0
        Seed of the sample.

    Returns
    -------
    keep : ndarray of bool, shape (n,)
        False for noise. Build on ``X[keep]``; ``predict(X)`` then labels the noise too.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(n_noise=100, random_state=0)
    >>> keep = sg.denoise(X)
    >>> int((~keep).sum())
    130
    >>> sg.build(X[keep], random_state=0).segment(2).predict(X).shape
    (1300,)
    """
    if fraction != 0:
        check_between("fraction", fraction, 0, 1)
    rows = training_rows(
        X,
        metric=metric,
        standardize=standardize,
        representation=representation,
        transform=transform,
        cofactor=cofactor,
        missing=missing,
        categorical=categorical,
    )
    n_rows = len(rows)
    if n_neighbors is None:
        n_neighbors = min(round(n_rows**0.5), n_rows - 1)
    elif check_count("n_neighbors", n_neighbors) >= n_rows:
        raise ValueError(f"n_neighbors={n_neighbors} must be less than the {n_rows} rows of X.")
    keep = np.ones(n_rows, bool)
    n_noise = min(round(fraction * n_rows), n_rows - 1)
    if not n_noise:
        return keep
    distance = _neighbour_distances(rows, n_neighbors, as_rng(random_state))
    farthest = np.argsort(distance, kind="stable")[-n_noise:]
    keep[farthest] = False
    return keep


def _neighbour_distances(rows: Rows, n_neighbors: int, rng: np.random.Generator) -> Array:
    """Return each row's squared distance to the neighbour of that rank, judged from a sample."""
    n_rows = len(rows)
    sample_size = min(n_rows, EXACT_UP_TO)
    sampled = np.sort(rng.choice(n_rows, sample_size, replace=False))
    search = NearestKnots(rows.take(sampled).block().X.astype(float))
    rank = int(np.clip(round(n_neighbors * sample_size / n_rows), 1, sample_size - 1))

    def at_rank_and_next(block: Block) -> Array:
        pairs = []
        for _, tile in search.distances(block.X):
            nearest = np.partition(tile, rank)[:, : rank + 1]
            pairs.append(np.sort(nearest)[:, -2:].copy())  # a view would keep all of them alive
        return np.vstack(pairs)

    distance, next_distance = np.asarray(rows.map(at_rank_and_next, "Neighbours")).T
    # A row of the sample finds itself first, so its neighbour comes one place later.
    distance[sampled] = next_distance[sampled]
    return distance
