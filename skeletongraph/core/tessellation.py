"""The Voronoi cells that a graph was built with, and the training rows in them."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._utils import Array, frozen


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

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                # Assignments are large, and never come from the user.
                object.__setattr__(self, name, frozen(value, copy=name != "assignments"))

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, as unpickled arrays are writable.
        return Tessellation, tuple(getattr(self, field.name) for field in fields(self))


def translate(table: Array, ids: Any) -> Any:
    """Index `table` by `ids`, lazily if they are a Dask array."""
    return (
        table[ids] if isinstance(ids, np.ndarray) else ids.map_blocks(table.take, dtype=table.dtype)
    )
