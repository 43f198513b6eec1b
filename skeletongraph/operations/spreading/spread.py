"""Values that are known on a few rows or knots, spread to all knots."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..._types import Integers
from ..._utils import Array, check_count, choose
from ...core.editing import with_node_data
from ...core.exemplars import exemplars
from ...core.known import as_cells, known_values
from ...core.meanings import Meaning, NewColumns, Role
from ...core.queries import training_values
from ...core.skeleton import Skeleton, SkeletonT
from ...inputs.rows.matching import find_names, find_rows, in_order, row_names
from ...inputs.rows.positions import Positions
from .splines import Known, fit_values, indicators, roughness
from .telling import most_telling

TAG_WEIGHT = 1e9  # in rows: enough for a knot to keep the value that it was given
MAX_RANKED_KNOTS = 10_000  # whose variances can take 800 MB to find, on data of many dimensions


class _Given(NamedTuple):
    """The known values, each with the position of its knot and its weight."""

    values: Array  # numbers, or positions in `classes`
    cells: Array
    weights: Array
    classes: Array | None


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
    if given.classes is None:
        targets = given.values[:, None]
    else:
        targets = indicators(given.values, len(given.classes))
    known = Known.of(indicators(given.cells, graph.n_knots), targets, given.weights)
    values, reach = fit_values(known, penalty)
    return knot_columns(name, values, reach, given.classes)


def knot_columns(name: str, values: Array, reach: Array, classes: Array | None) -> NewColumns:
    """Turn a fit into the node columns of `spread`."""
    confidence = f"{name}_confidence"
    meanings = {confidence: Meaning(Role.CONFIDENCE, (name,))}
    if classes is None:
        meanings[name] = Meaning(Role.MEAN)
        return NewColumns({name: values[:, 0], confidence: reach}, meanings)
    shares = np.clip(np.nan_to_num(values), 0, 1)
    unknown = -1 if classes.dtype.kind == "i" and -1 not in classes else None
    best = np.where(reach > 0, classes.astype(object)[shares.argmax(axis=1)], unknown)
    meanings[name] = Meaning(Role.CLASS)
    return NewColumns({name: best, confidence: reach * shares.max(axis=1)}, meanings)


def next_to_label(graph: Skeleton, X: Any, n_rows: int, known: Any) -> Integers:
    """Choose the rows whose labels would help `spread` most."""
    check_count("n_rows", n_rows)
    if graph.n_knots > MAX_RANKED_KNOTS:
        raise ValueError(f"This ranks up to {MAX_RANKED_KNOTS:,} knots, not {graph.n_knots:,}.")
    seen = np.zeros(graph.n_knots)
    if known is not None:
        given = _given(graph, "known", known)
        seen += np.bincount(given.cells, given.weights, graph.n_knots)
    chosen = most_telling(graph, seen, n_rows)
    if graph.row_names is None:
        return Positions.among(row_names(X), pd.unique(exemplars(graph, X, chosen)))
    nodes = pd.Index(graph.row_names, tupleize_cols=False)
    central = graph.node_columns["exemplar"][chosen]
    return Positions.among(nodes, find_names(central, nodes, "the exemplars"))


def _given(graph: Skeleton, name: str, values: Any) -> _Given:
    """Read values per knot or per row, or the name of a node column, and keep the known ones."""
    if isinstance(values, str):
        values = choose("node column", values, graph.nodes.to_dict("series"))
    if _are_on_knots(graph, values):
        knots, entries = _on_knots(graph, name, values)
        known = known_values(name, entries, is_partial=len(knots) < graph.n_knots)
        knots = knots[known.is_known]
        return _Given(known.values, knots, np.full(len(knots), TAG_WEIGHT), known.classes)
    rows, entries = _on_rows(graph, name, values)
    known = known_values(name, entries, is_partial=len(rows) < len(graph.assignments))
    rows = rows[known.is_known]
    cells = graph.by_site(np.arange(graph.n_knots), np.asarray(graph.assignments)[rows])
    weights = graph.tessellation.sample_weight
    weights = np.ones(len(rows)) if weights is None else weights[rows]
    used = (cells >= 0) & (weights > 0)
    return _Given(known.values[used], cells[used], weights[used], known.classes)


def _are_on_knots(graph: Skeleton, values: Any) -> bool:
    if isinstance(values, pd.Series | Mapping):
        is_by_knot = isinstance(values, pd.Series) and values.index.name == "knot"
        return is_by_knot or graph.tessellation.assignments is None
    if not hasattr(values, "__len__"):
        return False
    return len(values) == graph.n_knots and len(values) != graph.build_record.n_rows


def _on_knots(graph: Skeleton, name: str, values: Any) -> tuple[Array, Any]:
    """Return the positions of the knots and their values. Dropped knots are left out."""
    if not isinstance(values, pd.Series | Mapping):
        return np.arange(graph.n_knots), values
    site_ids = graph.tessellation.site_ids
    ids = site_ids[find_names(values.keys(), site_ids, f"the knots of {name!r}")]
    is_kept = np.isin(ids, graph.knot_ids)
    return graph.knot_positions(ids[is_kept]), as_cells(name, _entries(values))[is_kept]


def _on_rows(graph: Skeleton, name: str, values: Any) -> tuple[Array, Any]:
    """Return the positions of the training rows, all or some, and their values."""
    n_rows = len(graph.assignments)
    if isinstance(values, Mapping) or (isinstance(values, pd.Series) and len(values) < n_rows):
        names = graph.tessellation.row_names
        return find_rows(values.keys(), names, n_rows, f"the rows of {name!r}"), _entries(values)
    # An array's rows are named by their positions. A frame's names may be lost, as in a large file.
    is_array = graph.tessellation.row_names is None and graph.feature_names is None
    if is_array and isinstance(values, pd.Series) and len(values) == n_rows:
        in_rows_order = in_order(values, pd.RangeIndex(n_rows), f"the rows of {name!r}")
        return np.arange(n_rows), in_rows_order
    return np.arange(n_rows), training_values(graph, name, values)


def _entries(values: Any) -> Any:
    return list(values.values()) if isinstance(values, Mapping) else values
