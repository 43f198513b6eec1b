"""The jobs that start from a saved graph: labelling new rows, taking them in, and correcting."""

from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd

from .._utils import Array, listing, plural, warn
from ..building.knots.holding import TwinsError
from ..core.cluster_columns import cluster_names
from ..core.columns import label_codes
from ..core.meanings import BRANCH
from ..graph import Segmentation, SkeletonGraph
from ..graph.load import load
from ..operations.anomalies.familiar import USUAL_RATE
from ..operations.description.words import Corpus
from ..operations.segmentation.default.steps import default_cut
from ..operations.shape.trajectory import is_trajectory
from ..readers.labels_file import read_corrections
from ..readers.table import Table
from .arguments import SEGMENTING, given
from .graph_files import write_graphs
from .label_columns import labels_table
from .output import cluster_table, say
from .reading import naming_lines, read_input, texts_of
from .results import clustered, compare_with_truth, named, report, with_levels, write_results
from .spread_column import with_spread_knots


def label(args: Namespace) -> pd.DataFrame:
    """Label the table's rows with a saved graph."""
    graph = _read_graph(args.graph)
    seg = _saved_clusters(graph, args)
    table = _read_like_training_rows(graph, args)
    with naming_lines(table):
        knots = graph.assign(table.X)
    labels = graph.by_site(seg.knot_labels, knots)
    if args.text and not cluster_names(seg.graph):
        topics = Corpus(texts_of(table)).topics(
            graph.by_site(label_codes(seg.knot_labels), knots), seg.n_clusters
        )
        seg = seg.with_names([topic.name for topic in topics])

    say(f"\n{_drift_table(seg, table, args)}\n")
    compare_with_truth(table, labels, args)
    if args.output:
        say("The graph's sizes and columns are those of its training rows.")

    spread: dict[str, Array] = {}
    if args.spread:
        seg, spread = with_spread_knots(seg, knots, args.spread)
    write_graphs(seg.graph, args, table, args.spread)
    return labels_table(table, seg, knots, args, **spread)


def _drift_table(seg: Segmentation, table: Table, args: Namespace) -> str:
    drift = seg.drift(table.X)
    if drift["unfamiliar"].isna().all():  # for a graph from an earlier release
        return cluster_table(drift.drop(columns="unfamiliar"))
    share = (drift["unfamiliar"] * drift["share"]).sum()
    hint = "" if args.reject or not share else " Label them -1 with --reject."
    total = f"{share:.1%} of the rows are unfamiliar, where {USUAL_RATE:.0%} is usual.{hint}"
    return f"{cluster_table(drift)}\n\n{total}"


def update(args: Namespace) -> pd.DataFrame:
    """Take the table's rows into the saved graph."""
    old = _read_graph(args.graph).segmentation
    table = _read_like_training_rows(old.graph, args)
    with naming_lines(table):
        seg = old.update(table.X, **given(args, ("n_knots", "random_state")))
    new_ids = np.setdiff1d(seg.cluster_ids, old.cluster_ids)
    kept = plural(seg.n_clusters - len(new_ids), "cluster")
    found = f"added cluster {listing(new_ids, 20)}" if len(new_ids) else "found nothing new"
    say(f"Kept {kept} of {args.graph}, and {found}.")
    seg = named(seg, table, args)
    report(seg, args, table.X, table.feature_names)
    return write_results(seg, table, args)


def relabel(args: Namespace) -> pd.DataFrame:
    """Give the saved graph the corrections of an edited labels file."""
    old = _read_graph(args.graph).segmentation
    table = _read_like_training_rows(old.graph, args)
    with naming_lines(table):
        knots = np.full(len(table.kept), -1)
        knots[table.kept] = old.graph.assign(table.X)
    labels = read_corrections(args.relabel, old.graph, knots)
    if len(dropped := np.flatnonzero(pd.notna(labels) & ~table.kept)):
        warn(f"Row {listing(dropped + 1)} was dropped as incomplete, so it keeps the label -1.")
    try:
        seg = old.relabel(table.X, labels[table.kept])
    except TwinsError as error:
        error.names = list(np.flatnonzero(table.kept)[error.rows] + 1)
        raise
    new_knots = np.setdiff1d(seg.graph.knot_ids, old.graph.knot_ids)
    moved = plural((seg.labels != old.predict(table.X)).sum(), "row")
    say(f"Moved {moved} as {args.relabel} says, which took {plural(len(new_knots), 'new knot')}.")
    seg = named(seg, table, args)
    report(seg, args, table.X, table.feature_names)
    return write_results(seg, table, args)


def _read_graph(path: str) -> SkeletonGraph:
    graph = load(path)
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
    if graph.space.representation and Path(args.inputs[0]).suffix.lower() == ".h5ad":
        remembered["representation"] = graph.space.representation
    settled = {name: value for name, value in remembered.items() if value}
    return read_input(args.input, args, graph.space.metric, **settled)


def _saved_clusters(graph: SkeletonGraph, args: Namespace) -> Segmentation:
    """Keep the graph's clusters and their numbers, unless the options ask for others."""
    options = given(args, SEGMENTING)
    if is_trajectory(graph) and "cluster" not in graph.nodes:
        graph = graph.segment(column=BRANCH).graph
    cutting_options = set(options) - {"exclude_anomalies"}
    if args.n_clusters or cutting_options or "cluster" not in graph.nodes:
        seg = clustered(graph, args)
        say(f"Cut {args.graph} anew, into {plural(seg.n_clusters, 'cluster')}.")
        return seg
    seg = graph.segmentation
    if args.levels:
        seg = with_levels(seg, default_cut(seg.graph, args.weight), args)
    if not args.exclude_anomalies:
        return seg
    usual = seg.graph.segment(column="cluster", exclude_anomalies=True)
    return Segmentation(usual.graph, np.where(usual.knot_labels < 0, -1, seg.knot_labels))
