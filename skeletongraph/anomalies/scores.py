"""How odd rows and knots are."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from .._keywords import check_passed_on
from .._types import (
    AnomalyMethod,
    Floats,
)
from .._utils import Array, check_between, choose, hook_name
from ..core.editing import with_node_data
from ..core.meanings import Meaning, Role
from ..core.queries import cell_finder, open_rows
from ..core.skeleton import Skeleton, SkeletonT
from ..kernel.threads import serial_blas
from ..rows.names import in_order, row_names
from ..rows.passes import Block, Rows
from ..segmentation.linkage import dendrogram
from ..shape.nearest_edge import edge_finder
from ..spaces.space import Space
from .measure import Measure

FENCE = 1.5  # Tukey's, in interquartile ranges above the upper quartile
# The near scale finds rows in sparse places, and the far one groups with knots of their own.
MASSES = (0.03, 0.08)
ROUNDING = 1e-9


def anomaly_score(graph: Skeleton, X: Any, method: AnomalyMethod, **options: Any) -> Floats:
    """Score how odd rows are, from the graph alone. Higher is odder."""
    function = _function(method)
    check_passed_on(
        f"anomaly_score(method={hook_name(method)!r})", options, function, 2, ["method"]
    )
    scores = function(graph, X, **options)
    if not callable(method):
        return scores
    scores = in_order(scores, row_names(X), "the anomaly function's rows", are_ids=True)
    scores, n = np.asarray(scores, float), len(open_rows(graph, X))
    if scores.shape != (n,):
        raise ValueError(f"The anomaly function returned shape {scores.shape} for {n} rows.")
    if np.isnan(scores).any():
        raise ValueError(f"The anomaly function returned NaN for row {np.isnan(scores).argmax()}.")
    return scores


def flag_anomalies(
    graph: SkeletonT,
    method: AnomalyMethod,
    *,
    contamination: float | None,
    threshold: float | None,
    **options: Any,
) -> SkeletonT:
    """Score the knots as if they were rows, and flag the odd ones."""
    if contamination is not None and threshold is not None:
        raise ValueError("Give contamination or threshold, not both.")
    own = ["method", "contamination", "threshold"]
    check_passed_on("flag_anomalies()", options, _function(method), 2, own)
    if method == "edge":
        raise ValueError("Every knot is at distance 0 from the skeleton. Use 'dtm' or 'group'.")
    if callable(method) and graph.space.is_abstract:
        raise ValueError("A function cannot score these knots, as they have no row of their own.")
    knots = graph.knots if callable(method) else Rows(graph.embedded_knots, checked=True)
    scores = anomaly_score(graph, knots, method, **options)
    if threshold is None:
        threshold = cutoff(scores, graph.node_columns["mass"], contamination)
    flags = scores > check_between("threshold", threshold, -np.inf)
    columns = {"anomaly": scores, "is_anomaly": flags}
    return with_node_data(graph, columns, {"is_anomaly": Meaning(Role.FLAG, ("anomaly",))})


def _function(method: AnomalyMethod) -> Callable[..., Any]:
    return method if callable(method) else choose("anomaly method", method, METHODS)


def cutoff(
    scores: Array, weights: Array, contamination: float | None, fence: float = FENCE
) -> float:
    """Return the score that `contamination` of the weight exceeds, or else Tukey's fence."""
    if contamination is not None:
        share = 1 - check_between("contamination", contamination, 0, 1)
        return weighted_quantile(scores, weights, share)
    low, high = (weighted_quantile(scores, weights, share) for share in (0.25, 0.75))
    return high + max(fence * (high - low), ROUNDING * abs(high))


def weighted_quantile(values: Array, weights: Array, share: float) -> float:
    order = np.argsort(values)
    below = np.cumsum(weights[order]) * (1 + ROUNDING)
    return float(values[order[np.searchsorted(below, share * weights.sum())]])


def _distance_to_measure(graph: Skeleton, X: Any, mass: float | None = None) -> Any:
    counts, inertia = graph.node_columns["n_points"], graph.node_columns["inertia"]
    if not (filled := counts > 0).any():
        raise ValueError("The graph's cells hold no rows, so there is no measure to be far from.")
    knots, spread = graph.embedded_knots[filled], inertia[filled] / counts[filled]
    masses = MASSES if mass is None else (check_between("mass", mass, 0, 1),)
    with serial_blas:  # whose idle threads would spin beside ours
        measure = Measure(knots, counts[filled] / counts.sum(), spread, masses)
        at_knots = measure.mean_squares(knots) + spread[:, None]
    factors = np.ones(1)
    if mass is None:
        # A row typical of its cell scores about the same at both scales.
        usual = np.array([weighted_quantile(scale, counts[filled], 0.5) for scale in at_knots.T])
        factors = np.divide(usual[0], usual, out=np.ones(len(usual)), where=usual > 0)

    def score(block: Block) -> Array:
        return np.sqrt(reduce(np.maximum, (measure.mean_squares(block.X) * factors).T))

    return _with_left_out(open_rows(graph, X), score)


def _distance_to_edge(graph: Skeleton, X: Any) -> Any:
    find = edge_finder(graph)
    return _with_left_out(open_rows(graph, X), lambda block: find(block.X).distance)


def _with_left_out(rows: Rows, distance: Callable[[Block], Array]) -> Any:
    """Measure rows, and add what the coordinates of a distance matrix leave out."""
    inside, landmarks = rows.map(distance, "Scoring"), rows.space.landmarks
    if landmarks is None:
        return inside
    given = replace(rows, space=Space(), checked=True)
    return np.hypot(inside, given.map(lambda block: landmarks.left_out(block.X), "Scoring"))


def _weak_group(graph: Skeleton, X: Any, mass: float = 0.02, weight: str | None = "vd") -> Any:
    weight = graph.main_weight(weight)
    k, merges = graph.n_knots, dendrogram(graph, "single", weight).linkage
    values = graph.edge_values(weight)
    top = values.max(initial=0) or 1
    weakest = values[values > 0].min(initial=top) / 2  # stands for no attachment at all
    held = np.append(graph.node_columns["mass"], np.zeros(k - 1))
    wanted = check_between("mass", mass, 0, 1) * held.sum()
    level, children = np.full(2 * k - 1, top), merges[:, :2].astype(int)
    for step, pair in enumerate(children):
        held[k + step] = held[pair].sum()
    for step in reversed(range(k - 1)):
        joined = top - merges[step, 2] if held[k + step] >= wanted else level[k + step]
        level[children[step]] = joined
    scores = np.log(top / np.maximum(np.append(level[:k], 0), weakest))
    find = cell_finder(graph)
    return open_rows(graph, X).map(lambda block: scores[find(block.X)], "Scoring")


METHODS: dict[str, Callable[..., Any]] = {
    "dtm": _distance_to_measure,
    "edge": _distance_to_edge,
    "group": _weak_group,
}
