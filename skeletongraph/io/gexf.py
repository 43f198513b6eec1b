"""Write GEXF, Gephi's own format."""

from xml.etree.ElementTree import Element, SubElement

from .._types import (
    Layout,
)
from .._utils import Array
from ..core.columns import kind_of
from ..core.skeleton import Skeleton
from .appearance import make_appearance
from .export import prepare_export, to_text
from .files import PathLike
from .graphml import write_xml

NAMESPACE = "http://www.gexf.net/1.2draft"


def to_gexf(
    graph: Skeleton,
    path: PathLike,
    *,
    layout: Layout,
    color: str | None,
    weight: str | None,
    label: str | None,
) -> None:
    """Write GEXF 1.2 that opens in Gephi laid out, sized, coloured and labelled."""
    export, looks = prepare_export(graph), make_appearance(graph, layout, color, weight, label)
    root = Element("gexf", {"xmlns": NAMESPACE, "xmlns:viz": f"{NAMESPACE}/viz", "version": "1.2"})
    body = SubElement(root, "graph", mode="static", defaultedgetype="undirected")
    node_data = _declare(body, "node", export.nodes, 0)
    edge_data = _declare(body, "edge", export.edges, len(node_data))

    parent = SubElement(body, "nodes")
    for row, knot in enumerate(graph.knot_ids):
        node = SubElement(parent, "node", id=str(knot))
        if label := looks.labels[row]:
            node.set("label", label)
        _fill(node, node_data, row, looks.colours[row])
        x, y = map(str, looks.positions[row])
        SubElement(node, "viz:position", x=x, y=y, z="0.0")
        SubElement(node, "viz:size", value=str(looks.sizes[row]))
    parent, edges = SubElement(body, "edges"), graph.edge_columns
    for row, (a, b) in enumerate(zip(edges["source"], edges["target"], strict=True)):
        ends = {"source": str(a), "target": str(b)}
        edge = SubElement(parent, "edge", ends, id=f"e{row}", weight=str(looks.weights[row]))
        _fill(edge, edge_data, row, looks.edge_colours[row])
    write_xml(root, path)


def _declare(
    body: Element, domain: str, columns: dict[str, Array], first: int
) -> dict[str, list[str | None]]:
    parent, data = SubElement(body, "attributes", {"class": domain}), {}
    # Gephi Lite shows an attribute's title only if its id is a number.
    for key, (name, column) in enumerate(columns.items(), first):
        SubElement(parent, "attribute", id=str(key), title=name, type=kind_of(column))
        data[str(key)] = to_text(column)
    return data


def _fill(element: Element, data: dict[str, list[str | None]], row: int, colour: Array) -> None:
    values = SubElement(element, "attvalues")
    for key, texts in data.items():
        if (text := texts[row]) is not None:
            SubElement(values, "attvalue", {"for": key, "value": text})
    SubElement(element, "viz:color", dict(zip("rgb", map(str, colour), strict=True)))
