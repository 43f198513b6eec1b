"""The explorer as a notebook widget. Importing this module needs anywidget."""

import warnings
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

import anywidget
import numpy as np
import traitlets

from .._types import Integers
from .._utils import Array, plural
from ..core.queries import knot_mask, training_cells
from ..operations.segmentation.clusters import Clusters
from ..viz.explorer.history import History, Variables
from ..viz.explorer.notebook import Run, Still, callers_namespace, current_run
from ..viz.explorer.page import script
from ..viz.explorer.scene import Options
from ..viz.explorer.work import Work, start_work

SegmentationT = TypeVar("SegmentationT")


@dataclass
class Place:
    """Where a view stands in a notebook, and the edits that were made there."""

    run: Run
    rank: int  # among the views of that run
    work: Work
    offer: Work | None  # an earlier view's


_open_views: dict["SkeletonView", Place] = {}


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
        work = start_work(shown, X, options, Variables(callers_namespace()))
        self._work: Work | None = work  # until the view is closed
        self._histories = work.histories
        self._is_pinned = isinstance(shown, Clusters)
        self._last_cells = np.empty(0, int)  # of the rows, once the view is closed
        self._still = Still()
        super().__init__(selected_knots=[], _position=work.scene.first_position)
        self.on_msg(self._receive)
        _open_views[self] = _take_place(current_run(), work)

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
        place = _open_views[self]
        if "edit" in message:
            self._edit(place.work, message)
        elif message["ask"] == "restore" and place.offer:
            self._restore(place, place.offer)
        else:
            self._send_scene(place, replaces=False)
        self._describe()

    def _send_scene(self, place: Place, *, replaces: bool) -> None:
        work = place.work
        edited = [position for position, each in enumerate(work.histories) if each.n_edits]
        self.send(
            {
                "scene": work.scene.to_json(self._is_pinned),
                "steps": {str(position): work.step_json(position) for position in edited},
                "position": self._position,
                "nOffered": place.offer.n_edits if place.offer else 0,
                "still": self._still.name,
                "replaces": replaces,
            }
        )

    def _edit(self, work: Work, request: dict[str, Any]) -> None:
        """Carry out an edit, and answer, so that the front end shows an error or goes on."""
        position = request["position"]
        old_cells = self._cells
        was_selected = np.isin(old_cells, self._graph.knot_positions(self.selected_knots))
        answer: dict[str, Any] = {"error": "Python failed. Its log has the cause."}
        try:
            work.carry_out(request)
            answer = {"error": "", "steps": {str(position): work.step_json(position)}}
        except ValueError as refusal:
            answer = {"error": str(refusal)}
        finally:
            self.send(answer)
        if not np.array_equal(self._cells, old_cells):  # the selection stays with its rows
            was_selected[work.scene.rows.shown[request.get("rows", [])]] = False
            self.selected_knots = self._graph.knot_ids[np.unique(self._cells[was_selected])]

    def _restore(self, place: Place, earlier: Work) -> None:
        self.selected_knots = []
        place.work = place.work.with_edits_of(earlier)
        place.offer = None
        with self.hold_trait_notifications():
            self._work = place.work
            self._histories = place.work.histories
            self._position = earlier.requests[-1]["position"]
        self._send_scene(place, replaces=True)


def _take_place(run: Run, work: Work) -> Place:
    """Close the view that had this place in an earlier run of the cell, and keep its edits."""

    def is_over(view: SkeletonView) -> bool:
        # marimo numbers no runs, but it cuts a widget off when its cell runs again.
        return _open_views[view].run != run or getattr(view.comm, "_closed", False)

    in_cell = [view for view, place in _open_views.items() if place.run.cell == run.cell]
    rank = sum(not is_over(view) for view in in_cell)
    for view in filter(is_over, in_cell if run.cell else []):
        earlier = _open_views[view]
        if earlier.rank == rank:
            view.close()
            return Place(run, rank, work, earlier.work if earlier.work.n_edits else earlier.offer)
    return Place(run, rank, work, None)
