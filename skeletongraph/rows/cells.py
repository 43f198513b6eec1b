"""The pass that gives every row a cell and every edge its witnesses."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .. import kernel
from .._utils import Array
from ..kernel import calls
from .nearest import TILE_SIZE, NearestKnots
from .passes import Block, Rows, Summary
from .threads import slices


class Cells(NamedTuple):
    rows: Rows  # with `cells` filled in
    counts: Array  # (k,)
    inertia: Array  # (k,)
    witnesses: sparse.csr_array  # (k, k), upper triangle


def find_cells(rows: Rows, knots: Array) -> Cells:
    """Tally the rows by their two nearest `knots`, which are already embedded."""
    search, k = NearestKnots(knots), len(knots)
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


def cell_sums(X: Array, cells: Array, weights: Array, k: int) -> Array:
    """Return the weighted float64 sum, shape (k, d), of the rows in each cell."""
    if kernel.active:
        return calls.cell_sums(X, cells, weights, k)
    sums = np.zeros((k, X.shape[1]))
    for part in slices(len(X), max(TILE_SIZE // X.shape[1], 4 * k)):
        members = weights[part], cells[part], np.arange(part.stop - part.start + 1)
        sums += sparse.csc_array(members, (k, len(cells[part]))) @ X[part].astype(float, copy=False)
    return sums


def cell_radius(counts: Array, inertia: Array) -> Array:
    return np.sqrt(np.where(counts >= 2, inertia, 0) / np.maximum(counts - 1, 1))


def group_rows(cells: Array, k: int = 0) -> calls.Groups:
    """Sort the positions of rows by cell, for at least `k` cells. Rows marked -1 are in none."""
    sizes = np.bincount(cells + 1, minlength=k + 1)
    # NumPy sorts 16-bit integers in linear time.
    order = np.argsort(cells.astype(np.int16) if len(sizes) < 2**15 else cells, kind="stable")
    return calls.Groups(order, np.cumsum(sizes))


def by_cell(cells: Array) -> Iterator[tuple[int, Array]]:
    """Yield each cell that has rows, with their positions."""
    order, starts = group_rows(cells)
    for cell, (start, stop) in enumerate(pairwise(starts.tolist())):
        if start < stop:
            yield cell, order[start:stop]
