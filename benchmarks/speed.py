"""Time beside SuperKMeans and faiss. Writes the tables of docs/speed.md."""

import os
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import faiss
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from superkmeans import SuperKMeans
from threadpoolctl import threadpool_info

import skeletongraph as sg
from skeletongraph import kernel

from . import data
from .harness import machine, markdown, run
from .measuring import timed, yinyang

FAISS_ITERATIONS = 10  # of its default 25, enough to come within 1% of the others' inertia
PEER = "SuperKMeans: train and assign"
PEER_ASSIGNS = "SuperKMeans: assign"
LEAN = "Ours: `sqrt` knots, VD, `segment(5)`"
PREDICT = "Ours: `predict`"


def lean(X: NDArray, seed: int) -> sg.Segmentation:
    return sg.build(X, n_knots="sqrt", weights="vd", random_state=seed).segment(5)


def defaults(X: NDArray, seed: int) -> sg.Segmentation:
    return sg.build(X, random_state=seed).segment()


def without_kernel(function: Callable, *args: Any) -> Any:
    with patch.object(kernel, "active", None):
        return function(*args)


def with_faiss(X: NDArray, seed: int) -> tuple[NDArray, NDArray]:
    model = faiss.Kmeans(X.shape[1], round(len(X) ** 0.5), niter=FAISS_ITERATIONS, seed=seed)
    model.train(X)
    return model.centroids, model.index.search(X, 1)[1][:, 0]


def inertia(X: NDArray, centres: NDArray, cells: NDArray) -> float:
    return float(((X - centres[cells].astype(X.dtype)) ** 2).sum(dtype=float))


def heat(X: NDArray, seed: int, with_slow: bool) -> dict[str, tuple[float, float]]:
    """Run everything once, and return seconds and inertia."""
    model = SuperKMeans(n_clusters=round(len(X) ** 0.5), dimensionality=X.shape[1], seed=seed)
    training, centres = timed(model.train, X)
    assigning, cells = timed(model.assign, X, centres)
    seconds, seg = timed(lean, X, seed)
    results = {
        PEER: (training + assigning, inertia(X, centres, cells)),
        LEAN: (seconds, inertia(X, seg.graph.knots, seg.graph.assignments)),
        "Ours: the defaults": (timed(defaults, X, seed)[0], np.nan),
        PEER_ASSIGNS: (assigning, np.nan),
        PREDICT: (timed(seg.predict, X)[0], np.nan),
        "Ours: `anomaly_score`": (timed(seg.graph.anomaly_score, X)[0], np.nan),
    }
    if with_slow:
        seconds, fit = timed(with_faiss, X, seed)
        results["faiss: train and assign"] = seconds, inertia(X, *fit)
        for name, function in {"`sqrt` knots, VD": lean, "the defaults": defaults}.items():
            results[f"NumPy path: {name}"] = timed(without_kernel, function, X, seed)[0], np.nan
    return results


def race(X: NDArray, repeats: int) -> dict[str, pd.Series]:
    heats = [heat(X, seed, with_slow=seed == 0) for seed in range(repeats)]
    seconds = pd.DataFrame([{name: time for name, (time, _) in each.items()} for each in heats])
    inertias = pd.DataFrame([{name: cost for name, (_, cost) in each.items()} for each in heats])
    times = seconds.div(seconds[PEER], axis=0).drop(columns=[PEER, PEER_ASSIGNS])
    times[PREDICT] = seconds[PREDICT] / seconds[PEER_ASSIGNS]
    times["Ours: `anomaly_score`"] = seconds["Ours: `anomaly_score`"] / seconds[PREDICT]
    return {
        "speed": times.median(),
        "seconds": seconds[[PEER, "Ours: the defaults"]].median(),
        "inertia": inertias.div(inertias[PEER], axis=0).median().dropna().drop(PEER),
    }


def blas_kernels() -> pd.DataFrame:
    found = [
        (
            Path(info["filepath"]).parent.name.partition(".")[0],
            info["version"],
            info.get("architecture"),
        )
        for info in threadpool_info()
        if info["user_api"] == "blas"
    ]
    return pd.DataFrame(sorted(found), columns=["library", "its OpenBLAS", "BLAS kernel"])


def large(args: Namespace) -> dict:
    inputs = {"Yinyang, 50,000 x 50": partial(yinyang, 50_000, 50)}
    if not args.quick:
        inputs = {"Fashion-MNIST, 60,000 x 784": lambda: data.fashion("train")[0]}
        inputs |= {f"Yinyang, 1,000,000 x {d}": partial(yinyang, 10**6, d) for d in (10, 50)}
        inputs["Yinyang, 100,000 x 50"] = partial(yinyang, 100_000, 50)
    defaults(yinyang(5000, 300), 0)  # loads what is loaded on first use
    races = {name: race(load(), 1 if args.quick else 7) for name, load in inputs.items()}
    times, seconds, inertias = (
        pd.DataFrame({name: each[key] for name, each in races.items()})
        for key in ("speed", "seconds", "inertia")
    )
    times.loc["Seconds that SuperKMeans takes"] = seconds.loc[PEER]
    times.loc["Seconds that the defaults take"] = seconds.loc["Ours: the defaults"]
    inertia_text = (
        f"With `sqrt` knots, our inertia is {inertias.loc[LEAN].min():.3f} to "
        f"{inertias.loc[LEAN].max():.3f} times that of SuperKMeans."
    )
    versions = machine("pandas", "evoc", "umap-learn", "superkmeans", "faiss-cpu")
    about = f"{versions} Ours: {kernel.describe()}."
    print(markdown(blas_kernels()), end="\n\n")
    print(markdown(inertias.rename_axis("inertia, relative")), end="\n\n")
    return {"machine": about, "speed": times.rename_axis("time"), "inertia": inertia_text}


def growth(args: Namespace) -> dict:
    def ratio(first: Callable, second: Callable) -> float:
        return np.median([timed(first, seed)[0] / timed(second, seed)[0] for seed in range(3)])

    def built(X: NDArray, **options: Any) -> Callable:
        return lambda seed: sg.build(X, random_state=seed, **options)

    X = yinyang(100_000 if args.quick else 2_000_000, 50)
    wide = yinyang(3200, 1000)
    tenth = X[: len(X) // 10]
    some = X[:60_000]
    more = f"{len(X):,} x 50 over {len(tenth):,} x 50"
    rows = {
        f"{more}, at the defaults": ratio(partial(defaults, X), partial(defaults, tenth)),
        f"{more}, at 300 knots": ratio(built(X, n_knots=300), built(tenth, n_knots=300)),
        "3,000 knots on 60,000 x 50: all four weights over VD and LD alone": ratio(
            built(some, n_knots=3000), built(some, n_knots=3000, weights=("vd", "ld"))
        ),
        "3,200 x 1000: `sqrt` knots, VD and `segment(5)` over one start of `KMeans`": ratio(
            partial(lean, wide), lambda seed: KMeans(57, n_init=1, random_state=seed).fit(wide)
        ),
    }
    return {"growth": pd.Series(rows, name="ratio of times").rename_axis("Yinyang").to_frame()}


if __name__ == "__main__":
    forced = [name for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE") if name in os.environ]
    if forced:
        raise SystemExit(f"Unset {' and '.join(forced)}, so that each BLAS picks its own kernel.")
    run("speed.md", __doc__, {f.__name__: f for f in (large, growth)})
