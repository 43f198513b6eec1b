"""From a file to a skeleton graph."""

from .._files import PathLike
from ..io.archive import is_archive, read_archive
from ..io.xml_reader import read_xml
from .skeleton_graph import SkeletonGraph


def load(path: PathLike) -> SkeletonGraph:
    """Read a graph from an archive, GraphML or GEXF, whatever the file is called.

    No code in the file can run. GraphML and GEXF may since have been saved by Gephi, networkx or
    igraph. Columns added there come back as columns, and knots or edges deleted there stay
    deleted. A deleted knot's rows go to the nearest knot that remains, and a warning says so.

    Parameters
    ----------
    path : str or path-like
        A file that ``save``, ``to_graphml`` or ``to_gexf`` wrote.

    Returns
    -------
    SkeletonGraph
        If it was saved with clusters, its `SkeletonGraph.segmentation` gives them back. Only an
        archive holds ``assignments``; otherwise use ``assign`` or ``predict``.

    Raises
    ------
    ValueError
        If the file is damaged, is not a skeleton, is past a limit, or comes from a later release.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).segment(2).save("tiny.npz")
    >>> sg.load("tiny.npz").segmentation.labels.tolist()
    [0, 0, 1, 1]
    """
    read = read_archive if is_archive(path) else read_xml
    return read(path, SkeletonGraph)


def read_graphml(path: PathLike) -> SkeletonGraph:
    """Read a graph that `SkeletonGraph.to_graphml` wrote. This is `load` under another name.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_graphml("tiny.graphml")
    >>> sg.read_graphml("tiny.graphml").assign([[5]]).tolist()
    [1]
    """
    return load(path)


def read_gexf(path: PathLike) -> SkeletonGraph:
    """Read a graph that `SkeletonGraph.to_gexf` wrote. This is `load` under another name.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_gexf("tiny.gexf")
    >>> sg.read_gexf("tiny.gexf").assign([[5]]).tolist()
    [1]
    """
    return load(path)
