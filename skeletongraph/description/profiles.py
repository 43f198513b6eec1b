"""What groups of rows are like, in the user's own columns."""

from collections.abc import Sequence

import numpy as np

from .._utils import Array
from ..spaces.categories import Category
from .moments import Moments

MIN_EFFECT = 0.5  # Cohen's "medium"; a smaller difference is not worth naming


def profile(moments: Moments, categories: Sequence[Category]) -> dict[str, Array]:
    """Return the columns of `describe`, each of shape (groups, d)."""
    n_groups, n_columns = moments.mean.shape
    n_features = n_columns - sum(len(category.labels) for category in categories)
    effects = moments.effects()
    columns = {
        "mean": np.where(moments.count > 0, moments.mean, np.nan)[:, :n_features],
        "sd": np.where(moments.count > 1, np.sqrt(moments.variance), np.nan)[:, :n_features],
        "effect": effects[:, :n_features].copy(),
    }
    if categories:
        columns["value"] = np.full((n_groups, n_features), None)
        columns["share"] = np.full((n_groups, n_features), np.nan)

    start = n_features  # the indicators of the categories' labels follow the features
    for category in categories:
        stop = start + len(category.labels)
        _fill_category(columns, category, moments.mean[:, start:stop], effects[:, start:stop])
        start = stop
    return columns


def _fill_category(
    columns: dict[str, Array], category: Category, shares: Array, effects: Array
) -> None:
    """Write each group's typical label into `columns`. Both arrays have shape (groups, labels)."""
    # The commonest value says little of a group that has it far less often than the others.
    is_telling = effects > -MIN_EFFECT
    code = (shares * is_telling + shares / 1e6).argmax(axis=1)  # the commonest, if none tells
    groups = np.arange(len(shares))
    is_known = shares.any(axis=1)
    feature = category.column
    columns["mean"][:, feature] = np.nan
    columns["sd"][:, feature] = np.nan
    columns["effect"][:, feature] = effects[groups, code]
    columns["value"][is_known, feature] = np.array(category.labels, object)[code[is_known]]
    columns["share"][is_known, feature] = shares[groups, code][is_known]


def name_effects(columns: dict[str, Array], names: Sequence[str], most: int = 3) -> list[str]:
    """Say what marks each group out, such as "high CD4, odor = foul (96%)"."""
    effects = columns["effect"]
    values = columns.get("value")

    def phrase(group: int, feature: int) -> str:
        if values is not None and isinstance(values[group, feature], str):
            share = columns["share"][group, feature]
            return f"{names[feature]} = {values[group, feature]} ({share:.0%})"
        direction = "high" if effects[group, feature] > 0 else "low"
        return f"{direction} {names[feature]}"

    strongest = np.argsort(-np.abs(effects), axis=1, kind="stable")[:, :most]
    descriptions = []
    for group, features in enumerate(strongest):
        marked = [feature for feature in features if abs(effects[group, feature]) >= MIN_EFFECT]
        descriptions.append(", ".join(phrase(group, feature) for feature in marked))
    return descriptions
