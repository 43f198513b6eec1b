"""The bandwidth of each edge's one-dimensional density estimate."""

import numpy as np
import scipy

from ..._utils import Array
from ...search.groups import by_cell
from .projection import TrainingRows
from .smoothing import gaussian, linear_bins

NORMAL_SCALE = (4 / 3) ** 0.2  # times sd * n ** -0.2, the best bandwidth for normal data
N_BINS = 1024  # far finer than any bandwidth that a selector tries
MIN_RANGE = 1e-6  # of the edge's length; rows within less coincide, and no selector applies


class _Pairs:
    """Sums of Gaussian derivatives over all pairs of a sample, by way of binned differences.

    The sample `t` holds the positions of rows along an edge.
    """

    def __init__(self, t: Array, weights: Array) -> None:
        self.n = weights.sum()
        mean = weights @ t / self.n
        sd = np.sqrt(weights @ (t - mean) ** 2 / (self.n - 1))
        step = np.ptp(t) / (N_BINS - 2)
        counts = linear_bins((t - t.min()) / step, weights, N_BINS)
        # The pairs at each lag from 0 up. Those at a negative lag are as many, and count here.
        self._pairs = scipy.signal.correlate(counts, counts, method="fft")[N_BINS - 1 :]
        self._pairs[1:] *= 2
        self._lags = np.arange(N_BINS) * step / sd
        self.sd = float(sd)

    def mean(self, h: float, derivative: int = 0) -> float:
        """Average over all n^2 pairs, with `h` in standard deviations."""
        z = self._lags / h
        kernel = gaussian(z) * scipy.special.eval_hermitenorm(derivative, z) / h ** (derivative + 1)
        return float(self._pairs @ kernel / self.n**2)


def plug_in(t: Array, weights: Array) -> float:
    """Return the two-stage direct plug-in bandwidth of Wand and Jones (1995), section 3.6."""
    pairs = _Pairs(t, weights)
    peak = 1 / np.sqrt(2 * np.pi)  # of the Gaussian kernel
    # psi_r is the mean r-th derivative of the density. Each gives the bandwidth for the next.
    psi8 = 105 / (32 * np.sqrt(np.pi))  # that of a normal density
    h6 = (30 * peak / (psi8 * pairs.n)) ** (1 / 9)
    psi6 = pairs.mean(h6, derivative=6)
    h4 = (-6 * peak / (psi6 * pairs.n)) ** (1 / 7)
    psi4 = pairs.mean(h4, derivative=4)
    return float(pairs.sd * (2 * np.sqrt(np.pi) * psi4 * pairs.n) ** -0.2)


def cross_validated(t: Array, weights: Array) -> float:
    """Minimise the least-squares cross-validation score, within 0.1 to 2 normal scales."""
    pairs = _Pairs(t, weights)
    n = pairs.n

    def score(h: float) -> float:
        others = (n * pairs.mean(h) - 1 / (h * np.sqrt(2 * np.pi))) / (n - 1)
        return float(pairs.mean(np.sqrt(2) * h) - 2 * others)

    # The score has local minima, so a coarse search brackets the best one first.
    grid = NORMAL_SCALE * n**-0.2 * np.geomspace(0.1, 2, 16)
    best = int(np.argmin([score(h) for h in grid]))
    low = grid[max(best - 1, 0)]
    high = grid[min(best + 1, len(grid) - 1)]
    minimum = scipy.optimize.minimize_scalar(score, bounds=(low, high), method="bounded")
    return float(pairs.sd * minimum.x)


SELECTORS = {"normal": None, "plugin": plug_in, "lscv": cross_validated}


def bandwidths(training: TrainingRows, rule: str | float, rate: float) -> Array:
    """Return one bandwidth per edge."""
    if not isinstance(rule, str):
        return np.full(len(training.length), float(rule))
    row_weight = training.graph.build_record.row_weight
    count = np.maximum(training.pair_counts / row_weight, 1)
    h = NORMAL_SCALE * training.spread * count**-rate
    select = SELECTORS[rule]
    if select is None:
        return h

    sample = training.sample(training.narrow_rows).local().block()
    members = dict(by_cell(np.where(sample.weights > 0, sample.cells, -1)))
    no_rows = np.empty(0, int)
    knots = training.halves.knots
    for edge, (source, target) in enumerate(zip(*training.graph.edge_ends, strict=True)):
        length = training.length[edge]
        direction = (knots[target] - knots[source]) / length
        rows = np.concatenate([members.get(source, no_rows), members.get(target, no_rows)])
        t = (sample.X[rows] - knots[source]) @ direction
        weights = sample.weights[rows] / row_weight
        if weights.sum() > 2 and np.ptp(t) > MIN_RANGE * length:
            # The selector sees only a sample, and the best bandwidth shrinks as n ** -0.2.
            h[edge] = select(t, weights) * (weights.sum() / count[edge]) ** 0.2
    return h
