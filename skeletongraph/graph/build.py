"""From rows to a skeleton graph."""

from typing import Any

from .._keywords import checks_keywords
from .._options import EdgeRule, KnotCount, Metric, Missing
from .._types import Cofactors, Knots, Transforms
from .._utils import Seed, as_rng
from ..building.edges.weights import DEFAULT_WEIGHTS, Weights
from ..building.recipe import Recipe
from ..building.units import warn_of_units
from ..inputs.rows.training import training_rows
from ..kernel.threads import using_jobs
from .skeleton_graph import SkeletonGraph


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
        graph, _ = recipe.build(SkeletonGraph, X, rows, rng)
        warn_of_units(graph, rows)
    recipe.warn_of_missing_knots(graph)
    return graph
