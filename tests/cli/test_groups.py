import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skeletongraph as sg

STUDY = "cells --sample-sheet sheet.csv --columns x y"
N_RIGHT = [20, 26, 23, 60, 70, 65]  # of each file's 100 rows


@pytest.fixture(autouse=True)
def study():
    rng = np.random.default_rng(0)
    Path("cells").mkdir()
    for i, n in enumerate(N_RIGHT):
        table = pd.DataFrame(rng.normal(size=(100, 3)), columns=["x", "y", "marker"])
        table["x"] += 12 * (np.arange(100) < n)
        table["marker"] += 3 * (i >= 3)
        table.to_csv(f"cells/s{i}.csv", index=False)
    files = [f"s{i}.csv" for i in range(6)]
    sheet = pd.DataFrame({"file": files, "dose": [0] * 3 + [10] * 3, "donor": [1, 2, 3] * 2})
    sheet.to_csv("sheet.csv", index=False)


def test_from_a_folder_to_the_tables_the_picture_and_the_graph(command):
    tests = "--groups dose --blocks donor --features marker --tables out"
    status, out, err = command(f"{STUDY} --clusters 2 {tests} -o a.png -o a.graphml --labels l.csv")
    assert (status, err) == (0, "")
    assert "10 against 0\nThe units are 6 samples. They are compared within 3 blocks." in out
    assert_allclose(pd.read_csv("out/clusters.csv")["share"], [0.35, 0.65], atol=0.002)
    assert_allclose(pd.read_csv("out/features.csv")["difference"], 3, atol=0.4)
    nodes = sg.load("a.graphml").nodes
    assert_allclose(pd.read_csv("out/knots.csv")["q_value"], nodes["q_value"])
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv("l.csv")["sample"].tolist() == [f"s{i // 100}" for i in range(600)]


def test_the_columns_of_one_table_are_no_features_once_they_are_groups(command):
    parts = [pd.read_csv(f"cells/s{i}.csv").assign(dose=2.5 * (i >= 3), tube=i) for i in range(6)]
    pd.concat(parts).to_csv("all.csv", index=False)
    _, out, _ = command("all.csv --groups dose --samples tube --reference 2.5")
    assert "Using 3 columns" in out
    assert "0.0 against 2.5\nThe units are 6 samples" in out


def test_files_that_are_the_groups_leave_the_rows_as_units(command):
    _, out, _ = command("cells/s0.csv cells/s3.csv --columns x y --groups sample")
    assert "s3 against s0\nEach of the 200 rows is taken for an independent unit" in out


def test_saved_clusters_keep_their_names(command):
    command(f"{STUDY} --clusters 2 -o m.npz")
    sg.load("m.npz").segmentation.with_names(["left", "right"]).save("m.npz")
    command(f"{STUDY} --graph m.npz --update --groups dose --tables out")
    assert pd.read_csv("out/clusters.csv")["name"].tolist() == ["left", "right"]


def test_a_cluster_of_one_file_warns(command):
    (pd.read_csv("cells/s1.csv") + 50).to_csv("cells/s1.csv", index=False)
    assert "comes almost wholly from one sample: 's1'" in command(STUDY)[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--groups dos", "no column 'dos'"),
        ("--blocks donor", "--blocks needs --groups"),
        ("--groups dose --blocks dose", "coincide with the blocks"),
        ("--groups dose --features donor", "Unknown numeric column for --features 'donor'"),
        ("--groups dose --labels sheet.csv", "it is the input"),
        ("--labels cells/s0.csv", "it is the input"),
        ("--transform log1p", "of " + os.path.join("cells", "s0.csv")),
    ],
)
def test_mistakes(command, options, message):
    status, _, err = command(f"{STUDY} {options}")
    assert status == 1
    assert message in err
