"""Graphs with fewer knots or edges."""

from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .._utils import Array, check_between, check_flag
from ..core.cluster_columns import cluster_names
from ..core.columns import label_codes
from ..core.editing import restated
from ..core.meanings import CLUSTER, NAME, Meanings
from ..core.queries import knot_mask
from ..core.shares import category_counts, with_category_shares
from ..core.skeleton import Skeleton, SkeletonT
from ..core.tessellation import Tessellation, translate
from ..search.cells import cell_radius
from ..search.groups import by_cell
from ..spaces.space import squared_norms


def subgraph(graph: SkeletonT, knots: Any) -> SkeletonT:
    """Keep some knots, and the edges among them."""
    return _select(graph, knot_mask(graph, knots), np.ones(graph.n_edges, bool))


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
    graph = _select(graph, keep, strong)
    if not check_flag("spanning_forest", spanning_forest):
        return graph
    return _select(graph, np.ones(graph.n_knots, bool), _strongest_forest(graph, weight))


def _strongest_forest(graph: Skeleton, weight: str | None) -> Array:
    """Mark the edges of the spanning forest that has the most weight."""
    # By rank from 1, as SciPy takes a weight of zero for a missing edge.
    order = np.argsort(-graph.edge_values(graph.main_weight(weight)), kind="stable")
    ranks = np.arange(graph.n_edges) + 1.0
    ends = tuple(end[order].astype(np.int32) for end in graph.edge_ends)
    ranked = sparse.csr_array((ranks, ends), shape=(graph.n_knots, graph.n_knots))
    kept_ranks = scipy.sparse.csgraph.minimum_spanning_tree(ranked).data.astype(int)
    return np.isin(np.arange(graph.n_edges), order[kept_ranks - 1])


def _select(graph: SkeletonT, knots: Array, edges: Array) -> SkeletonT:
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
    count = len(ids)
    if not count:
        raise ValueError("Every knot is noise, so there are no clusters to make a graph of.")
    centres, added_inertia = _central_knots(graph, labels)
    volumes = []
    for weight in graph.built_weights:
        if volume := graph.meanings.volume_of(weight):
            volumes.append(volume)
    contracted = graph.replace(
        node_columns=_contracted_nodes(graph, labels, ids, added_inertia, volumes),
        edge_columns=_contracted_edges(graph, labels, ids, centres),
        tessellation=_contracted_cells(graph, ids, centres),
        meanings=Meanings({name: graph.meanings.nodes[name] for name in volumes}),
    )
    member = labels == np.arange(count)[:, None]
    return with_category_shares(contracted, [member @ table for table in category_counts(graph)])


def _central_knots(graph: Skeleton, labels: Array) -> tuple[list[int], list[float]]:
    """Find the knot nearest to each cluster's mean, and the inertia of its knots around that."""
    centres = []
    inertia = []
    for _, knots in by_cell(labels):
        points = graph.embedded_knots[knots]
        n_points = graph.node_columns["n_points"][knots]
        mean = np.average(points, axis=0, weights=n_points if n_points.any() else None)
        centre = knots[squared_norms(points - mean).argmin()]
        centres.append(centre)
        inertia.append(float(n_points @ squared_norms(points - graph.embedded_knots[centre])))
    return centres, inertia


def _contracted_nodes(
    graph: Skeleton, labels: Array, ids: Array, added_inertia: list[float], volumes: list[str]
) -> dict[str, Array]:
    """Sum the node columns that add up over each cluster, and leave out the noise."""
    additive = ["n_points", "mass", "inertia", *volumes]
    sums = graph.nodes.groupby(labels)[additive].sum().loc[0:]
    sums["inertia"] += added_inertia
    nodes = {"knot": ids}
    nodes |= {name: sums[name].to_numpy() for name in sums}
    nodes["radius"] = cell_radius(nodes["n_points"], nodes["inertia"])
    nodes["n_knots"] = np.bincount(labels + 1)[1:]
    nodes["cluster"] = nodes["knot"]
    if names := cluster_names(graph):
        nodes[NAME] = np.array([names.get(cluster) for cluster in ids.tolist()], object)
    return nodes


def _contracted_edges(
    graph: Skeleton, labels: Array, ids: Array, centres: list[int]
) -> dict[str, Array]:
    """Sum the cut edges between each pair of clusters into one edge."""
    source, target = np.sort([labels[end] for end in graph.edge_ends], axis=0)
    joins_clusters = (source >= 0) & (source < target)
    additive = ["n_witnesses", *graph.built_weights]
    table = graph.edges[additive].assign(n_edges=1, source=source, target=target)[joins_clusters]
    table = table.groupby(["source", "target"], as_index=False).sum()
    points = graph.embedded_knots[centres]
    steps = points[table["source"]] - points[table["target"]]
    table.insert(2, "length", graph.space.to_length(np.sqrt(squared_norms(steps))))
    edges = {name: table[name].to_numpy() for name in table}
    return edges | {"source": ids[edges["source"]], "target": ids[edges["target"]]}


def _contracted_cells(graph: Skeleton, ids: Array, centres: list[int]) -> Tessellation:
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
