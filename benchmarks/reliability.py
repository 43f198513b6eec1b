"""How often one graph at the defaults fails on hard shapes. Writes to docs/benchmarks.md."""

from argparse import Namespace
from functools import partial

import numpy as np
from sklearn.datasets import make_blobs

import skeletongraph as sg

from .data import Labelled
from .harness import ari, in_parallel, run

PASS_MARK = 0.95


def spirals(seed: int) -> Labelled:
    turn = np.tile(np.linspace(0, 1, 120), 3)
    y = np.repeat(range(3), 120)
    z = (0.3 + 1.2 * turn) * np.exp(2j * np.pi * (turn + y / 3))
    noise = np.random.default_rng(seed).normal(0, 0.01, (360, 2))
    return np.column_stack([z.real, z.imag]) + noise, y


def rare_population(seed: int) -> Labelled:
    centres = np.zeros((4, 10))
    centres[[1, 2, 3], [0, 1, 2]] = 10, 10, 8
    return make_blobs([66_667] * 3 + [100], centers=centres, random_state=seed)


def yinyang(seed: int) -> Labelled:
    return sg.datasets.make_yinyang(n_features=1000, random_state=seed)


def noisy_yinyang(seed: int) -> Labelled:
    return sg.datasets.make_yinyang(n_features=100, n_noise=640, random_state=seed)


def cloud(kind: str, seed: int) -> Labelled:
    """Draw 200 to 10,000 rows of 1 to 100 columns, whose scales differ up to 100-fold."""
    rng = np.random.default_rng(seed)
    n = round(10 ** rng.uniform(2.3, 4))
    d = round(10 ** rng.uniform(0, 2))
    return 10 ** rng.uniform(-1, 1, d) * getattr(rng, kind)(size=(n, d)), np.zeros(n, int)


CASES = {
    "Yinyang, d = 1000": (yinyang, 200),
    "Noisy Yinyang, d = 100": (noisy_yinyang, 50),
    "Three spirals of 120 rows": (spirals, 50),
    "100 rows, 8 sd from blobs of 200,000": (rare_population, 50),
    "One Gaussian of 200 to 10,000 rows and 1 to 100 columns": (partial(cloud, "normal"), 100),
    "One uniform box of the same sizes": (partial(cloud, "uniform"), 100),
}


def is_right(y: np.ndarray, labels: np.ndarray) -> bool:
    """Judge the smallest class too, which hardly counts in the ARI."""
    smallest = y == np.bincount(y[y >= 0]).argmin()
    found = labels == np.bincount(labels[smallest]).argmax()
    return min(ari(y, labels), ari(np.where(y < 0, -1, smallest), found)) > PASS_MARK


def case(name: str, seed: int) -> list[dict]:
    draw, _ = CASES[name]
    X, y = draw(seed)
    graph = sg.build(X, weights=("vd", "ld"), random_state=seed)
    counts = {"fails, count given": y.max() + 1, "fails, count chosen": None}
    fails = {
        key: int(not is_right(y, graph.segment(count).labels)) for key, count in counts.items()
    }
    return [{"data": name, "seeds": 1, **fails}]


def failures(args: Namespace) -> dict:
    cases = [
        (name, seed)
        for name, (_, n_seeds) in CASES.items()
        for seed in range(2 if args.quick else n_seeds)
    ]
    return {"failures": in_parallel(case, cases).groupby("data", sort=False).sum()}


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {"failures": failures})
