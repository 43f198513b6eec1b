"""Positions in the plane for knots and rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd
import scipy

from .._options import LayoutName
from .._types import Floats, Layout
from .._utils import Array, Seed, as_rng, did_you_mean, listing, offer
from ..core.meanings import PSEUDOTIME
from ..core.queries import cell_finder, feature_names, find_feature, open_rows, training_cells
from ..core.skeleton import Skeleton
from ..inputs.rows.passes import Block, Rows
from ..kernel.threads import slices
from ..operations.shape.paths import components
from ..operations.shape.trajectory import is_trajectory
from ..search.nearest import MIN_TILE_ROWS, TILE_SIZE, NearestKnots
from .arrangements import force_directed, neighbour_map, relative_radii
from .long_edges import edges_to_draw
from .rooted import Lanes

LAYOUTS = get_args(LayoutName)
MIN_TRUSTWORTHINESS = 0.97  # the trustworthiness from which PCA is the automatic choice
MIN_JUDGED = 10  # knots; trustworthiness needs more than so many
MAX_JUDGED = 500  # knots, since trustworthiness is quadratic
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
    is_rooted: bool = False  # whether time runs across, and heights only keep branches apart

    @property
    def to_scale(self) -> bool:
        """Whether to give both axes one unit, which would flatten a long thin picture."""
        if self.is_rooted:
            return False
        width, height = np.ptp(self.positions, axis=0)
        return self.axes is None or bool(height / MAX_ASPECT <= width <= height * MAX_ASPECT)

    def helpful_edges(self, graph: Skeleton) -> Array:
        """Mark the edges to draw: all, or on a map the short ones and those that join parts."""
        source, target = graph.edge_ends
        steps = self.positions[source] - self.positions[target]
        reach = EDGE_REACH * _gap(self.positions) if self.is_map else np.inf
        return edges_to_draw(graph, np.hypot(*steps.T), reach)

    def place(self, graph: Skeleton, rows: Rows) -> Array:
        """Return the positions of rows: projected if possible, or else among their knots."""
        project = self.project or _interpolator(graph, self.positions)
        return np.asarray(rows.map(lambda block: project(block.X), "Placing"))

    def extended(self, graph: Skeleton, grown: Skeleton) -> "View":
        """Lay out a graph that has gained knots. They go where rows would, and the rest stay."""
        old = pd.Index(graph.knot_ids).get_indexer(grown.knot_ids)
        positions = self.positions[old]
        if (old < 0).any():
            project = self.project or _interpolator(graph, self.positions)
            positions[old < 0] = project(grown.embedded_knots[old < 0])
        return replace(self, positions=positions)


class PlacedRows(NamedTuple):
    places: Array  # (n, 2)
    cells: Array  # (n,) the position of each row's knot, or -1


def layout(graph: Skeleton, method: Layout, *, X: Any, random_state: Seed) -> Floats:
    """Place the knots, or rows, in the plane."""
    view = make_view(graph, method, random_state)
    return view.positions.copy() if X is None else view.place(graph, open_rows(graph, X))


def make_view(graph: Skeleton, method: Any, random_state: Seed = 0) -> View:
    """Lay out by a layout's name, a pair of features, a function or given positions."""
    if isinstance(method, View):
        return method
    if isinstance(method, str):
        return _named_view(graph, method, random_state)
    if isinstance(method, list | tuple) and len(method) == 2 and all(map(np.isscalar, method)):
        return _features(graph, method)
    positions = method(graph) if callable(method) else method
    return View(_checked(graph, positions))


def _named_view(graph: Skeleton, name: str, random_state: Seed) -> View:
    if name not in LAYOUTS:
        raise ValueError(
            f"Unknown layout {name!r}. Choose {listing(LAYOUTS)} or a pair of features."
            + did_you_mean(name, LAYOUTS)
        )
    is_auto = name == "auto"
    if name == "tree" or (is_auto and is_trajectory(graph)):
        lanes = Lanes(graph)
        return View(lanes.positions, (PSEUDOTIME, ""), lanes.row_placer(), is_rooted=True)
    if is_auto and graph.space.metric == "haversine":
        return _features(graph, (1, 0))  # a map, with longitude across
    if is_auto and graph.n_features <= 2 and graph.space.keeps_shapes:
        return _features(graph, range(graph.n_features))
    pca = _pca(graph)
    if name == "pca" or (is_auto and _is_trustworthy(graph, pca)):
        return pca
    if name == "graph" or (is_auto and not graph.space.traits.has_geometry):
        return View(force_directed(graph, pca.positions, as_rng(random_state)))
    return View(neighbour_map(graph, pca.positions, as_rng(random_state)), is_map=True)


def _features(graph: Skeleton, chosen: Any) -> View:
    """Lay out by one or two features. With one, every knot is at height 0."""
    names = feature_names(graph)
    space = graph.space
    columns = []
    unknown = []
    for feature in chosen:
        column = find_feature(graph, feature)
        if column is None:
            unknown.append(feature)
        else:
            columns.append(column)
    if unknown:
        known = offer(unknown[0], names)
        raise ValueError(f"No feature {listing(unknown)} to lay out by. There are {known}")
    if wrong := [names[each.column] for each in space.categories if each.column in columns]:
        raise ValueError(f"Cannot lay out by {listing(wrong)}, which holds categories.")

    def project(points: Array) -> Array:
        return np.pad(space.restore(points)[:, columns], [(0, 0), (0, 2 - len(columns))])

    x_name = names[columns[0]]
    y_name = names[columns[1]] if len(columns) == 2 else ""
    # A span keeps the knots' columns, but not those of rows, which then go among their knots.
    return View(project(graph.embedded_knots), (x_name, y_name), None if space.span else project)


def _pca(graph: Skeleton) -> View:
    from sklearn.utils.extmath import randomized_svd

    points = graph.embedded_knots
    centre = points.mean(axis=0)
    spread = (points - centre) / (np.abs(points - centre).max() or 1)
    _, _, directions = randomized_svd(spread, 2, random_state=0)
    directions = directions[:2]
    # There is only one direction for a single knot or column.
    directions = np.pad(directions, [(0, 2 - len(directions)), (0, 0)]).T

    def project(X: Array) -> Array:
        return (X - centre) @ directions

    return View(project(points), axes=("PC 1", "PC 2"), project=project)


def _is_trustworthy(graph: Skeleton, view: View) -> bool:
    """Do knots that look close lie close, and has each one a neighbour from its own component?"""
    from sklearn.manifold import trustworthiness  # slow to import, and needed only here

    component = components(graph)
    has_edges = graph.node_columns["degree"] > 0
    nearest = NearestKnots(view.positions).neighbours()
    if (component != component[nearest])[has_edges].any():
        return False
    step = 1 + graph.n_knots // MAX_JUDGED
    points = graph.embedded_knots[::step]
    if len(points) <= MIN_JUDGED:
        return True
    return trustworthiness(points, view.positions[::step]) >= MIN_TRUSTWORTHINESS


def _checked(graph: Skeleton, positions: Any) -> Array:
    """Make a (k, 2) array of a table, a mapping from ids, an igraph layout or an array."""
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
    distances, _ = scipy.spatial.KDTree(positions).query(positions, ranks)
    return float(np.median(distances.mean(axis=1))) or 1.0


def _interpolator(graph: Skeleton, positions: Array) -> Callable[[Array], Array]:
    """Place a row among its nearest knots, whatever other rows come with it."""
    points = graph.embedded_knots
    find_cells = cell_finder(graph)
    has_all_knots = graph.n_knots == len(graph.tessellation.sites)
    search = NearestKnots(points)
    gap = _gap(positions)
    count = min(PLACING_KNOTS, graph.n_knots)
    reach = ROW_REACH * gap
    width = search.spacing() / 2  # the weights are those of `predict_proba`
    # Rows that no other knot pulls at are fanned out by their direction from their own.
    fan = np.random.default_rng(0).normal(0, FAN * gap, (points.shape[1], 2))
    room = relative_radii(graph)

    def among_knots(X: Array) -> Array:
        near = search.nearest(X, count)
        own = near[:, 0]
        squared = np.column_stack([search.residuals(X, knots) for knots in near.T])
        excess = squared - squared.min(axis=1, keepdims=True)
        weights = np.exp(-excess / width[own, None])
        # From its own knot, a row moves by the weighted mean of the steps to the near ones.
        steps = positions[near] - positions[own, None]
        pulls = weights * reach / np.maximum(np.linalg.norm(steps, axis=2), reach)
        shift = np.einsum("ij,ijk->ik", pulls, steps) / weights.sum(axis=1, keepdims=True)
        offsets = X - points[own]
        lengths = np.linalg.norm(offsets, axis=1)
        scale = room[own] / np.where(lengths > 0, lengths, 1)
        return positions[own] + shift + offsets @ fan * scale[:, None]

    def place(X: Array) -> Array:
        parts = slices(len(X), max(TILE_SIZE // max(X.shape[1], count), MIN_TILE_ROWS))
        places = np.vstack([among_knots(X[part]) for part in parts])
        if not has_all_knots:  # the rows of a dropped knot have no place
            places[find_cells(X) < 0] = np.nan
        return places

    return place


def sample_rows(graph: Skeleton, X: Any, view: View, most: int) -> PlacedRows:
    """Return the positions and cells of at most `most` rows."""
    rows = open_rows(graph, X).sample(most, np.random.default_rng(0))
    find_cells = cell_finder(graph)

    def cells(block: Block) -> Array:
        return find_cells(block.X)

    return PlacedRows(places=view.place(graph, rows), cells=rows.map(cells, "Assigning"))
