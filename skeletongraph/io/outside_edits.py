"""Edits that another program made to a graph file. They have the same effect as in Python."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._utils import Array
from ..core.editing import with_edge_data, with_node_data
from ..core.skeleton import SkeletonT
from ..core.tessellation import Tessellation
from .metadata import Header

ROUNDING = 1e-6  # another program may save a number in single precision


class Versions(NamedTuple):
    """A table as the file has it now, and some of its columns as we wrote them."""

    now: dict[str, Array]
    written: dict[str, Array]

    def edited(self) -> dict[str, Array]:
        """Return the columns that differ from what we wrote, as they are now."""
        return {
            name: self.now[name]
            for name, before in self.written.items()
            if name in self.now and not _are_alike(self.now[name], before)
        }

    def before_edits(self) -> dict[str, Array]:
        return self.now | {name: self.written[name] for name in self.edited()}


def with_edits(
    header: Header, kind: type[SkeletonT], cells: Tessellation, *, nodes: Versions, edges: Versions
) -> SkeletonT:
    """Make the graph that was written, and then delete and set columns as the other program did."""
    node_columns = nodes.before_edits()
    edge_columns = edges.before_edits()
    if header.meanings is not None:
        # A column whose source was deleted goes too.
        for name, meaning in header.meanings.nodes.items():
            if not meaning.has_sources(node_columns, edge_columns):
                node_columns.pop(name, None)
        for name, meaning in header.meanings.edges.items():
            if not meaning.has_sources(node_columns, edge_columns):
                edge_columns.pop(name, None)
        header = replace(header, meanings=header.meanings.among(node_columns, edge_columns))
    graph = header.graph(kind, cells, node_columns, edge_columns)
    graph = with_node_data(graph, nodes.edited())
    return with_edge_data(graph, edges.edited())


def _are_alike(now: Array, before: Array) -> bool:
    if "O" not in (now.dtype.kind, before.dtype.kind):
        tolerance = ROUNDING if before.dtype.kind == "f" else 0
        return np.allclose(now, before, rtol=tolerance, atol=0, equal_nan=True)
    # Some programs write an empty text for a missing one, and others the reverse.
    return [text or None for text in now.tolist()] == [text or None for text in before.tolist()]
