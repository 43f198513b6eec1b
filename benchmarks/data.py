"""Other people's data, read from a folder. See ``benchmarks/README.md`` for the sources."""

import gzip
import os
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.datasets import load_digits
from sklearn.preprocessing import normalize, scale

import skeletongraph as sg

Labelled = tuple[NDArray, NDArray]  # rows, and labels with -1 for noise

FASHION = Path(os.environ.get("FASHION_MNIST", "/usr/share/datasets/fashion-mnist"))


def simulated(name: str, n_features: int, seed: int) -> Labelled:
    """Draw one of the paper's sets. A "noisy_" one has a fifth more rows, all uniform noise."""
    make = getattr(sg.datasets, "make_" + name.removeprefix("noisy_"))
    n_noise = len(make()[1]) // 5 if name.startswith("noisy_") else 0
    return make(n_features=n_features, n_noise=n_noise, random_state=seed)


def digits() -> Labelled:
    return load_digits(return_X_y=True)


def fashion(part: str = "t10k") -> Labelled:
    def read(name: str, offset: int) -> NDArray:
        raw = gzip.decompress((FASHION / f"{part}-{name}-ubyte.gz").read_bytes())
        return np.frombuffer(raw, np.uint8, offset=offset)

    images = read("images-idx3", 16).reshape(-1, 784)
    return images.astype(np.float32) / 255, read("labels-idx1", 8).astype(int)


def labelled_names(folder: Path, group: str = "labelled") -> list[str]:
    return sorted(file.stem for file in folder.glob(f"{group}/*.npz"))


def labelled(folder: Path, name: str, group: str = "labelled") -> Labelled:
    with np.load(folder / group / f"{name}.npz") as arrays:
        X = arrays["X"]
        y = arrays["y"].astype(int)
    y[y >= 0] = np.unique(y[y >= 0], return_inverse=True)[1]
    return X.astype(np.promote_types(X.dtype, np.float32)), y


def corpus(folder: Path, name: str) -> tuple[NDArray, NDArray, list[str]]:
    with np.load(folder / f"text/{name}.npz") as arrays:
        return *labelled(folder, name, "text"), arrays["text"].tolist()


def mixed(file: Path) -> tuple[pd.DataFrame, NDArray]:
    frame = pd.read_csv(file, keep_default_na=False, na_values=[""])
    return frame.drop(columns="truth"), frame["truth"].factorize()[0]


def topics(seed: int, n_rows: int = 200_000, n_topics: int = 1000) -> Labelled:
    """Draw unit vectors of 384 columns, in topics of log-normal size, 20 to a theme."""
    rng = np.random.default_rng(seed)
    themes = rng.normal(size=(n_topics // 20, 384))
    centres = themes[rng.integers(len(themes), size=n_topics)] + rng.normal(0, 0.7, (n_topics, 384))
    sizes = rng.lognormal(size=n_topics)
    y = rng.choice(n_topics, n_rows, p=sizes / sizes.sum())
    X = centres.astype(np.float32)[y] + rng.standard_normal((n_rows, 384), np.float32)
    return normalize(X), y


def olive(folder: Path) -> Labelled:
    table = pd.read_csv(folder / "real/olive.csv")
    return scale(table.select_dtypes("number")), pd.factorize(table["area"])[0]


def gvhd(folder: Path) -> list[pd.DataFrame]:
    return [pd.read_csv(folder / f"real/gvhd_{name}.csv") for name in ("positive", "control")]


def suite_names(folder: Path) -> list[str]:
    files = sorted(folder.glob("suite/*/*.data.gz"))
    return [f"{file.parent.name}/{file.name.removesuffix('.data.gz')}" for file in files]


def suite(folder: Path, name: str) -> Labelled:
    stem = folder / "suite" / name
    return np.loadtxt(f"{stem}.data.gz", ndmin=2), np.loadtxt(f"{stem}.labels0.gz", int) - 1


def anomalies(file: Path) -> Labelled:
    with np.load(file) as arrays:
        return arrays["X"], -arrays["y"].astype(int)
