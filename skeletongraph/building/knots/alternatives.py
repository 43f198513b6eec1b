"""The alternatives to k-means that the paper names. Each is ``f(X, n_knots, random_state)``."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._utils import Array, Seed, as_rng
from ...core.known import as_cells, known_values
from ...inputs.rows.matching import in_order, row_names
from ...inputs.rows.passes import Rows
from ...inputs.rows.training import training_rows
from ...inputs.spaces.space import squared_norms
from ...search.groups import by_cell, cell_sums
from ...search.nearest import NearestKnots
from .kmeans import KMeansKnots, cell_means, draw_sample

N_ROUNDS = 30  # of the map and of k-medians; both have settled by then
SOM_FINAL_WIDTH = 0.2  # in grid steps: the last rounds are plain k-means


@dataclass(frozen=True, eq=False)
class LabelKnots:
    """Knots from an existing labelling: the mean of each label's rows, in order of the labels.

    Cells are still the rows nearest to each knot, so they can differ from the labelling.

    Parameters
    ----------
    labels : array-like of shape (n,)
        Numbers or text. Rows labelled -1, or not at all, place no knot.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=sg.LabelKnots(["a", "a", "b", "b"])).knots.tolist()
    [[0.5], [3.5]]
    """

    labels: Any = field(repr=False)

    def for_rows(self, X: Any) -> "LabelKnots":
        """Return the method with its labels matched to the rows of `X` by name."""
        labels = in_order(self.labels, row_names(X), "the rows of the labels")
        return LabelKnots(as_cells("labels", labels).array)  # without keys, as they are used up

    def __call__(self, X: Any, n_knots: int | None = None, random_state: Seed = None) -> Array:
        """Return a knot per label, shape (k, d), whatever `n_knots` is."""
        rows = training_rows(X)
        labels = self.for_rows(X).labels
        # These labels are clusters, among which -1 is noise.
        cells = known_values("labels", labels, "classes", keeps_minus_one=False).codes
        if len(cells) != len(rows):
            raise ValueError(f"There are {len(cells)} labels, but X has {len(rows)} rows.")
        # Rows without a label go to the first cell, where they weigh nothing.
        weights = np.where(cells >= 0, 1.0 if rows.weights is None else rows.weights, 0.0)
        if not weights.any():
            raise ValueError("No row has a label: each is -1, missing or of weight zero.")
        rows = replace(rows, cells=np.maximum(cells, 0), weights=weights)
        return rows.space.restore(cell_means(rows, cells.max() + 1))


def subsample(X: Any, n_knots: int, random_state: Seed = None) -> Array:
    """Draw distinct rows at random."""
    rng = as_rng(random_state)
    rows, points, weights = _sample(X, n_knots, rng)
    return rows.space.restore(_draw(points, weights, n_knots, rng))


def coreset(X: Any, n_knots: int, random_state: Seed = None) -> Array:
    """Draw the lightweight coreset of Bachem, Lucic and Krause (2018), which favours far rows."""
    rng = as_rng(random_state)
    rows, points, weights = _sample(X, n_knots, rng)
    centre = np.average(points, axis=0, weights=weights)
    inertia = weights * squared_norms(points - centre)
    chance = weights / weights.sum() + inertia / (inertia.sum() or 1)
    return rows.space.restore(_draw(points, chance, n_knots, rng))


def som(X: Any, n_knots: int, random_state: Seed = None) -> Array:
    """Train Kohonen's batch self-organising map on a square grid."""
    rng = as_rng(random_state)
    rows, points, weights = _sample(X, n_knots, rng)
    knots = _draw(points, weights, n_knots, rng)
    k = len(knots)
    side = int(np.ceil(np.sqrt(k)))
    squared_steps = np.subtract.outer(np.arange(side), np.arange(side)) ** 2

    def blur(values: Array, width: float) -> Array:
        """Share each knot's values with its neighbours on the grid, along one axis at a time."""
        kernel = np.exp(-squared_steps / (2 * width**2))
        grid = np.pad(values, [(0, side**2 - k), (0, 0)]).reshape(side, side, -1)
        blurred = kernel @ np.tensordot(kernel, grid, 1)
        return blurred.reshape(side**2, -1)[:k]

    for width in np.geomspace(side / 2, SOM_FINAL_WIDTH, N_ROUNDS):
        cells = NearestKnots(knots).nearest(points)[:, 0]
        mass = blur(np.bincount(cells, weights, k)[:, None], width)
        sums = blur(cell_sums(points, cells, weights, k), width)
        np.divide(sums, mass, out=knots, where=mass > 1e-9)
    return rows.space.restore(knots)


def kmedians(X: Any, n_knots: int, random_state: Seed = None) -> Array:
    """From k-means knots, alternate city-block cells with column-wise medians."""
    from sklearn.metrics import pairwise_distances_argmin

    rng = as_rng(random_state)
    rows, points, weights = _sample(X, n_knots, rng)
    knots = rows.space.embed_knots(KMeansKnots()(rows, n_knots, rng))
    for _ in range(N_ROUNDS):
        before = knots
        cells = pairwise_distances_argmin(points, knots, metric="manhattan")
        knots = np.array(
            [_median(points[members], weights[members]) for _, members in by_cell(cells)]
        )
        if np.array_equal(knots, before):
            break
    return rows.space.restore(knots)


def _sample(X: Any, n_knots: int, rng: np.random.Generator) -> tuple[Rows, Array, Array]:
    """Return enough rows to place the knots, their embedded float64 points, and their weights."""
    sample = draw_sample(training_rows(X), n_knots, rng)
    block = sample.block()
    return sample, block.X.astype(float), block.weights


def _draw(points: Array, chance: Array, size: int, rng: np.random.Generator) -> Array:
    """Draw up to `size` distinct points. Equal points pool their chances."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    chance = np.bincount(which.ravel(), chance)
    return rng.choice(distinct, min(size, len(distinct)), replace=False, p=chance / chance.sum())


def _median(points: Array, weights: Array) -> Array:
    """Return the weighted median of each column: the mean of its lower and its upper median."""
    order = np.argsort(points, axis=0)
    weight_so_far = np.cumsum(weights[order], axis=0)
    half = weights.sum() / 2
    lower_rank = (weight_so_far < half).sum(axis=0)
    upper_rank = (weight_so_far <= half).sum(axis=0)
    middle_rows = np.take_along_axis(order, np.array([lower_rank, upper_rank]), axis=0)
    return np.take_along_axis(points, middle_rows, axis=0).mean(axis=0)
