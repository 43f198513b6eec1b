"""One function for each compiled loop, which lays out its arrays as the C code expects them.

A tuple stands for a struct with those fields. Callers check `kernel.active` first.
"""

import ctypes
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .. import kernel
from .._utils import Array

PANEL, NO_KNOT = 6, -1  # as in search.h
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
    members = np.full((sizes + padding).sum(), NO_KNOT)
    members[np.arange(sizes.sum()) + (np.cumsum(padding) - padding).repeat(sizes)] = groups.members
    columns = np.ascontiguousarray(basis.T, np.float32)[members]
    columns[members == NO_KNOT] = 0
    columns[members == NO_KNOT, -2] = PADDING_SCORE
    padded = Groups(members, np.append(0, np.cumsum(sizes + padding)))
    return _groups(padded), columns.reshape(-1, PANEL, len(basis)).transpose(0, 2, 1).copy()


def nearest(X: Array, groups: Groups, search: Search, count: int, skip: Array | None) -> Array:
    found, rows = np.empty((len(X), count), np.intp), _matrix(X, len(search.centre))
    _call(
        "nearest",
        rows,
        _groups(groups),
        search,
        skip if skip is None else _indices(skip),
        count,
        found,
    )
    return found


def residuals(X: Array, knots: Array, cells: Array, rows: Array | None = None) -> Array:
    out, listed = (
        np.empty(len(X if rows is None else rows)),
        rows if rows is None else _indices(rows, len(X)),
    )
    named = _doubles(knots), _indices(cells, len(knots))
    _call("residuals", _matrix(X, knots.shape[1]), listed, len(out), *named, out)
    return out


def cell_sums(X: Array, cells: Array, weights: Array, k: int) -> Array:
    sums = np.zeros((k, X.shape[1]))
    _call("cell_sums", _matrix(X, X.shape[1]), _indices(cells, k), _doubles(weights), sums)
    return sums


def nearest_rows(
    X: Array, candidates: Groups, n_queries: Array, name_mask: int, count: int
) -> Array:
    keys, rows = np.empty((n_queries.sum(), count), np.int64), _matrix(_doubles(X), X.shape[1])
    _call("nearest_rows", rows, _groups(candidates), _indices(n_queries), name_mask, count, keys)
    return keys


def spanning_tree(i: Array, j: Array, n_rows: int) -> Array:
    is_taken = np.empty(len(i), bool)
    _call("spanning_tree", _indices(i, n_rows), _indices(j, n_rows), len(i), n_rows, is_taken)
    return is_taken


def cell_edge_sums(
    X: Array, cells: Groups, weights: Array, halves: Halves, width: Array, summand: str
) -> Array:
    sums = np.zeros((len(width), 2))
    rows = (
        _matrix(X, _n_columns(halves.knots, len(halves.ends.starts) - 1)),
        _groups(cells),
        _doubles(weights),
    )
    _call("cell_edge_sums", *rows, _halves(halves), _doubles(width), SUMMANDS.index(summand), sums)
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
    rows = (
        _matrix(X, _n_columns(halves.knots, len(squared_reach))),
        _groups(groups),
        _doubles(weights),
    )
    knots = _halves(halves), _balls(balls), _doubles(squared_reach)
    _call("fill_tubes", *rows, *knots, _doubles(np.column_stack(tubes)), wall_slack, bins)


def smooth_bins(bins: Array, starts: Array, stops: Array, taps: Array, out: Array) -> None:
    """Write to `out`, which is a plain array of float64."""
    runs = _indices(starts), _indices(stops), len(starts)
    _call("smooth_bins", _doubles(bins), *runs, _doubles(taps), len(taps) // 2, out)


def mean_squares(X: Array, groups: Groups, measure: Measure, balls: Balls) -> Array:
    out, rows = np.empty((len(X), len(measure.masses))), _matrix(X, measure.knots.shape[1])
    _call("mean_squares", rows, _groups(groups), _measure(measure), _balls(balls), out)
    return out


def wide_mean_squares(X: Array, measure: Measure, search: Search) -> Array:
    out, rows = np.empty((len(X), len(measure.masses))), _matrix(X, measure.knots.shape[1])
    _call("wide_mean_squares", rows, _groups(Groups.one(len(X))), _measure(measure), search, out)
    return out


def _plain(values: Array, dtype: type) -> Array:
    values = np.ascontiguousarray(values, dtype)
    return values if values.flags.aligned else values.copy()


def _doubles(values: Array) -> Array:
    return _plain(values, np.float64)


def _points(points: Array | None) -> Array | None:
    return None if points is None else _doubles(points)


def _n_columns(knots: Array | None, k: int) -> int:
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
    return values, is_double, *X.shape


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
    masses = measure.masses
    return *map(_doubles, measure), len(measure.knots), len(masses), float(masses.max())


def _halves(halves: Halves) -> tuple[Any, ...]:
    return _groups(halves.ends), _points(halves.knots), _doubles(halves.length)


def _call(name: str, *arguments: Any) -> None:
    assert kernel.active is not None
    loop = getattr(kernel.active.library, f"{name}_{kernel.active.instructions}")
    values = map(_to_c, arguments)  # `arguments` keeps the arrays alive
    if loop(*(ctypes.byref(v) if isinstance(v, ctypes.Structure) else v for v in values)):
        raise MemoryError(f"The compiled loop {name} found no memory for its work.")


def _to_c(value: Any) -> Any:
    if isinstance(value, tuple):
        fields = [_to_c(field) for field in value]
        return _struct(*map(type, fields))(*fields)
    if isinstance(value, np.ndarray):
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, float):
        return ctypes.c_double(value)
    return ctypes.c_void_p() if value is None else ctypes.c_ssize_t(value)


@cache
def _struct(*types: type) -> type:
    fields = [(f"field{i}", kind) for i, kind in enumerate(types)]
    return type("Struct", (ctypes.Structure,), {"_fields_": fields})
