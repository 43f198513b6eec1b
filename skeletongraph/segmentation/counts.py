"""How many clusters there are, and the evidence for each count."""

from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from .._utils import Array, Seed, as_rng, check_count
from ..core.skeleton import Skeleton
from .affinity import Affinity, affinity
from .contrast import Contrast
from .cuts import NormalizedCut
from .labels import mean_agreement
from .linkage import dendrogram, lifetimes
from .nesting import GOOD_SHARE, favour_finer, is_thin
from .one_cloud import CLEAR_CONTRAST, count_modes, is_one_cloud

MAX_CLUSTERS = 50
MAX_CHANCE = 0.3  # contrast; above it, even the highest counts are real clusters
MIN_JUMP = 0.01  # added to each jump in cost, so that contrast decides where there is none
MAX_GOOD_COUNTS = 3  # that are worth naming beside the best
N_RESAMPLES = 4


class CutSweep:
    """The best cuts of one skeleton into 1, 2, ... clusters."""

    def __init__(self, cuts: NormalizedCut, max_clusters: int = MAX_CLUSTERS) -> None:
        k = cuts.graph.n_knots
        # A count is judged by the cost of one cluster more, so the sweep goes one further.
        top = min(check_count("max_clusters", max_clusters) + 1, max(k // 2 + 1, min(k, 5)))
        found = cuts.sweep(top)
        self.cuts = cuts
        self.costs = np.array([cuts.cost(labels) for labels in found])
        self.labels = found[:-1] or found

    @cached_property
    def scores(self) -> Array:
        """Score each count from 1 up. The best has 1."""
        if len(self.labels) == 1:
            return np.ones(1)
        contrast_of, partitions = Contrast(self.cuts), self.labels[1:]
        contrast = np.array([contrast_of(labels) for labels in partitions])
        # The highest counts are mostly arbitrary cuts, so they show what chance gives.
        chance = min(np.median(contrast[len(contrast) // 2 :]), MAX_CHANCE)
        excess = np.maximum(contrast - chance, 0)
        # Splitting off one small group says little, so count the pairs of rows that are parted.
        parted = np.array([self._share_parted(labels) for labels in partitions])
        # What the 2nd, 3rd, ... cluster adds to the cost jumps when there are no gaps left.
        jump = np.diff(scipy.optimize.isotonic_regression(np.diff(self.costs)).x)
        scores = np.append(0, excess * np.sqrt(parted * (jump + MIN_JUMP)))
        if not scores.any() or is_one_cloud(self.cuts, contrast.max(), (contrast * parted).max()):
            winner = scores.max() / (GOOD_SHARE / 2) or 1  # no other count is then a good one
            scores[count_modes(self.cuts, self.labels) - 1] = winner
        elif contrast.max() <= CLEAR_CONTRAST and not is_thin(self.cuts.graph.embedded_knots):
            scores = favour_finer(scores, np.append(0, parted))
        return scores / scores.max()

    @property
    def best_count(self) -> int:
        return int(self.scores.argmax()) + 1

    def other_counts(self) -> tuple[int, ...]:
        """List the counts that score well and beat their neighbours, as nested clusters do."""
        padded = np.pad(self.scores, 1)
        peaks = (self.scores >= np.maximum(padded[:-2], padded[2:])) & (self.scores >= GOOD_SHARE)
        ranked = [int(i) + 1 for i in np.argsort(-self.scores, kind="stable") if peaks[i]]
        return tuple(sorted(ranked[1 : 1 + MAX_GOOD_COUNTS]))

    def table(self, stability: Array, weight: str) -> pd.DataFrame:
        graph, n = self.cuts.graph, len(self.labels)
        eigenvalues = self.cuts.spectrum(len(self.costs))[0]
        weight = graph.main_weight(None if weight == "auto" else weight)
        top = graph.edge_values(weight).max(initial=0) or 1
        columns = {
            "score": self.scores,
            "cost": self.costs[:n],
            "lifetime": lifetimes(dendrogram(graph, "single", weight))[:n] / top,
            "eigengap": np.diff(eigenvalues, append=eigenvalues[-1])[:n],
            "stability": stability,
        }
        return pd.DataFrame(columns, pd.Index(np.arange(1, n + 1), name="n_clusters"))

    def _share_parted(self, labels: Array) -> float:
        shares = np.bincount(labels, self.cuts.rows) / self.cuts.rows.sum()
        return float(1 - shares @ shares)


def candidates(
    graph: Skeleton,
    max_clusters: int = MAX_CLUSTERS,
    *,
    weight: str = "auto",
    random_state: Seed = 0,
) -> pd.DataFrame:
    """Tabulate the evidence for each number of clusters.

    Parameters
    ----------
    max_clusters : int, default 50
        The largest count to consider. Counts also stay within half the number of knots.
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
    (edges, volume), rng = affinity(graph, weight), as_rng(random_state)
    sweep = CutSweep(NormalizedCut(graph, Affinity(edges, volume)), max_clusters)
    seen = np.maximum(graph.edge_columns["n_witnesses"], 1)
    resampled = [Affinity(edges * rng.gamma(seen) / seen, volume) for _ in range(N_RESAMPLES)]
    sweeps = [CutSweep(NormalizedCut(graph, each), max_clusters).labels for each in resampled]
    stability = [mean_agreement(cuts, sweep.cuts.rows) for cuts in zip(*sweeps, strict=True)]
    return sweep.table(np.array(stability), weight)
