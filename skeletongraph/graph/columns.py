"""The graph's methods that add columns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._keywords import checks_keywords
from .._types import AnomalyMethod
from ..building.edges.weights import Weights, with_weights
from ..core import editing
from ..core.skeleton import Skeleton, SkeletonT
from ..operations.anomalies import scores
from ..operations.description import aggregate as aggregation
from ..operations.spreading import spread as spreading

if TYPE_CHECKING:
    pass


class ColumnMethods(Skeleton):
    """Each returns a new graph."""

    def with_node_data(self: SkeletonT, /, **columns: Any) -> SkeletonT:
        """Return a graph with more node columns, or with other values in some.

        What was derived from a changed column is computed again or dropped. After a change to
        ``cluster``, for instance, ``is_cut`` marks the new borders.

        Parameters
        ----------
        **columns
            Each has shape (k,), or is a Series or dict by knot id, or one value for all. Values
            are stored as booleans, integers, floats or text.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]])
        >>> g.with_node_data(side=["left", "right"]).nodes["side"].tolist()
        ['left', 'right']
        """
        return editing.with_node_data(self, columns)

    def with_edge_data(self: SkeletonT, /, **columns: Any) -> SkeletonT:
        """Return a graph with more edge columns, or with other values in some.

        If ``ld`` changes, the node column ``ld_volume`` follows it.

        Parameters
        ----------
        **columns
            Each has shape (m,), or is a Series indexed like `edges`, a dict by pair of knot ids,
            or one value for all.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [2.5]])
        >>> g.with_edge_data(closeness=1 / g.edges["length"]).edges["closeness"].tolist()
        [0.5]
        """
        return editing.with_edge_data(self, columns)

    @checks_keywords
    def with_weights(self: SkeletonT, X: Any, weights: Weights) -> SkeletonT:
        """Return a graph with more edge weights.

        Parameters
        ----------
        X : array-like of shape (n, d)
            The rows that the graph was built from.
        weights : str, sequence of str, or mapping
            As in `build`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [2], [3]]
        >>> g = sg.build(X, knots=[[0.5], [2.5]], weights=["vd"])
        >>> g.with_weights(X, "ad").edges["ad"].tolist()
        [0.5]
        """
        return with_weights(self, X, weights)

    def aggregate(self: SkeletonT, /, **values: Any) -> SkeletonT:
        """Return a graph with a summary, per cell, of values that the training rows have.

        Numbers and booleans give their mean. Text and pandas categoricals give the most common
        category as ``name``, its share as ``name_share``, and for up to 50 categories the share of
        each as ``name=category``. Missing values are left out, and sample weights count.

        Parameters
        ----------
        **values
            Each of shape (n,), in the order of the training rows. A Series or dict is matched by
            its keys. Wrap integer labels in ``pandas.Categorical``, or
            they are averaged.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]])
        >>> g.aggregate(age=[10, 20, 30, 50], pet=["cat", "cat", "cat", "dog"]).nodes.loc[:, "age":]
               age  pet  pet_share  pet=cat  pet=dog
        knot
        0     15.0  cat        1.0      1.0      0.0
        1     40.0  cat        0.5      0.5      0.5
        """
        return aggregation.aggregate(self, **values)

    def spread(self: SkeletonT, /, **values: Any) -> SkeletonT:
        """Return a graph with a value on every knot, from values that a few rows or knots have.

        A knot takes the mean, or the commonest class, of the known rows that random walks from it
        meet along the edges. That is the node column ``name``. ``name_confidence`` is the chance
        that a walk meets that class, or any number, before it stops; it ranks knots, but is not
        calibrated. A component with nothing known stays missing, which is -1 among integer classes.

        Parameters
        ----------
        **values
            For rows: shape (n,), with None, NaN or a blank where unknown; or a Series or dict of
            any rows, by name or else by position. For knots, which then keep their value: the
            name of a node column, a column of `nodes`, or shape (k,). Text and pandas categoricals
            are classes. So are integers whose least is -1, which marks the unknown if there are no
            gaps. Other numbers are averaged. See :doc:`spreading` for the whole rule.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [2], [3], [4], [5], [6], [7]]
        >>> g = sg.build(X, knots=[[0.5], [2.5], [4.5], [6.5]]).spread(end={0: "left", 7: "right"})
        >>> g.nodes["end"].tolist()
        ['left', 'left', 'right', 'right']
        >>> g.segment(column="end").predict([[1], [9]]).tolist()
        [0, 1]
        """
        return spreading.spread(self, **values)

    def flag_anomalies(
        self: SkeletonT,
        method: AnomalyMethod = "dtm",
        *,
        contamination: float | None = None,
        threshold: float | None = None,
        **options: Any,
    ) -> SkeletonT:
        """Score the knots as if they were rows, and flag the odd ones.

        By default a knot is flagged if its score lies 1.5 interquartile ranges above the upper
        quartile, with knots counted by their mass.

        Parameters
        ----------
        method, **options
            As in `anomaly_score`. Every knot lies on the skeleton, so "edge" cannot score them.
        contamination : float, optional
            Flag the oddest knots that together hold at most this share of the rows.
        threshold : float, optional
            Flag the knots that score above this.

        Returns
        -------
        SkeletonGraph
            With node columns ``anomaly`` and ``is_anomaly``.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> g = sg.build([*X, [30, 30]], random_state=0).flag_anomalies(threshold=5)
        >>> g.knots[g.nodes["is_anomaly"]].tolist()
        [[30.0, 30.0]]
        """
        return scores.flag_anomalies(
            self, method, contamination=contamination, threshold=threshold, **options
        )
