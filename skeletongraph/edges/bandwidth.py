"""The bandwidth of each edge's one-dimensional density estimate."""

import numpy as np
import scipy

from .._utils import Array
from ..search.groups import by_cell
from .projection import TrainingRows
from .smoothing import gaussian, linear_bins

NORMAL_SCALE = (4 / 3) ** 0.2  # times sd * n ** -0.2, the best bandwidth for normal data
N_BINS = 1024  # far finer than any bandwidth that a selector tries
MIN_RANGE = 1e-6  # of the edge's length; rows within less coincide, and no selector applies


class _Pairs:
    """Sums of Gaussian derivatives over all pairs of a sample, by way of binned differences."""

    def __init__(self, t: Array, weights: Array) -> None:
        self.n = weights.sum()
        sd = np.sqrt(weights @ (t - weights @ t / self.n) ** 2 / (self.n - 1))
        step = np.ptp(t) / (N_BINS - 2)
        counts = linear_bins((t - t.min()) / step, weights, N_BINS)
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
    pairs, peak = _Pairs(t, weights), 1 / np.sqrt(2 * np.pi)
    # psi_r is the mean r-th derivative of the density. Each gives the bandwidth for the next.
    psi8 = 105 / (32 * np.sqrt(np.pi))  # that of a normal density
    psi6 = pairs.mean((30 * peak / (psi8 * pairs.n)) ** (1 / 9), 6)
    psi4 = pairs.mean((-6 * peak / (psi6 * pairs.n)) ** (1 / 7), 4)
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
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(
        pairs.sd * scipy.optimize.minimize_scalar(score, bounds=bounds, method="bounded").x
    )


SELECTORS = {"normal": None, "plugin": plug_in, "lscv": cross_validated}


def bandwidths(training: TrainingRows, rule: str | float, rate: float) -> Array:
    """Return one bandwidth per edge."""
    if not isinstance(rule, str):
        return np.full(len(training.length), float(rule))
    count = np.maximum(training.pair_counts, 1)
    h = NORMAL_SCALE * training.spread * count**-rate
    if (select := SELECTORS[rule]) is not None:
        X, weights, cells, _ = training.sample().local().block()
        members = dict(by_cell(np.where(weights > 0, cells, -1)))
        knots, none = training.halves.knots, np.empty(0, int)
        for edge, (j, l) in enumerate(zip(*training.graph.edge_ends, strict=True)):
            index = np.concatenate([members.get(j, none), members.get(l, none)])
            t = (X[index] - knots[j]) @ ((knots[l] - knots[j]) / training.length[edge])
            w = weights[index]
            if w.sum() > 2 and np.ptp(t) > MIN_RANGE * training.length[edge]:
                h[edge] = select(t, w) * (w.sum() / count[edge]) ** 0.2
    return h
