"""The layout of a trajectory: time runs across, and each branch has a lane."""

from collections.abc import Callable

import numpy as np

from .._utils import Array
from ..core.meanings import BRANCH, PSEUDOTIME
from ..core.skeleton import Skeleton
from ..operations.shape.trajectory import is_trajectory, later_ends, time_finder

TURN = 0.4  # the share of a branch's time in which it turns from its parent's lane to its own
SPREAD = 0.07  # of the rows around a branch, in lanes


class Lanes:
    """The height of each branch over time. Tips are one apart, and a fork lies amid its tips."""

    def __init__(self, tree: Skeleton) -> None:
        if not is_trajectory(tree):
            raise ValueError("The layout 'tree' is for a graph that trajectory() returned.")
        self._tree = tree
        self._branch = tree.node_columns[BRANCH]
        times = tree.node_columns[PSEUDOTIME]
        n_branches = self._branch.max() + 1

        # An edge between two branches leads from the parent to the child.
        self._parents = np.full(n_branches, -1)
        self._starts = np.zeros(n_branches)
        source, target = tree.edge_ends
        later = later_ends(tree)
        for parent, child in zip(source + target - later, later, strict=True):
            if self._branch[parent] != self._branch[child]:
                self._parents[self._branch[child]] = self._branch[parent]
                self._starts[self._branch[child]] = times[parent]
        self._ends = np.zeros(n_branches)
        np.maximum.at(self._ends, self._branch, times)

        self._lanes = np.zeros(n_branches)
        n_tips = 0
        for root in np.flatnonzero(
            self._parents < 0
        ).tolist():  # there are several if edges were deleted
            n_tips = self._assign_lanes(root, n_tips)
        self.positions = np.column_stack([times, self._heights(self._branch, times)])

    def row_placer(self) -> Callable[[Array], Array]:
        """Make a function from embedded rows to their places, which scatter around the lanes."""
        find = time_finder(self._tree)
        knots = self._tree.embedded_knots
        direction = np.random.default_rng(0).normal(size=knots.shape[1])

        def place(X: Array) -> Array:
            cells, times = find(X)
            # A row's direction from its knot scatters it, whatever other rows come with it.
            offsets = X - knots[cells]
            lengths = np.linalg.norm(offsets, axis=1)
            scatter = SPREAD * (offsets @ direction) / np.where(lengths > 0, lengths, 1)
            return np.column_stack([times, self._heights(self._branch[cells], times) + scatter])

        return place

    def _assign_lanes(self, branch: int, n_tips: int) -> int:
        """Place a branch and those that follow it, below so many tips. Return the new count."""
        children = np.flatnonzero(self._parents == branch)
        if not len(children):
            self._lanes[branch] = -n_tips
            return n_tips + 1
        for child in children.tolist():
            n_tips = self._assign_lanes(child, n_tips)
        self._lanes[branch] = self._lanes[children].mean()
        return n_tips

    def _heights(self, branches: Array, times: Array) -> Array:
        parents = self._parents[branches]
        own = self._lanes[branches]
        first = np.where(parents < 0, own, self._lanes[parents])
        turning = np.maximum(TURN * (self._ends - self._starts)[branches], np.finfo(float).eps)
        progress = np.clip((times - self._starts[branches]) / turning, 0, 1)
        return first + (own - first) * np.sin(progress * np.pi / 2)
