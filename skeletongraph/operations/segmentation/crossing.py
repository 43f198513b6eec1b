"""Clusters set against other labels of the same rows."""

from typing import Any, get_args

import numpy as np
import pandas as pd

from ..._options import Normalize
from ..._utils import Array, check_choice, check_flag
from ...core.cluster_columns import cluster_names
from ...core.known import as_cells, known_values
from ...core.queries import per_cell, training_cells, training_values, values_of_rows
from ...core.skeleton import Skeleton
from ...inputs.rows.matching import row_names
from .clusters import Clusters
from .labels import agreement


def crosstab(
    segmentation: Clusters, other: Any, normalize: Any, names: bool, X: Any
) -> pd.DataFrame:
    if not isinstance(normalize, bool | np.bool_):
        check_choice("normalize", normalize, get_args(Normalize))
    pairs = (
        pairs_of_labels(segmentation, other, "other")
        if X is None
        else _new_pairs(segmentation, other, X)
    )
    if pd.api.types.infer_dtype(pairs["other"]) in ("mixed", "mixed-integer"):  # which cannot sort
        pairs["other"] = pairs["other"].map(str, na_action="ignore")
    counts = pairs.groupby(["cluster", "other"], dropna=False, observed=True)["rows"].sum()
    table = counts.unstack(fill_value=0).sort_index(axis=1)
    if X is not None:  # a cluster may have none of these rows
        table = table.reindex(table.index.union(segmentation.cluster_ids), fill_value=0)
    if normalize == "index":
        table = table.div(table.sum(axis=1), axis=0)
    elif normalize:
        table = table / (table.sum() if normalize == "columns" else table.to_numpy().sum())
    if check_flag("names", names):
        table = table.rename(index=cluster_names(segmentation.graph))
        if isinstance(other, Clusters):
            table = table.rename(columns=cluster_names(other.graph))
    name = getattr(other, "name", None)
    return table.rename_axis(index="cluster", columns=name if isinstance(name, str) else "other")


def _new_pairs(segmentation: Clusters, other: Any, X: Any) -> pd.DataFrame:
    labels = np.asarray(per_cell(segmentation.graph, X, segmentation.knot_labels))
    if isinstance(other, Clusters):
        other = per_cell(other.graph, X, other.knot_labels)
    values = values_of_rows("other", other, row_names(X), len(labels))
    return pd.DataFrame({"cluster": labels, "other": as_cells("other", values), "rows": 1})


def agreement_with(segmentation: Clusters, truth: Any) -> float:
    pairs = pairs_of_labels(segmentation, truth, "truth")
    return agreement_with_truth(
        pairs["cluster"].to_numpy(), pairs["other"], pairs["rows"].to_numpy()
    )


def agreement_with_truth(labels: Array, truth: Any, weights: Array | None = None) -> float:
    """Return the adjusted Rand index, on the rows whose true class is known."""
    if np.shape(truth) != labels.shape:
        raise ValueError(f"The true classes have shape {np.shape(truth)}, but need {labels.shape}.")
    known = known_values("truth", truth, "classes")
    is_known = known.is_known
    if not is_known.any():
        raise ValueError("No true class is known: every value is missing or -1.")
    return agreement(labels[is_known], known.values, None if weights is None else weights[is_known])


def pairs_of_labels(segmentation: Clusters, other: Any, name: str) -> pd.DataFrame:
    """List rows, or cells of rows, with their knot, cluster, ``other`` label and weight."""
    graph = segmentation.graph
    if isinstance(other, Clusters):
        if _can_only_pair_knots(graph, other.graph):
            rows = graph.node_columns["n_points"]
            labels = {"cluster": segmentation.knot_labels, "other": other.knot_labels}
            return pd.DataFrame({"knot": np.arange(graph.n_knots), **labels, "rows": rows})
        names = other.graph.tessellation.row_names
        other = np.asarray(other.labels)
        if names is not None:
            other = pd.Series(other, index=pd.Index(names, tupleize_cols=False))
    values = as_cells(name, training_values(graph, name, other))
    weights = graph.tessellation.sample_weight
    return pd.DataFrame(
        {
            "knot": training_cells(graph),
            "cluster": np.asarray(segmentation.labels),
            "other": values,
            "rows": 1 if weights is None else weights,
        }
    )


def _can_only_pair_knots(one: Skeleton, other: Skeleton) -> bool:
    """Tell whether a graph lacks its rows, as one from Gephi does, but has the other's knots."""
    has_rows = all(graph.tessellation.assignments is not None for graph in (one, other))
    return not has_rows and np.array_equal(one.coordinates, other.coordinates)
