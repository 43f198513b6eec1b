"""The evidence for each number of clusters, as a table."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .._utils import Seed, as_rng
from ..core.skeleton import Skeleton, SkeletonT
from .affinity import cut_column
from .default.cuts import Cuts
from .default.levels import Levels
from .labels import mean_agreement
from .linkage import dendrogram, lifetimes
from .walk import slowest_modes

MIN_TABLE = 50  # counts; the table goes on to the finest level
N_RESAMPLES = 4


def candidates(
    graph: Skeleton,
    max_clusters: int | None = None,
    *,
    weight: str = "auto",
    random_state: Seed = 0,
) -> pd.DataFrame:
    """Tabulate the evidence for each number of clusters.

    Parameters
    ----------
    max_clusters : int, optional
        The largest count to consider. By default all are, and the table shows the first 50, or
        as many as reach the finest of the `levels`.
    weight : str, default "auto"
        As in `segment`.
    random_state : int, Generator or None, default 0
        Seed for the stability.

    Returns
    -------
    DataFrame
        Indexed by ``n_clusters``. ``score`` is 1 for the count that ``segment()`` takes, and the
        others are relative to it. ``cost`` is what the cut minimises. ``lifetime`` is the share of
        the single-linkage dendrogram's height with that count, and ``eigengap`` the step to the
        next eigenvalue. ``stability`` is the mean ARI between cuts after resampling the witnesses;
        it is optimistic, as the knots stay put. Higher is better, but for ``cost``.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_mickey(random_state=0)
    >>> table = sg.build(X, random_state=0).candidates(6)
    >>> list(table), int(table["score"].idxmax())
    (['score', 'cost', 'lifetime', 'eigengap', 'stability'], 3)
    """
    cuts = [Cuts(other, weight) for other in resampled(graph, weight, as_rng(random_state))]

    def stability(count: int) -> float:
        return mean_agreement([each.best(count) for each in cuts], graph.node_columns["n_points"])

    return count_table(graph, max_clusters, weight, stability)


def count_table(
    graph: Skeleton, max_clusters: int | None, weight: str, stability: Callable[[int], float]
) -> pd.DataFrame:
    levels = Levels(graph, weight=weight, max_clusters=max_clusters)
    n = min(max_clusters or max(MIN_TABLE, *levels.counts), graph.n_knots)
    eigenvalues = slowest_modes(levels.cuts.links, n + 1)[0]
    weight = graph.main_weight(None if weight == "auto" else weight)
    top = graph.edge_values(weight).max(initial=0) or 1
    columns = {
        "score": levels.scores[:n],
        "cost": levels.cuts.costs[:n],
        "lifetime": lifetimes(dendrogram(graph, "single", weight))[:n] / top,
        "eigengap": np.diff(eigenvalues, append=eigenvalues[-1])[:n],
        "stability": [stability(count) for count in range(1, n + 1)],
    }
    return pd.DataFrame(columns, pd.Index(np.arange(1, n + 1), name="n_clusters"))


def resampled(graph: SkeletonT, weight: str, rng: np.random.Generator) -> list[SkeletonT]:
    """Return graphs whose weights vary as much as each edge's count of witnesses would."""
    seen = np.maximum(graph.edge_columns["n_witnesses"], 1)
    names = {cut_column(graph, weight), *graph.params["weights"]} & set(graph.edge_columns)
    return [
        graph.with_edge_data(**{name: graph.edge_values(name) * factor for name in names})
        for factor in rng.gamma(seen, size=(N_RESAMPLES, len(seen))) / seen
    ]
