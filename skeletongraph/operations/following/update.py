"""A new skeleton that carries on the clusters of an old one."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._options import KnotCount
from ..._utils import Array, Seed, as_rng, listing, warn
from ...building.calibration import measure_baseline
from ...building.edges.weights import WEIGHTS
from ...building.knots.placement import METHODS, split_by_class
from ...building.recipe import Recipe
from ...core.cluster_columns import cluster_names, next_cluster_id
from ...core.meanings import CLUSTER
from ...core.queries import nearest_knots, open_rows
from ...core.skeleton import Skeleton, SkeletonT
from ...inputs.rows.frames import with_new_values
from ...inputs.rows.inputs import as_weights, new_rows
from ...inputs.rows.matching import in_order, row_names
from ...inputs.rows.passes import Rows
from ...inputs.rows.training import with_donors
from ...search.groups import contingency, largest_per_row
from ..anomalies.familiar import USUAL_RATE, unfamiliar_from
from ..segmentation.edits import with_labels
from ..shape.trajectory import is_trajectory
from .novelty import Arrivals, new_groups

# A cell on an old border is divided along it, if the lesser side has so many rows and such a share.
# That lifts the rows that keep their id from 97% to 98%, and keeps an edit of a single knot.
MIN_SIDE_ROWS = 3
MIN_SIDE_SHARE = 0.1


def update(
    old: SkeletonT, X: Any, n_knots: KnotCount | None, sample_weight: Any, random_state: Seed
) -> SkeletonT:
    """Return the skeleton of `X`, with the old graph's clusters and any new ones."""
    if old.space.is_abstract:
        raise ValueError(
            "update needs rows with columns, but this graph is of distances or of a network."
        )
    if is_trajectory(old):
        warn("update keeps the clusters, but not the tree. Call trajectory on the new graph.")
    rows = open_rows(old, X)
    sample_weight = in_order(sample_weight, row_names(X), "the rows of sample_weight")
    rows = replace(rows, weights=as_weights(sample_weight, len(rows)))
    weights = np.ones(len(rows)) if rows.weights is None else rows.weights

    # 1. Label the rows by the old graph.
    old_cells, distances = map(np.asarray, nearest_knots(old, rows))
    rows = replace(rows, checked=True)
    labels = np.append(old.node_columns[CLUSTER], -1)[old_cells]

    # 2. Place knots on the rows, and give new ids to the cells that hold something new.
    recipe = _like_the_last(old, n_knots, random_state)
    rng = as_rng(recipe.random_state)
    own_rows = _with_new_categories(old, X, rows)
    draft, _ = replace(recipe, weights=("ld",)).build(Skeleton, X, own_rows, rng)
    cells = np.asarray(draft.assignments)
    baseline = old.build_record.baseline or measure_baseline(old, rows)
    is_unfamiliar = distances > unfamiliar_from(old, baseline, USUAL_RATE)
    arrivals = Arrivals(replace(rows, cells=cells), weights, old_cells, is_unfamiliar)
    groups = new_groups(old, draft, arrivals)[cells]
    labels = np.where(groups >= 0, next_cluster_id(old) + groups, labels)

    # 3. Divide the cells that lie across an old border, and build the graph on those knots.
    own_rows = replace(own_rows, space=replace(own_rows.space, span=draft.space.span))
    knots = split_by_class(draft.coordinates, own_rows, _sides(cells, labels + 1, weights))
    graph, _ = recipe.build(type(old), X, own_rows, rng, knots=knots)
    compensate = old.build_record.compensate
    graph = graph.replace(build_record=replace(graph.build_record, compensate=compensate))

    # 4. Give each knot the label of most of its rows.
    knot_labels = (
        largest_per_row(contingency(np.asarray(graph.assignments), labels + 1, weights)) - 1
    )
    _warn_of_lost_clusters(old, knot_labels)
    return with_labels(graph, knot_labels, cluster_names(old), next_cluster_id(old))


def _like_the_last(old: Skeleton, n_knots: KnotCount | None, random_state: Seed) -> Recipe:
    """Repeat the options of a build. A file cannot hold the user's own functions."""
    record = old.build_record
    built_in = {repr(weight): weight for weight in WEIGHTS.values()}
    methods = {name: weight.method for name, weight in record.weights.items()}
    if lost := [name for name, method in methods.items() if method not in built_in]:
        warn(f"update cannot repeat the weight {listing(lost)}. Add it again with with_weights.")
    options: dict[str, Any] = {
        "n_knots": record.n_knots if n_knots is None else n_knots,
        "knots": record.knots if record.knots in METHODS else "kmeans",
        "edges": "delaunay" if record.edges == "delaunay" else "auto",
        "weights": {name: built_in[method] for name, method in methods.items() if name not in lost},
        "min_witnesses": record.min_witnesses,
        "min_cell_size": record.min_cell_size,
        "random_state": record.random_state if random_state is None else random_state,
    }
    return Recipe(**options)


def _with_new_categories(old: Skeleton, X: Any, rows: Rows) -> Rows:
    """Open the rows in the old space, with a place for each value that a category has gained."""
    if not old.space.categories:
        return rows
    space = with_new_values(X, old.space, rows.weights)
    relearnt = replace(new_rows(X, space, old.n_features), weights=rows.weights, checked=True)
    return with_donors(relearnt)


def _sides(cells: Array, classes: Array, weights: Array) -> Array:
    """Return each row's class, or that of its cell if too few of the cell's rows share its own."""
    votes = contingency(cells, classes, weights).tocsr()
    alike = votes[cells, classes]
    is_side = alike >= np.maximum(MIN_SIDE_SHARE * votes.sum(axis=1), MIN_SIDE_ROWS)[cells]
    return np.where(is_side, classes, largest_per_row(votes)[cells])


def _warn_of_lost_clusters(old: Skeleton, labels: Array) -> None:
    lost = np.setdiff1d(old.node_columns[CLUSTER], [-1, *labels])
    if len(lost):
        warn(
            f"These rows are too few to carry on cluster {listing(lost)}. "
            "To keep every cluster, update on the old and the new rows together."
        )
