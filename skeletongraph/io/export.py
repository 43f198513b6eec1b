"""A graph made ready for Gephi: its columns under safe names, and its appearance."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._text import escape
from .._utils import Array
from ..core.columns import kind_of
from ..core.skeleton import Skeleton
from ..viz.layouts import feature_names, make_view
from ..viz.style import colour_knots, unit_square
from .files import make_header

HEADER, COORDINATES = "skeletongraph", "coordinates"
# Names that Gephi or a parser takes for appearance or identity, and the two that we add.
RESERVED = frozenset(
    {"label", "x", "y", "z", "size", "r", "g", "b", "color", "weight", "id", "key", "timeset"}
    | {"nodelabel", "edgelabel", "edge label", "edgeid", "edge id", "xpos", "ypos", "zpos"}
    | {"", "__proto__", HEADER, COORDINATES}
)
FEW_FEATURES = 20
MIN_SIZE, MAX_SIZE, EXTENT = 4.0, 40.0, 4000.0


class Export(NamedTuple):
    nodes: dict[str, Array]  # by their names in the file
    edges: dict[str, Array]
    header: dict[str, Any]
    labels: list[str]
    positions: Array  # (k, 2)
    sizes: Array  # (k,) radii
    colours: list[tuple[int, ...]]
    weights: Array  # (m,) positive


def prepare_export(graph: Skeleton, layout: Any, color: str | None, weight: str | None) -> Export:
    features, view = feature_names(graph), make_view(graph, layout)
    shown = zip(features, graph.knots.T, strict=True) if len(features) <= FEW_FEATURES else []
    nodes, node_names = _rename([*graph.node_columns.items(), *shown])
    edges, edge_names = _rename(list(graph.edge_columns.items())[2:])
    header = make_header(graph.space, graph.params) | {
        "nodes": node_names[: len(graph.node_columns)],
        "edges": edge_names,
        "features": [name for name, _, _ in node_names[len(graph.node_columns) :]],
    }
    nodes[COORDINATES] = np.array(
        [" ".join(map(repr, row)) for row in graph.knots.tolist()], object
    )
    # Gephi drops graph-level data and users delete nodes, so every node carries the header.
    nodes[HEADER] = np.full(graph.n_knots, to_json(header), object)

    colouring = colour_knots(graph, color)
    colours = [tuple(bytes.fromhex(colour[1:])) for colour in colouring.colours]
    weights = graph.edge_weights(graph.main_weight(weight))
    weights = np.maximum(weights / (weights.max(initial=0) or 1), 1e-6)
    positions, sizes = _place(
        unit_square(view.positions, view.to_scale), graph.node_columns["mass"]
    )
    labels = [str(knot) for knot in graph.knot_ids]
    return Export(nodes, edges, header, labels, positions, sizes, colours, weights)


def to_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def to_text(column: Array) -> list[str | None]:
    """Spell each value as Java parses it, with None where it is missing."""
    special: Mapping[str, str | None] = {"nan": None, "inf": "Infinity", "-inf": "-Infinity"}
    if column.dtype.kind == "O":
        return [None if value is None else escape(value) for value in column]
    return [special.get(text, text) for text in (repr(value).lower() for value in column.tolist())]


def _rename(columns: list[tuple[str, Array]]) -> tuple[dict[str, Array], list[list[str]]]:
    """Return columns by names that are free ignoring case, and [file name, name, type] of each."""
    renamed, record, taken = {}, [], set(RESERVED)
    for name, column in columns:
        safe = " ".join(escape(name).split())
        while safe.lower() in taken:
            safe += "_"
        taken.add(safe.lower())
        renamed[safe] = column
        record.append([safe, name, kind_of(column)])
    return renamed, record


def _place(positions: Array, mass: Array) -> tuple[Array, Array]:
    """Scale a layout, and nudge its discs apart.

    On import Gephi stretches sizes to 4..100 and positions by the same factor, but never past
    5000. With our sizes at least 4 and our positions inside that limit, no overlap can appear.
    """
    positions = positions - positions.mean(axis=0)
    positions /= np.abs(positions).max() or 1
    sizes = np.sqrt(mass / (mass.max() or 1))
    spacing = min(np.median(scipy.spatial.KDTree(positions).query(positions, 2)[0][:, 1]), 2)
    extent = min(2.5 * MAX_SIZE / max(spacing, 1e-9), EXTENT)
    positions *= extent
    sizes = np.maximum(sizes * min(MAX_SIZE, extent * spacing / 2.5), MIN_SIZE)
    rng = np.random.default_rng(0)
    for _ in range(1000):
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
