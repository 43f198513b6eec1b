"""A skeleton that takes in new rows: its knots stay, and it gains others where they are needed."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._options import KnotCount
from ..._utils import Array, Seed, as_rng, warn, without_warnings
from ...building.knots.how_many import MIN_GROWTH
from ...building.recipe import Recipe
from ...core.cluster_columns import cluster_names, next_cluster_id
from ...core.meanings import CLUSTER
from ...core.queries import nearest_knots, open_rows
from ...core.skeleton import Skeleton, SkeletonT
from ...inputs.rows.frames import named_frame
from ...inputs.rows.inputs import as_weights, new_rows
from ...inputs.rows.matching import in_order, row_names
from ...inputs.spaces.new_values import with_new_values
from ...search.groups import contingency, largest_per_row
from ..growing.growth import DROPPED, Growth
from ..segmentation.edits import with_labels
from ..shape.trajectory import is_trajectory
from .novelty import OldCells, new_clusters, steady_radii


@without_warnings("Column .* which training did not have")  # since such values are learnt here
def update(
    old: SkeletonT, X: Any, n_knots: KnotCount | None, sample_weight: Any, random_state: Seed
) -> SkeletonT:
    """Return the graph measured on `X`, with its old clusters and any new ones."""
    if old.space.is_abstract:
        raise ValueError(
            "update needs rows with columns, but this graph is of distances or of a network."
        )
    if is_trajectory(old):
        warn("update keeps the clusters, but not the tree. Call trajectory on the new graph.")
    options = {"n_knots": n_knots, "random_state": random_state}
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    recipe = replace(Recipe.like(old), **given)

    # 1. Label the rows by the old graph, and learn any new values of their categories.
    growth = _start(old, X, sample_weight)

    # 2. Build a draft on the rows. It shows what is new, and where knots are lacking.
    draft = _draft(growth, X, recipe)
    cells, distances = map(np.asarray, nearest_knots(draft, open_rows(draft, X)))
    is_old = _find_old_rows(growth, X)
    is_won = (distances < np.sqrt(growth.old.squared)) & ~is_old
    old_points = draft.space.embed_knots(growth.knots.coordinates)
    clusters = new_clusters(draft, _old_cells(growth, old_points, is_old))

    # 3. Take from the draft the knots of new clusters, and as many others as the rows need.
    is_new = clusters >= 0
    first_id = next_cluster_id(old)
    growth.wanted = np.where(is_new[cells] & is_won, first_id + clusters[cells], growth.wanted)
    labels = largest_per_row(contingency(cells, growth.wanted - DROPPED, None)) + DROPPED
    labels[is_new] = first_id + clusters[is_new]
    is_taken = is_new | _lacking(growth, draft, labels, is_new, is_asked=n_knots is not None)
    if is_taken.any():
        growth.add(draft.coordinates[is_taken], labels[is_taken])

    # 4. Hold every row's label, and measure the graph.
    graph, knot_labels = growth.finish(X, recipe, has_same_rows=False)
    return with_labels(graph, knot_labels, cluster_names(old), first_id)


def _start(old: SkeletonT, X: Any, sample_weight: Any) -> Growth[SkeletonT]:
    rows = open_rows(old, X)
    sample_weight = in_order(sample_weight, row_names(X), "the rows of sample_weight")
    weights = as_weights(sample_weight, len(rows))
    growth = Growth(old, old.node_columns[CLUSTER], replace(rows, weights=weights))
    if old.space.categories:
        space = with_new_values(named_frame(X, old.space), old.space)
        if space is not old.space:
            rows = new_rows(X, space, old.n_features)
            growth.move_to(replace(rows, weights=weights, checked=True))
    return growth


def _draft(growth: Growth, X: Any, recipe: Recipe) -> Skeleton:
    """Build on the rows without their weights, as a heavy row is no more evidence than another."""
    rows = growth.rows
    if rows.weights is not None:
        rows = replace(rows, weights=None if rows.weights.all() else np.sign(rows.weights))
    n_knots = recipe.n_knots
    if not isinstance(n_knots, str):
        n_knots = min(n_knots, len(rows))
    plain = Recipe(n_knots, recipe.knots, weights=("vd", "ld"), has_baseline=False)
    draft, _ = plain.build(Skeleton, X, rows, as_rng(recipe.random_state))
    return draft


def _find_old_rows(growth: Growth, X: Any) -> Array:
    """Mark the graph's own rows, if all are there in their cells: by name, or else at the start."""
    is_old = np.zeros(len(growth.rows), bool)
    cells = growth.graph.tessellation
    is_at_hand = isinstance(cells.assignments, np.ndarray)  # those of Dask may have gone
    if not is_at_hand or len(cells.assignments) > len(is_old):
        return is_old
    guesses = [np.arange(len(cells.assignments))]
    names = row_names(X)
    if names is not None and cells.row_names is not None and names.is_unique:
        guesses.insert(0, names.get_indexer(pd.Index(cells.row_names, tupleize_cols=False)))
    for rows in guesses:
        is_same = cells.site_ids[growth.old.cells[rows]] == cells.assignments
        if (is_same & (rows >= 0)).all():
            is_old[rows] = True
            break
    return is_old


def _old_cells(growth: Growth, points: Array, is_old: Array) -> OldCells:
    graph = growth.graph
    record = graph.build_record
    position = graph.site_search()[1]
    weights = np.ones(len(growth.rows)) if growth.rows.weights is None else growth.rows.weights
    return OldCells(
        points=points,
        sizes=np.append(graph.node_columns["n_points"], 0)[position],
        radii=steady_radii(graph)[position],
        row_weight=record.total_weight / record.n_rows,
        cells=growth.old.cells,
        distances=np.sqrt(growth.old.squared),
        weights=weights,
        is_old=is_old,
    )


def _lacking(
    growth: Growth, draft: Skeleton, labels: Array, is_new: Array, is_asked: bool
) -> Array:
    """Mark the draft's knots that bring the graph up to its number: those that rows gain most by.

    Unless that number was asked for, it must be well above the old one, and a knot that borders on
    another cluster is left out. It could move the border for old rows that are not at hand.
    """
    is_lacking = np.zeros(draft.n_knots, bool)
    n_old = len(growth.knots)
    if not is_asked and draft.n_knots < MIN_GROWTH * n_old:
        return is_lacking
    cells = np.asarray(draft.assignments)
    gain = np.bincount(cells, growth.old.squared, draft.n_knots) - draft.node_columns["inertia"]
    is_eligible = ~is_new & (gain > 0) & (labels != DROPPED)
    if not is_asked:
        source, target = draft.edge_ends
        is_mixed = np.bincount(cells, growth.wanted != labels[cells], draft.n_knots) > 0
        is_eligible &= ~is_mixed & (draft.sum_at_knots(labels[source] != labels[target]) == 0)
    best_first = np.argsort(-gain, kind="stable")
    count = max(draft.n_knots - n_old - is_new.sum(), 0)
    is_lacking[best_first[is_eligible[best_first]][:count]] = True
    return is_lacking
