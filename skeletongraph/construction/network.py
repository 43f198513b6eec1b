"""The skeleton of a network."""

from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .._keywords import checks_keywords
from .._options import KnotCount
from .._utils import Array, Seed, as_rng
from ..core.components import number_by_size
from ..description.features import exemplars
from ..edges.links import RowLinks, linked_pairs
from ..edges.weights import resolve_weights, weigh
from ..graph import SkeletonGraph
from ..kernel.threads import serial_blas
from ..knots.growth import fit_knots
from ..knots.kmeans import KMeansKnots
from ..knots.placement import count_knots
from ..rows.adjacency import adjacency
from ..rows.passes import Rows
from ..rows.training import training_rows
from ..search.groups import by_cell
from ..spaces.eigen import leading_eigenpairs
from ..spaces.space import Space
from .assembly import assemble, fill_cells
from .building import Recipe

N_VECTORS = 48
N_STEPS, STEPS_PER_QR = 40, 5  # of subspace iteration, whose cost does not depend on the spectrum
MAX_COMPONENTS = 5000  # that get knots, so that the graph stays small
N_PARTNERS = 8  # most tied cells that a cell gets edges to; ties spread wider than links do
COMPONENT_SPACING = 10  # between the unit spheres that components are placed on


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
        "auto" means the default. Any other name must occur on some edge.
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
    A, names = adjacency(G, "weight" if weight == "auto" else weight)
    # In order of their names, so that the order in which nodes were added changes nothing.
    order = np.array(sorted(range(len(names)), key=lambda i: _sort_key(names[i])))
    A = A[order][:, order].sorted_indices()
    rng = as_rng(random_state)
    with serial_blas:
        points, knots, n_kept = _place(A, n_knots, rng)
    rows = Rows(points, Space.of_a_network(), checked=True)
    knots, cells = fill_cells(rows, knots, 0, keep_empty=True)
    ties, k = sparse.triu(A).tocoo(), len(knots)
    shares = ties.data / (2 * ties.data.sum())
    everyone = np.arange(len(names))
    links = RowLinks(everyone, (ties.row, ties.col), shares, 0 * shares, cells.rows.cells, k, None)

    # The strongest forest keeps each component of the network in one piece.
    forest = scipy.sparse.csgraph.minimum_spanning_tree(
        -sparse.csr_matrix(sparse.triu(links.density, 1))
    )
    linked = linked_pairs(links.density, N_PARTNERS)
    linked += sparse.csr_array(sparse.triu(forest + forest.T) != 0)
    record = Recipe(n_knots, random_state=random_state).record(cells)
    graph = assemble(knots, cells, replace(record, edges="linked"), linked)
    graph = weigh(graph, cells.rows, None, resolve_weights(("vd", "ld")), links)
    central = order[exemplars(graph, rows)]
    graph = graph.with_node_data(exemplar=[_plain(names[node]) for node in central])
    cell_of_node = graph.tessellation.assignments[np.argsort(order)]
    nodes = replace(graph.tessellation, assignments=cell_of_node, row_names=names)
    graph = graph.replace(tessellation=nodes)
    # A witness says nothing where no tie joins the cells.
    graph = graph.prune(np.finfo(float).tiny, weight="ld")
    return graph.subgraph((graph.knot_ids < n_kept) & (graph.node_columns["n_points"] > 0))


def _sort_key(name: Any) -> tuple[int, str]:
    return len(str(name)), str(name)  # whole numbers then sort by value, also as text


def _plain(name: Any) -> Any:
    return name if isinstance(name, int | str) else str(name)


def _place(
    A: sparse.csr_array, n_knots: int | str, rng: np.random.Generator
) -> tuple[Array, Array, int]:
    """Return points, knots, and how many knots are real. A last one may take the nodes left out."""
    n = A.shape[0]
    total = count_knots(n_knots, n)
    component = number_by_size(np.ones(n), scipy.sparse.csgraph.connected_components(A)[1])
    points, knots = np.zeros((n, N_VECTORS + 1)), []
    points[:, -1] = -COMPONENT_SPACING
    for number, nodes in islice(by_cell(component), MAX_COMPONENTS):
        if len(nodes) == 1:
            break
        count = min(max(round(total * len(nodes) / n), 1), len(nodes))
        vectors = _eigenvectors(A[nodes][:, nodes], rng) if count > 1 else np.ones((len(nodes), 1))
        rows = training_rows(vectors, "cosine")
        points[nodes, : vectors.shape[1]] = rows.block().X
        points[nodes, -1] = COMPONENT_SPACING * number
        if n_knots == "auto" and count > 1:
            count = fit_knots(rows, partial(min, count))[1]
        found = np.unique(KMeansKnots()(rows, count, rng).round(12), axis=0)
        padded = np.pad(found, [(0, 0), (0, N_VECTORS + 1 - found.shape[1])])
        padded[:, -1] = COMPONENT_SPACING * number
        knots.append(padded)
    n_kept = sum(map(len, knots))
    return points, np.vstack([*knots, points[points[:, -1] < 0][:1]]), n_kept


def _eigenvectors(A: sparse.csr_array, rng: np.random.Generator) -> Array:
    """Embed a component. Adding the mean degree keeps dangling trees from taking the vectors."""
    degree, n = A.sum(axis=1), A.shape[0]
    scale = (degree + degree.mean()) ** -0.5
    matrix = sparse.csr_array(A * scale * scale[:, None])

    def iterate() -> Array:
        basis, narrow = rng.standard_normal((n, N_VECTORS), np.float32), matrix.astype(np.float32)
        # A shift by about the largest eigenvalue keeps the negative ones from growing.
        shift = np.float32(degree @ (degree / (degree + degree.mean())) / degree.sum())
        for step in range(N_STEPS):
            if step and step % STEPS_PER_QR == 0:
                basis = scipy.linalg.qr(basis, mode="economic")[0]
            basis = narrow @ basis + shift * basis
        return basis

    values, vectors = leading_eigenpairs(matrix, N_VECTORS, iterate)
    embedded = vectors * np.maximum(values / values.max(), 0)  # as a step of a walk weighs them
    embedded[~embedded.any(axis=1), -1] = 1  # by underflow, far from everything
    return embedded
