"""Where a trajectory forks. Going back in time, a fork is where two large parts meet."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy
from scipy import sparse

from ..._utils import Array

FIRST_SHARE = 0.3  # of a branch, which shows its direction. From 0.15 to 0.8 the ARI moves by 0.02


@dataclass(eq=False)
class _Branch:
    knots: list[int]  # its own, and not those of its children
    children: list["_Branch"] = field(default_factory=list)
    rows: float = 0  # with those of its children
    summed_time: float = 0  # over those rows
    end: float = np.inf  # the time at which it forks


class Branches(NamedTuple):
    """The branches, numbered from 0 at the root so that each comes after its parent."""

    labels: Array  # (k,) the branch of each knot
    parents: Array  # (b,) -1 for the first
    ends: Array  # (b,) the time of its fork, or infinity for one that ends in a tip


def find_branches(
    joined: sparse.csr_array, order: Array, times: Array, rows: Array, least: tuple[float, float]
) -> Branches:
    """Sweep the knots in `order`, which runs from the latest back to the root.

    `least` holds the rows that a branch needs, and the time by which they must follow the fork.
    """
    min_rows, min_time = least
    part_of = np.full(len(order), -1)  # for each knot so far, the earliest in its connected part
    branch_of: dict[int, _Branch] = {}
    for knot in order.tolist():
        neighbours = joined.indices[joined.indptr[knot] : joined.indptr[knot + 1]]
        met = np.setdiff1d(part_of[neighbours], [-1])
        parts = [branch_of.pop(part) for part in met.tolist()]
        large = [
            part
            for part in parts
            if part.rows >= min_rows and part.summed_time >= part.rows * (times[knot] + min_time)
        ]
        branch = _join(parts, large, times[knot], rows, min_rows)
        branch.knots.append(knot)
        branch.rows += rows[knot]
        branch.summed_time += rows[knot] * times[knot]
        branch_of[knot] = branch
        part_of[np.isin(part_of, met)] = knot
        part_of[knot] = knot
    return _numbered(branch_of[order[-1]], len(order))


def _join(
    parts: list[_Branch], large: list[_Branch], time: float, rows: Array, min_rows: float
) -> _Branch:
    """Make one branch of the parts that meet at a knot. Two large ones become its children."""
    joined = _Branch([])
    joined.rows = sum(part.rows for part in parts)
    joined.summed_time = sum(part.summed_time for part in parts)
    is_fork = len(large) > 1
    for part in parts:
        # Two forks with too few rows between them are one fork with more children.
        is_between_forks = bool(part.children) and rows[part.knots].sum() < min_rows
        if is_fork and part in large and not is_between_forks:
            joined.children.append(part)
        else:
            joined.knots += part.knots
            joined.children += part.children
            joined.end = min(joined.end, part.end)
    if is_fork:
        joined.end = time
    return joined


def _numbered(root: _Branch, n_knots: int) -> Branches:
    labels = np.empty(n_knots, np.int64)
    branches = [root]
    parents = [-1]
    for number, branch in enumerate(branches):  # which grows as we go, a generation at a time
        labels[branch.knots] = number
        branches += sorted(branch.children, key=lambda child: -child.rows)
        parents += [number] * len(branch.children)
    return Branches(labels, np.array(parents), np.array([branch.end for branch in branches]))


def with_earlier_forks(branches: Branches, points: Array, times: Array, rows: Array) -> Branches:
    """Move each fork back to where its branches begin to part.

    Links join two branches until they are farther apart than the noise, so the sweep is late.
    """
    labels = branches.labels.copy()
    ends = branches.ends.copy()
    for parent in np.unique(branches.parents[1:])[::-1]:  # the last forks first
        own = np.flatnonzero(labels == parent)
        children = np.flatnonzero(branches.parents == parent)
        starts = [_first_knots(np.flatnonzero(labels == child), times) for child in children]
        centres = np.array([points[knots].mean(axis=0) for knots in starts])
        knots = np.concatenate([own, *starts])

        # How much more a knot leans to one child than to the next, beyond the parent's own lean.
        squared = scipy.spatial.distance.cdist(points[knots], centres, "sqeuclidean")
        squared -= np.median(squared[: len(own)] - squared[: len(own), :1], axis=0)
        nearest, second = np.sort(squared, axis=1).T[:2]
        fork = _bend(times[knots], second - nearest, rows[knots], np.unique(times[own]))

        is_later = times[own] > fork
        labels[own[is_later]] = children[squared[: len(own)].argmin(axis=1)][is_later]
        ends[parent] = min(fork, ends[parent])
    return Branches(labels, branches.parents, ends)


def _first_knots(knots: Array, times: Array) -> Array:
    return knots[times[knots] <= np.quantile(times[knots], FIRST_SHARE)]


def _bend(times: Array, values: Array, weights: Array, candidates: Array) -> float:
    """Return the candidate from which the values rise in a line, after being level."""
    shares = weights / weights.sum()
    ramps = np.maximum(times - candidates[:, None], 0)
    ramps -= (ramps @ shares)[:, None]
    spread = np.sqrt(ramps**2 @ shares)
    correlation = ramps @ (shares * values) / np.where(spread > 0, spread, np.inf)
    return float(candidates[correlation.argmax()])
