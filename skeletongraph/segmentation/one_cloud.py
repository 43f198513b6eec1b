"""Whether there are clusters at all. The bounds come from simulated Gaussian and uniform clouds."""

import numpy as np
import scipy

from .._utils import Array
from ..rows.groups import by_cell
from ..rows.nearest import NearestKnots
from ..rows.space import NETWORK
from ..rows.threads import serial_blas
from .affinity import TINY
from .cuts import Cuts

MIN_NECK = 0.17  # a cloud's narrowest neck is about 0.4, and under this in one sample of 30
MAX_SKEWNESS = 10  # which one cloud in 100 exceeds
N_AXES = 3  # that are checked for skewness; later ones are mostly noise
MAX_DEVIATIONS = 2  # along an axis; beyond them, a few outliers would decide the skewness
LINE_ASPECT = 10  # a cloud this many times longer than wide is a line
# The dip of a uniform line, the largest of any with one mode: by chance, and by the knots' spacing.
CHANCE_DIP_PER_ROOT, KNOT_DIP = 0.5, 0.01
N_PEAKS = 20  # places tried for the one mode


def count_clouds(cuts: Cuts) -> int | None:
    """Return the count where the shape of the knots settles it, and otherwise None.

    That is 1 for a symmetric cloud without a neck. Along a line, chance holes pass for necks, so it
    is the number of modes. A network is no cloud, and neither is anything with a gap.
    """
    if cuts.graph.space.metric == NETWORK or len(cuts.gaps.widths):
        return None
    rows = cuts.links.rows
    axes, spread = _main_axes(cuts.graph.embedded_knots, rows)
    if (spread[0] > LINE_ASPECT * spread[1:]).all():
        return _count_modes(cuts, axes[:, 0])
    is_one = _neck(cuts, axes[:, 0]) > MIN_NECK and _skewness(axes, rows) < MAX_SKEWNESS
    return 1 if is_one else None


def _neck(cuts: Cuts, axis: Array) -> float:
    """Return the least leak of any partition, over a link's length along the standardised axis.

    Links cross a cut of a convex cloud about in proportion to their length (Cheeger's inequality).
    """
    source, target, weight, volume, _ = cuts.links
    step = np.sqrt(weight @ (axis[source] - axis[target]) ** 2)
    spread = np.sqrt(volume @ (axis - volume @ axis) ** 2)
    leak = (1 - cuts.kept_together[1:]) / np.maximum(1 - cuts.by_chance[1:], TINY)
    return float(leak.min() * spread / max(step, TINY))


def _skewness(axes: Array, rows: Array) -> float:
    """Return Mardia's (1970) statistic, ``n / 6`` times the sum of squared third moments."""
    axes = np.clip(axes, -MAX_DEVIATIONS, MAX_DEVIATIONS)
    axes -= np.average(axes, axis=0, weights=rows)
    moments = np.einsum("i,ia,ib,ic->abc", rows / rows.sum(), axes, axes, axes)
    return float(rows.sum() * (moments**2).sum() / 6)


def _count_modes(cuts: Cuts, axis: Array) -> int | None:
    """Return the first count at which every cluster passes the dip test."""
    rows = cuts.links.rows
    chance, mass = CHANCE_DIP_PER_ROOT / np.sqrt(rows.sum()) + KNOT_DIP, rows / rows.sum()
    for count in range(1, len(rows)):
        if all(_dip(axis[knots], mass[knots]) <= chance for _, knots in by_cell(cuts.best(count))):
            return count
    return None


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


def _main_axes(knots: Array, rows: Array) -> tuple[Array, Array]:
    """Return the knots' leading principal components, at about unit variance, and their spreads."""
    mass = rows / rows.sum()
    centred = knots - mass @ knots
    centred /= np.abs(centred).max()
    weighted = centred * np.sqrt(mass)[:, None]
    with serial_blas:
        if min(knots.shape) <= N_AXES:
            _, spread, directions = np.linalg.svd(weighted, full_matrices=False)
        else:
            _, spread, directions = scipy.sparse.linalg.svds(weighted, N_AXES, random_state=0)
    order = np.argsort(-spread)[: (spread > np.sqrt(TINY) * spread.max()).sum()]
    # An axis no wider than a cell shows how the knots are packed, and not the data.
    cell_width = np.sqrt(np.median(NearestKnots(centred).spacing())) / 2
    return centred @ directions[order].T / np.hypot(spread[order], cell_width), spread[order]
