"""Results in an AnnData, where scanpy looks for them."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.queries import assign, open_rows
from ..rows.containers import is_anndata
from ..segmentation.result import Clustering
from ..spaces.space import NETWORK
from ..viz.layouts import around_knots, make_view
from ..viz.style import category_colour


def to_anndata(
    segmentation: Clustering,
    data: Any,
    *,
    key: str = "skeleton",
    layout: Any = "auto",
    copy: bool = True,
) -> Any:
    """Add each cell's cluster and knot to ``obs``, and its position to ``obsm``.

    ``scanpy.pl.embedding(result, "skeleton", color="skeleton")`` then draws them, in the colours
    of our own plots.

    Parameters
    ----------
    data : AnnData
        With the matrix that the graph was built from, or other rows like it. For a network or a
        distance matrix, its training rows with any columns, matched by name.
    key : str, default "skeleton"
        The results are ``obs[key]``, a category that is missing for noise; ``obs[key + "_knot"]``;
        ``obsm["X_" + key]``; and ``uns[key + "_colors"]``.
    layout : default "auto"
        As the `method` of `SkeletonGraph.layout`.
    copy : bool, default True
        False adds the results to `data` itself.

    Returns
    -------
    AnnData

    Examples
    --------
    >>> import anndata, skeletongraph as sg
    >>> data = anndata.AnnData(sg.datasets.make_ring(random_state=0)[0])
    >>> result = sg.build(data, random_state=0).segment(2).to_anndata(data)
    >>> list(result.obs), result.obsm["X_skeleton"].shape
    (['skeleton', 'skeleton_knot'], (1200, 2))
    """
    if not is_anndata(data):
        raise ValueError(f"data must be an AnnData, but it is a {type(data).__name__}.")
    graph, clusters = segmentation.graph, range(segmentation.n_clusters)
    view, space = make_view(graph, layout), graph.space
    holds_distances = space.landmarks and (space.representation or data.n_vars == data.n_obs)
    is_training = space.metric == NETWORK or data.n_obs == graph.params["n_rows"]
    if space.is_abstract and is_training and not holds_distances:
        knots, positions = np.array(graph.assignments), around_knots(graph, view)
        order = graph.match_rows(data, "data")
        if data.n_obs != len(knots):
            raise ValueError(f"data has {data.n_obs} rows, but the network has {len(knots)} nodes.")
        if order is not None:
            knots, positions = knots[np.argsort(order)], positions[np.argsort(order)]
    else:
        knots = np.asarray(assign(graph, data))
        positions = view.place(graph, open_rows(graph, data))
    labels = graph.by_site(segmentation.knot_labels, knots)
    if copy:
        data = data.to_memory(copy=True) if data.isbacked else data.copy()
    data.obs[key] = pd.Categorical.from_codes(labels, [str(cluster) for cluster in clusters])
    data.obs[f"{key}_knot"] = knots
    data.obsm[f"X_{key}"] = positions
    data.uns[f"{key}_colors"] = [category_colour(cluster) for cluster in clusters]
    return data
