"""The design of a contrast: its units, their groups and blocks, and what is set against what."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import Array, did_you_mean, listing, pair_codes, plural, ratio_or_zero, warn
from ...core.known import Factor, as_factor
from ...core.queries import training_cells, training_values
from ...core.skeleton import Skeleton
from ...search.groups import cell_sums

MIN_SAMPLES = 2  # of a group; one says nothing of how its samples vary


class Sides(NamedTuple):
    """One group, and what it is set against. Both mark units."""

    name: Any
    group: Array
    reference: Array


@dataclass(frozen=True)
class Design:
    """A *unit* is a sample. Without samples, it is all the rows of one group in one block."""

    units: Array  # (n,) of each training row; -1 if it is left out
    weights: Array  # (n,)
    totals: Array  # (units, 2) of the weights, and of their squares
    groups: Factor  # of the units
    blocks: Factor  # likewise; one block if none were given
    samples: list[Any] | None  # the units' names
    reference: int | None  # position among the groups' names; None for the rest

    @property
    def n_units(self) -> int:
        return len(self.groups.codes)

    @property
    def rows_per_weight(self) -> Array:
        """What scales each unit's weights to its effective number of rows (Kish, 1965)."""
        return self.totals[:, 0] / self.totals[:, 1]

    @property
    def reference_name(self) -> str:
        return "the rest" if self.reference is None else spelled(self.groups.names[self.reference])

    @property
    def sides(self) -> list[Sides]:
        codes = self.groups.codes
        sides = []
        for code, name in enumerate(self.groups.names):
            others = codes != code if self.reference is None else codes == self.reference
            if code != self.reference:
                sides.append(Sides(name, codes == code, others))
        return sides

    def by_block(self, sides: Sides, values: Array) -> tuple[Array, Array]:
        """Add up weighted `values`, a line per unit, by block: for the group and its reference.

        Each sum is scaled as in `rows_per_weight`, since a heavy row is no more evidence.
        """
        codes = self.blocks.codes
        n_blocks = len(self.blocks.names)

        def of_side(side: Array) -> Array:
            totals = cell_sums(self.totals, codes, side.astype(float), n_blocks)
            scale = ratio_or_zero(totals[:, :1], totals[:, 1:])
            return scale * cell_sums(values, codes, side.astype(float), n_blocks)

        return of_side(sides.group), of_side(sides.reference)


def spelled(group: Any) -> str:
    """Write a group's name, and a date without its midnight."""
    return str(group).removesuffix(" 00:00:00")


def read_design(graph: Skeleton, groups: Any, samples: Any, blocks: Any, reference: Any) -> Design:
    """Check the values per training row. Rows with a gap in any of them are left out."""
    given = {"groups": groups, "samples": samples, "blocks": blocks}
    factors = {
        name: as_factor(name, training_values(graph, name, values))
        for name, values in given.items()
        if values is not None or name == "groups"
    }
    weights = graph.tessellation.sample_weight
    is_used = training_cells(graph) >= 0
    if weights is None:
        weights = np.ones(len(is_used))
    is_used &= weights > 0
    is_used &= factors["groups"].codes >= 0
    for name, each in factors.items():
        if n_gaps := int((is_used & (each.codes < 0)).sum()):
            warn(f"Left out {plural(n_gaps, 'row')} with a group but with a gap in {name}.")
        is_used &= each.codes >= 0
    group = factors["groups"].among(is_used)
    if len(group.names) < 2:
        found = listing(group.names) or "none"
        raise ValueError(f"A contrast needs two groups or more, but there is {found}.")
    block = factors.get("blocks", Factor(np.zeros(len(is_used), np.intp), [None])).among(is_used)

    if samples is None:
        unit = pd.factorize(pair_codes(group.codes, block.codes, len(block.names)))[0]
        names = None
    else:
        unit, names = factors["samples"].among(is_used)
    units = np.full(len(is_used), -1)
    units[is_used] = unit
    used_weights = weights[is_used]
    totals = [np.bincount(unit, used_weights), np.bincount(unit, np.square(used_weights))]
    design = Design(
        units=units,
        weights=np.where(is_used, weights, 0),
        totals=np.column_stack(totals),
        groups=_of_units(group, unit, names, "group"),
        blocks=_of_units(block, unit, names, "block"),
        samples=names,
        reference=_find_reference(reference, group.names),
    )
    for sides in design.sides:
        _check_sides(design, sides)
    return design


def _of_units(factors: Factor, units: Array, samples: Any, what: str) -> Factor:
    codes = np.zeros(units.max() + 1, np.intp)
    codes[units] = factors.codes
    differs = codes[units] != factors.codes
    if differs.any():
        row = differs.argmax()
        both = [factors.names[factors.codes[row]], factors.names[codes[units[row]]]]
        raise ValueError(
            f"Sample {listing([samples[units[row]]])} is in two {what}s, {listing(both)}. A sample "
            "is one donor's rows under one condition. If donors were measured under several, "
            "name the samples by both, and give the donors as blocks."
        )
    return Factor(codes, factors.names)


def _find_reference(reference: Any, names: list[Any]) -> int | None:
    if reference is None:
        return 0 if len(names) == 2 else None
    for position, name in enumerate(names):
        if name == reference or spelled(name) == spelled(reference):
            return position
    raise ValueError(
        f"The reference {reference!r} is not one of the groups, {listing(names, 20)}."
        + did_you_mean(reference, names)
    )


def _check_sides(design: Design, sides: Sides) -> None:
    blocks = design.blocks.codes
    name = listing([sides.name])
    if design.samples is not None:
        for side in (sides.group, sides.reference):
            if side.sum() < MIN_SAMPLES:
                lone = design.groups.names[design.groups.codes[side][0]]
                raise ValueError(
                    f"Group {listing([lone])} has only one sample, and too few samples cannot show "
                    f"how samples vary. A group needs {MIN_SAMPLES}. Leave out samples only if "
                    "each row is independent of the others."
                )
    if not np.intersect1d(blocks[sides.group], blocks[sides.reference]).size:
        raise ValueError(
            f"The groups coincide with the blocks: no block has both {name} and its reference, "
            "so their effects cannot be told apart. Blocks are donors or batches that groups share."
        )
    is_used = sides.group | sides.reference
    n_blocks = len(np.unique(blocks[is_used]))
    if design.samples is not None and is_used.sum() < n_blocks + 2:
        raise ValueError(
            f"Too few samples: {is_used.sum()} in {plural(n_blocks, 'block')} leave nothing to "
            f"judge {name} by. It takes two more samples than blocks."
        )
