"""Hints on options that would suit the table better."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..rows.passes import Rows
from ..spaces.space import Space
from .output import say

SKEWED, SKEWED_SHARE = 2, 0.25  # an exponential's skewness, in this share of the columns
SAMPLE_VALUES = 2**20


def suggest_transform(rows: Rows) -> None:
    if rows.space.transforms or rows.space.metric not in ("euclidean", "correlation"):
        return
    size = max(SAMPLE_VALUES // rows.n_features, 100)
    sample = replace(rows, space=Space()).sample(size, np.random.default_rng(0)).block().X
    columns = pd.DataFrame(sample.astype(float))
    # No transform helps a column of two values.
    is_binary = (columns.eq(columns.min()) | columns.eq(columns.max()) | columns.isna()).all()
    skewed = (columns.skew().abs() > SKEWED) & ~is_binary
    if skewed.mean() >= SKEWED_SHARE:
        name = "arcsinh" if columns.min().min() < 0 else "log1p"
        say(
            f"{skewed.sum()} of the {len(skewed)} columns are heavily skewed, so their largest "
            f"values decide. Consider --transform {name}; for flow cytometry, arcsinh with "
            "--cofactor 150."
        )
