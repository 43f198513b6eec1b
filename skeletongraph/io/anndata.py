"""Results in an AnnData, where scanpy looks for them."""

from typing import Any

import numpy as np
import pandas as pd

from .._types import Layout
from .._utils import Array, check_flag
from ..core.cluster_columns import cluster_names
from ..core.columns import label_codes
from ..core.queries import assign, open_rows
from ..core.skeleton import Skeleton
from ..rows.containers import is_anndata
from ..segmentation.result import Clustering
from ..viz.layouts import View, around_knots, make_view
from ..viz.style import category_colour


def to_anndata(segmentation: Clustering, data: Any, *, key: str, layout: Layout, copy: bool) -> Any:
    """Add each cell's cluster and knot to ``obs``, and its position to ``obsm``."""
    if not is_anndata(data):
        raise ValueError(f"data must be an AnnData, but it is a {type(data).__name__}.")
    graph = segmentation.graph
    clusters = segmentation.cluster_ids.tolist()
    view = make_view(graph, layout)
    if _needs_stored_cells(graph, data):
        knots, positions = _stored_knots_and_positions(graph, view, data)
    else:
        knots = np.asarray(assign(graph, data))
        positions = view.place(graph, open_rows(graph, data))
    labels = graph.by_site(label_codes(segmentation.knot_labels), knots)
    if check_flag("copy", copy):
        data = data.to_memory(copy=True) if data.isbacked else data.copy()
    data.obs[key] = pd.Categorical.from_codes(labels, [str(cluster) for cluster in clusters])
    data.obs[f"{key}_knot"] = knots
    data.obsm[f"X_{key}"] = positions
    data.uns[f"{key}_colors"] = [category_colour(cluster) for cluster in clusters]
    if names := cluster_names(graph):
        data.obs[f"{key}_name"] = pd.Categorical.from_codes(labels, _distinct(clusters, names))
        data.uns[f"{key}_name_colors"] = list(data.uns[f"{key}_colors"])
    elif f"{key}_name_colors" in data.uns:  # ours, from clusters that these replace
        del data.uns[f"{key}_name_colors"]
        data.obs.drop(columns=f"{key}_name", errors="ignore", inplace=True)
    return data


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
