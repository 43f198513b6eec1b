"""Write GEXF, Gephi's own format."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement

from .._utils import Array
from ..core.columns import kind_of
from ..core.skeleton import Skeleton
from .export import prepare_export, to_text
from .files import PathLike
from .graphml import write_xml

NAMESPACE = "http://www.gexf.net/1.2draft"


def to_gexf(
    graph: Skeleton,
    path: PathLike,
    *,
    layout: Any = "auto",
    color: str | None = None,
    weight: str | None = None,
) -> None:
    """Write GEXF 1.2 that opens in Gephi laid out, sized, coloured and labelled.

    It holds the same columns as `to_graphml`. To bring it back, export GraphML from Gephi.

    Parameters
    ----------
    path : str or path-like
        Replaced atomically if it exists.
    layout, color, weight
        Positions, the node column for colours and the edge column for widths, as in `plot`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_gexf("tiny.gexf")
    """
    export, edges = prepare_export(graph, layout, color, weight), graph.edge_columns
    root = Element("gexf", {"xmlns": NAMESPACE, "xmlns:viz": f"{NAMESPACE}/viz", "version": "1.2"})
    body = SubElement(root, "graph", mode="static", defaultedgetype="undirected")
    node_data = _declare(body, "node", export.nodes, 0)
    edge_data = _declare(body, "edge", export.edges, len(node_data))

    parent = SubElement(body, "nodes")
    for row, label in enumerate(export.labels):
        node = SubElement(parent, "node", id=label, label=label)
        _fill(node, node_data, row)
        SubElement(node, "viz:color", dict(zip("rgb", map(str, export.colours[row]), strict=True)))
        x, y = map(str, export.positions[row])
        SubElement(node, "viz:position", x=x, y=y, z="0.0")
        SubElement(node, "viz:size", value=str(export.sizes[row]))
    parent = SubElement(body, "edges")
    for row, (a, b, w) in enumerate(
        zip(edges["source"], edges["target"], export.weights, strict=True)
    ):
        edge = SubElement(parent, "edge", id=f"e{row}", source=str(a), target=str(b), weight=str(w))
        _fill(edge, edge_data, row)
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


def _fill(element: Element, data: dict[str, list[str | None]], row: int) -> None:
    values = SubElement(element, "attvalues")
    for key, texts in data.items():
        if (text := texts[row]) is not None:
            SubElement(values, "attvalue", {"for": key, "value": text})
