"""The time of an edit, beside that of clustering the knots again. Writes to docs/speed.md."""

from argparse import Namespace
from functools import partial

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs

import skeletongraph as sg

from .harness import run
from .measuring import timed

N_KNOTS = 600
N_RUNS = 9


def edits(args: Namespace) -> dict:
    # The blobs overlap, since a split along a gap would take no work.
    n_rows = 5000 if args.quick else 30_000
    X, _ = make_blobs(n_rows, 100, centers=40, center_box=(-0.6, 0.6), random_state=0)
    graph = sg.build(X, n_knots=N_KNOTS, random_state=0)
    seg = graph.segment(10).with_names([f"topic {number}" for number in range(10)])
    jobs = {
        "`merge`": partial(seg.merge, [0, 1]),
        "`split`, the largest of 10 clusters": partial(seg.split, 0),
        "`split`, one cluster of all knots": partial(graph.segment(1).split, 0),
        "`move`, 50 knots": partial(seg.move, graph.knot_ids[:50], None),
        "`with_names`": partial(seg.with_names, {0: "renamed"}),
        "`score`": seg.score,
    }
    peer = partial(KMeans(10, n_init=10, random_state=0).fit, graph.knots)
    records = {}
    for name, job in jobs.items():
        ours, theirs = np.transpose([(timed(job)[0], timed(peer)[0]) for _ in range(N_RUNS)])
        records[name] = {
            "seconds": np.median(ours),
            "over k-means of the knots": np.median(ours / theirs),
        }
    return {"edits": pd.DataFrame(records).T.rename_axis("operation")}


if __name__ == "__main__":
    run("speed.md", __doc__, {"edits": edits})
