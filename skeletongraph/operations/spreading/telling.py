"""The knots at which a label would tell most about all rows.

A fit of `splines` is the mean of a Gaussian field on the knots. Each knot in turn is the one whose
label would most lower the variance of that field's mean over all rows.
"""

import numpy as np
from scipy import sparse

from ..._utils import Array
from ...core.skeleton import Skeleton
from ...kernel.blas import serial_blas
from ...kernel.systems import InverseDiagonal, System
from .splines import roughness


def most_telling(graph: Skeleton, seen: Array, count: int) -> Array:
    """Choose knots in turn, given the weight of the known rows that each has `seen`."""
    mass = graph.node_columns["mass"]
    is_open = (seen == 0) & (mass > 0)
    chosen = np.empty(min(count, is_open.sum()), int)
    system = System(roughness(graph) + sparse.diags_array(seen))  # its inverse is the covariance
    prior = InverseDiagonal(system)  # each knot's variance, before any new label
    with_mean = system.solve(mass[:, None])[:, 0]  # the covariance with the mean over all rows
    # Each label takes the outer product of one of these from the covariance.
    explained = np.zeros((len(chosen), graph.n_knots))
    explained_variance = np.zeros(graph.n_knots)
    with serial_blas:
        for turn in range(len(chosen)):
            # A variance that is too low only flatters a knot, so an exact one in the lead has won.
            while True:
                variance = np.maximum(prior.least - explained_variance, 0) + 1  # of a row's value
                gain = is_open * with_mean**2 / variance
                knot = int(gain.argmax())
                if prior.is_exact[knot]:
                    break
                prior.settle(knot)
            chosen[turn] = knot
            is_open[knot] = False
            with_knot = system.inverse_column(knot) - explained[:turn, knot] @ explained[:turn]
            explained[turn] = with_knot / np.sqrt(variance[knot])
            with_mean -= explained[turn] * (mass @ explained[turn])
            explained_variance += explained[turn] ** 2
    return chosen
