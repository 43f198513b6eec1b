"""What groups of rows are like, in the user's own columns: as a table, in phrases, and as names."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._text import amounts
from ..._utils import Array
from ...inputs.spaces.categories import OTHER, Category
from .medians import Medians
from .moments import Moments

MIN_EFFECT = 0.5  # Cohen's "medium"; a smaller difference is not worth naming
N_CANDIDATES = 50  # the strongest marks, which are checked against the rows
# "High" must be true of this share of a group's rows. Half would be so of any group.
MOST_ROWS = 2 / 3
CLEARANCE = (
    0.1  # of the way from the overall median to the group's mean, which a row must have gone
)
N_IN_NAME = 2  # features at most, and one more where that tells two names apart
UNMARKED = "typical"  # the name of a group that nothing marks out


class Profiles:
    """The features of some groups. The first group is noise, and counts only among all rows."""

    def __init__(
        self,
        moments: Moments,
        medians: Medians,
        categories: Sequence[Category],
        features: Sequence[str],
    ) -> None:
        self.features = list(features)
        self._medians = medians
        self._categories = categories
        self._columns = _columns_of_moments(moments, categories)
        self._effects = self._columns["effect"]
        self._groups = range(1, len(self._effects))

    def columns(self) -> dict[str, Array]:
        """Return the columns of `describe`, each of shape (groups, d), without the noise."""
        is_number = np.ones(len(self.features), bool)
        is_number[[category.column for category in self._categories]] = False
        numbers = np.flatnonzero(is_number)
        median = np.full(self._effects.shape, np.nan)
        for group in self._groups:
            median[group, numbers] = self._medians.of_group(group, numbers)
        overall = np.full(self._effects.shape, np.nan)
        overall[:, numbers] = self._medians.of_all(numbers)
        columns = self._columns | {"median": median, "overall_median": overall}
        order = sorted(columns, key=lambda name: name.startswith("overall"))
        return {name: columns[name][1:] for name in order}

    def phrases(self, most: int = 3) -> list[str]:
        """Say what marks each group out, such as "balance 4,300 (all: 870); plan = gold (...)"."""
        marks = {group: self._marks(group, most) for group in self._groups}
        used = np.unique(np.concatenate([np.empty(0, int), *marks.values()]))
        overall = dict(zip(used, self._medians.of_all(used), strict=True))
        phrases = []
        for group, features in marks.items():
            medians = zip(features, self._medians.of_group(group, features), strict=True)
            parts = [self._phrase(group, each, median, overall[each]) for each, median in medians]
            phrases.append("; ".join(parts))
        return phrases

    def names(self) -> list[str]:
        """Name each group in a few words, such as "high balance, low tenure". Some may be equal."""
        terms = {
            group: [self._term(group, feature) for feature in self._naming_features(group)]
            for group in self._groups
        }
        # The same terms in another order are no other name.
        keys = pd.Series({group: "\n".join(sorted(terms[group])) for group in terms}, dtype=object)
        for namesakes in keys.groupby(keys).groups.values():
            for group in namesakes:
                terms[group] += self._contrast(group, namesakes.drop(group).to_numpy())
        return [", ".join(each) or UNMARKED for each in terms.values()]

    def _marks(self, group: int, most: int) -> Array:
        """Return the features in which the group differs most from the others, if markedly."""
        sizes = np.abs(self._effects[group])
        if self._categories:  # ids and dates are mostly pooled, which says nothing
            sizes[self._columns["value"][group] == OTHER] = 0
        strongest = np.argsort(-sizes, kind="stable")[:most]
        return strongest[sizes[strongest] >= MIN_EFFECT]

    def _true_of_most(self, group: int, features: Array) -> Array:
        """Keep the features whose term is true of most of the group's rows, and not of a tail."""
        overall = self._medians.of_all(features)
        signs = np.sign(self._effects[group, features])
        way = np.maximum(signs * (self._columns["mean"][group, features] - overall), 0)
        limits = overall + signs * CLEARANCE * way
        is_true = self._medians.shares_beyond(group, features, limits, signs) >= MOST_ROWS
        if self._categories:
            answered = self._medians.shares_beyond(group, features, np.array(-1), np.array(1))
            is_true |= answered * self._columns["share"][group, features] > 0.5
        return features[is_true]

    def _naming_features(self, group: int) -> list[int]:
        """Choose the strongest mark, and then one that the other groups with that mark lack."""
        marks = self._true_of_most(group, self._marks(group, N_CANDIDATES))
        effects = self._effects[:, marks]
        has_mark = effects * np.sign(effects[group]) >= MIN_EFFECT
        if self._categories:
            values = self._columns["value"][:, marks]
            has_mark &= values == values[group]
        chosen = marks[:1].tolist()
        is_rival = has_mark[:, :1].any(axis=1)
        is_rival[[0, group]] = False
        while is_rival.any() and len(chosen) < N_IN_NAME:
            gains = (~has_mark[is_rival]).sum(axis=0) * np.abs(effects[group])
            if not gains.any():
                break
            chosen.append(marks[gains.argmax()])
            is_rival &= has_mark[:, gains.argmax()]
        return chosen

    def _value(self, group: int, feature: int) -> str | None:
        """Return the group's typical value of a category, and None for a number."""
        return self._columns["value"][group, feature] if self._categories else None

    def _phrase(self, group: int, feature: int, median: float, overall: float) -> str:
        name = self.features[feature]
        found = {key: values[group, feature] for key, values in self._columns.items()}
        if (value := self._value(group, feature)) is not None:
            return f"{name} = {value} ({found['share']:.0%}, all: {found['overall_share']:.0%})"
        if (median - overall) * found["effect"] > 0:
            return "{} {} (all: {})".format(name, *amounts(median, overall))
        # The medians hide the difference, as where most rows have a zero.
        return "mean {} {} (all: {})".format(name, *amounts(found["mean"], found["overall_mean"]))

    def _term(self, group: int, feature: int) -> str:
        if (value := self._value(group, feature)) is not None:
            return f"{self.features[feature]} = {value}"
        direction = "high" if self._effects[group, feature] > 0 else "low"
        return f"{direction} {self.features[feature]}"

    def _contrast(self, group: int, others: Array) -> list[str]:
        """Give the term, if any, that best tells a group from the others that have its name."""
        if not len(others):
            return []
        steps = self._effects[group] - self._effects[others].mean(axis=0)
        sizes = np.abs(steps)
        for category in self._categories:
            # Its effects are those of each group's own value, and tell only where these differ.
            values = self._columns["value"][:, category.column]
            is_own = values[group] not in values[others]
            is_own &= len(self._true_of_most(group, np.array([category.column]))) > 0
            sizes[category.column] = is_own * np.abs(self._effects[group, category.column])
        feature = int(sizes.argmax())
        if not sizes[feature]:
            return []
        if self._value(group, feature) is not None:
            return [self._term(group, feature)]
        own, *theirs = (
            self._medians.of_group(each, np.array([feature]))[0] for each in (group, *others)
        )
        means = self._columns["mean"][:, feature]
        clearance = CLEARANCE * abs(means[group] - means[others].mean())
        if (own - np.mean(theirs)) * np.sign(steps[feature]) <= clearance:  # only tails differ
            return []
        return [f"{'higher' if steps[feature] > 0 else 'lower'} {self.features[feature]}"]


def _columns_of_moments(moments: Moments, categories: Sequence[Category]) -> dict[str, Array]:
    """Return the columns of `describe` but the medians, each of shape (groups, d)."""
    n_groups, n_columns = moments.mean.shape
    n_features = n_columns - sum(len(category.labels) for category in categories)
    effects = moments.effects()
    whole = moments.pooled(np.zeros(n_groups, int), 1)
    overall = np.where(whole.count > 0, whole.mean, np.nan).repeat(n_groups, axis=0)
    columns = {
        "mean": np.where(moments.count > 0, moments.mean, np.nan)[:, :n_features],
        "sd": np.where(moments.count > 1, np.sqrt(moments.variance), np.nan)[:, :n_features],
        "effect": effects[:, :n_features].copy(),
        "overall_mean": overall[:, :n_features],
    }
    if categories:
        columns["value"] = np.full((n_groups, n_features), None)
        columns["share"] = np.full((n_groups, n_features), np.nan)
        columns["overall_share"] = np.full((n_groups, n_features), np.nan)

    start = n_features  # the indicators of the categories' labels follow the features
    for category in categories:
        labels = slice(start, start + len(category.labels))
        shares = moments.mean[:, labels]
        _fill_category(columns, category, shares, effects[:, labels], overall[0, labels])
        start = labels.stop
    return columns


def _fill_category(
    columns: dict[str, Array], category: Category, shares: Array, effects: Array, overall: Array
) -> None:
    """Write each group's typical label into `columns`. The arrays have a column per label."""
    # The commonest value says little of a group that has it far less often than the others.
    is_telling = effects > -MIN_EFFECT
    code = (shares * is_telling + shares / 1e6).argmax(axis=1)  # the commonest, if none tells
    groups = np.arange(len(shares))
    is_known = shares.any(axis=1)
    feature = category.column
    for name in ("mean", "sd", "overall_mean"):
        columns[name][:, feature] = np.nan
    columns["effect"][:, feature] = effects[groups, code]
    columns["value"][is_known, feature] = np.array(category.labels, object)[code[is_known]]
    columns["share"][is_known, feature] = shares[groups, code][is_known]
    columns["overall_share"][is_known, feature] = overall[code][is_known]
