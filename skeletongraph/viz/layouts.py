"""Positions in the plane for knots and rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, Seed, as_rng, listing, near_first, seeded_igraph
from ..analysis.paths import components
from ..core.components import bare_igraph
from ..core.queries import cell_finder, feature_names, find_feature, open_rows
from ..core.skeleton import Skeleton
from ..rows.groups import by_cell
from ..rows.nearest import NearestKnots
from ..rows.passes import Block, Rows

MIN_TRUSTWORTHINESS = 0.97  # the trustworthiness from which PCA is the automatic choice
MIN_JUDGED, MAX_JUDGED = 10, 500  # knots: trustworthiness needs more than 10, and is quadratic
MAX_ASPECT = 4  # a longer picture is stretched to fill its frame
MIN_PULL = 0.5  # in witnesses, so that an edge without any still holds
JITTER = 0.1  # parts knots that start at one point
N_ITERATIONS = 300  # of Fruchterman and Reingold's layout, which has settled by then


@dataclass(frozen=True)
class View:
    """A layout, and what it takes to draw rows under it."""

    positions: Array  # (k, 2)
    axes: tuple[str, str] | None = None  # None if the coordinates mean nothing
    project: Callable[[Array], Array] | None = None  # of embedded rows

    @property
    def to_scale(self) -> bool:
        """Whether to give both axes one unit, which would flatten a long thin picture."""
        width, height = np.ptp(self.positions, axis=0)
        return self.axes is None or bool(height / MAX_ASPECT <= width <= height * MAX_ASPECT)

    def place(self, graph: Skeleton, rows: Rows) -> Array:
        project = self.project or _interpolator(graph, self.positions)
        return np.asarray(rows.map(lambda block: project(block.X), "Placing"))


def layout(
    graph: Skeleton, method: Any = "auto", *, X: Any = None, random_state: Seed = 0
) -> Array:
    """Place the knots, or rows, in the plane.

    Parameters
    ----------
    method : str, pair of features, callable or array, default "auto"
        "pca" is the knots' two principal components. "graph" is a force-directed layout with the
        components side by side. "auto" shows one or two columns as they are, and more by "pca" if
        that keeps neighbours together and components apart, or else by "graph". A pair names two
        columns of ``X``, by name or position. A function ``f(graph)`` returns positions of shape
        (k, 2) or a dict by knot id, and either can also be passed as it is.
    X : array-like of shape (n, d), optional
        Place these rows instead. Under features or PCA their positions are exact; otherwise each is
        scattered about its place on an edge of its knot, and is NaN if that knot was dropped.
    random_state : int, Generator or None, default 0
        Seed of the "graph" layout.

    Returns
    -------
    ndarray of shape (k, 2), or (n, 2) with `X`

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X = [[0, 1, 2], [3, 4, 5]]
    >>> sg.build(X, knots=X).layout((2, 0)).tolist()
    [[2.0, 0.0], [5.0, 3.0]]
    """
    view = make_view(graph, method, random_state)
    return view.positions.copy() if X is None else view.place(graph, open_rows(graph, X))


def make_view(graph: Skeleton, method: Any, random_state: Seed = 0) -> View:
    if isinstance(method, str):
        if method not in ("auto", "pca", "graph"):
            raise ValueError(
                f"Unknown layout {method!r}. Choose 'auto', 'pca', 'graph' or a pair of features."
            )
        if method == "auto" and graph.space.metric == "haversine":
            return _features(graph, (1, 0))  # a map, with longitude across
        if method == "auto" and graph.n_features <= 2 and not graph.space.transforms:
            return _features(graph, range(graph.n_features))
        pca = _pca(graph)
        if method == "pca" or (method == "auto" and _is_trustworthy(graph, pca)):
            return pca
        return View(_force_directed(graph, pca.positions, as_rng(random_state)))
    if isinstance(method, list | tuple) and len(method) == 2 and all(map(np.isscalar, method)):
        return _features(graph, method)
    return View(_checked(graph, method(graph) if callable(method) else method))


def _features(graph: Skeleton, chosen: Any) -> View:
    names, space = feature_names(graph), graph.space
    columns = [j for f in chosen if (j := find_feature(graph, f)) is not None]
    if unknown := [f for f in chosen if find_feature(graph, f) is None]:
        known = listing(near_first(unknown[0], names))
        raise ValueError(f"No feature {listing(unknown)} to lay out by. There are {known}.")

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


def _force_directed(graph: Skeleton, start: Array, rng: np.random.Generator) -> Array:
    network = bare_igraph(graph)
    # Witnesses, unlike densities, are on one scale in tight and in loose clusters.
    # Their root keeps a weakly attached cluster from drifting far off.
    pull = np.sqrt(np.maximum(graph.edge_columns["n_witnesses"], MIN_PULL))
    network.es["pull"] = (pull * graph.n_knots / max(pull.sum(), 1)).tolist()
    pieces = []
    for _, knots in by_cell(components(graph)):
        seed = start[knots] - start[knots].mean(axis=0)
        seed = seed * (len(knots) ** 0.5 / (np.abs(seed).max() or 1))  # about a unit per knot
        seed += rng.normal(0, JITTER, seed.shape)
        with seeded_igraph(rng):
            found = network.subgraph(knots.tolist()).layout_fruchterman_reingold(
                "pull", niter=N_ITERATIONS, seed=seed.tolist()
            )
        places = np.array(found.coords)
        pieces.append((knots, places / np.sqrt(np.median(NearestKnots(places).spacing()))))
    return _pack_side_by_side(pieces, graph.n_knots)


def _pack_side_by_side(pieces: list[tuple[Array, Array]], k: int) -> Array:
    """Set the components' boxes side by side in rows, the tallest first."""
    boxes = np.array([np.ptp(places, axis=0) + 2 for _, places in pieces])
    width = max(boxes[:, 0].max(), 1.3 * np.sqrt(boxes.prod(axis=1).sum()))
    positions, x, top, bottom = np.empty((k, 2)), 0.0, 0.0, 0.0
    for piece in np.argsort(-boxes[:, 1], kind="stable"):
        (knots, places), (w, h) = pieces[piece], boxes[piece]
        if x + w > width:
            x, top = 0.0, bottom
        positions[knots] = places - places.min(axis=0) + (x, top - h)
        x, bottom = x + w, min(bottom, top - h)
    return positions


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
    cells = graph.by_site(np.arange(graph.n_knots), np.asarray(graph.assignments))
    offsets = np.random.default_rng(0).normal(0, _blur(view.positions), (len(cells), 2))
    return np.where(cells[:, None] >= 0, view.positions[cells] + offsets, np.nan)


def _blur(positions: Array) -> float:
    """Return a spread for the rows of a cell that keeps them clear of the next knot."""
    return 0.25 * float(np.sqrt(np.median(NearestKnots(positions).spacing())))


def _interpolator(graph: Skeleton, positions: Array) -> Callable[[Array], Array]:
    points, find = graph.embedded_knots, cell_finder(graph)
    search, joined = NearestKnots(points), graph.adjacency("length")
    blur = _blur(positions)

    def place(X: Array) -> Array:
        own, other = search.nearest(X, min(graph.n_knots, 2)).T[[0, -1]]
        squared = joined[own, other] ** 2
        gap = search.residuals(X, own) - search.residuals(X, other) + squared
        t = np.maximum(gap, 0) / np.where(squared > 0, 2 * squared, np.inf)
        step = positions[other] - positions[own]
        # However long an edge is drawn, rows stay near their own knot.
        t = np.minimum(t, 4 * blur / np.maximum(np.hypot(*step.T), blur))
        places = (
            positions[own]
            + t[:, None] * step
            + np.random.default_rng(0).normal(0, blur, step.shape)
        )
        return np.where(find(X)[:, None] >= 0, places, np.nan)

    return place


def sample_rows(graph: Skeleton, X: Any, view: View, most: int) -> tuple[Array, Array]:
    """Return the positions and cells of at most `most` rows."""
    rows, find = open_rows(graph, X).sample(most, np.random.default_rng(0)), cell_finder(graph)

    def cells(block: Block) -> Array:
        return find(block.X)

    return view.place(graph, rows), rows.map(cells, "Assigning")
