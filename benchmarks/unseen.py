"""Data for checking that a choice of defaults carries over. Do not tune on these."""

import numpy as np
from sklearn.datasets import make_classification, make_s_curve

from .data import Labelled, fashion

NAMES = [f"{kind} {number}" for kind in ("ellipsoids", "curves", "clothes") for number in (1, 2, 3)]
NAMES += ["sheets 1", "hypercube 1", "heavy tails 1"]


def unseen(name: str, seed: int) -> Labelled:
    kind, number = name.rsplit(" ", 1)
    rng = np.random.default_rng([seed, NAMES.index(name)])
    count = int(rng.integers(3, 9))
    d = {"1": 2, "2": 8, "3": 40}[number]
    if kind == "clothes":
        X, y = fashion("train")
        rows = np.flatnonzero(np.isin(y, rng.choice(10, int(number) + 2, replace=False)))[:3000]
        return X[rows], np.unique(y[rows], return_inverse=True)[1]
    if kind == "hypercube":
        shape = {"n_informative": 5, "n_classes": count, "n_clusters_per_class": 1}
        return make_classification(3000, 30, class_sep=2.5, random_state=seed, **shape)
    if kind == "sheets":
        X, _ = make_s_curve(3000, noise=0.08, random_state=seed)
        y = np.arange(3000) % 3
        return X + np.outer(y, [0, 2.6, 0]), y
    sizes = np.rint(60 * 15 ** rng.random(count)).astype(int)
    parts = []
    for size in sizes:
        if kind == "curves":
            t = rng.uniform(0, 3, size)
            wave = np.column_stack([t, np.sin(t), np.cos(2 * t) / 2]) @ rng.normal(size=(3, d))
            points = wave + rng.normal(0, 0.15, (size, d))
        else:
            points = (
                rng.normal(size=(size, d)) if kind == "ellipsoids" else rng.standard_t(3, (size, d))
            )
            points = points @ rng.normal(0, d**-0.5, (d, d))
        parts.append(points + rng.normal(0, 9 / d**0.6, d))
    return np.vstack(parts), np.repeat(np.arange(count), sizes)
