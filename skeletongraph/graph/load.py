"""From a file to a skeleton graph."""

from .._files import PathLike
from ..io.archive import read_archive
from ..io.xml_reader import read_xml
from . import SkeletonGraph


def load(path: PathLike) -> SkeletonGraph:
    """Read a graph that `SkeletonGraph.save` wrote. No code in the file can run.

    Parameters
    ----------
    path : str or path-like

    Returns
    -------
    SkeletonGraph
        If it was saved with clusters, its `SkeletonGraph.segmentation` gives them back.

    Raises
    ------
    ValueError
        If the file is damaged, is of another kind, is past a limit, or comes from a later release.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).segment(2).save("tiny.npz")
    >>> sg.load("tiny.npz").segmentation.labels.tolist()
    [0, 0, 1, 1]
    """
    return read_archive(path, SkeletonGraph)


def read_graphml(path: PathLike) -> SkeletonGraph:
    """Read a graph that `SkeletonGraph.to_graphml` wrote.

    The file may since have been saved by Gephi, networkx or igraph. Columns added there come back
    as columns, and knots or edges deleted there stay deleted. A deleted knot's place is lost with
    it, so its rows go to the nearest that remains, and a warning says so.

    Parameters
    ----------
    path : str or path-like

    Returns
    -------
    SkeletonGraph
        Without ``assignments``, as GraphML holds nothing per row. Use ``assign`` or ``predict``.

    Raises
    ------
    ValueError
        If the file is damaged, is not a skeleton, or comes from a later release.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_graphml("tiny.graphml")
    >>> sg.read_graphml("tiny.graphml").assign([[5]]).tolist()
    [1]
    """
    return read_xml(path, "graphml", SkeletonGraph)


def read_gexf(path: PathLike) -> SkeletonGraph:
    """Read a graph from `SkeletonGraph.to_gexf`, or Gephi's GEXF export of either of our formats.

    Parameters, result and errors are as in `read_graphml`.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_gexf("tiny.gexf")
    >>> sg.read_gexf("tiny.gexf").assign([[5]]).tolist()
    [1]
    """
    return read_xml(path, "gexf", SkeletonGraph)
