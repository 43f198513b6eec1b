"""The steps of a build on a network, whose nodes play the part of rows."""

from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import sparse

from .._options import KnotCount
from .._utils import Array, Seed, as_rng
from ..core.components import number_by_size
from ..core.density import with_density
from ..core.editing import with_node_data
from ..core.exemplars import exemplars
from ..core.skeleton import SkeletonT
from ..inputs.rows.adjacency import adjacency
from ..inputs.rows.passes import Rows
from ..inputs.rows.training import training_rows
from ..inputs.spaces.space import Space
from ..kernel.blas import serial_blas
from ..kernel.eigen import leading_eigenpairs, orthonormal
from ..kernel.threads import parallel, tasks
from ..search.cells import Cells
from ..search.groups import by_cell
from .assembly import assemble, fill_cells
from .edges.links import RowLinks, linked_pairs
from .edges.weights import resolve_weights, weigh
from .knots.how_many import fit_knots
from .knots.kmeans import KMeansKnots
from .knots.placement import count_knots
from .recipe import Recipe

N_VECTORS = 48
# A fixed number, so that the cost does not depend on the spectrum. More converge on the first
# vectors and lose the later ones: with 3, networks of many communities lose 0.04 of modularity.
N_FILTERS = 2
FILTER_DEGREE = 6  # at most; a higher one would drown the later vectors in float32
TASK_VECTORS = 24  # share one reading of the matrix
MAX_COMPONENTS = 5000  # that get knots, so that the graph stays small
N_PARTNERS = 8  # most tied cells that a cell gets edges to; ties spread wider than links do
COMPONENT_SPACING = 10  # between the unit spheres that components are placed on


class _Placement(NamedTuple):
    """Nodes and knots in one space: eigenvectors, and a last axis that parts the components."""

    points: Array  # (n, N_VECTORS + 1)
    knots: Array  # (k, N_VECTORS + 1)
    n_real_knots: int  # one more may follow them, which takes the nodes that are left out


def build_on_network(
    kind: type[SkeletonT], G: Any, weight: str | None, n_knots: KnotCount, random_state: Seed
) -> tuple[SkeletonT, int]:
    """Return the graph, and its number of real knots. A later knot holds the nodes left out."""
    A, names = adjacency(G, weight)
    # In order of their names, so that the order in which nodes were added changes nothing.
    order = np.array(sorted(range(len(names)), key=lambda i: _sort_key(names[i])))
    A = A[order][:, order].sorted_indices()
    rng = as_rng(random_state)
    with serial_blas:
        placement = _place(A, n_knots, rng)
    rows = Rows(placement.points, Space.of_a_network(), checked=True)
    knots, cells = fill_cells(rows, placement.knots, min_size=0, keep_empty=True)

    links = _ties_as_links(A, cells)
    linked = _pairs_to_join(links.density)
    record = Recipe(n_knots, random_state=random_state).record(cells)
    graph = assemble(kind, knots, cells, replace(record, edges="linked"), linked)
    hooks = resolve_weights(("vd", "ld"))
    graph = weigh(with_density(graph), cells.rows, X=None, hooks=hooks, links=links)

    # Go back to the user's order of the nodes.
    central_nodes = order[exemplars(graph, rows)]
    graph = with_node_data(graph, {"exemplar": [_plain(names[node]) for node in central_nodes]})
    cell_of_node = graph.tessellation.assignments[np.argsort(order)]
    tessellation = replace(graph.tessellation, assignments=cell_of_node, row_names=names)
    graph = graph.replace(tessellation=tessellation)

    return graph, placement.n_real_knots


def _sort_key(name: Any) -> tuple[int, str]:
    return len(str(name)), str(name)  # whole numbers then sort by value, also as text


def _plain(name: Any) -> Any:
    return name if isinstance(name, int | str) else str(name)


def _ties_as_links(A: sparse.csr_array, cells: Cells) -> RowLinks:
    ties = sparse.triu(A).tocoo()
    shares = ties.data / (2 * ties.data.sum())
    return RowLinks(
        rows=np.arange(A.shape[0]),
        ends=(ties.row, ties.col),
        weights=shares,
        steps=np.zeros_like(shares),  # a tie has no length, so none counts as crossing a gap
        cells=cells.rows.cells,
        n_knots=len(cells.counts),
        sample_size=None,
    )


def _pairs_to_join(density: sparse.csr_array) -> sparse.csr_array:
    """Mark, in the upper triangle, the pairs of cells whose ties earn them an edge."""
    # The strongest forest keeps each component of the network in one piece.
    costs = -sparse.csr_matrix(sparse.triu(density, 1))
    forest = scipy.sparse.csgraph.minimum_spanning_tree(costs)
    linked = linked_pairs(density, N_PARTNERS)
    linked += sparse.csr_array(sparse.triu(forest + forest.T) != 0)
    return linked


def _place(A: sparse.csr_array, n_knots: int | str, rng: np.random.Generator) -> _Placement:
    """Place each component's nodes on a sphere of its own, with its share of the knots."""
    n_nodes = A.shape[0]
    total_knots = count_knots(n_knots, n_nodes)
    _, component = scipy.sparse.csgraph.connected_components(A)
    component = number_by_size(np.ones(n_nodes), component)

    points = np.zeros((n_nodes, N_VECTORS + 1))
    points[:, -1] = -COMPONENT_SPACING  # where the nodes that are left out stay
    knots = []
    for number, nodes in islice(by_cell(component), MAX_COMPONENTS):
        if len(nodes) == 1:
            break  # the largest come first, so only isolated nodes remain
        fair_count = round(total_knots * len(nodes) / n_nodes)
        count = min(max(fair_count, 1), len(nodes))
        vectors = _eigenvectors(A[nodes][:, nodes], rng) if count > 1 else np.ones((len(nodes), 1))
        rows = training_rows(vectors, metric="cosine")
        points[nodes, : vectors.shape[1]] = rows.block().X
        points[nodes, -1] = COMPONENT_SPACING * number

        if n_knots == "auto" and count > 1:
            _, count = fit_knots(rows, partial(min, count))
        centres = KMeansKnots()(rows, count, rng)
        centres = np.unique(centres.round(12), axis=0)
        padded = np.zeros((len(centres), N_VECTORS + 1))
        padded[:, : centres.shape[1]] = centres
        padded[:, -1] = COMPONENT_SPACING * number
        knots.append(padded)

    n_real_knots = sum(map(len, knots))
    left_out = np.flatnonzero(points[:, -1] < 0)
    if len(left_out):
        knots.append(points[left_out[0]])
    return _Placement(points, np.vstack(knots), n_real_knots)


def _eigenvectors(A: sparse.csr_array, rng: np.random.Generator) -> Array:
    """Embed a component. Adding the mean degree keeps dangling trees from taking the vectors."""
    degree = A.sum(axis=1)
    padded_degree = degree + degree.mean()
    scale = padded_degree**-0.5
    matrix = sparse.csr_array(A * scale * scale[:, None])

    largest = degree @ (degree / padded_degree) / degree.sum()  # eigenvalue, roughly
    values, vectors = leading_eigenpairs(
        matrix, N_VECTORS, partial(_leading_subspace, matrix, largest, rng)
    )
    embedded = vectors * np.maximum(values / values.max(), 0)  # as a step of a walk weighs them
    is_zero = ~embedded.any(axis=1)  # by underflow
    embedded[is_zero, -1] = 1  # far from everything
    return embedded


def _leading_subspace(matrix: sparse.csr_array, largest: float, rng: np.random.Generator) -> Array:
    """Run subspace iteration with Chebyshev filters (Zhou and Saad, 2007), from random columns."""
    n_nodes = matrix.shape[0]
    basis = rng.standard_normal((n_nodes, N_VECTORS), np.float32)
    parts = tasks(N_VECTORS, TASK_VECTORS)
    highest_unwanted = 0.0
    for number in range(N_FILTERS):
        if number > 0:
            basis = orthonormal(basis)
            highest_unwanted = max(basis[:, -1] @ (matrix @ basis[:, -1]), 0)
        # Map the unwanted eigenvalues to [-1, 1], where a Chebyshev polynomial stays small.
        middle = (highest_unwanted - largest) / 2
        half_width = (highest_unwanted + largest) / 2
        mapped = (matrix - middle * sparse.eye_array(n_nodes)) / half_width
        grow = partial(_chebyshev, sparse.csr_array(mapped, dtype=np.float32))
        basis = np.hstack(list(parallel(grow, [basis[:, part] for part in parts])))
    return basis


def _chebyshev(matrix: sparse.csr_array, columns: Array) -> Array:
    """Multiply columns by the Chebyshev polynomial of a matrix."""
    before = np.ascontiguousarray(columns)
    now = matrix @ before
    for _ in range(FILTER_DEGREE - 1):
        after = 2 * (matrix @ now) - before
        before = now
        now = after
    return now
