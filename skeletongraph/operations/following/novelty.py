"""Which cells of a new skeleton hold something that the old one had not seen."""

from typing import NamedTuple

import numpy as np
import scipy
from scipy import sparse

from ..._utils import Array
from ...building.knots.kmeans import cell_means
from ...core.components import number_by_size
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import Rows
from ...search.nearest import NearestKnots
from ..anomalies.familiar import USUAL_RATE

# The constants were chosen on `benchmarks.following`, where they trade the rows found against
# clusters that are added for nothing.
STANDS_OUT = 3  # in robust deviations, both signs together
MIN_EVIDENCE = 1.5  # by which the cells of a new cluster must pass that, added up
MIN_ROWS = 10  # of a new cluster; fewer are outliers
# Of a new cluster's rows. Without this, about a tenth more of a new class is found, but an old
# cluster that has only grown is called new in four runs of five.
MIN_UNFAMILIAR = 2 * USUAL_RATE
MIN_DEVIATION = 0.05  # of either sign, as neither varies if the same rows come again
N_NEIGHBOURS = 3  # that give the spacing of the old knots


class Arrivals(NamedTuple):
    """The rows of the new skeleton, as the old one sees them."""

    rows: Rows  # in the old space, with the new cells
    weights: Array  # (n,)
    old_cells: Array  # (n,) -1 for a dropped knot
    is_unfamiliar: Array  # (n,)


def new_groups(old: Skeleton, new: Skeleton, arrivals: Arrivals) -> Array:
    """Number the new clusters from 0, and give -1 to the other knots, shape (k,).

    Something new shows two signs. Its cells lie far from the old knots, and the old cells that it
    falls in have more rows than they should. Either alone also happens by chance.
    """
    cells = arrivals.rows.cells
    sizes = new.node_columns["n_points"]
    sites = old.tessellation.search(old.space).knots
    centres = cell_means(arrivals.rows, new.n_knots)
    crowding = np.bincount(cells, arrivals.weights * _growth(old, arrivals)) / sizes
    n_unfamiliar = np.bincount(cells, arrivals.weights * arrivals.is_unfamiliar)
    is_ordinary = n_unfamiliar < sizes / 2
    signs = [_deviations(sign, is_ordinary) for sign in (_remoteness(centres, sites), crowding)]
    # Where most rows are new, even their old cells need not be crowded beside the others.
    evidence = signs[0] + np.where(is_ordinary, signs[1], np.maximum(signs[1], 0)) - STANDS_OUT
    is_candidate = evidence > 0

    groups = _connected(new, is_candidate)
    rows = np.bincount(groups, sizes)
    unfamiliar = np.bincount(groups, n_unfamiliar) / rows
    # A cell with few rows counts for less, and one that holds an old knot proves nothing.
    weights = np.minimum(sizes / sizes.mean(), 1)
    weights[NearestKnots(centres).nearest(sites)[:, 0]] = 0
    total = np.bincount(groups, weights * evidence)
    is_new = (total >= MIN_EVIDENCE) & (rows >= MIN_ROWS) & (unfamiliar > MIN_UNFAMILIAR)
    # New rows crowd the old cells that they fall in, so a group also takes in ordinary cells there.
    is_member = is_candidate & is_new[groups] & (n_unfamiliar > USUAL_RATE * sizes)
    return number_by_size(sizes, np.where(is_member, groups, -1))


def _remoteness(centres: Array, sites: Array) -> Array:
    """Return how far each centre lies from the nearest old knot, in the spacing of those there."""
    search = NearestKnots(sites)
    nearest = search.nearest(centres)[:, 0]
    neighbours = search.nearest(sites, min(N_NEIGHBOURS + 1, len(sites)))[:, 1:]
    spacings = [search.residuals(sites, each) for each in neighbours.T]
    spacing = np.mean(spacings, axis=0) if spacings else np.ones(1)
    return np.sqrt(search.residuals(centres, nearest) / spacing[nearest])


def _growth(old: Skeleton, arrivals: Arrivals) -> Array:
    """Return for each row the logarithm of its old cell's rows, over those that were expected."""
    now = np.bincount(arrivals.old_cells + 1, arrivals.weights, old.n_knots + 1)[1:]
    before = old.node_columns["n_points"]
    expected = before * now.sum() / before.sum()
    return np.append(np.log((now + 1) / (expected + 1)), 0)[arrivals.old_cells]


def _deviations(values: Array, is_ordinary: Array) -> Array:
    """Measure values from the ordinary ones' median, in their robust standard deviation."""
    usual = values[is_ordinary] if is_ordinary.any() else np.zeros(1)
    deviation = np.median(np.abs(usual - np.median(usual))) / scipy.special.ndtri(0.75)
    return (values - np.median(usual)) / max(deviation, MIN_DEVIATION)


def _connected(graph: Skeleton, is_marked: Array) -> Array:
    """Number the groups of marked knots that edges join. Any other knot is a group of its own."""
    source, target = (end.astype(np.int32) for end in graph.edge_ends)
    joins = is_marked[source] & is_marked[target]
    shape = (graph.n_knots, graph.n_knots)
    links = sparse.csr_array((np.ones(joins.sum()), (source[joins], target[joins])), shape=shape)
    return scipy.sparse.csgraph.connected_components(links, directed=False)[1]
