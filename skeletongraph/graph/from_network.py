"""The skeleton of a network."""

from typing import Any

import numpy as np

from .._keywords import checks_keywords
from .._options import KnotCount
from .._utils import Seed
from ..building.network import build_on_network
from .skeleton_graph import SkeletonGraph


@checks_keywords
def from_network(
    G: Any,
    *,
    weight: str | None = "weight",
    n_knots: KnotCount = "auto",
    random_state: Seed = None,
) -> SkeletonGraph:
    """Build the skeleton of a network, whose nodes play the part of rows.

    Nodes are placed by the leading eigenvectors of the regularised adjacency matrix, and knots
    among them as with ``metric="cosine"``. ``ld`` is the share of the network's weight between two
    cells, and ``vd`` is as in `build`. Directions and self-loops are ignored.

    Parameters
    ----------
    G : networkx or igraph graph, or adjacency matrix of shape (n, n)
        A frame's columns are matched to its rows by name.
    weight : str or None, default "weight"
        The edge attribute with the strength of each tie. Edges without it, or all if None, weigh 1.
        "auto" means the default, unless an attribute has that name. Any other name must occur on
        some edge.
    n_knots, random_state
        As in `build`. Each component gets at least one knot.

    Returns
    -------
    SkeletonGraph
        Its ``assignments``, and a segmentation's ``labels``, follow the order of the nodes, whose
        names are in ``row_names``. The node column ``exemplar`` names a node in each cell. Isolated
        nodes get -1, as do components beyond the largest 5,000. The default segmentation also
        gives -1 to components of under 30 nodes beside much larger ones. It cannot place new rows.

    Examples
    --------
    >>> import networkx as nx, skeletongraph as sg
    >>> G = nx.relabel_nodes(nx.barbell_graph(20, 0), "n{}".format)
    >>> seg = sg.from_network(G, random_state=0).segment(2)
    >>> cluster = dict(zip(seg.graph.row_names, seg.labels))
    >>> bool(cluster["n0"] == cluster["n19"] != cluster["n20"])
    True
    """
    graph, n_real_knots = build_on_network(SkeletonGraph, G, weight, n_knots, random_state)
    # A witness says nothing where no tie joins the cells.
    graph = graph.prune(np.finfo(float).tiny, weight="ld")
    is_real = graph.knot_ids < n_real_knots
    has_nodes = graph.node_columns["n_points"] > 0
    return graph.subgraph(is_real & has_nodes)
