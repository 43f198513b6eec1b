"""From rows to clusters, by one skeleton that others steady. The estimator and command run this."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ._utils import Array, as_rng, check_count
from .analysis.units import warn_of_units
from .building import Recipe
from .edges.densities import Weight
from .edges.weights import resolve_weights
from .graph import Segmentation, SkeletonGraph
from .knots.placement import count_knots
from .rows.passes import Rows
from .segmentation.affinity import affinity
from .segmentation.counts import CutSweep
from .segmentation.cuts import NormalizedCut
from .segmentation.labels import mean_agreement
from .segmentation.vote import vote

# Voters differ in their number of knots as well as in their seed, so that their errors differ.
KNOT_FACTORS = (1, 0.8, 0.65, 1.2, 0.9, 1.1, 0.7)
AUTO_SKELETONS = 3  # more add no accuracy
VOTE_ROWS, VOTE_VALUES = 50_000, 20_000_000  # the largest input that is cheap to build again
MIN_KNOTS_PER_CLUSTER = 3
STABILITY_ROWS = 5000  # enough for two decimals of an adjusted Rand index


@dataclass(frozen=True, eq=False)
class Consensus:
    segmentation: Segmentation
    voters: tuple[SkeletonGraph, ...] = ()  # the other skeletons
    stability: float = np.nan
    row_stability: Array | None = None

    def candidates(self, weight: str) -> pd.DataFrame:
        """Tabulate the counts, with the agreement between the skeletons as their stability."""
        graphs = self.segmentation.graph, *self.voters
        sweeps = [CutSweep(NormalizedCut(graph, affinity(graph, weight))) for graph in graphs]
        weights = graphs[0].tessellation.sample_weight
        some = np.random.default_rng(0).permutation(len(graphs[0].assignments))[:STABILITY_ROWS]
        stability = []
        for i in range(len(sweeps[0].labels)):
            cuts = [sweep.labels[min(i, len(sweep.labels) - 1)] for sweep in sweeps]
            labels = [cut[g.assignments[some]] for cut, g in zip(cuts, graphs, strict=True)]
            stability.append(mean_agreement(labels, None if weights is None else weights[some]))
        return sweeps[0].table(np.array(stability), weight)


def find_consensus(
    X: Any,
    rows: Rows,
    recipe: Recipe,
    n_clusters: int | None = None,
    n_skeletons: int | str = "auto",
    **options: Any,
) -> Consensus:
    """Build and segment a skeleton, and let others vote on its knots.

    `options` go to `SkeletonGraph.segment`. The first skeleton is the one that `build` gives.
    """
    rng = as_rng(recipe.random_state)
    sizes = _knot_counts(rows, recipe, n_clusters, _count_skeletons(rows, recipe, n_skeletons))
    graph, links = recipe.build(X, rows, rng, n_knots=sizes[0])
    recipe.warn_of_missing_knots(graph)
    warn_of_units(graph, rows)
    first = graph.segment(n_clusters, **options)
    if len(sizes) == 1:
        return Consensus(first)

    method, weight = options.get("method", "auto"), options.get("weight", "auto")
    if isinstance(method, str) and weight in ("auto", "vd", "ld"):
        # The voters need only the weights that are cut. A user's function might read any.
        hooks = resolve_weights(recipe.weights)
        if all(isinstance(hook, Weight) for hook in hooks.values()):
            recipe = replace(recipe, weights={n: hooks[n] for n in ("vd", "ld") if n in hooks})
    voters = tuple(recipe.build(X, rows, rng, links, size)[0] for size in sizes[1:])
    is_default = method in ("auto", "ncut")
    count = first.n_clusters if is_default else n_clusters
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The graph has .* components")  # said once, if at all
        members = [first, *(g.segment(count and min(count, g.n_knots), **options) for g in voters)]
        stability = mean_agreement([member.labels for member in members], rows.weights)
        if is_default and weight == "auto" and "ld" in graph.edge_columns:
            members += [other for member in members for other in _second_opinions(member)]
    labels, support = vote(members)
    return Consensus(Segmentation(graph, labels, first.other_counts), voters, stability, support)


def _second_opinions(member: Segmentation) -> list[Segmentation]:
    """Cut by other rules, whose errors differ more than those of other skeletons do."""
    graph, count = member.graph, member.n_clusters
    return [graph.segment(count, weight="ld"), graph.segment(count, method="leiden")]


def _count_skeletons(rows: Rows, recipe: Recipe, n_skeletons: int | str) -> int:
    if n_skeletons == "auto":
        cheap = len(rows) <= VOTE_ROWS and len(rows) * rows.n_features <= VOTE_VALUES
        return AUTO_SKELETONS if cheap and recipe.places_knots and rows.is_local else 1
    count = check_count("n_skeletons", n_skeletons)
    if count > 1 and not rows.is_local:
        raise ValueError("Skeletons cannot vote on Dask input. Use n_skeletons=1.")
    return count


def _knot_counts(rows: Rows, recipe: Recipe, n_clusters: int | None, count: int) -> list[Any]:
    if recipe.n_knots != "auto" or not recipe.places_knots:
        return [recipe.n_knots] * count
    least = min(MIN_KNOTS_PER_CLUSTER * (n_clusters or 1), len(rows))
    sizes = np.rint(count_knots("auto", len(rows)) * np.resize(KNOT_FACTORS, count))
    return np.clip(sizes, least, len(rows)).astype(int).tolist()
