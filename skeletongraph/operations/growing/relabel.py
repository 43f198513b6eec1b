"""Corrections of single rows, or of all: the graph gains the knots that give them their labels."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array, listing, warn
from ...building.knots.holding import TwinsError
from ...building.recipe import Recipe
from ...core.cluster_columns import cluster_names, next_cluster_id
from ...core.columns import categories_in_order
from ...core.exemplars import nearest_rows
from ...core.invariants import MAX_KNOTS
from ...core.known import as_cells
from ...core.meanings import CLUSTER
from ...core.skeleton import Skeleton, SkeletonT
from ...inputs.rows.matching import find_rows, row_names
from ...search.groups import contingency, largest_per_row
from ..segmentation.edits import with_labels
from ..segmentation.names import find_cluster
from .growth import DROPPED, Growth, on_training_rows


def relabel(graph: SkeletonT, X: Any, labels: Any) -> SkeletonT:
    """Return the graph in which the rows that have `labels` lie in those clusters."""
    growth = on_training_rows(graph, graph.node_columns[CLUSTER], X, "relabel")
    known_names = graph.tessellation.row_names if row_names(X) is None else row_names(X)
    rows, values = _given_labels(labels, known_names, len(growth.rows))
    ids, new_names = _as_ids(graph, values)
    before = growth.wanted.copy()
    if len(rows) < len(before):  # or the labels are another tool's, with their own names
        _warn_of_near_misses(graph, new_names)
    ids, new_names = _with_renamings(ids, new_names, before, rows)
    # The rows of a dropped knot have -1 already.
    growth.wanted[rows] = np.where((ids == -1) & (before[rows] == DROPPED), DROPPED, ids)
    if np.array_equal(growth.wanted, before) and graph.tessellation.assignments is not None:
        names = cluster_names(graph) | new_names
        labels = graph.node_columns[CLUSTER]
        return with_labels(graph, labels, names, next_cluster_id(graph)) if new_names else graph

    _follow_the_rows(growth)
    try:
        grown, knot_labels = growth.finish(
            X, Recipe.like(graph), has_same_rows=True, may_refuse=True
        )
    except TwinsError as error:
        if known_names is not None:
            error.names = [known_names[row] for row in error.rows]
        raise
    names = _lasting_names(graph, before, growth.wanted) | new_names
    return with_labels(grown, knot_labels, names, next_cluster_id(graph))


def _given_labels(labels: Any, names: Any, n_rows: int) -> tuple[Array, pd.Series]:
    """Return the positions of the rows that are given a label, and those labels."""
    if isinstance(labels, Mapping):
        rows = find_rows(labels, names, n_rows, "the rows of labels")
        labels = list(labels.values())
    elif isinstance(labels, pd.Series) and not (names is not None and labels.index.equals(names)):
        rows = find_rows(labels.index, names, n_rows, "the rows of labels")
    elif pd.api.types.is_list_like(labels, allow_sets=False) and len(labels) == n_rows:
        rows = np.arange(n_rows)
    else:
        raise ValueError(
            f"labels must be a dict or a Series by row, or have an entry for all {n_rows:,} rows."
        )
    values = as_cells("labels", labels)
    is_given = values.notna().to_numpy()
    return rows[is_given], values[is_given]


def _as_ids(graph: Skeleton, values: pd.Series) -> tuple[Array, dict[int, str]]:
    """Return the cluster id of each label, and the names of the clusters that these start."""
    known_ids = {-1, *graph.node_columns[CLUSTER].tolist()}
    known_names = set(cluster_names(graph).values())
    first_free = next_cluster_id(graph)
    ids: dict[Any, int] = {}
    starting = []
    for label in categories_in_order(values):
        if not _is_number(label):
            if str(label) in known_names:
                ids[label] = find_cluster(graph, str(label))
            else:
                starting.append(label)
        elif label % 1 or label < -1:
            raise ValueError(f"A label is a cluster's id or name, or -1, and not {label!r}.")
        elif label in known_ids or first_free <= label < MAX_KNOTS // 2:
            ids[label] = int(label)
        else:
            starting.append(label)
    first_free = max([first_free - 1, *ids.values()]) + 1
    ids |= {label: first_free + place for place, label in enumerate(starting)}
    if numbers := [label for label in starting if _is_number(label)]:
        warn(
            f"The id {listing(numbers)} has been used before or is too large, so its rows start "
            f"cluster {listing([ids[label] for label in numbers])}."
        )
    names = {ids[label]: str(label) for label in starting if not _is_number(label)}
    return values.map(ids).to_numpy(np.int64), names


def _with_renamings(
    ids: Array, names: dict[int, str], before: Array, rows: Array
) -> tuple[Array, dict[int, str]]:
    """Let a cluster keep its id if a new name is given to just its rows."""
    ids = ids.copy()
    renamed = {}
    for cluster, name in names.items():
        is_named = ids == cluster
        old = int(before[rows[is_named.argmax()]])
        is_whole = np.array_equal(np.sort(rows[is_named]), np.flatnonzero(before == old))
        if is_whole and old >= 0 and old not in ids:
            ids[is_named] = old
        renamed[int(ids[is_named.argmax()])] = name
    return ids, renamed


def _warn_of_near_misses(graph: Skeleton, new_names: dict[int, str]) -> None:
    meant: dict[str, Any] = {str(each): each for each in graph.node_columns[CLUSTER].tolist()}
    meant |= {"-1": -1, "noise": -1}
    meant |= {_plain(name): name for name in cluster_names(graph).values()}
    for name in new_names.values():
        if (near := meant.get(_plain(name))) is not None:
            warn(f"The label {name!r} starts a cluster of that name. Did you mean {near!r}?")


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()


def _is_number(label: Any) -> bool:
    return isinstance(label, Real) and not isinstance(label, bool)


def _follow_the_rows(growth: Growth) -> None:
    """Give a knot the new label of most of its rows, which spares the knots to part them from it.

    A knot has one vote for staying, as it may also stand for rows of an earlier update.
    """
    knots = growth.knots
    cells = growth.old.cells
    voters = np.append(cells, np.arange(len(knots)))
    ballots = np.append(growth.wanted, knots.labels) - DROPPED
    weights = np.append(np.ones(len(cells)), np.full(len(knots), 1.5))  # which also wins a tie
    knots.labels = largest_per_row(contingency(voters, ballots, weights)) + DROPPED

    # A cluster whose rows have all left is gone, unless most of its knots had none to begin with.
    has_rows = np.bincount(cells, minlength=len(knots)) > 0
    absent = np.setdiff1d(growth.old_labels, [DROPPED, *np.unique(growth.wanted)])
    gone = [each for each in absent if has_rows[growth.old_labels == each].mean() >= 0.5]
    left_behind = np.flatnonzero(np.isin(knots.labels, gone))
    if len(left_behind):
        rows = nearest_rows(growth.rows, knots.points[left_behind])
        knots.labels[left_behind] = growth.wanted[rows]


def _lasting_names(graph: Skeleton, before: Array, after: Array) -> dict[int, str]:
    """Keep each name, unless its id has passed to other rows, as when all labels are another's."""
    names = cluster_names(graph)
    shape = (max(before.max(), after.max(), *names, 0) + 1 - DROPPED,) * 2
    overlap = contingency(before - DROPPED, after - DROPPED, None, shape).tocsr()
    stayed = overlap.diagonal()
    has_passed = (2 * stayed < overlap.sum(axis=1)) & (2 * stayed < overlap.sum(axis=0))
    if lost := [cluster for cluster in names if has_passed[cluster - DROPPED]]:
        warn(
            f"Cluster {listing(lost)} now holds mostly other rows, and so loses its name. Labels "
            "that are texts start clusters of their own."
        )
    return {cluster: name for cluster, name in names.items() if cluster not in lost}
