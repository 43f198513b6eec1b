"""What a view shows and the edits made to it, which outlast a second run of its cell."""

from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from ...core.meanings import CLUSTER
from ...operations.segmentation.clusters import Clusters
from .history import UNKNOWN, History, Spelt, Variables, cutting_call, read_edit
from .scene import Options, Scene, as_json


@dataclass
class Work:
    scene: Scene
    X: Spelt
    histories: list[History]  # one for each step of the slider, so that moving it loses no edit
    requests: list[dict[str, Any]] = field(default_factory=list)  # that were carried out

    @property
    def n_edits(self) -> int:
        return sum(history.n_edits for history in self.histories)

    def carry_out(self, request: dict[str, Any]) -> None:
        """Make or undo the edit that a button of the front end asks for."""
        history = self.histories[request["position"]]
        if request["edit"] == "undo":
            history.undo()
        else:
            history.apply(read_edit(request, history.segmentation.graph, self.scene.rows, self.X))
        self.requests.append(request)

    def step_json(self, position: int) -> str | None:
        """Encode a step of the slider, if it was edited."""
        history = self.histories[position]
        if not history.n_edits:
            return None
        return as_json(self.scene.step(history.segmentation.graph) | {"nEdits": history.n_edits})

    def with_edits_of(self, earlier: "Work") -> "Work":
        """Repeat earlier edits. If they were of other knots or rows, go back to those."""
        if not self._starts_like(earlier):
            for history in earlier.histories:
                history.origin = UNKNOWN
            return earlier
        for request in earlier.requests:
            self.carry_out(request)
        return self

    def _starts_like(self, other: "Work") -> bool:
        if len(self.histories) != len(other.histories):
            return False
        has_same_rows = np.array_equal(self.scene.rows.cells, other.scene.rows.cells)
        pairs = zip(self.histories, other.histories, strict=True)
        return has_same_rows and all(ours.starts_like(theirs) for ours, theirs in pairs)


def start_work(shown: Any, X: Any, options: Options, variables: Variables) -> Work:
    """`shown` is a graph or a segmentation."""
    is_segmentation = isinstance(shown, Clusters)
    scene = Scene(shown.graph if is_segmentation else shown, X, options)
    name = variables.name_of(shown, "seg" if is_segmentation else "g")
    start = f"({name})" if name == UNKNOWN else name
    graph = f"{start}.graph" if is_segmentation else start
    histories = []
    for count, cut in scene.slider.cuts.items():
        segmentation = cast(Any, cut).segmentation
        origin = f"{graph}.{cutting_call(scene.slider, count, variables)}"
        if count == scene.slider.current and is_segmentation:
            segmentation = shown
            origin = name
        elif count == scene.slider.current and CLUSTER in shown.node_columns:
            origin = f"{graph}.segmentation"
        histories.append(History(segmentation, origin))
    return Work(scene, Spelt(X, variables.name_of(X, "X")), histories)
