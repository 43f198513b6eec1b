"""Clustering as a scikit-learn estimator."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import ClusterMixin
from sklearn.utils.validation import check_is_fitted

from .._keywords import checks_keywords
from .._options import KnotCount, Metric, Missing
from .._types import Cofactors, Floats, Integers, Knots, Segmenter, Transforms
from .._utils import Array, Seed, as_rng, check_count
from ..building.edges.weights import DEFAULT_WEIGHTS, Weights
from ..building.recipe import Recipe
from ..core.columns import label_codes
from ..core.queries import open_rows
from ..graph import SkeletonGraph
from ..inputs.rows.inputs import as_weights
from ..inputs.rows.matching import in_order, row_names
from ..inputs.rows.training import training_rows
from ..kernel.threads import using_jobs
from ..operations.segmentation.crossing import agreement_with_truth
from ..operations.segmentation.measures import Judge
from ..search.groups import contingency, largest_per_row
from .base import SkeletonEstimator
from .consensus import find_consensus


class SkeletonClustering(ClusterMixin, SkeletonEstimator):
    """Cluster rows through their skeleton: `build`, then `SkeletonGraph.segment`.

    Parameters
    ----------
    n_clusters : int, optional
        By default it is chosen from the data.
    method, weight, min_cluster_size
        As in `SkeletonGraph.segment`.
    n_skeletons : int or "auto", default "auto"
        "auto" builds one, and judges its stability by varying its weights and knots. A number
        builds so many, which vote on the labels of the first; that is slower, and a sterner test.
    n_knots, knots, weights, metric, standardize, transform, cofactor, missing
        As in `build`.
    categorical, representation, random_state, n_jobs
        As in `build`.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
    n_clusters_ : int
    graph_ : SkeletonGraph
        The skeleton, whose ``cluster`` column gives `labels_` and every prediction.
    stability_ : float
        Mean adjusted Rand index between the clusterings: of the resampled weights, which is
        optimistic as each row keeps its cell, or of the skeletons. NaN for ``n_skeletons=1``.
    row_stability_ : ndarray of shape (n,) or None
        Share of those clusterings that agree with each row's label. None for ``n_skeletons=1``.
    candidates_ : DataFrame or None
        As in `SkeletonGraph.candidates`, with that stability, if the default method chose the
        count. None for ``n_skeletons=1``.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_yinyang(n_features=10, random_state=0)
    >>> model = sg.SkeletonClustering(random_state=0).fit(X)
    >>> model.n_clusters_, round(model.stability_, 2)
    (5, 1.0)
    """

    @checks_keywords
    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        method: Segmenter = "auto",
        weight: str | None = "auto",
        min_cluster_size: int | None = None,
        n_skeletons: int | Literal["auto"] = "auto",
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
        self.n_clusters = n_clusters
        self.method = method
        self.weight = weight
        self.min_cluster_size = min_cluster_size
        self.n_skeletons = n_skeletons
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

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "SkeletonClustering":
        """Cluster `X`, shape (n, d). `y` is ignored, and `sample_weight` is as in `build`."""
        if self.n_clusters is not None:
            check_count("n_clusters", self.n_clusters)
        if self.min_cluster_size is not None:
            check_count("min_cluster_size", self.min_cluster_size)
        X = self._validate(X, reset=True)
        recipe = Recipe(self.n_knots, self.knots, weights=self.weights, random_state=self._seed())
        with using_jobs(self.n_jobs):
            rows = self._rows(X, sample_weight)
            found = find_consensus(
                X,
                rows,
                recipe,
                n_clusters=self.n_clusters,
                n_skeletons=self.n_skeletons,
                method=self.method,
                weight=self.weight,
                min_cluster_size=self.min_cluster_size,
            )
        self._consensus = found
        self._candidates: pd.DataFrame | None = None
        self.graph_: SkeletonGraph = found.segmentation.graph
        self.labels_ = found.segmentation.labels.copy()
        self.n_clusters_ = found.segmentation.n_clusters
        return self

    @property
    def stability_(self) -> float:
        """How well other clusterings agree. Like the next two, it is worked out on first use."""
        check_is_fitted(self)
        return self._consensus.stability()

    @property
    def row_stability_(self) -> Floats | None:
        """How well they agree on each row, shape (n,)."""
        check_is_fitted(self)
        return self._consensus.row_stability()

    @property
    def candidates_(self) -> pd.DataFrame | None:
        """The evidence for each count."""
        check_is_fitted(self)
        chosen = self.n_clusters is None and self.method in ("auto", "ncut")
        if self._candidates is None and chosen:
            self._candidates = self._consensus.candidates()
        return self._candidates

    def predict(self, X: Any) -> Integers:
        """Return the cluster of each row of `X`, shape (n,)."""
        X = self._validate(X, reset=False)
        with using_jobs(self.n_jobs):
            return self._consensus.segmentation.predict(X)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Judge the clusters on the rows of `X`, shape (n, d), as ``GridSearchCV`` needs.

        With the true classes `y`, shape (n,), this is the adjusted Rand index on the rows that have
        one. Without, it is the score by which the default chooses a count, measured on a skeleton
        of these rows. Either way higher is better, and one cluster scores 0. Without classes, a
        fold needs about 25 rows per cluster, as fewer link across the gaps. Each row counts by its
        `sample_weight`, shape (n,).
        """
        X = self._validate(X, reset=False)
        with using_jobs(self.n_jobs):
            labels = np.asarray(self._consensus.segmentation.predict(X))
            given = in_order(sample_weight, row_names(X), "the rows of sample_weight")
            weights = as_weights(given, len(labels))
            if y is not None:
                truth = in_order(y, row_names(X), "the rows of y")
                return agreement_with_truth(labels, truth, weights)
            return _score_of_labels(self.graph_, X, labels, weights)

    def predict_proba(self, X: Any) -> Floats:
        """Return memberships, shape (n, S): those of `Segmentation.predict_proba`."""
        if sparse.issparse(X):
            # scikit-learn's checks allow only classifiers to give probabilities for sparse rows.
            raise TypeError(
                "predict_proba takes no sparse input. Pass X.toarray(), or use predict."
            )
        X = self._validate(X, reset=False)
        with using_jobs(self.n_jobs):
            return self._consensus.segmentation.predict_proba(X)


def _score_of_labels(model: SkeletonGraph, X: Any, labels: Array, weights: Array | None) -> float:
    """Score labels of rows on a new skeleton, so that models with any knots can be compared."""
    if len(np.unique(labels)) < 2:
        return 0.0
    # As for a classifier, a cell with rows of several clusters gets a knot for each.
    recipe = Recipe(weights=("vd", "ld"), classes=labels, has_baseline=False)
    rows = replace(open_rows(model, X), checked=True)  # by predicting their labels
    if rows.space.is_abstract:
        rows = training_rows(rows.local().block().X)
    graph, _ = recipe.build(SkeletonGraph, X, replace(rows, weights=weights), as_rng(0))
    votes = contingency(np.asarray(graph.assignments), labels + 1, weights)
    knot_labels = label_codes(largest_per_row(votes) - 1)
    return Judge(graph, None).measures(knot_labels).score()
