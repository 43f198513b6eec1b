"""What the benchmarks share: arguments, worker processes, and writing tables into the docs."""

import argparse
import os
import platform
import re
import warnings
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import NDArray
from sklearn.metrics import adjusted_rand_score
from sklearn.utils.parallel import Parallel, delayed

DOCS = Path(__file__).parent.parent / "docs"


def arguments(description: str | None, studies: Iterable[str]) -> argparse.Namespace:
    names = list(studies)
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, help="folder with the data sets")
    parser.add_argument("--cache", type=Path, help="folder that keeps the peers' accuracy")
    parser.add_argument("--quick", action="store_true", help="a small run that only prints")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="studies to run")
    args = parser.parse_args()
    if args.data and not (args.data / "real").is_dir():
        parser.error(f"{args.data} has no folder real/. See benchmarks/README.md.")
    return args


def run(page: str, description: str | None, studies: dict[str, Callable[..., Any]]) -> None:
    """Run studies that return tables by name, and put each between its markers in a page."""
    args = arguments(description, studies)
    for name in args.only:
        tables = studies[name](args)
        if not tables:
            print(f"Skipped {name}, which needs --data.\n")
        for key, table in (tables or {}).items():
            text = table if isinstance(table, str) else markdown(table)
            print(f"{key}\n\n{text}\n", flush=True)
            if not args.quick:
                _splice(DOCS / page, key, text)


def in_parallel(function: Callable[..., list[dict]], cases: Iterable[tuple]) -> pd.DataFrame:
    """Gather the records of every case, with one single-threaded process per core."""
    results = Parallel(n_jobs=-1)(delayed(_quietly)(function, *case) for case in cases)
    return pd.DataFrame([record for records in results for record in records])


def ari(truth: NDArray, labels: NDArray) -> float:
    """Return the adjusted Rand index on the rows that are not noise."""
    return adjusted_rand_score(truth[truth >= 0], labels[truth >= 0])


def markdown(table: pd.DataFrame) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, float):
            return "" if pd.isna(value) else f"{round(value, 3) + 0.0:.3f}"
        return str(value)

    table = table.reset_index(drop=table.index.names == [None])
    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join("| " + " | ".join(map(cell, row)) + " |" for row in rows)


def machine(*packages: str) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scikit-learn", *packages))
    return (
        f"Measured on {os.cpu_count()} cores of {model[1] if model else platform.machine()}, "
        f"with Python {platform.python_version()}, {versions}."
    )


def _quietly(function: Callable[..., list[dict]], *case: Any) -> list[dict]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return function(*case)


def _splice(page: Path, key: str, text: str) -> None:
    start = f"<!-- {key} -->\n"
    end = "<!-- end -->"
    before, found, rest = page.read_text("utf-8").partition(start)
    if not found:
        raise SystemExit(f"{page} has no marker {start}")
    page.write_text(f"{before}{start}\n{text}\n\n{rest[rest.index(end) :]}", "utf-8")
