"""The tests of a contrast, beside SciPy's."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, stats

import skeletongraph as sg
from skeletongraph.operations.groups.statistics import expected_roots

SHARES = np.array([0.10, 0.16, 0.22, 0.13, 0.30, 0.34, 0.45, 0.27])
IS_TREATED = np.arange(8) >= 4


def two_clusters(X):
    seg = sg.build(np.asarray(X, float)[:, None], knots=[[0], [1]]).segment(2)
    return seg, seg.predict([[1]])[0]


@pytest.mark.parametrize("test", [stats.ttest_ind, stats.ttest_rel])
def test_equal_samples_get_students_test_on_the_roots_of_their_shares(test):
    sample = np.arange(8).repeat(2000)
    seg, high = two_clusters(np.concatenate([np.arange(2000) < 2000 * each for each in SHARES]))
    blocks = sample % 4 if test is stats.ttest_rel else None
    table = seg.contrast(IS_TREATED[sample], samples=sample, blocks=blocks).clusters
    line = table.set_index("cluster").loc[high]
    expected = test(np.sqrt(SHARES[4:]), np.sqrt(SHARES[:4]))
    assert line["p_value"] == pytest.approx(expected.pvalue)
    assert line["share"] == pytest.approx(SHARES[4:].mean())
    assert line["reference_share"] == pytest.approx(SHARES[:4].mean())
    assert line["log2_ratio"] == pytest.approx(np.log2(SHARES[4:].sum() / SHARES[:4].sum()))
    assert line["low"] < line["log2_ratio"] < line["high"]
    assert_allclose(table["q_value"], stats.false_discovery_control(table["p_value"], method="by"))


@pytest.mark.parametrize("test", [stats.ttest_ind, stats.ttest_rel])
def test_medians_get_students_test(test):
    rng = np.random.default_rng(0)
    sample = np.arange(8).repeat(200)
    seg, high = two_clusters(np.arange(1600) % 2)
    marker = pd.Series(rng.normal(10 * SHARES[sample], 0.5), name="marker")
    blocks = sample % 4 if test is stats.ttest_rel else None
    table = seg.contrast(
        IS_TREATED[sample], samples=sample, blocks=blocks, features=marker
    ).features
    line = table.set_index("cluster").loc[high]
    medians = marker[1::2].groupby(sample[1::2]).median().to_numpy()
    expected = test(medians[4:], medians[:4])
    assert line["p_value"] == pytest.approx(expected.pvalue, rel=1e-4)
    assert line["difference"] == pytest.approx(medians[4:].mean() - medians[:4].mean(), rel=1e-4)
    assert_allclose(line[["low", "high"]].astype(float), expected.confidence_interval(), rtol=1e-4)


@pytest.mark.parametrize("counts", [[[300, 700], [250, 750]], [[40, 960], [130, 1870]]])
def test_rows_get_a_test_of_proportions(counts):
    (a, b), (c, d) = counts
    seg, high = two_clusters(np.repeat([1, 0, 1, 0], [a, b, c, d]))
    line = seg.contrast(np.repeat([1, 0], [a + b, c + d])).clusters.set_index("cluster").loc[high]
    exact = stats.hypergeom(a + b + c + d, a + c, a + b)
    mid_p = 2 * min(exact.cdf(a), exact.sf(a - 1)) - exact.pmf(a)
    assert line["p_value"] == pytest.approx(mid_p, rel=0.1)
    risk = stats.contingency.relative_risk(a, a + b, c, c + d)
    bounds = risk.confidence_interval()
    found = line[["log2_ratio", "low", "high"]].astype(float)
    assert_allclose(found, np.log2([risk.relative_risk, bounds.low, bounds.high]))


def test_blocks_undo_simpsons_paradox():
    """Both groups have 80% in one block and 20% in the other, but the blocks' sizes differ."""
    sizes = [720, 180, 80, 20, 20, 80, 180, 720]
    seg, _ = two_clusters(np.repeat([1, 0] * 4, sizes))
    groups = np.repeat(list("aabbaabb"), sizes)
    assert (seg.contrast(groups).clusters["q_value"] < 1e-9).all()
    table = seg.contrast(groups, blocks=np.repeat(list("xxxxyyyy"), sizes)).clusters
    assert_allclose(table["log2_ratio"], 0, atol=1e-12)
    assert (table["p_value"] > 0.9).all()


def test_medians_of_rows_get_moods_test():
    rng = np.random.default_rng(0)
    seg, high = two_clusters(np.arange(2000) % 2)
    groups = np.arange(2000) >= 1000
    values = rng.normal(0.2 * groups)
    line = seg.contrast(groups, features=values[:, None]).features.set_index("cluster").loc[high]
    one, other = values[1001::2], values[1:1000:2]
    expected = stats.median_test(one, other, correction=False).pvalue
    assert line["p_value"] == pytest.approx(expected, rel=0.1)
    assert line["difference"] == pytest.approx(np.median(one) - np.median(other), rel=1e-4)


def test_the_mean_root_of_a_small_count():
    sizes = np.array([3.0, 40, 5000])
    counts = np.arange(2000)[:, None]
    expected = (stats.poisson.pmf(counts, 0.1 * sizes) * np.sqrt(counts / sizes)).sum(axis=0)
    found = expected_roots(sizes, np.array([0.1]), sparse.eye_array(1, format="csr"))
    assert_allclose(found[:, 0], expected, rtol=1e-3)


@pytest.mark.parametrize("small", [1, 0.02])
def test_samples_that_vary_raise_few_false_alarms(small):
    """Rows as units would find something in every run, as each sample has shares of its own."""
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.full(12, 8), 10)
    cells = np.concatenate([rng.choice(12, 1500, p=each) for each in shares])
    sample = np.arange(10).repeat(1500)
    X = cells[:, None] + rng.normal(0, 0.2, (len(cells), 1))
    seg = sg.build(X, knots=np.arange(12)[:, None]).segment(4)
    alarms = []
    for _ in range(60):
        groups = (rng.permutation(10)[sample] % 2).astype(float)
        groups[(groups == 1) & (rng.random(len(groups)) > small)] = np.nan
        result = seg.contrast(groups, samples=sample)
        alarms.append([(t["q_value"] < 0.1).any() for t in (result.clusters, result.graph.nodes)])
    assert (np.mean(alarms, axis=0) < 0.2).all()
    assert (seg.contrast(sample % 2).graph.nodes["q_value"] < 0.1).any()
