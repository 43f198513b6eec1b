"""A graph made ready for Gephi: its columns under safe names, and the header that leads back."""

import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._text import escape
from .._utils import Array
from ..core.columns import kind_of
from ..core.queries import feature_names
from ..core.skeleton import Skeleton
from ..segmentation.names import NAME
from ..spaces.stored import BULKY
from .files import make_header

HEADER, COORDINATES = "skeletongraph", "coordinates"
# Names that Gephi or a parser takes for appearance or identity, and the two that we add.
RESERVED = frozenset(
    {"label", "x", "y", "z", "size", "r", "g", "b", "color", "weight", "id", "key", "timeset"}
    | {"nodelabel", "edgelabel", "edge label", "edgeid", "edge id", "xpos", "ypos", "zpos"}
    | {"", "__proto__", "rawsize", "rawweight", HEADER, COORDINATES}
)
# Lite's GEXF writer moves these out of the columns, so ours are renamed. Others' are read.
MOVED_BY_LITE = frozenset({"kind", "shape", "thickness"})
LEADING = ("cluster", NAME)  # columns that users look for first
FULL_HEADERS = 4  # nodes whose header has the bulky parts too
FEW_FEATURES = 20  # up to which each is a column, for Gephi to colour and filter by


class Export(NamedTuple):
    nodes: dict[str, Array]  # by their names in the file
    edges: dict[str, Array]
    header: str  # JSON


def prepare_export(graph: Skeleton) -> Export:
    features = feature_names(graph)
    numeric = graph.space.numeric(graph.n_features)
    shown = [
        (features[j], graph.coordinates[:, j]) for j in numeric if len(numeric) <= FEW_FEATURES
    ]
    nodes, node_names = _rename([*graph.node_columns.items(), *shown])
    edge_columns = list(graph.edge_columns.items())[2:]
    edges, edge_names = _rename([*edge_columns, *_relative_weights(graph)])
    nodes = {name: nodes[name] for name in [*LEADING, *nodes] if name in nodes}
    header: dict[str, Any] = make_header(graph.space, graph.params) | {
        "nodes": node_names[: len(graph.node_columns)],
        "edges": edge_names[: len(edge_columns)],
        "features": [name for name, _, _ in node_names[len(graph.node_columns) :]],
        "relative": [name for name, _, _ in edge_names[len(edge_columns) :]],
        "n_sites": len(graph.tessellation.sites),
    }
    coordinates = [" ".join(map(repr, row)) for row in graph.coordinates.tolist()]
    nodes[COORDINATES] = np.array(coordinates, object)
    # Gephi drops graph-level data and users delete nodes, so every node carries the header,
    # and a share of the knots that are no longer in the graph.
    dropped, k = _dropped_sites(graph), graph.n_knots
    brief = header | {"space": header["space"] | dict.fromkeys(BULKY)}
    every = math.ceil(k / FULL_HEADERS)
    nodes[HEADER] = np.array(
        [to_json((brief if i % every else header) | {"dropped": dropped[i::k]}) for i in range(k)],
        object,
    )
    return Export(nodes, edges, to_json(header | {"dropped": []}))


def _relative_weights(graph: Skeleton) -> list[tuple[str, Array]]:
    """Repeat each density over its median, as Lite shows only three decimals."""
    columns = []
    for name in graph.params["weights"]:
        values = graph.edge_columns.get(name, np.empty(0, object))
        if values.dtype.kind == "f" and len(usual := values[np.isfinite(values) & (values > 0)]):
            columns.append((f"{name}_relative", values / np.median(usual)))
    return columns


def _dropped_sites(graph: Skeleton) -> list[tuple[int, int, list[float]]]:
    """List each one's id, the knot that has its rows or else -1, and its coordinates."""
    cells = graph.tessellation
    dropped = ~np.isin(cells.site_ids, graph.knot_ids)
    ids = cells.site_ids[dropped]
    owners = graph.by_site(graph.knot_ids, ids)
    return list(zip(ids.tolist(), owners.tolist(), cells.sites[dropped].tolist(), strict=True))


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
    renamed, record, taken = {}, [], set(RESERVED | MOVED_BY_LITE)
    for name, column in columns:
        safe = " ".join(escape(name).split())
        while safe.lower() in taken:
            safe += "_"
        taken.add(safe.lower())
        renamed[safe] = column
        record.append([safe, name, kind_of(column)])
    return renamed, record
