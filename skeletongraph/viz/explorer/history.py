"""Edits made in the widget, and the Python lines that repeat them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._utils import free_name, hook_name
from ...core.cluster_columns import next_cluster_id
from ...core.meanings import CLUSTER
from ..choices import Slider
from .rows import ExploredRows

UNKNOWN = "..."  # valid Python, with which the lines fail until the user fills it in


class Variables:
    """What the user's code calls the things that the lines start from."""

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        self._namespace = namespace

    def name_of(self, value: Any, usual: str) -> str:
        """Find a variable. The `usual` name serves only if it cannot mean something else."""
        names = [name for name, each in self._namespace.items() if each is value]
        # A notebook keeps its last results under names such as _ and _3.
        names = [name for name in names if name.strip("_0123456789")]
        if names:
            return usual if usual in names else names[0]
        return usual if usual.isidentifier() and usual not in self._namespace else UNKNOWN


class Spelt(NamedTuple):
    """An argument, and the Python expression for it."""

    value: Any
    text: str


def _literal(value: Any) -> Spelt:
    return Spelt(value, repr(value))


class Edit(NamedTuple):
    """A call of one of a segmentation's methods."""

    method: str
    arguments: list[Spelt]
    keywords: dict[str, Spelt]

    def __str__(self) -> str:
        given = [argument.text for argument in self.arguments]
        given += [f"{name}={argument.text}" for name, argument in self.keywords.items()]
        return f"{self.method}({', '.join(given)})"

    def on(self, segmentation: Any) -> Any:
        arguments = [argument.value for argument in self.arguments]
        keywords = {name: argument.value for name, argument in self.keywords.items()}
        return getattr(segmentation, self.method)(*arguments, **keywords)


class History:
    """A segmentation, and each state that edits have led it through."""

    def __init__(self, segmentation: Any, origin: str) -> None:
        self.origin = origin  # the Python expression that gives the segmentation
        self._states = [segmentation]
        self._calls: list[str] = []

    @property
    def segmentation(self) -> Any:
        return self._states[-1]

    @property
    def unedited(self) -> Any:
        return self._states[0]

    @property
    def n_edits(self) -> int:
        return len(self._calls)

    @property
    def code(self) -> str:
        # The result has a name of its own, so that the lines can be run twice.
        result = free_name("edited", {self.origin.partition(".")[0]})
        lines = [f"{result} = {self.origin}"]
        lines += [f"{result} = {result}.{call}" for call in self._calls]
        if UNKNOWN in self.origin:
            lines[0] += f"  # replace {UNKNOWN} with what the view was given"
        return "\n".join(lines)

    def starts_like(self, other: "History") -> bool:
        ours = self.unedited.graph
        theirs = other.unedited.graph
        is_alike = np.array_equal(ours.coordinates, theirs.coordinates, equal_nan=True)
        return is_alike and ours.nodes[CLUSTER].equals(theirs.nodes[CLUSTER])

    def apply(self, edit: Edit) -> None:
        self._states.append(edit.on(self.segmentation))
        self._calls.append(str(edit))

    def undo(self) -> None:
        if self.n_edits:
            self._states.pop()
            self._calls.pop()


def read_edit(message: dict[str, Any], graph: Any, rows: ExploredRows, X: Spelt) -> Edit:
    """Turn what a button of the front end asks for into a call."""
    match message:
        case {"edit": "merge", "clusters": clusters}:
            return Edit("merge", [_literal(clusters)], {})
        case {"edit": "split", "cluster": cluster}:
            needs_knots = (graph.node_columns[CLUSTER] == cluster).sum() == 1
            keywords = {"X": X} if needs_knots and X.value is not None else {}
            return Edit("split", [_literal(cluster)], keywords)
        case {"edit": "move", "knots": knots, "to": to}:
            return Edit("move", [_literal(knots)], {"to": _literal(to)})
        case {"edit": "move", "rows": picked, "to": to}:
            cluster = next_cluster_id(graph) if to is None else to
            return Edit("relabel", [X, _labels(rows, rows.shown[picked].tolist(), cluster)], {})
        case {"edit": "rename", "cluster": cluster, "name": name}:
            return Edit("with_names", [_literal({cluster: name})], {})
    raise ValueError(f"The explorer has no edit {message.get('edit')!r}.")


def _labels(rows: ExploredRows, positions: list[int], cluster: int) -> Spelt:
    """Spell the labels of some rows for `relabel`, by the rows' names where that is possible."""
    by_position = dict.fromkeys(positions, cluster)
    if rows.names is None:
        return _literal(by_position)
    names = rows.names[positions].tolist()
    if rows.names.is_unique and all(type(name) in (int, str) for name in names):
        return _literal(dict.fromkeys(names, cluster))
    n_rows = len(rows.cells)
    labels = [by_position.get(row) for row in range(n_rows)]
    return Spelt(labels, f"list(map({by_position}.get, range({n_rows})))")


def cutting_call(slider: Slider, count: int, variables: Variables) -> str:
    """Spell the call on a graph that gives one of the slider's segmentations."""
    options = []
    if callable(slider.method):
        options.append(f"method={variables.name_of(slider.method, hook_name(slider.method))}")
    elif slider.method != "auto":
        options.append(f"method={slider.method!r}")
    if slider.weight is not None:
        options.append(f"weight={slider.weight!r}")
    if count == slider.current:
        return f"segment({', '.join(options)})"
    if count in slider.levels:
        return f"levels({', '.join(options)})[{slider.levels[count]}]"
    return f"segment({', '.join([str(slider.asked[count]), *options])})"
