"""Take the nodes and edges out of GML. igraph's reader can end the process on a faulty file."""

import re
from collections.abc import Iterator
from typing import IO, Any, TypeAlias

from ..._utils import warn
from ...io.document import Document, TextColumn, TextColumns
from .entities import from_entities

# GML has no escapes, and a path may end in a backslash. But some programs write "a \"b\" c".
WITH_QUOTES = r'"[^"\n]*(?:\\"[^"\n]*\\"[^"\n]*)+"'
TOKEN = re.compile(rf'{WITH_QUOTES}|"[^"]*"?|#[^\r\n]*|[\[\]]|[^\s\[\]"]+')
Entries: TypeAlias = list[tuple[str, Any]]  # keys, each with its text or with entries of its own


def read_gml(file: IO[bytes]) -> Document:
    graphs = _lists(_parse(file.read().decode()), "graph")
    if not graphs:
        raise ValueError("it has no graph, so it is not GML.")
    if len(graphs) > 1:
        warn(f"Read only the first of the file's {len(graphs)} graphs.")
    nodes = _records(graphs[0], "node", required=("id",))
    edges = _records(graphs[0], "edge", required=("source", "target"))
    return Document(
        node_ids=[node["id"] for node in nodes],
        ends=[[edge["source"], edge["target"]] for edge in edges],
        nodes=_columns(nodes),
        edges=_columns(edges),
        graph={},
    )


def _parse(text: str) -> Entries:
    """Read pairs of a key and a value, which is a word, a quoted text or a list in brackets."""
    open_lists: list[Entries] = [[]]
    tokens = _tokens(text)
    for key in tokens:
        if key[0] == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        value = next(tokens, None)
        if value is None or value[0] == "]" or key[0].startswith(("[", "]", '"')):
            line = text.count("\n", 0, key.start()) + 1
            raise ValueError(f"line {line} has {key[0][:40]!r} where GML has a key and its value.")
        if value[0] == "[":
            inner: Entries = []
            open_lists[-1].append((key[0], inner))
            open_lists.append(inner)
        else:
            bare = value[0].removeprefix('"').removesuffix('"').replace('\\"', '"')
            open_lists[-1].append((key[0], from_entities(bare)))
    if len(open_lists) > 1:
        raise ValueError("it is cut short, or a bracket or a quotation mark is never closed.")
    return open_lists[0]


def _tokens(text: str) -> Iterator[re.Match[str]]:
    return (token for token in TOKEN.finditer(text) if not token[0].startswith("#"))


def _lists(entries: Entries, wanted: str) -> list[Entries]:
    return [value for key, value in entries if key == wanted and isinstance(value, list)]


def _records(graph: Entries, kind: str, required: tuple[str, ...]) -> list[dict[str, str]]:
    """Return the plain attributes of each node or edge. Lists, such as graphics, are left out."""
    records = []
    for number, entries in enumerate(_lists(graph, kind), 1):
        record = {key: value for key, value in entries if isinstance(value, str)}
        for key in required:
            if key not in record:
                raise ValueError(f"its {kind} number {number} has no {key}.")
        records.append(record)
    return records


def _columns(records: list[dict[str, str]]) -> TextColumns:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: TextColumn("string", [record.get(key) for record in records]) for key in keys}
