"""The point of the skeleton that is nearest to each row."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import Array
from ...building.edges.projection import HalfEdges
from ...core.meanings import BRANCH, PSEUDOTIME
from ...core.queries import cell_finder, open_rows
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import Block
from ...search.nearest import NearestKnots
from .paths import geodesic_distances
from .trajectory import is_trajectory, time_finder


class NearestPoints(NamedTuple):
    edge: Array  # -1 for a knot without edges
    knot: Array  # position of the edge's source, or of that knot
    along: Array  # from there
    distance: Array


def project(graph: Skeleton, X: Any, origin: int | None) -> pd.DataFrame:
    """Find the nearest point on the skeleton's edges for each row."""
    find_point = edge_finder(graph)
    find_cell_and_time = _cell_and_time_finder(graph)
    from_origin = None if origin is None else geodesic_distances(graph, origin, "length")

    def locate(block: Block) -> Array:
        point = find_point(block.X)
        return np.column_stack([*point, *find_cell_and_time(block.X)])

    located = np.asarray(open_rows(graph, X).map(locate, "Projecting"))
    edge, source, along, distance, cells, times = located.T
    is_kept = cells >= 0
    edge = edge.astype(np.int64)
    source = source.astype(np.int64)
    along = graph.space.to_length(along)
    distance = graph.space.to_length(distance)

    # The zeros appended to the edges' columns answer to edge -1.
    _, edge_targets = graph.edge_ends
    target = np.where(edge >= 0, np.append(edge_targets, 0)[edge], source)
    ids = {"edge": edge, "source": graph.knot_ids[source], "target": graph.knot_ids[target]}
    lengths = {"position": along, "distance": distance}
    if from_origin is not None:
        rest = np.append(graph.edge_columns["length"], 0)[edge] - along
        lengths["geodesic"] = np.minimum(from_origin[source] + along, from_origin[target] + rest)

    columns = {name: np.where(is_kept, column, -1) for name, column in ids.items()}
    columns |= {name: np.where(is_kept, column, np.nan) for name, column in lengths.items()}
    if is_trajectory(graph):
        columns[PSEUDOTIME] = times
        columns[BRANCH] = np.append(graph.node_columns[BRANCH], -1)[cells.astype(np.intp)]
    index = X.index if isinstance(X, pd.DataFrame) else getattr(X, "obs_names", None)
    return pd.DataFrame(columns, index)


def _cell_and_time_finder(graph: Skeleton) -> Callable[[Array], tuple[Array, Array]]:
    """Outside a trajectory, rows have no time."""
    if is_trajectory(graph):
        return time_finder(graph)
    find_cell = cell_finder(graph)
    return lambda X: (find_cell(X), np.full(len(X), np.nan))


def edge_finder(graph: Skeleton) -> Callable[[Array], NearestPoints]:
    """Make a function from embedded rows to their nearest points on the skeleton."""
    return _EdgeSearch(graph).find


class _EdgeSearch:
    """The half-edges, sorted by the knot that they start from."""

    def __init__(self, graph: Skeleton) -> None:
        halves = HalfEdges(graph)
        self._search = NearestKnots(halves.knots)
        # A knot without edges gets one to itself.
        knots = np.arange(graph.n_knots)
        alone = np.setdiff1d(knots, halves.start)
        order = np.argsort(np.append(halves.start, alone), kind="stable")
        self._start = np.append(halves.start, alone)[order]
        self._end = np.append(halves.end, alone)[order]
        self._edge = np.append(halves.edge, np.full(len(alone), -1))[order]
        self._length = np.append(halves.length, np.zeros(len(alone)))[order]

        self._first_half = np.searchsorted(self._start, knots)
        self._degree = np.bincount(self._start)
        # The squared distance to a half-edge is at most this much below that to its knot.
        self._slack = np.maximum.reduceat(self._length, self._first_half) ** 2 / 4

    def find(self, X: Array) -> NearestPoints:
        half, along, squared = np.hstack(
            [self._nearest(tile) for _, tile in self._search.distances(X)]
        )
        half = half.astype(np.intp)
        starts_at_source = self._start[half] <= self._end[half]
        along = np.where(starts_at_source, along, self._length[half] - along)
        return NearestPoints(
            edge=self._edge[half],
            knot=np.minimum(self._start, self._end)[half],
            along=along,
            distance=np.sqrt(np.maximum(squared, 0)),
        )

    def _nearest(self, squared: Array) -> Array:
        """Stack each row's nearest half-edge, its place along that, and its squared distance.

        `squared` holds the squared distances from the rows to the knots.
        """
        row, half = self._shortlist(squared)

        # The foot of the perpendicular, by the law of cosines, and then kept on the edge.
        length = self._length[half]
        to_start = squared[row, self._start[half]]
        to_end = squared[row, self._end[half]]
        foot = (to_start - to_end + length**2) / np.where(length > 0, 2 * length, 1)
        along = np.clip(foot, 0, length)
        to_edge = to_start - along * (2 * foot - along)

        # The first half-edge of each row that attains its least distance.
        all_rows = np.arange(len(squared))
        least = np.minimum.reduceat(to_edge, np.searchsorted(row, all_rows))
        best = np.flatnonzero(to_edge == least[row])
        best = best[np.searchsorted(row[best], all_rows)]
        return np.array([half[best], along[best], least])

    def _shortlist(self, squared: Array) -> tuple[Array, Array]:
        """Pair each row with all half-edges of the knots whose edges could be nearest to it."""
        row, knot = np.nonzero(squared - self._slack <= squared.min(axis=1, keepdims=True))
        count = self._degree[knot]
        # Each knot adds a run of `count` pairs, whose half-edges count up from its first.
        run_start = np.cumsum(count) - count
        half = np.repeat(self._first_half[knot] - run_start, count) + np.arange(count.sum())
        return row.repeat(count), half
