"""What a column is, recorded when it is made, so that nothing is guessed from its name."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

# These two node columns are known by their names, so that users can set them, in Gephi too.
CLUSTER = "cluster"
NAME = "cluster_name"

# The columns of a trajectory.
PSEUDOTIME = "pseudotime"
BRANCH = "branch"

DIFFERS = "differs"  # from another segmentation
DENSITY = "density"  # a column of the user's takes this name from ours


class Role(Enum):
    """The kinds of column that the library makes. Files hold the values, so they never change."""

    # The node column ``cluster``.
    CLUSTERS = "clusters"  # as a segmenter made them
    EDITED_CLUSTERS = "edited_clusters"  # changed since, so no segmenter would find them again

    FINDING = "finding"  # a segmenter returned it beside its labels; it lasts until the next cut

    # Node columns that were measured on the rows.
    DENSITY = "density"
    MEAN = "mean"  # of numbers, so its values are no labels
    CATEGORY = "category"  # the commonest value of a category that was aggregated
    FEATURE_CATEGORY = "feature_category"  # the same, of one that the graph was built from
    CLASS = "class"  # the class that was spread to a knot
    LEVEL = "level"  # the clusters at one of the nested levels
    PSEUDOTIME = "pseudotime"  # in a trajectory
    TREE_BRANCH = "tree_branch"  # likewise; each branch has a higher number than its parent

    # Node columns that go with others, and are dropped when one of those changes.
    SHARE = "share"  # of one value of a category
    TOP_SHARE = "top_share"  # of its commonest value
    CONFIDENCE = "confidence"  # of a value that was spread
    FLAG = "flag"  # whether a score is past a threshold
    DIFFERS = "differs"  # whether another segmentation has the knot in another cluster
    PROPORTION = "proportion"  # of the first of two samples
    LOG_RATIO = "log_ratio"  # of a group's share of the rows around a knot, to its reference's
    P_VALUE = "p_value"  # of such a ratio
    Q_VALUE = "q_value"  # likewise

    # All the weight at a knot, inside its cell too. Its source is an edge column.
    VOLUME = "volume"  # follows its weight
    OWN_VOLUME = "own_volume"  # set by the user, so it stays as it is

    # Columns that restate the graph, and are computed again when it changes.
    COMPONENT = "component"
    KNOT_KIND = "knot_kind"  # tip, junction and so on
    BRANCH = "branch"  # of an edge
    CUT = "cut"  # whether an edge joins two clusters


OF_A_CONTRAST = (Role.LOG_RATIO, Role.P_VALUE, Role.Q_VALUE)


VOLUMES = (Role.VOLUME, Role.OWN_VOLUME)


@dataclass(frozen=True)
class Cut:
    """The arguments of `segment` that found the clusters, so that it can be asked again."""

    method: Any  # a name or a function, or None if it is no longer at hand
    weight: str | None = None
    count: int | None = None  # None if the method chose it
    options: Mapping[str, Any] = field(default_factory=dict)
    account: str = ""  # all this in a sentence or two, which outlast a function of the user's
    # A graph that has gained knots is no longer the one that was cut. So it keeps, by cluster id,
    # the size that each had, and a function that gives their stability on that earlier graph.
    sizes: Mapping[int, float] | None = None
    stability: Callable[[], Mapping[int, float]] = dict

    def __reduce__(self) -> tuple[Any, ...]:
        return Cut.from_plain_values, self.as_plain_values()  # as a lambda cannot be pickled

    def renumbered(self, ids: Mapping[int, int]) -> "Cut":
        """Return the same cut, for clusters that have been given these new ids."""

        def moved(figures: Mapping[int, float]) -> dict[int, float]:
            return {ids[id_]: figure for id_, figure in figures.items() if id_ in ids}

        if self.sizes is None:
            return self
        return replace(self, sizes=moved(self.sizes), stability=lambda: moved(self.stability()))

    def as_plain_values(self) -> tuple[Any, ...]:
        """Return the fields, without the method unless text and numbers say all about it."""
        earlier = None
        if self.sizes is not None:
            earlier = [
                (id_, self.sizes[id_], figure)
                for id_, figure in self.stability().items()
                if id_ in self.sizes
            ]
        options = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in self.options.items()
        }
        are_plain = all(isinstance(value, str | int | float | None) for value in options.values())
        if isinstance(self.method, str) and are_plain:
            return self.method, self.weight, self.count, options, earlier, self.account
        return None, None, None, {}, earlier, self.account

    @classmethod
    def from_plain_values(
        cls,
        method: Any,
        weight: Any,
        count: Any,
        options: Any = None,
        earlier: Any = None,
        account: Any = "",
    ) -> "Cut":
        if options is None:  # format 4 said only whether the method chose; `last_cut` counts
            count = None if count else 1
        names = (method and str(method), weight and str(weight))
        cut = cls(*names, count and int(count), dict(options or {}), str(account))
        if earlier is None:
            return cut
        sizes = {int(id_): float(size) for id_, size, _ in earlier}
        figures = {int(id_): float(figure) for id_, _, figure in earlier}
        return replace(cut, sizes=sizes, stability=figures.copy)


@dataclass(frozen=True)
class Meaning:
    role: Role
    sources: tuple[str, ...] = ()  # the columns that this one was derived from
    value: str | None = None  # for a share, the value whose share it is
    next_id: int = 0  # for clusters: the ids below it have been used
    cut: Cut | None = None  # for clusters: how they were found, before any edits

    def has_sources(self, nodes: Collection[str], edges: Collection[str]) -> bool:
        """Tell whether its sources are among these columns."""
        table = edges if self.role in VOLUMES else nodes
        return all(source in table for source in self.sources)


class NewColumns(NamedTuple):
    """Columns that an operation has made, and what they are."""

    columns: dict[str, Any]
    meanings: dict[str, Meaning]


@dataclass(frozen=True)
class Meanings:
    """The meaning of each column that has one. Any other is the user's, and is left alone."""

    nodes: Mapping[str, Meaning] = field(default_factory=dict)
    edges: Mapping[str, Meaning] = field(default_factory=dict)

    def among(self, nodes: Collection[str], edges: Collection[str]) -> "Meanings":
        """Keep the meanings of these columns alone."""
        return Meanings(
            {name: meaning for name, meaning in self.nodes.items() if name in nodes},
            {name: meaning for name, meaning in self.edges.items() if name in edges},
        )

    def role_of(self, node_column: str) -> Role | None:
        meaning = self.nodes.get(node_column)
        return None if meaning is None else meaning.role

    def with_role(self, *roles: Role, source: str | None = None) -> list[str]:
        """Name the node columns with any of these roles, and if asked, with that source."""
        return [
            name
            for name, meaning in self.nodes.items()
            if meaning.role in roles and (source is None or source in meaning.sources)
        ]

    def volume_of(self, weight: str) -> str | None:
        """Name the node column that holds the volume of an edge column, if it has one."""
        return next(iter(self.with_role(*VOLUMES, source=weight)), None)

    def shares_of(self, category: str) -> dict[str, str]:
        """Return the node column that holds the share of each value of a category."""
        columns = self.with_role(Role.SHARE, source=category)
        return {str(self.nodes[name].value): name for name in columns}
