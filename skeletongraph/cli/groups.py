"""The contrast that --groups asks for, and its tables and picture."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from .._utils import choose, warn
from ..core.meanings import CLUSTER, OF_A_CONTRAST
from ..graph import Contrast, Segmentation
from ..operations.groups.contrast import warn_of_lone_clusters
from ..readers.labels_file import write_labels
from ..readers.roles import NOT_CHOSEN, look_up
from ..readers.table import Table, category_names, numbers_of
from .output import say

TABLES = ("clusters.csv", "knots.csv", "features.csv")
PANEL = (6.4, 5.2)  # inches


def design_of(table: Table, args: Namespace) -> dict[str, Any]:
    """Return the arguments of `contrast`. It finds a wrong name, so call it before the work."""
    names = {"groups": args.groups, "samples": args.samples, "blocks": args.blocks}
    # Files that are themselves the groups, such as months, leave the rows as the units.
    files = table.origin.sample_column
    if files and not args.samples:
        n_groups = pd.Series(_column(table, "groups", args.groups)).nunique()
        names["samples"] = files if n_groups < table.annotations[files].nunique() else None
    design = {key: _column(table, key, name) for key, name in names.items() if name}
    if args.features is not None:
        design["features"] = _features(table, args.features)
    return design


def _column(table: Table, flag: str, name: str) -> Any:
    cells = choose(f"column for --{flag}", name, dict(table.annotations))[table.kept]
    if pd.api.types.is_numeric_dtype(cells) or cells.dtype == "category":
        return cells.array
    texts = cells.astype("string").str.strip()
    return texts.mask(texts == "").array


def _features(table: Table, wanted: list[str]) -> Any:
    """Collect the columns that are named, or else all measurements, built on or not."""
    aside = [name for name, reason in table.set_aside.items() if reason == NOT_CHOSEN]
    if not isinstance(table.X, pd.DataFrame):
        if wanted:
            raise ValueError("--features takes no names for a matrix. Alone, it tests all columns.")
        return table.X
    columns = dict(table.X.drop(columns=category_names(table)).reset_index(drop=True))
    for name in aside:
        if (numbers := numbers_of(table, name)) is not None:
            columns[name] = numbers[table.kept]
    names = look_up(table.origin.names, wanted, {}) or list(columns)
    return pd.DataFrame(
        {name: choose("numeric column for --features", name, columns) for name in names}
    )


def contrasted(seg: Segmentation, table: Table, args: Namespace) -> Contrast:
    """Test the groups, print the result, and write its tables."""
    result = seg.contrast(**design_of(table, args), reference=args.reference)
    say(repr(result).removeprefix("<").removesuffix(">") + "\n")
    if args.tables:
        graph = result.graph
        shown = [CLUSTER, "n_points", *graph.meanings.with_role(*OF_A_CONTRAST)]
        tables = (result.clusters, graph.nodes[shown].reset_index(), result.features)
        folder = Path(args.tables).expanduser()
        folder.mkdir(exist_ok=True)
        for name, content in zip(TABLES, tables, strict=True):
            if content is not None:
                write_labels(content, folder / name)
                say(f"Wrote {Path(args.tables, name)}")
            elif (folder / name).exists():
                warn(f"{Path(args.tables, name)} is from an earlier run, and was left as it is.")
    return result


def check_for_batch_effects(seg: Segmentation, table: Table) -> None:
    """Warn as a contrast would, for samples that were only clustered."""
    if table.origin.sample_column:
        counts = seg.crosstab(table.annotations[table.origin.sample_column][table.kept].array)
        names = list(counts.columns)
        warn_of_lone_clusters(counts.to_numpy().T, counts.index.to_numpy(), names, "sample")


def contrast_figure(result: Contrast, layout: Any) -> Any:
    """Draw the ratios of each group on the graph, and then the clusters' shares."""
    from matplotlib.figure import Figure

    groups = result.clusters["group"].unique()
    n_lines = len(groups) // 2 + 1
    figure = Figure((2 * PANEL[0], n_lines * PANEL[1]), layout="constrained")
    for place, group in enumerate(groups, 1):
        result.plot(group, layout=layout or "auto", ax=figure.add_subplot(n_lines, 2, place))
    result.plot_shares(ax=figure.add_subplot(n_lines, 2, len(groups) + 1))
    return figure
