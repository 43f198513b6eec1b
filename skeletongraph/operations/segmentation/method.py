"""Run a segmenter, named or the user's own."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._keywords import check_passed_on, keywords_of
from ..._types import Segmenter
from ..._utils import Array, cached_property, choose, hook_name, without_warnings
from ...core.columns import label_codes
from ...core.meanings import Role
from ...core.skeleton import Skeleton
from ...kernel.blas import serial_blas
from .affinity import cut_column
from .built_in_segmenters import excess_mass, leiden, ncut, spectral
from .default.steps import DefaultCut, default_cut
from .gaps import Components, large_components
from .labels import read_frame, read_labels
from .linkage import LINKAGES, similarity_tree


class Method:
    """A segmenter with its graph and its options. Call it with a count, or None, for labels."""

    def __init__(
        self, graph: Skeleton, method: Segmenter, weight: str | None, options: dict[str, Any]
    ) -> None:
        self.graph = graph
        self.function = method if callable(method) else choose("method", method, METHODS)
        self._method = method
        self.options = dict(options)
        self.columns: dict[int | None, pd.DataFrame] = {}  # beside a hook's labels, by count
        self._drawn_by = ""  # what drew the borders in the default's last run
        named = graph.named_weight(weight)
        # A function that takes no weight is free to assume VD.
        if named is not None and (named != "vd" or "weight" in (keywords_of(self.function) or ())):
            self.options["weight"] = named
            if not self.takes("weight"):
                raise TypeError(f"{hook_name(method)} takes no weight, so it cannot cut {named!r}.")

    @property
    def is_default(self) -> bool:
        return self.function is ncut

    @cached_property
    def default(self) -> DefaultCut:
        """The default cut's work, which serves every count."""
        with serial_blas:  # whose threads would only spin beside ours
            return default_cut(self.graph, **self.options)

    @cached_property
    def _components(self) -> Components:
        return large_components(self.graph)

    @property
    def column(self) -> str | None:
        """The edge column that was asked for, by which to judge the result, or None."""
        weight = self.options.get("weight")
        return weight if weight in self.graph.edge_columns else None

    def on(self, graph: Skeleton) -> "Method":
        return Method(graph, self.function, None, self.options)

    def with_options(self, **options: Any) -> "Method":
        return Method(self.graph, self._method, None, self.options | options)

    def takes(self, keyword: str) -> bool:
        known = keywords_of(self.function)
        return known is None or keyword in known

    def check_options(self, caller: str, own: list[str]) -> None:
        check_passed_on(caller, self.options, self.function, 2, own)

    def __call__(self, n_clusters: int | None) -> Array:
        if not self.is_default:
            result = self.function(self.graph, n_clusters, **self.options)
            if isinstance(result, pd.DataFrame):
                result, self.columns[n_clusters] = read_frame(self.graph, result)
            return read_labels(self.graph, result)
        with serial_blas:
            joined = self._components.join(n_clusters)
            labels = self.default.labels(n_clusters) if joined is None else joined
        drawn_by = self.default.borders.drawn_by if joined is None else "gaps"
        self._drawn_by = drawn_by if labels.max() > 0 else ""
        return labels

    def account(self, request: str, options: dict[str, Any]) -> str:
        """Say how the last labels were made. `request` is what was asked for, in words."""
        is_ours = self.function in METHODS.values()
        weight = self.options.get("weight")
        if is_ours:
            uses_links = self.function in (ncut, spectral, leiden)
            weight = cut_column(self.graph, weight) if uses_links else weight or "vd"
        method = f"The {'method' if is_ours else 'function'} {hook_name(self._method)}"
        method = "The default cut" if self.is_default else method
        on_weight = f" on {weight}" if weight else ""
        plain = [f"{name}={value!s}" for name, value in options.items() if np.isscalar(value)]
        with_options = f" with {', '.join(plain)}" if plain else ""
        borders = f" The borders were drawn by {self._drawn_by}." if self._drawn_by else ""
        return f"{method}{on_weight}{with_options}, {request}.{borders}"


def joining_quietly() -> AbstractContextManager[None]:
    """Keep back the warning about components, for counts that the user did not ask for."""
    return without_warnings("The graph has .* components")


def _by_linkage(
    method: str,
    graph: Skeleton,
    n_clusters: int | None,
    weight: str | None = "vd",
    threshold: float | None = None,
) -> Array:
    return similarity_tree(graph, method, weight).labels(n_clusters, threshold)


def column_labels(graph: Skeleton, name: str) -> Array:
    """Number the values of a node column in sorted order."""
    values = choose("node column", name, graph.node_columns)
    confidences = graph.meanings.with_role(Role.CONFIDENCE, source=name)
    if graph.meanings.role_of(name) is Role.CLASS and confidences:  # -1 can be one of the classes
        is_reached = graph.node_columns[confidences[0]] > 0
        return pd.factorize(pd.Series(values).where(is_reached), sort=True)[0]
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
