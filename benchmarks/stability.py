"""How well `stability` foretells what comes back when the graph is really built again."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.metrics.cluster import contingency_matrix

import skeletongraph as sg

from .clustering import REAL, datasets
from .harness import in_parallel, run

N_REBUILDS = 5
STABLE = 0.8  # the stability from which the manual calls a cluster solid
SHAKY, SOLID = 0.6, 0.9  # overlaps across rebuilds


def best_overlaps(labels: NDArray, other: NDArray) -> NDArray:
    shared = contingency_matrix(labels, other)
    return (shared / (shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared)).max(axis=1)


def case(group: str, name: str, load: Callable) -> list[dict]:
    X, y = load()
    graphs = [sg.build(X, weights=("vd", "ld"), random_state=s) for s in range(N_REBUILDS + 1)]
    records = []
    for kind, count in {"count chosen": None, "count given": len(set(y[y >= 0]))}.items():
        first, *others = (graph.segment(count) for graph in graphs)
        real = np.mean([best_overlaps(first.labels, other.labels) for other in others], axis=0)
        for stability, overlap in zip(first.summary()["stability"], real, strict=True):
            records.append({"kind": kind, "stability": stability, "overlap": overlap})
    return records


def judge(clusters: pd.DataFrame) -> dict:
    is_called_solid = clusters["stability"] >= STABLE
    return {
        "clusters": len(clusters),
        "rank correlation": clusters["stability"].corr(clusters["overlap"], "spearman"),
        "shaky ones called solid": is_called_solid[clusters["overlap"] < SHAKY].mean(),
        "solid ones called shaky": 1 - is_called_solid[clusters["overlap"] > SOLID].mean(),
    }


def stability(args: Namespace) -> dict:
    sets = [each for each in datasets(args) if each[0] in REAL or each[1] == "digits"]
    clusters = in_parallel(case, sets)
    table = {kind: judge(some) for kind, some in [*clusters.groupby("kind"), ("all", clusters)]}
    return {"stability": pd.DataFrame.from_dict(table, "index").rename_axis("clusters with the")}


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {"stability": stability})
