"""The tests. Arrays have a line for each unit, and a column for each thing that is tested."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from ..._utils import Array, ratio_or_zero
from ...search.groups import cell_sums

CONFIDENCE = 0.95
N_STEPS = 12  # of Newton's method for the variance between samples; it settles in about five
HALF_ROW = 0.5  # stands in for a count of zero in a ratio
# The integral behind `expected_roots` is taken at these points, which gives it to six digits.
LOG_STEP = 1.0
LAPLACE_POINTS = np.exp(np.arange(-34, 30, LOG_STEP))


class Estimate(NamedTuple):
    """A group beside its reference. Each field has an entry per column."""

    value: Array
    reference: Array
    effect: Array  # a difference, or for shares the log2 of their ratio
    low: Array
    high: Array
    p_value: Array  # missing where nothing can be tested


class Samples:
    """Compares two groups of samples by weighted least squares, with a level for each block.

    A sample's variance is that of drawing its rows, plus one between samples that is estimated as
    by Paule and Mandel (1982). With samples of one size this is Student's t-test, paired if the
    blocks are pairs, except that it never takes the samples to agree better than chance allows.
    """

    def __init__(self, is_group: Array, blocks: Array) -> None:
        self._is_group = is_group[:, None].astype(float)
        self._blocks = np.unique(blocks, return_inverse=True)[1]

    def compare(self, values: Array, variances: Array, prior: float = 0) -> tuple[Estimate, Array]:
        """Return the difference and the samples' weights. A value that is missing is left out.

        The variance between samples is pulled towards that of the median column, as if that had
        `prior` degrees of freedom.
        """
        is_known = np.isfinite(values) & np.isfinite(variances) & (variances > 0)
        values = np.where(is_known, values, 0)
        variances = np.where(is_known, variances, np.inf)
        freedom = is_known.sum(axis=0) - (self._by_block(is_known) > 0).sum(axis=0) - 1
        n_in_group = (is_known * self._is_group).sum(axis=0)
        is_tested = (freedom > 0) & (n_in_group > 1) & (is_known.sum(axis=0) - n_in_group > 1)
        freedom = np.maximum(freedom, 1)

        between = np.zeros(values.shape[1])
        for _ in range(N_STEPS):
            weights = 1 / (variances + between)
            _, residuals, _ = self._fit(values, weights)
            squares = (weights * residuals**2).sum(axis=0)
            slope = (weights**2 * residuals**2).sum(axis=0)
            step = ratio_or_zero((squares - freedom) * squares, freedom * slope)
            between = np.maximum(between + step, 0)
        if prior and is_tested.any():
            usual = np.median(between[is_tested])
            between = (freedom * between + prior * usual) / (freedom + prior)
            freedom = freedom + prior

        weights = 1 / (variances + between)
        _, _, information = self._fit(values, weights)
        is_tested &= information > np.sqrt(np.finfo(float).eps) * weights.max(axis=0)
        error = np.where(
            is_tested, ratio_or_zero(np.ones(len(freedom)), np.sqrt(information)), np.nan
        )
        margin = scipy.special.stdtrit(freedom, (1 + CONFIDENCE) / 2) * error
        value, reference = np.where(is_tested, self.means(values, weights), np.nan)
        difference = value - reference
        p_value = 2 * scipy.special.stdtr(freedom, -np.abs(difference / error))
        bounds = (difference - margin, difference + margin)
        return Estimate(value, reference, difference, *bounds, p_value), weights

    def compare_shares(
        self, counts: Array, pooling: sparse.csr_array, prior: float = 0
    ) -> Estimate:
        """Test the share of each neighbourhood, which `pooling` makes of the counts' columns.

        Shares vary more the larger they are, so their square roots are compared.
        """
        sizes = counts.sum(axis=1)
        usual = counts.sum(axis=0) / sizes.sum()
        shares = (pooling @ counts.T).T / sizes[:, None]
        expected = expected_roots(sizes, usual, pooling)
        with np.errstate(divide="ignore", invalid="ignore"):  # where no sample has a row
            roots = np.sqrt(shares) / expected
            of_counting = (pooling @ usual) / expected**2 - 1
        as_one_cell = ratio_or_zero((pooling @ usual) ** 2, pooling.power(2) @ usual)
        # A count that is most of its sample varies less than Poisson's.
        variances = of_counting * (1 - as_one_cell)
        on_roots, weights = self.compare(roots, variances, prior)

        weights[:, ~weights.any(axis=0)] = 1
        value, reference = self.means(shares, weights)
        floor = HALF_ROW * pooling.diagonal() / sizes.mean() / len(sizes)
        effect = np.log2(np.maximum(value, floor) / np.maximum(reference, floor))
        power = _power_of_roots(sizes.mean() * as_one_cell)
        middle = (on_roots.value + on_roots.reference) / 2
        low, high = (_log2_of_roots(middle, each) / power for each in (on_roots.low, on_roots.high))
        bounds = (np.minimum(low, effect), np.maximum(high, effect))
        return Estimate(value, reference, effect, *bounds, on_roots.p_value)

    def means(self, values: Array, weights: Array) -> tuple[Array, Array]:
        """Return the mean of each side, as it would be if both had the same blocks."""
        sides = (self._is_group * weights, (1 - self._is_group) * weights)
        one, other = (self._by_block(side) for side in sides)
        worth = ratio_or_zero(one * other, one + other)  # none for a block of one side alone
        worth = ratio_or_zero(worth, worth.sum(axis=0))
        group, reference = (
            (worth * ratio_or_zero(self._by_block(side * values), total)).sum(axis=0)
            for side, total in zip(sides, (one, other), strict=True)
        )
        return group, reference

    def _fit(self, values: Array, weights: Array) -> tuple[Array, Array, Array]:
        """Return the difference, the residuals, and one over the difference's variance."""
        group = self._within_blocks(self._is_group, weights)
        values = self._within_blocks(values, weights)
        information = (weights * group**2).sum(axis=0)
        difference = ratio_or_zero((weights * group * values).sum(axis=0), information)
        return difference, values - group * difference, information

    def _within_blocks(self, values: Array, weights: Array) -> Array:
        means = ratio_or_zero(self._by_block(weights * values), self._by_block(weights))
        return values - means[self._blocks]

    def _by_block(self, values: Array) -> Array:
        ones = np.ones(len(values))
        return cell_sums(values.astype(float), self._blocks, ones, self._blocks.max() + 1)


def expected_roots(sizes: Array, shares: Array, pooling: sparse.csr_array) -> Array:
    """Return the mean root of each pooled share in samples of these sizes, if counts are Poisson.

    It is lower in a small sample, which must not pass for a difference between groups. The root of
    x is the integral of ``(1 - exp(-t x)) / t ** 1.5`` over ``2 sqrt(pi)``, whose mean is known.
    """
    total = np.zeros((len(sizes), pooling.shape[0]))
    terms = pooling.copy()
    for t in LAPLACE_POINTS:
        terms.data = np.expm1(-t * pooling.data)
        total -= np.expm1(np.outer(sizes, terms @ shares)) / np.sqrt(t)
    return total * LOG_STEP / (2 * np.sqrt(np.pi * sizes[:, None]))


def _power_of_roots(counts: Array) -> Array:
    """Return the power of a mean count that its mean root goes as: from 1 if tiny, to a half."""
    alone = sparse.eye_array(len(counts), format="csr")
    usual, doubled = (expected_roots(np.ones(1), each, alone)[0] for each in (counts, 2 * counts))
    return np.log2(np.maximum(ratio_or_zero(doubled, usual), np.sqrt(2)))


def _log2_of_roots(middle: Array, difference: Array) -> Array:
    """Return the log2 ratio of two roots that have this mean and this difference."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.maximum(middle + difference / 2, 0) / np.maximum(middle - difference / 2, 0)
        return np.log2(ratio)


def compare_rows(
    group: Array, reference: Array, squares: Array, n_group: Array, n_reference: Array
) -> Estimate:
    """Compare the mean score of two groups of independent rows, within blocks.

    Each array has a line per block: the scores of each side added up, the squared scores of both,
    and the rows of each. For scores of 0 and 1, this is the test and the ratio of Mantel and
    Haenszel (1959), with the bounds of Greenland and Robins (1985).
    """
    n_rows = n_group + n_reference
    total = group + reference
    chance = ratio_or_zero(n_group, n_rows)
    spread = np.maximum(squares - ratio_or_zero(total**2, n_rows), 0)
    variance = (chance * (1 - chance) * spread * ratio_or_zero(n_rows, n_rows - 1)).sum(axis=0)
    total_used = total * (chance > 0) * (chance < 1)  # a block of one side alone says nothing
    whole = total_used.sum(axis=0)
    expected = ratio_or_zero((total_used * chance).sum(axis=0), whole)
    observed = ratio_or_zero((group * (total_used > 0)).sum(axis=0), whole)

    # The tail is a binomial's with that mean and variance, since a normal one fails on few rows.
    with np.errstate(divide="ignore", invalid="ignore"):
        trials = whole**2 * expected * (1 - expected) / np.where(variance > 0, variance, np.nan)
        hits = trials * observed + HALF_ROW
        misses = trials * (1 - observed) + HALF_ROW
        upper = scipy.special.betainc(hits, misses, expected)
        p_value = 2 * np.minimum(upper, scipy.special.betainc(misses, hits, 1 - expected))

        above = (group * (1 - chance)).sum(axis=0)
        below = (reference * chance).sum(axis=0)
        floor = (
            HALF_ROW
            * np.minimum(expected, 1 - expected)
            * ratio_or_zero(squares, total).max(axis=0)
        )
        effect = np.log2(np.maximum(above, floor) / np.maximum(below, floor))
        of_log = ratio_or_zero(
            n_group * n_reference * total - group * reference * n_rows, n_rows**2
        )
        product = np.maximum(above, floor) * np.maximum(below, floor)
        error = np.sqrt(np.maximum(of_log.sum(axis=0), 0) / product) / np.log(2)
    margin = scipy.special.ndtri((1 + CONFIDENCE) / 2) * error
    pairs = (n_group * (1 - chance)).sum(axis=0)
    means = (ratio_or_zero(above, pairs), ratio_or_zero(below, pairs))
    low = np.where(above > 0, effect - margin, -np.inf)
    high = np.where(below > 0, effect + margin, np.inf)
    return Estimate(*means, effect, low, high, p_value)


def as_table(
    estimates: list[Estimate], groups: list[Any], keys: dict[str, Any], headings: tuple[str, ...]
) -> pd.DataFrame:
    """Make a line for each column that was tested, with its `keys`, and for each group."""
    fields = (*headings, "low", "high", "p_value")
    parts = [
        pd.DataFrame(keys | {"group": group} | dict(zip(fields, estimate, strict=True)))
        for group, estimate in zip(groups, estimates, strict=True)
    ]
    table = pd.concat(parts).sort_index(kind="stable", ignore_index=True)
    # Shares add up to 1, so these tests pull against each other, which "bh" does not allow for.
    return table.assign(q_value=q_values(table["p_value"].to_numpy(), "by"))


def q_values(p_values: Array, method: str) -> Array:
    """Adjust by Benjamini and Hochberg (1995), or Benjamini and Yekutieli (2001)."""
    adjusted = np.full(p_values.shape, np.nan)
    is_known = ~np.isnan(p_values)
    if is_known.any():
        known = np.minimum(p_values[is_known], 1)
        adjusted[is_known] = scipy.stats.false_discovery_control(known, method=method)
    return adjusted
