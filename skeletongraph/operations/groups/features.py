"""Where groups differ within a cluster: a test of each feature's median."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array, pair_codes, ratio_or_zero
from ...core.columns import label_codes
from ...core.meanings import CLUSTER
from ...core.queries import training_values
from ...core.skeleton import Skeleton
from ...inputs.rows.matching import row_names
from ...inputs.rows.passes import Block, Rows, Summary
from ...inputs.spaces.space import Space
from ...search.groups import cell_sums
from ..description.features import open_any_columns
from ..description.medians import row_medians
from ..description.moments import row_moments
from .design import Design, Sides
from .statistics import Estimate, Samples, as_table, compare_rows

MIN_ROWS = 5  # of a sample in a cluster; the median of fewer leans towards the mean
MEDIAN_VARIANCE = np.pi / 2  # times that of a mean, if the values are normal


def feature_table(graph: Skeleton, design: Design, X: Any) -> pd.DataFrame:
    """Test each numeric column of `X`, which holds the training rows, in each cluster."""
    if isinstance(X, str) or (isinstance(X, list) and X and isinstance(X[0], str)):
        raise ValueError("features takes the columns themselves, as in table[names], not names.")
    if isinstance(X, pd.DataFrame) and X.select_dtypes(["number", "bool"]).shape[1]:
        X = X.select_dtypes(["number", "bool"])  # the others have no median
    rows = open_any_columns(graph, X.to_frame() if isinstance(X, pd.Series) else X)
    if len(rows) != len(design.units):
        raise ValueError(
            f"features has {len(rows)} rows, not the {len(design.units)} training rows."
        )
    as_in_X: Any = slice(None)
    if row_names(X) is not None:  # then they are matched as the groups are
        positions = pd.Series(np.arange(len(rows)), row_names(X))
        as_in_X = np.argsort(np.asarray(training_values(graph, "features", positions)))
    knot_labels = graph.node_columns[CLUSTER]
    labels = graph.by_site(label_codes(knot_labels), np.asarray(graph.assignments))
    ids = np.unique(knot_labels[knot_labels >= 0])

    # A part is the rows of one unit in one cluster. Part 0 has those that are left out.
    is_used = (labels >= 0) & (design.units >= 0)
    parts = np.where(is_used, 1 + pair_codes(design.units, labels, len(ids)), 0)
    numeric = rows.space.numeric(rows.n_features)
    names = np.array(rows.space.feature_names or [f"x{j}" for j in range(rows.n_features)], object)
    weights = design.weights * is_used
    rows = replace(rows, space=Space(), cells=parts[as_in_X], weights=weights[as_in_X])

    compare = _by_rows if design.samples is None else _by_samples
    estimates = compare(rows, design, len(ids), numeric)
    keys = {CLUSTER: ids.repeat(len(numeric)), "feature": np.tile(names[numeric], len(ids))}
    groups = [sides.name for sides in design.sides]
    return as_table(estimates, groups, keys, ("median", "reference_median", "difference"))


def _by_samples(rows: Rows, design: Design, n_clusters: int, numeric: Array) -> list[Estimate]:
    """Compare the samples' medians. Arrays have a column for each cluster and feature."""
    n_parts = design.n_units * n_clusters
    moments = row_moments(rows, n_parts + 1)
    scale = design.rows_per_weight[:, None]
    counts = scale * moments.count[1:, numeric].reshape(design.n_units, -1)
    squares = scale * moments.squares[1:, numeric].reshape(counts.shape)
    kept = row_medians(rows)
    by_part = [kept.of_group(part + 1, numeric) for part in range(n_parts)]
    medians = np.reshape(by_part, counts.shape)
    medians[counts < MIN_ROWS] = np.nan

    within = ratio_or_zero(squares.sum(axis=0), np.maximum(counts - 1, 0).sum(axis=0))
    # A feature can be the same in all rows of a sample, and then varies only between samples.
    least = np.finfo(float).eps * np.nanmax(np.abs(medians), axis=0, initial=0) ** 2
    least[least == 0] = np.finfo(float).eps
    variances = MEDIAN_VARIANCE * ratio_or_zero(np.maximum(within, least), counts)
    estimates = []
    for sides in design.sides:
        is_used = sides.group | sides.reference
        samples = Samples(sides.group[is_used], design.blocks.codes[is_used])
        estimate, _ = samples.compare(medians[is_used], variances[is_used])
        estimates.append(estimate)
    return estimates


def _by_rows(rows: Rows, design: Design, n_clusters: int, numeric: Array) -> list[Estimate]:
    """Compare how many rows lie above the cluster's median, which is Mood's test."""
    kept = row_medians(rows)
    clusters = np.tile(np.arange(n_clusters), design.n_units)

    def medians_of(units: Array) -> Array:
        pooled = kept.pooled(np.append(-1, np.where(units.repeat(n_clusters), clusters, -1)))
        return np.array([pooled.of_group(cluster, numeric) for cluster in range(n_clusters)])

    estimates = []
    for sides in design.sides:
        middle = medians_of(sides.group | sides.reference)
        cuts = np.vstack([middle[:1], middle[clusters]])
        tested = compare_rows(*_above_the_median(rows, design, sides, cuts, numeric))
        group = medians_of(sides.group).ravel()
        reference = medians_of(sides.reference).ravel()
        unknown = np.full(len(group), np.nan)
        # Among tied values, such as those of a flag, the test also finds what no median shows.
        p_value = np.where(group == reference, 1, tested.p_value)
        estimates.append(Estimate(group, reference, group - reference, unknown, unknown, p_value))
    return estimates


def _above_the_median(
    rows: Rows, design: Design, sides: Sides, cuts: Array, numeric: Array
) -> tuple[Array, ...]:
    """Score rows 1 above their part's cut, 0 below and a half on it, and add up by block."""

    def summarise(block: Block) -> Summary:
        values = block.X[:, numeric]
        scores = np.nan_to_num(1 + np.sign(values - cuts[block.cells])) / 2
        terms = (scores, scores**2, np.isfinite(values).astype(float))
        return tuple(cell_sums(each, block.cells, block.weights, len(cuts)) for each in terms)

    totals = replace(rows, checked=True).reduce(summarise, "Comparing")
    sums, squares, counts = (
        design.by_block(sides, each[1:].reshape(design.n_units, -1)) for each in totals
    )
    return (*sums, squares[0] + squares[1], *counts)
