"""The graph's methods that open the explorer, in a notebook or as a page."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._files import PathLike
from .._keywords import checks_keywords
from .._types import Layout, Segmenter
from .._utils import optional
from ..core.skeleton import Skeleton
from ..viz.explorer import page
from ..viz.explorer.scene import Options

if TYPE_CHECKING:
    from .widget import SkeletonView


class ExplorerMethods(Skeleton):
    """One map to zoom, search and click, in two forms."""

    @checks_keywords
    def view(
        self,
        X: Any = None,
        *,
        texts: Any = None,
        vectorizer: Any = None,
        layout: Layout = "auto",
        color: Any = None,
        weight: str | None = None,
        method: Segmenter = "auto",
        max_clusters: int | None = None,
        title: str | None = None,
    ) -> SkeletonView:
        """Explore the graph in a notebook, and correct its clusters. Needs ``anywidget``.

        Click or lasso knots to see what they hold and to list their rows. The selection and the
        edited clusters come back to Python. The view opens on the clusters that the graph carries,
        or else on those of ``segment()``.

        Parameters
        ----------
        X : array-like of shape (n, d), optional
            Rows to draw and list, which may be new. Past 200,000, a sample. A frame may have other
            columns beside the graph's, such as ids, and an AnnData its ``obs``. They are listed,
            searched and offered as colours too.
        texts : sequence of str, shape (n,), optional
            One per row of `X`, or else per training row. They give the clusters keywords. If they
            have more than 30 million characters in all, the longest are cut.
        vectorizer : optional
            As in `Segmentation.keywords`.
        layout : default "auto"
            As the `method` of `layout`.
        color : str or array-like of shape (n,), optional
            What to colour by at first: a column of `X`, a node column, or a value per row.
        weight : str, optional
            The edge column for widths; by default "vd".
        method : str or callable, default "auto"
            The segmenter behind the slider for the number of clusters.
        max_clusters : int, optional
            The slider's range. By default it has the counts up to 15, and the graph's `levels`.
        title : str, optional
            By default it says what the data are.

        Returns
        -------
        SkeletonView
            A widget, with ``selected_knots``, ``selected_rows``, ``segmentation`` and ``code``.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X = [[0], [1], [3], [4], [9]]
        >>> view = sg.build(X, knots=[[0.5], [3.5], [9]]).view(X)
        >>> view.selected_knots = [1]
        >>> view.selected_rows.tolist()
        [2, 3]
        """
        options = Options(texts, vectorizer, layout, color, weight, method, max_clusters, title)
        return open_view(self, X, options)

    @checks_keywords
    def to_html(
        self,
        path: PathLike,
        X: Any = None,
        *,
        texts: Any = None,
        vectorizer: Any = None,
        layout: Layout = "auto",
        color: Any = None,
        weight: str | None = None,
        method: Segmenter = "auto",
        max_clusters: int | None = None,
        title: str | None = None,
    ) -> None:
        """Write the explorer as one HTML file that works offline. It is `view` without the edits.

        Parameters
        ----------
        path : str or path-like
            Replaced atomically if it exists.
        X, texts
            As in `view`. Their values are written into the file, so whoever has it can read them.
        vectorizer, layout, color, weight, method, max_clusters, title
            As in `view`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> X, texts = [[0], [1], [3], [4]], ["my card", "a card", "my loan", "a loan"]
        >>> sg.build(X, knots=[[0.5], [3.5]]).to_html("tiny.html", X, texts=texts)
        """
        options = Options(texts, vectorizer, layout, color, weight, method, max_clusters, title)
        page.to_html(self, path, X, options)


def open_view(shown: Any, X: Any, options: Options) -> SkeletonView:
    """Make the widget for a graph or a segmentation."""
    optional("anywidget", "view")
    from .widget import SkeletonView

    return SkeletonView(shown, X, options)
