"""How odd rows and knots are."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from ..._keywords import check_passed_on
from ..._types import AnomalyMethod, Floats
from ..._utils import Array, check_between, choose, hook_name
from ...core.editing import with_node_data
from ...core.meanings import Meaning, Role
from ...core.queries import cell_finder, nearest_knots, open_rows, with_left_out
from ...core.skeleton import Skeleton, SkeletonT
from ...inputs.rows.matching import in_order, row_names
from ...inputs.rows.passes import Block, Rows
from ...kernel.blas import serial_blas
from ...search.groups import weighted_quantile
from ...search.measure import Measure
from ..segmentation.linkage import similarity_tree
from ..shape.nearest_edge import edge_finder

FENCE = 1.5  # Tukey's, in interquartile ranges above the upper quartile
# The near scale finds rows in sparse places, and the far one groups with knots of their own.
MASSES = (0.03, 0.08)
ROUNDING = 1e-9
ZERO_AT_KNOTS = ("edge", "knot")  # the methods that cannot score a knot


def anomaly_score(graph: Skeleton, X: Any, method: AnomalyMethod, **options: Any) -> Floats:
    """Score how odd rows are, from the graph alone. Higher is odder."""
    function = _function(method)
    caller = f"anomaly_score(method={hook_name(method)!r})"
    check_passed_on(caller, options, function, n_taken=2, own=["method"])
    scores = function(graph, X, **options)
    if not callable(method):
        return scores
    scores = in_order(scores, row_names(X), "the anomaly function's rows", are_ids=True)
    scores = np.asarray(scores, float)
    n_rows = len(open_rows(graph, X))
    if scores.shape != (n_rows,):
        raise ValueError(f"The anomaly function returned shape {scores.shape} for {n_rows} rows.")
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
    check_passed_on("flag_anomalies()", options, _function(method), n_taken=2, own=own)
    if method in ZERO_AT_KNOTS:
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
    low = weighted_quantile(scores, weights, 0.25)
    high = weighted_quantile(scores, weights, 0.75)
    return high + max(fence * (high - low), ROUNDING * abs(high))


def _distance_to_measure(graph: Skeleton, X: Any, mass: float | None = None) -> Any:
    """Score rows by their root mean squared distance to the nearest `mass` of training rows."""
    counts = graph.node_columns["n_points"]
    filled = counts > 0
    if not filled.any():
        raise ValueError("The graph's cells hold no rows, so there is no measure to be far from.")
    knots = graph.embedded_knots[filled]
    spread = graph.node_columns["inertia"][filled] / counts[filled]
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
        by_scale = (measure.mean_squares(block.X) * factors).T
        return np.sqrt(reduce(np.maximum, by_scale))

    rows = open_rows(graph, X)
    return with_left_out(rows, rows.map(score, "Scoring"))


def _distance_to_edge(graph: Skeleton, X: Any) -> Any:
    find = edge_finder(graph)
    rows = open_rows(graph, X)
    return with_left_out(rows, rows.map(lambda block: find(block.X).distance, "Scoring"))


def _distance_to_knot(graph: Skeleton, X: Any) -> Any:
    _, distances = nearest_knots(graph, open_rows(graph, X))
    return distances


def _weak_group(graph: Skeleton, X: Any, mass: float = 0.02, weight: str | None = "vd") -> Any:
    """Score rows by how weak an edge it takes to join their knot to `mass` of the rows."""
    weight = graph.main_weight(weight)
    merges = similarity_tree(graph, "single", weight).linkage
    values = graph.edge_values(weight)
    strongest = values.max(initial=0) or 1
    weakest = values[values > 0].min(initial=strongest) / 2  # stands for no attachment at all
    mass = check_between("mass", mass, 0, 1)
    attachment = _attachments(merges, graph.node_columns["mass"], mass, strongest)
    attachment = np.append(attachment, 0)  # for cell -1, that of a dropped knot
    scores = np.log(strongest / np.maximum(attachment, weakest))
    find_cell = cell_finder(graph)
    return open_rows(graph, X).map(lambda block: scores[find_cell(block.X)], "Scoring")


def _attachments(merges: Array, knot_masses: Array, share: float, strongest: float) -> Array:
    """Return, for each knot, the weight of its first merge into a group with `share` of the mass.

    `merges` is a linkage matrix: the first groups are the knots, and each step makes the next.
    """
    n_knots = len(knot_masses)
    children = merges[:, :2].astype(int)
    heights = merges[:, 2]
    held = np.append(knot_masses, np.zeros(n_knots - 1))
    wanted = share * held.sum()
    for step, pair in enumerate(children):
        held[n_knots + step] = held[pair].sum()

    # From the root down, a group that is too small hands its own attachment to its children.
    attachment = np.full(2 * n_knots - 1, strongest)
    for step in reversed(range(n_knots - 1)):
        group = n_knots + step
        if held[group] >= wanted:
            attachment[children[step]] = strongest - heights[step]
        else:
            attachment[children[step]] = attachment[group]
    return attachment[:n_knots]


METHODS: dict[str, Callable[..., Any]] = {
    "dtm": _distance_to_measure,
    "edge": _distance_to_edge,
    "group": _weak_group,
    "knot": _distance_to_knot,
}
