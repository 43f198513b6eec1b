"""Finer knots in place of some of a graph's."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._utils import Array, as_rng, check_count
from ...building.knots.holding import ROUNDING, LabelledKnots
from ...building.knots.placement import place_knots
from ...building.recipe import Recipe
from ...core.columns import label_codes
from ...core.meanings import CLUSTER
from ...core.queries import knot_mask
from ...core.skeleton import SkeletonT
from ...inputs.rows.passes import Rows
from ...kernel.blas import serial_blas
from ...search.groups import by_cell
from ...search.nearest import NearestKnots
from .growth import on_training_rows

USUAL_FACTOR = 4  # which halves the width of a cell in a plane
ROWS_PER_KNOT = 64  # that place a new knot: twice as many as k-means itself would draw


def refine(graph: SkeletonT, X: Any, knots: Any, factor: int, job: str = "refine") -> SkeletonT:
    """Place `factor` times as many knots on the rows of these, in each cluster apart."""
    check_count("factor", factor, minimum=2)
    is_chosen = np.ones(graph.n_knots, bool) if knots is None else knot_mask(graph, knots)
    if not is_chosen.any():
        raise ValueError("There is no knot to refine. Give knot ids, or a mask over graph.nodes.")
    labels = label_codes(graph.node_columns.get(CLUSTER, np.zeros(graph.n_knots, np.int64)))
    growth = on_training_rows(graph, labels, X, job)
    recipe = Recipe.like(graph)
    rng = as_rng(recipe.random_state or 0)

    is_chosen = np.append(is_chosen, False)[graph.site_search()[1]]  # by site
    if growth.knots.has_gaps:
        # A row with gaps can lie exactly on several knots. No new one could win it back from those.
        is_on_knot = growth.old.squared <= ROUNDING * growth.old.squared.max()
        is_chosen[growth.old.cells[is_on_knot]] = False
    sample = _sample_of_cells(growth.rows, growth.old.cells, is_chosen, factor, rng)
    if sample is None:
        return graph
    is_retired = np.zeros(len(is_chosen), bool)
    finer = {}
    for code, members in by_cell(growth.old_labels[sample.cells] + 1):
        rows = sample.take(members)
        old = np.unique(rows.cells)
        count = min(factor * len(old), len(rows))
        with serial_blas:
            placed, _ = place_knots(None, replace(rows, cells=None), "kmeans", count, rng)
        if len(placed) > len(old):  # or the rows repeat, and have their knots
            is_retired[old] = True
            finer[code - 1] = placed
    if not finer:
        return graph

    new_labels = np.repeat(list(finer), [len(placed) for placed in finer.values()])
    new_knots = np.vstack(list(finer.values()))
    is_retired &= _would_keep_label(growth.knots, is_retired, new_knots, new_labels)
    growth.add(new_knots, new_labels, in_place_of=is_retired)
    refined, _ = growth.finish(X, recipe, has_same_rows=True)
    return refined


def _would_keep_label(old: LabelledKnots, is_retired: Array, added: Array, labels: Array) -> Array:
    """Mark the old knots whose place would stay in its cluster. Others may hold a correction."""
    embed = old.space.without_span().embed_knots
    places = embed(old.coordinates)
    points = np.vstack([places[~is_retired], embed(added)])
    labels = np.append(old.labels[~is_retired], labels)
    keeps_label = labels[NearestKnots(points).nearest(places)[:, 0]] == old.labels
    # One that lies amid another cluster could still lose its place to the knots that hold labels.
    return keeps_label & (old.labels[NearestKnots(places).neighbours()] == old.labels)


def _sample_of_cells(
    rows: Rows, cells: Array, is_chosen: Array, factor: int, rng: np.random.Generator
) -> Rows | None:
    """Draw rows of the chosen cells that have two or more, weighted by how many they stand for."""
    weights = np.ones(len(rows)) if rows.weights is None else rows.weights
    sizes = np.bincount(cells, weights > 0, len(is_chosen))
    rates = np.minimum(ROWS_PER_KNOT * factor / np.maximum(sizes, 1), 1) * (is_chosen & (sizes > 1))
    drawn = np.flatnonzero((rng.random(len(rows)) < rates[cells]) & (weights > 0))
    if not len(drawn):
        return None
    sample = replace(rows.take(drawn), space=rows.space.without_span())
    return replace(sample, cells=cells[drawn], weights=weights[drawn] / rates[cells[drawn]])
