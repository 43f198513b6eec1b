"""The edges that a map draws. Most long ones are left out, as they would make it a hairball."""

import numpy as np
import scipy

from .._utils import Array
from ..core.meanings import CLUSTER
from ..core.skeleton import Skeleton

# Long edges that are drawn only because no other joins their two clusters. On the 20,000 letters,
# the 60 or so among 26 clusters can be followed, and the 370 among 126 hide the map.
MAX_CLUSTER_LINKS = 100


def edges_to_draw(graph: Skeleton, lengths: Array, reach: float) -> Array:
    """Mark the edges within `reach`, and the shortest of the others that hold parts together.

    The marked edges connect whatever all the edges do, in the graph and within each cluster.
    Two clusters that share any edge keep one, unless too many pairs would need a long one.
    """
    is_drawn = lengths <= reach
    if is_drawn.all():
        return is_drawn
    shortest_first = np.argsort(lengths, kind="stable")
    is_drawn[spanning_forest(graph, shortest_first)] = True
    if CLUSTER not in graph.node_columns:
        return is_drawn
    _, clusters = np.unique(graph.node_columns[CLUSTER].astype(str), return_inverse=True)
    pairs = np.sort(clusters[np.transpose(graph.edge_ends)[shortest_first]], axis=1)
    is_inside = pairs[:, 0] == pairs[:, 1]
    is_drawn[spanning_forest(graph, shortest_first[is_inside])] = True
    _, first_of_pair = np.unique(pairs, axis=0, return_index=True)
    links = shortest_first[first_of_pair]
    if np.count_nonzero(~is_drawn[links]) <= MAX_CLUSTER_LINKS:
        is_drawn[links] = True
    return is_drawn


def spanning_forest(graph: Skeleton, edges: Array) -> Array:
    """Return those of `edges` that connect knots which the ones before them do not."""
    source, target = graph.edge_ends
    ranks = np.arange(1, len(edges) + 1)  # from 1, since SciPy takes 0 for no edge
    shape = (graph.n_knots, graph.n_knots)
    links = scipy.sparse.csr_matrix((ranks, (source[edges], target[edges])), shape=shape)
    forest = scipy.sparse.csgraph.minimum_spanning_tree(links)
    return edges[forest.data.astype(int) - 1]
