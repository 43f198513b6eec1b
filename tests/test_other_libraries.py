"""What other libraries have set, and what other threads do, changes no result."""

import multiprocessing
import threading

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits

import skeletongraph as sg
from skeletongraph._utils import cached_property
from skeletongraph.kernel.blas import serial_blas

from .helpers import same_partition


@pytest.mark.parametrize("output", ["pandas", "polars"])
def test_scikit_learns_output_setting(output):
    X, y = load_digits(return_X_y=True)
    X = X[:300]
    texts = [f"digit{digit}" for digit in y[:300]]

    def results():
        seg = sg.build(X, random_state=0).segment(10)
        model = sg.SkeletonClassifier(random_state=0).fit(X, y[:300])
        return seg.graph.layout("map", X=X), seg.keywords(texts), model.predict(X)

    expected = results()
    with sklearn.config_context(transform_output=output):
        for found, wanted in zip(results(), expected, strict=True):
            assert_array_equal(found, wanted)


class Slow:
    def __init__(self, may_finish):
        self.has_started = threading.Event()
        self.may_finish = may_finish

    @cached_property
    def value(self):
        with serial_blas:
            self.has_started.set()
            return self.may_finish.wait()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_while_another_thread_works():
    done = threading.Event()
    done.set()
    busy = Slow(threading.Event())
    thread = threading.Thread(target=lambda: busy.value)
    thread.start()
    busy.has_started.wait()
    child = multiprocessing.get_context("fork").Process(target=lambda: Slow(done).value)
    child.start()
    child.join(60)
    exit_code = child.exitcode
    child.kill()
    busy.may_finish.set()
    thread.join()
    assert exit_code == 0


@pytest.mark.parametrize(("offset", "dtype"), [(0, np.float32), (0, float), (20, np.float32)])
def test_distances_by_expanding_the_square_in_float32(offset, dtype):
    rng = np.random.default_rng(0)
    y = np.arange(150) % 3
    X = (rng.normal(size=(150, 16)) + 12 * np.eye(16)[y] + offset).astype(np.float32)
    X[3] = X[0]  # whose distance is then not quite 0, nor quite symmetric
    squares = (X**2).sum(axis=1)
    D = np.sqrt(np.maximum(squares[:, None] - 2 * X @ X.T + squares, 0)).astype(dtype)
    assert same_partition(sg.build(D, metric="precomputed", random_state=0).segment(3).labels, y)
    with pytest.raises(ValueError, match="distance to itself is 0"):
        sg.build(cdist(X, X) + np.eye(150), metric="precomputed")
