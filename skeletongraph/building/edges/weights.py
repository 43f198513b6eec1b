"""Add weight columns to a graph, from names, configured weights or the user's functions."""

import ast
from collections.abc import Callable, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ..._options import WeightName
from ..._utils import Array, choose, hook_name
from ...core.build_record import WeightRecord
from ...core.editing import with_measured_weight
from ...core.invariants import EDGE_COLUMNS
from ...core.skeleton import SkeletonT
from ...inputs.rows.passes import Rows
from ...kernel.blas import serial_blas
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
    training = assign_training_rows(graph, X)
    return weigh(graph, training.rows, X, hooks)


def resolve_weights(weights: Weights) -> dict[str, WeightHook]:
    """Return the function that measures each column, however the user spelt the weights."""
    if not isinstance(weights, Mapping):
        is_single = isinstance(weights, str) or callable(weights)
        names: list[Any] = [weights] if is_single else list(weights)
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


def built_in_weight(recorded: str) -> WeightHook | None:
    """Return the weight whose repr a graph has recorded, or None for a function of the user's."""
    kinds: dict[str, Any] = {type(weight).__name__: type(weight) for weight in WEIGHTS.values()}
    try:
        call: Any = ast.parse(recorded, mode="eval").body
        options = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
        return kinds[call.func.id](**options)
    except (SyntaxError, AttributeError, KeyError, TypeError, ValueError):
        return None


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
        if isinstance(hook, Weight):
            values = _built_in_values(hook, training)
            volume = hook.volume(training)
            method = repr(hook)
        else:
            values = hook(graph, X)
            if np.ndim(values) == 0 and not isinstance(values, Mapping):
                raise ValueError(f"Weight {name!r} must return a value per edge, not {values!r}.")
            volume = None
            method = hook_name(hook)
        graph = with_measured_weight(graph, name, values, volume)
        graph.edge_weights(name)  # refuses negative and missing values
        sample_size = int(training.sampled) if training.sampled else None
        records[name] = WeightRecord(method, sample_size)
    return graph.replace(build_record=replace(graph.build_record, weights=records))


def _built_in_values(weight: Weight, training: TrainingRows) -> Array:
    if not training.graph.n_edges:
        return np.empty(0)
    with serial_blas:
        return weight.measure(training)
