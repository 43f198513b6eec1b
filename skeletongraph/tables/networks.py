"""A network in a file: an edge list, or a format that igraph or SciPy reads."""

import re
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..io.files import PathLike, naming_faults, reading, refuse_entities
from ..rows.adjacency import WEIGHT_NAME
from .delimited import open_grid, read_delimited
from .edge_list import Edges, edges_of_rows, edges_of_table
from .formats import check_options, find_reader, first_bytes, open_source
from .single_cell import read_matrix_market
from .source import Options

IGRAPH_FORMATS = {
    "GML": rb"(?s)(\s*(#|Creator|Version)[^\n]*\n)*\s*graph\s*\[",
    "Pajek": rb"(?i)(\s*%[^\n]*\n)*\s*\*(vertices|network)\b",
    "GraphML": rb"(?s)(\xef\xbb\xbf)?\s*<.*<?graphml[\s>]",
}


def read_network(
    path: PathLike,
    columns: Sequence[str] | None = None,
    bipartite: bool = False,
    **form: Any,
) -> tuple[Any, str]:
    """Return an igraph graph with names and weights, and a note on how the file was read."""
    import igraph

    place = Path(path).expanduser()
    start = b"" if place.is_dir() else first_bytes(place)
    options = Options(**form)
    for kind, signature in IGRAPH_FORMATS.items():
        if re.match(signature, start):
            check_options(None, place, options)
            with naming_faults(path, igraph.InternalError):
                return _by_igraph(place, kind, start)

    reader = find_reader(place, options)
    if reader is read_delimited:
        check_options(reader, place, options)
        with reading(path, OSError, EOFError) as file, ExitStack() as stack:
            grid, kind = open_grid(file, options, stack)
            rows = [*grid.head, *grid.rest()]
            edges = edges_of_rows(
                rows, grid.delimiter, options.header, options.decimal, columns, bipartite
            )
            edges = edges._replace(note=f"{kind}, {edges.note}")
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
    names = [str(i + 1) for i in range(n_rows)]
    first_column_node = 0
    if bipartite or n_rows != n_columns:
        names = [f"row:{name}" for name in names] + [f"column:{j + 1}" for j in range(n_columns)]
        first_column_node = n_rows
    ends = np.column_stack([entries.row, entries.col + first_column_node])
    return _graph(names, ends, entries.data), "Matrix Market, weights from its entries"


def _by_igraph(path: Path, kind: str, start: bytes) -> tuple[Any, str]:
    import igraph

    if b"<!ENTITY" in start:
        refuse_entities()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of attributes that we have no use for
        found = getattr(igraph.Graph, f"Read_{kind}")(str(path))
    key = _weight_attribute(found)
    if key is None:
        weights = np.ones(found.ecount())
        note = f"{kind}, no weights"
    else:
        weights = np.nan_to_num(found.es[key], nan=1)
        note = f"{kind}, weights from {key!r}"
    return _graph(_node_names(found), np.array(found.get_edgelist()), weights), note


def _node_names(graph: Any) -> list[str]:
    """Take the first attribute that tells all nodes apart, or else number them from 1."""
    for key in ("name", "label", "id"):
        if key in graph.vs.attributes():
            # igraph reads the id 7 as 7.0.
            names = [re.sub(r"^(\d+)\.0$", r"\1", str(name)) for name in graph.vs[key]]
            if len(set(names)) == len(names):
                return names
    return [str(i + 1) for i in range(graph.vcount())]


def _weight_attribute(graph: Any) -> str | None:
    """Find an attribute of the edges that is numeric and named like a weight, best "weight"."""
    if graph.ecount() == 0:
        return None
    named = filter(WEIGHT_NAME.fullmatch, graph.es.attributes())
    keys = [key for key in named if isinstance(graph.es[key][0], float)]
    if not keys:
        return None
    return next((key for key in keys if key.lower() == "weight"), keys[0])


def _graph(names: list[str], ends: Any, weights: Any) -> Any:
    import igraph

    return igraph.Graph(
        len(names),
        ends.tolist(),
        vertex_attrs={"name": names},
        edge_attrs={"weight": weights.tolist()},
    )
