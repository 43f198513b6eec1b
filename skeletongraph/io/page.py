"""Write the interactive view as a web page."""

from typing import Any

from ..core.skeleton import Skeleton
from ..viz.explore import explore
from .files import PathLike, atomic


def to_html(graph: Skeleton, path: PathLike, X: Any = None, **options: Any) -> None:
    """Write `explore`'s figure as one HTML file, of about 5 MB, that works offline.

    Parameters
    ----------
    path : str or path-like
        Replaced atomically if it exists.
    X, **options
        As in `explore`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_html("tiny.html")
    """
    config = {"displaylogo": False, "scrollZoom": True}
    page = explore(graph, X, **options).to_html(config)
    with atomic(path) as file:
        file.write(page.encode())
