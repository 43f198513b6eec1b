"""Splinters: clusters that are far smaller than the others, although no gap sets them apart."""

from functools import partial

import numpy as np

from ...._utils import Array
from ....core.skeleton import Skeleton
from ....search.nearest import NearestKnots
from ..affinity import Affinity
from ..gaps import SMALL_SHARE, real_links
from ..sizes import Partitioner, without_small_clusters

# A group lies apart if the gap to it is this many of the usual steps between knots. Its leak
# cannot tell: the splinters of a customer table leak less than 100 rows that lie 8 deviations off.
APART = 2


def without_splinters(graph: Skeleton, links: Affinity, divide: Partitioner, count: int) -> Array:
    """Divide the knots into `count` clusters, of which none is a splinter if that can be helped."""
    find_rare = partial(find_rare_groups, graph, links, count=count)
    labels = without_small_clusters(divide, count, links, _min_rows(links, count), find_rare)
    return divide(count) if labels is None else labels


def _min_rows(links: Affinity, count: int) -> float:
    return SMALL_SHARE * links.rows.sum() / count


def find_rare_groups(graph: Skeleton, links: Affinity, labels: Array, count: int) -> Array:
    """Mark the small clusters that no link leaves, or that lie far from all other knots."""
    is_small = np.bincount(labels, links.rows) < _min_rows(links, count)
    if not is_small.any():
        return is_small
    is_apart = real_links(links).contracted(labels).degree() == 0
    points = graph.embedded_knots
    search = NearestKnots(points)
    spacing = search.spacing()
    for cluster in np.flatnonzero(is_small & ~is_apart):
        is_inside = labels == cluster
        squared = np.min(
            [tile.min(axis=0) for _, tile in search.distances(points[is_inside])], axis=0
        )
        nearest = np.where(is_inside, np.inf, squared).argmin()
        # A neighbour of one or two knots shows no step of its own, so the whole graph's may count.
        usual = min(np.median(spacing[labels == labels[nearest]]), np.median(spacing))
        is_apart[cluster] = squared[nearest] > APART**2 * usual
    return is_small & is_apart
