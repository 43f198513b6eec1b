"""How many clusters there are, and the evidence for each count."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
import scipy

from .._utils import Array, Seed, as_rng, check_count
from ..core.skeleton import Skeleton
from .cuts import NormalizedCut
from .labels import agreement
from .linkage import dendrogram, lifetimes

MAX_CLUSTERS = 50
MIN_EVIDENCE = 4  # evidence that one Gaussian cloud hardly ever reaches
N_RESAMPLES = 4
SADDLE_SCALE = 0.2  # brings saddles to about the scale of the square roots of prices


class CutSweep:
    """The best cuts into 1, 2, ... clusters of one skeleton, or of several for the same rows."""

    def __init__(
        self, skeletons: Sequence[NormalizedCut], max_clusters: int = MAX_CLUSTERS
    ) -> None:
        k = min(cuts.graph.n_knots for cuts in skeletons)
        # A count is judged by the price of one cluster more, so the sweep goes one further.
        top = min(max_clusters + 1, max(k // 2, min(k, 5)))
        self._skeletons, self.counts = skeletons, np.arange(1, max(top, 2))
        self.labels, costs = [], []
        for cuts in skeletons:
            cuts.spectrum(top)
            found = [cuts.best(top)]
            for count in range(top - 1, 0, -1):
                found.append(cuts.best(count, found[-1]))
            self.labels.append(found[::-1])
            costs.append([cuts.cost(labels) for labels in self.labels[-1]])
        self.cost = np.mean(costs, axis=0)
        # The price of the 2nd, 3rd, ... cluster. Each count is the best one between two prices.
        self._price = np.maximum(scipy.optimize.isotonic_regression(np.diff(self.cost)).x, 0)

    def stability(self, cells: Sequence[Array], weights: Array | None = None) -> Array:
        """Return, per count, the mean ARI between the skeletons, given each one's `cells`."""
        return np.array(
            [
                mean_agreement(
                    [ours[i][c] for ours, c in zip(self.labels, cells, strict=True)], weights
                )
                for i in range(len(self.counts))
            ]
        )

    def scores(self, stability: Array | None = None) -> Array:
        """Score each count by how much more the next cluster costs than the last."""
        if len(self.counts) == 1:
            return np.ones(1)
        if stability is None:
            # The square root evens out counting noise, which grows with the price and the count.
            # With one skeleton a chance thin spot is cheap to cut too, but it is no valley.
            saddles = [self._skeletons[0].saddle(labels) for labels in self.labels[0][1:]]
            level = (
                np.sqrt(self._price) + SADDLE_SCALE * scipy.optimize.isotonic_regression(saddles).x
            )
            scores = np.diff(level) / self.counts[1:] ** 0.25
        else:
            # Skeletons agree in part even on arbitrary cuts, which the highest counts are.
            chance = np.median(stability[len(stability) // 2 :])
            scores = np.diff(self._price) * (np.maximum(stability[1:] - chance, 0) + 1e-3) ** 2
        scores = np.append(0, scores)
        if not self._is_split() or not scores.any():
            scores[0] = 2 * scores.max() or 1
        return scores / scores.max()

    def table(self, scores: Array, stability: Array, weight: str) -> pd.DataFrame:
        cuts, n = self._skeletons[0], len(self.counts)
        values = cuts.spectrum(len(self.cost))[0]
        top = cuts.graph.edge_values(weight).max(initial=0) or 1
        columns = {
            "score": scores,
            "cost": self.cost[:n],
            "lifetime": lifetimes(dendrogram(cuts.graph, "single", weight))[:n] / top,
            "eigengap": np.diff(values, append=values[-1])[:n],
            "stability": stability,
        }
        return pd.DataFrame(columns, pd.Index(self.counts, name="n_clusters"))

    def _is_split(self) -> bool:
        """Is this more than one cloud? Weigh the sharpest rise in price with the straightness."""
        counts, n_rows = self.counts[1:], self._skeletons[0].rows.sum()
        # Even a uniform line gets costlier to cut, by this factor.
        expected = self._price[:-1] * (2 * counts + 1) / (2 * counts - 1)
        z = ((np.sqrt(self._price[1:]) - np.sqrt(expected)) * np.sqrt(n_rows / counts)).max()
        straightness = np.median([cuts.straightness() for cuts in self._skeletons])
        return bool(1 + max(z, 0) > MIN_EVIDENCE * straightness)


def mean_agreement(partitions: Sequence[Array], weights: Array | None = None) -> float:
    return float(np.mean([agreement(a, b, weights) for a, b in combinations(partitions, 2)]))


def choose_count(cuts: NormalizedCut, max_clusters: int = MAX_CLUSTERS) -> int:
    return int(CutSweep([cuts], check_count("max_clusters", max_clusters)).scores().argmax()) + 1


def candidates(
    graph: Skeleton,
    max_clusters: int = MAX_CLUSTERS,
    *,
    weight: str = "vd",
    random_state: Seed = 0,
) -> pd.DataFrame:
    """Tabulate the evidence for each number of clusters.

    Parameters
    ----------
    max_clusters : int, default 50
        The largest count to consider. Counts also stay below half the number of knots.
    weight : str, default "vd"
    random_state : int, Generator or None, default 0
        Seed for the stability.

    Returns
    -------
    DataFrame
        Indexed by ``n_clusters``. ``score`` is 1 for the count that ``segment()`` takes, and the
        others are relative to it. ``cost`` is the normalised cut. ``lifetime`` is the share of the
        single-linkage dendrogram's height with that count, and ``eigengap`` the step to the next
        eigenvalue. ``stability`` is the mean ARI between cuts after resampling the witnesses; it
        is optimistic, as the knots stay put. Higher is better, but for ``cost``.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_mickey(random_state=0)
    >>> table = sg.build(X, random_state=0).candidates(6)
    >>> list(table), int(table["score"].idxmax())
    (['score', 'cost', 'lifetime', 'eigengap', 'stability'], 3)
    """
    values, rng = graph.edge_weights(weight), as_rng(random_state)
    sweep = CutSweep([NormalizedCut(graph, values)], check_count("max_clusters", max_clusters))
    seen = np.maximum(graph.edge_columns["n_witnesses"], 1)
    resampled = [NormalizedCut(graph, values * rng.gamma(seen) / seen) for _ in range(N_RESAMPLES)]
    knots = [np.arange(graph.n_knots)] * N_RESAMPLES
    stability = CutSweep(resampled, max_clusters).stability(knots, resampled[0].rows)
    return sweep.table(sweep.scores(), stability, weight)
