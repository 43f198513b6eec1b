"""A graph made ready for Gephi: its columns under safe names, and the header that leads back."""

import json
import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._text import escape
from .._utils import Array
from ..core.columns import kind_of
from ..core.meanings import CLUSTER, NAME, Role
from ..core.queries import feature_names, taken_names
from ..core.skeleton import Skeleton
from ..inputs.spaces.stored import BULKY
from .metadata import make_header

HEADER = "skeletongraph"
COORDINATES = "coordinates"
# Names that Gephi or a parser takes for appearance or identity, and the two that we add.
RESERVED = frozenset(
    {"label", "x", "y", "z", "size", "r", "g", "b", "color", "weight", "id", "key", "timeset"}
    | {"nodelabel", "edgelabel", "edge label", "edgeid", "edge id", "xpos", "ypos", "zpos"}
    | {"", "__proto__", "rawsize", "rawweight", HEADER, COORDINATES}
)
# Lite's GEXF writer moves these out of the columns, so ours are renamed. Others' are read.
MOVED_BY_LITE = frozenset({"kind", "shape", "thickness"})
LEADING = (CLUSTER, NAME)  # columns that users look for first
FULL_HEADERS = 4  # nodes whose header has the bulky parts too
FEW_FEATURES = 20  # up to which each is a column, for Gephi to colour and filter by
JAVA_SPELLINGS: Mapping[str, str | None] = {
    "nan": None,
    "inf": "Infinity",
    "-inf": "-Infinity",
    "True": "true",
    "False": "false",
}
UNWATCHED = (Role.SHARE, Role.DENSITY)  # nothing is derived from them, and shares can be many


class ColumnName(NamedTuple):
    in_file: str
    name: str
    kind: str


class DroppedSite(NamedTuple):
    """A knot that is no longer in the graph. A file holds it as a list of these fields."""

    id: int
    owner: int  # the id of the knot that has its rows, or else -1
    coordinates: list[float]
    time_offset: float  # 0 outside a trajectory


class Export(NamedTuple):
    nodes: dict[str, Array]  # by their names in the file
    edges: dict[str, Array]
    header: str  # JSON


def prepare_export(graph: Skeleton, labels: list[str | None]) -> Export:
    features = _feature_columns(graph)
    # A feature called "density" keeps that name in the file, and our column gives way.
    yielding = {name for name, _ in features} & (graph.node_columns.keys() - taken_names(graph))
    nodes, node_names = _rename([*graph.node_columns.items(), *features], yielding)
    edge_columns = [
        (name, column)
        for name, column in graph.edge_columns.items()
        if name not in ("source", "target")
    ]
    medians = _median_weights(graph)
    # Lite shows only three decimals, so each density is repeated over its median.
    relative = [(f"{name}_relative", graph.edge_columns[name] / medians[name]) for name in medians]
    edges, edge_names = _rename([*edge_columns, *relative])
    n_node_columns = len(graph.node_columns)
    n_edge_columns = len(edge_columns)
    header: dict[str, Any] = make_header(graph) | {
        "nodes": node_names[:n_node_columns],
        "edges": edge_names[:n_edge_columns],
        "features": [each.in_file for each in node_names[n_node_columns:]],
        "relative": [each.in_file for each in edge_names[n_edge_columns:]],
        "medians": list(medians.items()),
        "watched": _watched_columns(graph),
        "n_sites": len(graph.tessellation.sites),
    }
    nodes = {name: nodes[name] for name in [*LEADING, *nodes] if name in nodes}
    nodes[COORDINATES] = _joined_rows(graph.coordinates)
    nodes[HEADER] = _node_headers(graph, header, labels)
    return Export(nodes, edges, header=to_json(header | {"dropped": []}))


def _joined_rows(numbers: Array) -> Array:
    """Spell each row in the fewest digits that read back exactly, as `repr` does more slowly."""
    import pyarrow as pa
    import pyarrow.compute as pc

    texts = pa.array(numbers.ravel(), pa.float64()).cast(pa.large_string())
    starts = numbers.shape[1] * np.arange(len(numbers) + 1)
    rows = pa.LargeListArray.from_arrays(starts, texts)
    joined = pc.binary_join(rows, pa.scalar(" ", pa.large_string()))
    return np.array(joined.to_pylist(), object)


def _node_headers(graph: Skeleton, header: dict[str, Any], labels: list[str | None]) -> Array:
    """Give every node the header, since Gephi drops graph-level data and users delete nodes.

    Each also has a share of the knots that are no longer in the graph, and a copy of its own
    watched values and label, by which a reader sees what was edited.
    """
    dropped = _dropped_sites(graph)
    watched = [to_text(graph.node_columns[name]) for name in header["watched"]]
    brief = header | {"space": header["space"] | dict.fromkeys(BULKY), "baseline": None}
    step = math.ceil(graph.n_knots / FULL_HEADERS)
    texts = []
    for node in range(graph.n_knots):
        shared = header if node % step == 0 else brief
        own = {
            "dropped": dropped[node :: graph.n_knots],
            "written": [column[node] for column in watched],
            "label": labels[node],
        }
        texts.append(to_json(shared | own))
    return np.array(texts, object)


def _watched_columns(graph: Skeleton) -> list[str]:
    """Name the node columns whose edit changes their meaning, or other columns."""
    meanings = graph.meanings.nodes
    watched = {CLUSTER, NAME}
    watched.update(name for name, meaning in meanings.items() if meaning.role not in UNWATCHED)
    watched.update(source for meaning in meanings.values() for source in meaning.sources)
    return [name for name in graph.node_columns if name in watched]


def _feature_columns(graph: Skeleton) -> list[tuple[str, Array]]:
    names = feature_names(graph)
    numeric = graph.space.numeric(graph.n_features)
    if len(numeric) > FEW_FEATURES:
        return []
    return [(names[feature], graph.coordinates[:, feature]) for feature in numeric]


def _median_weights(graph: Skeleton) -> dict[str, float]:
    """Return the median positive value of each built weight that holds floats."""
    medians = {}
    for name in graph.built_weights:
        values = graph.edge_columns[name]
        positive = values[np.isfinite(values) & (values > 0)]
        if values.dtype.kind == "f" and len(positive):
            medians[name] = float(np.median(positive))
    return medians


def _dropped_sites(graph: Skeleton) -> list[DroppedSite]:
    cells = graph.tessellation
    dropped = ~np.isin(cells.site_ids, graph.knot_ids)
    ids = cells.site_ids[dropped]
    owners = graph.by_site(graph.knot_ids, ids)
    offsets = np.zeros(len(dropped)) if cells.time_offsets is None else cells.time_offsets
    fields = (ids, owners, cells.sites[dropped], offsets[dropped])
    return [DroppedSite(*entry) for entry in zip(*(each.tolist() for each in fields), strict=True)]


def to_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def to_text(column: Array) -> list[str | None]:
    """Spell each value as Java parses it, with None where it is missing."""
    if column.dtype.kind == "O":
        return [None if value is None else escape(value) for value in column]
    return [JAVA_SPELLINGS.get(text, text) for text in map(repr, column.tolist())]


def _rename(
    columns: list[tuple[str, Array]], yielding: Collection[str] = ()
) -> tuple[dict[str, Array], list[ColumnName]]:
    """Return the columns under names that are free, ignoring case, and a record of those names."""
    renamed = {}
    record: list[ColumnName] = []
    taken = set(RESERVED | MOVED_BY_LITE)
    for name, column in columns:
        safe = " ".join(escape(name).split())
        if name in yielding and all(name != earlier.name for earlier in record):
            safe += "_"
        while safe.lower() in taken:
            safe += "_"
        taken.add(safe.lower())
        renamed[safe] = column
        record.append(ColumnName(safe, name, kind_of(column)))
    return renamed, record
