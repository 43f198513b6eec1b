"""The pass that gives every row a cell and every edge its witnesses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._utils import Array
from ..rows.passes import Block, Rows, Summary
from .search import KnotSearch


class Cells(NamedTuple):
    rows: Rows  # with `cells` filled in
    counts: Array  # (k,)
    inertia: Array  # (k,)
    witnesses: sparse.csr_array  # (k, k), upper triangle


def find_cells(rows: Rows, knots: Array) -> Cells:
    """Tally the rows by their two nearest `knots`, which are already embedded."""
    search, k = KnotSearch(knots), len(knots)
    local = rows.is_local

    def summarise(block: Block) -> Summary:
        pairs = search.nearest(block.X, min(k, 2))
        cells, w = pairs[:, 0], block.weights
        ends = (np.minimum(cells, pairs[:, -1]), np.maximum(cells, pairs[:, -1]))
        return (
            np.bincount(cells, w, k),
            np.bincount(cells, w * search.residuals(block.X, cells), k),
            sparse.csr_array((w, ends), shape=(k, k)),
            [cells.astype(np.int32)] if local else [],
        )

    counts, inertia, witnesses, cells = rows.reduce(summarise, "Edges")
    if local:
        rows = replace(rows, cells=np.concatenate(cells))
    else:
        lazy = rows.map(lambda block: search.nearest(block.X)[:, 0].astype(np.int32), "Assigning")
        rows = replace(rows, cells=lazy)
    return Cells(rows, counts, inertia, sparse.triu(witnesses, 1, format="csr"))


def cell_radius(counts: Array, inertia: Array) -> Array:
    return np.sqrt(np.where(counts >= 2, inertia, 0) / np.maximum(counts - 1, 1))
