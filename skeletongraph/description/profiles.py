"""What groups of rows are like, in the user's own columns."""

from collections.abc import Sequence

import numpy as np

from .._utils import Array
from ..spaces.categories import Category
from .moments import Moments

MIN_EFFECT = 0.5  # Cohen's "medium"; a smaller difference is not worth naming


def profile(moments: Moments, categories: Sequence[Category]) -> dict[str, Array]:
    """Return the columns of `describe`, each of shape (groups, d)."""
    start = moments.mean.shape[1] - sum(len(category.labels) for category in categories)
    effects, groups = moments.effects(), np.arange(len(moments.mean))
    columns = {
        "mean": np.where(moments.count > 0, moments.mean, np.nan)[:, :start],
        "sd": np.where(moments.count > 1, np.sqrt(moments.variance), np.nan)[:, :start],
        "effect": effects[:, :start].copy(),
    }
    if categories:
        shape = len(groups), start
        columns |= {"value": np.full(shape, None), "share": np.full(shape, np.nan)}
    for category in categories:
        own = slice(start, start := start + len(category.labels))
        shares, effect = moments.mean[:, own], effects[:, own]
        # The commonest value says little of a group that has it far less often than the others.
        code = (shares * (effect > -MIN_EFFECT) + shares / 1e6).argmax(axis=1)
        j, is_known = category.column, shares.any(axis=1)
        columns["mean"][:, j] = columns["sd"][:, j] = np.nan
        columns["effect"][:, j] = effect[groups, code]
        columns["value"][is_known, j] = np.array(category.labels, object)[code[is_known]]
        columns["share"][is_known, j] = shares[groups, code][is_known]
    return columns


def name_effects(columns: dict[str, Array], names: Sequence[str], most: int = 3) -> list[str]:
    """Say what marks each group out, such as "high CD4, odor = foul (96%)"."""
    effects, values = columns["effect"], columns.get("value")

    def phrase(group: int, j: int) -> str:
        if values is not None and isinstance(values[group, j], str):
            return f"{names[j]} = {values[group, j]} ({columns['share'][group, j]:.0%})"
        return f"{'high' if effects[group, j] > 0 else 'low'} {names[j]}"

    strongest = np.argsort(-np.abs(effects), axis=1, kind="stable")[:, :most]
    return [
        ", ".join(phrase(group, j) for j in best if abs(effects[group, j]) >= MIN_EFFECT)
        for group, best in enumerate(strongest)
    ]
