"""Following clusters as new rows come: rejecting rows, updating, and explaining odd ones."""

from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import NearestNeighbors

import skeletongraph as sg

from . import data
from .harness import in_parallel, run

GROUPS = ("labelled", "text")
N_CLASSES = 7  # of each set, left out in turn
NEW_ROWS = 50
TRAINING_SHARE = 0.75
SPOILED_ROWS = 300
SPOILED_BY = (3, 5)  # standard deviations of the column


class Split(NamedTuple):
    training: NDArray
    ordinary: NDArray  # new rows of the classes in training
    new: NDArray  # of the class that was left out


def load(folder: Path | None, group: str, name: str) -> data.Labelled:
    return data.digits() if folder is None else data.labelled(folder, name, group)


def sets(args: Namespace) -> list[tuple]:
    if args.quick or not args.data:
        return [(None, "digits", "digits")] if args.quick else []
    return [(args.data, g, name) for g in GROUPS for name in data.labelled_names(args.data, g)]


def leave_out(X: NDArray, y: NDArray, turn: int) -> Split | None:
    classes, sizes = np.unique(y[y >= 0], return_counts=True)
    classes = np.random.default_rng(1).permutation(classes[sizes >= NEW_ROWS])
    if turn >= len(classes):
        return None
    rng = np.random.default_rng(turn)
    others = rng.permutation(X[y != classes[turn]])
    training, ordinary = np.split(others, [int(TRAINING_SHARE * len(others))])
    return Split(training, ordinary, rng.permutation(X[y == classes[turn]])[:NEW_ROWS])


def judge_scores(seg: sg.Segmentation, split: Split) -> dict:
    batch = np.vstack([split.ordinary, split.new])
    is_new = np.arange(len(batch)) >= len(split.ordinary)
    neighbours = NearestNeighbors(n_neighbors=5).fit(split.training)
    forest = IsolationForest(random_state=0).fit(split.training)
    scores = {
        "the score behind `reject`": seg.graph.anomaly_score(batch, "knot"),
        "the default `anomaly_score`": seg.graph.anomaly_score(batch),
        "the distance to the 5th neighbour": neighbours.kneighbors(batch)[0][:, -1],
        "an isolation forest": -forest.score_samples(batch),
    }
    found = {f"AUC of {name}": roc_auc_score(is_new, score) for name, score in scores.items()}
    for rate in (0.05, 0.01):
        is_rejected = seg.predict(batch, reject=rate) < 0
        found[f"Ordinary rows rejected at {rate:.0%}"] = is_rejected[~is_new].mean()
        found[f"New rows rejected at {rate:.0%}"] = is_rejected[is_new].mean()
    return found


def judge_update(seg: sg.Segmentation, split: Split) -> dict:
    def adds_nothing(*parts: NDArray) -> bool:
        return set(seg.update(np.vstack(parts)).cluster_ids) <= set(seg.cluster_ids)

    labels = seg.update(np.vstack(split)).labels
    is_added = ~np.isin(labels, seg.cluster_ids)
    one_cluster = split.ordinary[seg.predict(split.ordinary) == seg.n_clusters // 2]
    return {
        "Old rows that keep their id": (labels[: len(seg.labels)] == seg.labels).mean(),
        "The new class in new clusters": is_added[-NEW_ROWS:].mean(),
        "Other rows in new clusters": is_added[:-NEW_ROWS].mean(),
        "Runs that add no cluster, with nothing new": adds_nothing(split.training, split.ordinary),
        "The same, if only one cluster has grown": adds_nothing(split.training, one_cluster),
    }


def one_run(folder: Path | None, group: str, name: str, turn: int) -> list[dict]:
    split = leave_out(*load(folder, group, name), turn)
    if split is None:
        return []
    seg = sg.build(split.training, weights=["vd", "ld"], random_state=turn).segment()
    return [{"group": group, **judge_scores(seg, split), **judge_update(seg, split)}]


def by_group(records: pd.DataFrame) -> pd.DataFrame:
    values = records.drop(columns="group").astype(float)
    table = values.groupby(records["group"]).mean().T
    return table.assign(all=values.mean()).rename_axis("mean")


def new_class(args: Namespace) -> dict:
    cases = [(*each, turn) for each in sets(args) for turn in range(N_CLASSES)]
    return {"new class": by_group(in_parallel(one_run, cases))} if cases else {}


def other_corpus(args: Namespace) -> dict:
    if not args.data:
        return {}
    banking = np.random.default_rng(0).permutation(load(args.data, "text", "banking77")[0])
    training, ordinary = np.split(banking, [int(TRAINING_SHARE * len(banking))])
    seg = sg.build(training, random_state=0).segment()
    programming = load(args.data, "text", "stackoverflow")[0]
    rejected = [(seg.predict(X, reject=True) < 0).mean() for X in (programming, ordinary)]
    text = (
        "At a rate of 5%, a graph of `banking77` rejects {:.1%} of `stackoverflow`, and {:.1%} of "
        "the banking questions that it has not seen."
    )
    return {"other corpus": text.format(*rejected)}


def spoil(folder: Path | None, group: str, name: str) -> list[dict]:
    rng = np.random.default_rng(0)
    rows, training = np.split(rng.permutation(load(folder, group, name)[0]), [SPOILED_ROWS])
    graph = sg.build(training, weights=["vd"], random_state=0)
    spread = training.std(axis=0)
    columns = rng.choice(np.flatnonzero(spread), SPOILED_ROWS)
    record: dict = {"group": group}
    for size in SPOILED_BY:
        spoiled = rows.astype(float)
        steps = size * rng.choice([-1, 1], SPOILED_ROWS) * spread[columns]
        spoiled[np.arange(SPOILED_ROWS), columns] += steps
        first = graph.explain(spoiled, n_features=1)["feature"].str[1:].astype(int)
        largest = np.abs((spoiled - training.mean(axis=0)) / np.where(spread, spread, np.inf))
        record[f"`explain`, moved by {size}"] = (first == columns).mean()
        record[f"The largest z-score, moved by {size}"] = (largest.argmax(axis=1) == columns).mean()
    return [record]


def reasons(args: Namespace) -> dict:
    return {"reasons": by_group(in_parallel(spoil, sets(args)))} if sets(args) else {}


if __name__ == "__main__":
    studies = {"new_class": new_class, "other_corpus": other_corpus, "reasons": reasons}
    run("benchmarks.md", __doc__, studies)
