"""Two samples on one skeleton."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from ._keywords import check_passed_on
from ._options import KnotCount, KnotMethod
from ._types import Integers, Segmenter
from ._utils import Array, Seed, hook_name, plural
from .building.edges.densities import Weight
from .building.edges.weights import WeightHook, Weights, resolve_weights
from .building.knots.placement import place_knots
from .core.editing import with_node_data
from .core.meanings import CLUSTER, Meaning, Role
from .core.queries import training_cells
from .graph import Segmentation, SkeletonGraph
from .graph.build import build
from .inputs.rows.containers import is_anndata
from .inputs.rows.frames import as_frame
from .inputs.rows.inputs import new_rows, open_table
from .inputs.rows.passes import Rows
from .inputs.rows.training import training_rows
from .inputs.spaces.options import with_categories
from .kernel.threads import using_jobs
from .operations.segmentation.names import with_name_column

SPACE_OPTIONS = ("metric", "standardize", "transform", "cofactor", "missing", "categorical")
CAVEAT = (
    "The p-values treat the rows as independent, so they say nothing about other donors or sites. "
    "To compare groups of samples, use contrast."
)


class Comparison(Segmentation):
    """The clusters of two samples, from `compare`.

    A `Segmentation` of the rows of ``a`` followed by those of ``b``. Its graph has the node columns
    ``n_a``, ``n_b`` and ``proportion`` for each cell, and ``cluster_proportion``.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> result = sg.compare([[0], [1], [2], [3], [19]], [[18], [20]], 2, random_state=0)
    >>> result.labels_a.tolist(), result.labels_b.tolist()
    ([0, 0, 0, 0, 1], [1, 1])
    """

    def __init__(
        self, graph: SkeletonGraph, knot_labels: Array, other_counts: tuple[int, ...] = ()
    ) -> None:
        if graph.tessellation.assignments is not None and graph.build_record.n_rows_a is not None:
            graph = _with_sample_counts(graph, graph.build_record.n_rows_a)  # as knots may be new
        clustered = Segmentation(graph, knot_labels).graph
        super().__init__(_with_cluster_proportions(clustered), knot_labels, other_counts)

    def __repr__(self) -> str:
        table = self.summary().drop(columns=["n_a", "n_b"])
        text = table.to_string(float_format="{:.3g}".format, max_rows=30)
        return f"<Comparison: {plural(self.n_clusters, 'cluster')}\n{text}\n{CAVEAT}>"

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_()}<p>{CAVEAT}</p>"

    @property
    def labels_a(self) -> Integers:
        """Cluster of each row of ``a``."""
        return self.labels[: self.graph.build_record.n_rows_a]

    @property
    def labels_b(self) -> Integers:
        """Cluster of each row of ``b``."""
        return self.labels[self.graph.build_record.n_rows_a :]

    def summary(self) -> pd.DataFrame:
        """Tabulate how each cluster divides between the samples.

        Returns
        -------
        DataFrame
            By cluster: ``size``; its rows ``n_a`` and ``n_b``; the ``proportion`` from ``a`` after
            weighting both samples to one size; and the ``p_value`` that this is one half.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> a, b = [[0], [1], [2], [3], [19]], [[18], [20]]
        >>> sg.compare(a, b, 2, random_state=0).summary().round(2)
                 size  n_a  n_b  proportion  p_value
        cluster
        0           4    4    0        1.00     0.64
        1           3    1    2        0.17     0.70
        """
        counts = self.graph.nodes.groupby("cluster")[["n_a", "n_b"]].sum()
        counts.insert(0, "size", counts.sum(axis=1))
        proportion, p_value = proportion_test(counts["n_a"].to_numpy(), counts["n_b"].to_numpy())
        return with_name_column(counts.assign(proportion=proportion, p_value=p_value), self.graph)


def compare(
    a: Any,
    b: Any,
    n_clusters: int | None = None,
    *,
    n_knots: KnotCount = "sqrt",
    knots: KnotMethod = "kmeans",
    method: Segmenter = "average",
    weight: str | None = "vd",
    random_state: Seed = None,
    **options: Any,
) -> Comparison:
    """Find where two samples differ.

    Each sample gets its own knots, so that both are well represented. One graph is built on all
    knots and rows, and each of its clusters is tested for an even mix of the samples.

    .. warning:: This is the paper's method. It treats the rows as independent, so it finds that
       any two donors differ. To compare groups of samples, use `Segmentation.contrast`.

    Parameters
    ----------
    a, b : array-like of shapes (n_a, d) and (n_b, d)
    n_clusters, method, weight
        As in `SkeletonGraph.segment`. The default is the paper's average linkage, at the count
        that ``segment()`` chooses.
    n_knots, knots
        The number of knots and the name of their method, for each sample, as in `build`.
    random_state : int, Generator or None
        Seed.
    **options
        Further arguments of `build`, such as ``standardize``, applied to the pooled rows. With
        ``metric="precomputed"``, `a` and `b` hold their distances to the rows of `a` and then `b`.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, y = sg.datasets.make_mickey(random_state=0)
    >>> one_ear = X[y != 2]
    >>> table = sg.compare(X, one_ear, 3, method="single", random_state=0).summary()
    >>> table["proportion"].round(2).tolist()
    [0.48, 0.48, 1.0]
    """
    own = ["n_clusters", "method", "weight"]
    check_passed_on("compare()", options, build, n_taken=1, own=own)
    if "sample_weight" in options:
        raise ValueError("compare takes no sample_weight: its p-values count rows.")
    representation = options.pop("representation", None)
    missing = options.get("missing", "error")
    pooled, n_a = _pool(a, b, representation, missing, options.get("categorical"))
    with using_jobs(options.get("n_jobs")):
        space = {name: options[name] for name in SPACE_OPTIONS if name in options}
        rows = training_rows(pooled, **space)
        hook = KnotsPerSample(n_a, knots, n_knots)
        if "weights" in options:
            options["weights"] = _on_pooled_rows(options["weights"], a, b, pooled)
        graph = build(rows, knots=hook, random_state=random_state, **options)
    record = replace(graph.build_record, n_knots=n_knots, knots=repr(hook), n_rows_a=n_a)
    graph = _with_sample_counts(graph.replace(build_record=record), n_a)
    if n_clusters is None and method == "average":  # whose longest-lived cut parts most knots
        counting_weight = "auto" if weight == "vd" else weight
        n_clusters = graph.segment(weight=counting_weight).n_clusters
    labels = graph.segment(n_clusters, method=method, weight=weight).knot_labels
    return Comparison(graph, labels)


def proportion_test(n_a: Array, n_b: Array) -> tuple[Array, Array]:
    """Weigh the larger sample down, and test each share with a continuity correction."""
    smaller = min(n_a.sum(), n_b.sum())
    weighted_a = n_a * (smaller / n_a.sum())
    weighted_b = n_b * (smaller / n_b.sum())
    total = weighted_a + weighted_b
    proportion = weighted_a / total
    z_score = np.maximum(np.abs(weighted_a - weighted_b) - 1, 0) / np.sqrt(total)
    return proportion, 2 * scipy.special.ndtr(-z_score)


@dataclass(frozen=True)
class KnotsPerSample:
    """A knot method for the pooled rows, whose first `n_a` are sample a."""

    n_a: int
    knots: str
    n_knots: int | str

    def __call__(self, rows: Rows, n_knots: int, rng: np.random.Generator) -> Array:
        sample_a = rows.take(slice(self.n_a))
        sample_b = rows.take(slice(self.n_a, None))
        return np.vstack([self._place(sample_a, rng), self._place(sample_b, rng)])

    def _place(self, sample: Rows, rng: np.random.Generator) -> Array:
        knots, _ = place_knots(sample, sample, self.knots, self.n_knots, rng)
        return knots


def _pool(
    a: Any, b: Any, representation: str | None, missing: str, categorical: Any
) -> tuple[Rows, int]:
    """Check both samples and stack them. Return the rows, and how many of them are from `a`."""

    def checked(rows: Rows) -> Rows:
        rows = replace(rows, space=replace(rows.space, missing=missing))
        rows.reduce(lambda block: (), "Checking")  # reading a block checks its values
        return rows.take(slice(None))

    if representation is not None and not is_anndata(a):
        raise ValueError(f"representation applies to AnnData, but a is a {type(a).__name__}.")
    space = None if categorical is None else with_categories(_joined(a, b), categorical)
    name = "a"
    try:
        if space:
            first = checked(new_rows(a, space, len(space.feature_names or ())))
        else:
            first = checked(open_table(a, representation))
        name = "b"
        second = checked(new_rows(b, first.space, first.n_features, "sample a"))
    except ValueError as error:
        raise ValueError(f"In sample {name}: {error}") from None
    if sparse.issparse(first.data) or sparse.issparse(second.data):
        data = sparse.vstack(
            [sparse.csr_array(first.data), sparse.csr_array(second.data)], format="csr"
        )
    else:
        data = np.vstack([first.data, second.data])
    return Rows(data, first.space), len(first)


def _joined(a: Any, b: Any) -> pd.DataFrame:
    """Stack the samples in the columns of the first, whose categories keep any order."""
    first = as_frame(a)
    both = pd.concat([first, as_frame(b).reindex(columns=first.columns)], ignore_index=True)
    for name, dtype in first.dtypes.items():
        if getattr(dtype, "ordered", False):
            levels = dict.fromkeys([*dtype.categories, *both[name].dropna().unique()])
            both[name] = pd.Categorical(both[name], list(levels), ordered=True)
    return both


def _on_pooled_rows(weights: Weights, a: Any, b: Any, pooled: Rows) -> dict[str, WeightHook]:
    """Hand the user's weight functions both samples, in the form that `build` would."""

    def given_rows(hook: WeightHook) -> WeightHook:
        def weigh(graph: SkeletonGraph, checked_rows: Rows) -> Any:
            if hasattr(a, "columns") or pooled.space.reads_frames:
                return hook(graph, _joined(a, b))
            return hook(graph, pooled.data)

        weigh.__name__ = hook_name(hook)
        return weigh

    hooks = resolve_weights(weights)
    return {
        name: hook if isinstance(hook, Weight) else given_rows(hook) for name, hook in hooks.items()
    }


def _with_sample_counts(graph: SkeletonGraph, n_rows_a: int) -> SkeletonGraph:
    cells = training_cells(graph) + 1
    n_a = np.bincount(cells[:n_rows_a], minlength=graph.n_knots + 1)[1:]
    n_b = np.bincount(cells[n_rows_a:], minlength=graph.n_knots + 1)[1:]
    proportion, _ = proportion_test(n_a, n_b)
    columns = {"n_a": n_a, "n_b": n_b, "proportion": proportion}
    return with_node_data(graph, columns, {"proportion": Meaning(Role.PROPORTION, ("n_a", "n_b"))})


def _with_cluster_proportions(graph: SkeletonGraph) -> SkeletonGraph:
    nodes = graph.node_columns
    _, cluster = np.unique(nodes[CLUSTER], return_inverse=True)
    proportion, _ = proportion_test(
        np.bincount(cluster, nodes["n_a"]), np.bincount(cluster, nodes["n_b"])
    )
    meanings = {"cluster_proportion": Meaning(Role.PROPORTION, ("n_a", "n_b", CLUSTER))}
    return with_node_data(graph, {"cluster_proportion": proportion[cluster]}, meanings)
