"""The built-in edge weights."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from .._utils import Array, check_between, check_count, choose
from ..core.queries import cell_finder, open_rows
from ..core.skeleton import Skeleton
from ..rows.passes import Block, Rows, Summary
from ..search.groups import by_cell
from ..search.nearest import NearestKnots
from .bandwidth import SELECTORS, bandwidths
from .projection import TrainingRows
from .smoothing import KERNELS
from .tube import Tubes


class Weight:
    """A weight hook that, inside `build`, shares its passes with the other built-in ones."""

    def __call__(self, graph: Skeleton, X: Any) -> Array:
        """Return the weight of each edge, shape (m,), given the graph's training rows."""
        return self.measure(assign_training_rows(graph, X)) if graph.n_edges else np.empty(0)

    def measure(self, training: TrainingRows) -> Array:
        raise NotImplementedError

    def volume(self, training: TrainingRows) -> Array | None:
        """Return the weight at each knot, shape (k,), if that is more than its edges hold."""
        return None


@dataclass(frozen=True)
class VoronoiDensity(Weight):
    def measure(self, training: TrainingRows) -> Array:
        edges = training.graph.edge_columns
        return edges["n_witnesses"] / (training.total * edges["length"])


@dataclass(frozen=True)
class LinkDensity(Weight):
    def measure(self, training: TrainingRows) -> Array:
        training.sampled = training.links.sample_size
        return training.links.density[training.graph.edge_ends]

    def volume(self, training: TrainingRows) -> Array:
        return training.links.density.sum(axis=1)


@dataclass(frozen=True)
class _KernelWeight(Weight):
    kernel: Literal["gaussian", "uniform", "epanechnikov"] = "gaussian"
    bandwidth: Literal["normal", "plugin", "lscv"] | float = "normal"
    rate: float = 0.2

    def __post_init__(self) -> None:
        choose("kernel", self.kernel, KERNELS)
        check_between("rate", self.rate, 0, 1)
        if isinstance(self.bandwidth, str):
            choose("bandwidth", self.bandwidth, SELECTORS)
        else:
            check_between("bandwidth", self.bandwidth, 0)
        if self.rate != 0.2 and self.bandwidth != "normal":
            raise ValueError(f"rate applies to bandwidth='normal' only, not {self.bandwidth!r}.")


@dataclass(frozen=True)
class FaceDensity(_KernelWeight):
    """Face density: the rows of two cells, projected on their edge, at the edge's midpoint.

    ``FD = sum K((t - L / 2) / h) / (n h)``, where ``t`` is a row's position along an edge of
    length ``L``. The weight ``"fd"`` is ``FaceDensity()``.

    Parameters
    ----------
    kernel : {"gaussian", "uniform", "epanechnikov"}, default "gaussian"
        The last two are zero beyond one bandwidth.
    bandwidth : {"normal", "plugin", "lscv"} or float, default "normal"
        The normal-scale rule, the two-stage plug-in or least-squares cross-validation, each
        chosen per edge as for a Gaussian kernel; or one fixed value.
    rate : float, default 0.2
        The normal-scale bandwidth shrinks as ``m ** -rate`` with the ``m`` rows of the two cells.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> face = sg.FaceDensity(kernel="uniform", bandwidth=1.25)
    >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]], weights={"face": face})
    >>> g.edges["face"].tolist()
    [0.2]
    """

    def measure(self, training: TrainingRows) -> Array:
        halves, h = training.halves, bandwidths(training, self.bandwidth, self.rate)
        width, name = h[halves.edge], self.kernel

        def summarise(block: Block) -> Summary:
            return (halves.fold(halves.densities(block, width, name)),)

        return training.rows.reduce(summarise, "Faces")[0] / (training.total * h)


@dataclass(frozen=True)
class TubeDensity(_KernelWeight):
    """Tube density: the lowest density along an edge of the rows in a tube around it.

    ``TD = min over u in [0, L] of sum K((t - u) / h) / (n h)``, over all rows within the tube's
    radius of the line through the knots. The weight ``"td"`` is ``TubeDensity()``.

    Parameters
    ----------
    kernel, bandwidth, rate
        As in `FaceDensity`.
    radius : {"uniform", "adaptive"} or float, default "uniform"
        The mean radius of the cells with two or more rows; the two cells' own radii, interpolated
        along the edge; or a given value.
    sample_size : "auto", int or None, default "auto"
        With more rows than this, TD is estimated from a uniform sample, whose size is recorded in
        the graph's ``params``. "auto" is 100 rows per knot and at least 20,000. None uses all.
    random_state : int, default 0
        Seed of that sample.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(random_state=0)
    >>> tube = sg.TubeDensity(radius="adaptive", rate=0.1)
    >>> g = sg.build(X, weights={"td": tube}, random_state=0)
    >>> bool((g.edges["td"] >= 0).all())
    True
    """

    radius: Literal["uniform", "adaptive"] | float = "uniform"
    sample_size: Literal["auto"] | int | None = "auto"
    random_state: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.radius, str):
            choose("radius", self.radius, dict.fromkeys(["uniform", "adaptive"]))
        else:
            check_between("radius", self.radius, 0)
        if self.sample_size not in ("auto", None):
            check_count("sample_size", self.sample_size)
        check_count("random_state", self.random_state, minimum=0)

    def measure(self, training: TrainingRows) -> Array:
        tubes, rows = self.tubes(training)
        return tubes.minima(rows)

    def tubes(self, training: TrainingRows) -> tuple[Tubes, Rows]:
        nodes = training.graph.node_columns
        radii = nodes["radius"]
        if self.radius == "uniform":
            filled = nodes["n_points"] >= 2
            radii = np.full(len(radii), radii[filled].mean() if filled.any() else 0.0)
        elif self.radius != "adaptive":
            radii = np.full(len(radii), self.radius, float)
        h = bandwidths(training, self.bandwidth, self.rate)
        tubes = Tubes(training, KERNELS[self.kernel], h, radii)
        return tubes, training.sample(self.sample_size, self.random_state, cells=False)


@dataclass(frozen=True)
class AverageDistance(Weight):
    def measure(self, training: TrainingRows) -> Array:
        X, weights, cells, _ = training.sample().local().block()
        members = dict(by_cell(np.where(weights > 0, cells, -1)))

        def cell(knot: int) -> tuple[Array, Array]:
            if knot not in members:  # the knot stands in for an empty cell
                return training.halves.knots[[knot]], np.ones(1)
            w = weights[members[knot]]
            return X[members[knot]].astype(float), w / w.sum()

        means = np.empty(len(training.length))
        source, target = training.graph.edge_ends
        for knot, edges in by_cell(source):
            here, share = cell(knot)
            search = NearestKnots(here)
            for edge in edges:
                there, w = cell(target[edge])
                tiles = search.distances(there)
                means[edge] = sum(w[part] @ np.sqrt(tile) @ share for part, tile in tiles)
        return 1 / means


def assign_training_rows(graph: Skeleton, X: Any) -> TrainingRows:
    """Place `X` on a graph, making sure that these are its training rows."""
    rows, find = open_rows(graph, X), cell_finder(graph)
    if len(rows) != graph.build_record.n_rows:
        raise ValueError(
            f"X must be the {graph.build_record.n_rows} rows that the graph was built from, "
            f"but it has {len(rows)}."
        )
    cells = rows.map(lambda block: find(block.X), "Assigning")
    rows = replace(rows, cells=cells, weights=graph.tessellation.sample_weight, checked=True)
    size = graph.n_knots + 1
    (counts,) = rows.reduce(lambda b: (np.bincount(b.cells + 1, b.weights, size),), "Checking")
    if not np.allclose(counts[1:], graph.node_columns["n_points"]):
        raise ValueError("X does not fill the graph's cells as its training rows did.")
    return TrainingRows(graph, rows)
