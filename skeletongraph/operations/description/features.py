"""What the clusters and cells hold: their features, and rows that stand for them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array, check_choice, check_flag, warn
from ...core.columns import label_codes
from ...core.known import as_factor
from ...core.queries import assign, feature_names, open_rows, per_cell, values_of_rows
from ...core.skeleton import Skeleton
from ...inputs.rows.containers import is_anndata, require_fixed_order
from ...inputs.rows.frames import as_frame, space_like
from ...inputs.rows.inputs import open_in, open_table
from ...inputs.rows.matching import row_names, shared_names
from ...inputs.rows.passes import Rows
from ...search.groups import by_cell
from ..segmentation.clusters import Clusters
from .medians import knot_medians, row_medians
from .moments import knot_moments, row_moments
from .profiles import Profiles

# The larger of these two samples is enough to see the spread within cells.
CHECKED_ROWS = 2000
CHECKED_PER_KNOT = 4
TIGHTER = 0.9  # a smaller gain in that spread can be chance


def describe(segmentation: Clusters, X: Any, *, training: bool | None, by: Any) -> pd.DataFrame:
    """Tabulate each feature in each cluster, for all rows or for each value of `by`."""
    check_flag("training", training)
    if by is not None:
        return _describe_by(segmentation, X, training, by)
    table = _as_table(segmentation, cluster_profiles(segmentation, X, training))
    return table.rename_axis(columns="approximate, from the knots") if X is None else table


def _describe_by(segmentation: Clusters, X: Any, training: bool | None, by: Any) -> pd.DataFrame:
    if X is None:
        raise ValueError("by needs the rows, so give X too.")
    if isinstance(by, str):
        columns = X.obs if is_anndata(X) else as_frame(X)
        check_choice("column for by", by, list(columns))
        X = X if is_anndata(X) else columns.drop(columns=by)
        by = columns[by]
    rows = _labelled_rows(segmentation, X, training)
    factor = as_factor("by", values_of_rows("by", by, row_names(X), len(rows)))
    parts = {}
    for code, members in by_cell(factor.codes):
        profiles = _profiles_from_rows(segmentation, rows.take(members), ())
        parts[factor.names[code]] = _as_table(segmentation, profiles)
    if not parts:
        raise ValueError("Every value of by is missing.")
    name = getattr(by, "name", None)
    is_free = isinstance(name, str) and name not in ("cluster", "feature")
    table = pd.concat(parts, names=[name if is_free else "by"]).swaplevel(0, 1)
    return table.iloc[np.argsort(table.index.get_level_values("cluster"), kind="stable")]


def _as_table(segmentation: Clusters, profiles: Profiles) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(
        [segmentation.cluster_ids, profiles.features], names=["cluster", "feature"]
    )
    columns = {name: values.ravel() for name, values in profiles.columns().items()}
    return pd.DataFrame(columns, index)


def cluster_profiles(
    segmentation: Clusters, X: Any, training: bool | None = None, names: Sequence[str] = ()
) -> Profiles:
    """Summarise the clusters from rows, or else from the knots. `names` rename the features."""
    if X is None:
        return _profiles_from_knots(segmentation, names or feature_names(segmentation.graph))
    return _profiles_from_rows(segmentation, _labelled_rows(segmentation, X, training), names)


def _profiles_from_rows(segmentation: Clusters, rows: Rows, names: Sequence[str]) -> Profiles:
    graph = segmentation.graph
    categories = rows.space.categories
    own_names = list(rows.space.feature_names or (f"x{j}" for j in range(rows.n_features)))
    if graph.space.metric == "haversine" and own_names == feature_names(graph):
        places = rows.raw().local().block()
        rows = Rows(_unwrapped(places.X, places.cells), weights=places.weights, cells=places.cells)
    moments = row_moments(rows, segmentation.n_clusters + 1)
    return Profiles(moments, row_medians(rows), categories, names or own_names)


def _profiles_from_knots(segmentation: Clusters, names: Sequence[str]) -> Profiles:
    """Pool the cells by their cluster numbered from 1, so that noise is group 0."""
    graph = segmentation.graph
    groups = label_codes(segmentation.knot_labels) + 1
    cells = knot_moments(graph)
    medians = knot_medians(graph).pooled(groups)
    if graph.space.metric == "haversine":
        cells = replace(cells, mean=_unwrapped(cells.mean, groups))
        medians = replace(medians, values=_unwrapped(medians.values, medians.groups))
    moments = cells.pooled(groups, segmentation.n_clusters + 1)
    return Profiles(moments, medians, graph.space.categories, names)


def _labelled_rows(segmentation: Clusters, X: Any, training: bool | None) -> Rows:
    """Open `X` with each row's cluster numbered from 1, so that noise is group 0."""
    graph = segmentation.graph
    rows = open_any_columns(graph, X)
    is_as_many = len(rows) == graph.build_record.n_rows
    if training and not is_as_many:
        raise ValueError(
            f"X has {len(rows)} rows, not the {graph.build_record.n_rows} training rows."
        )
    has_assignments = graph.tessellation.assignments is not None
    if training or (training is None and is_as_many and has_assignments):
        require_fixed_order(rows.data)
        assignments = np.asarray(graph.assignments)  # once, as on Dask it is a pass over the rows
        if training or _are_training_rows(graph, X, rows, assignments):
            return _with_training_labels(segmentation, X, rows, assignments)
    if not is_anndata(X) and rows.n_features != graph.n_features and not graph.space.landmarks:
        raise ValueError(
            f"X has {len(rows)} rows and {rows.n_features} columns. It needs either the graph's "
            f"{graph.n_features} columns, or its {graph.build_record.n_rows} training rows."
        )
    return replace(
        rows, cells=np.asarray(per_cell(graph, X, label_codes(segmentation.knot_labels))) + 1
    )


def _with_training_labels(segmentation: Clusters, X: Any, rows: Rows, assignments: Array) -> Rows:
    """Give `rows` the training rows' groups and weights, in the order that `X` has them."""
    graph = segmentation.graph
    order = graph.match_rows(X, "X")
    as_in_X = slice(None) if order is None else np.argsort(order)
    weights = graph.tessellation.sample_weight
    if weights is not None:
        weights = weights[as_in_X]
    labels = graph.by_site(label_codes(segmentation.knot_labels), assignments)[as_in_X]
    return replace(rows, cells=labels + 1, weights=weights)


def open_any_columns(graph: Skeleton, X: Any) -> Rows:
    """Open `X` with the graph's categories where it has them, and its other texts as categories."""
    space = graph.space
    if is_anndata(X):
        return open_table(X, space.representation if X.X is None else None)
    if not space.reads_frames:
        return open_table(X)
    if not hasattr(X, "columns"):
        own_shapes = [(graph.n_features,), (graph.n_features + len(space.ignored),)]
        return open_rows(graph, X) if np.shape(X)[1:] in own_shapes else open_table(X)
    frame = as_frame(X).drop(columns=list(space.ignored), errors="ignore").infer_objects()
    return open_in(frame, space_like(frame, space))


def _are_training_rows(graph: Skeleton, X: Any, rows: Rows, assignments: Array) -> bool:
    """Judge as many rows as there were, by their names where both sides have any."""
    if not graph.space.traits.places_new_rows:
        return True
    share = shared_names(row_names(X), graph.tessellation.row_names)
    if share is not None:
        return share == 1 or rows.n_features != graph.n_features
    if not _is_another_sample(graph, X, assignments):
        return True
    # Without names, these could also be other columns for the training rows.
    if is_anndata(X) or (rows.space.feature_names and graph.feature_names):
        return False
    warn(
        "X was taken for the training rows, as it has as many, but it looks like another sample. "
        "Say which it is with training=True or training=False."
    )
    return True


def _is_another_sample(graph: Skeleton, X: Any, assignments: Array) -> bool:
    """Tell new rows from the training rows, which may be in other units, if there are as many.

    The training rows, in any units, lie closest together in their own cells.
    """
    n_rows = len(assignments)
    n_checked = max(CHECKED_ROWS, CHECKED_PER_KNOT * graph.n_knots)
    some = np.arange(0, n_rows, 1 + n_rows // n_checked)
    try:
        sample = open_rows(graph, X).take(some)
        nearest = assign(graph, sample)
    except ValueError:  # these are not the graph's columns
        return False
    own = assignments[some]
    if (nearest == own).all():
        return False
    return _unexplained(sample, nearest) < TIGHTER * _unexplained(sample, own)


def _unexplained(rows: Rows, cells: Array) -> float:
    """Sum, over the features, the variance within cells as a share of the whole."""
    used, cells = np.unique(cells, return_inverse=True)
    moments = row_moments(replace(rows, cells=cells), len(used))
    within = moments.squares.sum(axis=0) / max(len(rows) - len(used), 1)
    whole = moments.pooled(np.zeros(len(used), int), 1).variance[0]
    return float((within[whole > 0] / whole[whole > 0]).sum())


def _unwrapped(places: Array, groups: Array) -> Array:
    """Shift longitudes by whole turns, so that no group is torn apart at the date line."""
    longitude = pd.Series(places[:, 1], dtype=float)

    def turned_towards(values: Any, centre: Any) -> Any:
        return values - 360 * np.round((values - centre) / 360)

    # A group's centre is the direction of the sum of its unit vectors.
    direction = pd.Series(np.exp(1j * np.radians(longitude))).groupby(groups).transform("sum")
    first = longitude.groupby(groups).transform("first")
    centre = turned_towards(np.angle(direction, deg=True), first)
    return np.column_stack([places[:, 0], turned_towards(longitude, centre)])
