"""Check an installed wheel: it has the compiled kernel, which clusters as NumPy does."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import skeletongraph as sg


def command(*arguments: str, kernel: str = "") -> str:
    line = [sys.executable, "-m", "skeletongraph", *arguments]
    return subprocess.check_output(
        line, env=os.environ | {"SKELETONGRAPH_KERNEL": kernel}, text=True
    )


if "compiled kernel" not in (version := command("--version")):
    sys.exit(f"The kernel was not built: {version}")
X, parts = sg.datasets.make_yinyang(n_features=10, random_state=0)
with tempfile.TemporaryDirectory() as name:
    rows, labels, page = (str(Path(name) / file) for file in ("rows.npy", "labels.csv", "map.html"))
    np.save(rows, X)
    for kernel in ("", "numpy"):
        command(rows, "--clusters", "5", "--labels", labels, "-o", page, kernel=kernel)
        if pd.crosstab(parts, pd.read_csv(labels)["cluster"]).max().sum() < 0.99 * len(X):
            sys.exit(f"The clusters are wrong with the {kernel or 'compiled'} loops.")
print(f"{version.strip()} works.")
