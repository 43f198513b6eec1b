"""A segmentation's methods for new rows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from .._keywords import checks_keywords
from .._options import KnotCount
from .._types import Integers
from .._utils import Seed
from ..core.queries import per_cell
from ..operations.anomalies import familiar
from ..operations.following.drift import drift
from ..operations.following.update import update
from ..operations.segmentation.clustering import Clustering

if TYPE_CHECKING:
    from .segmentation import Segmentation
    from .skeleton_graph import SkeletonGraph


class FollowingMethods(Clustering["SkeletonGraph"]):
    """Label new rows, notice when they change, and take them in."""

    @checks_keywords
    def predict(self, X: Any, *, reject: bool | float = False) -> Integers:
        """Label rows by the cluster of their nearest knot.

        Parameters
        ----------
        X : array-like of shape (n, d)
        reject : bool or float, default False
            Give -1 to *unfamiliar* rows, which lie too far from every knot. A number from 0.001 to
            0.5 is the false-alarm rate: the share of new, ordinary rows that get -1 all the same.
            True means 0.05. The training rows placed the knots, so fewer of those are rejected.

        Returns
        -------
        ndarray of shape (n,)

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> seg = sg.build(X, random_state=0).segment(2)
        >>> seg.predict([[1, 0], [9, 9]]).tolist()
        [0, 0]
        >>> seg.predict([[1, 0], [9, 9]], reject=True).tolist()
        [0, -1]
        """
        rate = familiar.read_rate(reject)
        if rate is None:
            return per_cell(self.graph, X, self.knot_labels)
        return familiar.familiar_labels(self.graph, X, self.knot_labels, rate)

    @checks_keywords
    def drift(self, X: Any) -> pd.DataFrame:
        """Compare a batch of new rows with the training rows, cluster by cluster.

        Parameters
        ----------
        X : array-like of shape (n, d)
            Each row counts once, so if the training rows had weights, draw these by such weights.

        Returns
        -------
        DataFrame
            By cluster, with -1 for any noise: the batch's ``rows`` that `predict` puts there, their
            ``share`` of the batch, and the cluster's ``training_share``. ``unfamiliar`` is the
            share of those rows that ``predict(X, reject=True)`` rejects, and is about 0.05 over all
            clusters if nothing has changed. Any ``name`` comes last.

        Warns
        -----
        UserWarning
            If a fifth of the rows are unfamiliar, or have moved in some column, as after a change
            of units. The warning names the columns.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> seg = sg.build(X, random_state=0).segment(2)
        >>> seg.drift([[1, 0], [0, 1], [0, 0], [9, 9]]).round(1)
                 rows  share  training_share  unfamiliar
        cluster
        0           3    0.8             0.8         0.3
        1           1    0.2             0.2         0.0
        """
        return drift(self, X)

    @checks_keywords
    def update(
        self,
        X: Any,
        *,
        n_knots: KnotCount | None = None,
        sample_weight: Any = None,
        random_state: Seed = None,
    ) -> Segmentation:
        """Build a new skeleton, and carry the ids, names and borders of these clusters over to it.

        A group of rows that is unlike the training rows becomes a cluster, with an id that no
        cluster has had. The graph is built with the same options, and measures distances with the
        same scales. Columns that were added to the old graph do not carry over.

        Parameters
        ----------
        X : array-like of shape (n, d)
            All the rows that the new skeleton should stand for: usually the old and the new ones.
        n_knots, random_state : optional
            As in `build`. By default they are those of the last build. Cells that lie across an old
            border are divided, which adds some knots.
        sample_weight : array-like of shape (n,), optional
            As in `build`.

        Returns
        -------
        Segmentation

        Warns
        -----
        UserWarning
            If an old cluster has too few rows in `X` to go on.

        Examples
        --------
        >>> import numpy as np, skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> seg = sg.build(X, random_state=0).segment(2).with_names(["ring", "centre"])
        >>> far = np.random.default_rng(0).normal(5, 0.2, (50, 2))
        >>> updated = seg.update(np.vstack([X, far]))
        >>> updated.summary()["name"].tolist()
        ['ring', 'centre', '']
        >>> set(updated.labels[-50:].tolist())
        {2}
        """
        graph: SkeletonGraph = update(self.graph, X, n_knots, sample_weight, random_state)
        return graph.segmentation
