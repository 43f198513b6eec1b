"""Write GEXF, Gephi's own format."""

from xml.etree.ElementTree import Element, SubElement

from .._types import Layout
from .._utils import Array
from ..core.columns import kind_of
from ..core.skeleton import Skeleton
from .appearance import Appearance, make_appearance
from .export import TextsByKey, prepare_export, to_text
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
    export = prepare_export(graph)
    looks = make_appearance(graph, layout=layout, color=color, weight=weight, label=label)
    root = Element("gexf", {"xmlns": NAMESPACE, "xmlns:viz": f"{NAMESPACE}/viz", "version": "1.2"})
    body = SubElement(root, "graph", mode="static", defaultedgetype="undirected")
    node_data = _declare(body, "node", export.nodes, first_key=0)
    edge_data = _declare(body, "edge", export.edges, first_key=len(node_data))
    _add_nodes(body, graph, node_data, looks)
    _add_edges(body, graph, edge_data, looks)
    write_xml(root, path)


def _declare(body: Element, domain: str, columns: dict[str, Array], first_key: int) -> TextsByKey:
    """Add an attribute for each column, and return the columns as text by attribute id."""
    parent = SubElement(body, "attributes", {"class": domain})
    data = {}
    # Gephi Lite shows an attribute's title only if its id is a number.
    for key, (name, column) in enumerate(columns.items(), first_key):
        SubElement(parent, "attribute", id=str(key), title=name, type=kind_of(column))
        data[str(key)] = to_text(column)
    return data


def _add_nodes(body: Element, graph: Skeleton, data: TextsByKey, looks: Appearance) -> None:
    parent = SubElement(body, "nodes")
    for row, knot in enumerate(graph.knot_ids):
        node = SubElement(parent, "node", id=str(knot))
        if label := looks.labels[row]:
            node.set("label", label)
        _fill(node, data, row, looks.colours[row])
        x, y = looks.positions[row]
        SubElement(node, "viz:position", x=str(x), y=str(y), z="0.0")
        SubElement(node, "viz:size", value=str(looks.sizes[row]))


def _add_edges(body: Element, graph: Skeleton, data: TextsByKey, looks: Appearance) -> None:
    parent = SubElement(body, "edges")
    for row in looks.edge_order:
        source = graph.edge_columns["source"][row]
        target = graph.edge_columns["target"][row]
        edge = SubElement(
            parent,
            "edge",
            source=str(source),
            target=str(target),
            id=f"e{row}",
            weight=str(looks.weights[row]),
        )
        _fill(edge, data, row, looks.edge_colours[row])


def _fill(element: Element, data: TextsByKey, row: int, colour: Array) -> None:
    """Give a node or an edge its row's values, except missing ones, and its colour."""
    values = SubElement(element, "attvalues")
    for key, texts in data.items():
        text = texts[row]
        if text is not None:
            SubElement(values, "attvalue", {"for": key, "value": text})
    red, green, blue = colour
    SubElement(element, "viz:color", r=str(red), g=str(green), b=str(blue))
