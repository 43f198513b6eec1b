"""The Voronoi cells that a graph was built with, and the training rows in them."""

import sys
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._utils import Array, cached_property, frozen
from ..inputs.rows.containers import has_fixed_order, library, require_fixed_order
from ..inputs.spaces.space import Space
from ..search.search import QUERY_SKIPS_FROM, KnotSearch


@dataclass(frozen=True, eq=False)
class Tessellation:
    """Read-only arrays that outlast changes to the graph.

    The *sites* are all the knots that the graph was built with. A subgraph keeps them, so that a
    new row still finds a knot that was dropped, and is labelled -1 like the training rows there.
    """

    sites: Array  # (s, d), in the user's units
    site_ids: Array  # (s,) ascending
    assignments: Any = None  # (n,) site ids; lazy for Dask input
    sample_weight: Array | None = None  # (n,)
    merged_into: Array | None = None  # (s,) in a contracted graph, the knot with each site's rows
    row_names: Any = None  # (n,) the nodes of a network, or the index of a frame
    time_offsets: Array | None = None  # (s,) in a trajectory, each site's time less its knot's
    next_id: int = 0  # the ids below it have been used, also by knots that are gone

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "next_id", max(self.next_id, int(self.site_ids.max(initial=0)) + 1)
        )
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                # These two are large, and are never the user's own arrays.
                is_ours = name in ("sites", "assignments")
                object.__setattr__(self, name, frozen(value, copy=not is_ours))

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, as unpickled arrays are writable.
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        if library(self.assignments) == "dask" and has_fixed_order(self.assignments):
            # The pickle must outlive the cluster that has the cells.
            values["assignments"] = np.asarray(self.usable_assignments())
        return Tessellation, tuple(values.values())

    @cached_property
    def extent(self) -> float:
        """The largest magnitude of a coordinate, or NaN if one is missing."""
        return float(np.maximum(self.sites.max(), -self.sites.min()))

    def search(self, space: Space) -> KnotSearch:
        """Return a search among the embedded sites. Graphs that share these cells share it too."""
        known_space, search = vars(self).get("_search", (None, None))
        if known_space is not space:
            search = KnotSearch(frozen(space.embed_knots(self.sites)), QUERY_SKIPS_FROM)
            vars(self)["_search"] = (space, search)
        return search

    def usable_assignments(self) -> Any:
        """Return the assignments, or say why those that Dask holds cannot be had."""
        require_fixed_order(self.assignments)
        distributed = sys.modules.get("distributed")
        if distributed is None or library(self.assignments) != "dask":
            return self.assignments
        if any(
            future.client.status != "running" for future in distributed.futures_of(self.assignments)
        ):
            raise ValueError(
                "The cells of the training rows were kept by a Dask client that has closed. Save "
                "or pickle a graph while its client is open. This one can still predict, and "
                "to_graphml keeps all of it but those cells."
            )
        return self.assignments


def translate(table: Array, ids: Any) -> Any:
    """Index `table` by `ids`, lazily if they are a Dask array."""
    return (
        table[ids] if isinstance(ids, np.ndarray) else ids.map_blocks(table.take, dtype=table.dtype)
    )
