"""Results in an AnnData, where scanpy looks for them."""

from typing import Any

import numpy as np
import pandas as pd

from .._types import Layout
from .._utils import Array, check_flag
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
    clusters = range(segmentation.n_clusters)
    view = make_view(graph, layout)
    if _needs_stored_cells(graph, data):
        knots, positions = _stored_knots_and_positions(graph, view, data)
    else:
        knots = np.asarray(assign(graph, data))
        positions = view.place(graph, open_rows(graph, data))
    labels = graph.by_site(segmentation.knot_labels, knots)
    if check_flag("copy", copy):
        data = data.to_memory(copy=True) if data.isbacked else data.copy()
    data.obs[key] = pd.Categorical.from_codes(labels, [str(cluster) for cluster in clusters])
    data.obs[f"{key}_knot"] = knots
    data.obsm[f"X_{key}"] = positions
    data.uns[f"{key}_colors"] = [category_colour(cluster) for cluster in clusters]
    return data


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
