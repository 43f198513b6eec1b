"""A tree through data that form a continuum, with a time at every knot and for every row."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from ..._utils import Array, check_between, warn
from ...core.columns import label_codes
from ...core.components import component_labels, nearest_links
from ...core.density import with_density
from ...core.editing import with_edge_data, with_node_data
from ...core.meanings import BRANCH, CLUSTER, PSEUDOTIME, Meaning, Role
from ...core.skeleton import Skeleton, SkeletonT
from ...inputs.spaces.space import squared_norms
from ...kernel.blas import serial_blas
from ...search.groups import by_cell
from ...search.nearest import residuals
from ..segmentation.affinity import Affinity, affinity, cut_column, pool_edges
from ..segmentation.walk import smoothed
from .forks import Branches, find_branches, with_earlier_forks
from .reshape import merge_knots, subgraph

# Per step of the walk that smooths the knots and their times. From 0.3 to 0.5, the correlation
# with the true time changes by 0.01.
STOP_CHANCE = 0.4
# A step costs its length to this power, so that a path prefers many short steps to one leap. From
# 1 to 2, stages that were captured apart gain up to 0.15 in correlation, and a set with outliers
# loses 0.11.
STEP_POWER = 1.5
# Of the whole time: how long after a fork a branch's rows must lie, on average. Without this, a
# wide blob falls into several branches side by side.
MIN_DURATION = 0.03
# The latest 2% of the rows get at most a tenth more time, as outliers would squeeze all the others.
LATE_SHARE = 0.02
LATE_TIME = 0.1
# So does an island: at most this share of the rows, after a stretch of time without any.
ISLAND_SHARE = 0.25
LEAP = 0.2  # that stretch, over the time before it
# A row's time is a mean over so many knots. With two, the correlation on real data is 0.02 lower.
N_NEAR = 8
WIDTH = 2  # of their weights, in squared steps between knots
N_STEPS = 20  # knots on the longest way through the tree, which is enough to show its bends


def trajectory(graph: SkeletonT, root: int, min_share: float) -> SkeletonT:
    """Return the tree that grows from a knot. Each of its knots stands for a slice of a branch."""
    if not graph.space.traits.has_geometry:
        raise ValueError("A trajectory needs distances between rows, which a network lacks.")
    if np.ndim(root):
        raise ValueError(f"root must be one knot id, got {root!r}.")
    check_between("min_share", min_share, 0, 1)
    graph = _without_noise(graph, root)
    start = int(graph.knot_positions([root])[0])
    _warn_of_gaps(graph)

    # 1. Pull the knots together along their links, and measure the way from the root to each.
    links = _bridged_links(graph)
    rows = links.rows
    with serial_blas:
        places = smoothed(links, graph.embedded_knots - graph.embedded_knots[start], STOP_CHANCE)
    steps = np.sqrt(residuals(places, places, links.target, links.source))
    steps = np.maximum(steps / (steps.max(initial=0) or 1), np.finfo(float).eps)
    joined = replace(links, weight=steps**STEP_POWER).matrix()
    distances = scipy.sparse.csgraph.dijkstra(joined, indices=start)

    # 2. Smooth those distances too, and scale them from 0 to 1.
    times = smoothed(links, _without_outliers(distances, rows)[:, None], STOP_CHANCE)[:, 0]
    times = np.maximum(times - times[start], 0)
    times /= times.max() or 1

    # 3. Find the forks, and move each back to where its branches begin to part.
    order = np.lexsort((-distances, -times))
    branches = find_branches(joined, order, times, rows, (min_share * rows.sum(), MIN_DURATION))
    branches = with_earlier_forks(branches, graph.embedded_knots, times, rows)

    # 4. Cut each branch into slices of time, and make each slice one knot.
    on_branch = np.minimum(times, branches.ends[branches.labels])  # a twig can outlast its branch
    step = np.minimum(on_branch * N_STEPS, N_STEPS - 1).astype(int)
    slices = np.unique(branches.labels * N_STEPS + step, return_inverse=True)[1]
    centres = _central_knots(places, slices, is_eligible=times <= on_branch)
    centres[slices[start]] = start
    return _as_tree(graph, times, branches, slices, centres)


def _without_noise(graph: SkeletonT, root: int) -> SkeletonT:
    """Drop the knots that are in no cluster, if the graph has clusters."""
    if CLUSTER not in graph.node_columns:
        return graph
    is_clustered = label_codes(graph.node_columns[CLUSTER]) >= 0
    if not is_clustered[graph.knot_positions([root])[0]]:
        return graph  # so the clusters are not about this trajectory
    return subgraph(graph, is_clustered)


def _warn_of_gaps(graph: Skeleton) -> None:
    n_parts = component_labels(graph).max() + 1
    if n_parts > 1:
        warn(
            f"The graph has {n_parts} components, so the trajectory bridges the gaps between them "
            "where they are narrowest. The order across a gap is a guess."
        )


def _bridged_links(graph: Skeleton) -> Affinity:
    """Add the knots' spanning tree to the links, as stages that were sampled apart have few.

    Bridging only the components leaves the mean correlation on real data 0.15 lower.
    """
    links = affinity(graph, cut_column(graph, None))
    bridges = np.array(nearest_links(graph, np.arange(graph.n_knots)), int).reshape(-1, 2)
    source, target = np.hstack([[links.source, links.target], bridges.T])
    weight = np.append(links.weight, np.zeros(len(bridges)))
    return Affinity(*pool_edges(source, target, weight), links.volume, links.rows)


def _without_outliers(distances: Array, rows: Array) -> Array:
    """Draw in the greatest distances, and keep their order."""
    order = np.argsort(distances)
    ascending = distances[order]
    later_share = 1 - np.cumsum(rows[order]) / rows.sum()
    leap_follows = np.diff(ascending, append=ascending[-1]) > LEAP * ascending
    is_last = (later_share <= LATE_SHARE) | (leap_follows & (later_share <= ISLAND_SHARE))
    usual = ascending[is_last.argmax()]
    room = LATE_TIME * usual or 1
    beyond = np.maximum(distances - usual, 0)
    return np.minimum(distances, usual) + room * beyond / (room + beyond)


def _central_knots(places: Array, slices: Array, is_eligible: Array) -> Array:
    """Find for each slice the eligible knot that is nearest to its mean."""
    centres = []
    for _, knots in by_cell(slices):
        squared = squared_norms(places[knots] - places[knots].mean(axis=0))
        centres.append(knots[np.where(is_eligible[knots], squared, np.inf).argmin()])
    return np.array(centres)


def _as_tree(
    graph: SkeletonT, times: Array, branches: Branches, slices: Array, centres: Array
) -> SkeletonT:
    """Merge each slice into its centre, and join it to the slice before."""
    # The slices are in order of branch and then of time.
    branch = branches.labels[centres]
    last_of_branch = np.flatnonzero(np.diff(branch, append=-1))
    before = np.arange(len(centres)) - 1
    before[last_of_branch[:-1] + 1] = last_of_branch[branches.parents[1:]]

    ids = graph.knot_ids[centres]
    tree = merge_knots(graph, centres[slices], np.column_stack([ids[1:], ids[before[1:]]]))
    columns = {PSEUDOTIME: pd.Series(times[centres], ids), BRANCH: pd.Series(branch, ids)}
    meanings = {PSEUDOTIME: Meaning(Role.PSEUDOTIME), BRANCH: Meaning(Role.TREE_BRANCH)}
    tree = with_node_data(tree, {name: each.to_dict() for name, each in columns.items()}, meanings)
    tree = with_edge_data(tree, {BRANCH: tree.node_columns[BRANCH][later_ends(tree)]})

    # Rows get their time from the original knots, which are much finer than the slices.
    _, position = graph.site_search()
    offsets = np.append(times - times[centres[slices]], 0)[position]
    return with_density(tree.replace(tessellation=replace(tree.tessellation, time_offsets=offsets)))


def is_trajectory(graph: Skeleton) -> bool:
    roles = graph.meanings.role_of(PSEUDOTIME), graph.meanings.role_of(BRANCH)
    return roles == (Role.PSEUDOTIME, Role.TREE_BRANCH)


def later_ends(tree: Skeleton) -> Array:
    """Return the position of the knot that each edge leads to, on the way from the root."""
    source, target = tree.edge_ends
    order = np.lexsort((tree.node_columns[PSEUDOTIME], tree.node_columns[BRANCH]))
    rank = np.argsort(order)
    return np.where(rank[source] > rank[target], source, target)


def time_finder(tree: Skeleton) -> Callable[[Array], tuple[Array, Array]]:
    """Make a function from embedded rows to their knots' positions, or -1, and their times."""
    search, position = tree.site_search()
    offsets = tree.tessellation.time_offsets
    times = np.append(tree.node_columns[PSEUDOTIME], np.nan)[position]
    if offsets is not None:
        times = np.clip(times + offsets, 0, 1)  # rounding may have moved the ends
    spacing = search.spacing()
    spacing = np.minimum(spacing, np.median(spacing))  # or a lone knot's rows would drift away

    def find(X: Array) -> tuple[Array, Array]:
        near = search.nearest(X, min(len(times), N_NEAR))
        own = near[:, 0]
        squared = np.column_stack([search.residuals(X, sites) for sites in near.T])
        weights = np.exp((squared[:, :1] - squared) / (WIDTH * spacing[own, None]))
        shifts = np.nan_to_num(times[near] - times[own, None])  # a dropped knot has no time
        return position[own], times[own] + (weights * shifts).sum(axis=1) / weights.sum(axis=1)

    return find
