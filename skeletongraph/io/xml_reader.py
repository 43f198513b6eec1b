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
        if root.tag != root_tag or (body := root.find("graph")) is None:
            raise ValueError(f"it is not a {'GEXF' if root_tag == 'gexf' else 'GraphML'} file.")
        return restore_skeleton(_gexf(body) if root_tag == "gexf" else _graphml(root, body), kind)


def _parse(file: IO[bytes]) -> Element:
    check_size(os.fstat(file.fileno()).st_size, MAX_XML_BYTES)
    if file.read(2) == b"PK":
        raise ValueError("it is a zip file, not XML. For an archive, use load.")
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


def _graphml(root: Element, body: Element) -> Document:
    def columns(domain: str, elements: list[Element]) -> TextColumns:
        records = [{d.get("key"): d.text or "" for d in e.findall("data")} for e in elements]
        # Gephi may use one key id in two domains, and others declare a key for the wrong one.
        keys = {key.attrib["id"]: key for key in root.findall("key")}
        own = [key for key in root.findall("key") if key.get("for", "all") in (domain, "all")]
        stray = set().union(*records).intersection(keys) - {key.attrib["id"] for key in own}
        declared = [
            Declaration(
                key.attrib["id"],
                key.get("attr.name", key.attrib["id"]),
                key.get("attr.type", "string"),
                key.findtext("default"),
            )
            for key in [*own, *(keys[name] for name in keys if name in stray)]
        ]
        # igraph, whose keys look like this, writes missing text as empty.
        prefix = "v" if domain == "node" else domain[0]
        lossy = {key for key, name, _, _ in declared if key == f"{prefix}_{name}"}
        records = [{k: text for k, text in r.items() if text or k not in lossy} for r in records]
        return _gather(declared, records)

    nodes, edges = body.findall("node"), body.findall("edge")
    tables = columns("node", nodes), columns("edge", edges), columns("graph", [body])
    return Document(*_ids_and_ends(nodes, edges), *tables)


def _gexf(body: Element) -> Document:
    def columns(domain: str, elements: list[Element]) -> TextColumns:
        records = [
            {v.get("for", v.get("id")): v.get("value", "") for v in e.findall("attvalues/attvalue")}
            for e in elements
        ]
        declared = [
            Declaration(
                attribute.attrib["id"],
                attribute.get("title") or attribute.attrib["id"],
                attribute.get("type", "string"),
                attribute.findtext("default"),
            )
            for attribute in body.findall(f"attributes[@class='{domain}']/attribute")
        ]
        return _gather(declared, records)

    nodes, edges = body.findall("nodes/node"), body.findall("edges/edge")
    return Document(
        *_ids_and_ends(nodes, edges), columns("node", nodes), columns("edge", edges), {}
    )


def _ids_and_ends(nodes: list[Element], edges: list[Element]) -> tuple[list[str], list[list[str]]]:
    ends = [[edge.attrib["source"], edge.attrib["target"]] for edge in edges]
    return [node.attrib["id"] for node in nodes], ends


def _gather(declared: list[Declaration], records: list[dict[Any, str]]) -> TextColumns:
    """Collect each column's texts by its name. networkx declares a name once for each type."""
    if len(declared) * len(records) > MAX_XML_BYTES // 8:
        raise ValueError(f"its {len(declared):,} columns of {len(records):,} entries are too many.")
    columns: TextColumns = {}
    for key, name, kind, default in declared:
        texts = [record.get(key, default) for record in records]
        if earlier := columns.get(name):
            pairs = zip(records, texts, earlier.texts, strict=True)
            texts = [new if key in record or old is None else old for record, new, old in pairs]
            kinds = {kind, earlier.kind}
            kind = kind if len(kinds) == 1 else "double" if kinds <= NUMBER_KINDS else "string"
        columns[name] = TextColumn(kind, texts)
    return columns
