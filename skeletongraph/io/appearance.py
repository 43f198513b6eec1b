"""How a graph looks in Gephi and Gephi Lite, which draw sizes and widths in layout units."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._text import printable
from .._types import Layout
from .._utils import Array, choose
from ..core.columns import label_codes
from ..core.meanings import BRANCH
from ..core.shares import annotations
from ..core.skeleton import Skeleton
from ..operations.description.naming import as_caption, captions
from ..operations.shape.trajectory import is_trajectory, later_ends
from ..viz.arrangements import push_apart, relative_radii
from ..viz.colormaps import ColourMap, ColourScale, recoloured
from ..viz.layouts import View, make_view
from ..viz.style import central_knots, colour_knots, unit_square

# Sizes are in pixels, for a layout drawn PIXELS wide.
PIXELS = 800
UNITS_PER_PIXEL = 2.5
RADIUS_TIMES_ROOT = 100  # over sqrt(k), so that knots cover 5% in all
RADIUS_BOUNDS = (3, 18)  # of an average knot
MIN_WIDTH = 1.7  # Lite's renderer blurs a thinner edge until it hardly shows
MEDIAN_WIDTH = 2.2
MAX_WIDTHS = (6, 16)  # among small and among large knots, which a wider edge would hide
MAX_NUDGES = 1000
CLEARANCE = 0.5  # around each knot, in layout units
EDGE_COLOUR = (130, 130, 130)
CUT_COLOUR = (215, 25, 28)
FAINT_COLOUR = (240, 240, 240)  # of the edges that a plot of a map leaves out
MAX_LABEL = 40  # characters
LETTER_WIDTH = 7.5  # that one needs, with room for nudges
LETTER_HEIGHT = 24  # likewise
# Both are clear of the 6 pixels from which sigma draws a knot's label.
HIDDEN_LABEL_RADIUS = 4.5
SHOWN_LABEL_RADIUS = 8


class Appearance(NamedTuple):
    labels: list[str | None]
    positions: Array  # (k, 2)
    sizes: Array  # (k,) radii
    colours: Array  # (k, 3)
    weights: Array  # (m,) positive
    edge_colours: Array  # (m, 3)
    edge_order: Array  # (m,) the positions of the edges, as a file lists them


class Style(NamedTuple):
    """The arguments of `to_graphml` and `to_gexf` that choose the looks."""

    layout: Layout
    color: str | None
    cmap: ColourMap
    norm: ColourScale
    weight: str | None
    label: str | None


def make_appearance(graph: Skeleton, style: Style) -> Appearance:
    colouring = recoloured(colour_knots(graph, style.color), style.cmap, style.norm)
    colours = [_rgb(colour) for colour in colouring.colours]
    weights = graph.edge_weights(graph.main_weight(style.weight))
    view = make_view(graph, style.layout)
    square = _upright(view)
    positions = (square - square.mean(axis=0)) * PIXELS
    usual = np.clip(RADIUS_TIMES_ROOT / np.sqrt(graph.n_knots), *RADIUS_BOUNDS)
    radii = usual * relative_radii(graph)
    named_groups = _groups(graph) if style.label is None else None
    if named_groups is not None:
        groups, names = named_groups
        labels, radii = _label_centres(graph, groups, names, positions, radii)
    else:
        labels = _knot_labels(graph, style.label)
    positions, sizes = _place(positions, radii)
    is_cut = graph.edge_columns.get("is_cut", np.zeros(graph.n_edges)) == 1
    edge_colours = np.where(is_cut[:, None], CUT_COLOUR, EDGE_COLOUR)
    if is_trajectory(graph):
        edge_colours = np.array(colours)[later_ends(graph)]
    is_helpful = view.helpful_edges(graph)
    edge_colours[~is_helpful] = FAINT_COLOUR
    return Appearance(
        labels=labels,
        positions=positions,
        sizes=sizes,
        colours=np.array(colours),
        weights=_widths(weights, positions, sizes),
        edge_colours=edge_colours,
        # Lite paints opaque edges in the file's order, so the faint ones go first, underneath.
        edge_order=np.argsort(is_helpful, kind="stable"),
    )


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour.removeprefix("#")))


def _groups(graph: Skeleton) -> tuple[Array, list[str]] | None:
    """Return the clusters and what they are called, or else the values of the first category."""
    if "cluster" in graph.node_columns:
        return captions(graph)
    if is_trajectory(graph):
        branches = graph.node_columns[BRANCH]
        return label_codes(branches), [as_caption(BRANCH, each) for each in np.unique(branches)]
    categories = annotations(graph)
    if not categories:
        return None
    category = categories[0]
    values = graph.node_columns[category]
    groups = label_codes(values)
    group_values = pd.Series(values).groupby(groups).first().loc[0:]  # without the group -1
    return groups, [as_caption(category, value) for value in group_values]


def _label_centres(
    graph: Skeleton, groups: Array, names: list[str], positions: Array, radii: Array
) -> tuple[list[str | None], Array]:
    """Label one knot of each group, and size it so that the label shows at once if it fits."""
    texts = pd.Index([_free_text(as_caption("cluster", name)) for name in names])
    central = central_knots(graph, positions, groups)
    is_repeated = texts.duplicated(keep=False)
    sizes = np.bincount(groups + 1, graph.node_columns["n_points"])[1:]  # without the group -1
    labels: list[str | None] = [None] * graph.n_knots
    radii = radii.copy()
    shown_positions = np.empty((0, 2))
    shown_widths = np.empty(0)
    for group in np.argsort(-sizes):
        knot = central[group]
        text = texts[group]
        if is_repeated[group]:
            text += f" ({graph.knot_ids[knot]})"
        labels[knot] = text
        width = LETTER_WIDTH * len(text)
        dx, dy = np.abs(shown_positions - positions[knot]).T
        overlaps = (dx < np.maximum(shown_widths, width)) & (dy < LETTER_HEIGHT)
        if overlaps.any():
            radii[knot] = min(radii[knot], HIDDEN_LABEL_RADIUS)
        else:
            radii[knot] = max(radii[knot], SHOWN_LABEL_RADIUS)
            shown_positions = np.vstack([shown_positions, positions[knot]])
            shown_widths = np.append(shown_widths, width)
    return labels, radii


def _knot_labels(graph: Skeleton, column: str | None) -> list[str | None]:
    if column is None:
        return [f"knot {knot}" for knot in graph.knot_ids]

    def text(value: Any) -> str:
        if pd.isna(value):
            return "knot"
        if column == "cluster" and value == -1:
            return "noise"
        return as_caption(column, value)

    values = choose("node column for labels", column, graph.node_columns).tolist()
    return [
        f"{_free_text(text(value))} ({knot})"
        for value, knot in zip(values, graph.knot_ids, strict=True)
    ]


def _free_text(label: str) -> str:
    """Lite shows no labels that are numbers, repeat, or have commas, semicolons or bars."""
    parts = (" ".join(part.split()) for part in re.split("[,;|]", printable(label)))
    return " \N{MIDDLE DOT} ".join(part for part in parts if part)[:MAX_LABEL]


def _upright(view: View) -> Array:
    """Fit a layout into a square. Lite's panels would cover the sides of a wider one."""
    square = unit_square(view.positions, view.to_scale)
    width, height = np.ptp(square, axis=0)
    if width <= height:
        return square
    if view.axes and height > 0:
        return unit_square(square, to_scale=False)
    return square[:, ::-1]  # turned on its side


def _widths(weights: Array, positions: Array, sizes: Array) -> Array:
    """Keep weights proportional, between the thinnest line that shows and one that hides knots."""
    pixel = (np.ptp(positions, axis=0).max() or 1) / PIXELS
    widest = np.clip(np.median(sizes) / pixel, *MAX_WIDTHS)
    relative = weights / np.median(weights[weights > 0]) if weights.any() else np.ones(len(weights))
    return np.clip(MEDIAN_WIDTH * relative, MIN_WIDTH, widest) * pixel


def _place(positions: Array, radii: Array) -> tuple[Array, Array]:
    """Scale a layout in pixels, and nudge its discs apart.

    On import Gephi stretches sizes to 4..100 and positions by the same factor, but never past
    5000. With our sizes at least 4 and our positions inside that limit, no overlap can appear.
    """
    positions = positions * UNITS_PER_PIXEL
    sizes = radii * UNITS_PER_PIXEL
    positions = push_apart(positions, sizes + CLEARANCE, MAX_NUDGES)
    return positions.round(2), sizes.round(2)
