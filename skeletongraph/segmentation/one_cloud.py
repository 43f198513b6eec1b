"""Whether there are clusters at all. The bounds come from simulated Gaussian and uniform clouds."""

import numpy as np
import scipy

from .._utils import Array
from ..rows.groups import by_cell
from ..rows.nearest import NearestKnots
from ..rows.space import NETWORK
from ..rows.threads import serial_blas
from .cuts import NormalizedCut

CLEAR_CONTRAST = 0.8  # takes true gaps, which no cloud has
# Evidence over straightness that a cloud reaches by chance: the larger of a constant and a term
# in 1 / sqrt(n). That term doubles on a line, where any thin spot parts the cloud.
CHANCE_EVIDENCE, CHANCE_PER_ROOT = 0.25, 6.5
LINE_ASPECT = 3  # a cloud this many times longer than wide counts as a line
HOLE_ROWS = 100  # over n: the evidence that a chance hole gives on a line, which it also slows
# The dip of a uniform line, the largest of any with one mode: by chance, and by the knots' spacing.
CHANCE_DIP_PER_ROOT, KNOT_DIP = 0.5, 0.01
N_PEAKS = 20  # places tried for the one mode
SKEWED_EVIDENCE = 0.1  # enough in a skewed cloud, which is no Gaussian; overlapping ones are such
MAX_GAUSSIAN_SKEW = 30  # Mardia's statistic has 4 degrees of freedom; this is p = 5e-6
MIN_STRAIGHTNESS = 0.1  # in many dimensions, even a cloud's slowest mode is far from any axis
N_MODES = 12  # searched for one that moves a fair share of the rows
MAX_MODE_KURTOSIS = 10  # a mode on less than about a tenth of the volume is a few outliers
FULL_SVD_UP_TO = 100  # knots or columns; with more of both, Lanczos' method is quicker


def is_one_cloud(cuts: NormalizedCut, contrast: float, evidence: float) -> bool:
    """Judge the highest contrast and evidence of any count against those of a single cloud."""
    if contrast > CLEAR_CONTRAST or cuts.graph.space.metric == NETWORK:  # which is no cloud
        return False
    axes, spread = _main_axes(cuts)
    is_line, n = _is_line(spread), cuts.rows.sum()
    if is_line and evidence <= HOLE_ROWS / n:
        return True
    if not is_line and _skewness(axes, cuts.rows) > MAX_GAUSSIAN_SKEW:
        chance = SKEWED_EVIDENCE
    else:
        for_few_rows = CHANCE_PER_ROOT * (2 if is_line else 1) / np.sqrt(n)
        chance = max(CHANCE_EVIDENCE, for_few_rows)
    return evidence <= chance * max(_straightness(cuts, axes[:, 0]), MIN_STRAIGHTNESS)


def count_modes(cuts: NormalizedCut, partitions: list[Array]) -> int:
    """Count the modes of a cloud along a line, whose valleys can be too shallow to give contrast.

    That is the size of the first partition in which every cluster passes the dip test.
    """
    axes, spread = _main_axes(cuts)
    if not _is_line(spread):
        return 1
    n = cuts.rows.sum()
    chance = CHANCE_DIP_PER_ROOT / np.sqrt(n) + KNOT_DIP
    for count, labels in enumerate(partitions, 1):
        dips = (_dip(axes[knots, 0], cuts.rows[knots] / n) for _, knots in by_cell(labels))
        if max(dips) <= chance:
            return count
    return len(partitions)


def _is_line(spread: Array) -> bool:
    return len(spread) == 1 or spread[0] > LINE_ASPECT * spread[1]


def _main_axes(cuts: NormalizedCut) -> tuple[Array, Array]:
    """Return the knots' two leading components, at about unit variance, and their spreads."""
    mass, knots = cuts.rows / cuts.rows.sum(), cuts.graph.embedded_knots
    centred = knots - mass @ knots
    unit = np.abs(centred).max()
    with serial_blas:
        left, spread = _leading_two(centred / unit * np.sqrt(mass)[:, None])
        # An axis no wider than a cell shows how the knots are packed, and not the data.
        cell_width = np.sqrt(np.median(NearestKnots(knots).spacing())) / unit / 2
    return left / np.sqrt(mass)[:, None] * (spread / np.hypot(spread, cell_width)), spread


def _leading_two(matrix: Array) -> tuple[Array, Array]:
    """Return the two leading left singular vectors and values."""
    if min(matrix.shape) <= FULL_SVD_UP_TO:
        left, values, _ = np.linalg.svd(matrix, full_matrices=False)
        return left[:, :2], values[:2]
    left, values, _ = scipy.sparse.linalg.svds(matrix, 2, random_state=0)
    return left[:, ::-1], values[::-1]


def _dip(position: Array, mass: Array) -> float:
    """Return about the dip of Hartigan and Hartigan (1985): the share that one mode leaves over."""
    position, which = np.unique(position, return_inverse=True)
    mass = np.bincount(which, mass)
    between, width = (mass[1:] + mass[:-1]) / 2, np.diff(position)

    def misfit(side: slice) -> float:
        """Fit a rising density, and return its largest error in cumulative mass."""
        if not len(width[side]):
            return 0
        fit = scipy.optimize.isotonic_regression(between[side] / width[side], weights=width[side])
        return float(np.abs(np.cumsum(between[side] - fit.x * width[side])).max())

    peaks = range(0, len(width), 1 + len(width) // N_PEAKS)
    fits = (max(misfit(slice(peak)), misfit(slice(None, peak, -1))) for peak in peaks)
    return min(fits, default=0) / 2


def _skewness(axes: Array, rows: Array) -> float:
    """Return Mardia's (1970) statistic, ``n / 6`` times the sum of squared third moments."""
    moments = np.einsum("i,ia,ib,ic->abc", rows / rows.sum(), axes, axes, axes)
    return float(rows.sum() * (moments**2).sum() / 6)


def _straightness(cuts: NormalizedCut, axis: Array) -> float:
    """Compare the slowest mode of the random walk with the main axis.

    In a Gaussian cloud of any shape the two are the same, which gives about 1. Gaps and bends
    make the walk slower than the axis suggests.
    """
    values, modes = cuts.spectrum(min(N_MODES, len(axis)))
    kurtosis = cuts.volume.sum() * (cuts.volume @ modes[:, 1:] ** 4)
    slowest = values[1 + np.argmax(kurtosis < MAX_MODE_KURTOSIS)]
    axis = axis - np.average(axis, weights=cuts.volume)
    rayleigh_quotient = axis @ (cuts.laplacian @ axis) / (cuts.volume @ axis**2)
    return float(slowest / rayleigh_quotient)
