"""A graph file as text, and what a person has drawn in it that a skeleton cannot hold."""

import json
from itertools import compress
from typing import NamedTuple, TypeAlias

from .._text import unescape
from .._utils import listing, plural, warn
from .export import COORDINATES, HEADER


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


def without_drawings(document: Document) -> Document:
    """Leave out nodes and edges that were added by hand, and so have nothing that we measured."""
    is_knot = _have_any(document.nodes, ("knot", COORDINATES), len(document.node_ids))
    knots = set(compress(document.node_ids, is_knot))
    is_measured = _have_any(document.edges, ("length", "n_witnesses"), len(document.ends))
    is_edge = [
        has and set(ends) <= knots for has, ends in zip(is_measured, document.ends, strict=True)
    ]
    drawn = {"node": is_knot.count(False), "edge": is_edge.count(False)}
    if any(drawn.values()):
        counts = " and ".join(plural(count, kind) for kind, count in drawn.items() if count)
        warn(f"Left out {counts} that were added to the file, as no rows stand behind them.")
    return document._replace(
        node_ids=list(compress(document.node_ids, is_knot)),
        ends=list(compress(document.ends, is_edge)),
        nodes=_rows_of(document.nodes, is_knot),
        edges=_rows_of(document.edges, is_edge),
    )


def warn_of_new_labels(document: Document) -> None:
    """A label is only how a knot looks. Programs put an id or "None" in place of a missing one."""
    if not {"label", HEADER} <= document.nodes.keys():
        return
    nodes = zip(
        document.node_ids, document.nodes["label"].texts, document.nodes[HEADER].texts, strict=True
    )
    retyped = [
        label
        for node, label, header in nodes
        if label and header and not label.isdigit()
        if unescape(label)
        not in (node, "None", json.loads(unescape(header)).get("label", unescape(label)))
    ]
    if retyped:
        warn(
            f"Left out the retyped label {listing(retyped, 3)}. To rename a cluster, edit the "
            "column 'cluster_name' of its knots, or use with_names."
        )


def _have_any(columns: TextColumns, names: tuple[str, ...], n_rows: int) -> list[bool]:
    """Mark the rows with a value in any of these columns. Without the columns, mark all."""
    texts = [columns[name].texts for name in names if name in columns]
    return list(map(any, zip(*texts, strict=True))) if texts else [True] * n_rows


def _rows_of(columns: TextColumns, is_kept: list[bool]) -> TextColumns:
    return {
        name: TextColumn(kind, list(compress(texts, is_kept)))
        for name, (kind, texts) in columns.items()
    }
