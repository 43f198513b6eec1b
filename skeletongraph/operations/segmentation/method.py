"""Run a segmenter, named or the user's own."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._keywords import check_passed_on, keywords_of
from ..._types import Segmenter
from ..._utils import Array, cached_property, check_count, choose, hook_name, plural
from ...core.columns import label_codes
from ...core.components import by_size
from ...core.meanings import Role
from ...core.skeleton import Skeleton
from ...kernel.threads import serial_blas
from .affinity import affinity
from .built_in_segmenters import excess_mass, leiden, ncut, spectral
from .default.steps import DefaultCut, default_cut
from .gaps import Components, large_components
from .labels import check_n_clusters, read_labels
from .linkage import LINKAGES, similarity_tree
from .sizes import absorb_small_clusters, grow_small_clusters, without_small_clusters

SEGMENT_OPTIONS = ["n_clusters", "method", "weight", "column", "exclude_anomalies"]
SEGMENT_OPTIONS += ["min_cluster_size"]


class Found(NamedTuple):
    labels: Array  # per knot, from 0, with -1 for noise
    other_counts: tuple[int, ...] = ()


class Method:
    """A segmenter with its graph and its options. Call it with a count, or None, for labels."""

    def __init__(
        self, graph: Skeleton, method: Segmenter, weight: str | None, options: dict[str, Any]
    ) -> None:
        self.graph = graph
        self.function = method if callable(method) else choose("method", method, METHODS)
        self.options = dict(options)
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
        return Method(self.graph, self.function, None, self.options | options)

    def takes(self, keyword: str) -> bool:
        known = keywords_of(self.function)
        return known is None or keyword in known

    def check_options(self, caller: str, own: list[str]) -> None:
        check_passed_on(caller, self.options, self.function, 2, own)

    def __call__(self, n_clusters: int | None) -> Array:
        if not self.is_default:
            return read_labels(self.graph, self.function(self.graph, n_clusters, **self.options))
        with serial_blas:
            joined = self._components.join(n_clusters)
            if joined is not None:
                return joined
            return self.default.labels(n_clusters)


def label_knots(
    graph: Skeleton,
    n_clusters: int | None = None,
    *,
    method: Segmenter = "auto",
    weight: str | None = None,
    column: str | None = None,
    min_cluster_size: int | None = None,
    **options: Any,
) -> Found:
    """Do the work of `SkeletonGraph.segment`."""
    if column is not None:
        if n_clusters is not None or method != "auto":
            raise ValueError("A column settles the clusters, so give no n_clusters or method.")
        method = partial(_by_column, column)
    if n_clusters is not None:
        n_clusters = check_n_clusters(graph, n_clusters)
    segmenter = Method(graph, method, weight, options)
    segmenter.check_options("segment()", SEGMENT_OPTIONS)
    if min_cluster_size is not None and segmenter.takes("min_cluster_size"):
        # A function with its own option of this name, such as HDBSCAN's, keeps it.
        segmenter.options["min_cluster_size"] = min_cluster_size
    elif min_cluster_size is not None:
        return Found(_with_min_size(segmenter, n_clusters, min_cluster_size))
    labels = segmenter(n_clusters)
    if segmenter.is_default and n_clusters is None:
        return Found(labels, segmenter.default.counts.others())
    return Found(labels)


@contextmanager
def joining_quietly() -> Iterator[None]:
    """Keep back the warning about components, for counts that the user did not ask for."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The graph has .* components")
        yield


def _with_min_size(segmenter: Method, n_clusters: int | None, min_cluster_size: int) -> Array:
    graph = segmenter.graph
    min_rows = check_count("min_cluster_size", min_cluster_size)
    n_rows = graph.node_columns["n_points"].sum()
    wanted = f"{plural(n_clusters or 1, 'cluster')} of min_cluster_size={min_rows}"
    if (n_clusters or 1) * min_rows > n_rows:
        raise ValueError(f"The graph's {plural(n_rows, 'row')} are too few for {wanted}.")

    first = segmenter(n_clusters)
    sizes = np.bincount(first + 1, graph.node_columns["n_points"])[1:]
    if (sizes >= min_rows).all():
        return first
    links = affinity(graph, segmenter.column)
    labels: Array | None
    if n_clusters is None:
        labels = absorb_small_clusters(links, first, min_rows)
    else:
        with joining_quietly():
            labels = without_small_clusters(segmenter, n_clusters, links, min_rows)
        if labels is None:
            labels = grow_small_clusters(links, first, min_rows)
    if labels is None:
        raise ValueError(f"Found no way to make {wanted}. Lower one of the two, or give no count.")
    return by_size(graph, labels)


def _by_linkage(
    method: str,
    graph: Skeleton,
    n_clusters: int | None,
    weight: str | None = "vd",
    threshold: float | None = None,
) -> Array:
    return similarity_tree(graph, method, weight).labels(n_clusters, threshold)


def _by_column(name: str, graph: Skeleton, n_clusters: None) -> Array:
    return column_labels(graph, name)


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
