"""Memory, Dask, the command and the table reader on large input. Writes to docs/speed.md."""

import subprocess
import sys
import tempfile
from argparse import Namespace
from functools import partial
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
from dask.distributed import Client

import skeletongraph as sg

from .harness import ari, run
from .measuring import allocated, categories, on_disk, resident, timed, yinyang

# Run in a fresh process, it prints the seconds and the peak megabytes that `call` adds.
PROBE = """
import pandas as pd, skeletongraph as sg
from benchmarks.measuring import resident, timed
path, seconds = {path!r}, []
sg.read_table
print(resident(lambda: seconds.append(timed(lambda: {call})[0])), *seconds)
"""


def memory(args: Namespace) -> dict:
    records = []
    for n, d in [(100_000, 100)] if args.quick else [(1_000_000, 100), (10_000_000, 20)]:
        with tempfile.TemporaryDirectory() as folder:
            X = on_disk(folder, n, d)
            steps = {"build": partial(sg.build, random_state=0)}
            if n <= 1_000_000:
                seg = sg.build(X, random_state=0).segment(5)
                steps |= {"predict": seg.predict, "anomaly_score": seg.graph.anomaly_score}
            X.sum()  # reads the map, so that its own pages do not count below
            where = f"{n:,} x {d}, {X.nbytes / 1e6:,.0f} MB on disk"
            for step, call in steps.items():
                peaks = allocated(call, X), round(resident(call, X))
                records.append((where, step, f"{timed(call, X)[0]:.1f}", *peaks))
    frame = categories(100_000 if args.quick else 1_000_000)
    call = partial(sg.build, categorical="auto", random_state=0)
    peaks = allocated(call, frame), round(resident(call, frame))
    where = f"{len(frame):,} x 20 categories of 2 to 100 values"
    records.append((where, "build", f"{timed(call, frame)[0]:.1f}", *peaks))
    columns = ["input", "step", "seconds", "peak MB allocated", "peak MB added to the process"]
    return {"memory": pd.DataFrame(records, columns=columns)}


def dask(args: Namespace) -> dict:
    X = yinyang(100_000 if args.quick else 1_000_000, 50)

    def steps(rows: object) -> tuple[list[float], np.ndarray]:
        building, seg = timed(lambda: sg.build(rows, random_state=0).segment(5))
        predicting, labels = timed(lambda: np.asarray(seg.predict(rows)))
        return [building, predicting], labels

    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        parts = np.split(X, 8)
        sent = zip(client.scatter(parts), parts, strict=True)
        chunks = da.concatenate([da.from_delayed(f, p.shape, p.dtype) for f, p in sent]).persist()
        steps(chunks[:20_000])  # loads the package on the workers
        lazy_seconds = []
        local_seconds = []
        agreement = []
        for _ in range(3):
            seconds, lazy_labels = steps(chunks)
            lazy_seconds.append(seconds)
            seconds, local_labels = steps(X)
            local_seconds.append(seconds)
            agreement.append(ari(local_labels, lazy_labels))
    on_dask = np.median(lazy_seconds, axis=0)
    local = np.median(local_seconds, axis=0)
    table = {"seconds on Dask": on_dask, "over the time in memory": on_dask / local}
    table["ARI between the two"] = agreement[0]
    index = pd.Index(["`build(X).segment(5)`", "`predict`"], name=f"Yinyang, {len(X):,} x 50")
    return {"dask": pd.DataFrame(table, index)}


def probe(path: Path, call: str, repeats: int = 3) -> np.ndarray:
    """Return the least megabytes and seconds of some fresh runs."""
    command = [sys.executable, "-c", PROBE.format(path=str(path), call=call)]
    runs = [subprocess.check_output(command).split()[-2:] for _ in range(repeats)]
    return np.array(runs, float).min(axis=0)


def command(args: Namespace) -> dict:
    n = 100_000 if args.quick else 1_000_000
    X, y = sg.datasets.make_yinyang(n, n_features=10, random_state=0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        out = Path(folder) / "graph.graphml"
        pd.DataFrame(X).add_prefix("x").to_csv(path, index=False, float_format="%.6f")
        calls = {
            "`skeletongraph rows.csv -o graph.graphml`": ["-m", "skeletongraph", path, "-o", out],
            "`pandas.read_csv` alone": ["-c", f"import pandas; pandas.read_csv({str(path)!r})"],
        }
        start = partial(subprocess.run, check=True, capture_output=True)
        seconds = [
            min(timed(start, [sys.executable, *c])[0] for _ in range(3)) for c in calls.values()
        ]
        score = ari(y, sg.read_graphml(out).segment(column="cluster").predict(X))
        name = f"Yinyang, {n:,} x 10, {path.stat().st_size / 1e6:.0f} MB"
    table = {
        "seconds": seconds,
        "over pandas": np.divide(seconds, seconds[1]),
        "ARI": [score, np.nan],
    }
    return {"command": pd.DataFrame(table, pd.Index(calls, name=name))}


def tables(args: Namespace) -> dict:
    rng = np.random.default_rng(0)
    n = 50_000 if args.quick else 400_000
    numbers = pd.DataFrame(rng.normal(size=(n, 20))).add_prefix("x")
    labelled = numbers.assign(
        id=[f"cell{i}" for i in range(n)], kind=rng.choice(["B", "T", "NK"], n)
    )
    counts = pd.DataFrame(rng.poisson(20, size=(n, 20))).add_prefix("x")
    wide = pd.DataFrame(rng.normal(size=(n // 100, 2000))).add_prefix("x")
    files = {
        "17 digits": (numbers, {}),
        "3 decimals": (numbers.round(3), {}),
        "whole numbers": (counts, {}),
        f"4 decimals, as {len(wide):,} x 2,000": (wide.round(4), {}),
        "decimal commas": (numbers.round(6), {"sep": ";", "decimal": ","}),
        "two text columns": (labelled.round(6), {}),
    }
    ratios = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, (frame, form) in files.items():
            frame.to_csv(path, index=False, **form)
            ratios[name] = probe(path, "sg.read_table(path)") / probe(
                path, f"pd.read_csv(path, **{form})"
            )
    table = pd.DataFrame(ratios, ["memory", "time"]).T[["time", "memory"]]
    return {"tables": table.rename_axis(f"{n:,} x 20, against pandas {pd.__version__}")}


def tubes(args: Namespace) -> dict:
    records = []
    for d in (2, 50):
        X = yinyang(100_000 if args.quick else 400_000, d)
        weights = {"td": "td", "exact": sg.TubeDensity(sample_size=None)}
        graph = sg.build(X, weights=weights, random_state=0)
        edges = graph.edges.query("exact > 0")
        error = (edges["td"] / edges["exact"] - 1).abs()
        size = graph.params["sample_sizes"]["td"]
        records.append((f"{len(X):,} x {d}", f"{size:,}", error.median(), error.quantile(0.9)))
    columns = ["Yinyang", "sample", "median relative error", "90th percentile"]
    return {"tubes": pd.DataFrame(records, columns=columns)}


if __name__ == "__main__":
    run("speed.md", __doc__, {f.__name__: f for f in (memory, dask, command, tables, tubes)})
