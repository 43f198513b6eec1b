"""From rows to clusters, and how stable they are."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._utils import Array, as_rng, cached_property, check_count
from ..building.edges.densities import Weight
from ..building.edges.weights import resolve_weights
from ..building.recipe import Recipe
from ..building.units import warn_of_units
from ..core.cluster_columns import last_cut
from ..graph import Segmentation, SkeletonGraph
from ..inputs.rows.passes import Rows
from ..operations.segmentation.candidates import count_table
from ..operations.segmentation.labels import mean_agreement
from ..operations.segmentation.method import Method, joining_quietly
from ..operations.segmentation.names import with_clusters
from ..operations.segmentation.resampling import resampled
from .vote import knot_support, vote

# Voters differ in their number of knots as well as in their seed, so that their errors differ.
KNOT_FACTORS = (0.8, 0.65, 1.2, 0.9, 1.1, 0.7, 1)
STABILITY_ROWS = 5000  # enough for two decimals of an adjusted Rand index


@dataclass(frozen=True, eq=False)
class Consensus:
    """A segmentation of one skeleton, by the `options` of `SkeletonGraph.segment`."""

    segmentation: Segmentation
    options: dict[str, Any]

    def stability(self) -> float:
        return np.nan

    def row_stability(self) -> Any:
        return None

    def candidates(self) -> pd.DataFrame | None:
        return None


@dataclass(frozen=True, eq=False)
class Resampled(Consensus):
    """Judged, on first request, against cuts of the same knots with resampled weights."""

    def stability(self) -> float:
        rows = self.segmentation.graph.node_columns["n_points"]
        return mean_agreement([other.knot_labels for other in self._others], rows)

    def row_stability(self) -> Any:
        graph = self.segmentation.graph
        return graph.by_site(knot_support(self.segmentation, self._others), graph.assignments)

    def candidates(self) -> pd.DataFrame:
        return self.segmentation.graph.candidates(weight=self.options["weight"])

    @cached_property
    def _others(self) -> list[Segmentation]:
        graphs = resampled(self.segmentation.graph, self.options["weight"], as_rng(0))
        with joining_quietly():  # a count that was chosen is chosen again, as it too is in doubt
            return [graph.segment(**self.options) for graph in graphs]


@dataclass(frozen=True, eq=False)
class Voted(Consensus):
    """Labelled, and judged, by a vote with other skeletons."""

    voters: list[SkeletonGraph]
    agreement: float
    support: Array  # (n,)

    def stability(self) -> float:
        return self.agreement

    def row_stability(self) -> Array:
        return self.support

    def candidates(self) -> pd.DataFrame:
        graph = self.segmentation.graph
        graphs = [graph, *self.voters]
        methods = [Method(each, "auto", self.options["weight"], {}) for each in graphs]
        some = as_rng(0).permutation(len(graph.assignments))[:STABILITY_ROWS]
        row_weights = graph.tessellation.sample_weight
        if row_weights is not None:
            row_weights = row_weights[some]

        def stability(partitions: list[Array]) -> float:
            pairs = zip(graphs, partitions, strict=True)
            labels = [knot_labels[each.assignments[some]] for each, knot_labels in pairs]
            return mean_agreement(labels, row_weights)

        return count_table(methods[0], None, methods, stability)


def find_consensus(
    X: Any,
    rows: Rows,
    recipe: Recipe,
    n_clusters: int | None = None,
    n_skeletons: int | Literal["auto"] = "auto",
    **options: Any,
) -> Consensus:
    """Build and segment a skeleton, and let any others vote on its knots.

    `options` go to `SkeletonGraph.segment`. The first skeleton is the one that `build` gives,
    unless `n_clusters` needs more knots.
    """
    n_voters = 0 if n_skeletons == "auto" else check_count("n_skeletons", n_skeletons) - 1
    if n_voters and not rows.is_local:
        raise ValueError("Skeletons cannot vote on Dask input. Use n_skeletons=1.")
    rng = as_rng(recipe.random_state)
    recipe = replace(recipe, n_clusters=n_clusters or 1)
    graph, links = recipe.build(SkeletonGraph, X, rows, rng)
    recipe.warn_of_missing_knots(graph)
    warn_of_units(graph, rows)
    options = {"n_clusters": n_clusters} | options
    first = graph.segment(**options)
    if n_skeletons == "auto":
        return Resampled(first, options)
    if not n_voters:
        return Consensus(first, options)

    recipe = replace(_voters_recipe(recipe, graph, options), has_baseline=False)
    knot_counts = _voters_knot_counts(recipe, graph, n_voters, len(rows))
    voters = [
        recipe.build(SkeletonGraph, X, rows, rng, links=links, n_knots=count)[0]
        for count in knot_counts
    ]
    members = [first, *_segment_alike(voters, first, options)]
    labels, support = vote(members, options["min_cluster_size"])
    agreement = mean_agreement([member.labels for member in members], rows.weights)
    voted = Segmentation(
        with_clusters(graph, labels, last_cut(first.graph)), labels, first.other_counts
    )
    return Voted(voted, options, voters=voters, agreement=agreement, support=support)


def _voters_recipe(recipe: Recipe, graph: SkeletonGraph, options: dict[str, Any]) -> Recipe:
    """The voters need only the weights that are cut. A user's function might read any."""
    if not isinstance(options["method"], str):
        return recipe
    if graph.named_weight(options["weight"]) not in (None, "vd", "ld"):
        return recipe
    hooks = resolve_weights(recipe.weights)
    if not all(isinstance(hook, Weight) for hook in hooks.values()):
        return recipe
    return replace(recipe, weights={name: hooks[name] for name in ("vd", "ld") if name in hooks})


def _voters_knot_counts(
    recipe: Recipe, graph: SkeletonGraph, n_voters: int, n_rows: int
) -> list[int | None]:
    """Vary the first skeleton's number of knots. None keeps the number that the user asked for."""
    if recipe.n_knots != "auto" or not recipe.places_knots:
        return [None] * n_voters
    factors = np.resize(KNOT_FACTORS, n_voters)  # which repeats them as needed
    counts = np.ceil(graph.n_knots * factors).astype(int).tolist()
    return [min(count, n_rows) for count in counts]


def _segment_alike(
    graphs: list[SkeletonGraph], model: Segmentation, options: dict[str, Any]
) -> list[Segmentation]:
    """Segment other graphs as `model` was. The default method keeps the count that it chose."""
    options = dict(options)
    asked = options.pop("n_clusters")
    keeps_count = options["method"] in ("auto", "ncut") and options["min_cluster_size"] is None
    count = model.n_clusters if keeps_count else asked
    with joining_quietly():
        if not count:
            return [graph.segment(count, **options) for graph in graphs]
        return [graph.segment(min(count, graph.n_knots), **options) for graph in graphs]
