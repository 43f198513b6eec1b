"""How a graph looks in Gephi and Gephi Lite, which draw sizes and widths in layout units."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from .._text import printable
from .._utils import Array, choose
from ..analysis.aggregate import annotations
from ..core.skeleton import Skeleton
from ..viz.layouts import make_view
from ..viz.style import colour_knots, unit_square

# Sizes are in pixels, for a layout drawn PIXELS wide.
PIXELS, UNITS_PER_PIXEL = 800, 2.5
RADIUS_TIMES_ROOT, RADIUS_BOUNDS = 100, (3, 18)  # over sqrt(k), so that knots cover 5% in all
RELATIVE_RADII = (0.6, 1.8)  # of the smallest and largest knot
MIN_WIDTH = 1.7  # Lite's renderer blurs a thinner edge until it hardly shows
MEDIAN_WIDTH = 2.2
MAX_WIDTHS = (6, 16)  # among small and among large knots, which a wider edge would hide
MAX_NUDGES = 1000
EDGE_COLOUR, CUT_COLOUR = (130, 130, 130), (215, 25, 28)
MAX_LABEL = 40  # characters


class Appearance(NamedTuple):
    labels: list[str]
    positions: Array  # (k, 2)
    sizes: Array  # (k,) radii
    colours: Array  # (k, 3)
    weights: Array  # (m,) positive
    edge_colours: Array  # (m, 3)


def make_appearance(
    graph: Skeleton, layout: Any, color: str | None, weight: str | None, label: str | None
) -> Appearance:
    colours = [list(bytes.fromhex(colour[1:])) for colour in colour_knots(graph, color).colours]
    labels, weights = _labels(graph, label), graph.edge_weights(graph.main_weight(weight))
    view = make_view(graph, layout)
    square = unit_square(view.positions, view.to_scale)
    positions, sizes = _place(square, graph.node_columns["mass"])
    is_cut = graph.edge_columns.get("is_cut", np.zeros(graph.n_edges)) == 1
    edge_colours = np.where(is_cut[:, None], CUT_COLOUR, EDGE_COLOUR)
    widths = _widths(weights, positions, sizes)
    return Appearance(labels, positions, sizes, np.array(colours), widths, edge_colours)


def _labels(graph: Skeleton, column: str | None) -> list[str]:
    """Name each knot by a column and its id.

    Lite shows labels only if it takes them for free text: not numbers, not a few repeated
    values, and not lists parted by commas, semicolons or bars.
    """
    nodes, ids = graph.node_columns, graph.knot_ids.tolist()
    if column is None:
        column = next((name for name in [*annotations(graph), "cluster"] if name in nodes), None)
    if column is None:
        return [f"knot {knot}" for knot in ids]

    def text(value: Any) -> str:
        if pd.isna(value):
            return "knot"
        if column == "cluster" and value == -1:
            return "noise"
        if not isinstance(value, str):
            value = f"{column} {value:.4g}" if isinstance(value, float) else f"{column} {value}"
        elif not any(map(str.isalpha, value)):
            value = f"{column} {value}"
        return " ".join(re.sub("[,;|]", " ", printable(value)).split())[:MAX_LABEL]

    values = choose("node column for labels", column, nodes).tolist()
    return [f"{text(value)} ({knot})" for value, knot in zip(values, ids, strict=True)]


def _widths(weights: Array, positions: Array, sizes: Array) -> Array:
    """Keep weights proportional, between the thinnest line that shows and one that hides knots."""
    pixel = (np.ptp(positions, axis=0).max() or 1) / PIXELS
    widest = np.clip(np.median(sizes) / pixel, *MAX_WIDTHS)
    relative = weights / np.median(weights[weights > 0]) if weights.any() else np.ones(len(weights))
    return np.clip(MEDIAN_WIDTH * relative, MIN_WIDTH, widest) * pixel


def _place(positions: Array, mass: Array) -> tuple[Array, Array]:
    """Scale a layout in the unit square, and nudge its discs apart.

    On import Gephi stretches sizes to 4..100 and positions by the same factor, but never past
    5000. With our sizes at least 4 and our positions inside that limit, no overlap can appear.
    """
    positions = (positions - positions.mean(axis=0)) * PIXELS * UNITS_PER_PIXEL
    usual = np.clip(RADIUS_TIMES_ROOT / np.sqrt(len(mass)), *RADIUS_BOUNDS) * UNITS_PER_PIXEL
    sizes = usual * np.clip(np.sqrt(mass / (mass.mean() or 1)), *RELATIVE_RADII)
    rng = np.random.default_rng(0)
    for _ in range(MAX_NUDGES):
        a, b = (
            scipy.spatial.KDTree(positions)
            .query_pairs(2 * sizes.max() + 1, output_type="ndarray")
            .T
        )
        apart = positions[a] - positions[b]
        overlap = sizes[a] + sizes[b] + 1 - np.hypot(*apart.T)
        if not (touching := overlap > 0).any():
            break
        apart = apart[touching] + rng.normal(0, 0.01, (touching.sum(), 2))
        push = apart * ((overlap[touching] / 2 + 0.5) / np.hypot(*apart.T))[:, None]
        np.add.at(positions, a[touching], push)
        np.subtract.at(positions, b[touching], push)
    return positions.round(2), sizes.round(2)
