"""Which cells of a draft skeleton hold something that the old graph had not seen.

A candidate is a node of the draft's merge trees that has enough rows and no old knot. Its novelty
is how far it lies from the old knots, times the share of its links that stay inside it, over the
doubt that it is only an old cluster's part.
"""

from typing import NamedTuple

import numpy as np
import scipy
from scipy import sparse

from ..._utils import Array
from ...core.components import number_by_size
from ...core.skeleton import Skeleton
from ...search.groups import by_cell, contingency
from ...search.nearest import NearestKnots
from ..segment import segment
from ..segmentation.affinity import TINY, affinity
from ..segmentation.merge_tree import MergeTree
from ..segmentation.walk import walk_places
from ..shape.reshape import subgraph

# These were chosen on `benchmarks.following` and on simulated blobs, where they trade the rows that
# are found against clusters that are added for nothing.
MIN_ROWS = 10  # of a new cluster; fewer are outliers
MAX_LEAK = 0.4
MIN_NOVELTY = 0.8
MAX_DOUBT = 4  # so that a group far from everything is new, whatever else has changed
# A part that had fewer of the old rows could have gone without a knot. Without this doubt, four
# runs of five add a cluster when all the rows have grown eightfold.
SURE_ROWS = 20
MAX_OLD_SHARE = 0.3  # of the old rows that an ordinary part of its size would hold
MIN_REMOTENESS = 0.1  # of one row, so that its logarithm is finite
REACH = 2  # radii of a draft's cell, beyond which an old knot is only nearest, and not in it


class OldCells(NamedTuple):
    """The old graph's sites, and how the rows fall among them."""

    points: Array  # (s, n_dims) in the draft's space
    sizes: Array  # (s,) before the update
    radii: Array  # (s,) as `steady_radii` gives them
    row_weight: float  # the mean, before the update
    cells: Array  # (n,)
    distances: Array  # (n,)
    weights: Array  # (n,)
    is_old: Array  # (n,) marks the rows that are known to be old ones


def new_clusters(draft: Skeleton, old: OldCells) -> Array:
    """Number the new clusters from 0, and give -1 to the draft's other knots, shape (k,)."""
    links = affinity(draft, None)
    trees = (MergeTree(links), MergeTree(links, walk_places(links)))
    has_old_knot = _has_old_knot(draft, old.points)
    shape = (draft.n_knots, len(old.sizes))
    cells = np.asarray(draft.assignments)
    overlap = contingency(cells, old.cells, old.weights, shape).tocsr()
    known_old = np.bincount(cells, old.weights * old.is_old, draft.n_knots)
    growth = max((old.weights > 0).sum() * old.row_weight / (old.sizes.sum() or 1), 1)
    found = []
    for tree in trees:
        members, leaks = _candidates(tree, has_old_knot)
        inside = members @ overlap
        n_rows = members @ draft.n_observations
        doubt = np.maximum(_imbalance(old, inside), SURE_ROWS * growth / n_rows)
        novelty = _remoteness(draft, old, members) * (1 - leaks) / np.minimum(doubt, MAX_DOUBT)
        old_weight = np.maximum(members @ known_old, _beyond_gains(old, inside))
        is_mostly_new = growth * old_weight < MAX_OLD_SHARE * inside.sum(axis=1)
        found.append(members[np.flatnonzero((novelty > MIN_NOVELTY) & is_mostly_new)])
    return _as_clusters(draft, sparse.vstack(found, format="csr"))


def _has_old_knot(draft: Skeleton, old_points: Array) -> Array:
    search = NearestKnots(draft.embedded_knots)
    cells = search.nearest(old_points)[:, 0]
    distances = np.sqrt(search.residuals(old_points, cells))
    is_inside = distances <= REACH * steady_radii(draft)[:-1][cells]
    return np.bincount(cells, is_inside, draft.n_knots) > 0


def _candidates(tree: MergeTree, has_old_knot: Array) -> tuple[sparse.csr_array, Array]:
    """Return the knots of each candidate, shape (candidates, k), and its leak."""
    knots_of = {int(knot): [knot] for knot in np.flatnonzero(~has_old_knot)}
    for node, (left, right) in enumerate(tree.children.tolist(), tree.n_leaves):
        if left in knots_of and right in knots_of:
            knots_of[node] = knots_of[left] + knots_of[right]
    leaks = tree.cut / tree.volume
    nodes = [node for node in knots_of if tree.rows[node] >= MIN_ROWS and leaks[node] < MAX_LEAK]
    knots = np.array([knot for node in nodes for knot in knots_of[node]], int)
    owners = np.repeat(np.arange(len(nodes)), [len(knots_of[node]) for node in nodes])
    return contingency(owners, knots, None, (len(nodes), tree.n_leaves)).tocsr(), leaks[nodes]


def _remoteness(draft: Skeleton, old: OldCells, members: sparse.csr_array) -> Array:
    """Return the rows' geometric mean distance from their old knots, in those cells' radii."""
    in_radii = np.maximum(old.distances / old.radii[old.cells], MIN_REMOTENESS)
    is_counted = old.weights > 0
    logs = np.bincount(np.asarray(draft.assignments), np.log(in_radii) * is_counted, draft.n_knots)
    return np.exp(members @ logs / (members @ draft.node_columns["n_points"]))


def _imbalance(old: OldCells, inside: sparse.csr_array) -> Array:
    """Say how many times too full, or too empty, a candidate's old cells are without its rows.

    They are too full if their cluster has grown, and too empty if the candidate is an old part.
    `inside` has each candidate's weight in each old cell.
    """
    row_weight = old.weights.mean()
    inside = inside / row_weight
    now = np.bincount(old.cells, old.weights, len(old.sizes)) / row_weight
    before = old.sizes / old.row_weight
    usual_growth = np.median((now + 0.5) / (before + 0.5))
    # Each is a mean over the old cells, weighted by the candidate's rows in them.
    total = inside.sum(axis=1)
    others = (inside @ now - inside.multiply(inside).sum(axis=1)) / total
    expected = usual_growth * (inside @ before) / total
    ratio = (others + 1) / (expected + 1)
    return np.maximum(ratio, 1 / ratio)


def _beyond_gains(old: OldCells, inside: sparse.csr_array) -> Array:
    """Return the weight of each candidate that must be old rows, as its cells have gained less."""
    gains = np.bincount(old.cells, old.weights, len(old.sizes)) - old.sizes
    if (gains < -old.row_weight / 2).any():  # so the old rows are not among these
        return np.zeros(inside.shape[0])
    beyond = inside.copy()
    beyond.data = np.maximum(inside.data - gains[inside.indices], 0)
    return beyond.sum(axis=1)


def steady_radii(graph: Skeleton) -> Array:
    """Return each cell's radius with one usual row added, and last that for a dropped knot."""
    freedom = np.maximum(graph.n_observations - 1, 0)
    inertia = graph.node_columns["inertia"] / graph.build_record.row_weight
    has_spread = (freedom >= 1) & (inertia > 0)
    if has_spread.mean() > 0.5:
        usual = float(np.median(inertia[has_spread] / freedom[has_spread]))
    else:  # the knots are about single rows, so a new row lies as far from them as they lie apart
        lengths = graph.edge_columns["length"]
        usual = float(np.median(lengths)) ** 2 if len(lengths) else max(inertia.max(), TINY)
    squared = (inertia + usual) / (freedom + 1)
    return np.sqrt(np.append(squared, usual))


def _as_clusters(draft: Skeleton, members: sparse.csr_array) -> Array:
    """Join the candidates that overlap, and let the default cut say if each is one cluster."""
    _, groups = scipy.sparse.csgraph.connected_components(members.T @ members)
    groups[members.sum(axis=0) == 0] = -1
    labels = np.full(draft.n_knots, -1)
    min_size = round(MIN_ROWS * draft.build_record.row_weight)
    for _, knots in by_cell(groups):
        part = subgraph(draft, draft.knot_ids[knots])
        labels[knots] = labels.max() + 1 + segment(part, None, min_cluster_size=min_size).labels
    return number_by_size(draft.node_columns["n_points"], labels)
