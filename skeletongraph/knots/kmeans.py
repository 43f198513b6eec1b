"""k-means knots for any number of rows and columns."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._utils import Array, Seed, as_rng, check_count
from ..kernel.threads import serial_blas
from ..rows.passes import Block, Rows, Summary
from ..rows.training import training_rows
from ..search.equal import without_copies
from ..search.groups import cell_sums
from ..search.search import KnotSearch
from ..search.subspace import PCA_ABOVE, Subspace, is_wide, principal_components, signal_subspace
from .hartigan import Hartigan
from .relocation import relocate_knots

ROWS_PER_KNOT = 32  # in the sample; twice as many lower the inertia by under 1%
REFIT_ROWS_PER_KNOT = 256  # puts a knot within a sixteenth of its cell's radius of the mean
MIN_SAMPLE = 12_000  # so few rows are cheap at any number of knots
COARSE_COMPONENTS = 32  # enough to place the paper's number of knots
MEDIAN_ROWS = 1000  # any centre near the middle will do


@dataclass(frozen=True)
class KMeansKnots:
    """Knots by k-means, the default method of `build`.

    Hartigan's moves run on a sample of 32 rows per knot, and above 64 columns on its leading
    principal components. A pass over all rows then gives knots to small, distant groups that the
    sample missed, and another moves each knot to the mean of about 256 rows of its cell. With more
    than ``sqrt(n)`` knots, directions that hold nothing but noise are then taken out of them.

    Parameters
    ----------
    n_init : int, default 1
        Number of starts. The one with the lowest inertia wins.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_mickey(random_state=0)
    >>> sg.build(X, n_knots=20, knots=sg.KMeansKnots(n_init=5), random_state=0).knots.shape
    (20, 2)
    """

    n_init: int = 1

    def __post_init__(self) -> None:
        check_count("n_init", self.n_init)

    def __call__(self, X: Any, n_knots: int, random_state: Seed = None) -> Array:
        """Return at most `n_knots` knots, shape (k, d), in the units of `X`."""
        rows, rng = training_rows(X), as_rng(random_state)
        with serial_blas:
            drawn = draw_sample(rows, n_knots, rng)
            sample, _ = without_copies(drawn)
            subspace = _subspace(sample, is_fine(n_knots, len(rows)), rng)
            cells = self._partition(_reduce(sample, subspace), sample.weights, n_knots, rng)
            knots = cell_means(replace(sample, cells=cells), cells.max() + 1)
            if len(drawn) < len(rows) or rows.n_dims > PCA_ABOVE:
                mass = np.bincount(cells, sample.weights).astype(float)
                mass *= (len(rows) if rows.weights is None else rows.weights.sum()) / mass.sum()
                knots = relocate_knots(rows, knots, mass, n_knots, len(drawn))
                knots, mass = _refit(rows, knots, subspace and subspace.including(knots, mass))
                if subspace and subspace.has_noise_floor:
                    # The mean of a small cell is mostly noise outside the subspace.
                    knots -= subspace.including(knots, mass).residuals(knots)
        return rows.space.restore(knots)

    def _partition(
        self, X: Array, weights: Array | None, k: int, rng: np.random.Generator
    ) -> Array:
        weights = np.ones(len(X)) if weights is None else weights
        if len(X) <= k:
            return np.arange(len(X))
        kmeans = Hartigan(X, weights)
        fits = (kmeans.fit(k, rng) for _ in range(self.n_init))
        return min(fits, key=lambda fit: weights @ fit[1])[0]


def is_fine(n_knots: int, n_rows: int) -> bool:
    """Tell whether there are more knots than the paper's, so that cells may have few rows."""
    return n_knots > round(math.sqrt(n_rows))


def draw_sample(
    rows: Rows, n_knots: int, rng: np.random.Generator, per_knot: int = ROWS_PER_KNOT
) -> Rows:
    """Draw enough rows to place `n_knots`, none of them with weight zero."""
    size = max(per_knot * n_knots, MIN_SAMPLE)
    if rows.weights is None:
        return rows.sample(size, rng)
    if size >= len(rows):
        return rows.take(np.flatnonzero(rows.weights))
    drawn = rng.choice(len(rows), size, p=rows.weights / rows.weights.sum())
    index, times = np.unique(drawn, return_counts=True)
    return replace(rows.take(index), weights=times.astype(float))


def cell_means(rows: Rows, k: int) -> Array:
    """Return the float64 mean of each cell that has rows."""
    total, mass = rows.reduce(lambda block: _sums(block.X, block.weights, block.cells, k), "Knots")
    return total[mass > 0] / mass[mass > 0, None]


def _refit(rows: Rows, knots: Array, subspace: Subspace | None) -> tuple[Array, Array]:
    """Move each knot to the mean of its cell, in all columns, and count the rows used."""
    narrow = subspace.project_roughly if subspace else np.asarray
    search, k = KnotSearch(narrow(knots)), len(knots)
    share = REFIT_ROWS_PER_KNOT * k / len(rows)

    def sums(block: Block) -> Summary:
        X, w = block.X, block.weights
        if share < 1:
            some = np.random.default_rng(len(X)).random(len(X)) < share
            X, w = X[some], w[some]
        return _sums(X, w, search.nearest(narrow(X))[:, 0], k)

    total, mass = rows.reduce(sums, "Knots")
    return np.divide(total, mass[:, None], out=knots.copy(), where=mass[:, None] > 0), mass


def _sums(X: Array, weights: Array, cells: Array, k: int) -> Summary:
    return cell_sums(X, cells, weights, k), np.bincount(cells, weights, k)


def _subspace(sample: Rows, fine: bool, rng: np.random.Generator) -> Subspace | None:
    if fine or not is_wide(sample):
        return signal_subspace(sample)
    return principal_components(sample, rng, COARSE_COMPONENTS)[0]


def _reduce(sample: Rows, subspace: Subspace | None) -> Array:
    """Return the sample centred, at unit scale, without constant columns, and narrow."""
    if subspace is None:
        X = sample.block().X
        X = np.compress((X[0] != X).any(axis=0), X, axis=1).astype(float, copy=False)
    else:
        X = sample.map(lambda block: subspace.project_roughly(block.X), "Projecting")
    X -= np.median(X[:: 1 + len(X) // MEDIAN_ROWS], axis=0)
    X /= max(X.max(initial=0), -X.min(initial=0)) or 1
    return X
