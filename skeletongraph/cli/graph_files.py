"""Writing the graph to the files of --output."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._files import atomic
from ..graph import Contrast, SkeletonGraph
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
            source = args.inputs[0]
            _write_graph(graph, path, table, own_looks, label=column(args.label), source=source)
        say(f"Wrote {path}")


def _write_graph(
    graph: SkeletonGraph,
    path: str,
    table: Table | None,
    looks: dict[str, Any],
    *,
    label: str | None,
    source: str,
) -> None:
    X = None if table is None else table.X
    match Path(path).suffix.lower():
        case ".graphml":
            graph.to_graphml(path, label=label, **looks)
        case ".gexf":
            graph.to_gexf(path, label=label, **looks)
        case ".html":
            options = Options(title=Path(source).name, **looks)
            if table is not None:
                options = replace(
                    options, texts=texts_of(table), annotations=typed_annotations(table)
                )
            to_html(graph, path, X, options)
        case ".npz":
            graph.save(path)
        case _:
            from matplotlib.figure import Figure  # not pyplot, which would look for a screen

            figure = Figure(figure_size(graph), layout="constrained")
            graph.plot(X, ax=figure.subplots(), **looks)
            _write_picture(figure, path)


def _write_picture(figure: Any, path: str) -> None:
    with atomic(path) as file:
        figure.savefig(file, format=Path(path).suffix.lower()[1:], dpi=200)
