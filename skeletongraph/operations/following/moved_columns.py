"""The columns of a batch that have changed by more than its mix of clusters explains.

One rule serves numbers, categories and gaps. A column's values fall into bins, which are intervals
or the values of a category, with one more for the gaps. It has moved if many rows changed bins.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._text import amounts
from ..._utils import Array
from ...core.baseline import Baseline, ColumnBaseline
from ...core.queries import feature_names
from ...core.shares import category_counts
from ...inputs.spaces.categories import Category
from ...inputs.spaces.text.answers import Answers
from .mix import Mix, is_large, share_moved

MIX_EFFECTS = np.linspace(0, 1, 11)  # the parts of the most that a mix could do, which are tried


class Bins(NamedTuple):
    """A column's shares of the rows by bin. The last bin is for the gaps."""

    column: int
    before: Array
    by_mix: Array  # the farthest that the new mix could take them
    now: Array
    words: str  # for the change among the values

    def unexplained(self) -> float:
        expected = (self.before + part * (self.by_mix - self.before) for part in MIX_EFFECTS)
        return min(share_moved(each, self.now) for each in expected)

    def in_words(self) -> str:
        if 2 * abs(self.now[-1] - self.before[-1]) >= share_moved(self.before, self.now):
            return f"{self.now[-1]:.0%} gaps, was {self.before[-1]:.0%}"
        return self.words


def moved_columns(mix: Mix, baseline: Baseline, X: Array, n_rows: float) -> list[str]:
    """Word the change in each column that moved, the largest first. `X` has the user's values."""

    def is_much(bins: Bins, moved: float) -> bool:
        n_bins = int(np.count_nonzero(bins.before.round(6)))
        return is_large(moved, n_bins, n_rows, baseline.n_rows)

    every = _all_bins(mix, baseline, X)
    moved = [bins for bins in every if is_much(bins, share_moved(bins.before, bins.now))]
    if len(moved) > 1:  # a column that moves alone may be the cause of the new mix
        moved = [bins for bins in moved if is_much(bins, bins.unexplained())]
    names = feature_names(mix.graph)
    moved.sort(key=Bins.unexplained, reverse=True)
    return [f"{names[bins.column]!r} ({bins.in_words()})" for bins in moved]


def _all_bins(mix: Mix, baseline: Baseline, X: Array) -> Iterator[Bins]:
    graph = mix.graph
    for before in baseline.columns:
        if before.bounds:
            yield _of_numbers(mix, before, X[:, before.column].astype(float))
    gaps = {each.column: each.gaps for each in baseline.columns}  # which older files lack
    for category, counts in zip(graph.space.categories, category_counts(graph), strict=True):
        yield _of_category(mix, category, counts, gaps.get(category.column), X[:, category.column])


def _of_numbers(mix: Mix, before: ColumnBaseline, values: Array) -> Bins:
    known = values[~np.isnan(values)]
    was_known = max(1 - before.gaps, before.shares[-1])
    old = np.array([*before.shares, was_known])
    new = np.append(np.searchsorted(np.sort(known), before.bounds, "right"), len(known))
    new = new / len(values)
    by_mix = mix.shift(mix.graph.tessellation.sites[:, before.column], old / (was_known or 1))

    median = np.median(known) if len(known) else before.median
    # The bounds come in pairs, just below and just above a value. The upper one wins a near tie.
    bound = (np.abs(new - old)[:-1] + np.resize([0, 0.01], len(before.bounds))).argmax()
    value = f"{(before.bounds[bound - bound % 2] + before.bounds[bound | 1]) / 2 + 0:,.7g}"
    moves = np.abs(new - old)
    at_median = np.searchsorted(before.bounds, before.median)
    # Even a column that moves as a whole takes only half of its rows past the median.
    shows_change = 3 * moves[at_median - 1 : at_median + 1].min() >= moves[bound]
    if shows_change and not np.isclose(median, before.median):
        words = "median {}, was {}".format(*amounts(median, before.median))
    elif bound % 2:
        words = f"{new[-1] - new[bound]:.0%} above {value}, was {old[-1] - old[bound]:.0%}"
    else:
        words = f"{new[bound]:.0%} below {value}, was {old[bound]:.0%}"
    old, by_mix, new = np.diff([old, was_known * by_mix, new], prepend=0, append=1)
    return Bins(before.column, old, by_mix, new, words)


def _of_category(
    mix: Mix, category: Category, counts: Array, old_gaps: float | None, codes: Array
) -> Bins:
    """`counts` has the training rows by knot and value."""
    gaps = float(np.isnan(codes).mean())
    if old_gaps is None:
        old_gaps = gaps if mix.graph.space.missing == "impute" else 0
    sizes = mix.graph.node_columns["n_points"]
    by_knot = counts / np.where(sizes > 0, sizes, 1)[:, None]
    old = (1 - old_gaps) * mix.before @ by_knot / (mix.before.sum() or 1)
    by_mix = (1 - old_gaps) * mix.now @ by_knot
    new = category.tally(codes, np.zeros(len(codes), int), np.ones(len(codes)), 1)[0] / len(codes)
    value = np.abs(new - old).argmax()
    words = f"{new[value]:.0%} {category.labels[value]}, was {old[value]:.0%}"
    shares = np.array([old, by_mix, new])
    if isinstance(category, Answers):  # each is ticked or not, so take the one that moved most
        shares = np.column_stack([shares[:, value], 1 - shares[:, value]])
    old, by_mix, new = np.column_stack([shares, [old_gaps, old_gaps, gaps]])
    return Bins(category.column, old, by_mix, new, words)
