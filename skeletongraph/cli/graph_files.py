"""Writing the graph to the files of --output."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..graph import SkeletonGraph
from ..io.files import atomic
from ..tables.table import Table, category_names
from ..viz.plots import figure_size
from .arguments import DRAWING, given
from .output import say
from .reading import texts_of


def write_graphs(
    graph: SkeletonGraph,
    args: Namespace,
    table: Table | None = None,
    spread_column: str | None = None,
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
    X = None
    texts = None
    if table is not None:
        X = table.X
        texts = texts_of(table)
        if isinstance(X, pd.DataFrame):  # rows are named as in the labels file
            X = X.set_axis(np.flatnonzero(table.kept) + 1)
    for path in args.output:
        _write_graph(graph, path, X=X, looks=looks, label=column(args.label), texts=texts)
        say(f"Wrote {path}")


def _write_graph(
    graph: SkeletonGraph, path: str, *, X: Any, looks: dict[str, Any], label: str | None, texts: Any
) -> None:
    match Path(path).suffix.lower():
        case ".graphml":
            graph.to_graphml(path, label=label, **looks)
        case ".gexf":
            graph.to_gexf(path, label=label, **looks)
        case ".html":
            graph.to_html(path, X, texts=texts, **looks)
        case ".npz":
            graph.save(path)
        case picture:
            from matplotlib.figure import Figure  # not pyplot, which would look for a screen

            figure = Figure(figure_size(graph), layout="constrained")
            graph.plot(X, ax=figure.subplots(), **looks)
            with atomic(path) as file:
                figure.savefig(file, format=picture[1:], dpi=200)
