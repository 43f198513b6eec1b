"""The explorer as a notebook widget. Importing this module needs anywidget."""

import json
from typing import Any, Generic, TypeVar, cast

import anywidget
import numpy as np
import traitlets

from .._types import Integers
from .._utils import plural
from ..core.meanings import CLUSTER
from ..core.queries import knot_mask, training_cells
from ..operations.segmentation.clusters import Clusters
from ..viz.explorer.history import History, cutting_call, read_edit
from ..viz.explorer.page import script
from ..viz.explorer.scene import Options, Scene

SegmentationT = TypeVar("SegmentationT")


class SkeletonView(anywidget.AnyWidget, Generic[SegmentationT]):
    """The explorer in a notebook, from `SkeletonGraph.view` or `Segmentation.view`.

    Attributes
    ----------
    selected_knots : list of int
        The ids of the knots that are selected, ascending. Assign ids, or a mask over ``nodes``, to
        select others. ``view.observe(f, "selected_knots")`` calls ``f`` at each change.

    Examples
    --------
    >>> import skeletongraph as sg
    >>> X = [[0], [1], [3], [4], [9]]
    >>> view = sg.build(X, knots=[[0.5], [3.5], [9]]).segment(2, method="single").view(X)
    >>> view.selected_knots = [1, 2]
    >>> view.selected_rows.tolist(), view.segmentation.labels[view.selected_rows].tolist()
    ([2, 3, 4], [0, 0, 1])
    """

    _esm = script("widget.js")

    selected_knots = traitlets.Any(()).tag(sync=True)
    # The rest is between Python and web/widget.js.
    _scene_json = traitlets.Unicode().tag(sync=True)
    _position = traitlets.Int().tag(sync=True)  # of the slider
    _edited_json = traitlets.Dict().tag(sync=True)  # the steps that were edited, by position
    _code = traitlets.Unicode().tag(sync=True)
    _description = traitlets.Dict().tag(sync=True)  # of the selection

    def __init__(self, shown: Any, X: Any, options: Options) -> None:
        """`shown` is a graph or a segmentation."""
        is_segmentation = isinstance(shown, Clusters)
        graph = shown.graph if is_segmentation else shown
        self._graph = graph
        self._scene = Scene(graph, X, options)
        slider = self._scene.slider
        # Each step of the slider keeps its own edits, so that moving it loses none.
        self._histories = []
        for count, cut in slider.cuts.items():
            segmentation = cast(Any, cut).segmentation
            origin = f"{'seg.graph' if is_segmentation else 'g'}.{cutting_call(slider, count)}"
            if count == slider.current and is_segmentation:
                segmentation = shown
                origin = "seg"
            elif count == slider.current and CLUSTER in graph.node_columns:
                origin = "g.segmentation"
            self._histories.append(History(segmentation, origin))
        position = list(slider.cuts).index(slider.current)
        super().__init__(
            selected_knots=[],
            _scene_json=self._scene.to_json(is_pinned=is_segmentation),
            _position=position,
            _code=self._histories[position].code,
        )
        self.on_msg(self._receive)

    def __repr__(self) -> str:
        clusters = plural(self._history.segmentation.n_clusters, "cluster")
        return f"<SkeletonView: {clusters}, {plural(len(self.selected_knots), 'knot')} selected>"

    @property
    def selected_rows(self) -> Integers:
        """Positions of all rows in the selected knots' cells: in ``X``, or else in training."""
        cells = self._scene.rows.cells
        if not len(cells):
            cells = training_cells(self._graph)
        return np.flatnonzero(np.isin(cells, self._graph.knot_positions(self.selected_knots)))

    @property
    def segmentation(self) -> SegmentationT:
        """The clusters that are on the screen, with every edit."""
        return self._history.segmentation

    @property
    def code(self) -> str:
        """The Python lines that make `segmentation`, from a graph ``g`` or from ``seg``."""
        return self._history.code

    @property
    def _history(self) -> History:
        return self._histories[self._position]

    @traitlets.validate("selected_knots")
    def _check_knots(self, proposal: Any) -> list[int]:
        knots = [] if proposal["value"] is None else proposal["value"]
        return self._graph.knot_ids[knot_mask(self._graph, knots)].tolist()

    @traitlets.observe("selected_knots", "_position")
    def _describe(self, change: Any = None) -> None:
        about: dict[str, Any] = {"knots": self.selected_knots}
        if self.selected_knots:
            is_selected = knot_mask(self._graph, self.selected_knots)
            about |= self._scene.contents.selection(self._history.segmentation.graph, is_selected)
        self._description = about
        self._code = self.code

    def _receive(self, widget: Any, message: dict[str, Any], buffers: Any) -> None:
        """Carry out an edit, and answer, so that the front end shows an error or goes on."""
        position = message["position"]
        history = self._histories[position]
        error = ""
        try:
            if message["edit"] == "undo":
                history.undo()
            else:
                history.apply(read_edit(message))
        except ValueError as refusal:
            error = str(refusal)
        else:
            edited = dict(self._edited_json)
            edited.pop(str(position), None)
            if history.n_edits:
                step = self._scene.step(history.segmentation.graph) | {"nEdits": history.n_edits}
                edited[str(position)] = json.dumps(step)
            self._edited_json = edited
            self._describe()
        finally:
            self.send({"error": error})
