"""Graphs with fewer knots or edges."""

from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from .._utils import Array, check_between, check_flag
from ..core.cluster_columns import cluster_names
from ..core.columns import align
from ..core.editing import restated
from ..core.meanings import NAME, Meanings
from ..core.shares import category_counts, with_category_shares
from ..core.skeleton import SkeletonT
from ..core.tessellation import Tessellation, translate
from ..search.cells import cell_radius
from ..search.groups import by_cell
from ..spaces.space import squared_norms


def subgraph(graph: SkeletonT, knots: Any) -> SkeletonT:
    """Keep some knots, and the edges among them."""
    ids = graph.knot_ids
    given = np.array(list(knots) if pd.api.types.is_list_like(knots) else [knots])
    if given.dtype == bool:
        keep = align("the mask", knots, ids.tolist(), "knot") == 1
    else:
        keep = np.isin(np.arange(len(ids)), graph.knot_positions(given))
    return _select(graph, keep, np.ones(graph.n_edges, bool))


def prune(
    graph: SkeletonT,
    min_weight: float | None,
    *,
    weight: str | None,
    min_cell_size: float,
    spanning_forest: bool,
) -> SkeletonT:
    """Drop small cells and weak edges. As in `subgraph`, the rows of dropped knots get -1."""
    keep = graph.node_columns["n_points"] >= check_between("min_cell_size", min_cell_size, -1)
    strong = np.ones(graph.n_edges, bool)
    if min_weight is not None:
        strong = graph.edge_values(graph.main_weight(weight)) >= check_between(
            "min_weight", min_weight, -np.inf
        )
    graph = _select(graph, keep, strong)
    if not check_flag("spanning_forest", spanning_forest):
        return graph
    # By rank, as SciPy takes a weight of zero for a missing edge.
    order = np.argsort(-graph.edge_values(graph.main_weight(weight)), kind="stable")
    ends = tuple(end[order].astype(np.int32) for end in graph.edge_ends)
    ranks = sparse.csr_array((np.arange(len(order)) + 1.0, ends), shape=(graph.n_knots,) * 2)
    forest = order[scipy.sparse.csgraph.minimum_spanning_tree(ranks).data.astype(int) - 1]
    return _select(graph, np.ones(graph.n_knots, bool), np.isin(np.arange(len(order)), forest))


def _select(graph: SkeletonT, knots: Array, edges: Array) -> SkeletonT:
    if not knots.any():
        raise ValueError("That leaves no knot, and a graph needs at least one.")
    edges = edges & knots[graph.edge_ends[0]] & knots[graph.edge_ends[1]]
    smaller = graph.replace(
        node_columns={name: column[knots] for name, column in graph.node_columns.items()},
        edge_columns={name: column[edges] for name, column in graph.edge_columns.items()},
    )
    return restated(smaller)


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

    volumes = [v for weight in graph.built_weights if (v := graph.meanings.volume_of(weight))]
    sums = graph.nodes.groupby(labels)[["n_points", "mass", "inertia", *volumes]].sum().loc[0:]
    sums["inertia"] += inertia
    nodes = {"knot": np.arange(count), **{name: sums[name].to_numpy() for name in sums}}
    nodes["radius"] = cell_radius(nodes["n_points"], nodes["inertia"])
    nodes |= {"n_knots": np.bincount(labels + 1)[1:], "cluster": nodes["knot"]}
    if names := cluster_names(graph):
        nodes[NAME] = np.array([names.get(cluster) for cluster in range(count)], object)

    a, b = np.sort([labels[end] for end in graph.edge_ends], axis=0)
    added = ["n_witnesses", *graph.built_weights]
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
    meanings = Meanings({name: graph.meanings.nodes[name] for name in volumes})
    contracted = graph.replace(
        tessellation=merged, node_columns=nodes, edge_columns=edges, meanings=meanings
    )
    member = labels == np.arange(count)[:, None]
    return with_category_shares(contracted, [member @ table for table in category_counts(graph)])
