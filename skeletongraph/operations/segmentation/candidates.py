"""The counts that a segmenter offers: the evidence for each, and its levels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._utils import Array, Seed, as_rng, check_count
from ...core.components import by_size
from ...core.skeleton import Skeleton
from ...search.nearest import NearestKnots
from .labels import mean_agreement
from .linkage import lifetimes, similarity_tree
from .measures import Judge
from .method import Method, joining_quietly
from .nesting import Counts, nested_levels
from .resampling import resampled
from .walk import slowest_modes

N_COUNTS = 50  # that are worked out in full, as each takes a run of the method


@dataclass(frozen=True)
class Offers:
    """A method's partitions by their number of clusters, and how well each count scores."""

    counts: Counts
    partitions: dict[int, Array]
    asked: dict[int, int]  # what the method was asked for, when it gave each count


def offers(method: Method, judge: Judge, max_clusters: int | None) -> Offers:
    """Run a method for each count, and score what it returns. It need not obey the count."""
    graph = method.graph
    most = N_COUNTS if max_clusters is None else check_count("max_clusters", max_clusters)
    partitions: dict[int, Array] = {}
    asked = {}
    for count in range(2, min(most, graph.n_knots) + 1):
        labels = _quietly(method, count)
        found = int(labels.max()) + 1
        if found > 0 and (found == count or found not in partitions):
            partitions[found] = labels
            asked[found] = count

    # A method that ignores the count offers what it found, whatever the limit.
    limit = max_clusters or graph.n_knots
    has_one_answer = len(partitions) == 1 and min(most, graph.n_knots) not in partitions
    if not has_one_answer and min(partitions, default=1) <= limit:
        partitions = {count: labels for count, labels in partitions.items() if count <= limit}
        partitions[1] = np.zeros(graph.n_knots, np.int64)
    scores = np.zeros(max(partitions))
    for count, labels in partitions.items():
        scores[count - 1] = judge.measures(labels).score() if count > 1 else 0
    if not scores.any():
        scores[min(partitions) - 1] = 1
    return Offers(Counts(scores / scores.max()), partitions, asked)


def levels(method: Method, max_clusters: int | None) -> list[Array]:
    """Return nested labels, from coarse to fine."""
    if method.is_default:
        return method.with_options(max_clusters=max_clusters).default.levels()
    graph = method.graph
    judge = Judge(graph, method.column)
    found = offers(method, judge, max_clusters)
    nested = nested_levels(
        judge.links,
        lambda count: _without_noise(graph, found.partitions[count]),
        found.counts,
    )
    is_noise = found.partitions[found.counts.best] < 0  # at the best level, and so at all
    numbered = [by_size(graph, np.where(is_noise, -1, labels)) for labels in nested]
    return list({labels.max(): labels for labels in numbered}.values())


def candidates(method: Method, max_clusters: int | None, random_state: Seed) -> pd.DataFrame:
    """Tabulate the evidence for each number of clusters."""
    graphs = resampled(method.graph, method.column, as_rng(random_state))
    rows = method.graph.node_columns["n_points"]
    return count_table(
        method,
        max_clusters,
        others=[method.on(graph) for graph in graphs],
        stability=lambda partitions: mean_agreement(partitions, rows),
    )


def count_table(
    method: Method,
    max_clusters: int | None,
    others: Sequence[Method],
    stability: Callable[[list[Array]], float],
) -> pd.DataFrame:
    """Make the table. `stability` compares the partitions that the `others` give for a count."""
    graph = method.graph
    judge = Judge(graph, method.column)
    if method.is_default:
        table = _default_table(method, judge, max_clusters, others, stability)
    else:
        found = offers(method, judge, max_clusters)
        table = pd.DataFrame(index=sorted(found.partitions))
        table["score"] = found.counts.scores[table.index - 1]
        table["cost"] = [judge.measures(found.partitions[n]).cost for n in table.index]
        table["stability"] = [
            stability([_quietly(other, found.asked[n]) for other in others]) if n > 1 else 1.0
            for n in table.index
        ]
    positions = table.index.to_numpy() - 1
    eigenvalues, _ = slowest_modes(judge.links, positions.max() + 2)
    tree = similarity_tree(graph, "single", method.column)
    table.insert(2, "lifetime", lifetimes(tree)[positions] / (tree.strongest or 1))
    table.insert(3, "eigengap", np.diff(eigenvalues, append=eigenvalues[-1])[positions])
    return table.rename_axis("n_clusters")


def _default_table(
    method: Method,
    judge: Judge,
    max_clusters: int | None,
    others: Sequence[Method],
    stability: Callable[[list[Array]], float],
) -> pd.DataFrame:
    """Score every count at once. Past the first 50, only a level's borders are drawn in full."""
    cut = method.with_options(max_clusters=max_clusters).default
    last = min(max_clusters or max(N_COUNTS, *cut.counts.of_levels), method.graph.n_knots)
    records = {}
    for count in range(1, last + 1):
        in_full = count <= N_COUNTS or count in cut.counts.of_levels
        partitions = []
        for other in others:
            divide = other.default.partition if in_full else other.default.trees.labels
            partitions.append(divide(min(count, other.graph.n_knots)))
        cost = judge.measures(cut.partition(count)).cost if in_full else cut.trees.costs[count - 1]
        records[count] = (cut.counts.scores[count - 1], cost, stability(partitions))
    return pd.DataFrame.from_dict(records, "index", columns=["score", "cost", "stability"])


def _quietly(method: Method, count: int) -> Array:
    with joining_quietly():
        return method(count)


def _without_noise(graph: Skeleton, labels: Array) -> Array:
    """Give each knot that is noise the label of the nearest that is not."""
    is_clustered = labels >= 0
    if is_clustered.all():
        return labels
    points = graph.embedded_knots
    nearest = NearestKnots(points[is_clustered]).nearest(points)[:, 0]
    return np.where(is_clustered, labels, labels[is_clustered][nearest])
