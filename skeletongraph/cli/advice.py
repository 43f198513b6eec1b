"""Hints on options that would suit the table better."""

from argparse import Namespace
from dataclasses import replace

import numpy as np
import pandas as pd

from .._utils import Array, listing
from ..building.units import column_variances
from ..core.queries import feature_names
from ..graph import Segmentation
from ..inputs.rows.passes import Rows
from ..inputs.spaces.space import Space
from ..inputs.spaces.text.kinds import CATEGORIES, column_kind
from ..operations.stability import STABLE
from ..readers.table import Table
from ..search.groups import cell_sums
from .output import say

SKEWED = 2  # an exponential's skewness
SKEWED_SHARE = 0.25  # of the columns, which must be that skewed for a hint
SHAKING_SHARE = 0.1  # likewise, for them to be the likely cause of shaky clusters
SAMPLE_VALUES = 2**20  # from which skewness is judged
SAMPLE_ROWS = 10_000  # from which a column of texts is judged
DECIDING_SHARE = 0.8  # of the variance between the clusters


def suggest_categories(table: Table, args: Namespace) -> None:
    """Name the texts that were left out unasked, and that could serve as categories."""
    if args.columns or args.text or args.metric not in (None, "euclidean"):
        return
    excluded = ",".join(args.exclude or ()).split(",")
    unwanted = {args.truth, args.spread, *excluded}
    names = []
    for name, reason in table.set_aside.items():
        if not reason.startswith("text") or name in unwanted:
            continue
        if column_kind(table.annotations[name].head(SAMPLE_ROWS)) == CATEGORIES:
            names.append(name)
    if names:
        say(f"To use the categories in {listing(names, 12)} too, add --categorical auto.")


def suggest_standardizing(seg: Segmentation, rows: Rows) -> None:
    """Say so if one column has most of the variance, and alone tells the clusters apart."""
    graph = seg.graph
    if graph.space.scale is not None or graph.space.metric != "euclidean" or rows.n_features < 2:
        return
    if graph.space.span is not None:  # standardising would make sparse rows dense
        return
    between = _variance_between_clusters(seg, rows.n_features)
    variances = column_variances(rows)
    column = between.argmax()
    decides = between[column] > DECIDING_SHARE * between.sum()
    if decides and variances[column] > variances.sum() / 2:
        say(
            f"Column {feature_names(graph)[column]!r} has the largest spread, and decides the "
            "result almost alone. Unless all columns are in one unit, add --standardize."
        )


def _variance_between_clusters(seg: Segmentation, n_features: int) -> Array:
    """Return it per column, up to a factor. For one cluster, it is that between the knots."""
    graph = seg.graph
    mass = graph.node_columns["mass"]
    points = graph.embedded_knots
    points = (points - mass @ points) / (np.ptp(points) or 1)
    if seg.n_clusters > 1:
        # Move each knot to the mean of its cluster.
        groups = seg.knot_labels + 1
        group_mass = np.maximum(np.bincount(groups, mass), np.finfo(float).tiny)
        points = cell_sums(points, groups, mass, groups.max() + 1)[groups]
        points /= group_mass[groups, None]
    return np.bincount(graph.space.columns_of_dims(n_features), mass @ points**2)


def suggest_transform(rows: Rows) -> None:
    """Say so if many columns are heavily skewed."""
    skewed, name = _skewed_columns(rows)
    if len(skewed) and skewed.mean() >= SKEWED_SHARE:
        say(
            f"{skewed.sum()} of the {len(skewed)} columns are heavily skewed, so their largest "
            f"values decide. Consider --transform {name}; for flow cytometry, arcsinh with "
            "--cofactor 150."
        )


def _skewed_columns(rows: Rows) -> tuple[pd.Series, str]:
    """Mark the skewed ones among the numeric columns, and name a transform that suits them all."""
    if rows.space.transforms or rows.space.metric not in ("euclidean", "correlation"):
        return pd.Series(dtype=bool), ""
    size = max(SAMPLE_VALUES // rows.n_features, 100)
    sample = replace(rows, space=Space()).sample(size, np.random.default_rng(0)).block().X
    columns = pd.DataFrame(sample[:, rows.space.numeric(rows.n_features)].astype(float))
    # No transform helps a column of two values.
    is_binary = (columns.eq(columns.min()) | columns.eq(columns.max()) | columns.isna()).all()
    skewed = (columns.skew().abs() > SKEWED) & ~is_binary
    return skewed, "arcsinh" if columns.min().min() < 0 else "log1p"


def say_if_shaky(seg: Segmentation, rows: Rows | None, args: Namespace) -> None:
    """Say so if the clusters as a whole would not come back, and name the likely remedy."""
    clusters = seg.summary().loc[0:].dropna(subset="stability")
    if len(clusters) < 2:
        return
    stability = np.average(clusters["stability"], weights=clusters["size"])
    if stability >= STABLE:
        return
    remedy = "The rows may be a continuum, on which any borders are arbitrary"
    if args.n_clusters:
        remedy = "Try another number of clusters, or leave out --clusters"
    elif len(clusters) > 3:
        remedy = f"Try a coarser result, with --clusters {len(clusters) // 2}"
    if rows is not None:
        skewed, name = _skewed_columns(rows)
        if len(skewed) and skewed.mean() >= SHAKING_SHARE:
            remedy = f"Skewed amounts are the likely cause, so try --transform {name}"
    say(
        f"These clusters are shaky. Their mean stability is {stability:.2f}, under {STABLE}, so "
        f"another seed or sample would give others. {remedy}."
    )
