"""The steps that the command's jobs share, once they have clusters."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._utils import Array, plural
from ..core.cluster_columns import cluster_names
from ..core.queries import has_telling_features
from ..graph import Segmentation, SkeletonGraph
from ..operations.description.features import cluster_profiles
from ..operations.description.naming import names_from_features
from ..operations.segment import segment
from ..operations.segmentation.crossing import agreement_with_truth
from ..operations.segmentation.default.steps import DefaultCut
from ..operations.segmentation.nesting import with_level_columns
from ..readers.table import Table
from ..viz.reprs import headline, levels_text, other_counts_text
from .arguments import DEFAULT_METHOD, SEGMENTING, given
from .graph_files import write_graphs
from .groups import check_for_batch_effects, contrasted
from .label_columns import labels_table
from .output import cluster_table, say, top_features
from .reading import texts_of
from .spread_column import column_cells, with_spread_rows


def clustered(graph: SkeletonGraph, args: Namespace) -> Segmentation:
    """Cut the graph as the options ask. Where the default chose the count, name its levels."""
    found = segment(graph, args.n_clusters, **given(args, SEGMENTING))
    seg = Segmentation(found.graph, found.labels, found.other_counts)
    is_constrained = args.n_clusters or args.exclude_anomalies or args.min_cluster_size
    is_chosen = not is_constrained and args.method in DEFAULT_METHOD
    if args.levels or is_chosen:
        return with_levels(seg, found.segmenter.default, args)
    return seg


def with_levels(seg: Segmentation, cut: DefaultCut, args: Namespace) -> Segmentation:
    """Name the levels, and add them on request."""
    nested = cut.levels()
    if len(nested) > 1:
        hint = "" if args.levels else " Keep them with --levels."
        say(levels_text(nested) + hint)
    if not args.levels:
        return seg
    graph = with_level_columns(seg.graph, nested)
    return Segmentation(graph, seg.knot_labels, seg.other_counts)


def named(seg: Segmentation, table: Table, args: Namespace) -> Segmentation:
    """Name the clusters that have no name, by the table's texts or else by its columns."""
    ids = seg.cluster_ids.tolist()
    if args.text:
        return seg.with_names(texts=texts_of(table), only_unnamed=True)
    # With --truth, pictures call a cluster by the class of most of its rows.
    if args.truth or len(ids) < 2 or not has_telling_features(seg.graph):
        return seg
    profiles = cluster_profiles(seg, table.X, names=table.feature_names)
    return seg.with_names(names_from_features(profiles, ids, cluster_names(seg.graph)))


def report(seg: Segmentation, args: Namespace, X: Any = None, names: Sequence[str] = ()) -> None:
    """Print the clusters, and what marks them out among the rows of `X`."""
    if args.n_clusters is None and args.method in DEFAULT_METHOD and not args.graph:
        say(f"Chose {plural(seg.n_clusters, 'cluster')}. Set another number with --clusters.")
    if seg.other_counts:
        say(other_counts_text(seg))
    say(f"\n{headline(seg.graph)}\n\n{cluster_table(seg.summary())}\n")
    if has_telling_features(seg.graph) and seg.n_clusters > 1:
        say(f"{top_features(seg, cluster_profiles(seg, X, names=names))}\n")


def compare_with_truth(table: Table, labels: Array, args: Namespace) -> None:
    if args.truth:
        score = agreement_with_truth(labels, column_cells(table, args.truth, args))
        say(f"Adjusted Rand index (ARI) against {args.truth!r}: {score:.3f}")


def write_results(seg: Segmentation, table: Table, args: Namespace) -> pd.DataFrame:
    """Write the graph that was built on the table, and return the table of its labels."""
    compare_with_truth(table, seg.labels, args)
    spread: dict[str, Array] = {}
    if args.spread:
        seg, spread = with_spread_rows(seg, table, args)
    spread_column = next(iter(spread), None)  # renamed if the graph had a column of that name
    if args.groups:
        result = contrasted(seg, table, args)
        write_graphs(table.annotate(result.graph), args, table, spread_column, result)
    else:
        check_for_batch_effects(seg, table)
        write_graphs(table.annotate(seg.graph), args, table, spread_column)
    return labels_table(table, seg, seg.graph.assignments, args, **spread)
