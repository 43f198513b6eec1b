"""The graph's methods that describe or reduce its shape."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .._keywords import checks_keywords
from .._types import Floats, Integers
from ..core.skeleton import Skeleton, SkeletonT
from ..operations.shape import paths, reshape
from ..operations.shape.trajectory import trajectory


class ShapeMethods(Skeleton):
    """Smaller graphs, paths and branches."""

    @checks_keywords
    def subgraph(self: SkeletonT, knots: Any) -> SkeletonT:
        """Keep some knots, and the edges among them.

        Knots keep their ids and columns. The rows of dropped knots are not reassigned: in
        `assignments`, `assign` and segmentations they get -1.

        Parameters
        ----------
        knots : iterable of int, or boolean mask of shape (k,)
            Knot ids, or a mask over `nodes`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.subgraph([1, 2]).assignments.tolist()
        [-1, -1, 1, 1, 2]
        """
        return reshape.subgraph(self, knots)

    @checks_keywords
    def prune(
        self: SkeletonT,
        min_weight: float | None = None,
        *,
        weight: str | None = "vd",
        min_cell_size: float = 0,
        spanning_forest: bool = False,
    ) -> SkeletonT:
        """Drop small cells and weak edges. As in `subgraph`, the rows of dropped knots get -1.

        Parameters
        ----------
        min_weight : float, optional
            Drop the edges that weigh less.
        weight : str, default "vd"
            The edge column that says how strong an edge is.
        min_cell_size : float, default 0
            Drop the knots with fewer rows.
        spanning_forest : bool, default False
            Of what is left, keep only the maximum spanning forest: no cycles, the same components.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.prune(0.1).n_edges, g.prune(min_cell_size=2).n_knots
        (1, 2)
        """
        return reshape.prune(
            self,
            min_weight,
            weight=weight,
            min_cell_size=min_cell_size,
            spanning_forest=spanning_forest,
        )

    @checks_keywords
    def trajectory(self: SkeletonT, root: int, *, min_share: float = 0.04) -> SkeletonT:
        """Trace the tree along which a continuum runs, such as cells that mature.

        Parameters
        ----------
        root : int
            The id of the knot where it starts. That of a training row is ``assignments[row]``.
        min_share : float, default 0.04
            The least share of the rows that a branch needs. Lower values give more branches. Only
            the root's own branch can be smaller.

        Returns
        -------
        SkeletonGraph
            A tree with fewer knots, each of which stands for a slice of a branch and has all its
            rows. They have a ``pseudotime``, from 0 at the root to about 1, and a ``branch``, which
            is 0 at the root. `project` gives both for any rows. Other added columns are dropped.

        Warns
        -----
        UserWarning
            If the graph has several components. They are bridged where they are nearest.

        Examples
        --------
        >>> import pandas as pd, skeletongraph as sg
        >>> X, time, _ = sg.datasets.make_branching(n_branches=3, random_state=0)
        >>> g = sg.build(X, transform="log1p", random_state=0)
        >>> tree = g.trajectory(g.assignments[0])
        >>> len(tree.branches())
        3
        >>> bool(tree.project(X)["pseudotime"].corr(pd.Series(time)) > 0.9)
        True
        """
        return trajectory(self, root, min_share)

    def components(self) -> Integers:
        """Number the connected components, from the one with the most rows down.

        Returns
        -------
        ndarray of shape (k,)

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [7], [8], [9]]
        >>> sg.build(X, knots=X).components().tolist()
        [1, 1, 0, 0, 0]
        """
        return paths.components(self)

    @checks_keywords
    def shortest_path(self, a: int, b: int, length: str = "length") -> list[int]:
        """Find the shortest way along edges from one knot to another.

        Parameters
        ----------
        a, b : int
            Knot ids.
        length : str, default "length"
            The edge column to add up.

        Returns
        -------
        list of int
            Knot ids from `a` to `b`.

        Raises
        ------
        ValueError
            If the knots are in different components.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3]], knots=[[0], [1], [3]]).shortest_path(2, 0)
        [2, 1, 0]
        """
        return paths.shortest_path(self, a, b, length)

    @checks_keywords
    def geodesic_distances(self, origin: int | None = None, length: str = "length") -> Floats:
        """Measure distances along the edges, which follow the data round bends.

        Parameters
        ----------
        origin : int, optional
            A knot id. By default, measure from every knot.
        length : str, default "length"
            The edge column to add up.

        Returns
        -------
        ndarray of shape (k, k), or (k,) from `origin`
            In the order of `nodes`, and infinite between components.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> corner = [[0, 0], [4, 0], [4, 5]]
        >>> sg.build(corner, knots=corner).geodesic_distances(0).tolist()
        [0.0, 4.0, 9.0]
        """
        return paths.geodesic_distances(self, origin, length)

    def branches(self) -> pd.DataFrame:
        """List the chains of edges that run between tips and junctions, or round a cycle.

        A tip has one edge and a junction three or more. Where the data are thick, nearly every knot
        is a junction, so ask a `trajectory` for its branches.

        Returns
        -------
        DataFrame
            By branch: its end knots ``source`` and ``target``; its ``kind``, one of "tip-tip",
            "junction-tip", "junction-junction" and "cycle"; its ``length`` and ``n_edges``; and its
            ``knots`` in order.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> star = [[0, 0], [0, 2], [-2, -1], [2, -1], [0, 5]]
        >>> sg.build(star, knots=star).branches().round(1)
                source  target          kind  length  n_edges      knots
        branch
        0            0       4  junction-tip     5.0        2  (0, 1, 4)
        1            0       2  junction-tip     2.2        1     (0, 2)
        2            0       3  junction-tip     2.2        1     (0, 3)
        """
        return paths.branches(self)

    def with_shape(self: SkeletonT) -> SkeletonT:
        """Return a graph with its shape as columns, ready to plot or export.

        Nodes get ``component`` and ``role`` ("isolate", "tip", "path" or "junction"). Edges get
        ``branch``, their row of `branches`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3]], knots=[[0], [1], [3]]).with_shape().nodes["role"].tolist()
        ['tip', 'path', 'tip']
        """
        return paths.with_shape(self)
