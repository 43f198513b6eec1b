"""Several skeletons of the same rows, and their vote."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from .._utils import Array
from ..core.queries import open_rows
from ..rows.passes import Block
from .labels import agreement, contingency
from .result import Clustering
from .soft import membership


class Vote:
    """Segmentations renumbered to agree with each other, the most typical one first."""

    def __init__(self, members: Sequence[Clustering], weights: Array | None = None) -> None:
        self.voters: list[tuple[Any, Array]] = [(m.graph, m.knot_labels) for m in members]
        self.stability = np.nan
        if len(members) > 1:
            labels = [member.labels for member in members]
            scores = np.array([[agreement(a, b, weights) for a in labels] for b in labels])
            self.stability = float(scores[~np.eye(len(labels), dtype=bool)].mean())
            order = np.argsort(-scores.sum(axis=1), kind="stable")
            members = [members[i] for i in order]
            self.voters = [(m.graph, _renumber(m, members[0], weights)) for m in members]
        self.n_clusters = members[0].n_clusters

    def shares(self, X: Any) -> Any:
        """Average the skeletons' memberships, shape (n, S)."""
        voters = [membership(graph, labels, self.n_clusters) for graph, labels in self.voters]

        def average(block: Block) -> Array:
            shares = np.sum([voter(block.X) for voter in voters], axis=0)
            return shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)

        return open_rows(self.voters[0][0], X).map(average, "Voting")

    def labels(self, X: Any) -> Any:
        if len(self.voters) == 1:
            return Clustering(*self.voters[0]).predict(X)
        shares = self.shares(X)
        return np.where(shares.any(axis=1), shares.argmax(axis=1), -1)

    def support(self, labels: Array) -> Array:
        """Return the share of the skeletons that give each training row its label."""
        return np.mean([Clustering(*voter).labels == labels for voter in self.voters], axis=0)


def _renumber(member: Clustering, model: Clustering, weights: Array | None) -> Array:
    """Pair clusters with the model's; any left over go to the one they overlap most."""
    shape = member.n_clusters + 1, model.n_clusters + 1
    overlap = contingency(member.labels, model.labels, weights, shape)[1:, 1:]
    if not overlap.size:
        return np.full(member.graph.n_knots, -1)
    number = overlap.argmax(axis=1)
    ours, theirs = scipy.optimize.linear_sum_assignment(overlap, maximize=True)
    number[ours] = theirs
    return np.append(number, -1)[member.knot_labels]
