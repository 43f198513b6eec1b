"""The graph as a networkx or igraph object."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._text import printable
from .._utils import Array
from ..core.skeleton import Skeleton

if TYPE_CHECKING:
    import igraph
    import networkx


def to_networkx(graph: Skeleton, weight: str | None) -> networkx.Graph:
    """Convert to a networkx graph whose nodes are the knot ids."""
    import networkx

    nodes, edges = _attributes(graph, weight)
    ids = nodes.pop("knot")
    source = edges.pop("source")
    target = edges.pop("target")
    result = networkx.Graph()
    result.add_nodes_from(zip(ids, _records(nodes), strict=True))
    result.add_edges_from(zip(source, target, _records(edges), strict=True))
    return result


def to_igraph(graph: Skeleton, weight: str | None) -> igraph.Graph:
    """Convert to an igraph graph, with vertices in the order of `nodes`."""
    import igraph

    nodes, edges = _attributes(graph, weight)
    del edges["source"], edges["target"]
    source, target = graph.edge_ends
    pairs = list(zip(source.tolist(), target.tolist(), strict=True))
    return igraph.Graph(graph.n_knots, pairs, vertex_attrs=nodes, edge_attrs=edges)


def _attributes(graph: Skeleton, weight: str | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the node and edge columns as lists, with one edge column repeated as "weight"."""
    edges = dict(graph.edge_columns)
    if graph.named_weight(weight) is not None or "weight" not in edges:
        edges["weight"] = graph.edge_values(graph.main_weight(weight))
    return _plain_table(graph.node_columns), _plain_table(edges)


def _plain_table(columns: Mapping[str, Array]) -> dict[str, list[Any]]:
    return {printable(name): _plain(column) for name, column in columns.items()}


def _plain(column: Array) -> list[Any]:
    return [printable(value) if isinstance(value, str) else value for value in column.tolist()]


def _records(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Turn columns into a dictionary per row, without the missing values."""
    records = []
    for values in zip(*columns.values(), strict=True):
        row = zip(columns, values, strict=True)
        records.append({name: value for name, value in row if not pd.isna(value)})
    return records
