"""The kernels and the binning of a one-dimensional density estimate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._utils import Array


class Kernel(NamedTuple):
    density: Callable[[Array], Array]
    reach: int  # in bandwidths; the density is zero or negligible beyond it


def gaussian(z: Array) -> Array:
    out = np.square(z)
    out *= -0.5
    out -= np.log(2 * np.pi) / 2
    return np.exp(out, out=out)


def uniform(z: Array) -> Array:
    return 0.5 * (np.abs(z) <= 1)


def epanechnikov(z: Array) -> Array:
    return 0.75 * np.maximum(1 - z * z, 0)


KERNELS = {
    "gaussian": Kernel(gaussian, 5),
    "uniform": Kernel(uniform, 1),
    "epanechnikov": Kernel(epanechnikov, 1),
}


def linear_bins(position: Array, weights: Array, size: int) -> Array:
    """Share each weight between the two bins around its position, which is in [0, size - 1)."""
    left = position.astype(np.intp)
    to_right = weights * (position - left)
    return np.bincount(left, weights - to_right, size) + np.bincount(left + 1, to_right, size)
