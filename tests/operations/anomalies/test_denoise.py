import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist

import skeletongraph as sg


def test_denoise_drops_the_rows_with_the_farthest_neighbours(cloud):
    X = cloud[0]
    reach = np.sort(cdist(X, X))[:, 19]  # 360 rows, and each is its own neighbour 0
    assert_array_equal(~sg.denoise(X), reach >= np.sort(reach)[-36])
    assert sg.denoise(X, 0).all()
    assert sg.denoise([[1.0]]).all()
    with pytest.raises(ValueError, match="n_neighbors=360 must be less than the 360 rows"):
        sg.denoise(X, n_neighbors=360)


def test_denoise_from_a_sample_agrees(monkeypatch):
    X, _ = sg.datasets.make_ring(4000, n_noise=400, random_state=0)
    exact = sg.denoise(X)
    monkeypatch.setattr("skeletongraph.operations.anomalies.denoise.EXACT_UP_TO", 1500)
    assert (~sg.denoise(X))[~exact].mean() > 0.8
