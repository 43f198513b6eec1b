"""The shape of the skeleton: components, paths and branches."""

from typing import Any

import pandas as pd
import scipy

from ..._types import Floats, Integers
from ...core.branches import Chain, branch_numbers, chains, knot_kinds
from ...core.components import by_size, component_labels
from ...core.editing import with_edge_data, with_node_data
from ...core.meanings import BRANCH, Meaning, Role
from ...core.skeleton import Skeleton, SkeletonT
from .trajectory import is_trajectory, later_ends


def components(graph: Skeleton) -> Integers:
    """Number the connected components, from the one with the most rows down."""
    return by_size(graph, component_labels(graph))


def shortest_path(graph: Skeleton, a: int, b: int, length: str) -> list[int]:
    """Find the shortest way along edges from one knot to another."""
    graph.edge_weights(length)  # refuses a column that cannot serve as lengths
    start, end = graph.knot_positions([a, b])
    # In a search from the end, a knot's predecessor is its next step towards the end.
    _, onward = scipy.sparse.csgraph.dijkstra(
        graph.adjacency(length), indices=end, return_predecessors=True
    )
    path = [start]
    while path[-1] != end:
        if onward[path[-1]] < 0:
            raise ValueError(f"No path joins knots {a} and {b}: they are in different components.")
        path.append(onward[path[-1]])
    return graph.knot_ids[path].tolist()


def geodesic_distances(graph: Skeleton, origin: int | None, length: str) -> Floats:
    """Measure distances along the edges, which follow the data round bends."""
    graph.edge_weights(length)  # refuses a column that cannot serve as lengths
    start = None if origin is None else graph.knot_positions([origin])[0]
    return scipy.sparse.csgraph.dijkstra(graph.adjacency(length), indices=start)


def branches(graph: Skeleton) -> pd.DataFrame:
    """List the chains of edges that run between tips and junctions, or round a cycle."""
    rows = []
    roles = knot_kinds(graph)
    numbers, found = _numbered_chains(graph)
    for knots, edges in found:
        ids = tuple(graph.knot_ids[knots].tolist())
        source = ids[0]
        target = ids[-1]
        end_roles = sorted([roles[knots[0]], roles[knots[-1]]])
        kind = "cycle" if source == target else "-".join(end_roles)
        length = graph.edge_columns["length"][edges].sum()
        rows.append((source, target, kind, length, len(edges), ids))
    columns = ["source", "target", "kind", "length", "n_edges", "knots"]
    return pd.DataFrame(rows, numbers, columns).rename_axis("branch").sort_index()


def _numbered_chains(graph: Skeleton) -> tuple[Any, list[Chain]]:
    """Those of a trajectory have the numbers of its branches, and run away from its root."""
    found = list(chains(graph))
    if not is_trajectory(graph):
        return None, found
    later = later_ends(graph)
    found = [
        chain
        if later[chain.edges[-1]] == chain.knots[-1]
        else Chain(chain.knots[::-1], chain.edges)
        for chain in found
    ]
    return [graph.node_columns[BRANCH][chain.knots[-1]] for chain in found], found


def with_shape(graph: SkeletonT) -> SkeletonT:
    """Return a graph with its shape as columns, ready to plot or export."""
    graph = with_node_data(
        graph,
        {"component": components(graph), "role": knot_kinds(graph)},
        {"component": Meaning(Role.COMPONENT), "role": Meaning(Role.KNOT_KIND)},
    )
    if is_trajectory(graph):  # whose edges have their branches already
        return graph
    return with_edge_data(
        graph, {"branch": branch_numbers(graph)}, {"branch": Meaning(Role.BRANCH)}
    )
