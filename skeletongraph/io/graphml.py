"""Write GraphML."""

from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from .._types import Layout
from .._utils import Array
from ..core.columns import kind_of
from ..core.skeleton import Skeleton
from .appearance import make_appearance
from .export import HEADER, TextsByKey, prepare_export, to_text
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
    export = prepare_export(graph)
    looks = make_appearance(graph, layout=layout, color=color, weight=weight, label=label)
    x, y = looks.positions.T
    node_looks = {
        "label": np.array(looks.labels, object),
        "x": x,
        "y": y,
        "size": looks.sizes,
        **_channels(looks.colours),
    }
    edge_looks = {"weight": looks.weights, **_channels(looks.edge_colours)}
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    header = {HEADER: np.array([export.header], object)}
    graph_data = _declare(root, "graph", looks={}, columns=header)
    node_data = _declare(root, "node", looks=node_looks, columns=export.nodes)
    edge_data = _declare(root, "edge", looks=edge_looks, columns=export.edges)

    body = SubElement(root, "graph", id="skeleton", edgedefault="undirected")
    _fill(body, graph_data, row=0)
    for row, knot in enumerate(graph.knot_ids):
        node = SubElement(body, "node", id=str(knot))
        _fill(node, node_data, row)
    for row in looks.edge_order:
        source = graph.edge_columns["source"][row]
        target = graph.edge_columns["target"][row]
        edge = SubElement(body, "edge", id=f"e{row}", source=str(source), target=str(target))
        _fill(edge, edge_data, row)
    write_xml(root, path)


def write_xml(root: Element, path: PathLike) -> None:
    indent(root, " ")
    with atomic(path) as file:
        ElementTree(root).write(file, encoding="UTF-8", xml_declaration=True)
        check_size(file.tell(), MAX_XML_BYTES, f"Cannot write {path}: it")


def _channels(colours: Array) -> dict[str, Array]:
    red, green, blue = colours.T
    return {"r": red, "g": green, "b": blue}


def _declare(
    root: Element, domain: str, looks: dict[str, Array], columns: dict[str, Array]
) -> TextsByKey:
    """Add a key for each column, and return the columns as text by key id."""
    data = {}
    for name, column in (looks | columns).items():
        # Ids must differ between nodes and edges, so an edge's colour is known by its name.
        is_channel = name in ("r", "g", "b")
        is_edge_channel = is_channel and domain == "edge"
        key = name if name in looks and not is_edge_channel else f"d{len(root)}"
        kind = "int" if is_channel else kind_of(column)  # as in Gephi's own files
        SubElement(root, "key", {"id": key, "for": domain, "attr.name": name, "attr.type": kind})
        data[key] = to_text(column)
    return data


def _fill(element: Element, data: TextsByKey, row: int) -> None:
    """Give an element its row's values, except missing ones."""
    for key, texts in data.items():
        if texts[row] is not None:
            SubElement(element, "data", key=key).text = texts[row]
