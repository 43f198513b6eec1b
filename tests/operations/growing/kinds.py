"""Three groups of rows in each form that a graph can be built from."""

import dask.array as da
import numpy as np
import pandas as pd
from scipy import sparse

N_ROWS = 240


def numbers(rng, n=N_ROWS):
    return 4 * np.eye(4)[rng.integers(3, size=n)] + rng.normal(size=(n, 4))


def frame(rng):
    return pd.DataFrame(numbers(rng), [f"r{i}" for i in rng.permutation(N_ROWS)], list("abcd"))


def gappy(rng):
    X = numbers(rng)
    is_gap = rng.random(X.shape) < 0.25
    X[is_gap & ~is_gap.all(axis=1, keepdims=True)] = np.nan
    return X


def mixed(rng):
    pets = rng.choice(["cat", "dog", "eel", None], N_ROWS)
    trips = rng.choice(["bus", "bus;tram", "tram;car", "car;bus", "tram"], N_ROWS)
    return frame(rng).assign(pet=pets, trips=trips)


def answers(rng):
    """Draw a few categories with many gaps, so that some rows have no value at all."""
    kind = rng.integers(3, size=(N_ROWS, 1))
    codes = np.where(rng.random((N_ROWS, 5)) < 0.6, kind, rng.integers(4, size=(N_ROWS, 5)))
    table = pd.DataFrame(np.array(list("wxyz"))[codes], columns=list("abcde"))
    table = table.mask(rng.random(codes.shape) < 0.15)
    table.iloc[0] = None
    return table


def words(rng):
    topics = rng.integers(3, size=N_ROWS).repeat(12)
    columns = 700 * topics + rng.zipf(1.3, len(topics)) % 700
    rows = np.arange(N_ROWS).repeat(12)
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(N_ROWS, 2100))


def memory_map(rng):
    name = f"rows_{rng.integers(10**9)}.npy"
    np.save(name, numbers(rng).astype(np.float32))
    return np.load(name, mmap_mode="r")


KINDS = {  # how to draw rows, and the options of their build
    "numbers": (numbers, {}),
    "frame": (frame, {"standardize": True}),
    "weights": (numbers, {"sample_weight": np.arange(N_ROWS) % 4 * 2.5}),
    "repeats": (lambda rng: numbers(rng, N_ROWS // 3).round().repeat(3, axis=0), {}),
    "cosine": (numbers, {"metric": "cosine"}),
    "places": (lambda rng: 5 * numbers(rng)[:, :2], {"metric": "haversine"}),
    "logs": (lambda rng: np.exp(numbers(rng)), {"transform": "log1p"}),
    "gaps": (gappy, {"missing": "impute"}),
    "categories": (mixed, {"categorical": "auto", "missing": "impute", "standardize": True}),
    "answers": (answers, {"categorical": "auto", "missing": "impute"}),
    "sparse": (words, {"metric": "cosine"}),
    "memory map": (memory_map, {}),
    "dask": (lambda rng: da.from_array(numbers(rng), (100, 4)), {"weights": ["vd"]}),
}
