"""The skeleton's data and its accessors. Every operation is a function of this class."""

import copy
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array, frozen, listing, near_first
from ..rows.containers import require_fixed_order
from ..rows.inputs import NODE_LABELS
from ..rows.names import match_names, row_names
from ..spaces.space import NETWORK, Space
from .columns import align, category_columns
from .invariants import EDGE_COLUMNS, NODE_COLUMNS, Columns, check_skeleton
from .tessellation import Tessellation, translate

SkeletonT = TypeVar("SkeletonT", bound="Skeleton")


class Skeleton:
    """Knots and edges with their columns, checked on the way in and read-only from then on."""

    def __init__(
        self,
        tessellation: Tessellation,
        node_columns: Columns,
        edge_columns: Columns,
        space: Space,
        params: Mapping[str, Any],
    ) -> None:
        check_skeleton(tessellation, node_columns, edge_columns, space)
        ids = node_columns["knot"]
        source, target = (np.searchsorted(ids, edge_columns[end]) for end in ("source", "target"))
        degree = np.bincount(np.append(source, target), minlength=len(ids))
        self.tessellation = tessellation
        self.node_columns = _read_only({**node_columns, "degree": degree})
        self.edge_columns = _read_only(edge_columns)
        self.space = space
        self._params = params
        self._ends = frozen(source), frozen(target)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, as unpickled arrays are writable.
        return type(self), tuple(self._arguments().values())

    def replace(self: SkeletonT, **changes: Any) -> SkeletonT:
        """Return a graph of the same class, with other arguments to its constructor."""
        return type(self)(**self._arguments() | changes)

    @property
    def knots(self) -> Array:
        """Coordinates of the knots, shape (k, d), in the units of ``X``.

        For a distance matrix or a network, they are abstract coordinates. With categories, this is
        an array of objects, which has the value nearest to each knot.
        """
        return frozen(self.space.readable(self._knots)) if self.space.categories else self._knots

    @property
    def coordinates(self) -> Array:
        """The knots as the space and the files have them."""
        return self._knots

    @property
    def embedded_knots(self) -> Array:
        """The knots in the space where they are measured, by Euclidean distance."""
        return self._embedded_knots

    @property
    def knot_ids(self) -> Array:
        """Id of each knot, shape (k,), ascending. It is the index of `nodes`."""
        return self.node_columns["knot"]

    @property
    def edge_ends(self) -> tuple[Array, Array]:
        """Source and target of each edge, each of shape (m,), as positions in `nodes`."""
        return self._ends

    @property
    def nodes(self) -> pd.DataFrame:
        """One row per knot, indexed by id: cell statistics, degree and added columns."""
        # The share of every value of every category is for pies, and would swamp the table.
        hidden = tuple(f"{name}=" for name in category_columns(self.space))
        shown = {n: values for n, values in self.node_columns.items() if not n.startswith(hidden)}
        return pd.DataFrame(shown, copy=True).set_index("knot")

    @property
    def edges(self) -> pd.DataFrame:
        """One row per edge: ``source < target``, length, witnesses, weights and added columns."""
        return pd.DataFrame(dict(self.edge_columns), copy=True)

    @property
    def assignments(self) -> Any:
        """Id of the nearest knot of each training row, shape (n,); -1 if it was dropped."""
        return self._assignments

    @property
    def row_names(self) -> tuple[Any, ...] | None:
        """For `from_network`, the name of the node behind each of `assignments`; else None."""
        return self.tessellation.row_names if self.space.metric == NETWORK else None

    @property
    def n_knots(self) -> int:
        """Number of knots, k."""
        return len(self.knot_ids)

    @property
    def n_edges(self) -> int:
        """Number of edges, m."""
        return len(self.edge_columns["source"])

    @property
    def n_features(self) -> int:
        """Number of columns of ``X``, d."""
        return self.space.n_features(self.tessellation.sites.shape[1])

    @property
    def feature_names(self) -> tuple[str, ...] | None:
        """Names of the columns of ``X``, if it had any."""
        return self.space.feature_names

    @property
    def params(self) -> dict[str, Any]:
        """How the graph was built, as plain values."""
        return copy.deepcopy(dict(self._params))

    def edge_weights(self, weight: str = "vd") -> Array:
        """Return an edge column as similarities, or say why it cannot be one.

        Parameters
        ----------
        weight : str, default "vd"
            A numeric edge column whose values are finite and not negative.

        Returns
        -------
        ndarray of float, shape (m,)

        Examples
        --------
        >>> import skeletongraph as sg
        >>> sg.build([[0], [1], [3], [4]], knots=[[0], [4]]).edge_weights("vd").tolist()
        [0.25]
        """
        values = self.edge_values(weight)
        if not (valid := np.isfinite(values) & (values >= 0)).all():
            raise ValueError(
                f"Weights must be finite and not negative, but {weight!r} is "
                f"{values[valid.argmin()]} on edge {valid.argmin()}."
            )
        return values

    def adjacency(self, weight: str = "vd") -> sparse.csr_array:
        """Return an edge column as a symmetric sparse matrix.

        Parameters
        ----------
        weight : str, default "vd"
            Any numeric edge column.

        Returns
        -------
        csr_array of shape (k, k)
            In the order of `nodes`. An edge of weight 0 is a stored zero.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]])
        >>> g.adjacency("length").toarray().tolist()
        [[0.0, 3.0], [3.0, 0.0]]
        """
        source, target = (end.astype(np.int32) for end in self.edge_ends)
        ends = np.concatenate([source, target]), np.concatenate([target, source])
        values = np.tile(self.edge_values(weight), 2)
        return sparse.csr_array((values, ends), shape=(self.n_knots, self.n_knots))

    def with_node_data(self: SkeletonT, /, **columns: Any) -> SkeletonT:
        """Return a graph with more node columns.

        Parameters
        ----------
        **columns
            Each has shape (k,), or is a Series or dict by knot id, or one value for all. Values
            are stored as booleans, integers, floats or text.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]])
        >>> g.with_node_data(side=["left", "right"]).nodes["side"].tolist()
        ['left', 'right']
        """
        _refuse_reserved(columns, NODE_COLUMNS)
        ids = self.knot_ids.tolist()
        added = {name: align(name, values, ids, "knot") for name, values in columns.items()}
        return self.replace(node_columns={**self.node_columns, **added})

    def with_edge_data(self: SkeletonT, /, **columns: Any) -> SkeletonT:
        """Return a graph with more edge columns.

        Parameters
        ----------
        **columns
            Each has shape (m,), or is a Series indexed like `edges`, a dict by pair of knot ids,
            or one value for all.

        Examples
        --------
        >>> import skeletongraph as sg
        >>> g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [2.5]])
        >>> g.with_edge_data(closeness=1 / g.edges["length"]).edges["closeness"].tolist()
        [0.5]
        """
        _refuse_reserved(columns, EDGE_COLUMNS)
        edges = dict(self.edge_columns)
        for name, values in columns.items():
            keys: list[Any] = list(range(self.n_edges))
            if isinstance(values, pd.Series) and values.index.nlevels == 2:
                values = values.to_dict()
            if isinstance(values, dict) and all(isinstance(key, tuple) for key in values):
                values = {tuple(sorted(pair)): value for pair, value in values.items()}
                keys = list(zip(edges["source"].tolist(), edges["target"].tolist(), strict=True))
            elif isinstance(values, pd.Series) and len(values) > self.n_edges:
                values = values.to_numpy()  # from before pruning: its index no longer fits
            edges[name] = align(name, values, keys, "edge")
        return self.replace(edge_columns=edges)

    def edge_values(self, name: str) -> Array:
        """Return any numeric edge column as floats."""
        edges = self.edge_columns
        numeric = [key for key in edges if key not in EDGE_COLUMNS[:2] and edges[key].dtype != "O"]
        if not isinstance(name, str) or name not in numeric:
            raise ValueError(
                f"No numeric edge column {name!r}. "
                f"There are {listing(near_first(name, numeric), 20)}."
            )
        return edges[name].astype(float)

    def main_weight(self, weight: str | None) -> str:
        """Name the weight to show: the one asked for, else VD, else the first that was built."""
        choices = ("vd", *self._params.get("weights", ()), "n_witnesses")
        return weight or next(name for name in choices if name in self.edge_columns)

    def knot_positions(self, ids: Any) -> Array:
        """Look up knot ids in `nodes`."""
        ids = np.atleast_1d(ids)
        unknown = ids if ids.dtype.kind not in "iuf" else ids[~np.isin(ids, self.knot_ids)]
        if len(unknown):
            raise ValueError(f"The graph has no knot {listing(unknown)}.")
        return np.searchsorted(self.knot_ids, ids)

    def match_rows(self, values: Any, what: str) -> Array | None:
        """Return where each training row is in named `values`, or None to go by position."""
        names, are_ids = self.tessellation.row_names, self.space.metric == NETWORK
        return match_names(row_names(values), names, f"the rows of {what}", are_ids)

    def by_site(self, values: Array, site_ids: Any) -> Any:
        """Replace each site id by its knot's integer in `values`, or by -1 if it was dropped."""
        cells = self.tessellation
        table = np.full(cells.site_ids[-1] + 2, -1, values.dtype)  # the last entry answers to -1
        table[self.knot_ids] = values
        if cells.merged_into is not None:
            table[cells.site_ids] = table[cells.merged_into]
        return translate(table, site_ids)

    @cached_property
    def _knots(self) -> Array:
        cells = self.tessellation
        if self.n_knots == len(cells.sites):
            return cells.sites
        return frozen(cells.sites[np.searchsorted(cells.site_ids, self.knot_ids)])

    @cached_property
    def _embedded_knots(self) -> Array:
        return frozen(self.space.embed_knots(self._knots))

    @cached_property
    def _assignments(self) -> Any:
        if self.tessellation.assignments is None:
            if self.space.metric == NETWORK:
                raise ValueError(NODE_LABELS)
            raise ValueError(
                "This graph came from GraphML or GEXF, which hold nothing per row. "
                "Pass the rows to assign(X) or predict(X)."
            )
        require_fixed_order(self.tessellation.assignments)
        ids = self.by_site(self.knot_ids, self.tessellation.assignments)
        return frozen(ids) if isinstance(ids, np.ndarray) else ids

    def _arguments(self) -> dict[str, Any]:
        return {
            "tessellation": self.tessellation,
            "node_columns": dict(self.node_columns),
            "edge_columns": dict(self.edge_columns),
            "space": self.space,
            "params": self._params,
        }


def _read_only(columns: Columns) -> Columns:
    return MappingProxyType({name: frozen(column) for name, column in columns.items()})


def _refuse_reserved(columns: dict[str, Any], reserved: tuple[str, ...]) -> None:
    if taken := [name for name in columns if name in reserved]:
        raise ValueError(f"Column {listing(taken)} belongs to the graph. Choose another name.")
