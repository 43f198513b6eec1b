"""What the command does: read, build, segment, write and report."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._text import printable
from .._utils import check_count, choose, listing, optional, plural
from ..analysis.description import top_features
from ..building import Recipe
from ..consensus import find_consensus
from ..core.invariants import NODE_COLUMNS
from ..edges.weights import DEFAULT_WEIGHTS
from ..graph import Segmentation, SkeletonGraph
from ..io.files import atomic, writable
from ..rows.inputs import training_rows
from ..rows.passes import RowError
from ..rows.threads import using_jobs
from ..segmentation.labels import agreement
from ..segmentation.linkage import LINKAGES
from ..tables.labels_file import write_labels
from ..tables.single_cell import read_gene
from ..tables.source import free_name
from ..tables.table import Table, place_of_row, read_table, with_annotation
from ..viz.reprs import headline, other_counts_text
from .arguments import BUILDING, DRAWING, READING, SEGMENTING, SPACE

OUTPUTS = (".graphml", ".gexf", ".html", ".png", ".svg", ".npz")
RESULT_COLUMNS = ("cluster", "ld_volume", "anomaly", "is_anomaly")
MAX_LINES = 50  # of the table of clusters


def run(args: Namespace) -> None:
    _check_paths(args)
    _check_options(args)
    reading = _given(args, READING)
    if args.truth:
        reading["exclude"] = [*reading.get("exclude", ()), args.truth]
    table = read_table(args.input, **reading)
    _print(repr(table))
    if args.truth:
        truth = choose("column for --truth", args.truth, dict(table.annotations))
        table = with_annotation(table, args.truth, truth.astype("category"))
    table = _with_shown_columns(table, args)
    with using_jobs(args.n_jobs), _naming_lines(table):
        seg = _segment(table, args)
        graph = table.annotate(seg.graph)
        _print(f"\n{headline(graph)}\n\n{_cluster_table(seg, table.X)}\n")
        if args.truth:
            classes = pd.factorize(truth[table.kept])[0]
            score = agreement(classes[classes >= 0], seg.labels[classes >= 0])
            _print(f"Adjusted Rand index (ARI) against {args.truth!r}: {score:.3f}")
        looks = _given(args, DRAWING)
        if args.color:
            looks["color"] = _node_column(args.color, table, graph)
        label = args.label and _node_column(args.label, table, graph)
        for path in args.output:
            _write(graph, table.X, path, looks, label)
            _print(f"Wrote {path}")
        if args.labels:
            write_labels(_labels(table, seg, args.scores), args.labels)
            _print(f"Wrote {args.labels}")
    if not args.labels and not args.output:
        _print("Wrote nothing. Add --output graph.graphml or --labels labels.csv to keep this.")


def _given(args: Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def _check_paths(args: Namespace) -> None:
    """Refuse a bad destination before the work, not after it."""
    for path in args.output:
        suffix = Path(path).suffix.lower()
        if suffix not in OUTPUTS:
            raise ValueError(f"Cannot write {path}: --output must end in {', '.join(OUTPUTS)}.")
        if suffix == ".html":
            optional("plotly", "Writing HTML")
    source, targets = Path(args.input).expanduser(), set()
    for path in [*args.output, *filter(None, [args.labels])]:
        target = writable(path)
        if target.exists() and source.exists() and target.samefile(source):
            raise ValueError(f"Cannot write {path}: it is the input.")
        if target in targets:
            raise ValueError(f"Cannot write {path} twice.")
        targets.add(target)
    if args.labels and Path(args.labels).suffix.lower() in (*OUTPUTS, ".xlsx", ".parquet", ".npy"):
        raise ValueError(f"Cannot write {args.labels}: --labels writes text, as .csv or .tsv.")


def _check_options(args: Namespace) -> None:
    if args.n_clusters is not None:
        check_count("n_clusters", args.n_clusters)
        if args.threshold is not None or args.resolution is not None:
            raise ValueError("--clusters cannot go with --threshold or --resolution.")
    if args.scores and not args.labels:
        raise ValueError("--scores adds columns to the labels file, so it needs --labels.")
    if args.resolution is not None and args.method != "leiden":
        raise ValueError("--resolution applies only to --method leiden.")
    if args.threshold is not None and args.method not in LINKAGES:
        raise ValueError("--threshold applies only to a linkage, such as --method single.")


def _with_shown_columns(table: Table, args: Namespace) -> Table:
    """Check the columns to be shown before the work, and fetch a gene that is not a feature."""
    known = {*NODE_COLUMNS, *RESULT_COLUMNS, *table.annotations}
    for name in filter(None, (args.color, args.label)):
        summarised = re.sub(r"(=.*|_share|_)$", "", name) in table.annotations
        if name in known or summarised or (name == args.color and name in table.feature_names):
            continue
        if not args.representation or (gene := read_gene(args.input, name)) is None:
            raise ValueError(f"No node column {name!r}. There are {listing(sorted(known), 20)}.")
        table = with_annotation(table, name, gene)
    if isinstance(args.layout, list) and (unknown := set(args.layout) - set(table.feature_names)):
        raise ValueError(f"No feature {listing(sorted(unknown))} to lay out by.")
    return table


@contextmanager
def _naming_lines(table: Table) -> Iterator[None]:
    """Name a faulty row by its place in the file, which counts the rows that were dropped."""
    try:
        yield
    except RowError as error:
        text = re.sub(
            r"(?i)row (\d+)( of X)?", lambda m: place_of_row(table, int(m[1])), str(error), count=1
        )
        raise ValueError(re.sub("^X ", "the table ", text)) from None


def _segment(table: Table, args: Namespace) -> Segmentation:
    weights = ",".join([*(args.weights or DEFAULT_WEIGHTS), args.weight or "vd"]).split(",")
    recipe = Recipe(weights=weights, **_given(args, BUILDING))
    rows = training_rows(table.X, **_given(args, SPACE))
    # These belong to one graph, so no other can vote on them.
    alone = args.exclude_anomalies or args.threshold is not None
    options = _given(args, SEGMENTING)
    found = find_consensus(
        table.X, rows, recipe, args.n_clusters, 1 if alone else "auto", **options
    )
    seg = found.segmentation
    if args.n_clusters is None and args.method in (None, "auto", "ncut"):
        _print(f"Chose {plural(seg.n_clusters, 'cluster')}. Set another number with --clusters.")
        if seg.other_counts:
            _print(other_counts_text(seg))
    return seg


def _node_column(name: str, table: Table, graph: SkeletonGraph) -> str:
    """Prefer the user's column to the graph's own of that name."""
    return f"{name}_" if name in table.annotations and f"{name}_" in graph.node_columns else name


def _cluster_table(seg: Segmentation, X: Any) -> str:
    table = seg.summary()
    table["top features"] = top_features(seg, X).reindex(table.index, fill_value="")
    table = table.rename(index={-1: "noise"}, columns={"size": "rows", "n_knots": "knots"})
    features = table.pop("top features").head(MAX_LINES)
    shares = dict.fromkeys(("share", "leak"), "{:.1%}".format)
    lines = table.head(MAX_LINES).reset_index().to_string(index=False, formatters=shares)
    pairs = zip(lines.splitlines(), [features.name, *features], strict=True)
    more = f"\nand {len(table) - MAX_LINES} more" * (len(table) > MAX_LINES)
    return "\n".join(f"{line}  {text}".rstrip() for line, text in pairs) + more


def _labels(table: Table, seg: Segmentation, with_scores: bool) -> pd.DataFrame:
    columns: dict[str, Any] = {"row": np.arange(1, len(table.kept) + 1)}
    results = {"knot": seg.graph.assignments, "cluster": seg.labels}
    if with_scores:
        results["anomaly_score"] = seg.graph.anomaly_score(table.X)
        results["boundary_score"] = seg.boundary_score(table.X)
    for name, values in results.items():
        columns[name] = np.full(len(table.kept), np.nan if values.dtype.kind == "f" else -1)
        columns[name][table.kept] = values
    for name, values in table.annotations.items():
        columns[free_name(name, columns)] = values
    return pd.DataFrame(columns)


def _write(
    graph: SkeletonGraph, X: Any, path: str, looks: dict[str, Any], label: str | None
) -> None:
    match Path(path).suffix.lower():
        case ".graphml":
            graph.to_graphml(path, label=label, **looks)
        case ".gexf":
            graph.to_gexf(path, label=label, **looks)
        case ".html":
            graph.to_html(path, X, **looks)
        case ".npz":
            graph.save(path)
        case picture:
            from matplotlib.figure import Figure  # not pyplot, which would look for a screen

            figure = Figure((6.4, 5.2), layout="constrained")
            graph.plot(X, ax=figure.subplots(), **looks)
            with atomic(path) as file:
                figure.savefig(file, format=picture[1:], dpi=200)


def _print(text: str) -> None:
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:  # nobody reads on, as after `| head`, but the files are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
