"""The public result of a segmentation. It shares the methods of ``output_methods.py``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from .._files import PathLike
from .._keywords import checks_keywords
from .._options import KnotCount, Normalize
from .._types import Floats, Integers, Layout, Segmenter
from .._utils import Seed, cached_property, check_count
from ..core.columns import label_codes
from ..core.density import with_density
from ..core.meanings import CLUSTER
from ..core.queries import open_rows, per_cell
from ..operations.anomalies import familiar
from ..operations.description import features, naming, words
from ..operations.following.drift import drift
from ..operations.following.update import update
from ..operations.groups.contrast import contrast
from ..operations.growing.relabel import relabel
from ..operations.growing.split import split
from ..operations.segmentation import crossing, edits
from ..operations.segmentation.account import account
from ..operations.segmentation.alignment import align
from ..operations.segmentation.clusters import Clusters
from ..operations.segmentation.measures import Judge
from ..operations.segmentation.membership import disagreement, membership
from ..operations.segmentation.names import find_cluster
from ..operations.shape import reshape
from ..operations.summary import summarise_clusters
from ..viz import heat_map, plots, reprs
from .contrast import Contrast
from .output_methods import OutputMethods

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .skeleton_graph import SkeletonGraph

SelfT = TypeVar("SelfT", bound="Segmentation")
NOT_MODELS = (".csv", ".tsv", ".html", ".png", ".svg")  # that a user may expect `save` to write


class Segmentation(Clusters["SkeletonGraph"], OutputMethods["Segmentation"]):
    """Clusters of knots, and through them of rows, from `SkeletonGraph.segment`.

    Clusters are numbered 0 to S - 1, by the built-in methods from the largest down. The label -1
    marks noise, and rows whose knot was dropped from the graph. An edit keeps the ids of the
    other clusters, so `cluster_ids` can then have holes.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
    >>> seg = g.segment(2, method="single")
    >>> seg.labels.tolist(), seg.knot_labels.tolist()
    ([0, 0, 0, 0, 1], [0, 0, 1])
    >>> seg.graph.edges["is_cut"].tolist()
    [False, True]
    """

    # What the clusters hold, and how good they are

    @property
    def made_by(self) -> str:
        """One line on how the clusters were made: the method, its weight, and what drew borders.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").made_by
        'The method single on vd, asked for 2 clusters.'
        """
        return account(self.graph)

    def summary(self) -> pd.DataFrame:
        """Tabulate the clusters.

        Returns
        -------
        DataFrame
            By cluster, with -1 for any noise: its ``size`` in rows, its ``share`` of all rows and
            its ``n_knots``. ``link_leak`` is the share of its links that lead out of it, as in
            `score`, and is 0 for a cluster that stands apart. ``leak`` is an older figure, which
            counts the witnesses of cut edges in place of links. Any ``name`` comes last.

            ``stability`` runs from 0 to 1, and a cluster under 0.8 is in doubt. The graph is
            varied six times, as another build might have varied it, and cut again in the same
            way. The figure is the cluster's mean Jaccard overlap with the most alike of those
            clusters, less half of the rows on its border. It is NaN for a cluster that was made by
            an edit, and after loading clusters that a function of yours found.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").summary()[["size", "share", "n_knots"]]
                 size  share  n_knots
        cluster
        0           4    0.8        2
        1           1    0.2        1
        """
        return self._summary.copy()

    @checks_keywords
    def describe(
        self, X: Any = None, *, training: bool | None = None, by: Any = None
    ) -> pd.DataFrame:
        """Tabulate each feature in each cluster.

        Parameters
        ----------
        X : array-like of shape (n, p), optional
            Any columns for the training rows, by name or in their order, such as genes after
            clustering on components. Of an AnnData, its ``X``. Or other rows with the graph's
            columns, which are predicted. Missing values are left out.

            Without `X`, the table is approximate, and its header says so: knots stand in for their
            cells' means, and a cell's spread is taken to be the same in every direction.
        training : bool, optional
            Whether `X` holds the training rows. By default the rows' names say so, or else their
            number. As many unnamed rows are taken for another sample if they fit the cells far
            better once predicted.
        by : str or array-like of shape (n,), optional
            A column of `X`, or a value for each of its rows, such as a sample or a month. Each
            value's rows are then described apart, in a level of the index after ``cluster``.

        Returns
        -------
        DataFrame
            Indexed by ``cluster`` and ``feature``. ``mean``, ``sd`` and ``median`` are in the units
            of `X`, as are ``overall_mean`` and ``overall_median``, which are those of all rows.
            ``effect`` is Cohen's d against all other rows: the difference of the means, over the
            root of the mean of the two variances. A category has no mean, but its commonest
            ``value`` and that value's ``share``. One that is markedly rarer than in the other rows
            is passed over. ``overall_share`` is that value's share of all rows. If `X` has more
            than 8 million values, medians come from a random sample of each cluster.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [2], [7], [9]]
        >>> sg.build(X, knots=[[1], [8]]).segment(2).describe(X).round(2)
                         mean    sd  effect  median  overall_mean  overall_median
        cluster feature
        0       x0        1.0  1.00   -5.72     1.0           3.8             2.0
        1       x0        8.0  1.41    5.72     8.0           3.8             2.0
        """
        return features.describe(self, X, training=training, by=by)

    @checks_keywords
    def keywords(self, texts: Any, *, n_words: int = 10, vectorizer: Any = None) -> pd.DataFrame:
        """List the words and phrases that set each cluster apart, by class-based tf-idf.

        A term scores ``tf * log(tf / mean tf)``, where ``tf`` is the share of a cluster's texts
        that have it, and the mean is over the clusters. Terms that all clusters use score nothing.

        Parameters
        ----------
        texts : sequence of str, shape (n,)
            One per training row. A Series is matched by name. Missing and empty texts are left out.
        n_words : int, default 10
            The most to list for a cluster.
        vectorizer : scikit-learn vectoriser, optional
            A copy of it is fitted. The default finds words and pairs of words in any script,
            without English stop words. Where a script has no spaces, as in Chinese or Thai, it
            finds short runs of characters. Pass ``CountVectorizer(stop_words=...)`` or
            ``tokenizer=`` to do better.

        Returns
        -------
        DataFrame
            With the columns ``cluster``, ``word`` and ``score``, each cluster's best word first.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> seg = sg.build([[0], [1], [8], [9]], knots=[[0.5], [8.5]]).segment(2)
        >>> seg.keywords(["my card", "the card", "my loan", "the loan"], n_words=1).round(2)
           cluster  word  score
        0        0  card   0.69
        1        1  loan   0.69
        """
        return words.keywords(self, texts, n_words=n_words, vectorizer=vectorizer)

    def align(self: SelfT, other: Segmentation) -> SelfT:
        """Give the clusters the ids, names and colours of their like in another segmentation.

        No row changes its company. Clusters are paired one to one, so that most rows agree. One
        that is left over gets an id that `other` has never used.

        Parameters
        ----------
        other : Segmentation
            Of the same training rows, on this graph or on another.

        Returns
        -------
        Segmentation
            Its node column ``differs`` marks the knots whose rows mostly have another label in
            `other`. `plot` puts a ring around them.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> mine = g.segment(method=lambda graph, n_clusters: [1, 0, 0])
        >>> aligned = mine.align(g.segment(method=lambda graph, n_clusters: [0, 1, 2]))
        >>> aligned.knot_labels.tolist(), aligned.graph.nodes["differs"].tolist()
        ([0, 1, 1], [False, False, True])
        """
        return self._on(align(self, other))

    @checks_keywords
    def crosstab(
        self, other: Any, *, normalize: bool | Normalize = False, names: bool = False, X: Any = None
    ) -> pd.DataFrame:
        """Count rows by their cluster and by something else.

        Parameters
        ----------
        other : Segmentation, or array-like of shape (n,)
            Other clusters of the same rows, or any value per row, such as a month or an outcome.
            Rows are matched by name if both sides have names.
        normalize : bool, "all", "index" or "columns", default False
            Give shares, as pandas does: of all rows, of each cluster, or of each value of `other`.
        names : bool, default False
            Call the clusters by their names, where they have any.
        X : array-like of shape (n, d), optional
            Predict and count these rows, in place of the training rows.

        Returns
        -------
        DataFrame
            A line per cluster id, with -1 for any noise, and a column per value of `other`, with a
            last one for any missing values. Sample weights count.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").crosstab(["May", "May", "May", "June", "June"])
        other    June  May
        cluster
        0           1    3
        1           1    0
        """
        return crossing.crosstab(self, other, normalize, names, X)

    @checks_keywords
    def score(self, truth: Any = None, *, weight: str | None = "auto") -> pd.Series:
        """Measure the clusters as the default cut does, whichever method or edit made them.

        The figures compare partitions of one graph. They favour what the default looks for, which
        is clusters that few links leave. Noise is no cluster, so links to it count as leaks.

        Parameters
        ----------
        truth : array-like of shape (n,), optional
            The true class of each training row. Rows where it is missing or -1 are left out.
        weight : str, default "auto"
            The edge column to measure by, as in `SkeletonGraph.segment`.

        Returns
        -------
        Series
            ``cost`` is low for clusters that leak little and have like sizes; compare it only at
            one count. ``silhouette``, from -1 to 1, is high if clusters are harder to split than
            to cut off. ``modularity`` is the share of links inside clusters, less that by chance.
            ``leak`` is the share of the clusters' links that lead out of them. With `truth`,
            ``ari`` is the adjusted Rand index, in which our noise counts as one more cluster.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, y = sg.datasets.make_ring(random_state=0)
        >>> scores = sg.build(X, random_state=0).segment(2).score(y)
        >>> scores[["modularity", "leak", "ari"]].round(1).tolist()
        [0.3, 0.0, 1.0]
        """
        measures = Judge(self.graph, weight).measures(label_codes(self.knot_labels))
        scores = pd.Series(
            measures, index=["cost", "silhouette", "modularity", "leak"], dtype=float
        )
        if truth is not None:
            scores["ari"] = crossing.agreement_with(self, truth)
        return scores

    @checks_keywords
    def contrast(
        self,
        groups: Any,
        *,
        samples: Any = None,
        blocks: Any = None,
        features: Any = None,
        reference: Any = None,
    ) -> Contrast[SkeletonGraph]:
        """Test where groups of rows differ: in each cluster's share, and around each knot.

        Parameters
        ----------
        groups : array-like of shape (n,)
            The group of each training row, such as a region or a treatment. A Series is matched by
            name. Rows with a gap here, in `samples` or in `blocks` are left out.
        samples : array-like of shape (n,), optional
            The sample of each row, such as one patient's blood on one day. The samples are then
            the evidence. Without this, each row is taken to be independent, as customers are.
        blocks : array-like of shape (n,), optional
            The donor or batch of each row. Groups are then compared within each block.
        features : array-like of shape (n, p), optional
            Any numeric columns for the training rows, whose medians are tested in each cluster.
        reference : optional
            The group to set the others against. By default it is the first of two groups, in their
            declared or sorted order. More groups are each set against all the rest.

        Returns
        -------
        Contrast

        Raises
        ------
        ValueError
            If a group has one sample, a sample is in two groups, or groups coincide with blocks.

        Warns
        -----
        UserWarning
            If a cluster comes almost wholly from one sample or block.

        Examples
        --------
        >>> import numpy as np, skeletongraph as sg
        >>> n_high = [10, 12, 15, 30, 34, 40]  # of the 100 rows of each of six patients
        >>> X = np.concatenate([np.arange(100) < n for n in n_high])[:, None]
        >>> patient = np.arange(6).repeat(100)
        >>> seg = sg.build(X, knots=[[0], [1]]).segment(2)
        >>> table = seg.contrast(patient >= 3, samples=patient).clusters
        >>> table.loc[1, ["share", "reference_share", "q_value"]].astype(float).round(2).tolist()
        [0.35, 0.12, 0.0]
        """
        return Contrast(contrast(self.graph, groups, samples, blocks, features, reference))

    # Edits. Each returns a new segmentation, in which other clusters keep their id and name

    @checks_keywords
    def with_names(
        self: SelfT,
        names: Any = None,
        *,
        texts: Any = None,
        vectorizer: Any = None,
        features: Any = None,
        only_unnamed: bool = False,
    ) -> SelfT:
        """Return the segmentation with names for its clusters, in the node column ``cluster_name``.

        Summaries, plots, the web page and graph files then show them. Cutting the graph into other
        clusters drops them.

        Parameters
        ----------
        names : sequence, mapping or callable, optional
            A name for each of `cluster_ids`, or a mapping from the ids or present names of some. An
            empty name removes one. A function ``f(keywords, texts)`` is called for each cluster,
            with its 10 best keywords and its 5 most central texts, and returns a name. Where none
            is given, a cluster gets its name from `texts` or `features`, or else keeps the one
            that it has.
        texts, vectorizer : optional
            As in `keywords`. A name is made of a cluster's three best. Its central texts are those
            most like its keywords.
        features : array-like of shape (n, p), optional
            Rows, as in `describe`. A name starts with the column that marks a cluster out most, and
            has up to two more that tell it from the other clusters. No two names are equal.
        only_unnamed : bool, default False
            Let `texts` or `features` name only the clusters that have no name, such as one that
            `update` has added.

        Returns
        -------
        Segmentation

        Examples
        --------
        >>> import skeletongraph as sg
        >>> seg = sg.build([[0], [1], [8], [9]], knots=[[0.5], [8.5]]).segment(2)
        >>> seg.with_names({1: "far"}).summary()["name"].tolist()
        ['', 'far']
        >>> seg.with_names(features=[[0], [1], [8], [9]])
        <Segmentation: 2 clusters with ['low x0': 2, 'high x0': 2] rows>
        >>> texts = ["my card", "the card", "my loan", "the loan"]
        >>> seg.with_names(lambda words, examples: words[0].title(), texts=texts)
        <Segmentation: 2 clusters with ['Card': 2, 'Loan': 2] rows>
        """
        return naming.with_names(self, names, texts, vectorizer, features, only_unnamed)

    @checks_keywords
    def merge(self: SelfT, clusters: Any) -> SelfT:
        """Join clusters into one, which has the id of the first, and its name or else the only one.

        Parameters
        ----------
        clusters : sequence of int or str
            Two or more clusters, each by its id or its name.

        Returns
        -------
        Segmentation
            The ids of the other merged clusters are absent from it, and are not used again.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> merged = g.segment(3).merge([1, 0])
        >>> merged.labels.tolist(), merged.cluster_ids.tolist()
        ([1, 1, 1, 1, 2], [1, 2])
        """
        return self._on(edits.merge(self.graph, clusters))

    def split(
        self: SelfT,
        cluster: int | str,
        n_clusters: int = 2,
        *,
        X: Any = None,
        method: Segmenter = "auto",
        weight: str | None = "auto",
        **options: Any,
    ) -> SelfT:
        """Divide one cluster. Its largest part keeps the id and name, and the others get new ids.

        Parameters
        ----------
        cluster : int or str
            Its id or its name.
        n_clusters : int, default 2
            The number of parts.
        X : array-like of shape (n, d), optional
            All the rows that the graph stands for. With them, the cluster first gets finer knots,
            as by `SkeletonGraph.refine`, so that even a cluster of one knot can be split.
        method, weight
            As in `SkeletonGraph.segment`, for the graph of this cluster alone. Knots that the
            method calls noise stay with the largest part.
        **options
            Passed to the method.

        Returns
        -------
        Segmentation

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").split(0).labels.tolist()
        [0, 0, 2, 2, 1]
        """
        return self._on(split(self.graph, cluster, n_clusters, X, method, weight, options))

    @checks_keywords
    def move(self: SelfT, knots: Any, to: int | str | None) -> SelfT:
        """Give knots, and so the rows of their cells, to another cluster.

        Parameters
        ----------
        knots : int, iterable of int, or boolean mask of shape (k,)
            Knot ids, or a mask over ``graph.nodes``. ``graph.assignments`` has each row's knot.
        to : int, str or None
            The id or name of a cluster, -1 for noise, or None for a new cluster.

        Returns
        -------
        Segmentation

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> seg = g.segment(2, method="single")
        >>> seg.move([1], to=1).labels.tolist()
        [0, 0, 1, 1, 1]
        >>> seg.move([1], to=None).labels.tolist()
        [0, 0, 2, 2, 1]
        """
        return self._on(edits.move(self.graph, knots, to))

    @checks_keywords
    def relabel(self: SelfT, X: Any, labels: Any) -> SelfT:
        """Give some rows, or all, to other clusters. Every other row stays where it is.

        The graph gains the knots that this takes, so `predict`, files and later updates follow the
        correction. Its columns carry over as in `SkeletonGraph.refine`.

        Parameters
        ----------
        X : array-like of shape (n, d)
            All the rows that the graph stands for: those of the build, or of the last `update`.
        labels : dict, Series, or array-like of shape (n,)
            By the names of some rows, or by position if they have none; or one for each row. A
            label is a cluster's id or name, or -1 for noise, and a gap leaves its row alone. An
            unknown name starts a cluster, as does a number that no cluster has had.

        Returns
        -------
        Segmentation

        Raises
        ------
        ValueError
            If equal rows would be parted, or the columns cannot tell the labels apart.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [2], [8], [9]]
        >>> seg = sg.build(X, knots=[[1], [8.5]]).segment(2).relabel(X, {2: "odd"})
        >>> seg.labels.tolist(), seg.predict([[2.2]]).tolist()
        ([0, 0, 2, 1, 1], [2])
        """
        return self._on(relabel(self.graph, X, labels))

    # New rows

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
    def predict_proba(self, X: Any) -> Floats:
        """Share each row among the clusters, by its distance to the nearest knot of each.

        The shares are proportional to ``exp(-distance^2 / (2 sigma^2))``, where sigma is half the
        distance from the row's knot to the next. They rank rows, but are not calibrated.

        Parameters
        ----------
        X : array-like of shape (n, d)

        Returns
        -------
        ndarray of shape (n, S)
            The columns follow `cluster_ids`. Each row adds up to 1, and is highest at its own
            cluster. A row labelled -1 is all zeros.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> seg = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).segment(2)
        >>> seg.predict_proba([[0.5], [2]]).round(2).tolist()
        [[0.88, 0.12], [0.5, 0.5]]
        """
        shares = membership(self.graph, label_codes(self.knot_labels))
        return open_rows(self.graph, X).map(lambda block: shares(block.X), "Sharing")

    @checks_keywords
    def boundary_score(self, X: Any, n_neighbors: int = 5) -> Floats:
        """Score how near rows are to another cluster, by the labels of their nearest knots.

        Parameters
        ----------
        X : array-like of shape (n, d)
        n_neighbors : int, default 5
            The paper's h: how many of the nearest knots to look at, or all if there are fewer.

        Returns
        -------
        ndarray of shape (n,)
            The share of those knots whose label is not the row's: 0 deep inside a cluster.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> seg = g.segment(2, method="single")
        >>> seg.boundary_score([[1], [6]], n_neighbors=2).tolist()
        [0.0, 0.5]
        """
        score = disagreement(self.graph, self.knot_labels, check_count("n_neighbors", n_neighbors))
        return open_rows(self.graph, X).map(lambda block: score(block.X), "Scoring")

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
            If a fifth of the rows are unfamiliar, have moved between clusters, or have moved in
            some column, as after a change of units. The warning says which of these it is.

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
        """Take in new rows. Every knot stays where it is, so ids, names and borders last.

        A group that is unlike the old rows becomes a cluster, with an id that no cluster has had.
        The graph also gains knots inside its clusters once the rows have outgrown the old ones. It
        measures distances with the same scales, and keeps your columns, but not aggregated ones.

        Parameters
        ----------
        X : array-like of shape (n, d)
            The old and the new rows together, or the new ones alone. Sizes, edges and `labels` are
            then those of these rows. A cluster that has none of them stays, with a size of 0.
        n_knots : int, "sqrt" or "auto", optional
            Add knots to reach about this number. None is ever removed.
        sample_weight : array-like of shape (n,), optional
            As in `build`. Without it, each row counts once, whatever the old rows did.
        random_state : int or Generator, optional
            By default that of the build.

        Returns
        -------
        Segmentation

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

    # Smaller graphs, pictures and files

    @checks_keywords
    def subgraph(self, cluster: int | str) -> SkeletonGraph:
        """Return the graph of one cluster, as `SkeletonGraph.subgraph` does.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> seg = g.segment(2, method="single")
        >>> seg.subgraph(0).knots.tolist()
        [[0.5], [3.5]]
        """
        is_noise = cluster == -1 and -1 in self.knot_labels
        cluster = -1 if is_noise else find_cluster(self.graph, cluster)
        return self.graph.subgraph(self.knot_labels == cluster)

    def cluster_graph(self) -> SkeletonGraph:
        """Return the graph with one node per cluster.

        A node's id is its cluster, and it lies at the cluster's most central knot. Rows are still
        assigned by their cluster. An edge adds up the witnesses and weights of the ``n_edges`` cut
        edges between two clusters. Noise is left out.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> seg = g.segment(2, method="single")
        >>> seg.cluster_graph().nodes[["n_points", "n_knots"]].to_numpy().tolist()
        [[4, 2], [1, 1]]
        """
        return with_density(reshape.contract(self.graph))

    @checks_keywords
    def plot_features(self, X: Any = None, *, n_features: int = 20, ax: Axes | None = None) -> Axes:
        """Draw a heat map of the effects in `describe`, for the features that tell clusters apart.

        A category's cells give its value and share. Of more than 50 clusters it shows the largest,
        and says so.

        Parameters
        ----------
        X : array-like of shape (n, p), optional
            As in `describe`.
        n_features : int, default 20
            The most to show. The clusters take turns to pick their strongest.
        ax : matplotlib Axes, optional

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_mickey(random_state=0)
        >>> ax = sg.build(X, random_state=0).segment(3).plot_features(X)
        >>> ax.images[0].get_array().shape
        (3, 2)
        """
        return heat_map.plot_features(self, X, n_features=n_features, ax=ax)

    @checks_keywords
    def plot_clusters(
        self, X: Any = None, *, layout: Layout = "auto", weight: str | None = None
    ) -> Figure:
        """Draw one panel per cluster, for the 36 largest, over a faint copy of the whole graph.

        Parameters
        ----------
        X, layout, weight
            As in `SkeletonGraph.plot`.

        Returns
        -------
        matplotlib Figure

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> len(sg.build(X, random_state=0).segment(2).plot_clusters().axes)
        2
        """
        return plots.plot_clusters(self, X, layout=layout, weight=weight)

    @checks_keywords
    def save(self, path: PathLike) -> None:
        """Write the graph with these clusters. `SkeletonGraph.segmentation` gives them back.

        Parameters
        ----------
        path : str or path-like
            A name that ends in ``.graphml`` or ``.gexf`` gives a file for Gephi. Otherwise it is an
            archive, usually named ``.npz``, which alone keeps the label of each training row.
            `load` reads all three.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
        >>> g.segment(2, method="single").with_names(["low", "high"]).save("model.graphml")
        >>> sg.load("model.graphml").segmentation
        <Segmentation: 2 clusters with ['low': 4, 'high': 1] rows>
        """
        if Path(path).suffix.lower() in NOT_MODELS:
            raise ValueError(
                f"Cannot write {path}: save writes .npz, .graphml or .gexf. For a table, a page "
                "or a picture, use summary, to_html or plot."
            )
        self.graph.save(path)

    def _on(self: SelfT, graph: SkeletonGraph) -> SelfT:
        return type(self)(graph, graph.node_columns[CLUSTER])

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return summarise_clusters(self)

    def _repr_html_(self) -> str:
        return reprs.segmentation_html(self, self.summary())
