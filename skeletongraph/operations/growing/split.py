"""The steps of `Segmentation.split`."""

import math
from typing import Any

from ..._types import Segmenter
from ..._utils import check_count
from ...building.knots.how_many import KNOTS_PER_CLUSTER
from ...core.meanings import CLUSTER
from ...core.skeleton import SkeletonT
from ..segmentation import edits
from ..segmentation.method import Method, joining_quietly
from ..segmentation.names import find_cluster
from ..shape.reshape import subgraph
from .refine import USUAL_FACTOR, refine


def split(
    graph: SkeletonT,
    cluster: Any,
    n_clusters: int,
    X: Any,
    method: Segmenter,
    weight: str | None,
    options: dict[str, Any],
) -> SkeletonT:
    """Divide a cluster by a segmenter, on finer knots if the rows are given."""
    check_count("n_clusters", n_clusters, minimum=2)
    cluster = find_cluster(graph, cluster)
    own = ["cluster", "n_clusters", "X", "method", "weight"]
    Method(graph, method, weight, options).check_options("split()", own)
    if X is not None:
        is_inside = graph.node_columns[CLUSTER] == cluster
        factor = max(USUAL_FACTOR, math.ceil(KNOTS_PER_CLUSTER * n_clusters / is_inside.sum()))
        graph = refine(graph, X, is_inside, factor, "split")
    is_inside = edits.knots_to_split(graph, cluster, n_clusters, is_refined=X is not None)
    with joining_quietly():
        parts = Method(subgraph(graph, is_inside), method, weight, options)(n_clusters)
    return edits.split(graph, is_inside, parts)
