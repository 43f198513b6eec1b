"""The choice among the counts."""

import numpy as np

from ..._utils import Array
from ...core.skeleton import Skeleton
from ..gaps import Gaps
from ..levels import GOOD_SHARE, Counts
from .scores import combined_score, mean_silhouettes
from .splinters import find_rare_groups
from .trees import Trees

# Of the best score. With 100 rows beside 200,000, the right count lost by up to 1.3% in 9 runs
# of 50.
NEAR_BEST = 0.98
# With no margin, two camps of blogs are cut up, and their ARI falls from 0.8 to 0.4. With any
# coarser count allowed, large networks can lose a third of their modularity.
MODULARITY_MARGIN = 0.02


def rank_counts(
    graph: Skeleton,
    trees: Trees,
    gaps: Gaps,
    clouds: Array | None,
    fragments: Array,
    max_clusters: int | None,
) -> Counts:
    """Score each count from 1, so that the chosen one has 1 and the others less."""
    modularity = trees.kept_together() - trees.by_chance()
    modularity[(~fragments).sum() :] = 0  # such counts would make clusters of fragments
    scores = combined_score(mean_silhouettes(graph, trees, gaps), modularity)[:max_clusters]

    if clouds is not None or not scores[1:].any():
        count = 1 if clouds is None else min(clouds.max() + 1, len(scores))
        # The best division of a cloud is still a level, but no good one.
        scores = _at_most(scores, 1 - GOOD_SHARE)
        scores[count - 1] = 1
        return Counts(scores, gaps.n_parts)

    if graph.space.traits.links_are_given:
        scores = _near_most_modularity(scores, modularity[:max_clusters])
    return Counts(_with_rare_groups(graph, trees, scores / scores.max()), gaps.n_parts)


def _near_most_modularity(scores: Array, modularity: Array) -> Array:
    """Hold a network to the count of most modularity, or to a coarser one with nearly as much.

    Its many small, tight groups would otherwise win. They can still be a level.
    """
    is_allowed = modularity >= modularity.max() - MODULARITY_MARGIN
    is_allowed[modularity.argmax() + 1 :] = False
    if is_allowed[scores.argmax()]:
        return scores
    others = _at_most(scores, NEAR_BEST * scores[is_allowed].max())
    return np.where(is_allowed, scores, others)


def _with_rare_groups(graph: Skeleton, trees: Trees, scores: Array) -> Array:
    """Prefer the next count if it all but ties, and adds a small group that lies apart.

    So few rows hardly move a score, up or down.
    """

    def n_rare(count: int) -> int:
        return int(find_rare_groups(graph, trees.links, trees.labels(count), count).sum())

    count = int(scores.argmax()) + 1
    while count < len(scores) and scores[count] >= NEAR_BEST and n_rare(count + 1) > n_rare(count):
        scores[count - 1] = NEAR_BEST
        count += 1
        scores[count - 1] = 1
    return scores


def _at_most(scores: Array, top: float) -> Array:
    """Scale scores so that the highest is `top`."""
    return scores * top / (np.max(scores) or 1)
