"""The choice among good counts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skeletongraph as sg
from skeletongraph.segmentation.nesting import favour_finer, is_thin


def test_only_good_counts_are_ranked_anew():
    scores, parted = np.array([0, 2, 1.25, 0.9]), np.array([0, 0.25, 0.64, 0.99])
    # The merits are 2 * 0.125 and 1.25 * 0.512, which spread over the upper half of the scores.
    assert_allclose(favour_finer(scores, parted), [0, 1 + 0.25 / 0.64, 2, 0.9])


@pytest.mark.parametrize("n_knots", [60, 2000])
@pytest.mark.parametrize(("dimension", "thin"), [(1, True), (2, True), (6, False), (20, False)])
def test_curves_and_sheets_are_thin_in_any_space(n_knots, dimension, thin):
    rng = np.random.default_rng(0)
    axes = np.linalg.qr(rng.normal(size=(100, dimension)))[0]
    assert is_thin(rng.random((n_knots, dimension)) @ axes.T) == thin


@pytest.mark.parametrize("seed", range(3))
def test_a_large_cloud_beside_a_small_one_stays_whole(seed):
    X = np.random.default_rng(seed).normal(size=(3000, 10))
    X[:200, 0] += 6
    assert sg.build(X, weights=("vd", "ld"), random_state=seed).segment().n_clusters == 2
