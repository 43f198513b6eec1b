import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

RELABEL = "t.csv --drop-incomplete --graph m.npz --relabel {} -o m2.npz --labels l2.csv"


@pytest.fixture
def labels(command):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(90, 2)) + np.repeat([[0, 0], [9, 0], [0, 9]], 30, axis=0))
    table.iloc[1, 0] = np.nan
    table.iloc[89] = table.iloc[88]
    table.add_prefix("x").to_csv("t.csv", index=False)
    command("t.csv --drop-incomplete --clusters 3 -o m.npz")
    sg.load("m.npz").segmentation.with_names(["=a", "b, c", "d"]).save("m.npz")
    command("t.csv --drop-incomplete --graph m.npz --labels l.csv")
    return pd.read_csv("l.csv").astype({"cluster": object})


@pytest.mark.parametrize("saved", ["csv", "semicolons", "xlsx", "some lines"])
def test_corrections_in_either_column(command, labels, saved):
    expected = labels["cluster"].to_numpy(int)
    expected[[0, 2, 3, 4, 5]] = [0, 1, 3, -1, 0]
    labels.loc[[0, 3, 4], "cluster"] = [0, "odd", -1]
    labels.loc[[2, 5], "cluster_name"] = ["b, c", "=a"]
    path = "e.xlsx" if saved == "xlsx" else "e.csv"
    if saved == "xlsx":
        labels.replace("=a", "'=a").to_excel(path, index=False)
    else:
        lines = labels[:9] if saved == "some lines" else labels[::-1]
        lines.to_csv(path, index=False, sep=";" if saved == "semicolons" else ",")
    status, out, err = command(RELABEL.format(path))
    assert (status, err) == (0, "")
    assert "Moved 5 rows" in out
    assert pd.read_csv("l2.csv")["cluster"].tolist() == expected.tolist()
    assert sg.load("m2.npz").segmentation.summary()["name"].tolist() == [
        "",
        "=a",
        "b, c",
        "d",
        "odd",
    ]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"cluster": "odd"}, "Rows 89 and 90 are equal"),
        ({"cluster": "x", "cluster_name": "y"}, "gives row 90 both 'x' and 'y'"),
        ({"knot": 999}, "written for another graph"),
        ({"row": 1}, "lists row 1 twice"),
        ({"row": 91}, "not one of the table's, 1 to 90"),
    ],
)
def test_mistakes(command, labels, cells, message):
    labels.loc[89, list(cells)] = list(cells.values())
    labels.to_csv("e.csv", index=False)
    status, _, err = command(RELABEL.format("e.csv"))
    assert status == 1
    assert message in err


def test_rejected_rows_are_no_corrections(command, labels):
    command("t.csv --drop-incomplete --graph m.npz --reject 0.2 --labels r.csv")
    edited = pd.read_csv("r.csv")
    assert edited["rejected"].sum() == (edited["cluster"] == -1).sum() - 1 > 1
    typed = edited.index[edited["rejected"] == 0][0]
    edited.loc[typed, "cluster"] = -1
    edited.to_csv("r.csv", index=False)
    command(RELABEL.format("r.csv"))
    assert np.flatnonzero(pd.read_csv("l2.csv")["cluster"] != labels["cluster"]).tolist() == [typed]
