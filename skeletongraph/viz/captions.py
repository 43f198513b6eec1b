"""Names on a Matplotlib picture, kept clear of each other whenever it is drawn."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from .._utils import Array
from .style import wrapped

FONT_SIZES = (7, 10)  # points, for the smallest and the largest cluster
SHIFTS = ((0, 0), (0, 0.6), (0, -0.6), (0.35, 0), (-0.35, 0))  # to try, in sizes of the name
MARGIN = 1.5  # points between names


class Captions(Artist):
    """Shows as many names as fit, those of the largest clusters first, and says if not all do."""

    def __init__(self, ax: Axes, places: Array, names: list[str], sizes: Array) -> None:
        super().__init__()
        halo = [withStroke(linewidth=2.5, foreground="w", alpha=0.85)]
        style: dict[str, Any] = {"ha": "center", "va": "center", "linespacing": 1, "zorder": 5}
        style |= {"parse_math": False, "path_effects": halo, "in_layout": False}
        style |= {"textcoords": "offset points"}
        fonts = np.interp(np.sqrt(sizes / (sizes.max() or 1)), (0, 1), FONT_SIZES)
        self._names = [
            ax.annotate(wrapped(names[i]), places[i], (0, 0), size=fonts[i], **style)
            for i in np.argsort(-sizes, kind="stable")
        ]
        self._note = ax.text(1, 0, "", ha="right", va="top", transform=ax.transAxes, color="0.35")
        self._note.set(fontsize=8, va="bottom" if ax.axison else "top", zorder=5)
        self.set(zorder=-1, in_layout=False)  # so that it runs before the names are drawn
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        assert self.axes is not None
        frame, point = np.array(self.axes.bbox.extents), renderer.points_to_pixels(1)
        taken = np.empty((0, 4))
        for name in self._names:
            name.set(visible=True, position=(0, 0))
            box = np.array(name.get_window_extent(renderer).padded(MARGIN * point / 2).extents)
            moves = np.array(SHIFTS) * (box[2:] - box[:2])
            moves += np.maximum(frame[:2] - box[:2] - moves, 0)
            moves += np.minimum(frame[2:] - box[2:] - moves, 0)
            boxes = box + np.tile(moves, 2)
            apart = (boxes[:, None, :2] >= taken[:, 2:]) | (boxes[:, None, 2:] <= taken[:, :2])
            free = apart.any(axis=2).all(axis=1)
            in_view = self.axes.bbox.contains(*self.axes.transData.transform(name.xy))
            name.set(visible=in_view and free.any(), position=moves[free.argmax()] / point)
            if name.get_visible():
                taken = np.vstack([taken, boxes[free.argmax()]])
        shown, total = len(taken), len(self._names)
        self._note.set_text(f"Names of {shown} of the {total} clusters fit" * (shown < total))
