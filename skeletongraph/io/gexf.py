"""Write GEXF, Gephi's own format."""

from collections.abc import Iterator

from .._files import PathLike
from .._utils import Array
from ..core.columns import kind_of
from ..core.skeleton import Skeleton
from .appearance import Appearance, Style, make_appearance
from .export import Export, prepare_export
from .xml_writer import quoted, value_lines, write_xml

NAMESPACE = "http://www.gexf.net/1.2draft"


def to_gexf(graph: Skeleton, path: PathLike, style: Style) -> None:
    """Write GEXF 1.2 that opens in Gephi laid out, sized, coloured and labelled."""
    looks = make_appearance(graph, style)
    export = prepare_export(graph, looks.labels)
    write_xml(_document(graph, export, looks), path)


def _document(graph: Skeleton, export: Export, looks: Appearance) -> Iterator[str]:
    # Gephi Lite shows an attribute's title only if its id is a number.
    first_edge_key = len(export.nodes)
    yield f'<gexf xmlns="{NAMESPACE}" xmlns:viz="{NAMESPACE}/viz" version="1.2">\n'
    yield ' <graph mode="static" defaultedgetype="undirected">\n'
    yield from _declare("node", export.nodes, first_key=0)
    yield from _declare("edge", export.edges, first_edge_key)
    yield from _nodes(graph, _values(export.nodes, first_key=0), looks)
    yield from _edges(graph, _values(export.edges, first_edge_key), looks)
    yield " </graph>\n</gexf>"


def _declare(domain: str, columns: dict[str, Array], first_key: int) -> Iterator[str]:
    yield f'  <attributes class="{domain}">\n'
    for key, (name, column) in enumerate(columns.items(), first_key):
        yield f'   <attribute id="{key}" title={quoted(name)} type="{kind_of(column)}" />\n'
    yield "  </attributes>\n"


def _values(columns: dict[str, Array], first_key: int) -> list[str]:
    """Return each row's values, except missing ones."""
    lines = [
        value_lines(column, f'     <attvalue for="{key}" value="', '" />', in_attribute=True)
        for key, column in enumerate(columns.values(), first_key)
    ]
    rows = ("".join(row) for row in zip(*lines, strict=True))
    return [f"    <attvalues>\n{row}    </attvalues>\n" for row in rows]


def _nodes(graph: Skeleton, values: list[str], looks: Appearance) -> Iterator[str]:
    yield "  <nodes>\n"
    for row, knot in enumerate(graph.knot_ids):
        label = looks.labels[row]
        labelled = f" label={quoted(label)}" if label else ""
        x, y = looks.positions[row]
        yield f'   <node id="{knot}"{labelled}>\n'
        yield values[row]
        yield _colour(looks.colours[row])
        yield f'    <viz:position x="{x}" y="{y}" z="0.0" />\n'
        yield f'    <viz:size value="{looks.sizes[row]}" />\n'
        yield "   </node>\n"
    yield "  </nodes>\n"


def _edges(graph: Skeleton, values: list[str], looks: Appearance) -> Iterator[str]:
    sources = graph.edge_columns["source"].tolist()
    targets = graph.edge_columns["target"].tolist()
    yield "  <edges>\n"
    for row in looks.edge_order.tolist():
        ends = f'source="{sources[row]}" target="{targets[row]}"'
        yield f'   <edge {ends} id="e{row}" weight="{looks.weights[row]}">\n'
        yield values[row]
        yield _colour(looks.edge_colours[row])
        yield "   </edge>\n"
    yield "  </edges>\n"


def _colour(colour: Array) -> str:
    red, green, blue = colour.tolist()
    return f'    <viz:color r="{red}" g="{green}" b="{blue}" />\n'
