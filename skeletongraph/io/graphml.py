"""Write GraphML."""

from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from .._types import (
    Layout,
)
from .._utils import Array
from ..core.columns import kind_of
from ..core.skeleton import Skeleton
from .appearance import make_appearance
from .export import HEADER, prepare_export, to_text
from .files import MAX_XML_BYTES, PathLike, atomic, check_size


def to_graphml(
    graph: Skeleton,
    path: PathLike,
    *,
    layout: Layout,
    color: str | None,
    weight: str | None,
    label: str | None,
) -> None:
    """Write GraphML that opens in Gephi laid out, sized, coloured and labelled."""
    export, looks = prepare_export(graph), make_appearance(graph, layout, color, weight, label)
    node_looks = {
        "label": np.array(looks.labels, object),
        **dict(zip("xy", looks.positions.T, strict=True)),
        "size": looks.sizes,
        **dict(zip("rgb", looks.colours.T, strict=True)),
    }
    edge_looks = {"weight": looks.weights, **dict(zip("rgb", looks.edge_colours.T, strict=True))}
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph_data = _declare(root, "graph", {}, {HEADER: np.array([export.header], object)})
    node_data = _declare(root, "node", node_looks, export.nodes)
    edge_data = _declare(root, "edge", edge_looks, export.edges)

    body = SubElement(root, "graph", id="skeleton", edgedefault="undirected")
    _fill(body, graph_data, 0)
    for row, knot in enumerate(graph.knot_ids):
        _fill(SubElement(body, "node", id=str(knot)), node_data, row)
    ends = zip(graph.edge_columns["source"], graph.edge_columns["target"], strict=True)
    for row, (a, b) in enumerate(ends):
        _fill(SubElement(body, "edge", id=f"e{row}", source=str(a), target=str(b)), edge_data, row)
    write_xml(root, path)


def write_xml(root: Element, path: PathLike) -> None:
    indent(root, " ")
    with atomic(path) as file:
        ElementTree(root).write(file, encoding="UTF-8", xml_declaration=True)
        check_size(file.tell(), MAX_XML_BYTES, f"Cannot write {path}: it")


def _declare(
    root: Element, domain: str, looks: dict[str, Array], columns: dict[str, Array]
) -> dict[str, list[str | None]]:
    """Add a key for each column, and return the columns as text by key id."""
    data = {}
    for name, column in (looks | columns).items():
        # Ids must differ between nodes and edges, so an edge's colour is known by its name.
        is_channel = name in ("r", "g", "b")
        named = name in looks and not (is_channel and domain == "edge")
        key = name if named else f"d{len(root)}"
        kind = "int" if is_channel else kind_of(column)  # as in Gephi's own files
        SubElement(root, "key", {"id": key, "for": domain, "attr.name": name, "attr.type": kind})
        data[key] = to_text(column)
    return data


def _fill(element: Element, data: dict[str, list[str | None]], row: int) -> None:
    for key, texts in data.items():
        if texts[row] is not None:
            SubElement(element, "data", key=key).text = texts[row]
