import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

from ..helpers import same_partition

KIND = np.arange(200) // 100
TABLE = pd.DataFrame(
    {
        "name": [f"m{i}" for i in range(200)],
        "odor": ["foul"] * 96 + ["none"] * 104,
        "cap": np.where(KIND, "red", "NA"),
        "code": np.where(KIND, 7, 3),
        "grams": np.random.default_rng(0).normal(0, 100, 200),
        "height": np.random.default_rng(1).normal(KIND, 0.1),
    }
)


@pytest.mark.parametrize("name", ["t.csv", "t.parquet", "t.xlsx", "t.jsonl"])
def test_every_file_gives_the_same_categories(name):
    writers = {
        "t.csv": lambda: TABLE.to_csv(name, index=False),
        "t.parquet": lambda: TABLE.to_parquet(name),
        "t.xlsx": lambda: TABLE.to_excel(name, index=False),
        "t.jsonl": lambda: TABLE.to_json(name, orient="records", lines=True),
    }
    writers[name]()
    table = sg.read_table(name, categorical=["auto", "code"])
    assert table.set_aside == {"name": "ids"}
    for column in ("odor", "cap", "code"):
        assert table.X[column].tolist() == TABLE[column].astype(str).tolist()


def test_a_graph_labels_a_new_file(command):
    TABLE.to_csv("t.csv", index=False)
    line = "t.csv --categorical auto --exclude grams,code,height --clusters 2 -o g.graphml"
    assert "odor = foul (96%, all: 48%)" in command(line)[1]
    TABLE[TABLE.columns[::-1]].to_parquet("new.parquet")
    assert command("new.parquet --graph g.graphml --labels out.csv")[0] == 0
    assert same_partition(pd.read_csv("out.csv")["cluster"], KIND)


def test_hints(command):
    TABLE.to_csv("t.csv", index=False)
    out = command("t.csv")[1]
    assert "categories in 'odor'" in out
    assert "--categorical auto" in out
    assert "'grams' has the largest spread" in out
    assert "add --" not in command("t.csv --categorical auto --standardize")[1]
    TABLE[["odor", "cap", "name"]].to_csv("words.csv", index=False)
    assert "--categorical auto" in command("words.csv")[2]
