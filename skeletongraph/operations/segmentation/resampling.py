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


def resampled(
    graph: SkeletonT, weight: str | None, rng: np.random.Generator, count: int = N_RESAMPLES
) -> list[SkeletonT]:
    """Vary each weight and the density by its standard error, and move the knots."""
    names = {cut_column(graph, weight), *graph.built_weights}
    n_witnesses = graph.edge_columns["n_witnesses"] / graph.build_record.row_weight
    graphs = []
    for _ in range(count):
        # The volumes stay: a cell keeps its links, and only where they lead is in doubt.
        factor = _count_factors(n_witnesses, rng)
        weights = {name: graph.edge_values(name) * factor for name in names}
        varied = graph.replace(
            tessellation=_moved_knots(graph, rng),
            node_columns={**graph.node_columns, **_varied_density(graph, rng)},
            edge_columns={**graph.edge_columns, **weights},
        )
        graphs.append(varied)
    return graphs


def _varied_density(graph: Skeleton, rng: np.random.Generator) -> dict[str, Array]:
    """Vary the sizes for the density alone. A rule on size would meet the same rows again."""
    if graph.meanings.role_of(DENSITY) is not Role.DENSITY:
        return {}
    sizes = graph.node_columns["n_points"] * _count_factors(graph.n_observations, rng)
    varied = graph.replace(node_columns={**graph.node_columns, "n_points": sizes})
    return {DENSITY: with_density(without_node_columns(varied, [DENSITY])).node_columns[DENSITY]}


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
