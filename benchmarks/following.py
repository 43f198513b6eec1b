"""Following clusters as new rows come: rejecting rows, updating, correcting, and explaining."""

import timeit
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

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
GROWN_ROWS = 160  # the cluster that is nearest this size grows to it
N_MONTHS = 12
N_MOVED = 20
CORRECTED = ("banking77", "stackoverflow", "usps", "pendigits", "dry_bean", "flow_hipc_tcell")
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
    return {
        "Old rows that keep their id": (labels[: len(seg.labels)] == seg.labels).mean(),
        "The new class in new clusters": is_added[-NEW_ROWS:].mean(),
        "Other rows in new clusters, in percent": 100 * is_added[:-NEW_ROWS].mean(),
        "Runs that add no cluster, with nothing new": adds_nothing(split.training, split.ordinary),
        "The same, if one cluster has grown eightfold": judge_growth(seg, split.training),
        "The same, if all have grown eightfold": judge_early_start(split.training),
    }


def judge_early_start(X: NDArray) -> bool:
    early = sg.build(X[: len(X) // 8], weights=["vd", "ld"], random_state=0).segment()
    return early.update(X).n_clusters == early.n_clusters


def judge_growth(seg: sg.Segmentation, X: NDArray) -> bool:
    """Build with an eighth of one cluster's rows, and tell whether all of them then add nothing."""
    summary = seg.summary()
    cluster = (summary["size"] - GROWN_ROWS).abs().idxmin()
    inside = np.flatnonzero(seg.labels == cluster)
    is_early = np.ones(len(X), bool)
    is_early[inside[len(inside) // 8 :]] = False
    graph = sg.build(X[is_early], weights=["vd", "ld"], random_state=0)
    early = graph.segment().relabel(X[is_early], seg.labels[is_early].astype(str))
    return early.update(X).n_clusters == early.n_clusters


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


def moved_at_random(seg: sg.Segmentation, X: NDArray, rng: np.random.Generator) -> dict:
    """Choose distinct rows, and for each the cluster that is next nearest."""
    _, first, copies = np.unique(X, axis=0, return_index=True, return_counts=True)
    rows = rng.choice(first[copies == 1], N_MOVED, replace=False)
    shares = seg.predict_proba(X[rows])
    shares[np.arange(N_MOVED), shares.argmax(axis=1)] = -1
    return dict(zip(rows.tolist(), seg.cluster_ids[shares.argmax(axis=1)].tolist(), strict=True))


def one_year(folder: Path | None, group: str, name: str) -> list[dict]:
    rng = np.random.default_rng(0)
    first, *months = np.array_split(rng.permutation(load(folder, group, name)[0]), N_MONTHS + 1)
    start = sg.build(first, weights=["vd", "ld"], random_state=0).segment()
    if start.n_clusters < 2:
        start = start.graph.segment(2)
    moved = moved_at_random(start, first, rng)
    start = start.relabel(first, moved)
    records = []
    for given in ("all rows so far", "the month's rows alone"):
        seg = start
        for number, month in enumerate(months, 1):
            is_all = given == "all rows so far"
            seg = seg.update(np.vstack([first, *months[:number]]) if is_all else month)
        is_kept = seg.predict(first) == start.labels
        records.append(
            {
                "group": given,
                "First month's rows that have their id": is_kept.mean(),
                "The same, on the worst set": is_kept.mean(),
                "Moved rows that have their id": is_kept[list(moved)].mean(),
                "Knots, over those of the first month": seg.graph.n_knots / start.graph.n_knots,
                "Clusters added": seg.n_clusters - start.n_clusters,
            }
        )
    return records


def twelve_updates(args: Namespace) -> dict:
    if not sets(args):
        return {}
    by_mode = in_parallel(one_year, sets(args)).groupby("group")
    table = by_mode.mean()
    table["The same, on the worst set"] = by_mode.min()["The same, on the worst set"]
    return {"twelve updates": table.T.rename_axis(index="update is given", columns=None)}


def best_time(job: Callable[[], Any]) -> float:
    return min(timeit.repeat(job, number=1, repeat=3))


def correct(folder: Path | None, group: str, name: str) -> dict:
    X, y = load(folder, group, name)
    seg = sg.build(X, random_state=0).segment()
    moved = moved_at_random(seg, X, np.random.default_rng(0))
    middle = seg.knot_labels == seg.n_clusters // 2
    largest = seg.knot_labels == 0
    build = best_time(lambda: sg.build(X, random_state=0))
    _, first, twin = np.unique(X, axis=0, return_index=True, return_inverse=True)
    classes = y[first[twin.ravel()]].astype(str)  # equal rows take the class of the first
    try:
        adopted = f"{seg.relabel(X, classes).graph.n_knots / len(X):.0%}"
    except ValueError:
        adopted = "refused"
    return {
        "set": f"`{name}`",
        "knots to move 20 rows": seg.relabel(X, moved).graph.n_knots - seg.graph.n_knots,
        "its time, in builds": best_time(lambda: seg.relabel(X, moved)) / build,
        "time to refine the middle cluster": best_time(lambda: seg.graph.refine(X, middle)) / build,
        "and the largest": best_time(lambda: seg.graph.refine(X, largest)) / build,
        "knots per row to hold the true classes": adopted,
    }


def corrections(args: Namespace) -> dict:
    records = [correct(*each) for each in sets(args) if args.quick or each[2] in CORRECTED]
    return {"corrections": pd.DataFrame(records)} if records else {}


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
    studies = {
        "new_class": new_class,
        "twelve_updates": twelve_updates,
        "corrections": corrections,
        "other_corpus": other_corpus,
        "reasons": reasons,
    }
    run("benchmarks.md", __doc__, studies)
