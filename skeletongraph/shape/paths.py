"""The shape of the skeleton: components, paths and branches."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from .._utils import Array
from ..core.components import by_size, component_labels
from ..core.skeleton import Skeleton, SkeletonT

ROLES = np.array(["isolate", "tip", "path", "junction"], object)  # by degree


def components(graph: Skeleton) -> Array:
    """Number the connected components, from the one with the most rows down.

    Returns
    -------
    ndarray of shape (k,)

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X = [[0], [1], [7], [8], [9]]
    >>> sg.build(X, knots=X).components().tolist()
    [1, 1, 0, 0, 0]
    """
    return by_size(graph, component_labels(graph))


def shortest_path(graph: Skeleton, a: int, b: int, length: str = "length") -> list[int]:
    """Find the shortest way along edges from one knot to another.

    Parameters
    ----------
    a, b : int
        Knot ids.
    length : str, default "length"
        The edge column to add up.

    Returns
    -------
    list of int
        Knot ids from `a` to `b`.

    Raises
    ------
    ValueError
        If the knots are in different components.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3]], knots=[[0], [1], [3]]).shortest_path(2, 0)
    [2, 1, 0]
    """
    graph.edge_weights(length)
    start, end = graph.knot_positions([a, b])
    _, onward = scipy.sparse.csgraph.dijkstra(
        graph.adjacency(length), indices=end, return_predecessors=True
    )
    path = [start]
    while path[-1] != end:
        if onward[path[-1]] < 0:
            raise ValueError(f"No path joins knots {a} and {b}: they are in different components.")
        path.append(onward[path[-1]])
    return graph.knot_ids[path].tolist()


def geodesic_distances(graph: Skeleton, origin: int | None = None, length: str = "length") -> Array:
    """Measure distances along the edges, which follow the data round bends.

    Parameters
    ----------
    origin : int, optional
        A knot id. By default, measure from every knot.
    length : str, default "length"
        The edge column to add up.

    Returns
    -------
    ndarray of shape (k, k), or (k,) from `origin`
        In the order of `nodes`, and infinite between components.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> corner = [[0, 0], [4, 0], [4, 5]]
    >>> sg.build(corner, knots=corner).geodesic_distances(0).tolist()
    [0.0, 4.0, 9.0]
    """
    graph.edge_weights(length)
    start = None if origin is None else graph.knot_positions([origin])[0]
    return scipy.sparse.csgraph.dijkstra(graph.adjacency(length), indices=start)


def branches(graph: Skeleton) -> pd.DataFrame:
    """List the chains of edges that run between tips and junctions, or round a cycle.

    A tip has one edge and a junction three or more. Where the data are thick, nearly every knot is
    a junction, so `prune` first, for instance to the spanning forest.

    Returns
    -------
    DataFrame
        By branch: its end knots ``source`` and ``target``; its ``kind``, one of "tip-tip",
        "junction-tip", "junction-junction" and "cycle"; its ``length`` and ``n_edges``; and its
        ``knots`` in order.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> star = [[0, 0], [0, 2], [-2, -1], [2, -1], [0, 5]]
    >>> sg.build(star, knots=star).branches().round(1)
            source  target          kind  length  n_edges      knots
    branch
    0            0       4  junction-tip     5.0        2  (0, 1, 4)
    1            0       2  junction-tip     2.2        1     (0, 2)
    2            0       3  junction-tip     2.2        1     (0, 3)
    """
    rows = []
    roles = _roles(graph)
    for knots, edges in _chains(graph):
        ids = tuple(graph.knot_ids[knots].tolist())
        kind = "cycle" if ids[0] == ids[-1] else "-".join(sorted(roles[[knots[0], knots[-1]]]))
        rows.append(
            (ids[0], ids[-1], kind, graph.edge_columns["length"][edges].sum(), len(edges), ids)
        )
    columns = ["source", "target", "kind", "length", "n_edges", "knots"]
    return pd.DataFrame(rows, columns=columns).rename_axis("branch")


def with_shape(graph: SkeletonT) -> SkeletonT:
    """Return a graph with its shape as columns, ready to plot or export.

    Nodes get ``component`` and ``role`` ("isolate", "tip", "path" or "junction"). Edges get
    ``branch``, their row of `branches`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3]], knots=[[0], [1], [3]]).with_shape().nodes["role"].tolist()
    ['tip', 'path', 'tip']
    """
    branch = np.empty(graph.n_edges, np.int64)
    for number, (_, edges) in enumerate(_chains(graph)):
        branch[edges] = number
    graph = graph.with_node_data(component=components(graph), role=_roles(graph))
    return graph.with_edge_data(branch=branch)


def _roles(graph: Skeleton) -> Array:
    return ROLES[np.minimum(graph.node_columns["degree"], 3)]


def _chains(graph: Skeleton) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the knot positions and the edges of each branch."""
    degree = graph.node_columns["degree"]
    unused: list[dict[int, int]] = [{} for _ in degree]
    for edge, (a, b) in enumerate(np.transpose(graph.edge_ends).tolist()):
        unused[a][b] = unused[b][a] = edge
    # Whatever is left once the tips and junctions have had their turn is a bare cycle.
    for start in np.argsort(degree == 2, kind="stable").tolist():
        while unused[start]:
            knots, edges = [start], list[int]()
            while not edges or (degree[knots[-1]] == 2 and unused[knots[-1]]):
                onward = next(iter(unused[knots[-1]]))
                edges.append(unused[knots[-1]].pop(onward))
                del unused[onward][knots[-1]]
                knots.append(onward)
            yield knots, edges
