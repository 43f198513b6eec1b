"""Rows sorted and summed by cell."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from .. import kernel
from .._utils import Array
from ..kernel import calls
from ..kernel.threads import slices

SUMMED_AT_ONCE = 2**18  # values, which NumPy first copies as float64
SUM_ROUNDING = 1e-9  # of a sum of weights, which must not fall just short of a share


def group_rows(cells: Array, k: int = 0) -> calls.Groups:
    """Sort the positions of rows by cell, for at least `k` cells. Rows marked -1 are in none."""
    codes = cells + 1
    sizes = np.bincount(codes, minlength=k + 1)
    _, order = sort_codes(codes)
    return calls.Groups(order, np.cumsum(sizes))


def sort_codes(codes: Array) -> tuple[Array, Array]:
    """Return integers, none negative, in order, and that stable order.

    NumPy sorts numbers of 16 bits in linear time, so the codes are sorted by digits of that size.
    """
    n_bits = int(codes.max(initial=1)).bit_length()
    digits = [(codes >> shift).astype(np.uint16) for shift in range(0, n_bits, 16)]
    order = np.lexsort(digits)
    return codes[order], order


def distinct(codes: Array) -> tuple[Array, Array, Array]:
    """Return the distinct integers, none negative, where each comes first, and which each is."""
    ordered, order = sort_codes(codes)
    is_new = np.ones(len(codes), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    which = np.empty(len(codes), np.intp)
    which[order] = np.cumsum(is_new) - 1
    return ordered[is_new], order[is_new], which


def contingency(
    one: Array, other: Array, weights: Array | None, shape: tuple[int, int] | None = None
) -> sparse.coo_array:
    """Add up the rows' weights by their two labels, which are numbered from 0."""
    if weights is None:
        weights = np.ones(len(one))
    return sparse.coo_array((weights.astype(float, copy=False), (one, other)), shape=shape)


def largest_per_row(table: sparse.sparray) -> Array:
    """Return the first column with each row's largest entry, or 0 for a row without any."""
    table = table.tocsr()
    table.sum_duplicates()
    n_rows = table.shape[0]
    rows = np.arange(n_rows).repeat(np.diff(table.indptr))
    largest = np.zeros(n_rows)
    np.maximum.at(largest, rows, table.data)
    best = np.flatnonzero(table.data == largest[rows])
    filled, first, _ = distinct(rows[best])
    columns = np.zeros(n_rows, np.intp)
    columns[filled] = table.indices[best[first]]
    return columns


def by_cell(cells: Array) -> Iterator[tuple[int, Array]]:
    """Yield each cell that has rows, with their positions."""
    order, starts = group_rows(cells)
    for cell, (start, stop) in enumerate(pairwise(starts.tolist())):
        if start < stop:
            yield cell, order[start:stop]


def cell_sums(X: Array, cells: Array, weights: Array, k: int) -> Array:
    """Return the weighted float64 sum, shape (k, d), of the rows in each cell."""
    if kernel.active:
        return calls.cell_sums(X, cells, weights, k)
    sums = np.zeros((k, X.shape[1]))
    for part in slices(len(X), max(SUMMED_AT_ONCE // X.shape[1], 4 * k)):
        # Column i has one entry: the weight of row i, at its cell.
        n_rows = part.stop - part.start
        column_starts = np.arange(n_rows + 1)
        members = sparse.csc_array((weights[part], cells[part], column_starts), shape=(k, n_rows))
        sums += members @ X[part].astype(float, copy=False)
    return sums


def weighted_quantile(values: Array, weights: Array, share: Any) -> Any:
    """Return the least value that has `share` of the weight at or below it, or one per share."""
    order = np.argsort(values)
    below = np.cumsum(weights[order]) * (1 + SUM_ROUNDING)
    found = values[order[np.searchsorted(below, np.multiply(share, weights.sum()))]]
    return found if np.ndim(share) else float(found)
