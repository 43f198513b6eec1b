"""From rows to a skeleton graph."""

from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from .._keywords import checks_keywords
from .._options import EdgeRule, KnotCount, Metric, Missing
from .._types import Cofactors, Knots, Transforms
from .._utils import Array, Seed, as_rng, check_choice, check_count, warn
from ..core.build_record import BuildRecord
from ..core.density import with_density
from ..core.shares import with_category_shares
from ..description.features import exemplars
from ..description.moments import count_values
from ..edges.densities import LinkDensity
from ..edges.links import RowLinks, find_links, linked_pairs
from ..edges.weights import DEFAULT_WEIGHTS, Weights, resolve_weights, weigh
from ..graph import SkeletonGraph
from ..kernel.threads import using_jobs
from ..knots.kmeans import is_fine
from ..knots.placement import describe_knots, flatten_knots, place_knots, split_by_class
from ..rows.names import row_names
from ..rows.passes import Rows
from ..rows.training import training_rows
from ..search.cells import Cells
from .assembly import assemble, fill_cells
from .units import warn_of_units


@checks_keywords
def build(
    X: Any,
    *,
    n_knots: KnotCount = "auto",
    knots: Knots = "kmeans",
    edges: EdgeRule = "auto",
    weights: Weights = DEFAULT_WEIGHTS,
    min_witnesses: int = 1,
    min_cell_size: int = 0,
    metric: Metric = "euclidean",
    standardize: bool = False,
    transform: Transforms = None,
    cofactor: Cofactors = None,
    missing: Missing = "error",
    categorical: Any = None,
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
        "sqrt" is the paper's ``round(sqrt(n))``. "auto" is 4 times that, up to 600 unless the
        data hold so many clusters that they need more. It stays under one knot per 6 rows, but
        never under "sqrt". With 256 or more of both columns and such knots, they are projected on
        about 50 components of their own, if that moves them little.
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
    metric : {"euclidean", "cosine", "correlation", "haversine", "precomputed"}, default "euclidean"
        With "cosine", rows and knots are scaled to unit length, and with "correlation" centred
        first. "haversine" takes latitude and longitude in degrees, and gives lengths in
        kilometres. With "precomputed", `X` is a square matrix of distances, new rows are distances
        to the training rows, and the node column ``exemplar`` has each knot's nearest row.
    standardize : bool, default False
        Measure distances after giving each column mean 0 and variance 1. Knots stay in the units
        of `X`; lengths, radii and weights are in standard units.
    transform : {"log1p", "arcsinh"} or mapping, optional
        Applied before anything else, to all columns or by a mapping from their names or positions.
        Knots stay in the units of `X`.
    cofactor : float or mapping, optional
        "arcsinh" is ``arcsinh(x / cofactor)``. The default of 5 suits mass cytometry, and 150 flow.
    missing : {"error", "impute"}, default "error"
        With "impute", a row with NaNs goes to the knot that is nearest in the columns that it has.
    categorical : "auto" or sequence of str, optional
        The columns that hold categories, as text or as numeric codes. "auto", also among names, is
        every column of text, Booleans or categories, and sets aside ids and free text. Each weighs
        about as much as a standardised number. It gives a knot's commonest value as the node column
        ``name``, and that value's share as ``name_share``.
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
    recipe = Recipe(
        n_knots=n_knots,
        knots=knots,
        edges=edges,
        weights=weights,
        min_witnesses=min_witnesses,
        min_cell_size=min_cell_size,
        random_state=random_state,
    )
    rng = as_rng(random_state)
    with using_jobs(n_jobs):
        rows = training_rows(
            X,
            metric=metric,
            standardize=standardize,
            sample_weight=sample_weight,
            representation=representation,
            transform=transform,
            cofactor=cofactor,
            missing=missing,
            categorical=categorical,
        )
        graph, _ = recipe.build(X, rows, rng)
        warn_of_units(graph, rows)
    recipe.warn_of_missing_knots(graph)
    return graph


@dataclass(frozen=True)
class Recipe:
    """The arguments of `build` that do not concern the rows, checked before any work."""

    n_knots: KnotCount = "auto"
    knots: Knots = "kmeans"
    edges: EdgeRule = "auto"
    weights: Weights = DEFAULT_WEIGHTS
    min_witnesses: int = 1
    min_cell_size: int = 0
    random_state: Seed = None  # for the record; `build` takes the generator
    knot_share: float = 1  # of the rows, from which our methods place the knots
    n_clusters: int = 1  # that "auto" knots must be able to tell apart
    classes: Array | None = None  # of the rows, or -1; placed knots then keep them apart

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", resolve_weights(self.weights))
        if not isinstance(self.n_knots, str):
            check_count("n_knots", self.n_knots)
        check_count("min_witnesses", self.min_witnesses)
        check_count("min_cell_size", self.min_cell_size, minimum=0)
        check_choice("edges", self.edges, get_args(EdgeRule))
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
        knots, rows = self._place_knots(X, rows, n_knots or self.n_knots, rng)
        knots, cells = fill_cells(rows, knots, self.min_cell_size, keep_empty=not self.places_knots)

        # Join the knots that have witnesses, and then, if the cells are small, those with links.
        record = self.record(cells)
        hooks = resolve_weights(self.weights)
        graph = assemble(knots, cells, record)
        if links is not None:
            links = replace(links, cells=cells.rows.cells[links.rows], n_knots=len(knots))
        elif LinkDensity() in hooks.values():
            links = find_links(graph, cells.rows)
        may_link = self.edges == "auto" and self.min_witnesses == 1 and self.places_knots
        if links is not None and may_link and is_fine(len(knots), len(rows)):
            linked = linked_pairs(links.density)
            graph = assemble(knots, cells, replace(record, edges="linked"), linked)

        # Record what the cells hold, and weigh the edges.
        graph = graph.replace(tessellation=replace(graph.tessellation, row_names=row_names(X)))
        graph = with_category_shares(with_density(graph), count_values(cells.rows, graph.n_knots))
        if rows.space.landmarks is not None:
            graph = graph.with_node_data(exemplar=exemplars(graph, rows))
        graph = weigh(graph, cells.rows, X, hooks, links)
        return graph, links

    def _place_knots(
        self, X: Any, rows: Rows, n_knots: KnotCount, rng: np.random.Generator
    ) -> tuple[Array, Rows]:
        knots, rows = place_knots(
            X,
            rows,
            knots=self.knots,
            n_knots=n_knots,
            rng=rng,
            share=self.knot_share,
            n_clusters=self.n_clusters,
        )
        is_kmeans = isinstance(self.knots, str) and self.knots == "kmeans"
        if self.n_knots == "auto" and is_kmeans:
            knots = flatten_knots(knots, rows)
        if self.classes is not None and self.places_knots:
            knots = split_by_class(knots, rows, self.classes)
        return knots, rows

    @property
    def places_knots(self) -> bool:
        """Whether a method finds the knots. Otherwise the user gave them."""
        return isinstance(self.knots, str) or callable(self.knots)

    def warn_of_missing_knots(self, graph: SkeletonGraph) -> None:
        expects_exact_count = not isinstance(self.n_knots, str) and not self.min_cell_size
        if expects_exact_count and graph.n_knots < int(self.n_knots):
            warn(
                f"Found {graph.n_knots} distinct knots with rows, not the {self.n_knots} asked "
                "for. X has too few distinct rows, or the method left some cells empty."
            )

    def record(self, cells: Cells) -> BuildRecord:
        seed = self.random_state
        return BuildRecord(
            n_knots=self.n_knots if isinstance(self.n_knots, str) else int(self.n_knots),
            knots=describe_knots(self.knots),
            edges="witnessed" if self.edges == "auto" else self.edges,
            min_witnesses=int(self.min_witnesses),
            min_cell_size=int(self.min_cell_size),
            metric=cells.rows.space.metric,
            standardize=cells.rows.space.scale is not None,
            random_state=int(seed) if isinstance(seed, int | np.integer) else None,
            n_rows=len(cells.rows),
            total_weight=float(cells.counts.sum()),
        )
