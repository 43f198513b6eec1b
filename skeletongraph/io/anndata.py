"""Results in an AnnData, where scanpy looks for them."""

from typing import Any

import numpy as np
import pandas as pd

from .._types import Layout
from .._utils import Array, check_flag
from ..core.cluster_columns import cluster_names
from ..core.columns import label_codes
from ..core.meanings import BRANCH, CLUSTER, PSEUDOTIME
from ..core.queries import assign, open_rows
from ..core.skeleton import Skeleton
from ..inputs.rows.containers import is_anndata
from ..operations.segmentation.stored_clusters import with_kept_clusters
from ..operations.shape.nearest_edge import project
from ..operations.shape.trajectory import is_trajectory
from ..viz.layouts import View, around_knots, make_view
from ..viz.style import category_colour


def to_anndata(graph: Skeleton, data: Any, *, key: str, layout: Layout, copy: bool) -> Any:
    """Add each cell's knot, and any cluster or pseudotime, to ``obs`` for scanpy."""
    if not is_anndata(data):
        raise ValueError(f"data must be an AnnData, but it is a {type(data).__name__}.")
    view = make_view(graph, layout)
    has_rows = not _needs_stored_cells(graph, data)
    if has_rows:
        knots = np.asarray(assign(graph, data))
        positions = view.place(graph, open_rows(graph, data))
    else:
        knots, positions = _stored_knots_and_positions(graph, view, data)
    if check_flag("copy", copy):
        data = data.to_memory(copy=True) if data.isbacked else data.copy()
    if CLUSTER in graph.node_columns:
        graph = with_kept_clusters(graph)
        _add_category(data, key, graph, CLUSTER, knots)
    data.obs[f"{key}_knot"] = knots
    data.obsm[f"X_{key}"] = positions
    if names := cluster_names(graph):
        distinct = _distinct([int(cluster) for cluster in data.obs[key].cat.categories], names)
        data.obs[f"{key}_name"] = data.obs[key].cat.rename_categories(distinct)
        data.uns[f"{key}_name_colors"] = list(data.uns[f"{key}_colors"])
    elif CLUSTER in graph.node_columns and f"{key}_name_colors" in data.uns:
        del data.uns[f"{key}_name_colors"]  # ours, from clusters that these replace
        data.obs = data.obs.drop(columns=f"{key}_name", errors="ignore")
    if is_trajectory(graph):
        times = graph.nodes[PSEUDOTIME].reindex(knots)
        if has_rows:  # and so times of their own, which are finer than their knots'
            times = project(graph, data, None)[PSEUDOTIME]
        data.obs[f"{key}_{PSEUDOTIME}"] = times.to_numpy()
        _add_category(data, f"{key}_{BRANCH}", graph, BRANCH, knots)
    return data


def _add_category(data: Any, key: str, graph: Skeleton, column: str, knots: Array) -> None:
    """Give rows on these knots a node column's labels, with the colours of our own plots."""
    labels = graph.node_columns[column]
    ids = np.unique(labels[labels >= 0]).tolist()
    codes = graph.by_site(label_codes(labels), knots)
    data.obs[key] = pd.Categorical.from_codes(codes, [str(each) for each in ids])
    data.uns[f"{key}_colors"] = [category_colour(each) for each in ids]


def _distinct(clusters: list[int], names: dict[int, str]) -> list[str]:
    """Call each cluster by its name, with its id if that name is not its alone."""
    called = pd.Series([names.get(cluster) or f"cluster {cluster}" for cluster in clusters])
    while called.duplicated().any():
        with_ids = called + [f" ({cluster})" for cluster in clusters]
        called = called.mask(called.duplicated(keep=False), with_ids)
    return called.tolist()


def _needs_stored_cells(graph: Skeleton, data: Any) -> bool:
    """Tell whether `data` has the training rows, but no values from which to find their knots."""
    space = graph.space
    is_training = not space.traits.places_new_rows or data.n_obs == graph.build_record.n_rows
    if not space.is_abstract or not is_training:
        return False
    if space.landmarks is None:
        return True
    holds_distances = bool(space.representation) or data.n_vars == data.n_obs
    return not holds_distances


def _stored_knots_and_positions(graph: Skeleton, view: View, data: Any) -> tuple[Array, Array]:
    """Return each training row's knot and a position near it, in the order of `data`."""
    knots = np.array(graph.assignments)
    positions = around_knots(graph, view)
    order = graph.match_rows(data, "data")
    if data.n_obs != len(knots):
        raise ValueError(f"data has {data.n_obs} rows, but the network has {len(knots)} nodes.")
    if order is None:
        return knots, positions
    inverse = np.argsort(order)
    return knots[inverse], positions[inverse]
