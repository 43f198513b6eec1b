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
import scipy
from scipy import sparse

from .._utils import Array
from ..core.queries import cell_finder
from ..core.skeleton import Skeleton
from ..edges.projection import HalfEdges
from ..kernel.threads import serial_blas
from ..search.groups import by_cell

WITNESS_SHARE = 0.2  # of the links' weight; witnesses carry values over thin spots that links miss
STOP_CHANCE = 0.005  # per step along the edges, so that a distant row counts for less
N_SHARING = 5  # far ends of edges that share a row with its knot; more only blur it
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
    entries = np.ones(len(codes)), codes, np.arange(len(codes) + 1)
    return sparse.csr_array(entries, shape=(len(codes), count))


def roughness(graph: Skeleton, stop_chance: float = STOP_CHANCE) -> sparse.csr_array:
    """Return the Laplacian, scaled so that the average knot's edges weigh as much as one row."""
    edges, k = graph.edge_columns, graph.n_knots
    witnesses = edges["n_witnesses"] + 0.1  # so that every edge carries something
    weights = WITNESS_SHARE * witnesses / witnesses.sum()
    if graph.has_links:
        links = graph.edge_weights("ld")
        weights = weights + links / links.sum()
    upper = sparse.csr_array((weights * k / (2 * weights.sum() or 1), graph.edge_ends), (k, k))
    adjacency, rows = upper + upper.T, graph.node_columns["n_points"] + 1
    stops = stop_chance * rows / rows.mean()
    return sparse.diags_array(adjacency.sum(axis=1) + stops) - adjacency


def fit_values(known: Known, penalty: sparse.csr_array) -> tuple[Array, Array]:
    """Return the knots' values, shape (k, columns), and their *reach*, shape (k,).

    The reach is the chance that a walk along the edges meets a known row before it stops. A value
    is the mean of what such walks meet, and NaN where none does.
    """
    system = (known.gram + penalty).tocsc()
    system.indices, system.indptr = system.indices.astype(np.intc), system.indptr.astype(np.intc)
    with serial_blas:
        factors = scipy.sparse.linalg.splu(system, "MMD_AT_PLUS_A", diag_pivot_thresh=0)
        values, reach = factors.solve(known.sums), factors.solve(known.gram.sum(axis=1))
    return values / np.where(reach > 0, reach, np.nan)[:, None], np.clip(reach, 0, 1)


def cross_validate(folds: list[Known], laplacian: sparse.csr_array) -> float:
    """Return the penalty with the least error on each fold from the others. Targets are centred."""

    def error(penalty: float, held_out: int) -> float:
        others = reduce(add, folds[:held_out] + folds[held_out + 1 :])
        return folds[held_out].error(np.nan_to_num(fit_values(others, penalty * laplacian)[0]))

    return float(min(PENALTIES, key=lambda p: sum(error(p, i) for i in range(len(folds)))))


def basis_maker(graph: Skeleton) -> Callable[[Array], sparse.csr_array]:
    """Make a function from embedded rows to each knot's share in them, shape (b, k).

    A row that lies `t` along an edge of length `L` from its knot gives the far end the odds
    ``t / (L - t)``. On a chain of knots, that is linear interpolation.
    """
    find, halves = cell_finder(graph), HalfEdges(graph)

    def basis(X: Array) -> sparse.csr_array:
        cells = find(X)
        knots, odds = cells[:, None].repeat(1 + N_SHARING, 1), np.zeros((len(X), 1 + N_SHARING))
        odds[:, 0] = 1
        for edges, members, _, t in halves.project(X, by_cell(cells)):
            along = np.clip(t / halves.length[edges], 0, 0.5)
            farthest = np.argsort(-along, axis=1, kind="stable")[:, :N_SHARING]
            along, used = np.take_along_axis(along, farthest, 1), slice(1, 1 + farthest.shape[1])
            knots[members, used], odds[members, used] = (
                halves.end[edges][farthest],
                along / (1 - along),
            )
        shares, starts = (
            odds / odds.sum(axis=1, keepdims=True),
            knots.shape[1] * np.arange(len(X) + 1),
        )
        return sparse.csr_array((shares.ravel(), knots.ravel(), starts), (len(X), graph.n_knots))

    return basis
