import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skeletongraph import datasets

ARM = 4 * np.cos(np.pi / 6)
PARTS = {  # sizes and centres
    "yinyang": (
        [400, 400, 200, 200, 2000],
        [(2 / np.pi - 0.4, 0), (-2 / np.pi, -1), (0.5, -1.5), (-1, 0.5), (-0.25, -0.5)],
    ),
    "mickey": ([1000, 100, 100], [(0, 0), (1.2, 1.2), (-1.2, 1.2)]),
    "manifold_mixture": ([800, 400, 2000], [(0, 0, 1), (0, 0, 0.5), (0, 0, 0)]),
    "ring": ([1000, 200], [(0, 0), (0, 0)]),
    "mix_mickey": ([2000, 600, 600], [(0, 0), (3, 3), (-3, 3)]),
    "mix_star": ([1000, 1000, 1000], [(ARM, 2), (-ARM, 2), (0, -4)]),
}


@pytest.mark.parametrize("name", PARTS)
def test_parts_and_options(name):
    make = getattr(datasets, f"make_{name}")
    sizes, centres = PARTS[name]
    assert np.bincount(make()[1]).tolist() == sizes
    assert_array_equal(make(random_state=3)[0], make(random_state=3)[0])
    X, y = make(100_001, n_features=5, extra_sd=0.3, n_noise=50, random_state=0)
    assert X.shape == (100_051, 5)
    assert (y == -1).sum() == 50
    assert X[:, -1].std() == pytest.approx(0.3, rel=0.02)
    for part, centre in enumerate(centres):
        assert_allclose(X[y == part, : len(centre)].mean(axis=0), centre, atol=0.04)
    with pytest.raises(ValueError, match="n_features"):
        make(n_features=1)


def test_star_arms_point_outwards():
    X, y = datasets.make_mix_star(60_000, random_state=0)
    for part in range(3):
        arm = X[y == part]
        x, y_ = arm.mean(axis=0) / 4
        assert_allclose([np.var(arm @ [x, y_]), np.var(arm @ [-y_, x])], [5, 0.3], rtol=0.05)


def test_ring_of_the_papers_text():
    X, y = datasets.make_ring(ring_share=1 / 6, sd=0.2, random_state=0)
    assert np.bincount(y).tolist() == [200, 1000]
    assert X[y == 1].std() == pytest.approx(0.2, rel=0.05)
