"""What the command prints."""

import sys

import pandas as pd

from ..graph import Segmentation
from ..operations.description.profiles import Profiles
from .streams import write_line

MAX_LINES = 50  # of the table of clusters
FORMATTERS = {
    "share": "{:.1%}".format,
    "training_share": "{:.1%}".format,
    "unfamiliar": "{:.0%}".format,
    "stability": "{:.2f}".format,
    "link_leak": "{:.1%}".format,
    "proportion": "{:.3f}".format,
    "p_value": "{:.1g}".format,
}


def say(text: str) -> None:
    write_line(text, sys.stdout)


def cluster_table(table: pd.DataFrame) -> str:
    """Lay out a table by cluster, with any names at the ends of the lines."""
    shown = table.head(MAX_LINES)
    names = [""] * (len(shown) + 1)
    if "name" in shown:
        names = ["name", *shown["name"].str.split().str.join(" ")]  # each on one line
    shown = shown.drop(columns=["name", "leak"], errors="ignore")
    shown = shown.rename(index={-1: "noise"}, columns={"size": "rows", "n_knots": "knots"})
    numbers = shown.reset_index().to_string(index=False, formatters=FORMATTERS, na_rep="")
    pairs = zip(numbers.splitlines(), names, strict=True)
    lines = [f"{line}  {name}".rstrip() for line, name in pairs]
    if len(table) > MAX_LINES:
        lines.append(f"and {len(table) - MAX_LINES} more")
    return "\n".join(lines)


def top_features(seg: Segmentation, profiles: Profiles) -> str:
    """List what marks out each cluster that the table shows."""
    lines = ["cluster  top features (medians and shares, beside those of all rows)"]
    for cluster, phrase in zip(seg.cluster_ids[:MAX_LINES], profiles.phrases(), strict=False):
        lines.append(f"{cluster:>7}  {phrase or 'none stands out'}")
    return "\n".join(lines)
