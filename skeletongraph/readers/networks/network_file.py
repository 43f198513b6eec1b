"""A network in a file: an edge list, a matrix, or a format for graphs."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..._encoding import as_utf8, first_bytes
from ..._files import MAX_XML_BYTES, PathLike, check_node_count, reading
from ..._utils import Array, listing, warn
from ...inputs.rows.adjacency import WEIGHT_NAME
from ...io.document import Document, TextColumns
from ...io.xml_reader import FAULTS, declared_encoding, read_xml_network
from ..delimited import open_grid, read_delimited
from ..formats import check_options, find_reader, open_source
from ..single_cell import read_matrix_market
from ..source import Options
from .edge_list import Edges, edges_of_rows, edges_of_table
from .edge_marks import delimiter_between_names
from .gml import read_gml
from .pajek import read_pajek


class _Format(NamedTuple):
    name: str
    signature: bytes
    read: Callable[[IO[bytes]], Document]


FORMATS = (
    _Format(
        "GML", rb'\s*(#[^\r\n]*[\r\n]\s*|[A-Za-z]\w*\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[', read_gml
    ),
    _Format("Pajek", rb"(?i)\s*([%#/][^\r\n]*[\r\n]\s*)*\*(vertices|network)\b", read_pajek),
    _Format("GraphML", rb"(?s)\s*(<[?!].*)?<(\w+:)?graphml[\s>]", read_xml_network),
    _Format("GEXF", rb"(?s)\s*(<[?!].*)?<(\w+:)?gexf[\s>]", read_xml_network),
)
# The attributes that may name the nodes, the best first. igraph keeps networkx's in the second.
NAME_KEYS = ("name", "_nx_name", "label")
GAPS = ("", "na", "nan", "none")  # an edge with such a weight weighs 1


def read_network(
    path: PathLike,
    columns: Sequence[str] | None = None,
    bipartite: bool = False,
    **form: Any,
) -> tuple[Any, str]:
    """Return an igraph graph with names and weights, and a note on how the file was read."""
    place = Path(path).expanduser()
    start = b"" if place.is_dir() else first_bytes(place)
    options = Options(**form)
    for kind in FORMATS:
        if re.match(kind.signature, start):
            check_options(None, place, options)
            with reading(path, *FAULTS) as file:
                text, _ = as_utf8(file, options.encoding or declared_encoding(start), MAX_XML_BYTES)
                return _of_document(kind.read(text), kind.name)

    reader = find_reader(place, options)
    if reader is read_delimited:
        check_options(reader, place, options)
        if options.delimiter is None:
            delimiter = delimiter_between_names(start.decode(errors="replace"))
            options = replace(options, delimiter=delimiter)
        with reading(path, *FAULTS) as file, ExitStack() as stack:
            grid, layout = open_grid(file, options, stack)
            rows = [*grid.head, *grid.rest(None)]
            edges = edges_of_rows(
                rows, grid.delimiter, options.header, options.decimal, columns, bipartite
            )
            edges = edges._replace(note=f"{layout}, {edges.note}")
    else:
        with open_source(path, options) as source:
            if reader is read_matrix_market:
                return _of_matrix(source.matrix, bipartite)
            table = pd.DataFrame(source.originals(source.names)).astype("string").fillna("")
            table.index = table.index + 1 if source.lines is None else source.lines
            edges = edges_of_table(table.astype(object), columns=columns, bipartite=bipartite)
    return _of_edges(edges), edges.note


def _of_edges(edges: Edges) -> Any:
    ends, names = pd.factorize(edges.ends.ravel())
    return _graph(list(names), ends.reshape(-1, 2), edges.weights)


def _of_matrix(matrix: Any, bipartite: bool) -> tuple[Any, str]:
    """Number nodes from 1, as the file does. A matrix that is not square has two kinds."""
    entries = sparse.coo_array(matrix)
    n_rows, n_columns = matrix.shape
    check_node_count(max(n_rows, n_columns))
    names = [str(i + 1) for i in range(n_rows)]
    first_column_node = 0
    if bipartite or n_rows != n_columns:
        names = [f"row:{name}" for name in names] + [f"column:{j + 1}" for j in range(n_columns)]
        first_column_node = n_rows
    ends = np.column_stack([entries.row, entries.col + first_column_node])
    return _graph(names, ends, entries.data), "Matrix Market, weights from its entries"


def _of_document(document: Document, kind: str) -> tuple[Any, str]:
    ids = document.node_ids
    repeated = [node for node, count in Counter(ids).items() if count > 1]
    if repeated:
        raise ValueError(f"several nodes have the id {listing(repeated)}.")
    position = {node: i for i, node in enumerate(ids)}
    ends = [position.setdefault(end, len(position)) for edge in document.ends for end in edge]
    undeclared = list(position)[len(ids) :]
    if undeclared:
        warn(f"Added nodes that only the edges name: {listing(undeclared)}.")
    names, names_note = _node_names(document, undeclared)
    weights, weights_note = _weights(document.edges, len(document.ends))
    graph = _graph(names, np.reshape(ends, (-1, 2)), weights)
    return graph, f"{kind}, {names_note}, {weights_note}"


def _node_names(document: Document, undeclared: list[str]) -> tuple[list[str], str]:
    """Take the first attribute that most nodes have and that tells all apart, or else the ids."""
    ids = document.node_ids
    keys = [key for wanted in NAME_KEYS for key in document.nodes if key.lower() == wanted]
    note = "names from the ids"
    for key in keys:
        texts = document.nodes[key].texts
        if 2 * sum(map(bool, texts)) <= len(ids):
            continue
        names = [text or node for text, node in zip(texts, ids, strict=True)] + undeclared
        if len(set(names)) == len(names):
            return names, f"names from {key!r}"
        note = f"names from the ids as {key!r} has repeats"
    return ids + undeclared, note


def _weights(columns: TextColumns, n_edges: int) -> tuple[Array, str]:
    """Take an attribute that holds numbers and is named like a weight, best "weight"."""
    keys = sorted(filter(WEIGHT_NAME.fullmatch, columns), key=lambda key: key.lower() != "weight")
    for key in keys:
        texts = pd.Series(columns[key].texts, dtype=object)
        texts = texts.str.strip().str.lower()
        numbers = pd.to_numeric(texts, errors="coerce").astype(float)
        if numbers.isna().all():
            continue
        is_faulty = numbers.isna() & ~texts.fillna("").isin(GAPS)
        if is_faulty.any():
            text = columns[key].texts[is_faulty.idxmax()]
            raise ValueError(f"the {key} of an edge is {text!r}, which is no number.")
        return numbers.fillna(1).to_numpy(), f"weights from {key!r}"
    return np.ones(n_edges), "no weights"


def _graph(names: list[str], ends: Any, weights: Any) -> Any:
    import igraph

    return igraph.Graph(
        len(names),
        ends.tolist(),
        vertex_attrs={"name": names},
        edge_attrs={"weight": weights.tolist()},
    )
