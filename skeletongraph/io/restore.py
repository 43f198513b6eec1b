"""Make a skeleton again from the text of a graph file."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._text import unescape
from .._utils import Array, plural, warn
from ..core.columns import as_column
from ..core.skeleton import SkeletonT
from ..core.tessellation import Tessellation
from ..spaces.stored import BULKY
from .export import COORDINATES, HEADER, RESERVED
from .header import read_header
from .outside_edits import Versions, with_edits

NUMBER_KINDS = frozenset({"byte", "short", "int", "integer", "long", "float", "double"})


class TextColumn(NamedTuple):
    kind: str
    texts: list[str | None]


TextColumns: TypeAlias = dict[str, TextColumn]


class Document(NamedTuple):
    node_ids: list[str]
    ends: list[list[str]]  # of each edge
    nodes: TextColumns
    edges: TextColumns
    graph: TextColumns


def restore_skeleton(document: Document, kind: type[SkeletonT]) -> SkeletonT:
    headers = [*_headers(document.graph), *_headers(document.nodes)]
    if not headers:
        raise ValueError(
            f"it has no {HEADER!r} attribute. Only a file that to_graphml or to_gexf wrote can be "
            "read, and a program that saves it again must keep its columns."
        )
    header = next((each for each in headers if any(map(each["space"].get, BULKY))), headers[0])
    known = read_header(header)
    nodes = _restore(document.nodes, header["nodes"], skip=header["features"])
    edges = _ends(document, nodes["knot"])
    edges |= _restore(document.edges, header["edges"], skip=[*edges, *header.get("relative", ())])
    cells = _tessellation(nodes["knot"], _coordinates(document), headers)
    node_order = np.argsort(nodes["knot"])
    edge_order = np.lexsort((edges["target"], edges["source"]))
    graph = with_edits(
        known,
        kind,
        cells,
        nodes=Versions(
            _sorted(nodes, node_order), _sorted(_nodes_as_written(document, header), node_order)
        ),
        edges=Versions(
            _sorted(edges, edge_order), _sorted(_weights_as_written(document, header), edge_order)
        ),
    )
    if (lost := header.get("n_sites", 0) - len(cells.sites)) > 0:
        warn(
            f"The file has lost {plural(lost, 'knot')} since it was written, so their rows cannot "
            "get -1 and go to the nearest knot that remains. For -1, take the original graph's "
            "subgraph(edited.knot_ids), and add any new columns with with_node_data."
        )
    return graph


def _headers(table: TextColumns) -> list[Any]:
    texts = table[HEADER].texts if HEADER in table else []
    return [json.loads(unescape(text)) for text in dict.fromkeys(texts) if text]


def _nodes_as_written(document: Document, header: Any) -> dict[str, Array]:
    """Return the watched columns as we wrote them, unless some node has lost its header."""
    texts = document.nodes[HEADER].texts if HEADER in document.nodes else [None]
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
    first = headers[0]
    if first["format_version"] == 1:  # which lists them once, in the graph's own header
        dropped_ids, sites = first.get("dropped_ids", []), first.get("dropped_knots", [])
        heirs = dict(
            zip(sorted([*ids.tolist(), *dropped_ids]), first.get("heirs") or (), strict=False)
        )
        owners = [heirs.get(site, -1) for site in dropped_ids]
    else:
        dropped = [entry for header in headers for entry in header["dropped"]]
        dropped_ids, owners, sites = ([entry[part] for entry in dropped] for part in range(3))
    site_ids = np.append(ids, np.array(dropped_ids, np.int64))
    order = np.argsort(site_ids)
    all_sites = np.vstack([knots, np.array(sites, float).reshape(-1, knots.shape[1])])
    merged_into = np.append(ids, np.where(np.isin(owners, ids), owners, -1).astype(np.int64))
    is_contracted = (merged_into[len(ids) :] >= 0).any()
    return Tessellation(
        all_sites[order], site_ids[order], merged_into=merged_into[order] if is_contracted else None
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
            kind = "long" if kind == "double" else kind
            columns.setdefault(unescape(stored), _convert(stored, kind, texts))
    return columns


def _integer(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:  # igraph writes integers as doubles
        return int(value) if (value := float(text)).is_integer() and abs(value) < 2**53 else value


def _boolean(text: str) -> bool:
    return {"true": True, "1": True, "false": False, "0": False}[text.strip().lower()]


_PARSERS: dict[str, tuple[Callable[[str], Any], type]] = {
    "boolean": (_boolean, bool),
    **dict.fromkeys(("byte", "short", "int", "integer", "long"), (_integer, np.int64)),
    "float": (float, float),
    "double": (float, float),
}


def _convert(name: str, kind: str, texts: list[str | None]) -> Array:
    if kind not in _PARSERS:
        return np.array([None if text is None else unescape(text) for text in texts], object)
    parse, dtype = _PARSERS[kind]
    try:
        values = [parse(text) if text else np.nan for text in texts]
    except (ValueError, KeyError) as error:
        raise ValueError(f"column {name!r} holds a value that is not a {kind} ({error}).") from None
    return np.array(values, dtype) if dtype is float or not values else as_column(name, values)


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
    position = {node: row for row, node in enumerate(document.node_ids)}
    pairs = [[position[node] for node in ends] for ends in document.ends]
    source, target = np.sort(ids[np.array(pairs, int).reshape(-1, 2)], axis=1).T
    return {"source": source, "target": target}


def _sorted(table: dict[str, Array], order: Array) -> dict[str, Array]:
    return {name: column[order] for name, column in table.items()}
