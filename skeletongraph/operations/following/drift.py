"""How a batch of new rows differs from the training rows.

Three questions are answered apart: whether the rows are unfamiliar, whether the mix of clusters has
changed, and whether a column has moved. The first and the last allow for a new mix.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..._utils import Array, warn
from ...building.column_baselines import draw_for_columns
from ...building.observations import find_observations
from ...core.baseline import Baseline
from ...core.queries import nearest_knots, open_rows
from ...inputs.rows.passes import Rows
from ..anomalies.familiar import USUAL_RATE, find_unfamiliar
from ..segmentation.clusters import Clusters
from ..segmentation.names import with_name_column
from .mix import CHANCE, LARGE_SHARE, Mix, is_large, share_moved
from .moved_columns import moved_columns
from .novelty import steady_radii

MAX_NAMED = 8  # columns in the warning


def drift(segmentation: Clusters, X: Any) -> pd.DataFrame:
    """Set the clusters' shares in a batch beside those in training, and warn of large changes."""
    graph = segmentation.graph
    baseline = graph.build_record.baseline
    rows = open_rows(graph, X)
    if baseline is None:
        cells, _ = nearest_knots(graph, rows)
        is_unfamiliar = False
    else:
        cells, is_unfamiliar = find_unfamiliar(graph, baseline, rows, USUAL_RATE)
    # Each cell has two bins, after the two for dropped knots. The second is for unfamiliar rows.
    bins = 2 * (cells + 1) + is_unfamiliar
    counts = np.asarray(np.bincount(bins, minlength=2 * graph.n_knots + 2)).reshape(-1, 2)

    mass = graph.node_columns["mass"]
    per_cell = {
        "rows": counts.sum(axis=1),
        "share": counts.sum(axis=1) / len(rows),
        "training_share": np.append(round(1 - mass.sum(), 12), mass),
        "unfamiliar": counts[:, 1],
    }
    labels = np.append(-1, segmentation.knot_labels)
    table = pd.DataFrame(per_cell).groupby(labels).sum().rename_axis("cluster")
    if not table.loc[-1].any():
        table = table.drop(-1)
    table["unfamiliar"] /= np.nan if baseline is None else table["rows"]
    table = with_name_column(table, graph)
    if baseline is None:
        warn(
            "This graph was saved by an earlier release, so it cannot tell unfamiliar rows or a "
            "broken batch. Update it on its training rows, with --update (update in Python)."
        )
    elif found := _findings(segmentation, baseline, replace(rows, checked=True), counts, table):
        warn(found)
    return table


def _findings(
    segmentation: Clusters, baseline: Baseline, rows: Rows, counts: Array, table: pd.DataFrame
) -> str:
    """Answer the three questions. `counts` has the familiar and the unfamiliar rows by cell."""
    graph = segmentation.graph
    n_familiar, n_unfamiliar = counts.sum(axis=0)
    # A broken row goes to any cluster, so only familiar ones show the mix, and only if most are.
    familiar = counts[1:, 0] * (n_familiar >= n_unfamiliar)
    mix = Mix.of(graph, segmentation.knot_labels, familiar)
    observed = find_observations(rows)
    n_rows = len(rows) / observed.n_copies
    # The usual rate is that of the rows beside any familiar heap, such as rows of zeros.
    _, is_unfamiliar = find_unfamiliar(graph, baseline, observed.rows, USUAL_RATE)
    beside_heaps = np.average(is_unfamiliar | ~observed.is_heap, weights=observed.rows.weights)
    unlike = _of_unfamiliar_rows(mix, baseline, n_unfamiliar / len(rows), n_rows, beside_heaps)
    sentences = [
        unlike,
        _of_the_mix(mix, segmentation.knot_labels, table, n_rows * familiar.sum() / len(rows)),
    ]
    # The columns were measured on all training rows, which says little of a small part of them.
    if unlike or mix.before.sum() > 1 - LARGE_SHARE:
        sentences.append(_of_the_columns(mix, baseline, draw_for_columns(rows)))
    return " ".join(filter(None, sentences))


def _of_unfamiliar_rows(
    mix: Mix, baseline: Baseline, share: float, n_rows: float, beside_heaps: float
) -> str:
    rate = max(USUAL_RATE, 1 / (baseline.n_rows + 1))
    usual = rate * beside_heaps
    # Unfamiliar rows come from the widest cells, so a loose cluster has more than its share.
    radii = steady_radii(mix.graph)[mix.graph.site_search()[1]]
    expected = max(mix.shift(-radii, np.array([usual]))[0], usual)
    chance = scipy.special.betainc(share * n_rows, (1 - share) * n_rows + 1, expected)
    if share - expected <= (LARGE_SHARE - USUAL_RATE) * beside_heaps or chance >= CHANCE:
        return ""
    return (
        "This batch is unlike the training rows, so its labels may mean little. "
        f"{share:.0%} of its rows are unfamiliar, where {100 * usual:.2g}% is usual."
    )


def _of_the_mix(mix: Mix, labels: Array, table: pd.DataFrame, n_rows: float) -> str:
    if not n_rows or not mix.before.any():
        return ""
    moved = share_moved(mix.before / mix.before.sum(), mix.now)
    if not is_large(moved, len(np.unique(labels)), n_rows, mix.graph.n_observations.sum()):
        return ""
    clusters = table.loc[0:]
    if (
        share_moved(clusters["training_share"].to_numpy(), clusters["share"].to_numpy())
        < LARGE_SHARE
    ):
        return ""  # only the familiar rows have another mix
    cluster = clusters.loc[(clusters["share"] - clusters["training_share"]).abs().idxmax()]
    called = repr(cluster["name"]) if cluster.get("name") else cluster.name
    return (
        f"The mix of clusters has changed. Cluster {called} has {cluster['share']:.0%} "
        f"of the rows, and had {cluster['training_share']:.0%}."
    )


def _of_the_columns(mix: Mix, baseline: Baseline, sample: Rows) -> str:
    if not baseline.columns and not mix.graph.space.categories:
        return ""
    # Nothing is known of the ordinary rows of dropped knots.
    cells, is_unfamiliar = find_unfamiliar(mix.graph, baseline, sample, USUAL_RATE)
    is_judged = (cells >= 0) | (is_unfamiliar & (is_unfamiliar.mean() >= LARGE_SHARE))
    if not is_judged.any():
        return ""
    sample = sample.take(np.flatnonzero(is_judged))
    n_rows = len(sample) / find_observations(sample).n_copies
    moved = moved_columns(mix, baseline, sample.raw().block().X, n_rows)
    more = f"; and {len(moved) - MAX_NAMED} more" if len(moved) > MAX_NAMED else ""
    return f"Check the columns that moved: {'; '.join(moved[:MAX_NAMED])}{more}." if moved else ""
