"""The header that every readable file carries: all that a graph holds beside its arrays."""

from dataclasses import dataclass, replace
from typing import Any

from ..core.baseline import read_baseline, write_baseline
from ..core.build_record import BuildRecord
from ..core.density import with_density
from ..core.editing import restated, with_ids_recorded
from ..core.invariants import Columns
from ..core.meanings import Meanings
from ..core.skeleton import Skeleton, SkeletonT
from ..core.tessellation import Tessellation
from ..inputs.spaces.space import Space
from ..inputs.spaces.stored import read_space, write_space
from .stored_meanings import infer_meanings, read_meanings, write_meanings

FORMAT_VERSION = 5
FIRST_WITH_MEANINGS = 4


@dataclass(frozen=True)
class Header:
    space: Space
    build_record: BuildRecord
    meanings: Meanings | None  # None in a file from before they were recorded
    has_span: bool
    next_knot_id: int

    def graph(
        self, kind: type[SkeletonT], cells: Tessellation, nodes: Columns, edges: Columns
    ) -> SkeletonT:
        """Make the graph of a file's arrays."""
        cells = replace(cells, next_id=self.next_knot_id)
        graph = kind(cells, nodes, edges, self.space, self.build_record, self.meanings)
        if self.has_span:
            graph = graph.replace(space=self.space.spanned_by(cells.sites, however_wide=True))
        if self.meanings is None:
            graph = with_density(graph.replace(meanings=infer_meanings(graph)))
        # An older release may have saved a stale column, and Gephi may have deleted an edge.
        return with_ids_recorded(restated(graph))


def make_header(graph: Skeleton) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "space": write_space(graph.space),
        "params": graph.params,
        "baseline": write_baseline(graph.build_record.baseline),
        "meanings": write_meanings(graph.meanings),
        "next_knot_id": graph.tessellation.next_id,
    }


def read_header(header: Any) -> Header:
    version = header["format_version"]
    if type(version) is not int or version < 1:
        raise ValueError(f"its format version {version!r} is invalid.")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"it has format version {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade skeletongraph."
        )
    baseline = read_baseline(header.get("baseline"))
    build_record = BuildRecord.from_params(dict(header["params"]), baseline)
    meanings = read_meanings(header["meanings"]) if version >= FIRST_WITH_MEANINGS else None
    space = header["space"]
    # Before version 5, the ids of the sites had no holes.
    next_knot_id = int(header.get("next_knot_id", header.get("n_sites", 0)))
    return Header(read_space(space), build_record, meanings, bool(space.get("span")), next_knot_id)
