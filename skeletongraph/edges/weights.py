"""Add weight columns to a graph, from names, configured weights or the user's functions."""

from collections.abc import Callable, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from .._options import WeightName
from .._utils import choose, hook_name
from ..core.build_record import WeightRecord
from ..core.editing import with_measured_weight
from ..core.invariants import EDGE_COLUMNS
from ..core.skeleton import SkeletonT
from ..kernel.threads import serial_blas
from ..rows.passes import Rows
from .densities import (
    AverageDistance,
    FaceDensity,
    LinkDensity,
    TubeDensity,
    VoronoiDensity,
    Weight,
    assign_training_rows,
)
from .links import RowLinks
from .projection import TrainingRows

WeightHook: TypeAlias = Callable[[Any, Any], Any]  # f(graph, X)
Weights: TypeAlias = (
    WeightName
    | list[WeightName]
    | tuple[WeightName, ...]
    | AbstractSet[WeightName]
    | Mapping[str, WeightName | WeightHook]
)

WEIGHTS: dict[str, WeightHook] = {
    "vd": VoronoiDensity(),
    "fd": FaceDensity(),
    "td": TubeDensity(),
    "ad": AverageDistance(),
    "ld": LinkDensity(),
}
DEFAULT_WEIGHTS: tuple[WeightName, ...] = ("vd", "fd", "td", "ld")


def with_weights(graph: SkeletonT, X: Any, weights: Weights) -> SkeletonT:
    """Return a graph with more edge weights."""
    hooks = resolve_weights(weights)
    return weigh(graph, assign_training_rows(graph, X).rows, X, hooks)


def resolve_weights(weights: Weights) -> dict[str, WeightHook]:
    if not isinstance(weights, Mapping):
        names: list[Any] = (
            [weights] if isinstance(weights, str) or callable(weights) else list(weights)
        )
        if any(map(callable, names)):
            raise ValueError("A weight that is a function needs a column: weights={'name': f}.")
        weights = {name: name for name in names}
    for name in weights:
        if not isinstance(name, str) or name in EDGE_COLUMNS:
            raise ValueError(f"{name!r} cannot name a weight column.")
    return {
        name: hook if callable(hook) else choose("weight", hook, WEIGHTS)
        for name, hook in weights.items()
    }


def weigh(
    graph: SkeletonT,
    rows: Rows,
    X: Any,
    hooks: Mapping[str, WeightHook],
    links: RowLinks | None = None,
) -> SkeletonT:
    """Add the columns in order, so that a user's function sees those before its own."""
    training = TrainingRows(graph, rows, links)
    records = dict(graph.build_record.weights)
    for name, hook in hooks.items():
        training.sampled = None
        volume = None
        if isinstance(hook, Weight):
            with serial_blas:
                values = hook.measure(training) if graph.n_edges else np.empty(0)
            volume = hook.volume(training)
        else:
            values = hook(graph, X)
            if np.ndim(values) == 0 and not isinstance(values, Mapping):
                raise ValueError(f"Weight {name!r} must return a value per edge, not {values!r}.")
        graph = with_measured_weight(graph, name, values, volume)
        graph.edge_weights(name)  # refuses negative and missing values
        method = repr(hook) if isinstance(hook, Weight) else hook_name(hook)
        records[name] = WeightRecord(method, int(training.sampled) if training.sampled else None)
    return graph.replace(build_record=replace(graph.build_record, weights=records))
