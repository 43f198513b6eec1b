"""Take the nodes, edges and columns out of GraphML or GEXF, whichever program saved it."""

import os
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..core.invariants import MAX_KNOTS
from ..core.skeleton import SkeletonT
from .files import MAX_XML_BYTES, PathLike, check_size, reading, refuse_entities
from .restore import NUMBER_KINDS, Document, TextColumn, TextColumns, restore_skeleton

READERS = {"graphml": "read_graphml", "gexf": "read_gexf"}
FORMAT_NAMES = {"graphml": "GraphML", "gexf": "GEXF"}
IGRAPH_PREFIXES = {"node": "v", "edge": "e", "graph": "g"}  # of the ids of its keys


class Declaration(NamedTuple):
    key: str
    name: str
    kind: str
    default: str | None


def read_xml(path: PathLike, root_tag: str, kind: type[SkeletonT]) -> SkeletonT:
    with reading(path, expat.ExpatError) as file:
        root = _parse(file)
        if root.tag in READERS and root.tag != root_tag:
            raise ValueError(f"it is {root.tag.upper()}. Use {READERS[root.tag]}.")
        body = root.find("graph")
        if root.tag != root_tag or body is None:
            raise ValueError(f"it is not a {FORMAT_NAMES[root_tag]} file.")
        document = _gexf(body) if root_tag == "gexf" else _graphml(root, body)
        return restore_skeleton(document, kind)


def _parse(file: IO[bytes]) -> Element:
    """Parse XML within our limits, and leave the namespaces out of its tags."""
    check_size(os.fstat(file.fileno()).st_size, MAX_XML_BYTES)
    if file.read(2) == b"PK":
        raise ValueError("it is a zip file, not XML. For an archive, use load.")
    file.seek(0)
    builder = TreeBuilder()
    n_nodes = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal n_nodes
        _, _, name = tag.rpartition(" ")
        builder.start(name, attributes)
        if name == "node":
            n_nodes += 1
        if n_nodes > MAX_KNOTS:
            raise ValueError(f"it has more than the limit of {MAX_KNOTS:,} knots.")

    def end(tag: str) -> None:
        _, _, name = tag.rpartition(" ")
        builder.end(name)

    parser = expat.ParserCreate(namespace_separator=" ")  # a tag comes as "namespace name"
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entities
    parser.buffer_text = True
    parser.ParseFile(file)
    return builder.close()


def _graphml(root: Element, body: Element) -> Document:
    nodes = body.findall("node")
    edges = body.findall("edge")
    return Document(
        nodes=_graphml_columns(root, "node", nodes),
        edges=_graphml_columns(root, "edge", edges),
        graph=_graphml_columns(root, "graph", [body]),
        ends=_ends(edges),
        node_ids=_ids(nodes),
    )


def _graphml_columns(root: Element, domain: str, elements: list[Element]) -> TextColumns:
    records = [
        {data.get("key"): data.text or "" for data in element.findall("data")}
        for element in elements
    ]
    declared = _graphml_declarations(root, domain, used=set().union(*records))
    # igraph, whose keys look like this, writes missing text as empty.
    prefix = IGRAPH_PREFIXES[domain]
    lossy = {each.key for each in declared if each.key == f"{prefix}_{each.name}"}
    records = [
        {key: text for key, text in record.items() if text or key not in lossy}
        for record in records
    ]
    return _gather(declared, records)


def _graphml_declarations(root: Element, domain: str, used: set[str | None]) -> list[Declaration]:
    """List the keys that are declared for a domain, and then any others that it uses."""
    # Gephi may use one key id in two domains, and others declare a key for the wrong one.
    keys = root.findall("key")
    by_id = {key.attrib["id"]: key for key in keys}
    own = [key for key in keys if key.get("for", "all") in (domain, "all")]
    stray_ids = used - {key.attrib["id"] for key in own}
    stray = [key for key_id, key in by_id.items() if key_id in stray_ids]
    return [
        Declaration(
            key=key.attrib["id"],
            name=key.get("attr.name", key.attrib["id"]),
            kind=key.get("attr.type", "string"),
            default=key.findtext("default"),
        )
        for key in own + stray
    ]


def _gexf(body: Element) -> Document:
    nodes = body.findall("nodes/node")
    edges = body.findall("edges/edge")
    return Document(
        ends=_ends(edges),
        node_ids=_ids(nodes),
        nodes=_gexf_columns(body, "node", nodes),
        edges=_gexf_columns(body, "edge", edges),
        graph={},
    )


def _gexf_columns(body: Element, domain: str, elements: list[Element]) -> TextColumns:
    records = []
    for element in elements:
        record = {}
        for entry in element.findall("attvalues/attvalue"):
            key = entry.get("for", entry.get("id"))
            record[key] = entry.get("value", "")
        records.append(record)
    declared = [
        Declaration(
            key=attribute.attrib["id"],
            name=attribute.get("title") or attribute.attrib["id"],
            kind=attribute.get("type", "string"),
            default=attribute.findtext("default"),
        )
        for attribute in body.findall(f"attributes[@class='{domain}']/attribute")
    ]
    return _gather(declared, records)


def _ids(nodes: list[Element]) -> list[str]:
    return [node.attrib["id"] for node in nodes]


def _ends(edges: list[Element]) -> list[list[str]]:
    return [[edge.attrib["source"], edge.attrib["target"]] for edge in edges]


def _gather(declared: list[Declaration], records: list[dict[Any, str]]) -> TextColumns:
    """Collect each column's texts by its name. networkx declares a name once for each type."""
    if len(declared) * len(records) > MAX_XML_BYTES // 8:
        raise ValueError(f"its {len(declared):,} columns of {len(records):,} entries are too many.")
    columns: TextColumns = {}
    for key, name, kind, default in declared:
        texts = [record.get(key, default) for record in records]
        if earlier := columns.get(name):
            # An entry's own text wins, and a default fills only what is still missing.
            versions = zip(records, texts, earlier.texts, strict=True)
            texts = [new if key in record or old is None else old for record, new, old in versions]
            kind = _common_kind(kind, earlier.kind)
        columns[name] = TextColumn(kind, texts)
    return columns


def _common_kind(first: str, second: str) -> str:
    """Name a type that can hold the values of both types."""
    if first == second:
        return first
    if first in NUMBER_KINDS and second in NUMBER_KINDS:
        return "double"
    return "string"
