"""Where groups differ: in each cluster's share, around each knot, and in features."""

from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
import pandas as pd
from scipy import sparse

from ..._utils import Array, listing, ratio_or_zero, warn
from ...core.cluster_columns import cluster_names
from ...core.editing import with_node_data, without_node_columns
from ...core.meanings import CLUSTER, OF_A_CONTRAST, Meaning, Role
from ...core.queries import training_cells
from ...core.skeleton import Skeleton, SkeletonT
from ...search.groups import cell_sums, contingency
from ..segmentation.affinity import cut_column
from .design import Design, Sides, read_design, spelled
from .features import feature_table
from .statistics import Estimate, Samples, as_table, compare_rows, q_values

N_STEPS = 2  # of the walk that pools neighbouring knots; two to four do equally well
KNOT_PRIOR = 4  # degrees of freedom that the median knot lends to each knot's variance
LONE_SHARE = 0.9  # of a cluster, from which it comes almost wholly from one sample
MIN_LONE_ROWS = 10  # fewer fall in one sample by chance


@dataclass(frozen=True)
class Findings(Generic[SkeletonT]):
    design: Design
    graph: SkeletonT
    clusters: pd.DataFrame
    features: pd.DataFrame | None
    shares: pd.DataFrame  # of each cluster, in each sample or else in each group


def contrast(
    graph: SkeletonT, groups: Any, samples: Any, blocks: Any, features: Any, reference: Any
) -> Findings[SkeletonT]:
    design = read_design(graph, groups, samples, blocks, reference)
    shape = (design.n_units + 1, graph.n_knots + 1)
    by_knot = contingency(design.units + 1, training_cells(graph) + 1, design.weights, shape)
    by_knot = by_knot.toarray()[1:, 1:]
    ids, cluster_of_knot = np.unique(graph.node_columns[CLUSTER], return_inverse=True)
    by_cluster = cell_sums(by_knot.T, cluster_of_knot, np.ones(graph.n_knots), len(ids)).T
    _warn_of_batch_effects(design, by_cluster * design.rows_per_weight[:, None], ids)

    alone = sparse.eye_array(len(ids), format="csr")
    of_clusters = [_compare(design, sides, by_cluster, alone) for sides in design.sides]
    pooling = _neighbourhoods(graph)
    of_knots = [_compare(design, sides, by_knot, pooling, KNOT_PRIOR) for sides in design.sides]
    names = [sides.name for sides in design.sides]
    headings = ("share", "reference_share", "log2_ratio")
    clusters = as_table(of_clusters, names, {CLUSTER: ids}, headings)
    if features is not None:
        features = _with_names(feature_table(graph, design, features), graph)
    return Findings(
        design=design,
        graph=_with_knot_columns(graph, of_knots, names),
        clusters=_with_names(clusters, graph),
        features=features,
        shares=_shares(design, by_cluster, ids),
    )


def _neighbourhoods(graph: Skeleton) -> sparse.csr_array:
    """Return the chance that a lazy random walk from each knot, a line, ends in each cell."""
    links = graph.adjacency(cut_column(graph, None))
    degree = links.sum(axis=1)
    moving = sparse.diags_array(ratio_or_zero(np.full(len(degree), 0.5), degree)) @ links
    step = sparse.csr_array(moving + sparse.diags_array(np.where(degree > 0, 0.5, 1)))
    return sparse.csr_array(sparse.linalg.matrix_power(step, N_STEPS))


def _compare(
    design: Design, sides: Sides, counts: Array, pooling: sparse.csr_array, prior: float = 0
) -> Estimate:
    if design.samples is not None:
        is_used = sides.group | sides.reference
        samples = Samples(sides.group[is_used], design.blocks.codes[is_used])
        counts = counts * design.rows_per_weight[:, None]
        return samples.compare_shares(counts[is_used], pooling, prior)
    group, reference = design.by_block(sides, counts)
    return compare_rows(
        group=(pooling @ group.T).T,
        reference=(pooling @ reference.T).T,
        squares=(pooling.power(2) @ (group + reference).T).T,
        n_group=group.sum(axis=1, keepdims=True),
        n_reference=reference.sum(axis=1, keepdims=True),
    )


def _with_knot_columns(graph: SkeletonT, estimates: list[Estimate], names: list[Any]) -> SkeletonT:
    """Set the ratios and their q-values, in place of those of any earlier contrast."""
    graph = without_node_columns(graph, graph.meanings.with_role(*OF_A_CONTRAST))
    # Neighbouring knots share rows, so their tests agree, and that makes "bh" err on the safe side.
    adjusted = q_values(np.array([each.p_value for each in estimates]), "bh")
    columns: dict[str, Array] = {}
    meanings = {}
    for name, estimate, q in zip(names, estimates, adjusted, strict=True):
        suffix = f"={spelled(name)}" if len(names) > 1 else ""
        ratio = f"log2_ratio{suffix}"
        columns[ratio] = np.where(np.isnan(q), np.nan, estimate.effect)
        columns[f"p_value{suffix}"] = estimate.p_value
        columns[f"q_value{suffix}"] = q
        # With other clusters they are dropped, as they would hide those in every picture.
        meanings[ratio] = Meaning(Role.LOG_RATIO, (CLUSTER,))
        meanings[f"p_value{suffix}"] = Meaning(Role.P_VALUE, (ratio, CLUSTER))
        meanings[f"q_value{suffix}"] = Meaning(Role.Q_VALUE, (ratio, CLUSTER))
    return with_node_data(graph, columns, meanings)


def _with_names(table: pd.DataFrame, graph: Skeleton) -> pd.DataFrame:
    names = cluster_names(graph)
    return table.assign(name=[names.get(each, "") for each in table[CLUSTER]]) if names else table


def _shares(design: Design, counts: Array, ids: Array) -> pd.DataFrame:
    table = pd.DataFrame(counts, columns=pd.Index(ids, name=CLUSTER))
    if design.samples is None:
        table = table.groupby(design.groups.codes).sum()
        index = pd.Index(design.groups.names, name="group")
    else:
        groups = [design.groups.names[code] for code in design.groups.codes]
        index = pd.MultiIndex.from_arrays([groups, design.samples], names=["group", "sample"])
    return table.div(table.sum(axis=1), axis=0).set_axis(index)


def _warn_of_batch_effects(design: Design, counts: Array, ids: Array) -> None:
    if design.samples is not None and warn_of_lone_clusters(counts, ids, design.samples, "sample"):
        return
    blocks = design.blocks
    by_block = cell_sums(counts, blocks.codes, np.ones(len(counts)), len(blocks.names))
    warn_of_lone_clusters(by_block, ids, blocks.names, "block")


def warn_of_lone_clusters(counts: Array, ids: Array, names: list[Any], what: str) -> bool:
    """Warn of clusters that come almost wholly from one line of `counts`, and tell if any do."""
    if len(counts) < 2:
        return False
    # By rows and by shares both, or a very large or very small sample would be blamed.
    shares = ratio_or_zero(counts, counts.sum(axis=1, keepdims=True))
    has_most = counts >= LONE_SHARE * counts.sum(axis=0)
    has_most &= shares >= LONE_SHARE * shares.sum(axis=0)
    is_lone = has_most.any(axis=0) & (counts.sum(axis=0) >= MIN_LONE_ROWS) & (ids >= 0)
    if is_lone.any():
        sources = dict.fromkeys(names[line] for line in has_most.argmax(axis=0)[is_lone])
        warn(
            f"Cluster {listing(ids[is_lone])} comes almost wholly from one {what}: "
            f"{listing(sources)}. That may be a batch effect, which should be corrected before "
            "the build."
        )
    return bool(is_lone.any())
