"""The skeleton's data and its accessors. Every operation is a function of this class."""

from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from .._keywords import checks_keywords
from .._types import Floats, Integers
from .._utils import Array, cached_property, frozen, listing, offer
from ..inputs.rows.inputs import NODE_LABELS
from ..inputs.rows.matching import match_names, row_names
from ..inputs.spaces.space import Space
from ..search.search import KnotSearch
from .build_record import BuildRecord
from .invariants import Columns, check_baseline, check_skeleton
from .meanings import Meanings, Role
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
        build_record: BuildRecord,
        meanings: Meanings | None = None,
    ) -> None:
        meanings = meanings or Meanings()
        check_skeleton(tessellation, node_columns, edge_columns, space, meanings)
        check_baseline(build_record.baseline, space.n_features(tessellation.sites.shape[1]))
        ids = node_columns["knot"]
        source, target = (np.searchsorted(ids, edge_columns[end]) for end in ("source", "target"))
        degree = np.bincount(np.append(source, target), minlength=len(ids))
        self.tessellation = tessellation
        self.node_columns = _read_only({**node_columns, "degree": degree})
        self.edge_columns = _read_only(edge_columns)
        self.space = space
        self.build_record = build_record
        self.meanings = meanings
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
        if self.space.traits.has_categories:
            return frozen(self.space.readable(self._knots))
        return self._knots

    @property
    def coordinates(self) -> Array:
        """The knots as the space and the files have them."""
        return self._knots

    @property
    def embedded_knots(self) -> Floats:
        """The knots in the space where they are measured, by Euclidean distance."""
        return self._embedded_knots

    @property
    def knot_ids(self) -> Integers:
        """Id of each knot, shape (k,), ascending. It is the index of `nodes`."""
        return self.node_columns["knot"]

    @property
    def edge_ends(self) -> tuple[Integers, Integers]:
        """Source and target of each edge, each of shape (m,), as positions in `nodes`."""
        return self._ends

    @property
    def nodes(self) -> pd.DataFrame:
        """One row per knot, indexed by id: cell statistics, degree and added columns."""
        # The share of every value of every category is for pies, and would swamp the table.
        shown = dict(self.node_columns)
        for category in self.meanings.with_role(Role.FEATURE_CATEGORY):
            for share in self.meanings.with_role(Role.SHARE, source=category):
                del shown[share]
        return pd.DataFrame(shown, copy=True).set_index("knot")

    @property
    def edges(self) -> pd.DataFrame:
        """One row per edge: ``source < target``, length, witnesses, weights and added columns."""
        return pd.DataFrame(dict(self.edge_columns), copy=True)

    @property
    def assignments(self) -> Integers:
        """Id of the nearest knot of each training row, shape (n,); -1 if it was dropped."""
        return self._assignments

    @property
    def row_names(self) -> tuple[Any, ...] | None:
        """For `from_network`, the name of the node behind each of `assignments`; else None."""
        return self.tessellation.row_names if self.space.traits.rows_have_ids else None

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
        """How the graph was built, as a new dict of plain values."""
        return self.build_record.to_params()

    @checks_keywords
    def edge_weights(self, weight: str | None = "vd") -> Floats:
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
        weight = self.main_weight(weight)
        values = self.edge_values(weight)
        valid = np.isfinite(values) & (values >= 0)
        if not valid.all():
            raise ValueError(
                f"Weights must be finite and not negative, but {weight!r} is "
                f"{values[valid.argmin()]} on edge {valid.argmin()}."
            )
        return values

    @checks_keywords
    def adjacency(self, weight: str | None = "vd") -> sparse.csr_array:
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
        values = np.tile(self.edge_values(self.main_weight(weight)), 2)
        return sparse.csr_array((values, ends), shape=(self.n_knots, self.n_knots))

    def edge_values(self, name: str) -> Array:
        """Return any numeric edge column as floats."""
        if not self._is_numeric(name):
            numeric = [column for column in self.edge_columns if self._is_numeric(column)]
            raise ValueError(f"No numeric edge column {name!r}. There are {offer(name, numeric)}")
        return self.edge_columns[name].astype(float)

    def named_weight(self, weight: str | None) -> str | None:
        """Read the argument ``weight=``: an edge column, or None for the default.

        None and "auto" both ask for the default, unless the graph has a column called "auto".
        """
        if weight is not None and not isinstance(weight, str):
            raise ValueError(
                f"weight must name an edge column, but it is a {type(weight).__name__}. "
                "with_edge_data adds values as a column."
            )
        return None if weight == "auto" and "auto" not in self.edge_columns else weight

    def main_weight(self, weight: str | None) -> str:
        """Name the weight that was asked for, or else VD, or else the first that was built."""
        if (named := self.named_weight(weight)) is not None:
            return named
        return next(
            name for name in ("vd", *self.built_weights, "n_witnesses") if self._is_numeric(name)
        )

    @property
    def built_weights(self) -> list[str]:
        """The edge columns that were measured as weights, and still hold numbers."""
        return [name for name in self.build_record.weights if self._is_numeric(name)]

    @property
    def has_links(self) -> bool:
        """Whether the edge column ``ld`` is the link density, and some edge has a link."""
        return self.meanings.volume_of("ld") is not None and bool(self.edge_weights("ld").any())

    @property
    def n_observations(self) -> Array:
        """The evidence in each cell, shape (k,): its rows, without any common weight or copies."""
        return self.node_columns["n_points"] / self.build_record.row_weight

    def sum_at_knots(self, values: Array) -> Array:
        """Add up a value per edge at both of its ends, shape (k,)."""
        return np.bincount(np.concatenate(self.edge_ends), np.tile(values, 2), self.n_knots)

    def knot_positions(self, ids: Any) -> Array:
        """Look up knot ids in `nodes`."""
        ids = np.atleast_1d(ids)
        unknown = ids if ids.dtype.kind not in "iuf" else ids[~np.isin(ids, self.knot_ids)]
        if len(unknown):
            raise ValueError(
                f"The graph has no knot {listing(unknown)}. Use the ids in knot_ids, "
                f"which run from {self.knot_ids[0]} to {self.knot_ids[-1]}."
            )
        return np.searchsorted(self.knot_ids, ids)

    def match_rows(self, values: Any, what: str) -> Array | None:
        """Return where each training row is in named `values`, or None to go by position."""
        names = self.tessellation.row_names
        are_ids = self.space.traits.rows_have_ids
        return match_names(row_names(values), names, f"the rows of {what}", are_ids)

    def site_search(self) -> tuple[KnotSearch, Array]:
        """Return a search among all sites, and the position of each one's knot, or -1."""
        return self.tessellation.search(self.space), self._site_positions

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
        cells = self.tessellation
        sites = cells.search(self.space).knots
        if self.n_knots == len(sites):
            return sites
        return frozen(sites[np.searchsorted(cells.site_ids, self.knot_ids)])

    @cached_property
    def _site_positions(self) -> Array:
        return frozen(self.by_site(np.arange(self.n_knots), self.tessellation.site_ids))

    @cached_property
    def _assignments(self) -> Any:
        if self.tessellation.assignments is None:
            if not self.space.traits.places_new_rows:
                raise ValueError(NODE_LABELS)
            raise ValueError(
                "This graph came from GraphML or GEXF, which hold nothing per row. "
                "Pass the rows to assign(X) or predict(X), or load the graph from an archive."
            )
        ids = self.by_site(self.knot_ids, self.tessellation.usable_assignments())
        return frozen(ids) if isinstance(ids, np.ndarray) else ids

    def _is_numeric(self, name: Any) -> bool:
        is_column = isinstance(name, str) and name in self.edge_columns
        return (
            is_column and name not in ("source", "target") and self.edge_columns[name].dtype != "O"
        )

    def _arguments(self) -> dict[str, Any]:
        return {
            "tessellation": self.tessellation,
            "node_columns": dict(self.node_columns),
            "edge_columns": dict(self.edge_columns),
            "space": self.space,
            "build_record": self.build_record,
            "meanings": self.meanings,
        }


def _read_only(columns: Columns) -> Columns:
    return MappingProxyType({name: frozen(column) for name, column in columns.items()})
