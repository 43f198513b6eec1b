"""From rows to a skeleton graph."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ._utils import Array, Seed, as_rng, check_count, choose, warn
from .analysis.units import warn_of_units
from .core.tessellation import Tessellation
from .edges.delaunay import delaunay_pairs
from .edges.densities import LinkDensity
from .edges.links import RowLinks, find_links, linked_pairs
from .edges.weights import DEFAULT_WEIGHTS, Weights, resolve_weights, weigh
from .graph import SkeletonGraph
from .knots.kmeans import is_fine
from .knots.placement import describe_knots, place_knots
from .rows.cells import Cells, cell_radius, find_cells
from .rows.inputs import training_rows
from .rows.nearest import TILE_SIZE
from .rows.passes import MAX_VALUE, Rows
from .rows.threads import slices, using_jobs


def build(
    X: Any,
    *,
    n_knots: int | str = "auto",
    knots: Any = "kmeans",
    edges: str = "auto",
    weights: Weights = DEFAULT_WEIGHTS,
    min_witnesses: int = 1,
    min_cell_size: int = 0,
    metric: str = "euclidean",
    standardize: bool = False,
    sample_weight: Any = None,
    representation: str | None = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> SkeletonGraph:
    """Build the skeleton graph of a point cloud.

    Knots stand for the rows nearest to them. A row *witnesses* the pair of its two nearest knots,
    and witnessed pairs are the edges. Each edge is weighted by how dense the data are between its
    knots.

    Parameters
    ----------
    X : array-like of shape (n, d)
        Finite numbers: an array, memory map, sparse matrix, pandas or Polars frame, AnnData, or
        Dask array or frame. It is not changed.
    n_knots : int, "sqrt" or "auto", default "auto"
        "sqrt" is the paper's ``round(sqrt(n))``. "auto" is 4 times that, but at most 600 and
        one per 6 rows, and never fewer than "sqrt".
    knots : str, array-like of shape (k, d), or callable, default "kmeans"
        "kmeans", "kmedians", "subsample", "coreset" or "som" (a self-organising map); a
        `KMeansKnots` or `LabelKnots`; knots to use as given; or ``f(X, n_knots, rng)`` that
        returns knots.
    edges : {"auto", "witnessed", "delaunay"}, default "auto"
        Small cells have too few witnesses to find all their neighbours. So if more than
        ``sqrt(n)`` knots are placed, `weights` has "ld" and `min_witnesses` is 1, "auto" also
        joins each cell to the three that it has most links with. Otherwise it is "witnessed".
        "delaunay" adds every pair whose Voronoi cells touch, in up to 6 dimensions.
    weights : str, sequence of str, or mapping, default ("vd", "fd", "td", "ld")
        Voronoi, face, tube and link density, and "ad", the inverse average distance. A mapping
        goes from a column name to one of these, to a `FaceDensity` or `TubeDensity`, or to
        ``f(graph, X)`` that returns a value per edge. "ld" adds the node column ``ld_volume``.
    min_witnesses : int, default 1
        Witnesses that an edge needs. The paper has 1 and the authors' R package 2.
    min_cell_size : int, default 0
        Knots with fewer rows are removed, and their rows go to the remaining knots.
    metric : {"euclidean", "cosine"}, default "euclidean"
        With "cosine", rows and knots are scaled to unit length.
    standardize : bool, default False
        Measure distances after giving each column mean 0 and variance 1. Knots stay in the units
        of `X`; lengths, radii and weights are in standard units.
    sample_weight : array-like of shape (n,), optional
        How many times each row counts. Weights that average below 1 are scaled to average 1.
    representation : str, optional
        For AnnData, the key in ``obsm`` or ``layers`` to use in place of its ``X``. The graph
        remembers it for new rows.
    random_state : int, Generator or None
        Seed for placing the knots.
    n_jobs : int, optional
        Threads; -1 is every core and -2 all but one. By default, as many as BLAS has. Results do
        not depend on it.

    Returns
    -------
    SkeletonGraph

    References
    ----------
    Z. Wei and Y.-C. Chen, "Skeleton Clustering: Dimension-Free Density-Aided Clustering",
    arXiv:2104.10770.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_yinyang(n_features=100, random_state=0)
    >>> g = sg.build(X, n_knots="sqrt", random_state=0)
    >>> g.knots.shape
    (57, 100)
    >>> list(g.edges)
    ['source', 'target', 'length', 'n_witnesses', 'vd', 'fd', 'td', 'ld']
    """
    recipe = Recipe(n_knots, knots, edges, weights, min_witnesses, min_cell_size, random_state)
    rng = as_rng(random_state)
    with using_jobs(n_jobs):
        rows = training_rows(X, metric, standardize, sample_weight, representation)
        graph, _ = recipe.build(X, rows, rng)
        warn_of_units(graph, rows)
    recipe.warn_of_missing_knots(graph)
    return graph


@dataclass(frozen=True)
class Recipe:
    """The arguments of `build` that do not concern the rows, checked before any work."""

    n_knots: int | str = "auto"
    knots: Any = "kmeans"
    edges: str = "auto"
    weights: Weights = DEFAULT_WEIGHTS
    min_witnesses: int = 1
    min_cell_size: int = 0
    random_state: Seed = None  # for the record; `build` takes the generator
    knot_share: float = 1  # of the rows, from which our methods place the knots

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", resolve_weights(self.weights))
        if not isinstance(self.n_knots, str):
            check_count("n_knots", self.n_knots)
        check_count("min_witnesses", self.min_witnesses)
        check_count("min_cell_size", self.min_cell_size, minimum=0)
        choose("edges", self.edges, dict.fromkeys(["auto", "witnessed", "delaunay"]))
        if self.edges == "delaunay" and self.min_witnesses != 1:
            raise ValueError(
                "min_witnesses does not apply to edges='delaunay', which need no witness."
            )

    def build(
        self,
        X: Any,
        rows: Rows,
        rng: np.random.Generator,
        links: RowLinks | None = None,
        n_knots: int | None = None,
    ) -> tuple[SkeletonGraph, RowLinks | None]:
        """Build on the checked `rows` of `X`, which itself goes only to the user's hooks.

        The links are returned, and can be passed to the next build on the same local rows.
        `n_knots` settles what "auto" comes to.
        """
        knots, given = place_knots(
            X, rows, self.knots, n_knots or self.n_knots, rng, self.knot_share
        )
        knots, cells = _fill(rows, knots, self.min_cell_size, keep_empty=given)
        params, hooks = self._params(rows), resolve_weights(self.weights)
        graph = _assemble(knots, cells, params)
        if links:
            links = replace(links, cells=cells.rows.cells[links.rows], n_knots=len(knots))
        elif LinkDensity() in hooks.values():
            links = find_links(graph, cells.rows)
        may_link = self.edges == "auto" and self.min_witnesses == 1 and not given
        if links and may_link and is_fine(len(knots), len(rows)):
            linked = linked_pairs(links.density)
            graph = _assemble(knots, cells, params | {"edges": "linked"}, linked)
        return weigh(graph, cells.rows, X, hooks, links), links

    @property
    def places_knots(self) -> bool:
        return isinstance(self.knots, str) or callable(self.knots)

    def warn_of_missing_knots(self, graph: SkeletonGraph) -> None:
        asked = not isinstance(self.n_knots, str) and not self.min_cell_size
        if asked and graph.n_knots < int(self.n_knots):
            warn(
                f"Found {graph.n_knots} distinct knots with rows, not the {self.n_knots} asked "
                "for. X has too few distinct rows, or the method left some cells empty."
            )

    def _params(self, rows: Rows) -> dict[str, Any]:
        seed = self.random_state
        return {
            "n_knots": self.n_knots if isinstance(self.n_knots, str) else int(self.n_knots),
            "knots": describe_knots(self.knots),
            "edges": "witnessed" if self.edges == "auto" else self.edges,
            "weights": {},
            "sample_sizes": {},
            "min_witnesses": int(self.min_witnesses),
            "min_cell_size": int(self.min_cell_size),
            "metric": rows.space.metric,
            "standardize": rows.space.scale is not None,
            "random_state": int(seed) if isinstance(seed, int | np.integer) else None,
        }


def _fill(rows: Rows, knots: Array, min_size: int, keep_empty: bool) -> tuple[Array, Cells]:
    """Find the cells, without the knots that have too few rows."""
    while True:
        cells = find_cells(rows, rows.space.embed(knots))
        small = (cells.counts < min_size) | ((cells.counts == 0) & (not keep_empty))
        if not small.any():
            return knots, cells
        if small.all():
            raise ValueError(
                f"min_cell_size={min_size} leaves no knot: the largest cell has "
                f"{cells.counts.max():g} rows. Lower it, or use fewer knots."
            )
        knots = knots[~small]


def _assemble(
    knots: Array, cells: Cells, params: Mapping[str, Any], linked: sparse.csr_array | None = None
) -> SkeletonGraph:
    rows, counts, inertia, witnesses = cells
    whole = rows.weights is None or not (rows.weights % 1).any()
    count_type = np.int64 if whole and counts.sum() < 2**53 else float  # floats are exact to there
    ids = np.arange(len(knots), dtype=np.int64)
    nodes = {
        "knot": ids,
        "n_points": counts.astype(count_type),
        "mass": counts / counts.sum(),
        "radius": cell_radius(counts, inertia),
        "inertia": inertia,
    }
    points = rows.space.embed(knots)
    # One witness is enough however little it weighs.
    pairs = witnesses > 0 if params["min_witnesses"] == 1 else witnesses >= params["min_witnesses"]
    if linked is not None:
        pairs += linked
    if params["edges"] == "delaunay":
        pairs += delaunay_pairs(points, on_sphere=rows.space.metric == "cosine")
    source, target = np.array(pairs.sorted_indices().nonzero(), np.int64)
    seen = witnesses[source, target] if len(source) else np.empty(0)
    edges = {
        "source": source,
        "target": target,
        "length": _lengths(points, source, target),
        "n_witnesses": seen.astype(count_type),
    }
    params = {**params, "n_rows": len(rows), "total_weight": float(counts.sum())}
    tessellation = Tessellation(knots, ids, rows.cells, rows.weights)
    return SkeletonGraph(tessellation, nodes, edges, rows.space, params)


def _lengths(points: Array, source: Array, target: Array) -> Array:
    length = np.empty(len(source))
    for part in slices(len(source), TILE_SIZE // points.shape[1]):
        length[part] = np.linalg.norm(points[source[part]] - points[target[part]], axis=1)
    if not (length > 1 / MAX_VALUE).all():
        raise ValueError("Two knots are too close for their distance to be squared. Rescale X.")
    return length
