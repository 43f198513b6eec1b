"""Graphs with fewer knots or edges."""

from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from .._utils import Array, check_between
from ..core.columns import align
from ..core.skeleton import SkeletonT
from ..core.tessellation import Tessellation, translate
from ..description.aggregate import category_counts, with_category_shares
from ..search.cells import cell_radius
from ..search.groups import by_cell
from ..segmentation.names import NAME, cluster_names
from ..spaces.space import squared_norms


def subgraph(graph: SkeletonT, knots: Any) -> SkeletonT:
    """Keep some knots, and the edges among them.

    Knots keep their ids and columns. The rows of dropped knots are not reassigned: in
    `assignments`, `assign` and segmentations they get -1.

    Parameters
    ----------
    knots : iterable of int, or boolean mask of shape (k,)
        Knot ids, or a mask over `nodes`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
    >>> g.subgraph([1, 2]).assignments.tolist()
    [-1, -1, 1, 1, 2]
    """
    ids = graph.knot_ids
    given = np.array(list(knots) if pd.api.types.is_list_like(knots) else [knots])
    if given.dtype == bool:
        keep = align("the mask", knots, ids.tolist(), "knot") == 1
    else:
        keep = np.isin(np.arange(len(ids)), graph.knot_positions(given))
    return _select(graph, keep, np.ones(graph.n_edges, bool))


def prune(
    graph: SkeletonT,
    min_weight: float | None = None,
    *,
    weight: str = "vd",
    min_cell_size: float = 0,
    spanning_forest: bool = False,
) -> SkeletonT:
    """Drop small cells and weak edges. As in `subgraph`, the rows of dropped knots get -1.

    Parameters
    ----------
    min_weight : float, optional
        Drop the edges that weigh less.
    weight : str, default "vd"
        The edge column that says how strong an edge is.
    min_cell_size : float, default 0
        Drop the knots with fewer rows.
    spanning_forest : bool, default False
        Of what is left, keep only the maximum spanning forest: no cycles, the same components.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
    >>> g.prune(0.1).n_edges, g.prune(min_cell_size=2).n_knots
    (1, 2)
    """
    keep = graph.node_columns["n_points"] >= check_between("min_cell_size", min_cell_size, -1)
    strong = np.ones(graph.n_edges, bool)
    if min_weight is not None:
        strong = graph.edge_values(weight) >= check_between("min_weight", min_weight, -np.inf)
    graph = _select(graph, keep, strong)
    if not spanning_forest:
        return graph
    # By rank, as SciPy takes a weight of zero for a missing edge.
    order = np.argsort(-graph.edge_values(weight), kind="stable")
    ends = tuple(end[order].astype(np.int32) for end in graph.edge_ends)
    ranks = sparse.csr_array((np.arange(len(order)) + 1.0, ends), shape=(graph.n_knots,) * 2)
    forest = order[scipy.sparse.csgraph.minimum_spanning_tree(ranks).data.astype(int) - 1]
    return _select(graph, np.ones(graph.n_knots, bool), np.isin(np.arange(len(order)), forest))


def _select(graph: SkeletonT, knots: Array, edges: Array) -> SkeletonT:
    if not knots.any():
        raise ValueError("That leaves no knot, and a graph needs at least one.")
    edges = edges & knots[graph.edge_ends[0]] & knots[graph.edge_ends[1]]
    return graph.replace(
        node_columns={name: column[knots] for name, column in graph.node_columns.items()},
        edge_columns={name: column[edges] for name, column in graph.edge_columns.items()},
    )


def contract(graph: SkeletonT, labels: Array) -> SkeletonT:
    """Make each cluster one node, at its most central knot, that stands for all its cells."""
    count = labels.max() + 1
    if not count:
        raise ValueError("Every knot is noise, so there are no clusters to make a graph of.")
    n_points, centres, inertia = graph.node_columns["n_points"], [], []
    for _, knots in by_cell(labels):
        points, rows = graph.embedded_knots[knots], n_points[knots]
        mean = np.average(points, axis=0, weights=rows if rows.any() else None)
        centres.append(knots[squared_norms(points - mean).argmin()])
        inertia.append(rows @ squared_norms(points - graph.embedded_knots[centres[-1]]))

    volumes = graph.nodes.columns.intersection([f"{w}_volume" for w in graph.params["weights"]])
    sums = graph.nodes.groupby(labels)[["n_points", "mass", "inertia", *volumes]].sum().loc[0:]
    sums["inertia"] += inertia
    nodes = {"knot": np.arange(count), **{name: sums[name].to_numpy() for name in sums}}
    nodes["radius"] = cell_radius(nodes["n_points"], nodes["inertia"])
    nodes |= {"n_knots": np.bincount(labels + 1)[1:], "cluster": nodes["knot"]}
    if names := cluster_names(graph):
        nodes[NAME] = np.array([names.get(cluster) for cluster in range(count)], object)

    a, b = np.sort([labels[end] for end in graph.edge_ends], axis=0)
    added = [
        "n_witnesses",
        *(name for name in graph.params["weights"] if name in graph.edge_columns),
    ]
    table = graph.edges[added].assign(n_edges=1, source=a, target=b)[(a >= 0) & (a < b)]
    table = table.groupby(["source", "target"], as_index=False).sum()
    steps = (
        graph.embedded_knots[centres][table["source"]]
        - graph.embedded_knots[centres][table["target"]]
    )
    table.insert(2, "length", graph.space.to_length(np.sqrt(squared_norms(steps))))

    # The central knots become sites 0 to S - 1, and every other site hands its rows to one.
    cells = graph.tessellation
    leading = np.searchsorted(cells.site_ids, graph.knot_ids[centres])
    order = np.append(leading, np.setdiff1d(np.arange(len(cells.sites)), leading))
    renamed = np.zeros(cells.site_ids[-1] + 1, np.int32)
    renamed[cells.site_ids[order]] = np.arange(len(order))
    merged = Tessellation(
        sites=cells.sites[order],
        site_ids=np.arange(len(order)),
        assignments=None if cells.assignments is None else translate(renamed, cells.assignments),
        sample_weight=cells.sample_weight,
        row_names=cells.row_names,
        merged_into=graph.by_site(labels, cells.site_ids[order]),
    )
    edges = {name: table[name].to_numpy() for name in table}
    contracted = graph.replace(tessellation=merged, node_columns=nodes, edge_columns=edges)
    member = labels == np.arange(count)[:, None]
    return with_category_shares(contracted, [member @ table for table in category_counts(graph)])
