"""What our threads do to the process around them."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController, threadpool_info, threadpool_limits

import skeletongraph as sg
from skeletongraph.kernel import blas, threads


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def overlapping(work):
    """Run `work(pause)` in two threads, of which the first to start ends first."""
    started, joined, ended = (threading.Event() for _ in range(3))
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(work, lambda: (started.set(), joined.wait(30)))
        started.wait(30)
        second = pool.submit(work, lambda: (joined.set(), ended.wait(30)))
        first.result()
        ended.set()
        return second.result()


def test_overlapping_work_leaves_blas_as_it_was():
    def work(pause):
        with blas.serial_blas:
            pause()
            return blas_threads()

    before = blas_threads()
    assert overlapping(work) == {1}
    assert blas_threads() == before


def test_the_users_limit_acts_in_another_thread_afterwards(tiny):
    def limited():
        with threadpool_limits(1):
            return blas_threads()

    tiny.segment(2)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(limited).result() == {1}


class PerThread(threading.local):
    user_api = "blas"
    internal_api = "mkl"
    num_threads = 4

    def set_num_threads(self, count):
        self.num_threads = count


def test_a_limit_per_thread_is_set_in_each_worker(monkeypatch):
    library = PerThread()
    controller = ThreadpoolController().select(user_api=[])
    controller.lib_controllers = [library]
    monkeypatch.setattr(blas, "_blas", lambda: controller)
    with threads.using_jobs(3):
        assert set(threads.parallel(lambda _: library.num_threads, range(9))) == {1}
    assert library.num_threads == 4


@pytest.mark.parametrize(
    ("of_blas", "variable", "expected"),
    [(64, "", 6), (2, "3", 2), (None, "3,1", 3), (None, "", 6), (None, "0", 6), (None, "9", 6)],
)
def test_the_default_heeds_the_quota_and_the_variable(monkeypatch, of_blas, variable, expected):
    monkeypatch.setattr(threads, "_usable_cores", lambda: 6)
    monkeypatch.setenv("OMP_NUM_THREADS", variable)
    assert threads.default_threads(of_blas) == expected


def test_overlapping_splits_leave_the_warning_filters_alone(yinyang):
    seg = yinyang[2].segment(5)

    def work(pause):
        def halves(graph, n_clusters):
            pause()
            return np.arange(graph.n_knots) % 2

        return seg.split(0, method=halves)

    before = list(warnings.filters)
    assert isinstance(overlapping(work), sg.Segmentation)
    assert warnings.filters == before


@pytest.mark.parametrize(
    ("total", "least", "most", "count"),
    [(10, 10, 99, 1), (45, 10, 99, 4), (1000, 10, 999, 8), (1000, 10, 100, 16), (3, 0, 0.5, 3)],
)
def test_tasks_cover_the_work_evenly(total, least, most, count):
    parts = threads.tasks(total, least, most)
    sizes = [part.stop - part.start for part in parts]
    assert len(parts) == count
    assert np.concatenate([np.arange(total)[part] for part in parts]).tolist() == [*range(total)]
    assert max(sizes) - min(sizes) <= 1


def test_steps_run_side_by_side_and_may_start_threads():
    meeting = threading.Barrier(4, timeout=30)

    def step():
        return list(threads.parallel(lambda _: meeting.wait(), range(2)))

    with threads.using_jobs(2):
        first, second = threads.side_by_side(step, step)
    assert sorted(first + second) == [0, 1, 2, 3]
