"""The columns of the labels file."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, free_name
from ..core.cluster_columns import cluster_names
from ..core.meanings import BRANCH, NAME, PSEUDOTIME, Role
from ..core.queries import has_telling_features
from ..graph import Segmentation
from ..operations.anomalies.reasons import main_reasons
from ..operations.shape.trajectory import is_trajectory
from ..readers.labels_file import REJECTED
from ..readers.table import Table


def results_per_row(seg: Segmentation, knots: Array, args: Namespace) -> dict[str, Array]:
    """Give rows on those `knots` their knot, their cluster and any levels."""
    nodes = seg.graph.node_columns
    names = ["cluster"]
    if args.levels:
        names += seg.graph.meanings.with_role(Role.LEVEL)
    return {"knot": knots} | {name: seg.graph.by_site(nodes[name], knots) for name in names}


def labels_table(
    table: Table, seg: Segmentation, knots: Array, args: Namespace, /, **more: Array
) -> pd.DataFrame:
    """Make a line for every row of the file. Those that were dropped get -1, or stay empty."""
    n_rows = len(table.kept)
    columns: dict[str, Any] = {"row": np.arange(1, n_rows + 1)}
    results = results_per_row(seg, knots, args)
    if is_trajectory(seg.graph):
        along = seg.graph.project(table.X)
        results |= {name: along[name].to_numpy() for name in (PSEUDOTIME, BRANCH)}
    if args.scores:
        results["anomaly_score"] = seg.graph.anomaly_score(table.X)
        results["boundary_score"] = seg.boundary_score(table.X)
    if args.reject:
        results["cluster"] = seg.predict(table.X, reject=args.reject)
    for name, values in results.items():
        if_dropped = np.nan if values.dtype.kind == "f" else -1
        columns[name] = np.full(n_rows, if_dropped)
        columns[name][table.kept] = values
    if names := cluster_names(seg.graph):
        columns[NAME] = pd.Series(columns["cluster"]).map(names)
    if args.scores and has_telling_features(seg.graph):
        more = {"anomaly_reason": main_reasons(seg.graph, table.X)} | more
    if args.reject:
        is_rejected = results["cluster"] != seg.graph.by_site(seg.knot_labels, knots)
        more = more | {REJECTED: is_rejected.astype(int)}
    for name, values in more.items():
        columns[name] = pd.Series(values, np.flatnonzero(table.kept)).reindex(range(n_rows))
    for name, values in table.annotations.items():
        columns[free_name(name, columns)] = values
    return pd.DataFrame(columns)
