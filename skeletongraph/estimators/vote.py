"""Several clusterings of the same rows, and their vote on the knots of the first."""

from collections.abc import Sequence

import numpy as np
import scipy

from .._utils import Array
from ..core.components import by_size
from ..operations.segmentation.clusters import Clusters
from ..search.groups import contingency

TIE_BREAK = 1e-6  # in rows, for a knot's own label; it also settles knots without rows


def vote(members: Sequence[Clusters], min_rows: int | None) -> tuple[Array, Array]:
    """Return a label for each knot of the first member, and each row's share of the votes.

    A knot takes the cluster that its rows get most often. If that would lose a cluster, or leave
    one under `min_rows`, the first member's labels stand.
    """
    first = members[0]
    graph = first.graph
    weights = graph.tessellation.sample_weight
    cells = graph.knot_positions(graph.assignments)
    ballots = [_renumber(member.labels, first.labels, weights) for member in members]

    # The votes have a line per knot, and a column for noise and then for each cluster.
    n_choices = first.n_clusters + 1
    shape = (graph.n_knots, n_choices)
    votes = sum(contingency(cells, ballot + 1, weights, shape).toarray() for ballot in ballots)
    votes = votes + TIE_BREAK * np.eye(n_choices)[first.knot_labels + 1]
    labels = votes.argmax(axis=1) - 1
    keeps_every_cluster = np.isin(np.arange(first.n_clusters), labels).all()
    sizes = np.bincount(labels + 1, graph.node_columns["n_points"])[1:]
    if not keeps_every_cluster or (sizes < (min_rows or 0)).any():
        labels = first.knot_labels.copy()

    support = np.mean([ballot == labels[cells] for ballot in ballots], axis=0)
    return by_size(graph, labels), support


def knot_support(model: Clusters, others: Sequence[Clusters]) -> Array:
    """Return, for each knot, the share of other clusterings of the same knots that agree."""
    labels = model.knot_labels
    sizes = model.graph.node_columns["n_points"]
    agrees = [_renumber(other.knot_labels, labels, sizes) == labels for other in others]
    return np.mean(agrees, axis=0)


def _renumber(labels: Array, model: Array, weights: Array | None) -> Array:
    """Name clusters as the model does. Any left unpaired go to the one they overlap most."""
    overlap = contingency(labels + 1, model + 1, weights).toarray()[1:, 1:]  # without the noise
    if not overlap.size:
        return np.full(len(labels), -1)
    number = overlap.argmax(axis=1)
    ours, theirs = scipy.optimize.linear_sum_assignment(overlap, maximize=True)
    number[ours] = theirs
    return np.append(number, -1)[labels]
