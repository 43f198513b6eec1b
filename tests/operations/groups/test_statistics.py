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


def test_a_block_of_one_group_sets_no_baseline():
    counts = [200, 50, 220, 60, 190, 40, 5, 5, 5, 5]
    sample = np.arange(10).repeat(1000)
    seg, high = two_clusters(np.concatenate([np.arange(1000) < each for each in counts]))
    groups = np.isin(sample, [1, 3, 5])
    result = seg.contrast(groups, samples=sample, blocks=np.maximum(sample // 2, sample - 3))
    line = result.clusters.set_index("cluster").loc[high]
    assert_allclose(line[["reference_share", "share"]].astype(float), [610 / 3000, 150 / 3000])
    assert_allclose(
        [bar.get_width() for bar in result.plot_shares().patches][1::2], [610 / 3000, 0.05]
    )


@pytest.mark.parametrize(("n_rows", "n_samples"), [(10, 400), (300, 20)])
def test_the_bounds_hold_the_true_ratio(n_rows, n_samples):
    rng = np.random.default_rng(0)
    sample = np.arange(n_samples).repeat(n_rows)
    hits = []
    for _ in range(30):
        seg, high = two_clusters(rng.random(len(sample)) < 0.02 * (1 + sample % 2))
        line = seg.contrast(sample % 2, samples=sample).clusters.set_index("cluster").loc[high]
        hits.append(line["low"] < 1 < line["high"])
    assert np.mean(hits) > 0.85


def test_weights_count_among_the_rest():
    X = np.repeat([1.0, 0] * 3, [90, 10, 10, 90, 50, 50])[:, None]
    groups = np.arange(3).repeat(100)
    seg = sg.build(X, knots=[[0], [1]], sample_weight=np.where(groups == 1, 20, 1)).segment(2)
    table = seg.contrast(groups).clusters.set_index(["cluster", "group"])
    assert table.loc[(1, 2), "reference_share"] == pytest.approx((90 + 200) / 2100)


def test_a_cluster_that_one_group_lacks_has_one_bound():
    seg, high = two_clusters(np.arange(200) < 40)
    line = seg.contrast(np.arange(200) >= 100).clusters.set_index("cluster").loc[high]
    assert -np.inf == line["low"] < line["log2_ratio"] < line["high"] < 0
