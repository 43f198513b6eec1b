"""k-means knots for any number of rows and columns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._utils import Array, Seed, as_rng, check_count
from ..rows.cells import cell_sums
from ..rows.inputs import training_rows
from ..rows.nearest import FLOAT32_RANGE, MIN_TILE_ROWS, TILE_SIZE, NearestKnots
from ..rows.passes import Block, Rows, Summary
from ..rows.threads import serial_blas, slices
from .hartigan import Hartigan
from .relocation import relocate_knots

ROWS_PER_KNOT = 64  # in the sample; more hardly lowers the inertia
REFIT_ROWS_PER_KNOT = 256  # puts a knot within a sixteenth of its cell's radius of the mean
MIN_SAMPLE = 12_000  # so few rows are cheap at any number of knots
PCA_ABOVE = 64  # columns; with fewer, projecting saves nothing
N_COMPONENTS = 32
PILOT_VALUES = 2**23  # numbers that we are willing to copy at once, to find the components
PILOT_ROWS = (256, 4096)  # the least that estimate them, and the most that help
MEDIAN_ROWS = 1000  # any centre near the middle will do
# Float32 resolves a squared distance to about this share of the squared norms that go into it.
FLOAT32_RESOLUTION = 1e-5
MAX_UNRESOLVED = 0.05  # share of the rows in such cells from which the fit is redone in float64


@dataclass(frozen=True)
class KMeansKnots:
    """Knots by k-means, the default method of `build`.

    Hartigan's moves run on a sample of 64 rows per knot, and above 64 columns on its leading
    principal components. A pass over all rows then gives knots to small, distant groups that the
    sample missed, and another moves each knot to the mean of about 256 rows of its cell.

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
            sample = draw_sample(rows, n_knots, rng)
            cells = self._partition(sample, n_knots, rng)
            knots = cell_means(replace(sample, cells=cells), cells.max() + 1)
            if len(sample) < len(rows) or rows.n_features > PCA_ABOVE:
                mass = np.bincount(cells, sample.weights).astype(float)
                mass *= (len(rows) if rows.weights is None else rows.weights.sum()) / mass.sum()
                knots = relocate_knots(rows, knots, mass, n_knots, len(sample))
                knots = _refit(rows, knots)
        return rows.space.restore(knots)

    def _partition(self, sample: Rows, k: int, rng: np.random.Generator) -> Array:
        X = _reduce(sample, rng)
        weights = np.ones(len(X)) if sample.weights is None else sample.weights
        distinct = _number_distinct_rows(X)
        if distinct.max() < k:
            return distinct
        for dtype in (np.float32, np.float64):
            kmeans = Hartigan(X.astype(dtype), weights)
            fits = (kmeans.fit(k, rng) for _ in range(self.n_init))
            cells, costs = min(fits, key=lambda fit: weights @ fit[1])
            # Detail that is tiny beside its distance from the centre is lost in float32.
            resolution = FLOAT32_RESOLUTION * np.bincount(cells, (X**2).sum(1)) + 1 / FLOAT32_RANGE
            unresolved = np.bincount(cells, costs) <= resolution
            if unresolved[cells].mean() < MAX_UNRESOLVED:
                break
        return cells


def draw_sample(rows: Rows, n_knots: int, rng: np.random.Generator) -> Rows:
    """Draw enough rows to place `n_knots`, none of them with weight zero."""
    size = max(ROWS_PER_KNOT * n_knots, MIN_SAMPLE)
    if rows.weights is None:
        return rows.sample(size, rng)
    if size >= len(rows):
        return rows.take(np.flatnonzero(rows.weights))
    drawn = rng.choice(len(rows), size, p=rows.weights / rows.weights.sum())
    index, times = np.unique(drawn, return_counts=True)
    return replace(rows.take(index), weights=times.astype(float))


def cell_means(rows: Rows, k: int) -> Array:
    """Return the float64 mean of each cell that has rows."""
    total, mass = rows.reduce(lambda block: _sums(*block, k), "Knots")
    return total[mass > 0] / mass[mass > 0, None]


def _number_distinct_rows(X: Array) -> Array:
    """Give equal rows one number, by a projection that is very unlikely to confuse others."""
    projection = np.einsum("ij,j->i", X, np.cos(np.arange(X.shape[1])))
    return np.unique(projection, return_inverse=True)[1]


def _refit(rows: Rows, knots: Array) -> Array:
    """Move each knot to the mean of its cell, in all columns. A share of many rows will do."""
    search, k = NearestKnots(knots), len(knots)
    share = REFIT_ROWS_PER_KNOT * k / len(rows)

    def sums(block: Block) -> Summary:
        X, w = block.X, block.weights
        if share < 1:
            some = np.random.default_rng(len(X)).random(len(X)) < share
            X, w = X[some], w[some]
        return _sums(X, w, search.nearest(X)[:, 0], k)

    total, mass = rows.reduce(sums, "Knots")
    return np.divide(total, mass[:, None], out=knots.copy(), where=mass[:, None] > 0)


def _sums(X: Array, weights: Array, cells: Array, k: int) -> Summary:
    total = np.zeros((k, X.shape[1]))
    for part in slices(len(X), max(TILE_SIZE // X.shape[1], 4 * k)):
        total += cell_sums(X[part].astype(float, copy=False), cells[part], weights[part], k)
    return total, np.bincount(cells, weights, k)


def _reduce(sample: Rows, rng: np.random.Generator) -> Array:
    """Return the sample centred, at unit scale, without constant columns, and narrow."""
    if sample.n_features <= PCA_ABOVE + 1:
        X = sample.block().X
        X = X[:, np.ptp(X, axis=0) > 0].astype(float)
    else:
        X = _principal_components(sample, rng)
    X -= np.median(X[:: 1 + len(X) // MEDIAN_ROWS], axis=0)
    X /= np.abs(X).max(initial=0) or 1
    return X


def _principal_components(sample: Rows, rng: np.random.Generator) -> Array:
    from sklearn.utils.extmath import randomized_svd

    pilot_rows = int(np.clip(PILOT_VALUES // sample.n_features, *PILOT_ROWS))
    pilot = sample.sample(pilot_rows, rng).block().X
    centre = pilot.mean(axis=0, dtype=float)
    varies = np.ptp(pilot, axis=0) > 0
    if not varies.any():
        axes = rng.normal(size=(sample.n_features, N_COMPONENTS))
    else:
        pilot = pilot - centre if varies.all() else pilot[:, varies] - centre[varies]
        pilot /= max(pilot.max(), -pilot.min())
        found = randomized_svd(
            pilot.astype(np.float32), N_COMPONENTS, n_iter=2, random_state=rng.integers(2**31)
        )[2]
        axes = np.zeros((sample.n_features, len(found)))
        axes[varies] = found.T

    def project(block: Block) -> Array:
        parts = slices(len(block.X), TILE_SIZE // 4 // len(centre) + MIN_TILE_ROWS)
        return np.vstack([(block.X[part] - centre) @ axes for part in parts])

    return sample.map(project, "Projecting")
