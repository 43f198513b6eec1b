"""Warn of columns whose units leave the others no say."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._utils import Array, listing, warn
from ..core.skeleton import Skeleton
from ..rows.passes import Rows
from ..spaces.space import Space

DOMINANT_SHARE = 0.9  # of the variance
EDGE_SHARE = 0.6  # of the edges' squared lengths
DOMINANT_RATIO = 40  # to the median column's spread; the paper's signal columns have up to 32
MAX_DOMINANT = 5
MIN_UNNAMED = 4  # columns; in a bare array with fewer, a long cloud is likelier than a mistake
SAMPLE_ROWS = 1000
MAX_SAMPLE_VALUES = 2**20


def warn_of_units(graph: Skeleton, rows: Rows) -> None:
    least = 2 if graph.feature_names else MIN_UNNAMED
    has_units = graph.space.scale is None and graph.space.metric in ("euclidean", "cosine")
    if not has_units or graph.n_features < least or not graph.n_edges:
        return
    # Clusters that lie far apart also give a few columns the variance, but not the edges.
    if (
        graph.space.metric == "euclidean"
        and np.sort(_edge_shares(graph))[-MAX_DOMINANT:].sum() < EDGE_SHARE
    ):
        return
    variance = column_variances(rows)
    order = np.argsort(-variance)[: np.count_nonzero(variance)]
    if len(order) < least:
        return
    usual = np.median(variance[order[1:]])
    dominant = order[variance[order] > DOMINANT_RATIO**2 * usual]
    if (
        not 0 < len(dominant) <= MAX_DOMINANT
        or variance[dominant].sum() < DOMINANT_SHARE * variance.sum()
    ):
        return
    if graph.space.metric == "euclidean" and _edge_shares(graph)[dominant].sum() < EDGE_SHARE:
        return
    names = listing([graph.feature_names[j] if graph.feature_names else j for j in dominant])
    subject = f"Column {names} has" if len(dominant) == 1 else f"Columns {names} have"
    warn(
        f"{subject} nearly all the variance, so the others hardly count. Use --standardize "
        "(standardize=True in Python), or leave out what is no measurement."
    )


def column_variances(rows: Rows) -> Array:
    """Return the variance that each column has where distances are measured, from a sample."""
    size = np.clip(MAX_SAMPLE_VALUES // rows.n_dims, 2, SAMPLE_ROWS)
    X = replace(rows, space=Space()).sample(int(size), np.random.default_rng(0)).block().X
    X = pd.DataFrame(rows.space.scaled(X))
    variance = (X - X.iloc[0].fillna(0)).var().fillna(0)
    return np.bincount(rows.space.columns_of_dims(rows.n_features), variance)


def _edge_shares(graph: Skeleton) -> Array:
    """Return each column's mean share of the squared length of an edge."""
    every = 1 + graph.n_edges * graph.embedded_knots.shape[1] // MAX_SAMPLE_VALUES
    source, target = (ends[::every] for ends in graph.edge_ends)
    steps = graph.embedded_knots[source] - graph.embedded_knots[target]
    shares = ((steps / graph.edge_columns["length"][::every, None]) ** 2).mean(axis=0)
    return np.bincount(graph.space.columns_of_dims(graph.n_features), shares)
