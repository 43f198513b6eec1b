"""Estimators that follow scikit-learn's conventions."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import BaseEstimator, ClusterMixin, OutlierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._utils import Array, Seed, as_rng, check_between, check_count
from .analysis.anomalies import cutoff
from .building import Recipe, build, warn_of_missing_knots
from .edges.weights import Weights
from .graph import SkeletonGraph
from .knots.placement import count_knots
from .rows.containers import anndata_values, is_anndata, library
from .rows.inputs import training_rows
from .rows.passes import Rows
from .rows.threads import using_jobs
from .segmentation.counts import CutSweep
from .segmentation.cuts import NormalizedCut
from .segmentation.result import Clustering
from .segmentation.vote import Vote

# Voters differ in their number of knots as well as in their seed, so that their errors differ.
KNOT_FACTORS = (1, 0.8, 1.2, 0.9, 1.1, 0.85, 1.15)
VOTE_ROWS, VOTE_VALUES = 50_000, 20_000_000  # the largest input that is cheap to build many times
STABILITY_ROWS = 5000


def is_cheap(n_rows: int, n_features: int) -> bool:
    return n_rows <= VOTE_ROWS and n_rows * n_features <= VOTE_VALUES


class _SkeletonEstimator(BaseEstimator):
    representation: str | None

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _validate(self, X: Any, reset: bool) -> Any:
        """Record or check the columns. Our own checks, which name rows and columns, follow."""
        if not reset:
            check_is_fitted(self)
        if is_anndata(X):
            values, _ = anndata_values(X, self.representation)
            validate_data(self, values, reset=reset, skip_check_array=True)
            return X
        if hasattr(X, "columns") or library(X) == "dask" or np.ma.isMA(X):
            return validate_data(self, X, reset=reset, skip_check_array=True)
        formats = "csr" if sparse.issparse(X) else False
        return validate_data(self, X, reset=reset, accept_sparse=formats, ensure_all_finite=False)


class SkeletonClustering(ClusterMixin, _SkeletonEstimator):
    """Cluster rows through their skeleton, or through a vote of several skeletons.

    Parameters
    ----------
    n_clusters : int, optional
        By default it is chosen from the data.
    method, weight
        As in `SkeletonGraph.segment`.
    n_skeletons : int or "auto", default "auto"
        Skeletons that vote. "auto" is 7 for up to 50,000 rows and 20 million values, and otherwise
        or for given knots 1.
    n_knots, knots, weights, metric, standardize, representation, random_state, n_jobs
        As in `build`.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
    n_clusters_ : int
    graph_ : SkeletonGraph
        The most typical skeleton, with a ``cluster`` column. The vote can overrule it on a row.
    stability_ : float
        Mean adjusted Rand index between the skeletons' clusterings. NaN for one skeleton.
    row_stability_ : ndarray of shape (n,) or None
        Share of the skeletons that agree with each row's label. None for one skeleton.
    candidates_ : DataFrame or None
        As in `SkeletonGraph.candidates`, with the stability between skeletons, if the count was
        chosen by a vote of normalised cuts.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_yinyang(n_features=10, random_state=0)
    >>> model = sg.SkeletonClustering(random_state=0).fit(X)
    >>> model.n_clusters_, round(model.stability_, 2)
    (5, 1.0)
    """

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        method: Any = "auto",
        weight: str = "vd",
        n_skeletons: int | str = "auto",
        n_knots: int | str = "auto",
        knots: Any = "kmeans",
        weights: Weights = ("vd", "fd", "td"),
        metric: str = "euclidean",
        standardize: bool = False,
        representation: str | None = None,
        random_state: Seed = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.method = method
        self.weight = weight
        self.n_skeletons = n_skeletons
        self.n_knots = n_knots
        self.knots = knots
        self.weights = weights
        self.metric = metric
        self.standardize = standardize
        self.representation = representation
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "SkeletonClustering":
        """Cluster `X`, shape (n, d). `y` is ignored, and `sample_weight` is as in `build`."""
        if self.n_clusters is not None:
            check_count("n_clusters", self.n_clusters)
        X, rng = self._validate(X, reset=True), as_rng(self.random_state)
        with using_jobs(self.n_jobs):
            rows = training_rows(
                X, self.metric, self.standardize, sample_weight, self.representation
            )
            sizes = self._knot_counts(rows)
            # Of several skeletons only one is kept, and only that one needs the costly weights.
            lean = len(sizes) > 1 and isinstance(self.method, str) and self.weight == "vd"
            weights = "vd" if lean else self.weights
            graphs = [Recipe(k, self.knots, weights=weights).build(X, rows, rng) for k in sizes]
            warn_of_missing_knots(graphs[0], self.n_knots)
            count, self.candidates_ = self._count(graphs, rows, rng)
            members = [g.segment(count, method=self.method, weight=self.weight) for g in graphs]
            self._decide(Vote(members, rows.weights), X)
            if lean:
                self.graph_: SkeletonGraph = self.graph_.with_weights(X, self.weights)
        return self

    def predict(self, X: Any) -> Any:
        """Return the cluster of each row of `X`, shape (n,)."""
        X = self._validate(X, reset=False)
        with using_jobs(self.n_jobs):
            return self._vote.labels(X)

    def predict_proba(self, X: Any) -> Any:
        """Return memberships, shape (n, S): the skeletons' mean `Segmentation.predict_proba`."""
        if sparse.issparse(X):
            # scikit-learn's checks allow only classifiers to give probabilities for sparse rows.
            raise TypeError(
                "predict_proba takes no sparse input. Pass X.toarray(), or use predict."
            )
        X = self._validate(X, reset=False)
        with using_jobs(self.n_jobs):
            return self._vote.shares(X)

    def _knot_counts(self, rows: Rows) -> list[Any]:
        placed = isinstance(self.knots, str) or callable(self.knots)
        if self.n_skeletons == "auto":
            cheap = is_cheap(len(rows), rows.n_features)
            count = len(KNOT_FACTORS) if cheap and placed and rows.is_local else 1
        else:
            count = check_count("n_skeletons", self.n_skeletons)
        if count > 1 and not rows.is_local:
            raise ValueError("Skeletons cannot vote on Dask input. Use n_skeletons=1.")
        if self.n_knots != "auto" or not placed:
            return [self.n_knots] * count
        usual, least = count_knots("auto", len(rows)), min(3 * (self.n_clusters or 1), len(rows))
        sizes = np.rint(usual * np.resize(KNOT_FACTORS, count))
        return np.clip(sizes, least, len(rows)).astype(int).tolist()

    def _count(
        self, graphs: list[SkeletonGraph], rows: Rows, rng: np.random.Generator
    ) -> tuple[int | None, pd.DataFrame | None]:
        if self.n_clusters or len(graphs) == 1 or self.method not in ("auto", "ncut"):
            return self.n_clusters, None
        sweep = CutSweep([NormalizedCut(g, g.edge_weights(self.weight)) for g in graphs])
        some = rng.permutation(len(rows))[:STABILITY_ROWS]
        weights = None if rows.weights is None else rows.weights[some]
        stability = sweep.stability([graph.assignments[some] for graph in graphs], weights)
        scores = sweep.scores(stability)
        return int(scores.argmax()) + 1, sweep.table(scores, stability, self.weight)

    def _decide(self, vote: Vote, X: Any) -> None:
        first = Clustering(*vote.voters[0])
        self._vote, self.graph_, self.n_clusters_ = vote, first.graph, vote.n_clusters
        self.stability_ = vote.stability
        self.row_stability_: Array | None = None
        self.labels_ = first.labels.copy()
        if len(vote.voters) > 1:
            voted = vote.labels(X)
            if np.isin(np.arange(vote.n_clusters), voted).all():
                self.labels_ = voted
            else:  # the vote would lose a cluster, so the most typical skeleton decides alone
                self._vote = Vote([first])
            self.row_stability_ = vote.support(self.labels_)


class SkeletonOutlierDetector(OutlierMixin, _SkeletonEstimator):
    """Find outliers, among the training rows or new ones, by `SkeletonGraph.anomaly_score`.

    Parameters
    ----------
    contamination : float or "auto", default "auto"
        The share of training rows to call outliers, at most 0.5. "auto" calls those whose score
        lies 1.5 interquartile ranges above the upper quartile.
    method : str or callable, default "dtm"
        As in `SkeletonGraph.anomaly_score`.
    n_knots, knots, weights, metric, standardize, representation, random_state, n_jobs
        As in `build`.

    Attributes
    ----------
    graph_ : SkeletonGraph
        With the columns of `SkeletonGraph.flag_anomalies`, unless the method is "edge".
    offset_ : float
        `decision_function` is `score_samples` minus this.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(random_state=0)
    >>> sg.SkeletonOutlierDetector(random_state=0).fit(X).predict([[1, 0], [3, 3]]).tolist()
    [1, -1]
    """

    def __init__(
        self,
        contamination: float | str = "auto",
        *,
        method: Any = "dtm",
        n_knots: int | str = "auto",
        knots: Any = "kmeans",
        weights: Weights = ("vd", "fd", "td"),
        metric: str = "euclidean",
        standardize: bool = False,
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
        self.representation = representation
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> "SkeletonOutlierDetector":
        """Learn `X`, shape (n, d). `y` is ignored, and `sample_weight` is as in `build`."""
        options, share = self.get_params(deep=False), None
        del options["contamination"], options["method"]
        if self.contamination != "auto":
            share = check_between("contamination", self.contamination, 0, np.nextafter(0.5, 1))
        X = self._validate(X, reset=True)
        self.graph_ = build(X, sample_weight=sample_weight, **options)
        with using_jobs(self.n_jobs):
            scores = np.asarray(self.graph_.anomaly_score(X, self.method))
        weights = self.graph_.tessellation.sample_weight
        self.offset_ = -cutoff(scores, np.ones(len(scores)) if weights is None else weights, share)
        if self.method != "edge":
            self.graph_ = self.graph_.flag_anomalies(self.method, threshold=-self.offset_)
        return self

    def score_samples(self, X: Any) -> Any:
        """Return the negated anomaly score of each row, shape (n,). Lower is odder."""
        X = self._validate(X, reset=False)
        with using_jobs(self.n_jobs):
            return -self.graph_.anomaly_score(X, self.method)

    def decision_function(self, X: Any) -> Any:
        """Return a score per row, shape (n,), that is negative for outliers."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: Any) -> Any:
        """Return -1 for outliers and 1 for other rows, shape (n,)."""
        return np.where(self.decision_function(X) < 0, -1, 1)
