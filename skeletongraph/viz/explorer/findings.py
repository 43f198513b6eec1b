"""The tables of a contrast, as the explorer's details show them."""

import math
from typing import Any

import pandas as pd

from ..._text import amounts, printable
from ...operations.groups.contrast import Findings
from ...operations.groups.design import spelled
from ..contrast_plots import LEAST_Q
from ..style import FINDING


def contrast_tables(findings: Findings) -> list[dict[str, Any]]:
    """Give a table of shares for each group, and one of the features that differ."""
    tables = []
    for group, shares in findings.clusters.groupby("group", sort=False, observed=True):
        names = [printable(spelled(group)), printable(findings.design.reference_name)]
        tables.append(
            {
                "title": " against ".join(names),
                "names": ["cluster", *names, "log2 ratio", "q"],
                "lines": [_share_line(line) for line in shares.itertuples()],
                "isOverview": True,
            }
        )
        if findings.features is not None:
            features = findings.features
            differing = features[(features["group"] == group) & (features["q_value"] <= FINDING)]
            tables.append(
                {
                    "title": "Medians that differ",
                    "names": ["feature", *names, "q"],
                    "lines": _feature_lines(differing),
                    "isOverview": False,
                }
            )
    return tables


def _share_line(line: Any) -> dict[str, Any]:
    shares = [f"{share:.1%}" for share in (line.share, line.reference_share)]
    ratio = "" if math.isnan(line.log2_ratio) else f"{line.log2_ratio:+.2f}"
    cells = [str(line.cluster), *shares, ratio, _q_text(line.q_value)]
    return {"cluster": line.cluster, "cells": cells, "isFinding": line.q_value <= FINDING}


def _feature_lines(features: pd.DataFrame) -> list[dict[str, Any]]:
    lines = []
    for line in features.sort_values("p_value").to_dict("records"):
        medians = amounts(line["median"], line["reference_median"])
        cells = [printable(str(line["feature"])), *medians, _q_text(line["q_value"])]
        lines.append({"cluster": line["cluster"], "cells": cells, "isFinding": False})
    return lines


def _q_text(q: float) -> str:
    if math.isnan(q):
        return ""
    return f"{q:.2g}" if q > LEAST_Q else f"<{LEAST_Q:g}"
