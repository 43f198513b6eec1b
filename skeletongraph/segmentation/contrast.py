"""How well clusters stand apart: the ease of splitting each, against the ease of leaving it."""

import numpy as np
from scipy import sparse

from .._utils import Array
from ..rows.groups import by_cell
from .cuts import NormalizedCut, slowest_modes

# Pieces of a curve or a cloud are up to this many times costlier to split than to leave.
CHANCE_RATIO = 2.5
# Added to the denominator, so that a cluster which is itself nearly in pieces scores little.
CONTRAST_FLOOR = 0.04
N_MODES = 3  # tried as orders to split along; the slowest alone can just single out an outlier


class Contrast:
    """Scores partitions of one skeleton, which share most of their clusters."""

    def __init__(self, cuts: NormalizedCut) -> None:
        self._cuts = cuts
        self._splits: dict[bytes, float] = {}

    def __call__(self, labels: Array) -> float:
        """Return the mean contrast, from -1 to 1, weighing clusters by the root of their size."""
        cuts = self._cuts
        leaving = np.sqrt(CHANCE_RATIO * cuts.cut(labels) / np.bincount(labels, cuts.volume))
        splitting = np.sqrt([self._split(knots) for _, knots in by_cell(labels)])
        contrast = (splitting - leaving) / (splitting + leaving + CONTRAST_FLOOR)
        return float(np.average(contrast, weights=np.sqrt(np.bincount(labels, cuts.rows))))

    def _split(self, knots: Array) -> float:
        if (key := knots.tobytes()) not in self._splits:
            self._splits[key] = _cheapest_split(self._cuts, knots) if len(knots) > 1 else 1
        return self._splits[key]


def _cheapest_split(cuts: NormalizedCut, knots: Array) -> float:
    """Return the normalised cut of the best way to halve a cluster along one of its slow modes."""
    volume, rows = cuts.volume[knots], cuts.rows[knots]
    start, end, weight = cuts.edges_within(knots)
    degree = np.bincount(start, weight, len(knots)) + np.bincount(end, weight, len(knots))
    entries = np.r_[-weight, -weight, degree]
    diagonal = np.arange(len(knots))
    places = np.r_[start, end, diagonal], np.r_[end, start, diagonal]
    # Volume in proportion to the rows keeps the modes from settling on sparse outskirts.
    padded = volume + rows * (volume.sum() / rows.sum())
    _, modes = slowest_modes(
        sparse.coo_array((entries, places)), padded, min(N_MODES + 1, len(knots))
    )

    least_cost, best = np.inf, 1.0
    for mode in modes.T[1:]:
        order = np.argsort(mode)
        rank = np.argsort(order)
        # An edge is cut from the step that takes its first knot to the one that takes its second.
        opens = np.bincount(np.minimum(rank[start], rank[end]), weight, len(knots))
        closes = np.bincount(np.maximum(rank[start], rank[end]), weight, len(knots))
        cut = np.maximum(np.cumsum(opens - closes)[:-1], 0)
        volumes, sizes = _both_sides(volume[order]), _both_sides(rows[order])
        costs = cuts.cluster_cost(cut, volumes, sizes).sum(axis=0)
        if costs[step := costs.argmin()] < least_cost:
            least_cost, best = costs[step], (cut[step] / volumes[:, step]).sum()
    return float(best)


def _both_sides(values: Array) -> Array:
    """Return the sums, shape (2, size - 1), before and after each place to split."""
    return np.array([np.cumsum(values)[:-1], np.cumsum(values[::-1])[-2::-1]])
