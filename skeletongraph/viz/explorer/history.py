"""Edits made in the widget, and the Python lines that repeat them."""

from typing import Any, NamedTuple

from ..._utils import hook_name
from ..choices import Slider

RESULT = "edited"  # a name of its own, so that the lines can be run twice


class Edit(NamedTuple):
    """A call of one of a segmentation's methods."""

    method: str
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def __str__(self) -> str:
        given = [repr(argument) for argument in self.arguments]
        given += [f"{name}={value!r}" for name, value in self.keywords.items()]
        return f"{self.method}({', '.join(given)})"


class History:
    """A segmentation, and each state that edits have led it through."""

    def __init__(self, segmentation: Any, origin: str) -> None:
        """`origin` is the Python expression that gives the segmentation."""
        self._states = [segmentation]
        self._lines = [f"{RESULT} = {origin}"]

    @property
    def segmentation(self) -> Any:
        return self._states[-1]

    @property
    def n_edits(self) -> int:
        return len(self._states) - 1

    @property
    def code(self) -> str:
        return "\n".join(self._lines)

    def apply(self, edit: Edit) -> None:
        method = getattr(self.segmentation, edit.method)
        self._states.append(method(*edit.arguments, **edit.keywords))
        self._lines.append(f"{RESULT} = {RESULT}.{edit}")

    def undo(self) -> None:
        if self.n_edits:
            self._states.pop()
            self._lines.pop()


def read_edit(message: dict[str, Any]) -> Edit:
    """Turn what a button of the front end asks for into a call."""
    match message:
        case {"edit": "merge", "clusters": clusters}:
            return Edit("merge", (clusters,), {})
        case {"edit": "split", "cluster": cluster}:
            return Edit("split", (cluster,), {})
        case {"edit": "move", "knots": knots, "to": to}:
            return Edit("move", (knots,), {"to": to})
        case {"edit": "rename", "cluster": cluster, "name": name}:
            return Edit("with_names", ({cluster: name},), {})
    raise ValueError(f"The explorer has no edit {message.get('edit')!r}.")


def cutting_call(slider: Slider, count: int) -> str:
    """Spell the call on a graph that gives one of the slider's segmentations."""
    options = []
    if slider.method != "auto":
        method = hook_name(slider.method) if callable(slider.method) else repr(slider.method)
        options.append(f"method={method}")
    if slider.weight is not None:
        options.append(f"weight={slider.weight!r}")
    if count == slider.current:
        return f"segment({', '.join(options)})"
    if count in slider.levels:
        return f"levels({', '.join(options)})[{slider.levels[count]}]"
    return f"segment({', '.join([str(slider.asked[count]), *options])})"
