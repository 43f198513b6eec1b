"""Graphs with fewer knots or edges."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from ..._utils import Array, check_between, check_flag
from ...core.cluster_columns import cluster_names, next_cluster_id
from ...core.columns import label_codes
from ...core.editing import restated, with_node_data
from ...core.meanings import CLUSTER, NAME, Meaning, Meanings, Role
from ...core.queries import knot_mask
from ...core.shares import category_counts, with_category_shares
from ...core.skeleton import Skeleton, SkeletonT
from ...core.tessellation import Tessellation, translate
from ...inputs.spaces.space import squared_norms
from ...search.cells import cell_radius
from ...search.groups import by_cell
from ...search.nearest import residuals


def subgraph(graph: SkeletonT, knots: Any) -> SkeletonT:
    """Keep some knots, and the edges among them."""
    return select(graph, knot_mask(graph, knots), np.ones(graph.n_edges, bool))


def prune(
    graph: SkeletonT,
    min_weight: float | None,
    *,
    weight: str | None,
    min_cell_size: float,
    spanning_forest: bool,
) -> SkeletonT:
    """Drop small cells and weak edges. As in `subgraph`, the rows of dropped knots get -1."""
    min_cell_size = check_between("min_cell_size", min_cell_size, -1)
    keep = graph.node_columns["n_points"] >= min_cell_size
    strong = np.ones(graph.n_edges, bool)
    if min_weight is not None:
        weights = graph.edge_values(graph.main_weight(weight))
        strong = weights >= check_between("min_weight", min_weight, -np.inf)
    graph = select(graph, keep, strong)
    if not check_flag("spanning_forest", spanning_forest):
        return graph
    return select(graph, np.ones(graph.n_knots, bool), _strongest_forest(graph, weight))


def _strongest_forest(graph: Skeleton, weight: str | None) -> Array:
    """Mark the edges of the spanning forest that has the most weight."""
    # By rank from 1, as SciPy takes a weight of zero for a missing edge.
    order = np.argsort(-graph.edge_values(graph.main_weight(weight)), kind="stable")
    ranks = np.arange(graph.n_edges) + 1.0
    ends = tuple(end[order].astype(np.int32) for end in graph.edge_ends)
    ranked = sparse.csr_array((ranks, ends), shape=(graph.n_knots, graph.n_knots))
    kept_ranks = scipy.sparse.csgraph.minimum_spanning_tree(ranked).data.astype(int)
    return np.isin(np.arange(graph.n_edges), order[kept_ranks - 1])


def select(graph: SkeletonT, knots: Array, edges: Array) -> SkeletonT:
    """Keep the marked knots, and those of the marked edges that join two of them."""
    if not knots.any():
        raise ValueError("That leaves no knot, and a graph needs at least one.")
    source, target = graph.edge_ends
    edges = edges & knots[source] & knots[target]
    smaller = graph.replace(
        node_columns={name: column[knots] for name, column in graph.node_columns.items()},
        edge_columns={name: column[edges] for name, column in graph.edge_columns.items()},
    )
    return restated(smaller)


def contract(graph: SkeletonT) -> SkeletonT:
    """Make each cluster one node, at its most central knot, that stands for all its cells."""
    labels = label_codes(graph.node_columns[CLUSTER])
    ids = np.unique(graph.node_columns[CLUSTER][labels >= 0])
    if not len(ids):
        raise ValueError("Every knot is noise, so there are no clusters to make a graph of.")
    centres = _central_knots(graph, labels)
    edges = _summed_edges(graph, labels)
    contracted = _merged(graph, labels, ids, centres, edges, _contracted_cells(graph, ids, centres))
    nodes = {"n_knots": np.bincount(labels + 1)[1:], CLUSTER: ids}
    if names := cluster_names(graph):
        nodes[NAME] = np.array([names.get(cluster) for cluster in ids.tolist()], object)
    used_ids = Meaning(Role.CLUSTERS, next_id=next_cluster_id(graph))
    return with_node_data(contracted, nodes, {CLUSTER: used_ids})


def merge_knots(graph: SkeletonT, owners: Array, pairs: Array) -> SkeletonT:
    """Give each cell to the knot at its position in `owners`, and join only these pairs of ids."""
    centres, labels = np.unique(owners, return_inverse=True)
    ids = graph.knot_ids[centres]
    source, target = np.sort(np.searchsorted(ids, pairs)).T
    wanted = pd.MultiIndex.from_arrays([source, target], names=["source", "target"]).sort_values()
    edges = _summed_edges(graph, labels).reindex(wanted, fill_value=0)
    merged_into = graph.by_site(ids[labels], graph.tessellation.site_ids)
    cells = replace(graph.tessellation, merged_into=merged_into)
    return _merged(graph, labels, ids, centres, edges, cells)


def _central_knots(graph: Skeleton, labels: Array) -> Array:
    """Find the knot nearest to each cluster's mean."""
    centres = []
    for _, knots in by_cell(labels):
        points = graph.embedded_knots[knots]
        n_points = graph.node_columns["n_points"][knots]
        mean = np.average(points, axis=0, weights=n_points if n_points.any() else None)
        centres.append(knots[squared_norms(points - mean).argmin()])
    return np.array(centres)


def _summed_edges(graph: Skeleton, labels: Array) -> pd.DataFrame:
    """Sum the edges between each pair of groups, which is the table's index."""
    source, target = np.sort([labels[end] for end in graph.edge_ends], axis=0)
    joins_groups = (source >= 0) & (source < target)
    additive = ["n_witnesses", *graph.built_weights]
    table = graph.edges[additive].assign(n_edges=1, source=source, target=target)[joins_groups]
    return table.groupby(["source", "target"]).sum()


def _merged(
    graph: SkeletonT,
    labels: Array,
    ids: Array,
    centres: Array,
    edges: pd.DataFrame,
    cells: Tessellation,
) -> SkeletonT:
    """Make a graph with a node for each group, which has the columns that add up over its knots."""
    volumes = [graph.meanings.volume_of(weight) for weight in graph.built_weights]
    meanings = {name: graph.meanings.nodes[name] for name in volumes if name}
    points = graph.embedded_knots
    table = graph.nodes[["n_points", "mass", "inertia", *meanings]].copy()
    table["inertia"] += table["n_points"] * residuals(points, points, centres[labels])
    sums = table.groupby(labels).sum().loc[0:]  # without the noise
    nodes = {"knot": ids} | {name: sums[name].to_numpy() for name in sums}
    nodes["radius"] = cell_radius(nodes["n_points"], nodes["inertia"])

    source, target = (edges.index.get_level_values(end).to_numpy(np.intp) for end in (0, 1))
    length = np.sqrt(squared_norms(points[centres[source]] - points[centres[target]]))
    ends = {"source": ids[source], "target": ids[target], "length": graph.space.to_length(length)}
    merged = graph.replace(
        node_columns=nodes,
        edge_columns=ends | {name: edges[name].to_numpy() for name in edges},
        tessellation=cells,
        meanings=Meanings(meanings),
    )
    member = labels == np.arange(len(ids))[:, None]
    return with_category_shares(merged, [member @ counts for counts in category_counts(graph)])


def _contracted_cells(graph: Skeleton, ids: Array, centres: Array) -> Tessellation:
    """Give the central knots their clusters' ids, and let every other site hand its rows to one."""
    cells = graph.tessellation
    leading = np.searchsorted(cells.site_ids, graph.knot_ids[centres])
    others = np.setdiff1d(np.arange(len(cells.sites)), leading)
    free_ids = np.setdiff1d(np.arange(len(cells.sites)), ids)[: len(others)]
    new_ids = np.zeros(cells.site_ids[-1] + 1, np.int32)
    new_ids[cells.site_ids[leading]] = ids
    new_ids[cells.site_ids[others]] = free_ids
    order = np.argsort(new_ids[cells.site_ids])
    return Tessellation(
        sites=cells.sites[order],
        site_ids=new_ids[cells.site_ids[order]].astype(np.int64),
        assignments=None if cells.assignments is None else translate(new_ids, cells.assignments),
        sample_weight=cells.sample_weight,
        row_names=cells.row_names,
        merged_into=graph.by_site(graph.node_columns[CLUSTER], cells.site_ids[order]),
    )
