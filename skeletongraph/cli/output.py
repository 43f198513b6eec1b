"""What the command prints and writes."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .._text import printable
from ..core.cluster_columns import cluster_names
from ..description.features import has_telling_features, top_features
from ..graph import Segmentation, SkeletonGraph
from ..io.files import atomic
from ..viz.plots import figure_size

MAX_LINES = 50  # of the table of clusters


def say(text: str) -> None:
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:  # nobody reads on, as after `| head`, but the files are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def write_graph(
    graph: SkeletonGraph, X: Any, path: str, looks: dict[str, Any], label: str | None, texts: Any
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


def cluster_table(seg: Segmentation, table: pd.DataFrame, X: Any, names: Sequence[str]) -> str:
    """Lay out a table by cluster, with its name, or else the top features of `X` if they tell."""
    heading, features = "", pd.Series(dtype=object)
    if called := cluster_names(seg.graph):
        heading, features = "name", pd.Series(called).str.split().str.join(" ")
        table = table.drop(columns="name", errors="ignore")
    elif has_telling_features(seg.graph):
        heading, features = "top features", top_features(seg, X, names)
    features = features.reindex(table.index, fill_value="").head(MAX_LINES)
    table = table.rename(index={-1: "noise"}, columns={"size": "rows", "n_knots": "knots"})
    shares = dict.fromkeys(("share", "leak"), "{:.1%}".format)
    shares |= {"proportion": "{:.3f}".format, "p_value": "{:.1g}".format}
    lines = table.head(MAX_LINES).reset_index().to_string(index=False, formatters=shares)
    pairs = zip(lines.splitlines(), [heading, *features], strict=True)
    more = f"\nand {len(table) - MAX_LINES} more" * (len(table) > MAX_LINES)
    return "\n".join(f"{line}  {text}".rstrip() for line, text in pairs) + more
