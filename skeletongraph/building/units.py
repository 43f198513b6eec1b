"""Warn of columns whose units leave the others no say."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._utils import Array, listing, warn
from ..core.skeleton import Skeleton
from ..inputs.rows.passes import Rows
from ..inputs.spaces.space import Space

DOMINANT_SHARE = 0.9  # of the variance
EDGE_SHARE = 0.6  # of the edges' squared lengths
DOMINANT_RATIO = 40  # to the median column's spread; the paper's signal columns have up to 32
MAX_DOMINANT = 5
MIN_UNNAMED = 4  # columns; in a bare array with fewer, a long cloud is likelier than a mistake
SAMPLE_ROWS = 1000
MAX_SAMPLE_VALUES = 2**20


def warn_of_units(graph: Skeleton, rows: Rows) -> None:
    """Warn if a few columns have nearly all the variance, and decide the edges' lengths."""
    min_columns = 2 if graph.feature_names else MIN_UNNAMED
    has_units = graph.space.scale is None and graph.space.metric in ("euclidean", "cosine")
    if graph.space.span is not None:  # counts of words share their unit, and are many
        return
    if not has_units or graph.n_features < min_columns or not graph.n_edges:
        return

    # Clusters that lie far apart also give a few columns the variance, but not the edges.
    is_euclidean = graph.space.metric == "euclidean"
    if is_euclidean:
        edge_shares = _edge_shares(graph)
        largest_shares = np.sort(edge_shares)[-MAX_DOMINANT:]
        if largest_shares.sum() < EDGE_SHARE:
            return
    dominant = _dominant_columns(column_variances(rows), min_columns)
    if dominant is None:
        return
    if is_euclidean and edge_shares[dominant].sum() < EDGE_SHARE:
        return

    column_names = graph.feature_names or range(graph.n_features)
    names = listing([column_names[column] for column in dominant])
    subject = f"Column {names} has" if len(dominant) == 1 else f"Columns {names} have"
    warn(
        f"{subject} nearly all the variance, so the others hardly count. Use --standardize "
        "(standardize=True in Python), or leave out what is no measurement."
    )


def column_variances(rows: Rows) -> Array:
    """Return the variance that each column has where distances are measured, from a sample."""
    size = np.clip(MAX_SAMPLE_VALUES // rows.n_dims, 2, SAMPLE_ROWS)
    in_own_units = replace(rows, space=Space())
    X = in_own_units.sample(int(size), np.random.default_rng(0)).block().X
    X = pd.DataFrame(rows.space.scaled(X))  # pandas skips missing values
    origin = X.iloc[0].fillna(0)
    variance = (X - origin).var().fillna(0)
    return np.bincount(rows.space.columns_of_dims(rows.n_features), variance)


def _dominant_columns(variance: Array, min_columns: int) -> Array | None:
    """Return the few columns that have nearly all the variance, largest first, if there are any."""
    n_varying = np.count_nonzero(variance)
    if n_varying < min_columns:
        return None
    order = np.argsort(-variance)[:n_varying]
    usual = np.median(variance[order[1:]])
    dominant = order[variance[order] > DOMINANT_RATIO**2 * usual]
    if not 0 < len(dominant) <= MAX_DOMINANT:
        return None
    if variance[dominant].sum() < DOMINANT_SHARE * variance.sum():
        return None
    return dominant


def _edge_shares(graph: Skeleton) -> Array:
    """Return each column's mean share of the squared length of an edge."""
    knots = graph.embedded_knots
    stride = 1 + graph.n_edges * knots.shape[1] // MAX_SAMPLE_VALUES
    source, target = graph.edge_ends
    steps = knots[source[::stride]] - knots[target[::stride]]
    length = graph.edge_columns["length"][::stride]
    shares = ((steps / length[:, None]) ** 2).mean(axis=0)
    return np.bincount(graph.space.columns_of_dims(graph.n_features), shares)
