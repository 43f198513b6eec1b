"""Labels per knot: reading them from a hook's result, numbering them, and joining groups."""

from collections.abc import Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from .._utils import Array, check_count, listing, plural
from ..core.columns import align
from ..core.skeleton import Skeleton


def read_labels(graph: Skeleton, result: Any) -> Array:
    """Turn what a segmenter returned into labels 0 to S - 1, with -1 for noise."""
    ids = graph.knot_ids.tolist()
    if hasattr(result, "knot_labels"):
        result = result.graph.nodes["cluster"]
    elif hasattr(result, "membership"):
        vertices = getattr(result, "graph", None)
        named = vertices is not None and "knot" in vertices.vs.attributes()
        result = pd.Series(result.membership, vertices.vs["knot"] if named and vertices else None)
    elif isinstance(result, Iterator | AbstractSet):
        result = list(result)
    if not pd.api.types.is_list_like(result):
        raise ValueError(
            f"A segmenter must return a label per knot or a list of sets of knots, not {result!r}."
        )
    if isinstance(result, list | tuple) and result and all(map(pd.api.types.is_list_like, result)):
        result = _from_groups(graph, result)
    if isinstance(result, Mapping):
        graph.knot_positions(list(result))
    labels = align("the segmenter's result", result, ids, "knot")
    if (missing := pd.isna(labels)).any():
        raise ValueError(f"The segmenter gave no label to knot {listing(graph.knot_ids[missing])}.")
    noise = labels == -1 if labels.dtype.kind in "if" else np.zeros(len(labels), bool)
    numbered = np.full(len(labels), -1, np.int64)
    numbered[~noise] = np.unique(labels[~noise], return_inverse=True)[1]
    return numbered


def _from_groups(graph: Skeleton, groups: Any) -> dict[int, int]:
    labels: dict[int, int] = {}
    for label, group in enumerate(groups):
        for knot in group:
            if labels.setdefault(knot, label) != label:
                raise ValueError(
                    f"The segmenter's sets overlap: knot {knot} is in {labels[knot]} and {label}."
                )
    return labels


def check_n_clusters(graph: Skeleton, n_clusters: Any) -> int:
    count = check_count("n_clusters", n_clusters)
    if count > graph.n_knots:
        raise ValueError(
            f"n_clusters={count} is more than the graph's {plural(graph.n_knots, 'knot')}. "
            "Ask for fewer, or build with a higher n_knots."
        )
    return count


def contingency(a: Array, b: Array, weights: Array | None, shape: tuple[int, int]) -> Array:
    """Count rows by their two labels. The first row and column are for -1."""
    return np.bincount((a + 1) * shape[1] + b + 1, weights, shape[0] * shape[1]).reshape(shape)


def agreement(a: Array, b: Array, weights: Array | None = None) -> float:
    """Return the adjusted Rand index. Unlike scikit-learn's it takes weights, and is quick."""
    pairs = pd.factorize((a + 1).astype(np.int64) * (b.max() + 2) + b + 1)[0]
    counts = (np.bincount(g, weights).astype(float) for g in (pairs, a + 1, b + 1, 0 * pairs))
    both, in_a, in_b, total = (count @ (count - 1) for count in counts)
    chance = in_a * in_b / (total or 1)
    room = (in_a + in_b) / 2 - chance
    return float((both - chance) / room) if room > 1e-12 * total else 1.0


def mean_agreement(partitions: Sequence[Array], weights: Array | None = None) -> float:
    return float(np.mean([agreement(a, b, weights) for a, b in combinations(partitions, 2)]))
