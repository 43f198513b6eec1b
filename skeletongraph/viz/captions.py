"""Names on a Matplotlib picture, kept clear of each other whenever it is drawn."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from .._utils import Array
from .lettering import wrapped

FONT_SIZES = (7, 10)  # points, for the smallest and the largest cluster
SHIFTS = ((0, 0), (0, 0.6), (0, -0.6), (0.35, 0), (-0.35, 0))  # to try, in sizes of the name
MARGIN = 1.5  # points between names
# The corners of a box, which is an array of its left, bottom, right and top.
LOWER_LEFT = slice(0, 2)
UPPER_RIGHT = slice(2, 4)


class Captions(Artist):
    """Shows as many names as fit, those of the largest clusters first, and says if not all do."""

    def __init__(self, ax: Axes, places: Array, names: list[str], sizes: Array) -> None:
        super().__init__()
        halo = [withStroke(linewidth=2.5, foreground="w", alpha=0.85)]
        style: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "linespacing": 1,
            "zorder": 5,
            "parse_math": False,
            "path_effects": halo,
            "in_layout": False,
            "textcoords": "offset points",
        }
        fonts = np.interp(np.sqrt(sizes / (sizes.max() or 1)), (0, 1), FONT_SIZES)
        self._names = [
            ax.annotate(wrapped(names[i]), places[i], xytext=(0, 0), size=fonts[i], **style)
            for i in np.argsort(-sizes, kind="stable")
        ]
        self._note = ax.text(1, 0, "", ha="right", va="top", transform=ax.transAxes, color="0.35")
        self._note.set(fontsize=8, va="bottom" if ax.axison else "top", zorder=5)
        self.set(zorder=-1, in_layout=False)  # so that it runs before the names are drawn
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        """Move each name to its first free place, or hide it. The names then draw themselves."""
        assert self.axes is not None
        frame = np.array(self.axes.bbox.extents)
        pixels_per_point = renderer.points_to_pixels(1)
        taken = np.empty((0, 4))
        for name in self._names:
            name.set(visible=True, position=(0, 0))
            padded = name.get_window_extent(renderer).padded(MARGIN * pixels_per_point / 2)
            box = np.array(padded.extents)
            moves = _moves_within(frame, box)
            boxes = box + np.tile(moves, 2)
            free = _are_free(boxes, taken)
            first_free = free.argmax()
            in_view = self.axes.bbox.contains(*self.axes.transData.transform(name.xy))
            is_shown = in_view and free.any()
            name.set(visible=is_shown, position=moves[first_free] / pixels_per_point)
            if is_shown:
                taken = np.vstack([taken, boxes[first_free]])
        note = ""
        if len(taken) < len(self._names):
            note = f"Names of {len(taken)} of the {len(self._names)} clusters fit"
        self._note.set_text(note)


def _moves_within(frame: Array, box: Array) -> Array:
    """Return the moves to try for a box, in pixels, each adjusted to keep it inside the frame."""
    moves = np.array(SHIFTS) * (box[UPPER_RIGHT] - box[LOWER_LEFT])
    moves += np.maximum(frame[LOWER_LEFT] - box[LOWER_LEFT] - moves, 0)
    moves += np.minimum(frame[UPPER_RIGHT] - box[UPPER_RIGHT] - moves, 0)
    return moves


def _are_free(boxes: Array, taken: Array) -> Array:
    """Mark the boxes that are clear of every taken one, along at least one axis."""
    is_after = boxes[:, None, LOWER_LEFT] >= taken[:, UPPER_RIGHT]
    is_before = boxes[:, None, UPPER_RIGHT] <= taken[:, LOWER_LEFT]
    is_apart = np.any(is_after | is_before, axis=2)
    return np.all(is_apart, axis=1)
