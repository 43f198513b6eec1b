"""Labels per knot: reading them from a hook's result, numbering them, and joining groups."""

from collections.abc import Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array, check_count, listing, pair_codes, plural
from ...core.columns import align, are_equal
from ...core.meanings import CLUSTER, NAME, Role
from ...core.skeleton import Skeleton


def read_labels(graph: Skeleton, result: Any) -> Array:
    """Turn what a segmenter returned into labels 0 to S - 1, with -1 for noise."""
    ids = graph.knot_ids.tolist()
    if hasattr(result, "knot_labels"):
        result = result.graph.nodes["cluster"]
    elif hasattr(result, "membership"):
        vertices = getattr(result, "graph", None)
        result = pd.Series(result.membership)
        if vertices is not None and "knot" in vertices.vs.attributes():
            result = result.set_axis(vertices.vs["knot"])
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
    numbered[~noise] = renumbered(labels[~noise])
    return numbered


def read_frame(graph: Skeleton, frame: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Part a segmenter's frame into its labels, and the columns that the graph lacks, by id."""
    if CLUSTER not in frame:
        raise ValueError(
            f"A segmenter's frame needs the column 'cluster', but has {listing(frame.columns)}."
        )
    if not frame.columns.is_unique:
        raise ValueError("The columns of a segmenter's frame need different names.")
    ids = graph.knot_ids.tolist()
    columns = {str(name): align(str(name), values, ids, "knot") for name, values in frame.items()}
    labels = pd.Series(columns.pop(CLUSTER), ids)
    findings = graph.meanings.with_role(Role.FINDING)
    old = {name: values for name, values in graph.node_columns.items() if name not in findings}
    new = {
        name: values
        for name, values in columns.items()
        if name not in old or not are_equal(old[name], values)
    }
    if taken := [name for name in new if name in old and name != NAME]:
        raise ValueError(
            f"The graph already has the column {listing(taken)}, with other values. Choose "
            "another name in the segmenter's frame."
        )
    return labels, pd.DataFrame(new, ids)


def _from_groups(graph: Skeleton, groups: Any) -> dict[int, int]:
    labels: dict[int, int] = {}
    for label, group in enumerate(groups):
        for knot in group:
            if labels.setdefault(knot, label) != label:
                raise ValueError(
                    f"The segmenter's sets overlap: knot {knot} is in {labels[knot]} and {label}."
                )
    return labels


def renumbered(labels: Array) -> Array:
    """Number the distinct labels from 0, in their order."""
    return np.unique(labels, return_inverse=True)[1]


def check_n_clusters(graph: Skeleton, n_clusters: Any) -> int:
    count = check_count("n_clusters", n_clusters)
    if count > graph.n_knots:
        raise ValueError(
            f"n_clusters={count} is more than the graph's {plural(graph.n_knots, 'knot')}. "
            "Ask for fewer, or build with a higher n_knots."
        )
    return count


def agreement(one: Array, other: Array, weights: Array | None = None) -> float:
    """Return the adjusted Rand index. Unlike scikit-learn's it takes weights, and is quick."""

    def pairs_within(groups: Array) -> float:
        sizes = np.bincount(groups, weights).astype(float)
        return sizes @ (sizes - 1)

    both_labels = pair_codes(one + 1, other + 1, other.max() + 2)
    in_both = pairs_within(pd.factorize(both_labels)[0])
    in_one = pairs_within(one + 1)
    in_other = pairs_within(other + 1)
    total = pairs_within(np.zeros(len(one), int))
    chance = in_one * in_other / (total or 1)
    room = (in_one + in_other) / 2 - chance
    return float((in_both - chance) / room) if room > 1e-12 * total else 1.0


def mean_agreement(partitions: Sequence[Array], weights: Array | None = None) -> float:
    return float(np.mean([agreement(*pair, weights) for pair in combinations(partitions, 2)]))
