"""Score anomalies beside other methods, and write the tables of docs/benchmarks.md."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial

import numpy as np
from pyod.models.ecod import ECOD
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import LocalOutlierFactor, NearestNeighbors

import skeletongraph as sg

from . import data
from .harness import in_parallel, markdown, run


def case(group: str, name: str, load: Callable, seed: int) -> list[dict]:
    X, y = load(seed) if group == "simulated" else load()
    detector = sg.SkeletonOutlierDetector(weights="vd", random_state=seed).fit(X)
    graph = sg.build(X, weights="vd", random_state=seed)
    scores = {
        "Detector": -detector.score_samples(X),
        **{f'"{method}"': graph.anomaly_score(X, method) for method in ("dtm", "edge", "group")},
        "Isolation forest": -IsolationForest(random_state=seed).fit(X).score_samples(X),
        "ECOD": ECOD().fit(X).decision_scores_,
        "LOF": -LocalOutlierFactor().fit(X).negative_outlier_factor_,
        "20th neighbour": NearestNeighbors(n_neighbors=20).fit(X).kneighbors()[0][:, -1],
    }
    areas = {method: roc_auc_score(y < 0, score) for method, score in scores.items()}
    return [{"group": group, "data": name, **areas}]


def outliers(args: Namespace) -> dict:
    sets = [
        ("simulated", f"noisy Yinyang, d = {d}", partial(data.simulated, "noisy_yinyang", d))
        for d in ((2, 10) if args.quick else (2, 100, 1000))
    ]
    if args.data:
        for file in sorted(args.data.glob("anomaly/*.npz")):
            sets.append(("public", file.stem, partial(data.anomalies, file)))
    cases = [(*each, seed) for each in sets for seed in range(1 if args.quick else 3)]
    table = in_parallel(case, cases).groupby(["group", "data"], sort=False).mean()
    print(markdown(table), end="\n\n")
    return {"anomalies": table.groupby("group").mean().T.rename_axis("mean AUC")}


def rate_case(n: int, d: int, seed: int) -> list[dict]:
    old, new = np.split(np.random.default_rng([seed, n]).normal(size=(n + 5000, d)), [n])
    record = {"Gaussian rows": f"{n:,} x {d}"}
    for level in (0.05, "auto"):
        detector = sg.SkeletonOutlierDetector(level, weights="vd", random_state=seed).fit(old)
        for name, X in {"training": old, "new": new}.items():
            record[f"{level}, {name}"] = (detector.predict(X) == -1).mean()
    return [record]


def false_alarms(args: Namespace) -> dict:
    shapes = [(300, 100)]
    if not args.quick:
        shapes += [(1000, 384), (2000, 2), (100_000, 5)]
    cases = [(*shape, seed) for shape in shapes for seed in range(5)]
    return {
        "false alarms": in_parallel(rate_case, cases).groupby("Gaussian rows", sort=False).mean()
    }


def boundary_case(d: int, seed: int) -> list[dict]:
    X, y = data.simulated("mix_mickey", d, seed)
    seg = sg.build(X, weights=("vd", "ld"), random_state=seed).segment(3)
    majority = np.array([np.bincount(y[seg.labels == c]).argmax() for c in range(3)])
    wrong = majority[seg.labels] != y
    scores = {
        "boundary_score": seg.boundary_score(X),
        "1 - max proba": 1 - seg.predict_proba(X).max(1),
    }
    return [
        {"d": d, "score": name, "misassigned": s[wrong].mean(), "others": s[~wrong].mean()}
        | {"ROC AUC": roc_auc_score(wrong, s)}
        for name, s in scores.items()
    ]


def boundaries(args: Namespace) -> dict:
    cases = [(d, seed) for d in (2, 1000) for seed in range(1 if args.quick else 5)]
    return {"boundaries": in_parallel(boundary_case, cases).groupby(["score", "d"]).mean()}


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {f.__name__: f for f in (outliers, false_alarms, boundaries)})
