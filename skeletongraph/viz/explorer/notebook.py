"""The notebook around a view: the cell that makes it, and the picture that outlives the kernel."""

import base64
import html
import sys
from inspect import currentframe
from typing import Any, NamedTuple
from uuid import uuid4

from ..._utils import users_frame

# Without its kernel, JupyterLab puts an error in the widget's place. The picture stands in for it.
HIDE_ERROR = (
    ".jp-OutputArea-child:has(+ * .skeletongraph-still)"
    ":not(:has(.skeletongraph-view, .jupyter-widgets-error-widget)) { display: none }"
)


class Run(NamedTuple):
    """One run of a notebook's cell."""

    cell: str | None  # None where no cell is running, as in a button's callback
    request: str | None  # None outside Jupyter


def callers_namespace() -> dict[str, Any]:
    frame, _ = users_frame(currentframe())
    return {} if frame is None else {**frame.f_globals, **frame.f_locals}


def current_run() -> Run:
    frame, _ = users_frame(currentframe())
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    file = frame.f_code.co_filename if frame else None  # which marimo names after the cell
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "get_parent"):
        return Run(file, None)
    request = shell.get_parent()
    if request.get("msg_type") != "execute_request":
        return Run(None, None)
    return Run(request["metadata"].get("cellId", file), request["msg_id"])


def reactive(widget: Any) -> Any:
    """In marimo, wrap a widget, or the cells that use it would not run again after an edit."""
    marimo = sys.modules.get("marimo")
    return marimo.ui.anywidget(widget) if marimo and marimo.running_in_notebook() else widget


class Still:
    """A picture below the widget, which a saved notebook keeps. A live widget hides it."""

    def __init__(self) -> None:
        self.name = f"still-{uuid4().hex}"
        self.is_shown = False

    def show(self, png: bytes, caption: str, *, is_update: bool) -> None:
        from IPython.display import display

        encoded = base64.b64encode(png).decode()
        image = (
            f'<img class="skeletongraph-still {self.name}" style="max-width: 100%" '
            f'alt="{html.escape(caption)}" src="data:image/png;base64,{encoded}">'
        )
        forms = {
            "text/html": f"<style>{HIDE_ERROR}</style>{image}",
            "image/png": encoded,
            "text/plain": caption,
        }
        display(forms, raw=True, display_id=self.name, update=is_update)
        self.is_shown = True
