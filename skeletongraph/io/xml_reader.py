"""Take the nodes, edges and columns out of GraphML or GEXF, whichever program saved it."""

import re
import zlib
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from .._encoding import as_utf8, first_bytes
from .._files import MAX_XML_BYTES, PathLike, reading, refuse_entities
from .._utils import plural, warn
from ..core.invariants import MAX_KNOTS
from ..core.skeleton import SkeletonT
from .document import Document, TextColumn, TextColumns
from .restore import NUMBER_KINDS, restore_skeleton

ROOT_TAGS = ("graphml", "gexf")
IGRAPH_PREFIXES = {"node": "v", "edge": "e", "graph": "g"}  # of the ids of its keys
FAULTS = (expat.ExpatError, OSError, EOFError, zlib.error)  # of XML, and of gzip around it


class Declaration(NamedTuple):
    key: str
    name: str
    kind: str
    default: str | None


def declared_encoding(start: bytes) -> str | None:
    """Return the code page that a file names. Programs name UTF-8 whatever they write."""
    found = re.match(rb"(?i)<\?xml[^>]*\sencoding\s*=\s*.(?!utf|ascii|us-)([\w.:-]+)", start)
    return found[1].decode() if found else None


def read_xml(path: PathLike, kind: type[SkeletonT]) -> SkeletonT:
    with reading(path, *FAULTS) as file:
        encoding = declared_encoding(first_bytes(Path(path).expanduser()))
        text, _ = as_utf8(file, encoding, MAX_XML_BYTES, narrow=["utf_8"])  # else it is damaged
        root = _parse(text, max_nodes=MAX_KNOTS)
        body = root.find("graph")
        if root.tag not in ROOT_TAGS or body is None:
            raise ValueError("it is not a GraphML or GEXF file.")
        return restore_skeleton(_document(root, body), kind)


def read_xml_network(file: IO[bytes]) -> Document:
    """Read any network from UTF-8 text, with the labels and weights that are not in columns."""
    root = _parse(file)
    graphs = root.findall("graph")
    if root.tag not in ROOT_TAGS or not graphs:
        raise ValueError("it has no graph in GraphML or GEXF.")
    if len(graphs) > 1:
        warn(f"Read only the first of the file's {len(graphs)} graphs.")
    body = graphs[0]
    if hyperedges := body.findall(".//hyperedge"):
        warn(f"Left out {plural(len(hyperedges), 'hyperedge')}.")
    document = _document(root, body)
    if root.tag == "gexf":
        _fill(document.edges, "weight", [edge.get("weight") for edge in body.iter("edge")])
    else:
        _fill(document.nodes, "label", [_yed_label(node) for node in body.iter("node")])
    return document


def _fill(columns: TextColumns, name: str, texts: list[str | None]) -> None:
    """Add a column, or fill the gaps of one that has its name."""
    if name in columns:
        texts = [old or new for old, new in zip(columns[name].texts, texts, strict=True)]
    columns[name] = TextColumn("string", texts)


def _yed_label(node: Element) -> str | None:
    """Return the text that yEd draws on a node."""
    texts = (label.text or "" for label in node.iterfind("data//NodeLabel"))
    return next(filter(None, map(str.strip, texts)), None)


def _parse(file: IO[bytes], max_nodes: int | None = None) -> Element:
    """Parse XML in UTF-8, whatever it declares, and leave the namespaces out of its tags."""
    builder = TreeBuilder()
    n_nodes = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal n_nodes
        _, _, name = tag.rpartition(" ")
        builder.start(name, attributes)
        if name == "node":
            n_nodes += 1
        if max_nodes and n_nodes > max_nodes:
            raise ValueError(f"it has more than the limit of {max_nodes:,} knots.")

    def end(tag: str) -> None:
        _, _, name = tag.rpartition(" ")
        builder.end(name)

    parser = expat.ParserCreate("utf-8", namespace_separator=" ")  # tags are "namespace name"
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entities
    parser.buffer_text = True
    parser.ParseFile(file)
    return builder.close()


def _document(root: Element, body: Element) -> Document:
    """Collect the nodes and edges, also those of the graphs that are nested in nodes."""
    nodes = list(body.iter("node"))
    edges = list(body.iter("edge"))
    node_ids = [node.attrib["id"] for node in nodes]
    ends = [[edge.attrib["source"], edge.attrib["target"]] for edge in edges]
    if root.tag == "gexf":
        columns = _gexf_columns(body, "node", nodes)
        _fill(columns, "label", [node.get("label") for node in nodes])
        return Document(node_ids, ends, columns, _gexf_columns(body, "edge", edges), graph={})
    return Document(
        node_ids,
        ends,
        nodes=_graphml_columns(root, "node", nodes),
        edges=_graphml_columns(root, "edge", edges),
        graph=_graphml_columns(root, "graph", [body]),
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
