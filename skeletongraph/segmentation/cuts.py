"""Normalised cuts of a skeleton. ``docs/segmentation.md`` gives the reason for each step."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .. import kernel
from .._utils import Array
from ..core.components import component_labels, nearest_links
from ..core.skeleton import Skeleton
from ..kernel import calls
from ..rows.groups import group_rows
from ..rows.threads import parallel, serial_blas
from .affinity import Affinity
from .trees import Tree, cut_tree

CLUSTER_PRICE = 5  # over its rows: a few outliers can have a cut of zero by chance
FULL_PRICE_FROM = 300  # rows; in a smaller table every cluster is small, so the price is lower
MIN_COUPLING = 1e-9  # of the volume: the weight that holds components together
RIDGE = MIN_COUPLING / 1000  # makes a Laplacian invertible without outweighing any edge
MIN_VOLUME, MIN_ROWS = 1e-100, 1e-3  # stand in for zero, as the cost divides by both
ROUNDING = 1e-12  # a gain in cost, or a share of a sum, that may be no more than rounding
SINGLE_MERGES_BELOW = 200  # groups; with more, a quarter of the surplus merges at once
DENSE_UP_TO = 2000  # knots; with more, the sparse eigensolver is quicker
EIGEN_SHIFT, EIGEN_TOL = 1e-4, 1e-6  # for that solver: just below zero, and finer than a cut needs


class NormalizedCut:
    """Finds partitions with a low sum over clusters of ``sqrt(cut / volume) + price / rows``."""

    def __init__(self, graph: Skeleton, affinity: Affinity) -> None:
        (a, b), (weights, volume) = graph.edge_ends, affinity
        self.graph = graph
        self.volume = np.maximum(volume, max(volume[volume > 0].min(initial=1), MIN_VOLUME))
        self.rows = np.maximum(graph.node_columns["n_points"], MIN_ROWS)
        self._price = CLUSTER_PRICE * min(self.rows.sum() / FULL_PRICE_FROM, 1)

        bridges = np.array(nearest_links(graph, component_labels(graph)), int).reshape(-1, 2)
        a, b = np.append(a, bridges[:, 0]), np.append(b, bridges[:, 1])
        weights = np.pad(weights, (0, len(bridges)))
        weights = np.maximum(weights, MIN_COUPLING * np.minimum(self.volume[a], self.volume[b]))
        self._edges = a, b, weights
        # Each edge from either end, sorted by the knot that it starts from.
        order, starts = group_rows(np.append(a, b), graph.n_knots)
        self._start, self._end = np.append(a, b)[order], np.append(b, a)[order]
        self._weight, self._neighbours = np.tile(weights, 2)[order], calls.Groups(self._end, starts)
        self._degree = np.bincount(self._start, self._weight, graph.n_knots)
        self._spectrum: tuple[Array, Array] | None = None

    def best(self, n_clusters: int) -> Array:
        """Return the cheaper of two refined starts: merged knots, and a spectral cut."""
        starts = [cut_tree(self._tree, n_clusters)]
        if n_clusters > 1 and len(set(spectral := self._pivoted(n_clusters))) == n_clusters:
            starts.append(spectral)
        return min(map(self._refine, starts), key=self.cost)

    def sweep(self, most: int) -> list[Array]:
        """Return cuts into 1 to `most` clusters. Each may also start from the next, merged."""
        self.spectrum(most)
        found = [self.best(1)]  # which builds the tree, before the threads need it
        found += parallel(self.best, range(2, most + 1))
        for count in range(most - 1, 1, -1):
            merged = self._refine(self.coarsen(found[count], count))
            found[count - 1] = min(found[count - 1], merged, key=self.cost)
        return found

    def cost(self, labels: Array) -> float:
        cut, volume = self.cut(labels), np.bincount(labels, self.volume)
        return float(self.cluster_cost(cut, volume, np.bincount(labels, self.rows)).sum())

    def cluster_cost(self, cut: Array, volume: Array, rows: Array) -> Array:
        # The root makes a true gap far cheaper than a thin spot, also beside the price.
        return np.sqrt(cut / volume) + self._price / rows

    def cut(self, labels: Array) -> Array:
        """Return the weight of the edges that leave each cluster."""
        own = labels[self._start]
        return np.bincount(own, self._weight * (own != labels[self._end]))

    def edges_within(self, knots: Array) -> tuple[Array, Array, Array]:
        """Return the ends, as positions in `knots`, and the weights of the edges among them."""
        (a, b, weights), position = self._edges, np.full(len(self.volume), -1)
        position[knots] = np.arange(len(knots))
        inside = (position[a] >= 0) & (position[b] >= 0)
        return position[a[inside]], position[b[inside]], weights[inside]

    def centre(self, labels: Array) -> Array:
        """Move borders to where a random walk is as likely to reach either cluster's inner half.

        Where clusters overlap, many cuts cost about the same and chance picks the cheapest. A
        border that would double the cut by moving lies in a real valley, and stays.
        """
        entries = self.laplacian.tocoo()
        entries.data = entries.data * (labels[entries.row] == labels[entries.col])
        depth = self._solve(entries, self.volume, self.volume)  # steps until a walk leaves
        order = np.lexsort((-depth, labels))
        sizes = np.bincount(labels, self.rows)
        deeper = np.cumsum(self.rows[order]) - self.rows[order]
        outer = order[deeper > (np.cumsum(sizes) - sizes / 2)[labels[order]]]
        if not len(outer):
            return labels
        pull = np.eye(len(sizes))[labels]
        pull[outer] = 0
        rows = self.laplacian[outer]
        reach = self._solve(rows[:, outer], -(rows @ pull), self.volume[outer])
        moved = labels.copy()
        moved[outer] = reach.argmax(axis=1)
        before, after = (self._cost_of_cuts(each) for each in (labels, moved))
        return moved if after < np.sqrt(2) * before else labels

    def coarsen(self, groups: Array, n_clusters: int) -> Array:
        return self._merge(groups, n_clusters).groups()[groups]

    def _cost_of_cuts(self, labels: Array) -> float:
        return float(np.sqrt(self.cut(labels) / np.bincount(labels, self.volume)).sum())

    def _merge(self, groups: Array, until: int) -> Tree:
        """Join `groups`, first those that are costliest to keep apart."""
        count = groups.max() + 1
        volume, rows = np.bincount(groups, self.volume), np.bincount(groups, self.rows)
        (a, b, w), tree, size, merged_into = self._edges, Tree(count), count, groups
        while count > until:
            a, b = merged_into[a], merged_into[b]
            apart = a != b
            pairs = (np.minimum(a, b) * size + np.maximum(a, b))[apart]
            pairs, which = np.unique(pairs, return_inverse=True)
            (a, b), w, merged_into = (
                np.divmod(pairs, size),
                np.bincount(which, w[apart]),
                np.arange(size),
            )
            price = self.cluster_cost(w, volume[a], rows[a]) + self.cluster_cost(
                w, volume[b], rows[b]
            )
            for j, l in _matching(
                a, b, price, 1 + max(count - max(SINGLE_MERGES_BELOW, until), 0) // 4
            ):
                tree.join(j, l, 0)
                volume[j] += volume[l]
                rows[j] += rows[l]
                merged_into[l], count = j, count - 1
        return tree

    def spectrum(self, count: int) -> tuple[Array, Array]:
        """Return the least eigenvalues, and vectors, of the random walk's Laplacian."""
        if self._spectrum is None or len(self._spectrum[0]) < count:
            self._spectrum = slowest_modes(self.laplacian, self.volume, count)
        return self._spectrum[0][:count], self._spectrum[1][:, :count]

    @cached_property
    def laplacian(self) -> sparse.csr_array:
        knots = np.arange(len(self.volume), dtype=np.int32)
        ends = [np.append(end, knots).astype(np.int32) for end in (self._start, self._end)]
        return sparse.csr_array((np.append(-self._weight, self._degree), tuple(ends)))

    @cached_property
    def _tree(self) -> Array:
        return self._merge(np.arange(len(self.volume)), 1).linkage()

    @staticmethod
    def _solve(laplacian: Any, right: Array, volume: Array) -> Array:
        matrix = sparse.csc_array(laplacian + sparse.diags_array(RIDGE * volume))
        matrix.eliminate_zeros()
        with serial_blas:
            return scipy.sparse.linalg.splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(
                right
            )

    def _pivoted(self, n_clusters: int) -> Array:
        """Read clusters off the eigenvectors by pivoted QR (Damle, Minden and Ying, 2019)."""
        vectors = self.spectrum(n_clusters)[1]
        with serial_blas:
            pivots = scipy.linalg.qr(vectors.T, mode="r", pivoting=True)[1][:n_clusters]
            left, _, right = np.linalg.svd(vectors[pivots].T)
            return np.abs(vectors @ (left @ right)).argmax(axis=1)

    def _refine(self, labels: Array) -> Array:
        """Move single knots while that lowers the cost. Moves among different clusters commute."""
        labels = np.unique(labels, return_inverse=True)[1]
        if kernel.active:
            sizes = self._weight, self._degree, self.volume, self.rows
            return calls.refine(self._neighbours, sizes, self._price, ROUNDING, labels)
        for _ in range(len(labels)):
            knot, new, gain = self._moves(labels)
            good = np.flatnonzero(gain > ROUNDING)
            if not len(good):
                break
            best_first = good[np.argsort(-gain[good], kind="stable")]
            made = _disjoint(labels[knot], new, best_first)
            labels[knot[made]] = new[made]
        return labels

    def _moves(self, labels: Array) -> tuple[Array, Array, Array]:
        """List each knot with each other cluster that it borders, and the gain of moving there."""
        count = labels.max() + 1
        crossing = np.flatnonzero(labels[self._start] != labels[self._end])
        start, end, weight = self._start[crossing], self._end[crossing], self._weight[crossing]
        moves, move_of_edge = np.unique(start * count + labels[end], return_inverse=True)
        knot, new = np.divmod(moves, count)
        old = labels[knot]

        leaving = np.bincount(start, weight, len(labels))
        cut = np.bincount(labels, leaving)
        volume = np.bincount(labels, self.volume)
        rows = np.bincount(labels, self.rows)
        cost = self.cluster_cost(cut, volume, rows)

        # A knot that leaves or joins a cluster cuts the edges that were whole, and vice versa.
        to_others = leaving[knot]
        to_new = np.bincount(move_of_edge, weight)
        old_cut = np.maximum(cut[old] + (self._degree[knot] - 2 * to_others), 0)
        new_cut = np.maximum(cut[new] + (self._degree[knot] - 2 * to_new), 0)

        old_volume = np.maximum(volume[old] - self.volume[knot], ROUNDING * self.volume[knot])
        old_rows = np.maximum(rows[old] - self.rows[knot], ROUNDING)
        old_cost = self.cluster_cost(old_cut, old_volume, old_rows)
        new_cost = self.cluster_cost(
            new_cut, volume[new] + self.volume[knot], rows[new] + self.rows[knot]
        )
        return knot, new, (cost[old] - old_cost) + (cost[new] - new_cost)


def slowest_modes(laplacian: Any, volume: Array, count: int) -> tuple[Array, Array]:
    """Solve ``laplacian v = value * volume * v`` for the `count` least values."""
    scale = volume**-0.5
    with serial_blas:
        if len(scale) <= max(DENSE_UP_TO, 4 * count):
            dense = laplacian.toarray() if sparse.issparse(laplacian) else laplacian
            matrix = dense * scale * scale[:, None]
            values, vectors = scipy.linalg.eigh(matrix, subset_by_index=(0, count - 1))
        else:
            matrix = sparse.csc_array(laplacian * scale * scale[:, None])
            start = np.random.default_rng(0).random(len(scale))
            values, vectors = scipy.sparse.linalg.eigsh(
                matrix, count, sigma=-EIGEN_SHIFT, v0=start, tol=EIGEN_TOL
            )
    order = np.argsort(values)
    return values[order], vectors[:, order] * scale[:, None]


def _matching(a: Array, b: Array, price: Array, most: int) -> list[tuple[int, int]]:
    """Pick disjoint pairs among the `most` costliest of those that are some group's costliest."""
    if most == 1:
        return [(a[price.argmax()], b[price.argmax()])]
    highest = np.zeros(b.max() + 1)
    np.maximum.at(highest, np.append(a, b), np.tile(price, 2))
    edges = np.flatnonzero((price == highest[a]) | (price == highest[b]))
    order = edges[np.argsort(-price[edges], kind="stable")[:most]]
    return [(a[edge], b[edge]) for edge in _disjoint(a, b, order)]


def _disjoint(a: Array, b: Array, order: Array) -> list[int]:
    """Go through the pairs in `order`, and keep each that shares no end with one already kept."""
    busy: set[int] = set()
    kept = []
    for index in order.tolist():
        if busy.isdisjoint(pair := (a[index], b[index])):
            busy.update(pair)
            kept.append(index)
    return kept
