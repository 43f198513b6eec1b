"""k-means knots for any number of rows and columns."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._utils import Array, Seed, as_rng, check_count
from ...inputs.rows.passes import Block, Rows, Summary
from ...inputs.rows.training import training_rows
from ...kernel.blas import serial_blas
from ...search.equal import without_copies
from ...search.groups import cell_sums
from ...search.search import KnotSearch
from ...search.subspace import PCA_ABOVE, Subspace, is_wide, principal_components, signal_subspace
from .hartigan import Hartigan, best_fit
from .relocation import relocate_knots

ROWS_PER_KNOT = 32  # in the sample; twice as many lower the inertia by under 1%
REFIT_ROWS_PER_KNOT = 256  # puts a knot within a sixteenth of its cell's radius of the mean
MIN_SAMPLE = 12_000  # so few rows are cheap at any number of knots
# Rows. With more, fine knots are so many that uneven cells do no harm. On smaller tables they lower
# the mean ARI by 0.02.
EVEN_UP_TO = 2000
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
        rows = training_rows(X)
        rng = as_rng(random_state)
        with serial_blas:
            drawn = draw_sample(rows, n_knots, rng)
            sample, _ = without_copies(drawn)
            fine = is_fine(n_knots, len(rows))
            subspace = _subspace(sample, fine, rng)
            cells = self._partition(_reduce(sample, subspace), sample.weights, n_knots, fine, rng)
            knots = cell_means(replace(sample, cells=cells), cells.max() + 1)
            if len(drawn) < len(rows) or rows.n_dims > PCA_ABOVE:
                # The cells were found without some rows or some columns, so now look at them all.
                total_weight = len(rows) if rows.weights is None else rows.weights.sum()
                mass = np.bincount(cells, sample.weights).astype(float)
                mass *= total_weight / mass.sum()
                knots = relocate_knots(rows, knots, mass, n_knots, len(drawn))
                widened = None if subspace is None else subspace.including(knots, mass)
                knots, mass = _refit(rows, knots, widened)
                if subspace is not None and subspace.has_noise_floor:
                    # The mean of a small cell is mostly noise outside the subspace.
                    knots -= subspace.including(knots, mass).residuals(knots)
        return rows.space.restore(knots)

    def _partition(
        self, X: Array, weights: Array | None, k: int, fine: bool, rng: np.random.Generator
    ) -> Array:
        """Return each row's cell, from the best of the starts."""
        if weights is None:
            weights = np.ones(len(X))
        if len(X) <= k:
            return np.arange(len(X))
        kmeans = Hartigan(X, weights)
        even = not fine or len(X) <= EVEN_UP_TO
        fits = (kmeans.fit(k, rng, even) for _ in range(self.n_init))
        return best_fit(fits, weights).cells


class RoughKnots(KMeansKnots):
    """k-means for a trial, whose knots need only suit their own rows as real ones do."""

    def _partition(
        self, X: Array, weights: Array | None, k: int, fine: bool, rng: np.random.Generator
    ) -> Array:
        kmeans = Hartigan(X, np.ones(len(X)) if weights is None else weights)
        return kmeans.sketch(min(k, len(X)), rng).cells


def is_fine(n_knots: int, n_rows: int) -> bool:
    """Tell whether there are more knots than the paper's, so that cells may have few rows."""
    return n_knots > round(math.sqrt(n_rows))


def draw_sample(
    rows: Rows, n_knots: int, rng: np.random.Generator, per_knot: int = ROWS_PER_KNOT
) -> Rows:
    """Draw enough rows to place `n_knots`, none of them with weight zero."""
    return rows.draw(max(per_knot * n_knots, MIN_SAMPLE), rng)


def cell_means(rows: Rows, k: int) -> Array:
    """Return the float64 mean of each cell that has rows."""
    total, mass = rows.reduce(lambda block: _sums(block.X, block.weights, block.cells, k), "Knots")
    return total[mass > 0] / mass[mass > 0, None]


def _refit(rows: Rows, knots: Array, subspace: Subspace | None) -> tuple[Array, Array]:
    """Move each knot to the mean of its cell, in all columns, and count the rows used."""
    k = len(knots)
    share = REFIT_ROWS_PER_KNOT * k / len(rows)

    def narrow(X: Array) -> Array:
        return X if subspace is None else subspace.project_roughly(X)

    search = KnotSearch(narrow(knots))
    search.prepare()

    def sums(block: Block) -> Summary:
        X = block.X
        weights = block.weights
        if share < 1:
            is_used = np.random.default_rng(len(X)).random(len(X)) < share
            X = X[is_used]
            weights = weights[is_used]
        cells = search.nearest(narrow(X))[:, 0]
        return _sums(X, weights, cells, k)

    total, mass = rows.reduce(sums, "Knots")
    # A knot without rows stays where it is.
    means = np.divide(total, mass[:, None], out=knots.copy(), where=mass[:, None] > 0)
    return means, mass


def _sums(X: Array, weights: Array, cells: Array, k: int) -> Summary:
    """Return the weighted sum of each cell's rows, and their total weight."""
    return cell_sums(X, cells, weights, k), np.bincount(cells, weights, k)


def _subspace(sample: Rows, fine: bool, rng: np.random.Generator) -> Subspace | None:
    """Return the subspace in which to find the cells, or None to use all columns."""
    if fine or not is_wide(sample):
        return signal_subspace(sample)
    subspace, _ = principal_components(sample, rng, COARSE_COMPONENTS)
    return subspace


def _reduce(sample: Rows, subspace: Subspace | None) -> Array:
    """Return the sample centred, at unit scale, without constant columns, and narrow."""
    if subspace is None:
        X = sample.block().X
        varies = (X[0] != X).any(axis=0)
        X = np.compress(varies, X, axis=1).astype(float, copy=False)
    else:
        X = sample.map(lambda block: subspace.project_roughly(block.X), "Projecting")
    stride = 1 + len(X) // MEDIAN_ROWS
    X -= np.median(X[::stride], axis=0)
    largest = max(X.max(initial=0), -X.min(initial=0))
    X /= largest or 1
    return X
