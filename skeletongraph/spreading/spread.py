"""Values that are known on a few rows or knots, spread to all knots."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from .._types import Integers
from .._utils import Array, check_count, choose
from ..core.columns import as_column
from ..core.editing import with_node_data
from ..core.meanings import Meaning, NewColumns, Role
from ..core.queries import training_values
from ..core.skeleton import Skeleton, SkeletonT
from ..description.features import exemplars
from ..kernel.threads import serial_blas
from ..rows.names import find_names
from .splines import Known, fit_values, indicators, roughness

TAG_WEIGHT = 1e9  # in rows: enough for a knot to keep the value that it was given
MAX_RANKED_KNOTS = 10_000  # whose covariance takes 800 MB


class _Given(NamedTuple):
    """The known values, each with the position of its knot and its weight."""

    values: Array
    cells: Array
    weights: Array
    are_classes: bool


def spread(graph: SkeletonT, /, **values: Any) -> SkeletonT:
    """Return a graph with a value on every knot, from values that a few rows or knots have."""
    made = NewColumns({}, {})
    penalty = roughness(graph)
    for name, each in values.items():
        found = _spread_one(graph, name, _given(graph, name, each), penalty)
        if clash := found.columns.keys() & made.columns.keys():
            raise ValueError(f"Two columns would both be named {clash.pop()!r}. Rename one.")
        made.columns.update(found.columns)
        made.meanings.update(found.meanings)
    return with_node_data(graph, made.columns, made.meanings)


def _spread_one(graph: Skeleton, name: str, given: _Given, penalty: sparse.csr_array) -> NewColumns:
    if not len(given.values):
        raise ValueError(f"{name!r} has no known value on this graph, so none can spread.")
    if given.are_classes:
        codes, classes = pd.factorize(given.values, sort=True)
        targets = indicators(codes, len(classes))
    else:
        classes = None
        targets = given.values[:, None]
        if np.isinf(targets).any():
            raise ValueError(f"{name!r} holds an infinite value. Unknown values are NaN.")
    known = Known.of(indicators(given.cells, graph.n_knots), targets, given.weights)
    values, reach = fit_values(known, penalty)
    return knot_columns(name, values, reach, classes)


def knot_columns(name: str, values: Array, reach: Array, classes: Array | None) -> NewColumns:
    """Turn a fit into the node columns of `spread`."""
    confidence = f"{name}_confidence"
    meanings = {confidence: Meaning(Role.CONFIDENCE, (name,))}
    if classes is None:
        meanings[name] = Meaning(Role.MEAN)
        return NewColumns({name: values[:, 0], confidence: reach}, meanings)
    shares = np.clip(np.nan_to_num(values), 0, 1)
    unknown = -1 if classes.dtype.kind == "i" else None
    best = np.where(reach > 0, classes.astype(object)[shares.argmax(axis=1)], unknown)
    meanings[name] = Meaning(Role.CLASS)
    return NewColumns({name: best, confidence: reach * shares.max(axis=1)}, meanings)


def next_to_label(graph: Skeleton, X: Any, n_rows: int, known: Any) -> Integers:
    """Choose the rows whose labels would help `spread` most."""
    check_count("n_rows", n_rows)
    if graph.n_knots > MAX_RANKED_KNOTS:
        raise ValueError(f"This ranks up to {MAX_RANKED_KNOTS:,} knots, not {graph.n_knots:,}.")
    mass = graph.node_columns["mass"]
    seen = np.zeros(graph.n_knots)
    if known is not None:
        given = _given(graph, "known", known)
        seen += np.bincount(given.cells, given.weights, graph.n_knots)
    is_open = (seen == 0) & (mass > 0)
    chosen = []
    with serial_blas:
        # The fit is the mean of a Gaussian field on the knots, which has this covariance.
        covariance = np.linalg.inv(roughness(graph).toarray() + np.diag(seen))
        for _ in range(min(n_rows, is_open.sum())):
            variance = covariance.diagonal() + 1  # of one more row's value
            # How far a label at each knot would lower the variance of the mean over all rows.
            gain = is_open * (mass @ covariance) ** 2 / variance
            knot = int(gain.argmax())
            chosen.append(knot)
            covariance -= np.outer(covariance[knot], covariance[knot] / variance[knot])
            is_open[knot] = False
    return pd.unique(exemplars(graph, X)[chosen])


def _given(graph: Skeleton, name: str, values: Any) -> _Given:
    """Read values per knot or per row, or the name of a node column, and keep the known ones."""
    if isinstance(values, str):
        values = choose("node column", values, graph.nodes.to_dict("series"))
    if _are_on_knots(graph, values):
        knots, found, are_classes = _known_entries(name, _on_knots(graph, name, values))
        return _Given(found, knots, np.full(len(knots), TAG_WEIGHT), are_classes)
    rows, found, are_classes = _known_entries(name, _on_rows(graph, name, values))
    cells = graph.by_site(np.arange(graph.n_knots), np.asarray(graph.assignments)[rows])
    weights = graph.tessellation.sample_weight
    weights = np.ones(len(rows)) if weights is None else weights[rows]
    used = (cells >= 0) & (weights > 0)
    return _Given(found[used], cells[used], weights[used], are_classes)


def _are_on_knots(graph: Skeleton, values: Any) -> bool:
    if isinstance(values, pd.Series | Mapping):
        is_by_knot = isinstance(values, pd.Series) and values.index.name == "knot"
        return is_by_knot or graph.tessellation.assignments is None
    if not hasattr(values, "__len__"):
        return False
    return len(values) == graph.n_knots and len(values) != graph.build_record.n_rows


def _on_knots(graph: Skeleton, name: str, values: Any) -> pd.Series:
    """Index the values by the position of their knots. Those of dropped knots are left out."""
    if not isinstance(values, pd.Series | Mapping):
        return pd.Series(values)
    values = pd.Series(values)
    # Only as a check: this refuses ids that the graph never had.
    find_names(values.index, graph.tessellation.site_ids, f"the knots of {name!r}")
    values = values[values.index.astype(int).isin(graph.knot_ids)]
    return values.set_axis(graph.knot_positions(values.index.astype(int)))


def _on_rows(graph: Skeleton, name: str, values: Any) -> pd.Series:
    """Index the values, of all training rows or of some, by the position of their rows."""
    if isinstance(values, Mapping):
        values = pd.Series(values)
    n_rows = len(graph.assignments)
    if not isinstance(values, pd.Series) or len(values) >= n_rows:
        return pd.Series(training_values(graph, name, values)).reset_index(drop=True)
    names = graph.tessellation.row_names
    if names is None:
        names = pd.RangeIndex(n_rows)
    return values.set_axis(find_names(values.index, names, f"the rows of {name!r}"))


def _known_entries(name: str, values: pd.Series) -> tuple[Array, Array, bool]:
    """Return the index of the known values, those values, and whether they are classes."""
    codes, distinct = values.factorize()
    distinct = as_column(name, distinct)
    has_minus_one = distinct.dtype.kind == "i" and distinct.min(initial=0) == -1
    are_classes = distinct.dtype.kind == "O" or values.dtype == "category" or has_minus_one
    if are_classes:
        is_unknown = [str(value).strip() in ("", "-1") for value in distinct]
        is_unknown.append(True)  # for code -1, which marks a missing value
        codes[np.array(is_unknown)[codes]] = -1
    known = np.flatnonzero(codes >= 0)
    return values.index[known].to_numpy(), distinct[codes[known]], bool(are_classes)
