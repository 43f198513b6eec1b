"""What the command does: read, do one of its four jobs, report and write."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, as_rng, free_name, plural
from ..comparison import compare
from ..construction.building import Recipe
from ..construction.loading import load, read_gexf, read_graphml
from ..construction.network import from_network
from ..construction.units import warn_of_units
from ..core.cluster_columns import cluster_names
from ..core.columns import label_codes
from ..core.invariants import MAX_KNOTS
from ..description.features import has_telling_features
from ..description.words import Corpus
from ..edges.weights import DEFAULT_WEIGHTS, WEIGHTS
from ..graph import Segmentation, SkeletonGraph
from ..kernel.threads import using_jobs
from ..rows.training import training_rows
from ..segmentation.default.levels import Levels, with_level_columns
from ..segmentation.labels import agreement
from ..tables.labels_file import write_labels
from ..tables.networks import read_network
from ..tables.table import Table, category_names
from ..viz.reprs import headline, levels_text, other_counts_text
from .advice import suggest_categories, suggest_standardizing, suggest_transform
from .arguments import (
    BUILDING,
    DEFAULT_METHOD,
    DRAWING,
    EDGE_READING,
    SEGMENTING,
    SPACE,
    given,
)
from .checks import check_options, check_paths, with_shown_columns
from .labels import labels_table, results_per_row
from .output import cluster_table, say, write_graph
from .reading import naming_lines, read_input, texts_of
from .spreading import with_spread_knots, with_spread_rows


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
    table = with_shown_columns(read_input(args.input, args), args)
    with naming_lines(table):
        rows = training_rows(
            table.X, **given(args, SPACE), categorical=category_names(table) or None
        )
    suggest_categories(table, args)
    suggest_transform(rows)
    recipe = Recipe(
        weights=_weights(args), n_clusters=args.n_clusters or 1, **given(args, BUILDING)
    )
    graph, _ = recipe.build(table.X, rows, as_rng(recipe.random_state))
    recipe.warn_of_missing_knots(graph)
    warn_of_units(graph, rows)
    seg = graph.segment(args.n_clusters, **given(args, SEGMENTING))
    seg = _with_levels(seg, args)
    seg = seg.with_names(texts=texts_of(table)) if args.text else seg
    _report(seg, args, table.X, table.feature_names)
    suggest_standardizing(seg, rows)
    if args.text and not args.embed and has_telling_features(seg.graph):
        say("The texts only name these clusters. To cluster by their meaning, add --embed MODEL.")
    _compare_with_truth(table, seg.labels, args)
    seg, spread = with_spread_rows(seg, table, args) if args.spread else (seg, {})
    _write_graphs(table.annotate(seg.graph), args, table, next(iter(spread), None))
    return labels_table(table, seg, seg.graph.assignments, args, **spread)


def _label(args: Namespace) -> pd.DataFrame:
    readers = {".graphml": read_graphml, ".gexf": read_gexf}
    graph = readers.get(Path(args.graph).suffix.lower(), load)(args.graph)
    if not graph.space.traits.places_new_rows:
        raise ValueError(
            f"{args.graph} is of a network, so it places no rows. For a label per node, join its "
            "clusters to the column 'knot' of the file that --network --labels wrote."
        )
    seg = _saved_clusters(graph, args)
    seg = _with_levels(seg, args) if args.levels else seg
    # New rows are read as the training rows were.
    remembered = {"missing": graph.space.missing, "compensate": graph.build_record.compensate}
    if not args.columns and not args.embed:
        remembered["columns"] = graph.space.input_names
    remembered["categorical"] = graph.space.category_names
    if graph.space.representation and Path(args.input).suffix.lower() == ".h5ad":
        remembered["representation"] = graph.space.representation
    table = read_input(
        args.input, args, graph.space.metric, **{k: v for k, v in remembered.items() if v}
    )
    with naming_lines(table):
        knots = graph.assign(table.X)
    labels = graph.by_site(seg.knot_labels, knots)
    if args.text and not cluster_names(seg.graph):
        seg = seg.with_names(
            [t.name for t in Corpus(texts_of(table)).topics(labels, seg.n_clusters)]
        )
    sizes = pd.Series(labels, name="cluster").value_counts().sort_index()
    summary = pd.DataFrame({"size": sizes, "share": sizes / len(labels)})
    say(f"\n{cluster_table(seg, summary, None, table.feature_names)}\n")
    _compare_with_truth(table, labels, args)
    if args.output:
        say("The graph's sizes and columns are those of its training rows.")
    seg, spread = with_spread_knots(seg, knots, args.spread) if args.spread else (seg, {})
    _write_graphs(seg.graph, args, table, args.spread)
    return labels_table(table, seg, knots, args, **spread)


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
    a = read_input(args.input, args)
    alike: dict[str, Any] = {"columns": a.feature_names} if hasattr(a.X, "columns") else {}
    categories: dict[str, Any] = {"categorical": category_names(a) or None}
    b = read_input(args.compare, args, **{} if args.embed else alike | categories)
    options = given(args, (*SPACE, *BUILDING, "method", "weight")) | categories
    result = compare(a.X, b.X, args.n_clusters, weights=_weights(args), **options)
    if args.text:
        result = result.with_names(texts=np.append(texts_of(a), texts_of(b)))
    _report(result, args, names=a.feature_names)
    say(f"proportion is the share from {args.input} (a), beside {args.compare} (b) at equal size.")
    say("The same rows chose the clusters and tested them, so the p-values are too small.")
    _write_graphs(result.graph, args)
    parts = []
    knots = np.split(result.graph.assignments, [a.kept.sum()])
    for sample, table, own in zip("ab", (a, b), knots, strict=True):
        _compare_with_truth(table, result.graph.by_site(result.knot_labels, own), args)
        parts.append(labels := labels_table(table, result, own, args))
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
    return pd.DataFrame({"node": graph.row_names, **results_per_row(seg, graph.assignments, args)})


def _weights(args: Namespace) -> list[Any]:
    """List the weights to build: those asked for, and the one to cut or draw."""
    needed = args.weight if args.weight in WEIGHTS else "vd"
    return ",".join([*(args.weights or DEFAULT_WEIGHTS), needed]).split(",")


def _with_levels(seg: Segmentation, args: Namespace) -> Segmentation:
    """Name the levels where the default method chose the count, and add them on request."""
    is_chosen = not args.n_clusters and not args.exclude_anomalies
    if not args.levels and not (is_chosen and args.method in DEFAULT_METHOD):
        return seg
    nested = Levels(seg.graph, weight=args.weight).nested()
    if len(nested) > 1:
        say(levels_text(nested) + " Keep them with --levels." * (not args.levels))
    if not args.levels:
        return seg
    graph = with_level_columns(seg.graph, nested)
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


def _write_graphs(
    graph: SkeletonGraph, args: Namespace, table: Table | None = None, spread: str | None = None
) -> None:
    def column(name: str | None) -> str | None:
        """Prefer the user's column to the graph's own of that name."""
        if name == args.spread:
            return spread
        is_theirs = table is not None and name in [*table.annotations, *category_names(table)]
        return f"{name}_" if is_theirs and f"{name}_" in graph.node_columns else name

    if args.compensate:
        graph = graph.replace(build_record=replace(graph.build_record, compensate=True))
    looks = given(args, DRAWING) | {"color": column(args.color or args.spread)}
    X, texts = (None, None) if table is None else (table.X, texts_of(table))
    if table is not None and isinstance(X, pd.DataFrame):  # rows are named as in the labels file
        X = X.set_axis(np.flatnonzero(table.kept) + 1)
    for path in args.output:
        write_graph(graph, X, path, looks, column(args.label), texts)
        say(f"Wrote {path}")
