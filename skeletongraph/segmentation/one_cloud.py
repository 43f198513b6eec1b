"""Whether there are clusters at all. The bounds come from simulated Gaussian and uniform clouds."""

import numpy as np
import scipy

from .._utils import Array
from ..rows.nearest import NearestKnots
from ..rows.space import NETWORK
from ..rows.threads import serial_blas
from .affinity import TINY
from .cuts import Cuts

MIN_NECK = 0.17  # a cloud's narrowest neck is about 0.5, and under this in one sample of 30
CHANCE_ROWS = 2  # whose links a neck may lack by chance
MAX_SKEWNESS = 10  # which one cloud in 100 exceeds
N_AXES = 3  # that are checked for skewness; later ones are mostly noise
MAX_DEVIATIONS = 2  # along an axis; beyond them, a few outliers would decide the skewness


def is_one_cloud(cuts: Cuts) -> bool:
    """Tell whether the knots form a symmetric cloud without a neck. A network is no cloud."""
    if cuts.graph.space.metric == NETWORK or len(cuts.gaps.widths):
        return False
    axes = _main_axes(cuts.graph.embedded_knots, cuts.links.rows)
    return _neck(cuts, axes[:, 0]) > MIN_NECK and _skewness(axes, cuts.links.rows) < MAX_SKEWNESS


def _neck(cuts: Cuts, axis: Array) -> float:
    """Return the least leak of any partition, over a link's length along the standardised axis.

    Links cross a cut of a convex cloud about in proportion to their length (Cheeger's inequality).
    """
    source, target, weight, volume, rows = cuts.links
    step = np.sqrt(weight @ (axis[source] - axis[target]) ** 2)
    spread = np.sqrt(volume @ (axis - volume @ axis) ** 2)
    leak = (1 - cuts.kept_together[1:]) / np.maximum(1 - cuts.by_chance[1:], TINY)
    return float((leak.min() + CHANCE_ROWS / rows.sum()) * spread / max(step, TINY))


def _skewness(axes: Array, rows: Array) -> float:
    """Return Mardia's (1970) statistic, ``n / 6`` times the sum of squared third moments."""
    axes = np.clip(axes, -MAX_DEVIATIONS, MAX_DEVIATIONS)
    axes -= np.average(axes, axis=0, weights=rows)
    moments = np.einsum("i,ia,ib,ic->abc", rows / rows.sum(), axes, axes, axes)
    return float(rows.sum() * (moments**2).sum() / 6)


def _main_axes(knots: Array, rows: Array) -> Array:
    """Return the knots' leading principal components, at about unit variance."""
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
    return centred @ directions[order].T / np.hypot(spread[order], cell_width)
