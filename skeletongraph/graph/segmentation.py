"""The public result of a segmentation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from .._keywords import checks_keywords
from .._types import Layout
from ..core.density import with_density
from ..operations.description import features, naming, words
from ..operations.description.naming import ClusteringT
from ..operations.segmentation.names import find_cluster
from ..operations.shape import reshape
from ..viz import heat_map as heat_maps
from ..viz import plots, reprs
from ..viz.colormaps import ColourMap
from ..viz.row_values import ColourBy
from .corrections import CorrectionMethods
from .following import FollowingMethods

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .skeleton_graph import SkeletonGraph


class Segmentation(CorrectionMethods, FollowingMethods):
    """Clusters of knots, and through them of rows, from `SkeletonGraph.segment`.

    Clusters are numbered 0 to S - 1, by the built-in methods from the largest down. The label -1
    marks noise, and rows whose knot was dropped from the graph. An edit by `merge`, `split` or
    `move` keeps the ids of the other clusters, so `cluster_ids` can then have holes.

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
    def describe(self, X: Any = None, *, training: bool | None = None) -> pd.DataFrame:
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
        return features.describe(self, X, training=training)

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

    @checks_keywords
    def with_names(
        self: ClusteringT,
        names: Any = None,
        *,
        texts: Any = None,
        vectorizer: Any = None,
        features: Any = None,
    ) -> ClusteringT:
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
        return naming.with_names(self, names, texts=texts, vectorizer=vectorizer, features=features)

    @checks_keywords
    def to_anndata(
        self, data: Any, *, key: str = "skeleton", layout: Layout = "auto", copy: bool = True
    ) -> Any:
        """Add each cell's cluster and knot to ``obs``, and its position to ``obsm``.

        Arguments and result are as in `SkeletonGraph.to_anndata`.

        Examples
        --------
        >>> import anndata, skeletongraph as sg
        >>> data = anndata.AnnData(sg.datasets.make_ring(random_state=0)[0])
        >>> result = sg.build(data, random_state=0).segment(2).to_anndata(data)
        >>> list(result.obs), result.obsm["X_skeleton"].shape
        (['skeleton', 'skeleton_knot'], (1200, 2))
        """
        return self.graph.to_anndata(data, key=key, layout=layout, copy=copy)

    @checks_keywords
    def plot(
        self,
        X: Any = None,
        *,
        layout: Layout = "auto",
        color: ColourBy = None,
        cmap: ColourMap = None,
        pie: str | None = None,
        weight: str | None = None,
        cells: bool = False,
        labels: bool = False,
        legend: bool = True,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the graph coloured by cluster.

        Arguments and result are as in `SkeletonGraph.plot`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> ax = sg.build(X, random_state=0).segment(2).plot(X)
        """
        return plots.plot(
            self.graph,
            X,
            layout=layout,
            color=color,
            cmap=cmap,
            pie=pie,
            weight=weight,
            cells=cells,
            labels=labels,
            legend=legend,
            ax=ax,
        )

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
        return heat_maps.plot_features(self, X, n_features=n_features, ax=ax)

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

    _repr_html_ = reprs.segmentation_html
