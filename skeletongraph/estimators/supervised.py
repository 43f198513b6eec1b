"""Classification and regression from rows of which any number have a known value."""

from dataclasses import replace
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils import assert_all_finite, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted

from .._keywords import checks_keywords
from .._options import KnotCount, Metric, Missing
from .._types import Cofactors, Floats, Knots, Transforms
from .._utils import Array, Seed, as_rng, free_name
from ..building.edges.weights import DEFAULT_WEIGHTS, Weights
from ..building.recipe import Recipe
from ..building.units import warn_of_units
from ..core.editing import with_node_data
from ..core.known import KnownValues, known_values
from ..core.queries import open_rows
from ..graph import SkeletonGraph
from ..inputs.rows.containers import library
from ..inputs.rows.inputs import as_weights
from ..inputs.rows.matching import in_order, row_names
from ..inputs.rows.passes import Block, Rows, Summary
from ..inputs.spaces.text.spelling import category_key, find_texts
from ..kernel.threads import using_jobs
from ..operations.spreading.splines import (
    Known,
    basis_maker,
    cross_validate,
    fit_values,
    indicators,
    roughness,
)
from ..operations.spreading.spread import knot_columns
from ..search.nearest import NearestKnots
from .base import SkeletonEstimator

N_FOLDS = 5
NO_STOP = 1e-9  # a regression has rows enough, and stopping would pull it towards the near ones


class _Supervised(SkeletonEstimator):
    """A spline on the skeleton of all rows, fitted to those whose value is known."""

    @checks_keywords
    def __init__(
        self,
        *,
        n_knots: KnotCount = "auto",
        knots: Knots = "kmeans",
        weights: Weights = DEFAULT_WEIGHTS,
        metric: Metric = "euclidean",
        standardize: bool = False,
        transform: Transforms = None,
        cofactor: Cofactors = None,
        missing: Missing = "error",
        categorical: Any = None,
        representation: str | None = None,
        random_state: Seed = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_knots = n_knots
        self.knots = knots
        self.weights = weights
        self.metric = metric
        self.standardize = standardize
        self.transform = transform
        self.cofactor = cofactor
        self.missing = missing
        self.categorical = categorical
        self.representation = representation
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _targets(self, X: Any, y: Any) -> Any:
        """Return `y` as one column in the order of `X`, with its gaps and types as they are."""
        if y is None:
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is None."
            )
        y = in_order(y, row_names(X), "the rows of y")
        is_column = isinstance(y, list | tuple) or library(y) in ("pandas", "polars", "pyarrow")
        if (is_column or np.ma.isMA(y)) and np.asarray(y, object).ndim == 1:
            return y
        return column_or_1d(y, warn=True)

    def _scored(self, X: Any, y: KnownValues, sample_weight: Any) -> tuple[Array, Array | None]:
        """Return the predictions and the weights of the rows whose `y` is known."""
        predicted = np.asarray(self.predict(X))
        _check_length(len(predicted), len(y.is_known))
        if not y.is_known.any():
            raise ValueError("No value of y is known, so there is nothing to score.")
        weights = in_order(sample_weight, row_names(X), "the rows of sample_weight")
        weights = as_weights(weights, len(predicted))
        return predicted[y.is_known], None if weights is None else weights[y.is_known]

    def _build(
        self, X: Any, n_values: int, classes: Array | None = None
    ) -> tuple[SkeletonGraph, Rows]:
        rows = self._rows(X, None)
        _check_length(len(rows), n_values)
        recipe = Recipe(
            n_knots=self.n_knots,
            knots=self.knots,
            weights=self.weights,
            random_state=self._seed(),
            classes=classes,
        )
        graph = recipe.build(SkeletonGraph, X, rows, as_rng(recipe.random_state))[0]
        warn_of_units(graph, rows)
        recipe.warn_of_missing_knots(graph)
        return graph, replace(rows, space=open_rows(graph, X).space)

    def _keep(
        self, graph: SkeletonGraph, values: Array, reach: Array, classes: Array | None
    ) -> None:
        """Store a fit. A component with nothing known takes the values of the nearest knot."""
        name = free_name("prediction", graph.node_columns)
        made = knot_columns(name, values, reach, classes)
        self.graph_ = with_node_data(graph, made.columns, made.meanings)
        points = graph.embedded_knots
        reached = reach > 0
        nearest_reached = NearestKnots(points[reached]).nearest(points)[:, 0]
        self._values = values[reached][nearest_reached]

    def _read_off(self, X: Any, finish: Any) -> Any:
        """Interpolate the knots' values at each row, and pass each block of them to `finish`."""
        basis = basis_maker(self.graph_)
        values = self._values
        with using_jobs(self.n_jobs):
            rows = open_rows(self.graph_, X)
            return rows.map(lambda block: finish(basis(block.X) @ values), "Predicting")


def _check_length(n_rows: int, n_values: int) -> None:
    if n_rows != n_values:
        raise ValueError(f"X has {n_rows} rows, but y has {n_values} values.")


def _summarise(
    graph: SkeletonGraph, rows: Rows, is_known: Array, targets: Any, n_folds: int
) -> list[Known]:
    """Deal the known rows, whose `targets` are given, into folds."""
    basis = basis_maker(graph)
    known = np.flatnonzero(is_known)
    fold = as_rng(0).permutation(len(known)) % n_folds

    def summarise(block: Block) -> Summary:
        shares = basis(block.X)
        own = slice(block.start, block.start + len(block.X))
        by_fold = []
        for number in range(n_folds):
            members = np.flatnonzero(fold[own] == number)
            by_fold.append(Known.of(shares[members], targets[own][members]))
        return tuple(by_fold)

    known_rows = rows if is_known.all() else rows.take(known)
    return list(known_rows.reduce(summarise, "Fitting"))


class SkeletonClassifier(ClassifierMixin, _Supervised):
    """Label rows from any number of labelled ones, by spreading along the skeleton of them all.

    This is `SkeletonGraph.spread`, but a row is read off the edges at its knot, and so can differ
    from its cell. A cell with labelled rows of several classes is split into a knot for each,
    up to six for the average cell.

    Parameters
    ----------
    n_knots, knots, weights, metric, standardize, transform, cofactor, missing
        As in `build`.
    categorical, representation, random_state, n_jobs
        As in `build`.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    transduction_ : ndarray of shape (n,)
        The label of each training row: the given one, or else the predicted.
    graph_ : SkeletonGraph
        With the node columns ``prediction`` and ``prediction_confidence``.

    Examples
    --------
    >>> import numpy as np, skeletongraph as sg
    >>> X, y = sg.datasets.make_yinyang(random_state=0)
    >>> few = np.where(np.arange(len(y)) % 50 == 0, y, -1)
    >>> sg.SkeletonClassifier(random_state=0).fit(X, few).score(X, y) > 0.99
    True
    """

    def fit(self, X: Any, y: Any) -> "SkeletonClassifier":
        """Learn from `X`, shape (n, d), and `y`, shape (n,), with None or NaN for no label.

        If `y` has no such gaps, -1 marks the rows without a label, unless the labels are -1 and 1.
        """
        y = self._targets(X, y)
        X = self._validate(X, reset=True)
        labels = known_values("y", y, "classes")
        is_known = labels.is_known
        if len(y) and not is_known.any():
            raise ValueError("No row has a label: every value of y is -1, None or NaN.")
        self.classes_ = np.array(labels.classes.tolist())
        assert_all_finite(self.classes_, input_name="y")
        codes = labels.values
        check_classification_targets(self.classes_[codes])
        classes = labels.codes
        with using_jobs(self.n_jobs):
            graph, rows = self._build(X, len(y), classes)
            (known,) = _summarise(
                graph, rows, is_known, indicators(codes, len(self.classes_)), n_folds=1
            )
        values, reach = fit_values(known, roughness(graph))
        self._keep(graph, values, reach, self.classes_)
        if not is_known.all():
            classes = np.where(is_known, classes, self._read_off(rows, _likeliest))
        self.transduction_ = self.classes_[classes]
        return self

    def predict(self, X: Any) -> Array:
        """Return the likeliest class of each row of `X`, shape (n,)."""
        codes = self._read_off(self._validate(X, reset=False), _likeliest)
        return self.classes_[np.asarray(codes)]

    def predict_proba(self, X: Any) -> Floats:
        """Return each class's share, shape (n, n_classes). From few labels they are too even."""
        return self._read_off(self._validate(X, reset=False), _shares)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return the accuracy on the rows that have a label. -1 is one only if it was in `fit`."""
        check_is_fitted(self)
        keeps_minus_one = category_key(-1) in map(category_key, self.classes_)
        labels = known_values("y", self._targets(X, y), "classes", keeps_minus_one=keeps_minus_one)
        predicted, weights = self._scored(X, labels, sample_weight)
        true_codes = find_texts(list(map(str, labels.classes)), list(map(str, self.classes_)))
        is_right = true_codes[labels.values] == np.searchsorted(self.classes_, predicted)
        return float(np.average(is_right, weights=weights))


def _likeliest(values: Array) -> Array:
    return values.argmax(axis=1)


def _shares(values: Array) -> Array:
    values = np.maximum(values, 0)  # a spline can overshoot
    return values / values.sum(axis=1, keepdims=True)


class SkeletonRegressor(RegressorMixin, _Supervised):
    """Fit a value per knot, and read rows off the edges by linear interpolation.

    The fit is by least squares, with a penalty on the squared differences along the edges that is
    chosen by five-fold cross-validation. It suits rows near curves or sheets, among noisy columns.

    Parameters
    ----------
    n_knots, knots, weights, metric, standardize, transform, cofactor, missing
        As in `build`.
    categorical, representation, random_state, n_jobs
        As in `build`.

    Attributes
    ----------
    penalty_ : float
        How many rows the average knot's edges count for.
    graph_ : SkeletonGraph
        With the node columns ``prediction`` and ``prediction_confidence``.

    References
    ----------
    Z. Wei and Y.-C. Chen, "Skeleton Regression: A Graph-Based Approach to Estimation with Manifold
    Structure", arXiv:2303.11786.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_yinyang(n_features=100, random_state=0)
    >>> y = X[:, 0] * X[:, 1]
    >>> sg.SkeletonRegressor(random_state=0).fit(X[::2], y[::2]).score(X[1::2], y[1::2]) > 0.95
    True
    """

    def fit(self, X: Any, y: Any) -> "SkeletonRegressor":
        """Learn from `X`, shape (n, d), and `y`, shape (n,), with NaN where it is unknown."""
        y = self._targets(X, y)
        X = self._validate(X, reset=True)
        known = known_values("y", y, "numbers")
        if len(y) and not known.is_known.any():
            raise ValueError("y must have a known value. NaN marks the unknown.")
        with using_jobs(self.n_jobs):
            graph, rows = self._build(X, len(y))
            mean = known.values.mean()
            folds = _summarise(graph, rows, known.is_known, known.values[:, None] - mean, N_FOLDS)
            laplacian = roughness(graph, NO_STOP)
            self.penalty_ = cross_validate(folds, laplacian)
        values, reach = fit_values(reduce(add, folds), self.penalty_ * laplacian)
        self._keep(graph, values + mean, reach, classes=None)
        return self

    def predict(self, X: Any) -> Floats:
        """Return the response of each row of `X`, shape (n,)."""
        return self._read_off(self._validate(X, reset=False), np.ravel)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return R² on the rows whose `y` is known."""
        known = known_values("y", self._targets(X, y), "numbers")
        predicted, weights = self._scored(X, known, sample_weight)
        return float(r2_score(known.values, predicted, sample_weight=weights))
