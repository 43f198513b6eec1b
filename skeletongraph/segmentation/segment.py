"""Run a segmenter, named or the user's own."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._keywords import check_passed_on, keywords_of
from .._utils import Array, choose, hook_name
from ..core.columns import label_codes
from ..core.meanings import Role
from ..core.skeleton import Skeleton
from ..kernel.threads import serial_blas
from .default.levels import Levels
from .labels import check_n_clusters, read_labels
from .linkage import LINKAGES, cut_dendrogram, dendrogram
from .methods import excess_mass, leiden, ncut, spectral

OWN_OPTIONS = ["n_clusters", "method", "weight", "column", "exclude_anomalies"]  # of `segment`


def label_knots(
    graph: Skeleton,
    n_clusters: int | None = None,
    *,
    method: str | Callable[..., Any] = "auto",
    weight: str | None = "auto",
    column: str | None = None,
    **options: Any,
) -> tuple[Array, tuple[int, ...]]:
    """Return a checked label per knot, and any other good counts, for `SkeletonGraph.segment`."""
    function = method if callable(method) else choose("method", method, METHODS)
    if column is not None:
        if n_clusters is not None or method != "auto":
            raise ValueError("A column settles the clusters, so give no n_clusters or method.")
        function = partial(_by_column, column)
    # A function that takes no weight is free to assume VD.
    weight = graph.named_weight(weight)
    if weight is not None and (weight != "vd" or _takes_weight(function)):
        options["weight"] = weight
    if "weight" in options and "weight" not in (keywords_of(function) or ["weight"]):
        raise TypeError(f"weight={weight!r} has no use here, as the clusters' source takes none.")
    check_passed_on(f"segment(method={hook_name(method)!r})", options, function, 2, OWN_OPTIONS)
    if n_clusters is not None:
        n_clusters = check_n_clusters(graph, n_clusters)
    elif function is ncut:
        with serial_blas:  # whose threads would only spin beside ours
            levels = Levels(graph, **options)
            return levels.chosen(), levels.other_counts()
    return read_labels(graph, function(graph, n_clusters, **options)), ()


def _takes_weight(function: Callable[..., Any]) -> bool:
    try:
        return "weight" in inspect.signature(function).parameters
    except ValueError:  # a compiled function need not tell
        return False


def _by_linkage(
    method: str,
    graph: Skeleton,
    n_clusters: int | None,
    weight: str | None = "vd",
    threshold: float | None = None,
) -> Array:
    return cut_dendrogram(dendrogram(graph, method, weight), n_clusters, threshold)


def _by_column(name: str, graph: Skeleton, n_clusters: None) -> Array:
    values = choose("node column", name, graph.node_columns)
    if graph.meanings.role_of(name) is not Role.MEAN:
        return label_codes(values)
    # The mean of a cell whose rows all have one number is that number, but for rounding.
    if not np.allclose(values, values.round(), rtol=0, atol=1e-6, equal_nan=True):
        raise ValueError(
            f"Column {name!r} holds averages, which are no clusters. If its numbers stand for "
            "classes, give them to spread or aggregate as text or as a pandas.Categorical."
        )
    return label_codes(values.round())


METHODS: dict[str, Callable[..., Any]] = {
    "auto": ncut,
    "excess_mass": excess_mass,
    "leiden": leiden,
    "ncut": ncut,
    "spectral": spectral,
    **{name: partial(_by_linkage, name) for name in LINKAGES},
}
