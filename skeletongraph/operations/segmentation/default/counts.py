"""The choice among the counts."""

import numpy as np

from ...._utils import Array
from ....core.skeleton import Skeleton
from ..gaps import Gaps
from ..nesting import GOOD_SHARE, Counts
from .silhouettes import combined_score, mean_silhouettes
from .splinters import find_rare_groups
from .trees import Trees

# Of the best score. With 100 rows beside 200,000, the right count lost by up to 1.3% in 9 runs
# of 50.
NEAR_BEST = 0.98
# Of the most modularity, that a coarser count of a network must keep. Two camps of blogs keep 0.9,
# and their ARI halves if they are cut up. A poor choice on e-mails keeps under 0.2.
MODULARITY_SHARE = 0.8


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
        scores = _near_most_modularity(scores, trees.network_modularity()[: len(scores)])
    return Counts(_with_rare_groups(graph, trees, scores / scores.max()), gaps.n_parts)


def _near_most_modularity(scores: Array, modularity: Array) -> Array:
    """Give a network the count of most modularity, unless the best is coarser and nearly as good.

    Its many small, tight groups would otherwise win. They can still be a level.
    """
    best = scores.argmax()
    most = modularity.argmax()
    if best <= most and modularity[best] >= MODULARITY_SHARE * modularity[most]:
        return scores
    scores = _at_most(scores, NEAR_BEST)
    scores[most] = 1
    return scores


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
