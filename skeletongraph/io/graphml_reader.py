"""Read our GraphML, also after another program has saved it again."""

import json
import os
from collections.abc import Callable
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from .._text import unescape
from .._utils import Array
from ..core.columns import as_column
from ..core.invariants import MAX_KNOTS
from ..core.skeleton import SkeletonT
from ..core.tessellation import Tessellation
from .export import COORDINATES, HEADER, RESERVED
from .files import MAX_XML_BYTES, PathLike, check_size, read_header, reading, refuse_entities


class _Column(NamedTuple):
    kind: str
    texts: list[str | None]


def parse_graphml(path: PathLike, kind: type[SkeletonT]) -> SkeletonT:
    with reading(path, expat.ExpatError) as file:
        root = _parse(file)
        if root.tag != "graphml" or (body := root.find("graph")) is None:
            raise ValueError("it is not a GraphML file.")
        node_elements, edge_elements = body.findall("node"), body.findall("edge")
        node_data = _gather(root, "node", node_elements)
        header = _find_header(_gather(root, "graph", [body]), node_data)
        space, params = read_header(header)

        nodes = _restore(node_data, header["nodes"], skip=header["features"])
        knots = _coordinates(node_data, node_elements)
        ids = nodes["knot"]
        edges = _ends(edge_elements, node_elements, ids)
        edges |= _restore(_gather(root, "edge", edge_elements), header["edges"], skip=list(edges))

        site_ids = np.concatenate([ids, np.array(header.get("dropped_ids", []), np.int64)])
        dropped = np.array(header.get("dropped_knots", []), float).reshape(-1, knots.shape[1])
        sites = np.vstack([knots, dropped])[np.argsort(site_ids)]
        nodes = _sorted(nodes, np.argsort(ids))
        edges = _sorted(edges, np.lexsort((edges["target"], edges["source"])))
        merged_into = header.get("heirs") and np.array(header["heirs"], np.int64)
        cells = Tessellation(sites, np.sort(site_ids), merged_into=merged_into)
        return kind(cells, nodes, edges, space, params)


def _parse(file: IO[bytes]) -> Element:
    check_size(os.fstat(file.fileno()).st_size, MAX_XML_BYTES)
    if file.read(2) == b"PK":
        raise ValueError("it is a zip file, not GraphML. For an archive, use load.")
    file.seek(0)
    builder, parser, n_nodes = TreeBuilder(), expat.ParserCreate(namespace_separator=" "), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal n_nodes
        n_nodes += builder.start(tag.rpartition(" ")[2], attributes).tag == "node"
        if n_nodes > MAX_KNOTS:
            raise ValueError(f"it has more than the limit of {MAX_KNOTS:,} knots.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(" ")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entities
    parser.buffer_text = True
    parser.ParseFile(file)
    return builder.close()


def _gather(root: Element, domain: str, elements: list[Element]) -> dict[str, _Column]:
    """Collect the text of each key by its name. Gephi may use one key id in two domains."""
    keys = [key for key in root.findall("key") if key.get("for", "all") in (domain, "all")]
    if len(keys) * len(elements) > MAX_XML_BYTES // 8:
        raise ValueError(f"its {len(keys):,} columns of {len(elements):,} {domain}s are too many.")
    records = [{d.get("key"): d.text or "" for d in e.findall("data")} for e in elements]
    columns = {}
    for key in keys:
        name, default = key.attrib["id"], key.findtext("default")
        texts = [record.get(name, default) for record in records]
        columns[key.get("attr.name", name)] = _Column(key.get("attr.type", "string"), texts)
    return columns


def _find_header(*tables: dict[str, _Column]) -> Any:
    for table in tables:
        for text in table[HEADER].texts if HEADER in table else []:
            if text:
                return json.loads(unescape(text))
    raise ValueError(
        f"it has no {HEADER!r} attribute. Only GraphML that to_graphml wrote can be read, "
        "and a program that saves it again must keep its columns."
    )


def _restore(
    data: dict[str, _Column], record: list[list[str]], skip: list[str]
) -> dict[str, Array]:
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
    "int": (_integer, np.int64),
    "long": (_integer, np.int64),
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


def _coordinates(data: dict[str, _Column], elements: list[Element]) -> Array:
    if COORDINATES not in data or not elements:
        raise ValueError(f"it has no nodes with the column {COORDINATES!r}.")
    rows = [np.array((text or "").split(), float) for text in data[COORDINATES].texts]
    width = max(map(len, rows))
    for element, row in zip(elements, rows, strict=True):
        if len(row) < max(width, 1):
            raise ValueError(f"node {element.get('id')!r} lacks coordinates, so it is not a knot.")
    return np.array(rows)


def _ends(edges: list[Element], nodes: list[Element], ids: Array) -> dict[str, Array]:
    position = {node.attrib["id"]: row for row, node in enumerate(nodes)}
    pairs = [[position[edge.attrib[end]] for end in ("source", "target")] for edge in edges]
    source, target = np.sort(ids[np.array(pairs, int).reshape(-1, 2)], axis=1).T
    return {"source": source, "target": target}


def _sorted(table: dict[str, Array], order: Array) -> dict[str, Array]:
    return {name: column[order] for name, column in table.items()}
