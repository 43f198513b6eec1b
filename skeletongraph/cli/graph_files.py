"""Writing the graph to the files of --output."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from .._files import atomic
from ..graph import Contrast, SkeletonGraph
from ..graph.contrast import findings_of
from ..readers.table import Table, category_names, typed_annotations
from ..viz.explorer.page import to_html
from ..viz.explorer.scene import Options
from ..viz.plots import figure_size
from .arguments import DRAWING, given
from .groups import contrast_figure
from .output import say
from .reading import texts_of


def write_graphs(
    graph: SkeletonGraph,
    args: Namespace,
    table: Table | None = None,
    spread_column: str | None = None,
    contrast: Contrast | None = None,
) -> None:
    """Write each file. `spread_column` is the node column that holds the result of --spread."""

    def column(name: str | None) -> str | None:
        """Prefer the user's column to the graph's own of that name."""
        if name == args.spread:
            return spread_column
        is_theirs = table is not None and name in [*table.annotations, *category_names(table)]
        if is_theirs and f"{name}_" in graph.node_columns:
            return f"{name}_"
        return name

    if args.compensate:
        graph = graph.replace(build_record=replace(graph.build_record, compensate=True))
    looks = given(args, DRAWING)
    looks["color"] = column(args.color or args.spread)
    # A picture gives each row its own colour, also by a column that was set aside.
    by_row = looks
    if table is not None and args.color != args.spread and args.color in table.annotations:
        by_row = looks | {"color": typed_annotations(table)[args.color].reset_index(drop=True)}
    for path in args.output:
        is_picture = Path(path).suffix.lower() in (".png", ".svg")
        own_looks = by_row if is_picture else looks
        if is_picture and contrast is not None and not args.color:
            _write_picture(contrast_figure(contrast, args.layout), path)
        else:
            page = Options(title=Path(args.inputs[0]).name, findings=findings_of(contrast))
            _write_graph(graph, path, table, own_looks, label=column(args.label), page=page)
        say(f"Wrote {path}")


def _write_graph(
    graph: SkeletonGraph,
    path: str,
    table: Table | None,
    looks: dict[str, Any],
    *,
    label: str | None,
    page: Options,
) -> None:
    X = None if table is None else table.X
    match Path(path).suffix.lower():
        case ".graphml":
            graph.to_graphml(path, label=label, **looks)
        case ".gexf":
            graph.to_gexf(path, label=label, **looks)
        case ".html":
            to_html(graph, path, X, replace(page, **looks, **_rows_of_page(graph, table)))
        case ".npz":
            graph.save(path)
        case _:
            from matplotlib.figure import Figure  # not pyplot, which would look for a screen

            figure = Figure(figure_size(graph), layout="constrained")
            graph.plot(X, ax=figure.subplots(), **looks)
            _write_picture(figure, path)


def _rows_of_page(graph: SkeletonGraph, table: Table | None) -> dict[str, Any]:
    """Give the explorer's options for the rows, which count from 1 in all files of the command."""
    if table is None:
        n_nodes = len(graph.row_names or ())
        return {"annotations": pd.DataFrame(index=range(1, n_nodes + 1))} if n_nodes else {}
    return {
        "texts": texts_of(table),
        "annotations": typed_annotations(table),
        "n_dropped": int((~table.kept).sum()),
    }


def _write_picture(figure: Any, path: str) -> None:
    with atomic(path) as file:
        figure.savefig(file, format=Path(path).suffix.lower()[1:], dpi=200)
