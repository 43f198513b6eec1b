"""The public list of nested segmentations."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._keywords import checks_keywords
from ..viz import tree_plots
from .segmentation import Segmentation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Levels(list[Segmentation]):
    """A list of nested segmentations from coarse to fine, from `SkeletonGraph.levels`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X, _ = sg.datasets.make_yinyang(random_state=0)
    >>> isinstance(sg.build(X, random_state=0).levels(), list)
    True
    """

    @checks_keywords
    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw how the levels nest, in the manner of R's clustree.

        Each level is a line of discs, one per cluster, with the id and the colour that it has at
        that level. A disc's area follows its rows, and a line leads to the cluster that holds it.

        Parameters
        ----------
        ax : matplotlib Axes, optional

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_yinyang(random_state=0)
        >>> ax = sg.build(X, random_state=0).levels().plot()
        """
        return tree_plots.plot_levels(self, ax)
