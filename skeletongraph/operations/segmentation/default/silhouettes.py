"""The score of each count. A cluster is real if it is harder to split than to leave."""

from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from ...._utils import Array
from ....core.skeleton import Skeleton
from ....search.nearest import NearestKnots
from ..affinity import TINY, Affinity
from ..gaps import Gaps, real_links
from ..merge_tree import MergeTree
from .trees import Trees

# benchmarks/rules.py measures what the next three and `chance_ratio` are worth.
# In the denominator, so that a cluster that is nearly in pieces scores less.
SILHOUETTE_FLOOR = 0.005
# Added to the silhouette, so that modularity decides where there is none. It serves the levels of
# a network.
BASE_SCORE = 0.05
# At 1, a large cluster is cut to match a small one.
MODULARITY_POWER = 0.7
N_NEIGHBOURS = 10  # per knot, for the dimension; fewer make its estimate noisy
N_PROBES = 500  # knots, which are enough to tell a sheet from a cloud, and bound the time


def mean_silhouettes(graph: Skeleton, trees: Trees, gaps: Gaps) -> Array:
    """Return the mean silhouette of the clusters at each count from 1 to k."""
    silhouette = trees.measure(partial(_tree_silhouettes, chance=chance_ratio(graph)))
    if gaps.n_parts > 1:  # where no link is cut, the gaps' widths can speak for a count
        by_gaps = slice(1, gaps.n_parts)
        of_gaps = gap_silhouettes(graph, trees.links, gaps)
        silhouette[by_gaps] = np.maximum(silhouette[by_gaps], of_gaps)
    return silhouette


def combined_score(silhouette: Array | float, modularity: Array | float) -> Array:
    return (np.maximum(silhouette, 0) + BASE_SCORE) * np.maximum(modularity, 0) ** MODULARITY_POWER


def silhouettes(split: Array, leak: Array, share: Array, chance: float) -> Array:
    """Compare the normalised cut that would split each cluster with the one that sets it apart."""
    inner = np.sqrt(split)
    outer = chance * np.sqrt(leak / np.maximum(1 - share, TINY))
    return (inner - outer) / (inner + outer + SILHOUETTE_FLOOR)


def chance_ratio(graph: Skeleton) -> float:
    """Say how much harder even a piece of one cloud is to split than to leave.

    Without this, long shapes are cut up.
    """
    return 2 ** (1 / dimension(graph.embedded_knots))


def dimension(knots: Array) -> float:
    """Return Levina and Bickel's (2004) estimate of the knots' dimension, and at least 1.

    That is 1 over the mean of ``log(r_m / r_j)``, where ``r_j`` is the distance to a knot's j-th
    nearest and ``j < m``.
    """
    m = min(N_NEIGHBOURS, len(knots) - 1)
    if m < 2:
        return 1
    probes = knots[:: 1 + len(knots) // N_PROBES]
    tiles = NearestKnots(knots).distances(probes)
    squared = np.vstack([np.sort(tile)[:, 1 : m + 1] for _, tile in tiles])
    log_r = np.log(np.maximum(squared, np.finfo(float).tiny)) / 2
    return float(1 / np.clip((log_r[:, -1:] - log_r[:, :-1]).mean(), TINY, 1))


def _tree_silhouettes(tree: MergeTree, chance: float) -> Array:
    each = silhouettes(tree.split, tree.cut / tree.volume, tree.share, chance)
    weight = np.sqrt(tree.rows)
    return tree.totals(weight * each) / tree.totals(weight)


def gap_silhouettes(graph: Skeleton, links: Affinity, gaps: Gaps) -> Array:
    """Compare, for 2, 3, ... parts, the narrowest gap between them with the widest inside one."""
    linked = real_links(links)
    steps = graph.embedded_knots[linked.source] - graph.embedded_knots[linked.target]
    lengths = replace(linked, weight=np.linalg.norm(steps, axis=1))
    widest_step = scipy.sparse.csgraph.minimum_spanning_tree(lengths.matrix()).max()
    inside = np.maximum(np.append(gaps.widths[1:], 0), widest_step)
    return (gaps.widths - inside) / (gaps.widths + inside)
