"""Values on the knots that fit known rows and change little along the edges.

This is the penalised linear spline of Wei and Chen's "Skeleton Regression" (arXiv:2303.11786).
With `B` the share of each knot in each known row, and `L` the graph's Laplacian, the values solve
``(B'B + penalty L) F = B'Y``. A class is a column of `Y` with ones at its rows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
from scipy import sparse

from ..._utils import Array
from ...building.edges.projection import HalfEdges
from ...core.queries import cell_finder
from ...core.skeleton import Skeleton
from ...kernel.systems import System

WITNESS_SHARE = 0.2  # of the links' weight; witnesses carry values over thin spots that links miss
STOP_CHANCE = 0.005  # per step along the edges, so that a distant row counts for less
N_SHARING = 5  # far ends of edges that share a row with its knot; more only blur it
FAINT_REACH = 1e-7  # dividing by less would show the error of iterations, which is about 1e-12
PENALTIES = np.geomspace(1e-2, 1e3, 11)  # from following single rows to all but flat


@dataclass(frozen=True)
class Known:
    """All that a fit needs of some rows. It adds up across rows."""

    gram: sparse.csr_array  # (k, k), B'B
    sums: Array  # (k, columns), B'Y

    @classmethod
    def of(cls, basis: sparse.csr_array, targets: Array, weights: Array | None = None) -> "Known":
        weighted = basis.T if weights is None else basis.T * weights
        sums = weighted @ targets
        return cls(weighted @ basis, sums.toarray() if sparse.issparse(sums) else sums)

    def __add__(self, other: "Known") -> "Known":
        return Known(self.gram + other.gram, self.sums + other.sums)

    def error(self, values: Array) -> float:
        """Return these rows' squared error, less the squares of their targets."""
        return float((values * (self.gram @ values - 2 * self.sums)).sum())


def indicators(codes: Array, count: int) -> sparse.csr_array:
    """Return, shape (n, count), a one at each row's code."""
    row_starts = np.arange(len(codes) + 1)
    return sparse.csr_array((np.ones(len(codes)), codes, row_starts), shape=(len(codes), count))


def roughness(graph: Skeleton, stop_chance: float = STOP_CHANCE) -> sparse.csr_array:
    """Return the Laplacian, scaled so that the average knot's edges weigh as much as one row."""
    n_knots = graph.n_knots
    witnesses = graph.edge_columns["n_witnesses"] + 0.1  # so that every edge carries something
    weights = WITNESS_SHARE * witnesses / witnesses.sum()
    if graph.has_links:
        links = graph.edge_weights("ld")
        weights = weights + links / links.sum()
    weights = weights * n_knots / (2 * weights.sum() or 1)
    upper = sparse.csr_array((weights, graph.edge_ends), shape=(n_knots, n_knots))
    adjacency = upper + upper.T
    rows = graph.n_observations + 1
    stops = stop_chance * rows / rows.mean()
    return sparse.diags_array(adjacency.sum(axis=1) + stops) - adjacency


def fit_values(known: Known, penalty: sparse.csr_array) -> tuple[Array, Array]:
    """Return the knots' values, shape (k, columns), and their *reach*, shape (k,).

    The reach is the chance that a walk along the edges meets a known row before it stops. A value
    is the mean of what such walks meet, and NaN where none does.
    """
    system = System(known.gram + penalty)
    sides = np.column_stack([known.gram.sum(axis=1), known.sums])
    solved = system.solve(sides)
    reach = solved[:, 0]
    if (np.abs(reach[reach != 0]) < FAINT_REACH).any():
        solved = system.solve_by_factors(sides)
    reach = solved[:, 0]
    values = solved[:, 1:]
    divisor = np.where(reach > 0, reach, np.nan)
    return values / divisor[:, None], np.clip(reach, 0, 1)


def cross_validate(folds: list[Known], laplacian: sparse.csr_array) -> float:
    """Return the penalty with the least error on each fold from the others. Targets are centred."""

    def error(penalty: float, held_out: int) -> float:
        others = reduce(add, folds[:held_out] + folds[held_out + 1 :])
        values, _ = fit_values(others, penalty * laplacian)
        return folds[held_out].error(np.nan_to_num(values))

    def total_error(penalty: float) -> float:
        return sum(error(penalty, held_out) for held_out in range(len(folds)))

    return float(min(PENALTIES, key=total_error))


def basis_maker(graph: Skeleton) -> Callable[[Array], sparse.csr_array]:
    """Make a function from embedded rows to each knot's share in them, shape (b, k).

    A row that lies `t` along an edge of length `L` from its knot gives the far end the odds
    ``t / (L - t)``. On a chain of knots, that is linear interpolation.
    """
    find_cell = cell_finder(graph)
    halves = HalfEdges(graph)
    n_slots = 1 + N_SHARING  # a row's own knot, and then the far ends

    def basis(X: Array) -> sparse.csr_array:
        cells = find_cell(X)
        knots = cells[:, None].repeat(n_slots, 1)
        odds = np.zeros((len(X), n_slots))
        odds[:, 0] = 1
        for members, edges, t in halves.project_on_own_edges(X, cells):
            along = np.clip(t / halves.length[edges], 0, 0.5)
            farthest = np.argsort(-along, axis=1, kind="stable")[:, :N_SHARING]
            along = np.take_along_axis(along, farthest, 1)
            slots = slice(1, 1 + farthest.shape[1])
            knots[members, slots] = halves.end[np.take_along_axis(edges, farthest, 1)]
            odds[members, slots] = along / (1 - along)
        shares = odds / odds.sum(axis=1, keepdims=True)
        row_starts = n_slots * np.arange(len(X) + 1)
        return sparse.csr_array(
            (shares.ravel(), knots.ravel(), row_starts), shape=(len(X), graph.n_knots)
        )

    return basis
