"""What the command prints."""

import os
import sys
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._text import printable
from ..core.cluster_columns import cluster_names
from ..description.features import has_telling_features, top_features
from ..graph import Segmentation

MAX_LINES = 50  # of the table of clusters
FORMATTERS = {
    "share": "{:.1%}".format,
    "leak": "{:.1%}".format,
    "proportion": "{:.3f}".format,
    "p_value": "{:.1g}".format,
}


def say(text: str) -> None:
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:  # nobody reads on, as after `| head`, but the files are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def cluster_table(seg: Segmentation, table: pd.DataFrame, X: Any, names: Sequence[str]) -> str:
    """Lay out a table by cluster, with its name, or else the top features of `X` if they tell."""
    if called := cluster_names(seg.graph):
        heading = "name"
        remarks = pd.Series(called).str.split().str.join(" ")  # each on one line
        table = table.drop(columns="name", errors="ignore")
    elif has_telling_features(seg.graph):
        heading = "top features"
        remarks = top_features(seg, X, names)
    else:
        heading = ""
        remarks = pd.Series(dtype=object)
    remarks = remarks.reindex(table.index, fill_value="").head(MAX_LINES)

    table = table.rename(index={-1: "noise"}, columns={"size": "rows", "n_knots": "knots"})
    numbers = table.head(MAX_LINES).reset_index().to_string(index=False, formatters=FORMATTERS)
    pairs = zip(numbers.splitlines(), [heading, *remarks], strict=True)
    lines = [f"{line}  {remark}".rstrip() for line, remark in pairs]
    if len(table) > MAX_LINES:
        lines.append(f"and {len(table) - MAX_LINES} more")
    return "\n".join(lines)
