"""Labels from a few rows, and regression, beside scikit-learn. Writes to docs/benchmarks.md."""

from argparse import Namespace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.datasets import load_diabetes
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import LogisticRegression, RidgeCV
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.preprocessing import scale
from sklearn.semi_supervised import LabelSpreading

import skeletongraph as sg

from . import data
from .harness import in_parallel, run
from .measuring import timed, yinyang

DRAWS = range(5)
PER_CLASS = 3
LEAN = {"weights": ("vd", "ld")}  # FD and TD play no part


def label_case(folder: Path, group: str, name: str, seed: int) -> list[dict]:
    X, y = data.labelled(folder, name, group)
    rng = np.random.default_rng(seed)
    graph = sg.build(X, random_state=seed, **LEAN)

    def only(rows: NDArray) -> NDArray:
        return np.where(np.isin(np.arange(len(y)), rows), y, -1)

    def accuracy(labels: NDArray, known: NDArray) -> float:
        return np.delete(labels == y, np.union1d(known, np.flatnonzero(y < 0))).mean()

    def spread(rows: NDArray) -> NDArray:
        return graph.spread(y=only(rows)).nodes["y"].to_numpy()[graph.assignments]

    by_class = [rng.permutation(np.flatnonzero(y == c)) for c in range(y.max() + 1)]
    few = np.concatenate([rows[:PER_CLASS] for rows in by_class])
    most = np.concatenate([rows[: len(rows) * 2 // 3] for rows in by_class])
    ours = sg.SkeletonClassifier(random_state=seed, **LEAN)
    peer = LabelSpreading("knn", n_neighbors=10, alpha=0.9, max_iter=200)
    found = {
        "`SkeletonClassifier`": ours.fit(X, only(few)).transduction_,
        "`spread`": spread(few),
        "`LabelSpreading`": peer.fit(X, only(few)).transduction_,
        "Logistic regression": LogisticRegression(C=100, max_iter=500)
        .fit(X[few], y[few])
        .predict(X),
        "Nearest labelled row": KNeighborsClassifier(1).fit(X[few], y[few]).predict(X),
    }
    scores = {method: accuracy(labels, few) for method, labels in found.items()}
    picks = {
        "`spread`, as many rows at random": rng.permutation(len(y))[: len(few)],
        "`spread`, as many by `next_to_label`": graph.next_to_label(X, len(few)),
    }
    scores |= {method: accuracy(spread(rows), rows) for method, rows in picks.items()}
    for method, model in {
        "`SkeletonClassifier`": ours,
        "5 neighbours": KNeighborsClassifier(),
    }.items():
        scores[f"{method}, two thirds labelled"] = accuracy(
            model.fit(X[most], y[most]).predict(X), most
        )
    return [{"group": group, **scores}]


def labels(args: Namespace) -> dict | None:
    if not args.data:
        return None
    cases = [
        (args.data, group, name, seed)
        for group in ("labelled", "table", "text")
        for name, seed in product(data.labelled_names(args.data, group), DRAWS)
    ]
    return {
        "labels": in_parallel(label_case, cases).groupby("group").mean().T.rename_axis("accuracy")
    }


def responses(args: Namespace) -> dict[str, tuple[NDArray, NDArray]]:
    def column_of(frame: pd.DataFrame, name: str) -> tuple[NDArray, NDArray]:
        frame = frame.select_dtypes("number").dropna()
        return scale(frame.drop(columns=name)), frame[name].to_numpy(float)

    sets = {}
    for d in (2, 1000):
        X = sg.datasets.make_yinyang(n_features=d, random_state=0)[0]
        noise = np.random.default_rng(0).normal(0, 0.1, len(X))
        sets[f"Yinyang, d = {d}"] = X, np.sin(2 * X[:, 0]) + np.cos(2 * X[:, 1]) + noise
    sets["Diabetes"] = load_diabetes(return_X_y=True)
    if args.data:
        sets["Car prices"] = column_of(data.mixed(args.data / "mixed/autos.csv")[0], "price")
        sets["GvHD, CD8"] = column_of(data.gvhd(args.data)[0], "CD8")
        sets["Olive oils, linoleic acid"] = column_of(
            pd.read_csv(args.data / "real/olive.csv"), "linoleic"
        )
    return sets


def regression_case(name: str, X: NDArray, y: NDArray, seed: int) -> list[dict]:
    test, train = np.split(np.random.default_rng(seed).permutation(len(y)), [len(y) // 5])
    models = {
        "`SkeletonRegressor`": sg.SkeletonRegressor(random_state=seed, **LEAN),
        "10 neighbours": KNeighborsRegressor(10),
        "Ridge": RidgeCV(np.geomspace(1e-3, 1e3, 13)),
        "Gradient boosting": HistGradientBoostingRegressor(random_state=seed),
    }
    errors = {n: 1 - m.fit(X[train], y[train]).score(X[test], y[test]) for n, m in models.items()}
    return [{"1 - R²": name, **errors}]


def regression(args: Namespace) -> dict:
    cases = [(name, *pair, seed) for name, pair in responses(args).items() for seed in DRAWS]
    return {"regression": in_parallel(regression_case, cases).groupby("1 - R²", sort=False).mean()}


def speed(args: Namespace) -> dict:
    X = yinyang(100_000 if args.quick else 1_000_000, 50)
    building, graph = timed(sg.build, X, random_state=0)
    tags = np.where(np.arange(len(X)) < 1000, np.where(X[:, 0] > 0, "right", "left"), None)
    share = min(timed(graph.spread, side=tags)[0] for _ in range(3)) / building
    return {
        "speed": f"On {len(X):,} x 50, spreading 1,000 tags takes {share:.0%} of the build's time."
    }


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {f.__name__: f for f in (labels, regression, speed)})
