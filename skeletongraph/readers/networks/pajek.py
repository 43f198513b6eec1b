"""Take the nodes and edges out of a Pajek file."""

import re
from typing import IO, NamedTuple

from ..._files import check_node_count
from ..._utils import warn
from ...io.document import Document, TextColumn
from .entities import from_entities

WORD = re.compile(r'"((?:\\"|.)*?)"(?!\S)|(\S+)')
COMMENT = ("%", "#", "/*")
RELATION = re.compile(r"^\d+:\s*")  # before an edge, in a network of several relations
PARAMETER = re.compile(r"(?i)(?!nan|inf)[a-z]")  # such as the colour in "1 2 c Blue"
OF_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
# A project file has these beside its network, each with a "*Vertices" of its own.
NOT_OF_A_NETWORK = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


class _Section(NamedTuple):
    keyword: str
    arguments: list[str]
    rows: list[list[str]]  # the words of each line


class _Edge(NamedTuple):
    source: str
    target: str
    weight: str | None = None


def read_pajek(file: IO[bytes]) -> Document:
    vertices, *others = _first_network(_sections(file.read()))
    counts = [int(word) for word in vertices.arguments if word.isdecimal()]
    if not counts:
        raise ValueError("its line *Vertices does not say how many there are.")
    check_node_count(counts[0])
    labels = {row[0]: from_entities(row[1]) for row in vertices.rows if len(row) > 1}
    first = 0 if "0" in labels else 1
    ids = [str(first + i) for i in range(counts[0])]
    n_first_kind = counts[1] if len(counts) > 1 else 0
    edges = [edge for section in others for edge in _edges(section, ids, n_first_kind)]
    weights = TextColumn("double", [edge.weight for edge in edges])
    return Document(
        node_ids=ids,
        ends=[[edge.source, edge.target] for edge in edges],
        nodes={"label": TextColumn("string", [labels.get(node, node) for node in ids])},
        edges={"weight": weights},
        graph={},
    )


def _sections(content: bytes) -> list[_Section]:
    sections: list[_Section] = []
    for raw_line in content.splitlines():  # as bytes, since text also breaks at rarer characters
        line = raw_line.decode().strip()
        if not line or line.startswith(COMMENT):
            continue
        found = WORD.findall(RELATION.sub("", line))
        words = [bare or quoted.replace('\\"', '"') for quoted, bare in found]
        if line.startswith("*"):
            sections.append(_Section(words[0].lower(), words[1:], []))
        elif sections and words:
            sections[-1].rows.append(words)
    return sections


def _first_network(sections: list[_Section]) -> list[_Section]:
    """Return the section of the vertices, and then those of their edges."""
    networks: list[list[_Section]] = []
    previous = ""
    for section in sections:
        if section.keyword == "*vertices":
            if previous not in NOT_OF_A_NETWORK:
                networks.append([section])
        elif section.keyword in OF_EDGES and networks:
            networks[-1].append(section)
        elif section.rows and section.keyword not in (*NOT_OF_A_NETWORK, "*network"):
            warn(f"Left out the section {section.keyword!r}.")
        previous = section.keyword
    if not networks:
        raise ValueError("it has no line *Vertices.")
    if len(networks) > 1:
        warn(f"Read only the first of the file's {len(networks)} graphs.")
    return networks[0]


def _edges(section: _Section, ids: list[str], n_first_kind: int) -> list[_Edge]:
    if section.keyword == "*matrix":
        return _matrix_edges(section, ids[: n_first_kind or None], ids[n_first_kind:])
    if section.keyword.endswith("list"):
        return [_Edge(row[0], target) for row in section.rows for target in row[1:]]
    edges = []
    for row in section.rows:
        if len(row) < 2:
            raise ValueError(f"its edge from {row[0]!r} has no other end.")
        has_weight = len(row) > 2 and not PARAMETER.match(row[2])
        edges.append(_Edge(row[0], row[1], row[2] if has_weight else None))
    return edges


def _matrix_edges(section: _Section, sources: list[str], targets: list[str]) -> list[_Edge]:
    """Read the entries row by row, wherever the lines break."""
    entries = [word for row in section.rows for word in row]
    if len(entries) != len(sources) * len(targets):
        raise ValueError(
            f"its matrix has {len(entries):,} entries, not {len(sources):,} x {len(targets):,}."
        )
    edges = []
    for position, entry in enumerate(entries):
        if float(entry):
            row, column = divmod(position, len(targets))
            edges.append(_Edge(sources[row], targets[column], entry))
    return edges
