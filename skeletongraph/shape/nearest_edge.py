"""The point of the skeleton that is nearest to each row."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import Array
from ..core.queries import cell_finder, open_rows
from ..core.skeleton import Skeleton
from ..edges.projection import HalfEdges
from ..rows.passes import Block
from ..search.nearest import NearestKnots
from .paths import geodesic_distances


class NearestPoints(NamedTuple):
    edge: Array  # -1 for a knot without edges
    knot: Array  # position of the edge's source, or of that knot
    along: Array  # from there
    distance: Array


def project(graph: Skeleton, X: Any, origin: int | None) -> pd.DataFrame:
    """Find the nearest point on the skeleton's edges for each row."""
    find, cell = edge_finder(graph), cell_finder(graph)
    far = None if origin is None else geodesic_distances(graph, origin, "length")

    def locate(block: Block) -> Array:
        return np.column_stack([*find(block.X), cell(block.X) >= 0])

    edge, source, along, distance, kept = np.asarray(
        open_rows(graph, X).map(locate, "Projecting")
    ).T
    edge, source = edge.astype(np.int64), source.astype(np.int64)
    target = np.where(edge >= 0, np.append(graph.edge_ends[1], 0)[edge], source)
    ids = {"edge": edge, "source": graph.knot_ids[source], "target": graph.knot_ids[target]}
    along, distance = graph.space.to_length(along), graph.space.to_length(distance)
    lengths = {"position": along, "distance": distance}
    if far is not None:
        rest = np.append(graph.edge_columns["length"], 0)[edge] - along
        lengths["geodesic"] = np.minimum(far[source] + along, far[target] + rest)
    return pd.DataFrame(
        {name: np.where(kept, column, -1) for name, column in ids.items()}
        | {name: np.where(kept, column, np.nan) for name, column in lengths.items()},
        index=X.index if isinstance(X, pd.DataFrame) else None,
    )


def edge_finder(graph: Skeleton) -> Callable[[Array], NearestPoints]:
    """Make a function from embedded rows to their nearest points on the skeleton."""
    halves, k = HalfEdges(graph), graph.n_knots
    search = NearestKnots(halves.knots)
    # A knot without edges gets one to itself.
    alone = np.setdiff1d(np.arange(k), halves.start)
    order = np.argsort(np.append(halves.start, alone), kind="stable")
    start, end = (np.append(ends, alone)[order] for ends in (halves.start, halves.end))
    edge = np.append(halves.edge, np.full(len(alone), -1))[order]
    length = np.append(halves.length, np.zeros(len(alone)))[order]
    first, degree = np.searchsorted(start, np.arange(k)), np.bincount(start)
    # The squared distance to a half-edge is at most this much below that to its knot.
    slack = np.maximum.reduceat(length, first) ** 2 / 4

    def nearest(squared: Array) -> Array:
        # Shortlist the knots whose edges could be nearest, and list those half-edges per row.
        row, knot = np.nonzero(squared - slack <= squared.min(axis=1, keepdims=True))
        count = degree[knot]
        half = np.repeat(first[knot] - np.cumsum(count) + count, count) + np.arange(count.sum())
        row, span = row.repeat(count), length[half]

        # The foot of the perpendicular, by the law of cosines, and then kept on the edge.
        here, there = squared[row, start[half]], squared[row, end[half]]
        t = (here - there + span**2) / np.where(span > 0, 2 * span, 1)
        along = np.clip(t, 0, span)
        away = here - along * (2 * t - along)

        # The first half-edge of each row that attains its least distance.
        least = np.minimum.reduceat(away, np.searchsorted(row, np.arange(len(squared))))
        best = np.flatnonzero(away == least[row])
        best = best[np.searchsorted(row[best], np.arange(len(squared)))]
        return np.array([half[best], along[best], least])

    def find(X: Array) -> NearestPoints:
        half, along, away = np.hstack([nearest(tile) for _, tile in search.distances(X)])
        half = half.astype(np.intp)
        along = np.where(start[half] <= end[half], along, length[half] - along)
        return NearestPoints(
            edge[half], np.minimum(start, end)[half], along, np.sqrt(np.maximum(away, 0))
        )

    return find
