"""One function for each compiled loop, which lays out its arrays as the C code expects them.

A tuple stands for a struct with those fields. Callers check `kernel.active` first.
"""

from typing import Any, NamedTuple

import numpy as np

from .. import kernel
from .._utils import Array
from .structs import as_argument

PANEL = 6  # as in search.h
NO_KNOT = -1  # as in search.h
PADDING_SCORE = 1e37  # of the knots that fill the last panel; just within float32
SUMMANDS = ("moments", "gaussian", "uniform", "epanechnikov")  # as in edges.h


class Groups(NamedTuple):
    """Group g has the items ``members[starts[g] : starts[g + 1]]``."""

    members: Array
    starts: Array

    @classmethod
    def one(cls, size: int) -> "Groups":
        return cls(np.arange(size), np.array([0, size]))


class Balls(NamedTuple):
    """Groups of knots, each within its radius of its centre."""

    knots: Groups
    centres: Array | None  # None for one ball that holds everything
    radii: Array
    orders: Array  # for each ball all of them, nearest first

    @classmethod
    def one(cls, k: int) -> "Balls":
        return cls(Groups.one(k), None, np.array([np.inf]), np.zeros((1, 1), np.intp))


class Halves(NamedTuple):
    ends: Groups  # by the knot that they start from
    knots: Array | None  # None if the rows are given as their squared distances to the knots
    length: Array


class Measure(NamedTuple):
    knots: Array
    shares: Array
    spread: Array
    masses: Array


class Search(NamedTuple):
    """The struct in search.h."""

    knots: tuple[Any, ...]
    basis: Array
    balls: Array
    radii: Array
    stretch: Array
    orders: Array
    centre: Array
    scale: float
    relative_error: float


def in_panels(basis: Array, groups: Groups) -> tuple[tuple[Any, ...], Array]:
    """Pad groups of a basis' columns to whole panels. Return the groups and the panels."""
    sizes = np.diff(groups.starts)
    padding = -sizes % PANEL
    starts = np.append(0, np.cumsum(sizes + padding))
    # Each member shifts by the padding of all groups before its own.
    shifts = (np.cumsum(padding) - padding).repeat(sizes)
    members = np.full(starts[-1], NO_KNOT)
    members[np.arange(sizes.sum()) + shifts] = groups.members

    columns = np.ascontiguousarray(basis.T, np.float32)[members]
    is_padding = members == NO_KNOT
    columns[is_padding] = 0
    columns[is_padding, -2] = PADDING_SCORE  # the entry that each row multiplies by 1
    panels = columns.reshape(-1, PANEL, len(basis)).transpose(0, 2, 1).copy()
    return _groups(Groups(members, starts)), panels


def nearest(X: Array, groups: Groups, search: Search, count: int, skip: Array | None) -> Array:
    found = np.empty((len(X), count), np.intp)
    matrix = _matrix(X, len(search.centre))
    if skip is not None:
        skip = _indices(skip)
    _call("nearest", matrix, _groups(groups), search, skip, count, found)
    return found


def residuals(X: Array, knots: Array, cells: Array, rows: Array | None = None) -> Array:
    if rows is None:
        out = np.empty(len(X))
    else:
        out = np.empty(len(rows))
        rows = _indices(rows, len(X))
    cells = _indices(cells, len(knots))
    _call("residuals", _matrix(X, knots.shape[1]), rows, len(out), _doubles(knots), cells, out)
    return out


def cell_sums(X: Array, cells: Array, weights: Array, k: int) -> Array:
    sums = np.zeros((k, X.shape[1]))
    _call("cell_sums", _matrix(X, X.shape[1]), _indices(cells, k), _doubles(weights), sums)
    return sums


def nearest_rows(
    X: Array, candidates: Groups, n_queries: Array, name_mask: int, count: int
) -> Array:
    keys = np.empty((n_queries.sum(), count), np.int64)
    matrix = _matrix(_doubles(X), X.shape[1])
    _call("nearest_rows", matrix, _groups(candidates), _indices(n_queries), name_mask, count, keys)
    return keys


def spanning_tree(i: Array, j: Array, n_rows: int) -> Array:
    is_taken = np.empty(len(i), bool)
    _call("spanning_tree", _indices(i, n_rows), _indices(j, n_rows), len(i), n_rows, is_taken)
    return is_taken


def cell_edge_sums(
    X: Array, cells: Groups, weights: Array, halves: Halves, width: Array, summand: str
) -> Array:
    sums = np.zeros((len(width), 2))
    n_knots = len(halves.ends.starts) - 1
    _call(
        "cell_edge_sums",
        _matrix(X, _n_columns(halves.knots, n_knots)),
        _groups(cells),
        _doubles(weights),
        _halves(halves),
        _doubles(width),
        SUMMANDS.index(summand),
        sums,
    )
    return sums


def fill_tubes(
    X: Array,
    groups: Groups,
    weights: Array,
    halves: Halves,
    balls: Balls,
    squared_reach: Array,
    tubes: tuple[Array, ...],
    wall_slack: float,
    bins: Array,
) -> None:
    """Add to `bins`, which is a plain array of float64."""
    _call(
        "fill_tubes",
        _matrix(X, _n_columns(halves.knots, len(squared_reach))),
        _groups(groups),
        _doubles(weights),
        _halves(halves),
        _balls(balls),
        _doubles(squared_reach),
        _doubles(np.column_stack(tubes)),
        wall_slack,
        bins,
    )


def smooth_bins(bins: Array, starts: Array, stops: Array, taps: Array, out: Array) -> None:
    """Write to `out`, which is a plain array of float64."""
    starts = _indices(starts)
    stops = _indices(stops)
    reach = len(taps) // 2
    _call("smooth_bins", _doubles(bins), starts, stops, len(starts), _doubles(taps), reach, out)


def mean_squares(X: Array, groups: Groups, measure: Measure, balls: Balls) -> Array:
    out = np.empty((len(X), len(measure.masses)))
    matrix = _matrix(X, measure.knots.shape[1])
    _call("mean_squares", matrix, _groups(groups), _measure(measure), _balls(balls), out)
    return out


def wide_mean_squares(X: Array, measure: Measure, search: Search) -> Array:
    out = np.empty((len(X), len(measure.masses)))
    matrix = _matrix(X, measure.knots.shape[1])
    _call("wide_mean_squares", matrix, _groups(Groups.one(len(X))), _measure(measure), search, out)
    return out


def _plain(values: Array, dtype: type) -> Array:
    """Return the values as C reads them: of this type, in C order, and aligned."""
    values = np.ascontiguousarray(values, dtype)
    return values if values.flags.aligned else values.copy()


def _doubles(values: Array) -> Array:
    return _plain(values, np.float64)


def _points(points: Array | None) -> Array | None:
    return None if points is None else _doubles(points)


def _n_columns(knots: Array | None, k: int) -> int:
    """Return the columns that rows must have. Without `knots`, they are `k` squared distances."""
    return k if knots is None else knots.shape[1]


def _indices(values: Array, size: int | None = None) -> Array:
    if size is not None and len(values) and not 0 <= values.min() <= values.max() < size:
        raise IndexError(f"An index lies outside 0 to {size - 1}.")
    return _plain(values, np.intp)


def _matrix(X: Array, n_dims: int) -> tuple[Any, ...]:
    if X.shape[1] != n_dims:
        raise ValueError(f"The rows have {X.shape[1]} columns, but the knots have {n_dims}.")
    is_double = X.dtype != np.float32
    values = _plain(X, np.float64 if is_double else np.float32)
    return values, is_double, len(X), n_dims


def _groups(groups: Groups) -> tuple[Any, ...]:
    return _indices(groups.members), _indices(groups.starts), len(groups.starts) - 1


def _balls(balls: Balls) -> tuple[Any, ...]:
    return (
        _groups(balls.knots),
        _points(balls.centres),
        _doubles(balls.radii),
        _indices(balls.orders),
    )


def _measure(measure: Measure) -> tuple[Any, ...]:
    return (
        _doubles(measure.knots),
        _doubles(measure.shares),
        _doubles(measure.spread),
        _doubles(measure.masses),
        len(measure.knots),
        len(measure.masses),
        float(measure.masses.max()),
    )


def _halves(halves: Halves) -> tuple[Any, ...]:
    return _groups(halves.ends), _points(halves.knots), _doubles(halves.length)


def _call(name: str, *arguments: Any) -> None:
    """Run the named loop, in the version for this processor."""
    assert kernel.active is not None
    loop = getattr(kernel.active.library, f"{name}_{kernel.active.instructions}")
    failed = loop(*map(as_argument, arguments))  # `arguments` keeps the arrays alive
    if failed:
        raise MemoryError(f"The compiled loop {name} found no memory for its work.")
