"""The public tree of merges."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._keywords import checks_keywords
from ..segmentation.linkage import Dendrogram, cut_dendrogram
from ..viz import diagnostics
from .segmentation import Segmentation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .skeleton_graph import SkeletonGraph  # noqa: F401


class Hierarchy(Dendrogram["SkeletonGraph"]):
    """A tree of merges over the knots of a graph, from `SkeletonGraph.hierarchy`.

    Attributes
    ----------
    linkage : ndarray of shape (k - 1, 4)
        The tree in SciPy's format. Leaves are positions in ``graph.nodes``, and heights are the
        largest weight minus the similarity of the merge.
    graph : SkeletonGraph
    method, weight : str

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
            Keep the merges whose similarity, in units of the weight, is at least this. With
            neither argument, the cut is the one that lives longest in the dendrogram.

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
        return Segmentation(self.graph, cut_dendrogram(self, n_clusters, threshold))

    @checks_keywords
    def plot(self, n_clusters: int | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the dendrogram, with the similarity of each merge falling towards the root.

        Parameters
        ----------
        n_clusters : int, optional
            Colour the branches of this cut, as its clusters are coloured elsewhere.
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
        return diagnostics.plot_tree(self, n_clusters, ax=ax)
