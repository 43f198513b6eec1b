"""Time beside EVoC and UMAP with HDBSCAN, at everyday sizes. Writes to docs/speed.md."""

import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import skeletongraph as sg

from . import data, peers
from .harness import run
from .measuring import timed, yinyang

PROGRAMS = {
    "`SkeletonClustering`": "from skeletongraph import SkeletonClustering as S; S().fit(X)",
    "`build(X).segment()`": "from skeletongraph import build; build(X).segment().labels",
    "EVoC": "from evoc import EVoC; EVoC().fit(X)",
    "UMAP + HDBSCAN": "from umap import UMAP; from sklearn.cluster import HDBSCAN; "
    "HDBSCAN(15).fit(UMAP(n_components=5, min_dist=0).fit_transform(X))",
}


def umap_recipe(X: NDArray) -> NDArray:
    return peers.hdbscan_on_embedding(peers.fit_umap(peers.reduce(X)).embedding_)


def compiled(args: Namespace) -> dict:
    sets = {"digits": data.digits()[0], "Yinyang": yinyang(10_000, 50)}
    if args.data:
        for name in data.labelled_names(args.data, "text"):
            sets[name] = data.labelled(args.data, name, "text")[0]
    for X in list(sets.values())[:2]:  # UMAP compiles other code for more rows
        umap_recipe(X)
        peers.fit_evoc(X)
        sg.SkeletonClustering().fit(X)
    records = {}
    for name, X in sets.items():
        heats = [
            (timed(sg.SkeletonClustering(random_state=seed).fit, X)[0], timed(peers.fit_evoc, X)[0])
            for seed in range(1 if args.quick else 9)
        ]
        ours, evoc = np.transpose(heats)
        records[f"{name}, {len(X):,} x {X.shape[1]}"] = {
            "our seconds": np.median(ours),
            "over EVoC": np.median(ours / evoc),
            "over UMAP + HDBSCAN": np.median(ours) / timed(umap_recipe, X)[0],
        }
    return {"everyday": pd.DataFrame(records).T.rename_axis("data")}


def first_labels(args: Namespace) -> dict:
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "digits.npy"
        np.save(path, data.digits()[0].astype(np.float32))
        for name, program in PROGRAMS.items():
            line = [sys.executable, "-c", f"import numpy; X = numpy.load({str(path)!r}); {program}"]
            # Numba keeps some of what it compiles, here in a folder that starts empty.
            cache = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder) / str(len(seconds)))}
            start = partial(subprocess.run, line, env=cache, check=True, capture_output=True)
            seconds[name] = {"first run": timed(start)[0], "second run": timed(start)[0]}
    return {"first labels": pd.DataFrame(seconds).rename_axis("seconds")}


if __name__ == "__main__":
    run("speed.md", __doc__, {f.__name__: f for f in (compiled, first_labels)})
