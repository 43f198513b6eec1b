"""The explorer as a notebook widget. Importing this module needs anywidget."""

import warnings
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar, cast

import anywidget
import numpy as np
import traitlets

from .._types import Integers
from .._utils import Array, plural
from ..core.meanings import CLUSTER
from ..core.queries import knot_mask, training_cells
from ..operations.segmentation.clusters import Clusters
from ..viz.explorer.history import UNKNOWN, History, Spelt, Variables, cutting_call, read_edit
from ..viz.explorer.notebook import Run, Still, callers_namespace, current_run
from ..viz.explorer.page import script
from ..viz.explorer.scene import Options, Scene, as_json

SegmentationT = TypeVar("SegmentationT")


class Work(NamedTuple):
    """What a view shows, with the edits that were made to it."""

    scene: Scene
    X: Spelt
    histories: list[History]  # one for each step of the slider, so that moving it loses no edit

    @property
    def n_edits(self) -> int:
        return sum(history.n_edits for history in self.histories)


@dataclass
class Legacy:
    """What a view leaves to the one that takes its place when the cell runs again."""

    run: Run
    work: Work | None = None  # with the latest edits that were made in this cell
    position: int = 0  # of the slider, at the last of them


_open_views: dict["SkeletonView", Legacy] = {}


class SkeletonView(anywidget.AnyWidget, Generic[SegmentationT]):
    """The explorer in a notebook, from `SkeletonGraph.view` or `Segmentation.view`.

    When its cell runs again, the view is closed, and the new one offers to restore its edits.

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
    # The rest is between Python and web/widget.js. A notebook may save these traits, so all that
    # tells of the rows goes in messages.
    _position = traitlets.Int().tag(sync=True)  # of the slider
    _revision = traitlets.Int().tag(sync=True)  # goes up when the clusters on the screen change

    def __init__(self, shown: Any, X: Any, options: Options) -> None:
        """`shown` is a graph or a segmentation."""
        variables = Variables(callers_namespace())
        self._is_pinned = isinstance(shown, Clusters)
        scene = Scene(shown.graph if self._is_pinned else shown, X, options)
        self._histories = _start_histories(shown, scene, variables)
        self._work: Work | None = Work(scene, Spelt(X, variables.name_of(X, "X")), self._histories)
        self._last_cells = np.empty(0, int)  # of the rows, once the view is closed
        self._still = Still()
        super().__init__(selected_knots=[], _position=scene.first_position)
        self.on_msg(self._receive)
        _open_views[self] = _close_earlier_view(current_run())

    def __repr__(self) -> str:
        clusters = plural(self._history.segmentation.n_clusters, "cluster")
        return f"<SkeletonView: {clusters}, {plural(len(self.selected_knots), 'knot')} selected>"

    @property
    def selected_rows(self) -> Integers:
        """Positions of all rows in the selected knots' cells: in ``X``, or else in training."""
        cells = self._cells if len(self._cells) else training_cells(self._graph)
        return np.flatnonzero(np.isin(cells, self._graph.knot_positions(self.selected_knots)))

    @property
    def segmentation(self) -> SegmentationT:
        """The clusters that are on the screen, with every edit."""
        return self._history.segmentation

    @property
    def code(self) -> str:
        """The Python lines that make `segmentation` from your variables.

        They have ``...`` in place of anything that the view was given without a variable.
        """
        return self._history.code

    def close(self) -> None:
        """Take the view off the screen, and let go of its rows. `segmentation` stays."""
        if _open_views.pop(self, None):
            self._last_cells = self._cells
            self._work = None
        super().close()

    @property
    def _history(self) -> History:
        return self._histories[self._position]

    @property
    def _graph(self) -> Any:
        return self._history.segmentation.graph

    @property
    def _cells(self) -> Array:
        return self._work.scene.on(self._graph).rows.cells if self._work else self._last_cells

    # The notebook

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if self._work is None:
            display({"text/plain": f"{self!r}, which is closed"}, raw=True)
            return
        forms, metadata = cast(Any, self._repr_mimebundle_())
        display(forms | {"text/plain": ""}, metadata=metadata, raw=True)  # a count would go stale
        self._show_still(is_update=False)

    @traitlets.observe("_revision")
    def _update_still(self, change: Any) -> None:
        if self._still.is_shown:
            self._show_still(is_update=True)

    def _show_still(self, *, is_update: bool) -> None:
        scene = cast(Work, self._work).scene
        caption = f"{scene.title}: {plural(self._history.segmentation.n_clusters, 'cluster')}"
        caption += ", edited" if self._history.n_edits else ""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # nobody asked for this picture
            png = scene.still(self._graph, caption)
        self._still.show(png, caption, is_update=is_update)

    # The front end

    @traitlets.validate("selected_knots")
    def _check_knots(self, proposal: Any) -> list[int]:
        knots = [] if proposal["value"] is None else proposal["value"]
        return self._graph.knot_ids[knot_mask(self._graph, knots)].tolist()

    @traitlets.observe("selected_knots", "_position")
    def _describe(self, change: Any = None) -> None:
        # An edit, or another step of the slider, may have other knots.
        self.selected_knots = np.intersect1d(self._graph.knot_ids, self.selected_knots).astype(int)
        about: dict[str, Any] = {"knots": self.selected_knots}
        if self._work and self.selected_knots:
            is_selected = knot_mask(self._graph, self.selected_knots)
            about |= self._work.scene.on(self._graph).contents.selection(self._graph, is_selected)
        self.send({"description": about, "code": self.code})

    def _receive(self, widget: Any, message: dict[str, Any], buffers: Any) -> None:
        work = cast(Work, self._work)
        if "edit" in message:
            self._edit(work, message)
        elif message["ask"] == "restore":
            self._restore(work, _open_views[self])
        else:
            self._send_scene(work, replaces=False)
        self._describe()

    def _send_scene(self, work: Work, *, replaces: bool) -> None:
        edited = [position for position, each in enumerate(work.histories) if each.n_edits]
        earlier = _open_views[self].work
        self.send(
            {
                "scene": work.scene.to_json(self._is_pinned),
                "steps": {str(position): self._step(work, position) for position in edited},
                "position": self._position,
                "nOffered": earlier.n_edits if earlier and not edited else 0,
                "still": self._still.name,
                "replaces": replaces,
            }
        )

    def _step(self, work: Work, position: int) -> str | None:
        """Encode a step of the slider, if it was edited."""
        history = work.histories[position]
        if not history.n_edits:
            return None
        return as_json(work.scene.step(history.segmentation.graph) | {"nEdits": history.n_edits})

    def _edit(self, work: Work, message: dict[str, Any]) -> None:
        """Carry out an edit, and answer, so that the front end shows an error or goes on."""
        position = message["position"]
        history = work.histories[position]
        answer: dict[str, Any] = {"error": "Python failed. Its log has the cause."}
        try:
            if message["edit"] == "undo":
                history.undo()
            else:
                graph = history.segmentation.graph
                history.apply(read_edit(message, graph, work.scene.rows, work.X))
            answer = {"error": "", "steps": {str(position): self._step(work, position)}}
            _open_views[self].work = work
            _open_views[self].position = position
        except ValueError as refusal:
            answer = {"error": str(refusal)}
        finally:
            self.send(answer)

    def _restore(self, work: Work, legacy: Legacy) -> None:
        """Take over the earlier edits. If they were of another graph, show that graph again."""
        earlier = cast(Work, legacy.work)
        pairs = list(zip(earlier.histories, work.histories, strict=False))
        is_alike = len(earlier.histories) == len(work.histories)
        is_alike = is_alike and all(old.starts_like(new) for old, new in pairs)
        for step, history in enumerate(earlier.histories):
            history.origin = work.histories[step].origin if is_alike else UNKNOWN
        self.selected_knots = []
        with self.hold_trait_notifications():
            self._work = work._replace(histories=earlier.histories) if is_alike else earlier
            self._histories = earlier.histories
            self._position = legacy.position
        legacy.work = self._work
        self._send_scene(self._work, replaces=True)


def _close_earlier_view(run: Run) -> Legacy:
    """Close a view from an earlier run of this cell, and take over what it leaves."""
    for view, legacy in _open_views.items():
        # marimo numbers no runs, but it cuts a widget off when its cell runs again.
        is_over = legacy.run != run or getattr(view.comm, "_closed", False)
        if run.cell is not None and legacy.run.cell == run.cell and is_over:
            view.close()
            return replace(legacy, run=run)
    return Legacy(run)


def _start_histories(shown: Any, scene: Scene, variables: Variables) -> list[History]:
    is_segmentation = isinstance(shown, Clusters)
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
    return histories
