"""The skeleton of a network."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from ._utils import Array, Seed, as_rng
from .analysis.description import exemplars
from .assembly import assemble, fill_cells
from .building import Recipe
from .core.components import number_by_size
from .edges.links import RowLinks, linked_pairs
from .edges.weights import resolve_weights, weigh
from .graph import SkeletonGraph
from .knots.growth import grow_knots
from .knots.kmeans import KMeansKnots
from .knots.placement import count_knots
from .rows.groups import by_cell
from .rows.inputs import as_matrix
from .rows.passes import Rows
from .rows.space import NETWORK, Space
from .rows.threads import serial_blas
from .rows.training import training_rows

N_VECTORS = 48
EXACT_UP_TO = 1000  # nodes, for a dense eigensolver
N_STEPS, STEPS_PER_QR = 40, 5  # of subspace iteration, whose cost does not depend on the spectrum
MAX_COMPONENTS = 5000  # that get knots, so that the graph stays small
N_PARTNERS = 8  # most tied cells that a cell gets edges to; ties spread wider than links do
COMPONENT_SPACING = 10  # between the unit spheres that components are placed on


def from_network(
    G: Any,
    *,
    weight: str | None = "weight",
    n_knots: int | str = "auto",
    random_state: Seed = None,
) -> SkeletonGraph:
    """Build the skeleton of a network, whose nodes play the part of rows.

    Nodes are placed by the leading eigenvectors of the regularised adjacency matrix, and knots
    among them as with ``metric="cosine"``. ``ld`` is the share of the network's weight between two
    cells, and ``vd`` is as in `build`. Directions and self-loops are ignored.

    Parameters
    ----------
    G : networkx or igraph graph, or adjacency matrix of shape (n, n)
    weight : str or None, default "weight"
        The edge attribute with the strength of each tie. Edges without it, or all if None, weigh 1.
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
    A, names = _adjacency(G, weight)
    rng = as_rng(random_state)
    with serial_blas:
        points, knots, n_kept = _place(A, n_knots, rng)
    rows = Rows(points, Space(NETWORK), checked=True)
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
    params = Recipe(n_knots, random_state=random_state).params(rows) | {"edges": "linked"}
    graph = assemble(knots, cells, params, linked)
    graph = weigh(graph, cells.rows, None, resolve_weights(("vd", "ld")), links)
    graph = graph.with_node_data(exemplar=[_plain(names[row]) for row in exemplars(graph, rows)])
    graph = graph.replace(tessellation=replace(graph.tessellation, row_names=names))
    # A witness says nothing where no tie joins the cells.
    graph = graph.prune(np.finfo(float).tiny, weight="ld")
    return graph.subgraph((graph.knot_ids < n_kept) & (graph.node_columns["n_points"] > 0))


def _plain(name: Any) -> Any:
    return name if isinstance(name, int | str) else str(name)


def _adjacency(G: Any, weight: str | None) -> tuple[sparse.csr_array, tuple[Any, ...]]:
    """Return a symmetric matrix without a diagonal, and the names of the nodes."""
    if hasattr(G, "is_multigraph"):
        names = tuple(G)
        position = {name: i for i, name in enumerate(names)}
        ties = list(G.edges(data=weight, default=1)) if weight else [(*e, 1) for e in G.edges()]
        ends, values = [(position[a], position[b]) for a, b, _ in ties], [w for *_, w in ties]
    elif hasattr(G, "get_edgelist"):
        names = tuple(G.vs["name"] if "name" in G.vs.attributes() else range(G.vcount()))
        ends = G.get_edgelist()
        given = G.es[weight] if weight in G.es.attributes() else [None] * len(ends)
        values = [1 if value is None else value for value in given]
    else:
        matrix, columns = as_matrix(G, "G")
        if matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"An adjacency matrix must be square, but G has shape {matrix.shape}.")
        entries, names = sparse.coo_array(matrix), columns or tuple(range(matrix.shape[0]))
        ends = np.column_stack([entries.row, entries.col])  # type: ignore[assignment]
        values = entries.data if weight else entries.data != 0
    try:
        strengths = np.array(values, float)
    except (TypeError, ValueError):
        raise ValueError(f"The edge attribute {weight!r} must hold numbers.") from None
    a, b = np.array(ends, np.int32).reshape(-1, 2).T
    if len(bad := np.flatnonzero(~(np.isfinite(strengths) & (strengths >= 0)))):
        raise ValueError(
            f"Weights must be finite and not negative, but the edge from {names[a[bad[0]]]!r} to "
            f"{names[b[bad[0]]]!r} has {strengths[bad[0]]}."
        )
    if not (used := (a != b) & (strengths > 0)).any():
        raise ValueError("The network has no edges between different nodes.")
    scaled = strengths[used] / strengths[used].max()
    A = sparse.csr_array((scaled, (a[used], b[used])), shape=(len(names),) * 2)
    return A + A.T, names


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
        count = grow_knots(rows, count)[1] if n_knots == "auto" else count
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
    if n <= EXACT_UP_TO:
        values, vectors = scipy.linalg.eigh(
            matrix.toarray(), subset_by_index=(max(n - N_VECTORS, 0), n - 1)
        )
    else:
        basis, matrix = rng.standard_normal((n, N_VECTORS), np.float32), matrix.astype(np.float32)
        # A shift by about the largest eigenvalue keeps the negative ones from growing.
        shift = np.float32(degree @ (degree / (degree + degree.mean())) / degree.sum())
        for step in range(1, N_STEPS + 1):
            basis = matrix @ basis + shift * basis
            if step % STEPS_PER_QR == 0:
                basis = scipy.linalg.qr(basis, mode="economic")[0]
        values, rotation = np.linalg.eigh(basis.T @ (matrix @ basis))
        vectors = basis @ rotation
    embedded = vectors * np.maximum(values / values.max(), 0)  # as a step of a walk weighs them
    embedded[~embedded.any(axis=1), -1] = 1  # by underflow, far from everything
    return embedded
