"""The values of the knots that the explorer lists and can colour by."""

from ..._utils import Array
from ...core.invariants import NODE_COLUMNS
from ...core.meanings import CLUSTER, NAME, VOLUMES, Role
from ...core.queries import feature_names, taken_names
from ...core.skeleton import Skeleton
from ..style import FINDING, colour_knots, is_categorical, ramp_colours
from .packing import N_SHADES, Column, label_column, number_column

MAX_MEANS = 4_000_000  # knots times features to colour by; this many add 21 MB
MAX_COLUMNS = 200  # of the nodes, past which the shares of single values are left out


def node_columns(graph: Skeleton, skipped: set[str], color: str | None) -> list[Column]:
    """Encode the user's own columns, the graph's, and the shares of categories."""
    meanings = graph.meanings
    ours = {*NODE_COLUMNS, *meanings.with_role(Role.DENSITY, *VOLUMES)}
    shares = set(meanings.with_role(Role.SHARE, Role.TOP_SHARE))
    names = [name for name in graph.nodes if name not in {CLUSTER, NAME, *skipped}]
    names = sorted(names, key=lambda name: name in shares)[:MAX_COLUMNS]
    if color in graph.node_columns and color not in names:
        names.append(color)
    columns = []
    for name in names:
        role = "own"
        if name in ours:
            role = "statistic"
        elif name in shares:
            role = "share"
        columns.append(_encode(graph, name) | {"role": role, "isFirstColouring": name == color})
    return columns


def _encode(graph: Skeleton, name: str) -> Column:
    if is_categorical(graph, name):
        colouring = colour_knots(graph, name)
        colours = list(colouring.legend.values())
        return label_column(name, colouring.legend, colouring.codes, colours)
    column = number_column(name, graph.node_columns[name])
    if graph.meanings.role_of(name) is Role.LOG_RATIO:
        colouring = colour_knots(graph, name)
        column["limits"] = colouring.limits
        column["scale"] = {
            "ramp": ramp_colours(N_SHADES, colouring.ramp),
            "knotColours": colouring.colours,
            "grey": f"q > {FINDING}",
        }
    return column


def mean_columns(graph: Skeleton, means: Array, ranked: Array, color: str | None) -> list[Column]:
    """Encode the cells' means of the first of the `ranked` features, as many as have room."""
    names = feature_names(graph)
    numeric = set(graph.space.numeric(graph.n_features).tolist())
    room = max(MAX_MEANS // graph.n_knots, 1)
    features = [feature for feature in ranked.tolist() if feature in numeric][:room]
    # The front end takes the last column that is marked, so a feature beats our "density".
    first = None if color in taken_names(graph) else color
    return [
        number_column(names[feature], means[:, feature], is_short=True)
        | {"role": "mean", "isFirstColouring": names[feature] == first}
        for feature in sorted(features)
    ]
