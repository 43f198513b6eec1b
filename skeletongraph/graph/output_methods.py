"""The graph's methods that hand it to files and to other libraries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._files import PathLike
from .._keywords import checks_keywords
from .._types import Layout
from ..core.skeleton import Skeleton
from ..io import anndata, archive, convert, gexf, graphml

if TYPE_CHECKING:
    import igraph
    import networkx


class FileMethods(Skeleton):
    """Writers and converters."""

    @checks_keywords
    def save(self, path: PathLike) -> None:
        """Write everything that the graph holds, the cell of each row included. `load` reads it.

        Parameters
        ----------
        path : str or path-like
            Used as it is, and replaced atomically if it exists. The usual extension is ``.npz``.
            For Gephi, use `to_graphml`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).save("tiny.npz")
        >>> sg.load("tiny.npz").assignments.tolist()
        [0, 0, 1, 1]
        """
        archive.save(self, path)

    @checks_keywords
    def to_graphml(
        self,
        path: PathLike,
        *,
        layout: Layout = "auto",
        color: str | None = None,
        weight: str | None = None,
        label: str | None = None,
    ) -> None:
        """Write GraphML that opens in Gephi laid out, sized, coloured and labelled.

        The file holds the knots, every column and the build parameters, but nothing per row.
        `read_graphml` reads it back exactly.

        Parameters
        ----------
        path : str or path-like
            Replaced atomically if it exists.
        layout, color, weight
            Positions, the node column for colours and the edge column for widths, as in `plot`.
        label : str, optional
            A node column to label every knot by, with its id in brackets. By default one central
            knot of each cluster has its name, or else its first aggregated category or its number.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_graphml("tiny.graphml")
        >>> sg.read_graphml("tiny.graphml").knots.tolist()
        [[0.5], [3.5]]
        """
        graphml.to_graphml(self, path, layout=layout, color=color, weight=weight, label=label)

    @checks_keywords
    def to_gexf(
        self,
        path: PathLike,
        *,
        layout: Layout = "auto",
        color: str | None = None,
        weight: str | None = None,
        label: str | None = None,
    ) -> None:
        """Write GEXF 1.2 that opens in Gephi laid out, sized, coloured and labelled.

        It holds the same columns as `to_graphml`. `read_gexf` reads it back.

        Parameters
        ----------
        path : str or path-like
            Replaced atomically if it exists.
        layout, color, weight
            Positions, the node column for colours and the edge column for widths, as in `plot`.
        label : str, optional
            As in `to_graphml`.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_gexf("tiny.gexf")
        """
        gexf.to_gexf(self, path, layout=layout, color=color, weight=weight, label=label)

    @checks_keywords
    def to_networkx(self, weight: str | None = None) -> networkx.Graph:
        """Convert to a networkx graph whose nodes are the knot ids.

        Columns become attributes with plain Python values. Missing values are left out, and control
        characters in text are escaped, so that networkx's own writers work.

        Parameters
        ----------
        weight : str, optional
            The edge column to repeat as ``weight``, which networkx's algorithms use by default. By
            default a column of that name, or else "vd".

        Examples
        --------
        >>> import skeletongraph as sg
        >>> G = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_networkx()
        >>> G.nodes[0]["n_points"], G.edges[0, 1]["length"]
        (2, 3.0)
        """
        return convert.to_networkx(self, weight)

    @checks_keywords
    def to_igraph(self, weight: str | None = None) -> igraph.Graph:
        """Convert to an igraph graph, with vertices in the order of `nodes`.

        The vertex attribute ``knot`` holds the knot ids. Other columns become attributes with plain
        Python values, and control characters in text are escaped.

        Parameters
        ----------
        weight : str, optional
            The edge column to repeat as ``weight``. By default a column of that name, or else "vd".

        Examples
        --------
        >>> import skeletongraph as sg
        >>> G = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).to_igraph()
        >>> G.vs["knot"], G.es["length"]
        ([0, 1], [3.0])
        """
        return convert.to_igraph(self, weight)

    @checks_keywords
    def to_anndata(
        self, data: Any, *, key: str = "skeleton", layout: Layout = "auto", copy: bool = True
    ) -> Any:
        """Add each cell's knot, and any cluster or pseudotime, to ``obs`` for scanpy.

        ``scanpy.pl.embedding(result, "skeleton", color="skeleton")`` then draws them, in the
        colours of our own plots.

        Parameters
        ----------
        data : AnnData
            With the matrix that the graph was built from, or other rows like it. For a network or a
            distance matrix, its training rows with any columns, matched by name.
        key : str, default "skeleton"
            The results are ``obs[key + "_knot"]`` and the positions ``obsm["X_" + key]``. Any
            clusters are the category ``obs[key]``, which is missing for noise, and their names
            ``obs[key + "_name"]``. A trajectory gives ``obs[key + "_pseudotime"]`` and the category
            ``obs[key + "_branch"]``. The colours of these categories go in ``uns``.
        layout : default "auto"
            As the `method` of `SkeletonGraph.layout`.
        copy : bool, default True
            False adds the results to `data` itself.

        Returns
        -------
        AnnData

        Examples
        --------
        >>> import anndata, skeletongraph as sg
        >>> data = anndata.AnnData(sg.datasets.make_branching(random_state=0)[0])
        >>> g = sg.build(data, transform="log1p", random_state=0)
        >>> list(g.trajectory(g.assignments[0]).to_anndata(data).obs)
        ['skeleton_knot', 'skeleton_pseudotime', 'skeleton_branch']
        """
        return anndata.to_anndata(self, data, key=key, layout=layout, copy=copy)
