"""Positions in the plane for knots and rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd
import scipy

from .._options import LayoutName
from .._types import (
    Floats,
    Layout,
)
from .._utils import Array, Seed, as_rng, did_you_mean, listing, offer
from ..core.queries import cell_finder, feature_names, find_feature, open_rows, training_cells
from ..core.skeleton import Skeleton
from ..rows.passes import Block, Rows
from ..search.nearest import NearestKnots
from ..shape.paths import components
from .arrangements import force_directed, neighbour_map, relative_radii

LAYOUTS = get_args(LayoutName)
MIN_TRUSTWORTHINESS = 0.97  # the trustworthiness from which PCA is the automatic choice
MIN_JUDGED, MAX_JUDGED = 10, 500  # knots: trustworthiness needs more than 10, and is quadratic
MAX_ASPECT = 4  # a longer picture is stretched to fill its frame
PLACING_KNOTS = 8  # that have a say in where a row goes; farther ones would weigh nothing
ROW_REACH = 1  # in gaps between knots; a farther one pulls no harder, or rows lie in the void
FAN = 0.14  # in the same gaps: the spread of a cell's rows
EDGE_REACH = 4  # likewise; longer edges would turn a map into a hairball


@dataclass(frozen=True)
class View:
    """A layout, and what it takes to draw rows under it."""

    positions: Array  # (k, 2)
    axes: tuple[str, str] | None = None  # None if the coordinates mean nothing
    project: Callable[[Array], Array] | None = None  # of embedded rows
    is_map: bool = False  # whether only short distances mean something

    @property
    def to_scale(self) -> bool:
        """Whether to give both axes one unit, which would flatten a long thin picture."""
        width, height = np.ptp(self.positions, axis=0)
        return self.axes is None or bool(height / MAX_ASPECT <= width <= height * MAX_ASPECT)

    def helpful_edges(self, graph: Skeleton) -> Array:
        """Mark the edges to draw: on a map the short ones, and otherwise all."""
        a, b = (self.positions[end] for end in graph.edge_ends)
        reach = EDGE_REACH * _gap(self.positions) if self.is_map else np.inf
        return np.hypot(*(a - b).T) <= reach

    def place(self, graph: Skeleton, rows: Rows) -> Array:
        project = self.project or _interpolator(graph, self.positions)
        return np.asarray(rows.map(lambda block: project(block.X), "Placing"))


def layout(graph: Skeleton, method: Layout, *, X: Any, random_state: Seed) -> Floats:
    """Place the knots, or rows, in the plane."""
    view = make_view(graph, method, random_state)
    return view.positions.copy() if X is None else view.place(graph, open_rows(graph, X))


def make_view(graph: Skeleton, method: Any, random_state: Seed = 0) -> View:
    if isinstance(method, str):
        if method not in LAYOUTS:
            raise ValueError(
                f"Unknown layout {method!r}. Choose {listing(LAYOUTS)} or a pair of features."
                + did_you_mean(method, LAYOUTS)
            )
        if method == "auto" and graph.space.metric == "haversine":
            return _features(graph, (1, 0))  # a map, with longitude across
        if method == "auto" and graph.n_features <= 2 and graph.space.keeps_shapes:
            return _features(graph, range(graph.n_features))
        pca = _pca(graph)
        if method == "pca" or (method == "auto" and _is_trustworthy(graph, pca)):
            return pca
        if method == "graph" or (method == "auto" and not graph.space.traits.has_geometry):
            return View(force_directed(graph, pca.positions, as_rng(random_state)))
        return View(neighbour_map(graph, pca.positions, as_rng(random_state)), is_map=True)
    if isinstance(method, list | tuple) and len(method) == 2 and all(map(np.isscalar, method)):
        return _features(graph, method)
    return View(_checked(graph, method(graph) if callable(method) else method))


def _features(graph: Skeleton, chosen: Any) -> View:
    names, space = feature_names(graph), graph.space
    columns = [j for f in chosen if (j := find_feature(graph, f)) is not None]
    if unknown := [f for f in chosen if find_feature(graph, f) is None]:
        known = offer(unknown[0], names)
        raise ValueError(f"No feature {listing(unknown)} to lay out by. There are {known}")
    if wrong := [names[each.column] for each in space.categories if each.column in columns]:
        raise ValueError(f"Cannot lay out by {listing(wrong)}, which holds categories.")

    def project(points: Array) -> Array:
        return np.pad(space.restore(points)[:, columns], [(0, 0), (0, 2 - len(columns))])

    positions, (x, y, *_) = project(graph.embedded_knots), [*(names[c] for c in columns), ""]
    return View(positions, (x, y), project)


def _pca(graph: Skeleton) -> View:
    from sklearn.utils.extmath import randomized_svd

    points = graph.embedded_knots
    centre = points.mean(axis=0)
    spread = (points - centre) / (np.abs(points - centre).max() or 1)
    axes = randomized_svd(spread, 2, random_state=0)[2][:2]
    axes = np.pad(axes, [(0, 2 - len(axes)), (0, 0)]).T
    return View((points - centre) @ axes, ("PC 1", "PC 2"), lambda X: (X - centre) @ axes)


def _is_trustworthy(graph: Skeleton, view: View) -> bool:
    """Do knots that look close lie close, and has each one a neighbour from its own component?"""
    from sklearn.manifold import trustworthiness  # slow to import, and needed only here

    component, linked = components(graph), graph.node_columns["degree"] > 0
    if (component != component[NearestKnots(view.positions).neighbours()])[linked].any():
        return False
    some = slice(None, None, 1 + graph.n_knots // MAX_JUDGED)
    points, positions = graph.embedded_knots[some], view.positions[some]
    return len(points) <= MIN_JUDGED or trustworthiness(points, positions) >= MIN_TRUSTWORTHINESS


def _checked(graph: Skeleton, positions: Any) -> Array:
    if isinstance(positions, pd.DataFrame) and set(graph.knot_ids) <= set(positions.index):
        positions = positions.loc[graph.knot_ids]
    if isinstance(positions, Mapping):
        ids = graph.knot_ids.tolist()
        if missing := [knot for knot in ids if knot not in positions]:
            raise ValueError(f"The layout gives no position for knot {listing(missing)}.")
        positions = [positions[knot] for knot in ids]
    positions = np.array(getattr(positions, "coords", positions), float)
    if positions.shape != (graph.n_knots, 2):
        raise ValueError(f"A layout must have shape {(graph.n_knots, 2)}, not {positions.shape}.")
    if not np.isfinite(positions).all():
        raise ValueError("A layout's positions must be finite.")
    return positions


def around_knots(graph: Skeleton, view: View) -> Array:
    """Scatter the training rows about their knots, without their values. Others get NaN."""
    cells = training_cells(graph)
    offsets = np.random.default_rng(0).normal(0, _gap(view.positions) / 5, (len(cells), 2))
    return np.where(cells[:, None] >= 0, view.positions[cells] + offsets, np.nan)


def _gap(positions: Array) -> float:
    """Return the usual distance from a knot to its three nearest, as knots often lie in pairs."""
    ranks = [min(rank, len(positions)) for rank in (2, 3, 4)]  # the first is the knot itself
    distances = scipy.spatial.KDTree(positions).query(positions, ranks)[0]
    return float(np.median(distances.mean(axis=1))) or 1.0


def _interpolator(graph: Skeleton, positions: Array) -> Callable[[Array], Array]:
    """Place a row among its nearest knots, whatever other rows come with it."""
    points, find = graph.embedded_knots, cell_finder(graph)
    search, gap = NearestKnots(points), _gap(positions)
    count, reach = min(PLACING_KNOTS, graph.n_knots), ROW_REACH * gap
    width = search.spacing() / 2  # the weights are those of `predict_proba`
    # Rows that no other knot pulls at are fanned out by their direction from their own.
    fan = np.random.default_rng(0).normal(0, FAN * gap, (points.shape[1], 2))
    room = relative_radii(graph)

    def among_knots(X: Array, squared: Array) -> Array:
        own, near = squared.argmin(axis=1), np.argpartition(squared, count - 1)[:, :count]
        excess = np.take_along_axis(squared, near, 1) - squared.min(axis=1, keepdims=True)
        weights, steps = np.exp(-excess / width[own, None]), positions[near] - positions[own, None]
        pulls = weights * reach / np.maximum(np.linalg.norm(steps, axis=2), reach)
        shift = np.einsum("ij,ijk->ik", pulls, steps) / weights.sum(axis=1, keepdims=True)
        offsets = X - points[own]
        lengths = np.linalg.norm(offsets, axis=1)
        scale = room[own] / np.where(lengths > 0, lengths, 1)
        return positions[own] + shift + offsets @ fan * scale[:, None]

    def place(X: Array) -> Array:
        places = np.vstack([among_knots(X[part], tile) for part, tile in search.distances(X)])
        return np.where(find(X)[:, None] >= 0, places, np.nan)

    return place


def sample_rows(graph: Skeleton, X: Any, view: View, most: int) -> tuple[Array, Array]:
    """Return the positions and cells of at most `most` rows."""
    rows, find = open_rows(graph, X).sample(most, np.random.default_rng(0)), cell_finder(graph)

    def cells(block: Block) -> Array:
        return find(block.X)

    return view.place(graph, rows), rows.map(cells, "Assigning")
