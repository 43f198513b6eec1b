"""Features along a path through the skeleton."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import Array, listing, offer
from ..core.meanings import PSEUDOTIME
from ..core.queries import cell_finder
from ..core.skeleton import Skeleton
from ..inputs.rows.passes import Block, Rows
from ..inputs.spaces.lookup import find_column
from ..operations.description.features import open_any_columns
from ..operations.description.moments import Moments, row_moments
from ..operations.shape.nearest_edge import edge_finder
from ..operations.shape.paths import shortest_path
from ..operations.shape.reshape import select
from ..operations.shape.trajectory import is_trajectory, time_finder
from .drawing import draw_legend, label_axes, new_axes
from .row_values import open_drawn_rows
from .style import category_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes

N_FEATURES = 5  # that are drawn by default; more lines cannot be told apart
MAX_POINTS = 30  # of a line
ROWS_PER_POINT = 20  # with fewer, a line shows mostly noise


def plot_path(graph: Skeleton, X: Any, a: int, b: int, features: Any, ax: Axes | None) -> Axes:
    """Draw the mean of each feature along the shortest path, with two standard errors around it."""
    path = graph.knot_positions(shortest_path(graph, a, b, "length"))
    if len(path) < 2:
        raise ValueError(f"A path needs two different knots, but both are {a}.")
    x_name, places = _places_on_path(graph, open_drawn_rows(graph, X, None, 1).every, path)
    is_near = ~np.isnan(places)
    if not is_near.any():
        raise ValueError(f"No row of X lies near the path from knot {a} to knot {b}.")

    # Each point of a line sums up an equal number of rows. Group 0 has those that are not near.
    n_points = int(np.clip(is_near.sum() // ROWS_PER_POINT, min(is_near.sum(), 2), MAX_POINTS))
    groups = np.zeros(len(places), np.intp)
    groups[is_near] = 1 + places[is_near].argsort().argsort() * n_points // is_near.sum()
    x = pd.Series(places).groupby(groups).mean().loc[1:].to_numpy()
    values = replace(open_any_columns(graph, X), cells=groups)
    moments = row_moments(values, n_points + 1)
    names = values.space.feature_names or [f"x{j}" for j in range(values.n_features)]
    chosen = _choose_features(values, names, moments, features)

    count = np.where(moments.count > 0, moments.count, np.nan)[1:, chosen]
    means = moments.mean[1:, chosen] * (count / count)
    errors = np.sqrt(moments.variance[1:, chosen] / count)
    y_name = "mean" if len(chosen) > 1 else names[chosen[0]]
    if graph.space.scale is not None and len(chosen) > 1:  # their units differ
        whole = moments.pooled(np.zeros(n_points + 1, int), 1)
        spread = np.sqrt(np.where(whole.variance > 0, whole.variance, 1))[:, chosen]
        means = (means - whole.mean[:, chosen]) / spread
        errors /= spread
        y_name = "standard deviations from the mean"

    ax = ax or new_axes(6.4, 3.6)
    legend = {printable(names[feature]): category_colour(i) for i, feature in enumerate(chosen)}
    for line, (mean, error) in enumerate(zip(means.T, errors.T, strict=True)):
        colour = category_colour(line)
        ax.plot(x, mean, color=colour)
        ax.fill_between(x, mean - 2 * error, mean + 2 * error, color=colour, alpha=0.2, linewidth=0)
    if len(chosen) > 1:
        draw_legend(ax, "", legend)
    label_axes(ax, x_name, y_name)
    return ax


def _places_on_path(graph: Skeleton, rows: Rows, path: Array) -> tuple[str, Array]:
    """Name an axis along the path, and place the rows on it. Those that are not near get NaN."""
    is_on_path = np.isin(np.arange(graph.n_knots), path)
    if is_trajectory(graph) and _runs_one_way(graph.node_columns[PSEUDOTIME][path]):
        find_time = time_finder(graph)

        def time(block: Block) -> Array:
            cells, times = find_time(block.X)
            return np.where(np.append(is_on_path, False)[cells], times, np.nan)

        return PSEUDOTIME, np.asarray(rows.map(time, "Placing"))

    # A thick skeleton has many knots side by side, so the path's neighbours count too.
    source, target = graph.edge_ends
    is_near = is_on_path.copy()
    if not is_trajectory(graph):
        is_near[source[is_on_path[target]]] = True
        is_near[target[is_on_path[source]]] = True
    rank = np.full(graph.n_knots, -2)
    rank[path] = np.arange(len(path))
    line = select(graph, is_on_path, np.abs(rank[source] - rank[target]) == 1)
    lengths = graph.space.to_straight(line.edge_columns["length"])
    rank = rank[is_on_path]
    first, second = (rank[end] for end in line.edge_ends)
    starts = np.append(0, np.cumsum(lengths[np.argsort(np.minimum(first, second))]))
    find_cell = cell_finder(graph)
    find_point = edge_finder(line)

    def distance(block: Block) -> Array:
        point = find_point(block.X)
        along = starts[first[point.edge]] + (second - first)[point.edge] * point.along
        return np.where(np.append(is_near, False)[find_cell(block.X)], along, np.nan)

    name = f"distance along the path from knot {graph.knot_ids[path[0]]}"
    return name, np.asarray(rows.map(distance, "Placing"))


def _runs_one_way(times: Array) -> bool:
    steps = np.diff(times)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _choose_features(rows: Rows, names: Any, moments: Moments, features: Any) -> list[int]:
    """Find the features that were asked for, or else those that change most along the path."""
    numeric = rows.space.numeric(rows.n_features)
    if features is None:
        on_path = moments.pooled(np.arange(len(moments.count)).clip(max=1), 2)
        total = on_path.squares[1, numeric]
        explained = 1 - moments.squares[1:, numeric].sum(axis=0) / np.where(
            total > 0, total, np.nan
        )
        features = [names[j] for j in numeric[np.argsort(-explained)[:N_FEATURES]]]
    chosen = []
    for feature in features if pd.api.types.is_list_like(features) else [features]:
        column = find_column(rows.space.feature_names, rows.n_features, feature)
        if column is None:
            raise ValueError(f"No feature {listing([feature])}. There are {offer(feature, names)}")
        if column not in numeric:
            raise ValueError(f"Cannot draw {listing([feature])} as a line, as it holds categories.")
        chosen.append(column)
    if not chosen:
        raise ValueError("There is no numeric feature to draw.")
    return chosen
