"""What the command does: read, do one of its jobs, report and write."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from .._utils import as_rng, free_name, plural
from ..building.edges.weights import DEFAULT_WEIGHTS, WEIGHTS
from ..building.recipe import Recipe
from ..building.units import warn_of_units
from ..comparison import compare
from ..core.meanings import BRANCH, PSEUDOTIME
from ..core.queries import has_telling_features
from ..graph import Segmentation, SkeletonGraph
from ..graph.from_network import from_network
from ..inputs.rows.training import training_rows
from ..kernel.threads import using_jobs
from ..readers.labels_file import write_labels
from ..readers.networks.network_file import read_network
from ..readers.table import Table, category_names
from .advice import say_if_shaky, suggest_categories, suggest_standardizing, suggest_transform
from .arguments import BUILDING, EDGE_READING, SPACE, given
from .checks import check_options, check_paths, with_shown_columns
from .graph_files import write_graphs
from .label_columns import labels_table, results_per_row
from .output import cluster_table, say
from .reading import naming_lines, read_input, texts_of
from .results import clustered, compare_with_truth, named, report, write_results
from .saved import label, relabel, update


def run(args: Namespace) -> None:
    check_paths(args)
    check_options(args)
    with using_jobs(args.n_jobs):
        if args.network:
            labels = _network(args)
        elif args.update:
            labels = update(args)
        elif args.relabel:
            labels = relabel(args)
        elif args.graph:
            labels = label(args)
        elif args.compare:
            labels = _compare(args)
        else:
            labels = _cluster(args)
    if args.labels:
        write_labels(labels, args.labels)
        say(f"Wrote {args.labels}")
    elif not args.output and not args.tables:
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
    graph, _ = recipe.build(SkeletonGraph, table.X, rows, as_rng(recipe.random_state))
    recipe.warn_of_missing_knots(graph)
    warn_of_units(graph, rows)

    if args.root:
        return write_results(_branches(graph, table, args), table, args)
    seg = clustered(graph, args)
    seg = named(seg, table, args)
    report(seg, args, table.X, table.feature_names)
    say_if_shaky(seg, rows, args)
    suggest_standardizing(seg, rows)
    if args.text and not args.embed and has_telling_features(seg.graph):
        say("The texts only name these clusters. To cluster by their meaning, add --embed MODEL.")
    return write_results(seg, table, args)


def _branches(graph: SkeletonGraph, table: Table, args: Namespace) -> Segmentation:
    """Trace the trajectory from --root. Its branches take the place of clusters."""
    n_rows = len(table.kept)
    if args.root > n_rows:
        raise ValueError(f"--root is {args.root}, but the file has {plural(n_rows, 'row')}.")
    if not table.kept[args.root - 1]:
        raise ValueError(f"--root is {args.root}, but that row was dropped as incomplete.")
    root = graph.assignments[table.kept[: args.root - 1].sum()]
    tree = graph.trajectory(root, **given(args, ("min_share",)))
    nodes = tree.nodes.groupby(BRANCH)
    branches = nodes.agg(size=("n_points", "sum"), share=("mass", "sum"))
    branches["from"] = nodes[PSEUDOTIME].min().round(2)
    branches["to"] = nodes[PSEUDOTIME].max().round(2)
    say(f"\nThe trajectory from row {args.root}, with the pseudotime that each branch spans:\n")
    say(f"{cluster_table(branches)}\n")
    return tree.segment(column=BRANCH)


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
    report(result, args, names=table_a.feature_names)
    say(f"proportion is the share from {args.input} (a), beside {args.compare} (b) at equal size.")
    say("The p-values treat the rows as independent. To compare groups of samples, use --groups.")
    write_graphs(result.graph, args)

    knots_a, knots_b = np.split(result.graph.assignments, [table_a.kept.sum()])
    sample_column = free_name("sample", [*table_a.annotations, *table_b.annotations])
    parts = []
    for sample, table, knots in [("a", table_a, knots_a), ("b", table_b, knots_b)]:
        compare_with_truth(table, result.graph.by_site(result.knot_labels, knots), args)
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
    seg = clustered(graph, args)
    report(seg, args)
    say_if_shaky(seg, None, args)
    if n_left := int((seg.labels < 0).sum()):
        say(f"Labelled -1: {plural(n_left, 'node')}, isolated or in components too small to count.")
    write_graphs(seg.graph, args)
    return pd.DataFrame({"node": graph.row_names, **results_per_row(seg, graph.assignments, args)})


def _weights(args: Namespace) -> list[Any]:
    """List the weights to build: those asked for, and the one to cut or draw."""
    needed = args.weight if args.weight in WEIGHTS else "vd"
    asked = args.weights or DEFAULT_WEIGHTS
    return ",".join([*asked, needed]).split(",")  # one argument can hold several, as in vd,fd
