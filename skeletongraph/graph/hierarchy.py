"""The public tree of merges."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from .._keywords import checks_keywords
from .._utils import hook_name
from ..core.meanings import Cut
from ..core.skeleton import SkeletonT
from ..operations.segmentation.dendrogram import Dendrogram
from ..operations.segmentation.names import with_clusters
from ..viz import tree_plots
from .segmentation import Segmentation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Hierarchy(Dendrogram[SkeletonT]):
    """A tree of merges over the knots of a graph, from `SkeletonGraph.hierarchy`.

    Attributes
    ----------
    linkage : ndarray of shape (k - 1, 4)
        The tree in SciPy's format. Leaves are positions in ``graph.nodes``. For a built-in linkage,
        a height is the largest weight minus the similarity of the merge. For "auto" it is
        ``log(k / clusters left)``.
    graph : SkeletonGraph
    method : str or callable
    weight : str

    Examples
    --------
    >>> import skeletongraph as sg
    >>> g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
    >>> g.hierarchy().linkage.round(2).tolist()
    [[0.0, 1.0, 0.0, 2.0], [2.0, 3.0, 0.23, 3.0]]
    """

    @checks_keywords
    def cut(self, n_clusters: int | None = None, *, threshold: float | None = None) -> Segmentation:
        """Cut the tree into clusters.

        Parameters
        ----------
        n_clusters : int, optional
            Exactly this many clusters.
        threshold : float, optional
            Keep the merges whose similarity, in units of the weight, is at least this; in a tree
            from your own function, those whose height is at most this. With neither argument, the
            cut is the one that lives longest, or for "auto" that of ``segment()``.

        Returns
        -------
        Segmentation

        Examples
        --------
        >>> import skeletongraph as sg
        >>> tree = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]]).hierarchy()
        >>> tree.cut(2).labels.tolist()
        [0, 0, 0, 0, 1]
        >>> tree.cut(threshold=0.5).n_clusters
        3
        """
        labels = self.tree.labels(n_clusters, threshold)
        method = self.method if isinstance(self.method, str) else None  # a tree is no segmenter
        weight = self.graph.named_weight(self.weight)
        on_weight = f" on {weight}" if weight else ""
        account = f"A cut of the hierarchy {hook_name(self.method)}{on_weight}."
        cut = Cut(method, weight, int(labels.max()) + 1, account=account)
        return Segmentation(with_clusters(cast(Any, self.graph), labels, cut), labels)

    @checks_keywords
    def plot(self, n_clusters: int | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the dendrogram, with its root at the top.

        Parameters
        ----------
        n_clusters : int, optional
            Colour the branches of this cut, as its clusters are coloured elsewhere. For
            "auto", the default is the clusters of ``segment()``.
        ax : matplotlib Axes, optional

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> sg.build(X, random_state=0).hierarchy().plot(2).get_ylabel()
        'vd at single linkage'
        """
        return tree_plots.plot_tree(self, n_clusters, ax=ax)
