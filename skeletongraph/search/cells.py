"""The pass that gives every row a cell and every edge its witnesses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._utils import Array
from ..inputs.rows.passes import Block, Rows, Summary
from .search import KnotSearch


class Cells(NamedTuple):
    rows: Rows  # with `cells` filled in
    knots: Array  # (k, n_dims) embedded
    counts: Array  # (k,)
    inertia: Array  # (k,)
    witnesses: sparse.csr_array  # (k, k), upper triangle


def find_cells(rows: Rows, knots: Array) -> Cells:
    """Tally the rows by their two nearest `knots`, which are already embedded."""
    search = KnotSearch(knots)
    search.prepare()
    k = len(knots)

    def summarise(block: Block) -> tuple[Summary, Array]:
        pairs = search.nearest(block.X, min(k, 2))
        cells = pairs[:, 0]
        second = pairs[:, -1]  # the same knot, if there is only one
        source = np.minimum(cells, second)
        target = np.maximum(cells, second)
        counts = np.bincount(cells, block.weights, k)
        inertia = np.bincount(cells, block.weights * search.residuals(block.X, cells), k)
        witnesses = sparse.csr_array((block.weights, (source, target)), shape=(k, k))
        return (counts, inertia, witnesses), cells

    (counts, inertia, witnesses), cells = rows.tally(summarise, "Edges")
    rows = replace(rows, cells=cells)
    return Cells(rows, knots, counts, inertia, sparse.triu(witnesses, 1, format="csr"))


def cell_radius(counts: Array, inertia: Array) -> Array:
    """Return the standard deviation of each cell's rows about its knot; 0 for under two rows."""
    return np.sqrt(np.where(counts >= 2, inertia, 0) / np.maximum(counts - 1, 1))
