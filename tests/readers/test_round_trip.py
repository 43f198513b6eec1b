"""Random frames, written in each format that we read, come back with every label unchanged."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import skeletongraph as sg

# Pieces of labels, from which a reader could make a gap, a number, a date or another cell.
PIECES = [
    *["NA", "None", "null", "nan", "-", "?", "true", "FALSE", "01", "1", "3.10", "3.1", "-1"],
    *["1e5", "1,5", "5%", "2024-01-02", "#", ",", ";", "|", '"', "'", "\\", "a b"],
    *["a\tb", "a\nb", "[x]"],
    *["Köln", "Ko\u0308ln", "日本", "हिन्दी", "\U0001f600", "a\u2028b", "(0.5, 1.5]", "Response"],
]  # fmt: skip


def delimited(**options):
    return lambda frame, path: frame.to_csv(path, **{"index": False} | options)


def json_lines(frame, path):
    records = frame.astype(object).where(frame.notna(), None).to_dict("records")
    lines = (json.dumps(record, ensure_ascii=False) + "\n" for record in records)
    Path(path).write_text("".join(lines), "utf-8")


WRITERS = {
    "plain.csv": delimited(),
    "index.csv": delimited(index=True),
    "quoted.csv": delimited(quoting=csv.QUOTE_NONNUMERIC),
    "excel.csv": delimited(encoding="utf-8-sig", lineterminator="\r\n"),
    "european.csv": delimited(sep=";", decimal=","),
    "bars.txt": delimited(sep="|"),
    "plain.tsv": delimited(sep="\t"),
    "unicode.tsv": delimited(sep="\t", encoding="utf-16"),
    "packed.csv.gz": delimited(),
    "t.parquet": lambda frame, path: frame.to_parquet(path),
    "t.jsonl": json_lines,
    "pandas.jsonl.gz": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "t.xlsx": lambda frame, path: frame.to_excel(path, index=False),
}


def random_frame(seed):
    rng = np.random.default_rng(seed)
    n = [12, 60, 900][seed % 3]  # the longest has a middle, which is split in blocks
    labels = ["".join(rng.choice(PIECES, rng.integers(1, 3))) for _ in range(8)]
    columns = {
        "x": rng.normal(size=n).round(4),
        "y": rng.normal(size=n).round(4),
        "kind": rng.choice(np.array([*labels, None]), n),
        "code": rng.choice(np.array(["01", "1", "3.10", "3.1", "NA", "-1", None]), n),
        "id": [str(2**60 + 7 * row) if row != 3 else None for row in range(n)],
    }
    return pd.DataFrame(columns)[rng.permutation(list(columns))]


def labels_of(column):
    return [None if pd.isna(cell) else cell for cell in column]


@pytest.mark.filterwarnings("ignore:Quotation marks join")
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", WRITERS)
def test_no_label_changes(name, seed):
    frame = random_frame(seed)
    WRITERS[name](frame, name)
    table = sg.read_table(name, columns=["x", "y"])
    assert_array_equal(table.X, frame[["x", "y"]])
    for column in ("kind", "code", "id"):
        assert labels_of(table.annotations[column]) == labels_of(frame[column])
    table = sg.read_table(name, columns=["x"], categorical=["kind"], missing="impute")
    pairs = set(zip(labels_of(frame["kind"]), labels_of(table.X["kind"]), strict=True))
    assert all(written == read for written, read in pairs)
