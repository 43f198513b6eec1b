"""Graphs that another sample of the rows might have given, for judging how stable a cut is."""

from dataclasses import replace

import numpy as np

from ..._utils import Array
from ...core.density import with_density
from ...core.editing import without_node_columns
from ...core.meanings import DENSITY, Role
from ...core.skeleton import Skeleton, SkeletonT
from ...core.tessellation import Tessellation
from .affinity import cut_column

N_RESAMPLES = 4  # which make six pairs to compare


def resampled(graph: SkeletonT, weight: str | None, rng: np.random.Generator) -> list[SkeletonT]:
    """Vary each weight and cell size by its standard error, and move the knots."""
    names = {cut_column(graph, weight), *graph.built_weights}
    rows = graph.node_columns["n_points"]
    graphs = []
    for _ in range(N_RESAMPLES):
        # The volumes stay: a cell keeps its links, and only where they lead is in doubt.
        factor = _count_factors(graph.edge_columns["n_witnesses"], rng)
        weights = {name: graph.edge_values(name) * factor for name in names}
        sizes = rows * _count_factors(rows, rng)
        varied = graph.replace(
            node_columns={
                **graph.node_columns,
                "n_points": sizes * rows.sum() / (sizes.sum() or 1),
            },
            edge_columns={**graph.edge_columns, **weights},
        )
        if varied.meanings.role_of(DENSITY) is Role.DENSITY:
            varied = with_density(without_node_columns(varied, [DENSITY]))
        # Knots move last, as their chance crowding would pass for density.
        graphs.append(varied.replace(tessellation=_moved_knots(graph, rng)))
    return graphs


def _count_factors(counts: Array, rng: np.random.Generator) -> Array:
    """Draw the factor by which each count might have differed, as the Bayesian bootstrap does."""
    counts = np.maximum(counts, 1)
    return rng.gamma(counts) / counts


def _moved_knots(graph: Skeleton, rng: np.random.Generator) -> Tessellation:
    """Move each knot by about its radius, as another build could put it anywhere in its cell.

    Three clusters imposed on one Gaussian then have a stability of 0.3, as they do across builds.
    """
    points = graph.embedded_knots
    error = graph.node_columns["radius"] / np.sqrt(points.shape[1])
    cells = graph.tessellation
    sites = cells.sites.copy()
    moved = graph.space.restore(rng.normal(points, error[:, None]))
    sites[np.searchsorted(cells.site_ids, graph.knot_ids)] = moved
    return replace(cells, sites=sites)
