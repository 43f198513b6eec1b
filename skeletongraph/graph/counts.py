"""The graph's methods that look at many numbers of clusters at once."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from .._keywords import checks_keywords
from .._options import TreeName
from .._types import Hook, Segmenter
from .._utils import Seed
from ..core.skeleton import Skeleton
from ..operations.segmentation import candidates
from ..operations.segmentation.dendrogram import grow_tree
from ..operations.segmentation.method import Method
from .hierarchy import Hierarchy, Levels
from .segmentation import Segmentation

if TYPE_CHECKING:
    from .skeleton_graph import SkeletonGraph


class CountMethods(Skeleton):
    """Levels, trees, and the evidence for each count."""

    def levels(
        self,
        *,
        method: Segmenter = "auto",
        weight: str | None = "auto",
        max_clusters: int | None = None,
        **options: Any,
    ) -> Levels:
        """Return up to five nested segmentations, from coarse to fine.

        ``segment()`` is one of them. Each cluster lies whole in one cluster of the level before, so
        the other levels can differ a little from ``segment(n_clusters)`` at their counts. Data
        that are one cloud have that as the first level, and their best division as the second.

        Parameters
        ----------
        method, weight
            As in `segment`. Another method than the default is run for each count, and the levels
            nest around its result that scores best in `candidates`.
        **options
            Passed to the method.
        max_clusters : int, optional
            The largest count to consider. By default all are, or for another method up to 50.

        Returns
        -------
        Levels
            A list of `Segmentation`, whose `Levels.plot` shows how they nest.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> from sklearn.datasets import make_blobs
        >>> pairs = [[x, y] for x in (0, 100, 200) for y in (0, 10)]
        >>> X, _ = make_blobs(1200, centers=pairs, random_state=0)
        >>> coarse, fine, *finer = sg.build(X, random_state=0).levels()
        >>> coarse.n_clusters, fine.n_clusters
        (3, 6)
        """
        segmenter = Method(self, method, weight, options)
        segmenter.check_options("levels()", ["method", "weight", "max_clusters"])
        graph = cast("SkeletonGraph", self)
        nested = candidates.levels(segmenter, max_clusters)
        return Levels(Segmentation(graph, labels) for labels in nested)

    @checks_keywords
    def hierarchy(
        self, method: TreeName | Hook = "single", weight: str | None = "auto"
    ) -> Hierarchy:
        """Merge the knots into a tree, strongest edges first.

        For a linkage, the dissimilarity of two knots is the largest weight minus theirs, and pairs
        without an edge have weight 0. Groups that tie at weight 0 are joined along their strongest
        edges, and then by distance.

        Parameters
        ----------
        method : str or callable, default "single"
            "auto" is the tree of the default clusters, which passes through every one of `levels`.
            A function ``f(graph)`` returns a tree over the knots as SciPy's ``linkage`` does. The
            paper's linkages are "single", "average", "complete", "mcquitty", "centroid", "median",
            "ward" or "minimax". Centroid, median and Ward updates apply to the dissimilarities as
            they are, like R's ``hclust`` (``ward.D``); SciPy's would square them first.
        weight : str, default "auto"
            Any numeric edge column without negative values. Higher means more similar. By default
            a linkage uses VD, and "auto" what `segment` does. A function gets a column that you
            name as ``weight=``.

        Returns
        -------
        Hierarchy

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> sg.build(X, n_knots="sqrt", random_state=0).hierarchy("average")
        <Hierarchy: average linkage of 35 knots on vd>
        """
        linkage, weight = grow_tree(self, method, weight)
        return Hierarchy(cast("SkeletonGraph", self), linkage, method, weight)

    def candidates(
        self,
        max_clusters: int | None = None,
        *,
        method: Segmenter = "auto",
        weight: str | None = "auto",
        random_state: Seed = 0,
        **options: Any,
    ) -> pd.DataFrame:
        """Tabulate the evidence for each number of clusters.

        Parameters
        ----------
        max_clusters : int, optional
            The largest count to consider. By default all are, and the table shows the first 50, or
            as many as reach the finest of the `levels`.
        method, weight
            As in `segment`. Another method than the default is run for each count, by default up to
            50, and the table has a line for each count that it returned.
        **options
            Passed to the method.
        random_state : int, Generator or None, default 0
            Seed for the stability.

        Returns
        -------
        DataFrame
            Indexed by ``n_clusters``. ``score`` is 1 for the count that ``segment()`` takes, and
            the others are relative to it. For another method it is 1 for the result that scores
            best. ``cost`` is as in `Segmentation.score`. ``lifetime`` is the share of the
            single-linkage dendrogram's height with that count, and ``eigengap`` the step to the
            next eigenvalue. ``stability`` is the mean ARI between cuts after resampling the
            witnesses and moving the knots. It is optimistic, as each row keeps its cell. Higher is
            better, but for ``cost``.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_mickey(random_state=0)
        >>> table = sg.build(X, random_state=0).candidates(6)
        >>> list(table), int(table["score"].idxmax())
        (['score', 'cost', 'lifetime', 'eigengap', 'stability'], 3)
        """
        segmenter = Method(self, method, weight, options)
        segmenter.check_options(
            "candidates()", ["max_clusters", "method", "weight", "random_state"]
        )
        return candidates.candidates(segmenter, max_clusters, random_state)
