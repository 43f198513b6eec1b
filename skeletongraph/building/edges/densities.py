"""The built-in edge weights."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..._utils import Array, check_between, check_choice, check_count
from ...core.queries import cell_finder, open_rows
from ...core.skeleton import Skeleton
from ...inputs.rows.passes import Block, Rows, Summary
from ...search.groups import by_cell
from ...search.nearest import NearestKnots
from .bandwidth import SELECTORS, bandwidths
from .projection import TrainingRows
from .smoothing import KERNELS
from .tube import Tubes

DEFAULT_RATE = 0.2


class Weight:
    """A weight hook that, inside `build`, shares its passes with the other built-in ones."""

    def __call__(self, graph: Skeleton, X: Any) -> Array:
        """Return the weight of each edge, shape (m,), given the graph's training rows."""
        if not graph.n_edges:
            return np.empty(0)
        return self.measure(assign_training_rows(graph, X))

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
    rate: float = DEFAULT_RATE

    def __post_init__(self) -> None:
        check_choice("kernel", self.kernel, KERNELS)
        check_between("rate", self.rate, 0, 1)
        if isinstance(self.bandwidth, str):
            check_choice("bandwidth", self.bandwidth, SELECTORS)
        else:
            check_between("bandwidth", self.bandwidth, 0)
        if self.rate != DEFAULT_RATE and self.bandwidth != "normal":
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
        halves = training.halves
        h = bandwidths(training, self.bandwidth, self.rate)
        h_per_half = h[halves.edge]
        kernel = self.kernel

        def summarise(block: Block) -> Summary:
            per_half = halves.densities(block, h_per_half, kernel)
            return (halves.fold(per_half),)

        (sums,) = training.narrow_rows.reduce(summarise, "Faces")
        return sums / (training.total * h)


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
            check_choice("radius", self.radius, ("uniform", "adaptive"))
        else:
            check_between("radius", self.radius, 0)
        if self.sample_size not in ("auto", None):
            check_count("sample_size", self.sample_size)
        check_count("random_state", self.random_state, minimum=0)

    def measure(self, training: TrainingRows) -> Array:
        tubes, rows = self.tubes(training)
        return tubes.minima(rows)

    def tubes(self, training: TrainingRows) -> tuple[Tubes, Rows]:
        """Return the tubes around the edges, and the rows to measure them on."""
        radii = self._radii(training.graph)
        h = bandwidths(training, self.bandwidth, self.rate)
        tubes = Tubes(training, KERNELS[self.kernel], h, radii)
        rows = training.narrow_rows
        return tubes, training.sample(rows, self.sample_size, seed=self.random_state)

    def _radii(self, graph: Skeleton) -> Array:
        """Return the radius of the tubes at each knot."""
        cell_radii = graph.node_columns["radius"]
        if self.radius == "adaptive":
            return cell_radii
        if self.radius == "uniform":
            is_filled = graph.n_observations >= 2
            mean_radius = cell_radii[is_filled].mean() if is_filled.any() else 0.0
            return np.full(graph.n_knots, mean_radius)
        return np.full(graph.n_knots, self.radius, float)


@dataclass(frozen=True)
class AverageDistance(Weight):
    def measure(self, training: TrainingRows) -> Array:
        sample = training.sample(training.rows).local()
        space = sample.space.without_span()  # which would not keep the distances between rows
        block = replace(sample, space=space).block()
        members = dict(by_cell(np.where(block.weights > 0, block.cells, -1)))

        def rows_and_shares(knot: int) -> tuple[Array, Array]:
            if knot not in members:  # the knot stands in for an empty cell
                return space.embed_knots(training.graph.coordinates[[knot]]), np.ones(1)
            weights = block.weights[members[knot]]
            return block.X[members[knot]].astype(float), weights / weights.sum()

        means = np.empty(len(training.length))
        source, target = training.graph.edge_ends
        for knot, edges in by_cell(source):
            source_rows, source_shares = rows_and_shares(knot)
            search = NearestKnots(source_rows)
            for edge in edges:
                target_rows, target_shares = rows_and_shares(target[edge])
                means[edge] = sum(
                    target_shares[part] @ np.sqrt(squared) @ source_shares
                    for part, squared in search.distances(target_rows)
                )
        return 1 / means


def assign_training_rows(graph: Skeleton, X: Any) -> TrainingRows:
    """Place `X` on a graph, making sure that these are its training rows."""
    if not graph.space.traits.places_new_rows:
        raise ValueError("This measures rows along the edges, but the graph is of a network.")
    rows = open_rows(graph, X)
    find_cells = cell_finder(graph)
    if len(rows) != graph.build_record.n_rows:
        raise ValueError(
            f"X must be the {graph.build_record.n_rows} rows that the graph was built from, "
            f"but it has {len(rows)}."
        )
    cells = rows.map(lambda block: find_cells(block.X), "Assigning")
    rows = replace(rows, cells=cells, weights=graph.tessellation.sample_weight, checked=True)
    n_bins = graph.n_knots + 1  # the first is for the rows of dropped knots, whose cell is -1

    def count_rows(block: Block) -> Summary:
        return (np.bincount(block.cells + 1, block.weights, minlength=n_bins),)

    (counts,) = rows.reduce(count_rows, "Checking")
    if not np.allclose(counts[1:], graph.node_columns["n_points"]):
        raise ValueError("X does not fill the graph's cells as its training rows did.")
    return TrainingRows(graph, rows)
