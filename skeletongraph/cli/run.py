"""What the command does: read, do one of its four jobs, report and write."""

from argparse import Namespace
from collections.abc import Sequence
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
from ..description.features import has_telling_features
from ..description.words import Corpus
from ..edges.weights import DEFAULT_WEIGHTS, WEIGHTS
from ..graph import Segmentation, SkeletonGraph
from ..kernel.threads import using_jobs
from ..rows.training import training_rows
from ..segmentation.crossing import agreement_with_truth
from ..segmentation.default.steps import default_cut
from ..segmentation.levels import with_level_columns
from ..tables.labels_file import write_labels
from ..tables.networks import read_network
from ..tables.table import Table, category_names
from ..viz.reprs import headline, levels_text, other_counts_text
from .advice import suggest_categories, suggest_standardizing, suggest_transform
from .arguments import BUILDING, DEFAULT_METHOD, EDGE_READING, SEGMENTING, SPACE, given
from .checks import check_options, check_paths, with_shown_columns
from .graph_files import write_graphs
from .labels import labels_table, results_per_row
from .output import cluster_table, say
from .reading import naming_lines, read_input, texts_of
from .spreading import column_cells, with_spread_knots, with_spread_rows


def run(args: Namespace) -> None:
    check_paths(args)
    check_options(args)
    with using_jobs(args.n_jobs):
        if args.network:
            labels = _network(args)
        elif args.graph:
            labels = _label(args)
        elif args.compare:
            labels = _compare(args)
        else:
            labels = _cluster(args)
    if args.labels:
        write_labels(labels, args.labels)
        say(f"Wrote {args.labels}")
    elif not args.output:
        say("Wrote nothing. Add --output graph.graphml or --labels labels.csv to keep this.")


def _cluster(args: Namespace) -> pd.DataFrame:
    """Build a graph on the table, and cluster its rows."""
    table = read_input(args.input, args)
    table = with_shown_columns(table, args)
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
    if args.text:
        seg = seg.with_names(texts=texts_of(table))
    _report(seg, args, table.X, table.feature_names)
    suggest_standardizing(seg, rows)
    if args.text and not args.embed and has_telling_features(seg.graph):
        say("The texts only name these clusters. To cluster by their meaning, add --embed MODEL.")
    _compare_with_truth(table, seg.labels, args)

    spread: dict[str, Array] = {}
    if args.spread:
        seg, spread = with_spread_rows(seg, table, args)
    spread_column = next(iter(spread), None)  # renamed if the graph had a column of that name
    write_graphs(table.annotate(seg.graph), args, table, spread_column)
    return labels_table(table, seg, seg.graph.assignments, args, **spread)


def _label(args: Namespace) -> pd.DataFrame:
    """Label the table's rows with a saved graph."""
    graph = _read_graph(args.graph)
    seg = _saved_clusters(graph, args)
    if args.levels:
        seg = _with_levels(seg, args)
    table = _read_like_training_rows(graph, args)
    with naming_lines(table):
        knots = graph.assign(table.X)
    labels = graph.by_site(seg.knot_labels, knots)
    if args.text and not cluster_names(seg.graph):
        topics = Corpus(texts_of(table)).topics(
            graph.by_site(label_codes(seg.knot_labels), knots), seg.n_clusters
        )
        seg = seg.with_names([topic.name for topic in topics])

    sizes = pd.Series(labels, name="cluster").value_counts().sort_index()
    summary = pd.DataFrame({"size": sizes, "share": sizes / len(labels)})
    say(f"\n{cluster_table(seg, summary, None, table.feature_names)}\n")
    _compare_with_truth(table, labels, args)
    if args.output:
        say("The graph's sizes and columns are those of its training rows.")

    spread: dict[str, Array] = {}
    if args.spread:
        seg, spread = with_spread_knots(seg, knots, args.spread)
    write_graphs(seg.graph, args, table, args.spread)
    return labels_table(table, seg, knots, args, **spread)


def _read_graph(path: str) -> SkeletonGraph:
    readers = {".graphml": read_graphml, ".gexf": read_gexf}
    read = readers.get(Path(path).suffix.lower(), load)
    graph = read(path)
    if not graph.space.traits.places_new_rows:
        raise ValueError(
            f"{path} is of a network, so it places no rows. For a label per node, join its "
            "clusters to the column 'knot' of the file that --network --labels wrote."
        )
    return graph


def _read_like_training_rows(graph: SkeletonGraph, args: Namespace) -> Table:
    remembered = {"missing": graph.space.missing, "compensate": graph.build_record.compensate}
    if not args.columns and not args.embed:
        remembered["columns"] = graph.space.input_names
    remembered["categorical"] = graph.space.category_names
    if graph.space.representation and Path(args.input).suffix.lower() == ".h5ad":
        remembered["representation"] = graph.space.representation
    settled = {name: value for name, value in remembered.items() if value}
    return read_input(args.input, args, graph.space.metric, **settled)


def _saved_clusters(graph: SkeletonGraph, args: Namespace) -> Segmentation:
    """Keep the graph's clusters and their numbers, unless the options ask for others."""
    options = given(args, SEGMENTING)
    cutting_options = set(options) - {"exclude_anomalies"}
    if args.n_clusters or cutting_options or "cluster" not in graph.nodes:
        seg = graph.segment(args.n_clusters, **options)
        say(f"Cut {args.graph} anew, into {plural(seg.n_clusters, 'cluster')}.")
        return seg
    seg = graph.segmentation
    if not args.exclude_anomalies:
        return seg
    usual = seg.graph.segment(column="cluster", exclude_anomalies=True)
    return Segmentation(usual.graph, np.where(usual.knot_labels < 0, -1, seg.knot_labels))


def _compare(args: Namespace) -> pd.DataFrame:
    """Cluster two samples together, and tell where they differ."""
    table_a = read_input(args.input, args)
    categorical = category_names(table_a) or None
    like_a: dict[str, Any] = {}
    if not args.embed:
        if hasattr(table_a.X, "columns"):
            like_a["columns"] = table_a.feature_names
        like_a["categorical"] = categorical
    table_b = read_input(args.compare, args, **like_a)

    options = given(args, (*SPACE, *BUILDING, "method", "weight"))
    options["categorical"] = categorical
    result = compare(table_a.X, table_b.X, args.n_clusters, weights=_weights(args), **options)
    if args.text:
        result = result.with_names(texts=np.append(texts_of(table_a), texts_of(table_b)))
    _report(result, args, names=table_a.feature_names)
    say(f"proportion is the share from {args.input} (a), beside {args.compare} (b) at equal size.")
    say("The same rows chose the clusters and tested them, so the p-values are too small.")
    write_graphs(result.graph, args)

    knots_a, knots_b = np.split(result.graph.assignments, [table_a.kept.sum()])
    sample_column = free_name("sample", [*table_a.annotations, *table_b.annotations])
    parts = []
    for sample, table, knots in [("a", table_a, knots_a), ("b", table_b, knots_b)]:
        _compare_with_truth(table, result.graph.by_site(result.knot_labels, knots), args)
        labels = labels_table(table, result, knots, args)
        labels.insert(0, sample_column, sample)
        parts.append(labels)
    return pd.concat(parts)


def _network(args: Namespace) -> pd.DataFrame:
    """Cluster the nodes of a network."""
    network, note = read_network(args.input, bipartite=args.bipartite, **given(args, EDGE_READING))
    sizes = f"{plural(network.vcount(), 'node')} and {plural(network.ecount(), 'edge')}"
    say(f"Read {sizes} from {args.input} ({note})")
    graph = from_network(network, **given(args, ("n_knots", "random_state")))
    seg = graph.segment(args.n_clusters, **given(args, SEGMENTING))
    seg = _with_levels(seg, args)
    _report(seg, args)
    if n_left := int((seg.labels < 0).sum()):
        say(f"Labelled -1: {plural(n_left, 'node')}, isolated or in components too small to count.")
    write_graphs(seg.graph, args)
    return pd.DataFrame({"node": graph.row_names, **results_per_row(seg, graph.assignments, args)})


def _weights(args: Namespace) -> list[Any]:
    """List the weights to build: those asked for, and the one to cut or draw."""
    needed = args.weight if args.weight in WEIGHTS else "vd"
    asked = args.weights or DEFAULT_WEIGHTS
    return ",".join([*asked, needed]).split(",")  # one argument can hold several, as in vd,fd


def _with_levels(seg: Segmentation, args: Namespace) -> Segmentation:
    """Name the levels where the default method chose the count, and add them on request."""
    is_constrained = args.n_clusters or args.exclude_anomalies or args.min_cluster_size
    is_chosen = not is_constrained and args.method in DEFAULT_METHOD
    if not args.levels and not is_chosen:
        return seg
    nested = default_cut(seg.graph, args.weight).levels()
    if len(nested) > 1:
        hint = "" if args.levels else " Keep them with --levels."
        say(levels_text(nested) + hint)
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
        score = agreement_with_truth(labels, column_cells(table, args.truth, args))
        say(f"Adjusted Rand index (ARI) against {args.truth!r}: {score:.3f}")
