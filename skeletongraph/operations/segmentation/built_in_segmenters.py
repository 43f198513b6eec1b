"""The built-in segmenters, which `skeletongraph.segmenters` makes public."""

from typing import NamedTuple

import numpy as np
import scipy

from ..._types import Integers
from ..._utils import Array, Seed, as_rng, check_between, seeded_igraph
from ...building.knots.hartigan import best_of_starts
from ...core.components import bare_igraph, by_size, component_labels, nearest_links
from ...core.skeleton import Skeleton
from ...kernel.blas import serial_blas
from .affinity import affinity, cut_column
from .default.steps import default_cut
from .gaps import join_large_components
from .linkage_matrix import Tree
from .merge_tree import coarsen
from .walk import slowest_modes, unit_rows

MIN_LEIDEN_WEIGHT = 1e-12  # of the largest, so that an edge of weight zero still joins
LOG_RESOLUTIONS = (-16.0, 8.0)  # from one community per component to one per knot
RESOLUTION_TOL = 0.02  # on that scale; the search for a count ends at a narrower range


def ncut(
    graph: Skeleton,
    n_clusters: int | None = None,
    *,
    weight: str | None = "auto",
    max_clusters: int | None = None,
) -> Integers:
    """The default cut, which looks for clusters that few links leave.

    This is ``method="auto"``. It follows rings and bends where a clean cut exists, and draws the
    borders by k-means where clusters overlap. The manual explains its steps.

    Parameters
    ----------
    graph : SkeletonGraph
    n_clusters : int, optional
        By default, the count with the highest score in `SkeletonGraph.candidates`.
    weight : str, default "auto"
        As in `SkeletonGraph.segment`.
    max_clusters : int, optional
        The largest count to choose.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_mix_mickey(random_state=0)
    >>> sg.build(X, random_state=0).segment(method="ncut").n_clusters
    3
    """
    if (joined := join_large_components(graph, n_clusters)) is not None:
        return joined
    return default_cut(graph, weight, max_clusters).labels(n_clusters)


def spectral(
    graph: Skeleton,
    n_clusters: int | None = None,
    *,
    weight: str | None = "auto",
    random_state: Seed = 0,
) -> Integers:
    """Spectral clustering: k-means on the slowest modes of a random walk on the graph.

    Parameters
    ----------
    graph : SkeletonGraph
    n_clusters : int, optional
        By default as in `ncut`, since the largest eigengap chooses poorly on real data.
    weight : str, default "auto"
        As in `SkeletonGraph.segment`.
    random_state : int, Generator or None, default 0
        Seed of k-means.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(random_state=0)
    >>> sg.build(X, random_state=0).segment(2, method="spectral")
    <Segmentation: 2 clusters with [1000, 200] rows>
    """
    if (joined := join_large_components(graph, n_clusters)) is not None:
        return joined
    links = affinity(graph, weight)
    rng = as_rng(random_state)
    count = n_clusters or default_cut(graph, weight).counts.best
    with serial_blas:
        _, modes = slowest_modes(links, count)
    return by_size(graph, best_of_starts(unit_rows(modes), links.rows, count, rng))


def leiden(
    graph: Skeleton,
    n_clusters: int | None = None,
    *,
    weight: str | None = "auto",
    resolution: float | None = None,
    random_state: Seed = 0,
) -> Integers:
    """Communities of high modularity, by igraph's Leiden algorithm.

    Modularity prefers communities of like size, so it divides large or long clusters.

    igraph cannot say which generator it has, so this leaves it with its default, as does the
    "graph" layout. If you had called ``igraph.set_random_number_generator``, call it again.

    Parameters
    ----------
    graph : SkeletonGraph
    n_clusters : int, optional
        Search for the resolution that gives this count. If it is stepped over, merge down to it.
    weight : str, default "auto"
        As in `SkeletonGraph.segment`.
    resolution : float, optional
        In place of `n_clusters`. Higher gives more clusters; the default is 1.
    random_state : int, Generator or None, default 0

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(random_state=0)
    >>> sg.build(X, random_state=0).segment(method="leiden", resolution=0.01)
    <Segmentation: 2 clusters with [1000, 200] rows>
    """
    if n_clusters is not None and resolution is not None:
        raise ValueError("Give n_clusters or resolution, not both.")
    if (joined := join_large_components(graph, n_clusters)) is not None:
        return joined
    values = graph.edge_weights(cut_column(graph, weight))
    seed = as_rng(random_state).integers(2**31)
    values = np.maximum(values / (values.max(initial=0) or 1), MIN_LEIDEN_WEIGHT)
    network = bare_igraph(graph)

    def communities(resolution: float) -> Array:
        with seeded_igraph(np.random.default_rng(seed)):
            found = network.community_leiden("modularity", values.tolist(), resolution=resolution)
        return np.array(found.membership)

    if n_clusters is None:
        level = 1 if resolution is None else check_between("resolution", resolution, 0)
        return by_size(graph, communities(level))
    low, high = LOG_RESOLUTIONS
    finest = np.arange(graph.n_knots)  # the fewest communities yet that are still enough
    while high - low > RESOLUTION_TOL and finest.max() >= n_clusters:
        middle = (low + high) / 2
        found = communities(np.exp(middle))
        if found.max() + 1 >= n_clusters:
            high = middle
            finest = found
        else:
            low = middle
    return by_size(graph, coarsen(affinity(graph, weight), finest, n_clusters))


def excess_mass(
    graph: Skeleton,
    n_clusters: int | None = None,
    *,
    weight: str | None = "vd",
    min_excess: float = 0.05,
) -> Integers:
    """Prune the single-linkage tree by excess mass, after Stuetzle and Nugent (2010).

    A branch's excess mass is the share of the rows that stands above the density at which it
    joins another. Splits are ranked by the smaller of their two, so the stray knots that single
    linkage cuts off first count for nothing.

    Parameters
    ----------
    graph : SkeletonGraph
    n_clusters : int, optional
    weight : str, default "vd"
        The density. That of a knot is its strongest edge's.
    min_excess : float, default 0.05
        Without `n_clusters`, keep the splits with at least this excess mass.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_ring(n_noise=100, random_state=0)
    >>> sg.build(X, n_knots="sqrt", random_state=0).segment(2, method="excess_mass").n_clusters
    2
    """
    check_between("min_excess", min_excess, 0, 1)
    if (joined := join_large_components(graph, n_clusters)) is not None:
        return joined
    merges = sorted(_single_linkage_merges(graph, weight), key=lambda merge: merge.excess)
    count = n_clusters or 1 + sum(merge.excess >= min_excess for merge in merges)
    clusters = Tree(graph.n_knots)
    for merge in merges[: graph.n_knots - count]:
        clusters.join(merge.source, merge.target, 0)
    return by_size(graph, clusters.groups())


class _Merge(NamedTuple):
    source: int
    target: int
    excess: float  # the smaller excess mass of the two branches


def _single_linkage_merges(graph: Skeleton, weight: str | None) -> list[_Merge]:
    values = graph.edge_weights(weight)
    sources, targets = graph.edge_ends
    edges = [(sources[e], targets[e], values[e]) for e in np.argsort(-values, kind="stable")]
    edges += [(*pair, 0.0) for pair in nearest_links(graph, component_labels(graph))]
    peak = graph.adjacency(weight).max(axis=1).toarray().ravel()
    mass = graph.node_columns["mass"]
    # Above a level, a branch holds sum(mass) - level * sum(mass / peak).
    sums = np.column_stack([mass, mass / np.where(peak > 0, peak, np.inf)])
    branches = scipy.cluster.hierarchy.DisjointSet(range(graph.n_knots))
    merges = []
    for source, target, level in edges:
        roots = [branches[source], branches[target]]
        if branches.merge(source, target):
            merges.append(_Merge(source, target, (sums[roots] @ (1, -level)).min()))
            sums[branches[source]] = sums[roots].sum(axis=0)
    return merges
