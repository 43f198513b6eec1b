"""The evidence for each number of clusters, as a table."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .._utils import Seed, as_rng
from ..core.skeleton import Skeleton, SkeletonT
from .affinity import cut_column
from .default.steps import default_cut
from .labels import mean_agreement
from .linkage import dendrogram, lifetimes
from .walk import slowest_modes

MIN_TABLE = 50  # counts; the table goes on to the finest level
N_RESAMPLES = 4


def candidates(
    graph: Skeleton, max_clusters: int | None, *, weight: str | None, random_state: Seed
) -> pd.DataFrame:
    """Tabulate the evidence for each number of clusters."""
    cuts = [default_cut(other, weight) for other in resampled(graph, weight, as_rng(random_state))]

    def stability(count: int) -> float:
        return mean_agreement(
            [each.partition(count) for each in cuts], graph.node_columns["n_points"]
        )

    return count_table(graph, max_clusters, weight, stability)


def count_table(
    graph: Skeleton, max_clusters: int | None, weight: str | None, stability: Callable[[int], float]
) -> pd.DataFrame:
    cut = default_cut(graph, weight, max_clusters)
    n = min(max_clusters or max(MIN_TABLE, *cut.counts.of_levels), graph.n_knots)
    eigenvalues = slowest_modes(cut.links, n + 1)[0]
    weight = graph.main_weight(weight)
    top = graph.edge_values(weight).max(initial=0) or 1
    columns = {
        "score": cut.counts.scores[:n],
        "cost": cut.costs[:n],
        "lifetime": lifetimes(dendrogram(graph, "single", weight))[:n] / top,
        "eigengap": np.diff(eigenvalues, append=eigenvalues[-1])[:n],
        "stability": [stability(count) for count in range(1, n + 1)],
    }
    return pd.DataFrame(columns, pd.Index(np.arange(1, n + 1), name="n_clusters"))


def resampled(graph: SkeletonT, weight: str | None, rng: np.random.Generator) -> list[SkeletonT]:
    """Return graphs whose weights vary as much as each edge's count of witnesses would."""
    seen = np.maximum(graph.edge_columns["n_witnesses"], 1)
    names = {cut_column(graph, weight), *graph.built_weights}
    graphs = []
    for factor in rng.gamma(seen, size=(N_RESAMPLES, len(seen))) / seen:
        # The volumes stay: a cell keeps its links, and only where they lead is in doubt.
        varied = {name: graph.edge_values(name) * factor for name in names}
        graphs.append(graph.replace(edge_columns={**graph.edge_columns, **varied}))
    return graphs
