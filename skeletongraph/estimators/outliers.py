"""Outlier detection as a scikit-learn estimator."""

from typing import Any, Literal

import numpy as np
from sklearn.base import OutlierMixin

from .._keywords import checks_keywords
from .._options import KnotCount, Metric, Missing
from .._types import AnomalyMethod, Cofactors, Floats, Integers, Knots, Transforms
from .._utils import Array, Seed, as_rng, check_between
from ..building.edges.weights import DEFAULT_WEIGHTS, Weights
from ..building.recipe import Recipe
from ..building.units import warn_of_units
from ..graph import SkeletonGraph
from ..kernel.threads import using_jobs
from ..operations.anomalies.scores import ROUNDING, ZERO_AT_KNOTS, cutoff
from .base import SkeletonEstimator

# A row that helped to place the knots looks too ordinary. If only this share of the rows did, the
# threshold learnt on all of them holds for new rows too.
KNOT_SHARE = 0.2
FAR_FENCE = 2.5  # interquartile ranges: four standard deviations, were the scores normal
DOUBTFUL_SHARE = 0.01  # of the rows; between the fences lie up to 4% of ordinary ones


class SkeletonOutlierDetector(OutlierMixin, SkeletonEstimator):
    """Find outliers, among the training rows or new ones, by `SkeletonGraph.anomaly_score`.

    Built-in methods place the knots on a random fifth of the rows, so that new rows are flagged at
    about the same rate as the training rows. Knots of your own lack that safeguard.

    Parameters
    ----------
    contamination : float or "auto", default "auto"
        The share of training rows to call outliers, at most 0.5. "auto" calls those whose score
        lies 2.5 interquartile ranges above the upper quartile, or 1.5 and among the highest 1%.
        For "dtm" that is on a logarithmic scale.
    method : str or callable, default "dtm"
        As in `SkeletonGraph.anomaly_score`.
    n_knots, knots, weights, metric, standardize, transform, cofactor, missing
        As in `build`.
    categorical, representation, random_state, n_jobs
        As in `build`.

    Attributes
    ----------
    graph_ : SkeletonGraph
        With the columns of `SkeletonGraph.flag_anomalies`, unless the method is "edge" or "knot".
    offset_ : float
        `decision_function` is `score_samples` minus this.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(random_state=0)
    >>> sg.SkeletonOutlierDetector(random_state=0).fit(X).predict([[1, 0], [3, 3]]).tolist()
    [1, -1]
    """

    @checks_keywords
    def __init__(
        self,
        contamination: float | Literal["auto"] = "auto",
        *,
        method: AnomalyMethod = "dtm",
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
        self.contamination = contamination
        self.method = method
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

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "SkeletonOutlierDetector":
        """Learn `X`, shape (n, d). `y` is ignored, and `sample_weight` is as in `build`."""
        share = None
        if self.contamination != "auto":
            limit = np.nextafter(0.5, 1)  # so that 0.5 itself is allowed
            share = check_between("contamination", self.contamination, 0, limit)
        X = self._validate(X, reset=True)
        recipe = Recipe(
            n_knots=self.n_knots,
            knots=self.knots,
            weights=self.weights,
            random_state=self._seed(),
            knot_share=KNOT_SHARE,
        )
        with using_jobs(self.n_jobs):
            rows = self._rows(X, sample_weight)
            self.graph_ = recipe.build(SkeletonGraph, X, rows, as_rng(recipe.random_state))[0]
            scores = np.asarray(self.graph_.anomaly_score(X, self.method))
            warn_of_units(self.graph_, rows)
        recipe.warn_of_missing_knots(self.graph_)
        weights = np.ones(len(scores)) if rows.weights is None else rows.weights
        threshold = self._threshold(scores, weights, share)
        self.offset_ = -threshold
        # A user's function needs rows, which the knots of an abstract space do not have.
        lacks_rows = callable(self.method) and rows.space.is_abstract
        if self.method not in ZERO_AT_KNOTS and not lacks_rows:
            self.graph_ = self.graph_.flag_anomalies(self.method, threshold=threshold)
        return self

    def _threshold(self, scores: Array, weights: Array, share: float | None) -> float:
        """Return the anomaly score above which a row is an outlier."""
        if share is not None:
            return cutoff(scores, weights, share)
        if self.method == "dtm" and scores.min() > 0:
            # Distances are skewed, and their logarithms much less so.
            return float(np.exp(_automatic_cutoff(np.log(scores), weights) + ROUNDING))
        return _automatic_cutoff(scores, weights)

    def score_samples(self, X: Any) -> Floats:
        """Return the negated anomaly score of each row, shape (n,). Lower is odder."""
        X = self._validate(X, reset=False)
        with using_jobs(self.n_jobs):
            return -self.graph_.anomaly_score(X, self.method)

    def decision_function(self, X: Any) -> Floats:
        """Return a score per row, shape (n,), that is negative for outliers."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: Any) -> Integers:
        """Return -1 for outliers and 1 for other rows, shape (n,)."""
        return np.where(self.decision_function(X) < 0, -1, 1)


def _automatic_cutoff(scores: Array, weights: Array) -> float:
    """Cut off the highest scores, but never below the near fence or above the far one."""
    near_fence = cutoff(scores, weights, contamination=None)
    far_fence = cutoff(scores, weights, contamination=None, fence=FAR_FENCE)
    highest = cutoff(scores, weights, contamination=DOUBTFUL_SHARE)
    return float(np.clip(highest, near_fence, far_fence))
