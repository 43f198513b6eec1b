"""The graph's methods that answer questions about rows."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .._keywords import checks_keywords
from .._types import AnomalyMethod, Floats, Integers
from ..core import queries
from ..core.exemplars import exemplars
from ..core.skeleton import Skeleton
from ..operations.anomalies import reasons, scores
from ..operations.shape import nearest_edge
from ..operations.spreading import spread as spreading


class RowMethods(Skeleton):
    """The graph keeps no rows, so most of these take them as `X`."""

    @checks_keywords
    def assign(self, X: Any) -> Integers:
        """Find the nearest knot of each row.

        Parameters
        ----------
        X : array-like of shape (n, d)
            Rows with the columns that the graph was built from.

        Returns
        -------
        ndarray of shape (n,)
            Knot ids, and -1 where the nearest knot was dropped from the graph.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]])
        >>> g.assign([[10], [-2]]).tolist()
        [1, 0]
        """
        return queries.assign(self, X)

    @checks_keywords
    def members(self, knot: int) -> Integers:
        """List the training rows in a knot's cell.

        Parameters
        ----------
        knot : int
            A knot id.

        Returns
        -------
        ndarray of shape (n_points,)
            Row positions, ascending.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [3], [1], [4]], knots=[[0.5], [3.5]]).members(1).tolist()
        [1, 3]
        """
        return queries.members(self, knot)

    @checks_keywords
    def exemplars(self, X: Any) -> Integers:
        """Find the row nearest to each knot, which is a real example of its cell.

        Parameters
        ----------
        X : array-like of shape (n, d)
            Training rows or new ones.

        Returns
        -------
        ndarray of shape (k,)
            Row positions, in the order of `nodes`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [3], [7], [9], [10]]
        >>> sg.build(X, knots=[[1.3], [8.7]]).exemplars(X).tolist()
        [1, 4]
        """
        return exemplars(self, X)

    @checks_keywords
    def next_to_label(self, X: Any, n_rows: int = 10, known: Any = None) -> Integers:
        """Choose the rows whose labels would help `spread` most.

        Each is the central row of the knot where a label most lowers the uncertainty of all rows
        together, given those chosen before. A knot with a known value is not chosen.

        Parameters
        ----------
        X : array-like of shape (n, d)
            The rows to choose from, usually the training rows. For a network, its nodes are.
        n_rows : int, default 10
            Fewer are returned if the knots run out.
        known : optional
            What is known already, in any form that `spread` takes.

        Returns
        -------
        ndarray of shape (n_rows,)
            Row positions, the most helpful first. As the keys of a dict, `spread` knows them for
            positions whatever index `X` has. ``int(row)``, or the index of a Series, is a name.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, y = sg.datasets.make_yinyang(random_state=0)
        >>> rows = sg.build(X, random_state=0).next_to_label(X, 20)
        >>> len(set(y[rows]))
        5
        """
        return spreading.next_to_label(self, X, n_rows, known)

    def anomaly_score(self, X: Any, method: AnomalyMethod = "dtm", **options: Any) -> Floats:
        """Score how odd rows are, from the graph alone. Higher is odder.

        Parameters
        ----------
        X : array-like of shape (n, d)
            Training rows or new ones.
        method : {"dtm", "edge", "group", "knot"} or callable, default "dtm"
            "dtm" is the distance to measure: the root mean square distance to the rows of the
            nearest cells that together hold ``mass`` of the data. By default it is the larger of
            those for 3% and for 8%, scaled to agree on typical rows. "edge" is the distance to the
            nearest edge. "group" is the paper's idea: ``log(strongest / w)``, where ``w`` is the
            ``weight`` at which single linkage joins the row's knot to a group that holds ``mass``.
            "knot" is the distance to the nearest knot, which best finds a new kind of row, and by
            which `Segmentation.predict` rejects. A function ``f(graph, X)`` returns a score
            per row.
        **options
            ``mass`` (for "group" by default 0.02) and ``weight`` (default "vd"), or keywords of the
            function.

        Returns
        -------
        ndarray of shape (n,)

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0, 0], [1, 0], [3, 0], [4, 0]], knots=[[0.5, 0], [3.5, 0]])
        >>> g.anomaly_score([[0.5, 0], [2, 9]]).round(2).tolist()
        [0.5, 9.14]
        >>> g.anomaly_score([[0.5, 0], [2, 9]], method="edge").round(2).tolist()
        [0.0, 9.0]
        """
        return scores.anomaly_score(self, X, method, **options)

    @checks_keywords
    def explain(self, X: Any, *, n_features: int = 3) -> pd.DataFrame:
        """Say which columns make each row odd, and what was expected in them.

        A row is compared with the nearest 1% of the ordinary training rows. Knots that
        `flag_anomalies` would flag are left out, so an odd training row is not compared with
        itself. Every row gets reasons, odd or not, so choose the rows by `anomaly_score`.

        Parameters
        ----------
        X : array-like of shape (n, d)
            Training rows or new ones.
        n_features : int, default 3
            The number of columns to list for each row.

        Returns
        -------
        DataFrame
            A line per row and column, with each row's main reason first. It has the position of
            the ``row`` in `X`, the ``feature``, its ``value``, the ``expected`` value, and the
            column's ``share`` of the squared distance between the row and what was expected.

        Examples
        --------
        >>> import pandas as pd, skeletongraph as sg
        >>> X = pd.DataFrame({"width": [1, 1, 5, 5], "height": [1, 3, 6, 8]})
        >>> g = sg.build(X, knots=[[1, 2], [5, 7]])
        >>> g.explain(pd.DataFrame({"width": [4], "height": [10]}))
           row feature  value  expected  share
        0    0  height   10.0       7.0    0.9
        1    0   width    4.0       5.0    0.1
        """
        return reasons.explain(self, X, n_features)

    @checks_keywords
    def project(self, X: Any, origin: int | None = None) -> pd.DataFrame:
        """Find the nearest point on the skeleton's edges for each row.

        Parameters
        ----------
        X : array-like of shape (n, d)
        origin : int, optional
            A knot id, from which to measure along the skeleton. This orders rows along a curve.

        Returns
        -------
        DataFrame with n rows
            The ``edge`` (a row of `edges`) with its ``source`` and ``target``; the ``position``
            along it, as a distance from the source; the ``distance`` from it; and with `origin` the
            ``geodesic`` distance. A knot without edges has edge -1, and is both source and target.
            On a `trajectory`, the row's ``pseudotime`` and ``branch`` follow. Rows of dropped knots
            have -1 and NaN throughout.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> corner = [[0, 0], [4, 0], [4, 5]]
        >>> sg.build(corner, knots=corner).project([[1, 1], [6, 3]], origin=0).round(2)
           edge  source  target  position  distance  geodesic
        0     0       0       1       1.0       1.0       1.0
        1     1       1       2       3.0       2.0       7.0
        """
        return nearest_edge.project(self, X, origin)
