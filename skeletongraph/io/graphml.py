"""Write GraphML."""

from collections.abc import Iterator

import numpy as np

from .._files import PathLike
from .._utils import Array
from ..core.columns import kind_of
from ..core.skeleton import Skeleton
from .appearance import Appearance, Style, make_appearance
from .export import HEADER, Export, prepare_export
from .xml_writer import quoted, value_lines, write_xml


def to_graphml(graph: Skeleton, path: PathLike, style: Style) -> None:
    """Write GraphML that opens in Gephi laid out, sized, coloured and labelled."""
    looks = make_appearance(graph, style)
    export = prepare_export(graph, looks.labels)
    write_xml(_document(graph, export, looks), path)


def _document(graph: Skeleton, export: Export, looks: Appearance) -> Iterator[str]:
    x, y = looks.positions.T
    node_looks = {
        "label": np.array(looks.labels, object),
        "x": x,
        "y": y,
        "size": looks.sizes,
        **_channels(looks.colours),
    }
    edge_looks = {"weight": looks.weights, **_channels(looks.edge_colours)}
    header = {HEADER: np.array([export.header], object)}
    keys: list[str] = []
    graph_data = _declare(keys, "graph", looks={}, columns=header)
    node_data = _declare(keys, "node", looks=node_looks, columns=export.nodes)
    edge_data = _declare(keys, "edge", looks=edge_looks, columns=export.edges)

    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield from keys
    yield ' <graph id="skeleton" edgedefault="undirected">\n'
    yield from graph_data
    for knot, data in zip(graph.knot_ids, node_data, strict=True):
        yield f'  <node id="{knot}">\n{data}  </node>\n'
    sources = graph.edge_columns["source"].tolist()
    targets = graph.edge_columns["target"].tolist()
    for row in looks.edge_order.tolist():
        yield f'  <edge id="e{row}" source="{sources[row]}" target="{targets[row]}">\n'
        yield f"{edge_data[row]}  </edge>\n"
    yield " </graph>\n</graphml>"


def _channels(colours: Array) -> dict[str, Array]:
    red, green, blue = colours.T
    return {"r": red, "g": green, "b": blue}


def _declare(
    keys: list[str], domain: str, looks: dict[str, Array], columns: dict[str, Array]
) -> list[str]:
    """Add a line to `keys` for each column, and return each row's data."""
    indent = "  " if domain == "graph" else "   "
    lines = []
    for name, column in (looks | columns).items():
        # Ids must differ between nodes and edges, so an edge's colour is known by its name.
        is_channel = name in ("r", "g", "b")
        is_edge_channel = is_channel and domain == "edge"
        key = name if name in looks and not is_edge_channel else f"d{len(keys)}"
        kind = "int" if is_channel else kind_of(column)  # as in Gephi's own files
        described = f'attr.name={quoted(name)} attr.type="{kind}"'
        keys.append(f' <key id="{key}" for="{domain}" {described} />\n')
        opening = f'{indent}<data key="{key}">'
        lines.append(value_lines(column, opening, "</data>", in_attribute=False))
    return ["".join(row) for row in zip(*lines, strict=True)]
