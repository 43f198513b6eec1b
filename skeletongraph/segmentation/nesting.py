"""Which of several good counts to take, where clusters nest."""

import numpy as np

from .._utils import Array
from ..rows.nearest import NearestKnots

GOOD_SHARE = 0.5  # a good count scores at least this share of the best
# Up to this dimension, a chance hole cuts a shape in two, so fine counts deserve no favour.
MAX_THIN_DIMENSION = 3
FINER_POWER = 1.5  # of the share of pairs parted; anything from 1 to 3 does about as well
N_NEIGHBOURS, N_PROBES = 10, 500  # per knot, and knots: enough to tell a sheet from a cloud


def favour_finer(scores: Array, parted: Array) -> Array:
    """Rank the good counts anew, towards those that part more pairs of rows. They all stay good."""
    good = scores >= GOOD_SHARE * scores.max()
    merit = scores * parted**FINER_POWER * good
    return np.where(
        good, np.interp(merit, (0, merit.max()), (GOOD_SHARE, 1)) * scores.max(), scores
    )


def is_thin(knots: Array) -> bool:
    """Tell whether knots lie along curves or sheets, by Levina and Bickel's (2004) dimension.

    That is 1 over the mean of ``log(r_m / r_j)``, where ``r_j`` is the distance to a knot's j-th
    nearest and ``j < m``.
    """
    m = min(N_NEIGHBOURS, len(knots) - 1)
    if m <= MAX_THIN_DIMENSION:
        return True
    probes = knots[:: 1 + len(knots) // N_PROBES]
    squared = np.vstack(
        [np.sort(tile)[:, 1 : m + 1] for _, tile in NearestKnots(knots).distances(probes)]
    )
    log_r = np.log(np.maximum(squared, np.finfo(float).tiny)) / 2
    return bool((log_r[:, -1:] - log_r[:, :-1]).mean() * MAX_THIN_DIMENSION >= 1)
