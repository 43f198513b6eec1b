"""Make a skeleton again from the text of a graph file."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._text import unescape
from .._utils import Array, plural, warn
from ..core.columns import as_column
from ..core.skeleton import SkeletonT
from ..core.tessellation import Tessellation
from ..inputs.spaces.stored import BULKY
from .document import Document, TextColumns, warn_of_new_labels, without_drawings
from .export import COORDINATES, HEADER, RESERVED
from .metadata import read_header
from .outside_edits import Versions, with_edits

INTEGER_KINDS = ("byte", "short", "int", "integer", "long")
NUMBER_KINDS = frozenset({*INTEGER_KINDS, "float", "double"})
MAX_EXACT_INTEGER = 2**53  # from which a double skips whole numbers


class _Dropped(NamedTuple):
    """The knots that were dropped before a file was written."""

    ids: list[int]
    owners: list[int]  # the id of the knot that has each one's rows, or else -1
    sites: list[list[float]]
    time_offsets: list[float]


def restore_skeleton(document: Document, kind: type[SkeletonT]) -> SkeletonT:
    headers = [*_headers(document.graph), *_headers(document.nodes)]
    if not headers:
        raise ValueError(
            f"it has no {HEADER!r} attribute. Only a file that to_graphml or to_gexf wrote can be "
            "read, and a program that saves it again must keep its columns."
        )
    document = without_drawings(document)
    warn_of_new_labels(document)
    header = _fullest(headers)
    known = read_header(header)
    nodes = _restore(document.nodes, header["nodes"], skip=header["features"])
    edges = _ends(document, nodes["knot"])
    not_new = [*edges, *header.get("relative", ())]
    edges |= _restore(document.edges, header["edges"], skip=not_new)
    cells = _tessellation(nodes["knot"], _coordinates(document), headers)
    node_order = np.argsort(nodes["knot"])
    edge_order = np.lexsort((edges["target"], edges["source"]))
    node_versions = Versions(
        now=_sorted(nodes, node_order),
        written=_sorted(_nodes_as_written(document, header), node_order),
    )
    edge_versions = Versions(
        now=_sorted(edges, edge_order),
        written=_sorted(_weights_as_written(document, header), edge_order),
    )
    graph = with_edits(known, kind, cells, nodes=node_versions, edges=edge_versions)
    lost = header.get("n_sites", 0) - len(cells.sites)
    if lost > 0:
        warn(
            f"The file has lost {plural(lost, 'knot')} since it was written, so their rows cannot "
            "get -1 and go to the nearest knot that remains. For -1, take the original graph's "
            "subgraph(edited.knot_ids), and add any new columns with with_node_data."
        )
    return graph


def _headers(table: TextColumns) -> list[Any]:
    """Parse each distinct header in a table."""
    texts = table[HEADER].texts if HEADER in table else []
    return [json.loads(unescape(text)) for text in dict.fromkeys(texts) if text]


def _fullest(headers: list[Any]) -> Any:
    """Prefer a header with the bulky parts, which only a few nodes carry."""
    for header in headers:
        if header.get("baseline") or any(header["space"].get(part) for part in BULKY):
            return header
    return headers[0]


def _nodes_as_written(document: Document, header: Any) -> dict[str, Array]:
    """Return the watched columns as we wrote them, unless some node has lost its header."""
    if HEADER not in document.nodes:
        return {}
    texts = document.nodes[HEADER].texts
    if not header.get("watched") or not all(texts):
        return {}
    by_node = [json.loads(unescape(str(text)))["written"] for text in texts]
    kinds = {name: kind for _, name, kind in header["nodes"]}
    return {
        name: _convert(name, kinds[name], [values[position] for values in by_node])
        for position, name in enumerate(header["watched"])
    }


def _weights_as_written(document: Document, header: Any) -> dict[str, Array]:
    """Recover each weight from the column that repeats it over its median."""
    pairs = zip(header.get("medians", ()), header.get("relative", ()), strict=False)
    return {
        name: median * _convert(name, "double", document.edges[relative].texts)
        for (name, median), relative in pairs
        if relative in document.edges
    }


def _tessellation(ids: Array, knots: Array, headers: list[Any]) -> Tessellation:
    """Add to the file's knots those that were dropped before it was written."""
    if headers[0]["format_version"] == 1:
        dropped = _dropped_in_version_1(ids, headers[0])
    else:
        dropped = _dropped(headers)
    site_ids = np.append(ids, np.array(dropped.ids, np.int64))
    order = np.argsort(site_ids)
    sites = np.vstack([knots, np.array(dropped.sites, float).reshape(-1, knots.shape[1])])
    # An owner may since have been deleted from the file.
    owners = np.where(np.isin(dropped.owners, ids), dropped.owners, -1).astype(np.int64)
    merged_into = None
    if (owners >= 0).any():
        merged_into = np.append(ids, owners)[order]
    offsets = None
    if any(dropped.time_offsets):
        offsets = np.append(np.zeros(len(ids)), np.array(dropped.time_offsets, float))[order]
    return Tessellation(
        sites[order], site_ids[order], merged_into=merged_into, time_offsets=offsets
    )


def _dropped(headers: list[Any]) -> _Dropped:
    """Gather the dropped knots, of which each node's header has a share."""
    entries = [entry for header in headers for entry in header["dropped"]]
    # Each entry is a `DroppedSite`, which JSON has turned into a list.
    return _Dropped(
        ids=[entry[0] for entry in entries],
        owners=[entry[1] for entry in entries],
        sites=[entry[2] for entry in entries],
        time_offsets=[entry[3] for entry in entries if len(entry) > 3],  # since version 4
    )


def _dropped_in_version_1(ids: Array, header: Any) -> _Dropped:
    """Read the dropped knots, which that version lists once, in the graph's own header."""
    dropped_ids = header.get("dropped_ids", [])
    site_ids = sorted([*ids.tolist(), *dropped_ids])
    owner_of = dict(zip(site_ids, header.get("heirs") or (), strict=False))
    return _Dropped(
        ids=dropped_ids,
        owners=[owner_of.get(site, -1) for site in dropped_ids],
        sites=header.get("dropped_knots", []),
        time_offsets=[],
    )


def _restore(data: TextColumns, record: list[list[str]], skip: list[str]) -> dict[str, Array]:
    """Give our columns their names and types again, and add the ones that are new."""
    columns = {}
    for stored, name, kind in record:
        if stored in data:
            columns[str(name)] = _convert(name, kind, data[stored].texts)
        elif not any(column.texts for column in data.values()):
            columns[str(name)] = _convert(name, kind, [])  # a writer may skip an empty table's keys
    ours = {stored for stored, _, _ in record}.union(skip)
    for stored, (kind, texts) in data.items():
        if stored not in ours and stored.lower() not in RESERVED and any(texts):
            # Whole numbers are read as integers, since igraph writes those as doubles.
            if kind == "double":
                kind = "long"
            columns.setdefault(unescape(stored), _convert(stored, kind, texts))
    return columns


def _integer(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:  # igraph writes integers as doubles
        value = float(text)
    if value.is_integer() and abs(value) < MAX_EXACT_INTEGER:
        return int(value)
    return value


def _boolean(text: str) -> bool:
    return {"true": True, "1": True, "false": False, "0": False}[text.strip().lower()]


_PARSERS: dict[str, tuple[Callable[[str], Any], type]] = {
    "boolean": (_boolean, bool),
    **dict.fromkeys(INTEGER_KINDS, (_integer, np.int64)),
    "float": (float, float),
    "double": (float, float),
}


def _convert(name: str, kind: str, texts: list[str | None]) -> Array:
    """Parse the texts of a column by its type in the file. A missing number becomes NaN."""
    if kind not in _PARSERS:
        return np.array([None if text is None else unescape(text) for text in texts], object)
    parse, dtype = _PARSERS[kind]
    try:
        values = [parse(text) if text else np.nan for text in texts]
    except (ValueError, KeyError) as error:
        raise ValueError(f"column {name!r} holds a value that is not a {kind} ({error}).") from None
    if dtype is float or not values:
        return np.array(values, dtype)
    return as_column(name, values)


def _coordinates(document: Document) -> Array:
    if COORDINATES not in document.nodes or not document.node_ids:
        raise ValueError(f"it has no nodes with the column {COORDINATES!r}.")
    rows = [np.array((text or "").split(), float) for text in document.nodes[COORDINATES].texts]
    width = max(map(len, rows))
    for node, row in zip(document.node_ids, rows, strict=True):
        if len(row) < max(width, 1):
            raise ValueError(f"node {node!r} lacks coordinates, so it is not a knot.")
    return np.array(rows)


def _ends(document: Document, ids: Array) -> dict[str, Array]:
    """Return the knot ids at the ends of each edge, with the lower one as its source."""
    position = {node: row for row, node in enumerate(document.node_ids)}
    pairs = [[position[node] for node in ends] for ends in document.ends]
    source, target = np.sort(ids[np.array(pairs, int).reshape(-1, 2)], axis=1).T
    return {"source": source, "target": target}


def _sorted(table: dict[str, Array], order: Array) -> dict[str, Array]:
    return {name: column[order] for name, column in table.items()}
