"""What the command does: read, do one of its four jobs, report and write."""

import re
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, choose, plural
from ..analysis.description import has_telling_features
from ..analysis.words import Corpus
from ..building import Recipe
from ..comparison import compare
from ..consensus import find_consensus
from ..core.columns import label_codes
from ..core.invariants import MAX_KNOTS
from ..edges.weights import DEFAULT_WEIGHTS
from ..graph import Segmentation, SkeletonGraph
from ..loading import load, read_gexf, read_graphml
from ..network import from_network
from ..rows.passes import Rows
from ..rows.space import NETWORK, Space
from ..rows.threads import using_jobs
from ..rows.training import training_rows
from ..rows.values import RowError
from ..segmentation.labels import agreement
from ..segmentation.levels import Levels, is_level, level_columns
from ..segmentation.names import NAME, cluster_names
from ..tables.labels_file import write_labels
from ..tables.networks import read_network
from ..tables.roles import IDS, ROW_NUMBERS, TEXTS
from ..tables.source import free_name
from ..tables.table import Table, in_file_order, place_of_row, read_table, with_annotation
from ..viz.reprs import headline, levels_text, other_counts_text
from .arguments import (
    BUILDING,
    DEFAULT_METHOD,
    DRAWING,
    EDGE_READING,
    READING,
    SEGMENTING,
    SPACE,
    given,
)
from .checks import check_options, check_paths, with_shown_columns
from .output import cluster_table, say, write_graph

SKEWED, SKEWED_SHARE = 2, 0.25  # an exponential's skewness, in this share of the columns
SAMPLE_VALUES = 2**20


def run(args: Namespace) -> None:
    check_paths(args)
    check_options(args)
    job = (
        _network
        if args.network
        else _label
        if args.graph
        else _compare
        if args.compare
        else _cluster
    )
    with using_jobs(args.n_jobs):
        labels = job(args)
    if args.labels:
        write_labels(labels, args.labels)
        say(f"Wrote {args.labels}")
    elif not args.output:
        say("Wrote nothing. Add --output graph.graphml or --labels labels.csv to keep this.")


def _cluster(args: Namespace) -> pd.DataFrame:
    table = with_shown_columns(_read(args.input, args), args)
    with _naming_lines(table):
        rows = training_rows(table.X, **given(args, SPACE))
    _suggest_transform(rows)
    recipe = Recipe(weights=_weights(args), **given(args, BUILDING))
    options = given(args, SEGMENTING)
    seg = find_consensus(table.X, rows, recipe, args.n_clusters, **options).segmentation
    seg = _with_levels(seg, args)
    seg = seg.with_names(texts=_texts(table)) if args.text else seg
    _report(seg, args, table.X, table.feature_names)
    if args.text and not args.embed and has_telling_features(seg.graph):
        say("The texts only name these clusters. To cluster by their meaning, add --embed MODEL.")
    _compare_with_truth(table, seg.labels, args)
    _write_graphs(table.annotate(seg.graph), args, table)
    return _labels(table, seg, seg.graph.assignments, args)


def _label(args: Namespace) -> pd.DataFrame:
    readers = {".graphml": read_graphml, ".gexf": read_gexf}
    graph = readers.get(Path(args.graph).suffix.lower(), load)(args.graph)
    if graph.space.metric == NETWORK:
        raise ValueError(
            f"{args.graph} is of a network, so it places no rows. For a label per node, join its "
            "clusters to the column 'knot' of the file that --network --labels wrote."
        )
    seg = _saved_clusters(graph, args)
    seg = _with_levels(seg, args) if args.levels else seg
    # New rows are read as the training rows were.
    remembered = {"missing": graph.space.missing, "compensate": graph.params.get("compensate")}
    if not args.columns and not args.embed:
        remembered["columns"] = graph.space.input_names
    if graph.space.representation and Path(args.input).suffix.lower() == ".h5ad":
        remembered["representation"] = graph.space.representation
    table = _read(
        args.input, args, graph.space.metric, **{k: v for k, v in remembered.items() if v}
    )
    with _naming_lines(table):
        knots = graph.assign(table.X)
    labels = graph.by_site(seg.knot_labels, knots)
    if args.text and not cluster_names(seg.graph):
        seg = seg.with_names([t.name for t in Corpus(_texts(table)).topics(labels, seg.n_clusters)])
    sizes = pd.Series(labels, name="cluster").value_counts().sort_index()
    summary = pd.DataFrame({"size": sizes, "share": sizes / len(labels)})
    say(f"\n{cluster_table(seg, summary, None, table.feature_names)}\n")
    _compare_with_truth(table, labels, args)
    if args.output:
        say("The graph's sizes and columns are those of its training rows.")
    _write_graphs(seg.graph, args, table)
    return _labels(table, seg, knots, args)


def _saved_clusters(graph: SkeletonGraph, args: Namespace) -> Segmentation:
    """Keep the graph's clusters and their numbers, unless the options ask for others."""
    options = given(args, SEGMENTING)
    if args.n_clusters or set(options) - {"exclude_anomalies"} or "cluster" not in graph.nodes:
        seg = graph.segment(args.n_clusters, **options)
        say(f"Cut {args.graph} anew, into {plural(seg.n_clusters, 'cluster')}.")
        return seg
    seg = graph.segment(column="cluster", exclude_anomalies=args.exclude_anomalies)
    saved = graph.node_columns["cluster"]
    if saved.dtype.kind != "i" or not -1 <= saved.min() <= saved.max() < MAX_KNOTS:
        saved = label_codes(saved)
    return Segmentation(seg.graph, np.where(seg.knot_labels < 0, -1, saved))


def _compare(args: Namespace) -> pd.DataFrame:
    a = _read(args.input, args)
    alike: dict[str, Any] = {"columns": a.feature_names} if hasattr(a.X, "columns") else {}
    b = _read(args.compare, args, **{} if args.embed else alike)
    options = given(args, (*SPACE, *BUILDING, "method", "weight"))
    result = compare(a.X, b.X, args.n_clusters, weights=_weights(args), **options)
    if args.text:
        result = result.with_names(texts=np.append(_texts(a), _texts(b)))
    _report(result, args, names=a.feature_names)
    say(f"proportion is the share from {args.input} (a), beside {args.compare} (b) at equal size.")
    say("The same rows chose the clusters and tested them, so the p-values are too small.")
    _write_graphs(result.graph, args)
    parts = []
    knots = np.split(result.graph.assignments, [a.kept.sum()])
    for sample, table, own in zip("ab", (a, b), knots, strict=True):
        _compare_with_truth(table, result.graph.by_site(result.knot_labels, own), args)
        parts.append(labels := _labels(table, result, own, args))
        labels.insert(0, free_name("sample", [*a.annotations, *b.annotations]), sample)
    return pd.concat(parts)


def _network(args: Namespace) -> pd.DataFrame:
    network, note = read_network(args.input, bipartite=args.bipartite, **given(args, EDGE_READING))
    sizes = f"{plural(network.vcount(), 'node')} and {plural(network.ecount(), 'edge')}"
    say(f"Read {sizes} from {args.input} ({note})")
    graph = from_network(network, **given(args, ("n_knots", "random_state")))
    seg = _with_levels(graph.segment(args.n_clusters, **given(args, SEGMENTING)), args)
    _report(seg, args)
    if n_left := int((seg.labels < 0).sum()):
        say(f"Labelled -1: {plural(n_left, 'node')}, isolated or in components too small to count.")
    _write_graphs(seg.graph, args)
    return pd.DataFrame({"node": graph.row_names, **_per_row(seg, graph.assignments, args)})


def _read(path: str, args: Namespace, metric: str | None = None, **settled: Any) -> Table:
    reading = given(args, READING) | settled
    if args.truth:
        reading["exclude"] = [*reading.get("exclude", ()), args.truth]
    if (metric or args.metric) == "precomputed" and "columns" not in reading:
        reading["columns"] = _distance_columns(path, reading)
    table = read_table(path, **reading)
    say(repr(table))
    if not args.truth:
        return table
    truth = choose("column for --truth", args.truth, dict(table.annotations))
    return with_annotation(table, args.truth, truth.astype("category"))


def _texts(table: Table) -> Any:
    named = (name for name, reason in table.set_aside.items() if reason == TEXTS)
    return next((table.annotations[name].to_numpy(object)[table.kept] for name in named), None)


def _distance_columns(path: str, reading: dict[str, Any]) -> list[str] | None:
    """Name the columns of a distance file, in the order of its rows if it names those."""
    with warnings.catch_warnings():  # distances can look like ids, so take them all
        warnings.simplefilter("ignore")
        table = read_table(path, **reading)
    doubted = [name for name, why in table.set_aside.items() if why in (IDS, ROW_NUMBERS)]
    columns = in_file_order(table, [*table.feature_names, *doubted])
    naming = dict(table.annotations.astype(str))
    if hasattr(table.X, "columns"):
        naming[table.feature_names[0]] = table.X.iloc[:, 0].map("{:.0f}".format)
    for name, values in naming.items():
        if sorted(values) == sorted(set(columns) - {name}):
            return list(values)
    if len(columns) == len(table.kept) + 1:  # the first holds numbers that name the rows
        return columns[1:]
    return columns if doubted else None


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


def _suggest_transform(rows: Rows) -> None:
    if rows.space.transforms or rows.space.metric not in ("euclidean", "correlation"):
        return
    size = max(SAMPLE_VALUES // rows.n_features, 100)
    sample = replace(rows, space=Space()).sample(size, np.random.default_rng(0)).block().X
    columns = pd.DataFrame(sample.astype(float))
    # No transform helps a column of two values.
    is_binary = (columns.eq(columns.min()) | columns.eq(columns.max()) | columns.isna()).all()
    skewed = (columns.skew().abs() > SKEWED) & ~is_binary
    if skewed.mean() >= SKEWED_SHARE:
        name = "arcsinh" if columns.min().min() < 0 else "log1p"
        say(
            f"{skewed.sum()} of the {len(skewed)} columns are heavily skewed, so their largest "
            f"values decide. Consider --transform {name}; for flow cytometry, arcsinh with "
            "--cofactor 150."
        )


def _weights(args: Namespace) -> list[str]:
    return ",".join([*(args.weights or DEFAULT_WEIGHTS), args.weight or "vd"]).split(",")


def _with_levels(seg: Segmentation, args: Namespace) -> Segmentation:
    """Name the levels where the default method chose the count, and add them on request."""
    is_chosen = not args.n_clusters and not args.exclude_anomalies
    if not args.levels and not (is_chosen and args.method in DEFAULT_METHOD):
        return seg
    nested = Levels(seg.graph, weight=args.weight or "auto").nested()
    if len(nested) > 1:
        say(levels_text(nested) + " Keep them with --levels." * (not args.levels))
    if not args.levels:
        return seg
    graph = seg.graph.with_node_data(**level_columns(nested))
    return Segmentation(graph, seg.knot_labels, seg.other_counts)


def _report(seg: Segmentation, args: Namespace, X: Any = None, names: Sequence[str] = ()) -> None:
    if args.n_clusters is None and args.method in DEFAULT_METHOD:
        say(f"Chose {plural(seg.n_clusters, 'cluster')}. Set another number with --clusters.")
    if seg.other_counts:
        say(other_counts_text(seg))
    say(f"\n{headline(seg.graph)}\n\n{cluster_table(seg, seg.summary(), X, names)}\n")


def _compare_with_truth(table: Table, labels: Array, args: Namespace) -> None:
    if args.truth:
        classes = pd.factorize(table.annotations[args.truth][table.kept])[0]
        score = agreement(classes[classes >= 0], labels[classes >= 0])
        say(f"Adjusted Rand index (ARI) against {args.truth!r}: {score:.3f}")


def _write_graphs(graph: SkeletonGraph, args: Namespace, table: Table | None = None) -> None:
    def column(name: str | None) -> str | None:
        """Prefer the user's column to the graph's own of that name."""
        is_theirs = table is not None and name in table.annotations
        return f"{name}_" if is_theirs and f"{name}_" in graph.node_columns else name

    if args.compensate:
        graph = graph.replace(params=graph.params | {"compensate": True})
    looks = given(args, DRAWING) | {"color": column(args.color)}
    X, texts = (None, None) if table is None else (table.X, _texts(table))
    if table is not None and isinstance(X, pd.DataFrame):  # rows are named as in the labels file
        X = X.set_axis(np.flatnonzero(table.kept) + 1)
    for path in args.output:
        write_graph(graph, X, path, looks, column(args.label), texts)
        say(f"Wrote {path}")


def _per_row(seg: Segmentation, knots: Array, args: Namespace) -> dict[str, Array]:
    nodes = seg.graph.node_columns
    names = ["cluster", *(name for name in nodes if args.levels and is_level(name))]
    return {"knot": knots} | {name: seg.graph.by_site(nodes[name], knots) for name in names}


def _labels(table: Table, seg: Segmentation, knots: Array, args: Namespace) -> pd.DataFrame:
    columns: dict[str, Any] = {"row": np.arange(1, len(table.kept) + 1)}
    results = _per_row(seg, knots, args)
    if args.scores:
        results["anomaly_score"] = seg.graph.anomaly_score(table.X)
        results["boundary_score"] = seg.boundary_score(table.X)
    for name, values in results.items():
        columns[name] = np.full(len(table.kept), np.nan if values.dtype.kind == "f" else -1)
        columns[name][table.kept] = values
    if names := cluster_names(seg.graph):
        columns[NAME] = pd.Series(columns["cluster"]).map(names)
    for name, values in table.annotations.items():
        columns[free_name(name, columns)] = values
    return pd.DataFrame(columns)
