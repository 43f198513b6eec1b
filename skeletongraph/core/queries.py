"""Passes over new rows, against the knots of an existing graph."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._types import Integers
from .._utils import Array
from ..inputs.rows.containers import library, require_fixed_order
from ..inputs.rows.inputs import new_rows
from ..inputs.rows.matching import in_order
from ..inputs.rows.passes import Block, Rows
from ..inputs.spaces.lookup import find_column
from .columns import align
from .meanings import Role
from .skeleton import Skeleton

MAX_TELLING = 20  # numbered columns that share the variance; more are an embedding, or pixels


def assign(graph: Skeleton, X: Any) -> Integers:
    """Find the nearest knot of each row."""
    return per_cell(graph, X, graph.knot_ids)


def members(graph: Skeleton, knot: int) -> Integers:
    """List the training rows in a knot's cell."""
    graph.knot_positions([knot])
    return np.asarray(np.flatnonzero(graph.assignments == knot))


def knot_mask(graph: Skeleton, knots: Any) -> Array:
    """Mark, shape (k,), the knots that a user gives by id or by a mask."""
    given = np.array(list(knots) if pd.api.types.is_list_like(knots) else [knots])
    if given.dtype == bool:
        return align("the mask", knots, graph.knot_ids.tolist(), "knot") == 1
    return np.isin(np.arange(graph.n_knots), graph.knot_positions(given))


def taken_names(graph: Skeleton) -> set[str]:
    """Return the node columns that a column of the user's table must not replace."""
    return set(graph.node_columns) - set(graph.meanings.with_role(Role.DENSITY))


def open_rows(graph: Skeleton, X: Any) -> Rows:
    if isinstance(X, Rows) and X.checked:
        return X
    space = graph.space
    if space.missing == "impute":
        space = replace(space, donors=graph.tessellation.search(space).knots)
    rows = new_rows(X, space, graph.n_features)
    require_fixed_order(rows.data)
    return rows


def cell_finder(graph: Skeleton) -> Callable[[Array], Array]:
    """Make a function from embedded rows to their knot's position, or -1 for a dropped knot."""
    search, position = graph.site_search()
    return lambda X: position[search.nearest(X)[:, 0]]


def per_cell(graph: Skeleton, X: Any, values: Array) -> Any:
    """Give each row of `X` its knot's integer in `values`, or -1."""
    find = cell_finder(graph)
    table = np.append(values, -1)  # the last entry answers to -1
    return open_rows(graph, X).map(lambda block: table[find(block.X)], "Assigning")


def training_cells(graph: Skeleton) -> Array:
    """Return the position of each training row's knot, or -1 if it was dropped."""
    return graph.by_site(np.arange(graph.n_knots), np.asarray(graph.assignments))


def training_values(graph: Skeleton, name: str, values: Any) -> Any:
    """Put a value per training row in the order of those rows, by its keys if it has any."""
    names = graph.tessellation.row_names
    are_ids = graph.space.traits.rows_have_ids
    return values_of_rows(name, values, names, len(graph.assignments), are_ids)


def values_of_rows(name: str, values: Any, names: Any, n_rows: int, are_ids: bool = False) -> Any:
    """Check a value for each of some rows, and put them in the order of the rows' `names`."""
    require_fixed_order(values)
    values = values.compute() if library(values) == "dask" else values
    values = in_order(values, names, f"the rows of {name!r}", are_ids)
    if getattr(values, "ndim", 1) > 1:
        raise ValueError(f"{name!r} must be 1-D, but its shape is {values.shape}.")
    if not pd.api.types.is_list_like(values) or len(values) != n_rows:
        raise ValueError(f"{name!r} must have a value for each of the {n_rows} rows.")
    return values


def find_feature(graph: Skeleton, name: Any) -> int | None:
    """Look up a feature by name or position."""
    return find_column(graph.feature_names, graph.n_features, name)


def feature_names(graph: Skeleton) -> list[str]:
    return list(graph.feature_names or (f"x{i}" for i in range(graph.n_features)))


def has_telling_features(graph: Skeleton) -> bool:
    """Tell whether naming a few columns says anything, as it does not of an embedding's."""
    if graph.space.is_abstract:
        return False
    if graph.space.traits.has_categories:
        return True
    names = feature_names(graph)
    patterns = Counter(re.sub(r"\d{1,4}$", "#", name) for name in names)
    n_numbered = max(patterns.values())
    if n_numbered <= max(len(names) / 2, MAX_TELLING):
        return True
    largest = np.abs(graph.embedded_knots).max() or 1
    variances = (graph.embedded_knots / largest).var(axis=0)
    # The squared sum over the sum of squares counts the columns that share the variance.
    return bool(variances.sum() ** 2 <= MAX_TELLING * (variances**2).sum())


def nearest_knots(graph: Skeleton, rows: Rows) -> tuple[Any, Any]:
    """Return the position of each row's knot, or -1 if that was dropped, and its distance."""
    search, position = graph.site_search()

    def locate(block: Block) -> Array:
        sites = search.nearest(block.X)[:, 0]
        return np.column_stack([position[sites], np.sqrt(search.residuals(block.X, sites))])

    found = rows.map(locate, "Scoring")
    return found[:, 0].astype(np.intp), with_left_out(rows, found[:, 1])


def with_left_out(rows: Rows, inside: Any) -> Any:
    """Add to the rows' distances what the coordinates of a distance matrix leave out."""
    landmarks = rows.space.landmarks
    if landmarks is None:
        return inside
    left_out = rows.raw().map(lambda block: landmarks.left_out(block.X), "Scoring")
    return np.hypot(inside, left_out)
