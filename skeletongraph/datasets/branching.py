"""Counts of genes in cells that mature along a tree."""

import numpy as np

from .._keywords import checks_keywords
from .._types import Floats, Integers
from .._utils import Seed, as_rng, check_between, check_count

LENGTHS = (0.7, 1.3)  # of a branch, in units of time
ACTIVE_SHARE = 0.3  # of the genes, which change along any one branch
USUAL_COUNT = 5
STEEPNESS = 6  # of a gene's change, which then takes about two thirds of its branch


@checks_keywords
def make_branching(
    n_samples: int = 2000,
    *,
    n_features: int = 100,
    n_branches: int = 5,
    noise: float = 0.3,
    random_state: Seed = None,
) -> tuple[Integers, Floats, Integers]:
    """Simulate cells that mature along a tree, as noisy counts of genes.

    The tree starts as one branch, and its earliest tip forks in two until there are enough. Along
    each branch, some genes rise or fall, each at its own time. Build with ``transform="log1p"``.

    Parameters
    ----------
    n_samples : int, default 2000
        Cells, spread evenly along the tree.
    n_features : int, default 100
        Genes.
    n_branches : int, default 5
        An odd number, as each fork adds two.
    noise : float, default 0.3
        The standard deviation of a gene's log level between cells of the same state. The counts
        are Poisson draws from those levels, which adds more.
    random_state : int, Generator or None
        Seed.

    Returns
    -------
    X : ndarray of int, shape (n_samples, n_features)
    time : ndarray of shape (n_samples,)
        The true time since the root, ascending. So the first row is the root.
    branch : ndarray of shape (n_samples,)
        The true branch. The children of branch ``b`` are ``2 * b + 1`` and ``2 * b + 2``.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, time, branch = sg.datasets.make_branching(n_branches=3, random_state=0)
    >>> X.shape, sorted(set(branch.tolist()))
    ((2000, 100), [0, 1, 2])
    """
    check_count("n_samples", n_samples)
    check_count("n_features", n_features)
    if check_count("n_branches", n_branches) % 2 == 0:
        raise ValueError(f"n_branches must be odd, as each fork adds two, got {n_branches}.")
    if noise != 0:
        check_between("noise", noise, 0)
    rng = as_rng(random_state)
    lengths = rng.uniform(*LENGTHS, n_branches)
    branch = rng.choice(n_branches, n_samples, p=lengths / lengths.sum())
    progress = rng.random(n_samples)  # along the cell's own branch

    levels = np.empty((n_samples, n_features))
    time = np.empty(n_samples)
    # The log levels and the time at which each branch ends. The root has the parent -1.
    ends = {-1: (rng.normal(np.log(USUAL_COUNT), 0.5, n_features), 0.0)}
    for each in range(n_branches):
        start_levels, start_time = ends[(each - 1) // 2]
        change = rng.normal(0, 1.5, n_features) * (rng.random(n_features) < ACTIVE_SHARE)
        midpoints = rng.random(n_features)
        cells = branch == each
        levels[cells] = start_levels + change * _ramps(progress[cells], midpoints)
        time[cells] = start_time + lengths[each] * progress[cells]
        ends[each] = (start_levels + change, start_time + lengths[each])

    counts = rng.poisson(np.exp(rng.normal(levels, noise)))
    order = np.argsort(time)
    return counts[order], time[order], branch[order]


def _ramps(progress: Floats, midpoints: Floats) -> Floats:
    """Return S-shaped curves from 0 to 1, shape (cells, genes), each steepest at its midpoint."""

    def curve(at: Floats | float) -> Floats:
        return np.tanh(STEEPNESS / 2 * (at - midpoints))

    return (curve(progress[:, None]) - curve(0)) / (curve(1) - curve(0))
