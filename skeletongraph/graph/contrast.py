"""The public result of a contrast between groups."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic

import pandas as pd

from .._files import PathLike
from .._keywords import checks_keywords
from .._types import Layout
from ..core.skeleton import SkeletonT
from ..operations.groups.contrast import Findings
from ..viz import contrast_plots, reprs
from ..viz.colormaps import ColourMap, ColourScale
from ..viz.explorer import page
from ..viz.explorer.scene import Options
from ..viz.style import FINDING
from .output_methods import open_view

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .widget import SkeletonView


class Contrast(Generic[SkeletonT]):
    """Where groups of rows differ, from `Segmentation.contrast`. Print it for a summary.

    A *q-value* is a p-value that allows for the number of tests. Of the findings with ``q < 0.1``,
    at most a tenth are expected to be false. Clusters, knots and features are adjusted apart.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> seg = sg.build([[0]] * 60 + [[9]] * 40, knots=[[0], [9]]).segment(2)
    >>> result = seg.contrast(["May"] * 40 + ["June"] * 50 + ["May"] * 10, reference="May")
    >>> result.clusters[["cluster", "share", "reference_share", "log2_ratio"]].round(1)
       cluster  share  reference_share  log2_ratio
    0        0    0.4              0.8        -1.0
    1        1    0.6              0.2         1.6
    """

    def __init__(self, findings: Findings[SkeletonT]) -> None:
        self._findings = findings

    def __repr__(self) -> str:
        return reprs.contrast_text(self._findings)

    @property
    def clusters(self) -> pd.DataFrame:
        """A row for each ``cluster`` and ``group``, with -1 for any noise and any ``name`` last.

        ``share`` is the cluster's share of the group's rows, beside its ``reference_share``. With
        samples these are means over the samples, in which a small one counts for less. Blocks are
        taken out. ``log2_ratio`` compares the two, with half a row in place of none, and ``low``
        and ``high`` are its 95% bounds. The test gives ``p_value`` and ``q_value``.
        """
        return self._findings.clusters.copy()

    @property
    def features(self) -> pd.DataFrame | None:
        """A row for each ``cluster``, ``feature`` and ``group``, or None without ``features=``.

        It has the group's ``median``, the ``reference_median``, their ``difference`` with its
        bounds ``low`` and ``high``, and ``p_value`` and ``q_value``. With samples, a median is the
        mean of the medians of those that have 5 rows in the cluster. Without, there are no bounds.
        """
        features = self._findings.features
        return None if features is None else features.copy()

    @property
    def graph(self) -> SkeletonT:
        """The graph with the node columns ``log2_ratio``, ``p_value`` and ``q_value``.

        They compare the rows at each knot and around it, and they colour the graph. With several
        groups to compare, the columns are called ``log2_ratio=NAME`` and so on.
        """
        return self._findings.graph

    @checks_keywords
    def plot(
        self,
        group: Any = None,
        *,
        max_q: float = FINDING,
        layout: Layout = "auto",
        cmap: ColourMap = None,
        norm: ColourScale = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the graph, red where the group has more of its rows and blue where it has fewer.

        Parameters
        ----------
        group : optional
            The group to show. By default, the first that is not the reference.
        max_q : float, default 0.1
            Knots with a higher q-value are grey. With 1, every knot shows its ratio.
        layout, cmap, norm, ax
            As in `SkeletonGraph.plot`. By default the scale is centred at 0.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> sg.build(X, random_state=0).segment(2).contrast(X[:, 0] > 0).plot().get_title()
        'True against False'
        """
        return contrast_plots.plot_ratios(self._findings, group, max_q, layout, cmap, norm, ax)

    @checks_keywords
    def plot_shares(self, *, cmap: ColourMap = None, ax: Axes | None = None) -> Axes:
        """Draw each cluster's share in each group, with a dot for each sample.

        Of more than 30 clusters, it shows those with the lowest q-values.

        Parameters
        ----------
        cmap : optional
            The groups' colours, as for categories in `SkeletonGraph.plot`.
        ax : matplotlib Axes, optional

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> ax = sg.build(X, random_state=0).segment(2).contrast(X[:, 0] > 0).plot_shares()
        """
        return contrast_plots.plot_shares(self._findings, cmap, ax)

    @checks_keywords
    def view(
        self, X: Any = None, *, texts: Any = None, layout: Layout = "auto", title: str | None = None
    ) -> SkeletonView[Any]:
        """Explore the graph in a notebook, coloured as by `plot`, with the tables beside it.

        Parameters
        ----------
        X, texts, layout, title
            As in `SkeletonGraph.view`.

        Returns
        -------
        SkeletonView

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> sg.build(X, random_state=0).segment(2).contrast(X[:, 0] > 0).view(X)
        <SkeletonView: 2 clusters, 0 knots selected>
        """
        options = Options(texts, layout=layout, title=title, findings=self._findings)
        return open_view(self.graph, X, options)

    @checks_keywords
    def to_html(
        self,
        path: PathLike,
        X: Any = None,
        *,
        texts: Any = None,
        layout: Layout = "auto",
        title: str | None = None,
    ) -> None:
        """Write `view` as one HTML file that works offline.

        Parameters
        ----------
        path, X, texts, layout, title
            As in `SkeletonGraph.to_html`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, _ = sg.datasets.make_ring(random_state=0)
        >>> sg.build(X, random_state=0).segment(2).contrast(X[:, 0] > 0).to_html("ring.html", X)
        """
        options = Options(texts, layout=layout, title=title, findings=self._findings)
        page.to_html(self.graph, path, X, options)


def findings_of(contrast: Contrast | None) -> Findings | None:
    """Return what a contrast was made of, for the command."""
    return None if contrast is None else contrast._findings  # noqa: SLF001
