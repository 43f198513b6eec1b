"""Hints on options that would suit the table better."""

from argparse import Namespace
from dataclasses import replace

import numpy as np
import pandas as pd

from .._utils import listing
from ..construction.units import column_variances
from ..core.queries import feature_names
from ..graph import Segmentation
from ..rows.passes import Rows
from ..search.groups import cell_sums
from ..spaces.roles import not_a_category
from ..spaces.space import Space
from ..tables.table import Table
from .output import say

SKEWED, SKEWED_SHARE = 2, 0.25  # an exponential's skewness, in this share of the columns
SAMPLE_VALUES, SAMPLE_ROWS = 2**20, 10_000
DECIDING_SHARE = 0.8  # of the variance between the clusters


def suggest_categories(table: Table, args: Namespace) -> None:
    """Name the texts that were left out unasked, and that could serve as categories."""
    if args.columns or args.text or args.metric not in (None, "euclidean"):
        return
    unwanted = {args.truth, args.spread, *",".join(args.exclude or ()).split(",")}
    names = [
        name
        for name, why in table.set_aside.items()
        if why.startswith("text") and name not in unwanted
        if not not_a_category(table.annotations[name].head(SAMPLE_ROWS))
    ]
    if names:
        say(f"To use the categories in {listing(names, 12)} too, add --categorical auto.")


def suggest_standardizing(seg: Segmentation, rows: Rows) -> None:
    """Say so if one column has most of the variance, and alone tells the clusters apart."""
    graph, labels = seg.graph, seg.knot_labels + 1
    if graph.space.scale is not None or graph.space.metric != "euclidean" or rows.n_features < 2:
        return
    mass, points = graph.node_columns["mass"], graph.embedded_knots
    points = (points - mass @ points) / (np.ptp(points) or 1)
    if seg.n_clusters > 1:
        points = cell_sums(points, labels, mass, labels.max() + 1)[labels]
        points /= np.maximum(np.bincount(labels, mass), np.finfo(float).tiny)[labels, None]
    between = np.bincount(graph.space.columns_of_dims(rows.n_features), mass @ points**2)
    variances, j = column_variances(rows), between.argmax()
    if between[j] > DECIDING_SHARE * between.sum() and variances[j] > variances.sum() / 2:
        say(
            f"Column {feature_names(graph)[j]!r} has the largest spread, and decides the result "
            "almost alone. Unless all columns are in one unit, add --standardize."
        )


def suggest_transform(rows: Rows) -> None:
    if rows.space.transforms or rows.space.metric not in ("euclidean", "correlation"):
        return
    size = max(SAMPLE_VALUES // rows.n_features, 100)
    sample = replace(rows, space=Space()).sample(size, np.random.default_rng(0)).block().X
    columns = pd.DataFrame(sample[:, rows.space.numeric(rows.n_features)].astype(float))
    # No transform helps a column of two values.
    is_binary = (columns.eq(columns.min()) | columns.eq(columns.max()) | columns.isna()).all()
    skewed = (columns.skew().abs() > SKEWED) & ~is_binary
    if len(skewed) and skewed.mean() >= SKEWED_SHARE:
        name = "arcsinh" if columns.min().min() < 0 else "log1p"
        say(
            f"{skewed.sum()} of the {len(skewed)} columns are heavily skewed, so their largest "
            f"values decide. Consider --transform {name}; for flow cytometry, arcsinh with "
            "--cofactor 150."
        )
