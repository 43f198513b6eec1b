"""Trees of merges in SciPy's format."""

import numpy as np
import scipy

from ..._utils import Array


class Tree:
    """Collects merges, given as pairs of leaves, in SciPy's format."""

    def __init__(self, n_leaves: int) -> None:
        self._sets = scipy.cluster.hierarchy.DisjointSet(range(n_leaves))
        self._node = list(range(n_leaves))  # of each set's root
        self._rows: list[tuple[float, ...]] = []

    def join(self, source: int, target: int, height: float) -> None:
        """Merge the groups of two leaves, unless they are one already."""
        left = self._sets[int(source)]
        right = self._sets[int(target)]
        if self._sets.merge(left, right):
            children = sorted((self._node[left], self._node[right]))
            self._node[self._sets[left]] = len(self._node) + len(self._rows)
            self._rows.append((*children, height, self._sets.subset_size(left)))

    def groups(self) -> Array:
        return np.array([self._sets[leaf] for leaf in range(len(self._node))])

    def linkage(self) -> Array:
        return np.array(self._rows, float).reshape(-1, 4)


def cut_tree(merges: Array, n_leaves: int) -> Array:
    """Apply the first `merges` of a tree. SciPy's version misreads tied heights."""
    group = np.arange(n_leaves + len(merges))
    group[merges[:, :2].astype(int)] = group[n_leaves:, None].copy()
    while not np.array_equal(ancestor := group[group], group):  # each step doubles the reach
        group = ancestor
    return group[:n_leaves]
