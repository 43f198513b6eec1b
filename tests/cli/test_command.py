import csv
import errno
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from unittest.mock import Mock
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg
from skeletongraph.cli import main

from ..helpers import assert_same_graph, make_link, require, same_partition


@pytest.fixture
def points():
    X, y = sg.datasets.make_ring(400, n_features=3, random_state=0)
    frame = pd.DataFrame(X, columns=["a", "b", "c"]).assign(part=np.array(["ring", "core"])[y])
    frame.to_csv("in.csv")
    return frame


def test_main_job(points, command):
    status, out, err = command(
        "in.csv --clusters 2 --seed 4 -o g.graphml --labels l.csv --truth part"
    )
    assert (status, err) == (0, "")
    for text in ("400 rows", "'a', 'b', 'c'", "'column_1': an index", "'part': text", ": 1.000"):
        assert text in out
    seg = sg.build(points[["a", "b", "c"]], random_state=4).segment(2)
    assert_same_graph(sg.read_graphml("g.graphml"), seg.graph.aggregate(part=points["part"]), 1e-9)
    labels = pd.read_csv("l.csv")
    assert labels["knot"].tolist() == seg.graph.assignments.tolist()
    assert same_partition(labels["cluster"], points["part"])
    assert labels["part"].equals(points["part"])


def test_every_kind_of_output(points, command):
    outputs = " ".join(f"-o g.{kind}" for kind in ("gexf", "html", "PNG", "svg", "npz"))
    status, out, _ = command(f"in.csv {outputs} --layout b,a --color part --labels l.tsv.gz")
    assert status == 0
    assert "Chose 2 clusters" in out
    assert ElementTree.parse("g.gexf").getroot().tag.endswith("gexf")
    assert ElementTree.parse("g.svg").getroot().tag.endswith("svg")
    assert "<canvas" in Path("g.html").read_text("utf-8")
    assert plt.imread("g.PNG").std() > 0
    assert pd.read_csv("l.tsv.gz", sep="\t")["knot"].tolist() == list(sg.load("g.npz").assignments)


def test_options_reach_the_library(points, command):
    options = "--n-knots 12 --knots subsample --metric cosine --standardize --min-witnesses 2"
    cut = "--clusters 3 --method average --weights vd --weight ad"
    assert command(f"in.csv --columns b,a {options} {cut} -o g.npz")[0] == 0
    g = sg.build(
        points[["b", "a"]],
        n_knots=12,
        knots="subsample",
        metric="cosine",
        standardize=True,
        min_witnesses=2,
        weights=("vd", "ad"),
        random_state=0,
    )
    assert sg.load("g.npz").params == g.params
    expected = g.segment(3, method="average", weight="ad").knot_labels
    assert sg.load("g.npz").nodes["cluster"].tolist() == expected.tolist()


def test_dropped_rows_keep_their_place(points, command):
    points.astype({"b": object}).mask(points == points.loc[5, "b"], "oops").to_csv("in.csv")
    status, _, err = command("in.csv --labels l.csv")
    assert status == 1
    assert "line 7, column 'b' holds 'oops'" in err
    assert command("in.csv --clusters 2 --labels l.csv --drop-incomplete")[0] == 0
    labels = pd.read_csv("l.csv")
    assert labels["row"].tolist() == list(range(1, 401))
    assert labels.loc[5, ["knot", "cluster"]].tolist() == [-1, -1]
    assert same_partition(labels["cluster"].drop(5), points["part"].drop(5))


def test_dominant_column_is_pointed_out(points, command):
    points.assign(c=points["c"] * 1000).to_csv("in.csv")
    assert "'c' has nearly all the variance" in command("in.csv --clusters 2")[2]
    assert command("in.csv --clusters 2 --standardize")[2] == ""


def test_numbered_classes_and_features_as_colours(points, command):
    points.assign(part=(points["part"] == "ring") + 1).to_csv("in.csv")
    assert command("in.csv --clusters 2 --truth part --color a -o g.html -o g.graphml")[0] == 0
    assert {"part=1", "part=2"} < set(sg.read_graphml("g.graphml").nodes)
    G = nx.read_graphml("g.graphml")
    lowest = G.nodes[min(G, key=lambda node: G.nodes[node]["a"])]
    assert (lowest["r"], lowest["g"], lowest["b"]) == (68, 1, 84)  # where viridis begins


def test_text_stays_text(command):
    texts = ["=1+1", "@SUM(A1)", "-5", '<b>&"é', "\x1b[2J", "+x"]
    table = {"x": np.arange(6) / 7, "=name": texts, "cluster": "mine", "radius": "wide"}
    pd.DataFrame(table).to_csv("in.csv", index=False)
    status, out, _ = command("in.csv --clusters 1 --labels l.csv -o g.graphml")
    assert status == 0
    assert "\x1b" not in out
    with open("l.csv", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    assert header == ["row", "knot", "cluster", "'=name", "cluster_", "radius"]
    assert [row[3] for row in rows] == ["'=1+1", "'@SUM(A1)", "-5", '<b>&"é', r"\x1b[2J", "'+x"]
    assert set(sg.read_graphml("g.graphml").nodes["radius_"]) == {"wide"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "INPUT"),
        ("nothing.csv", "nothing.csv: No such file"),
        ("in.csv --clusters five", "--clusters"),
        ("in.csv --clusters 0", "--clusters must be"),
        ("in.csv --clusters 999", "--clusters 999"),
        ("in.csv --n-knots 999", "--n-knots 999 is more than the 400 rows"),
        ("in.csv --seed -1", "--seed must be"),
        ("in.csv --columns a z", "no column 'z'"),
        ("in.csv --resolution 2", "--method leiden"),
        ("in.csv -o g.txt", "must end in .graphml"),
        ("in.csv -o no/g.graphml", "folder does not exist"),
        ("in.csv --labels ./in.csv", "it is the input"),
        ("in.csv --labels link.csv", "it is the input"),
        ("in.csv -o hard.svg", "it is the input"),
        ("in.csv --labels l.xlsx", ".csv or .tsv"),
        ("in.csv -o g.png -o g.png", "twice"),
        ("in.csv --clusters 2 -o g.png --color z", "No node column 'z'"),
    ],
)
def test_errors_are_one_line_and_write_nothing(points, command, line, message):
    if "link.csv" in line:
        make_link("link.csv", "in.csv")
    os.link("in.csv", "hard.svg")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = command(line)
    assert status != 0
    assert message in err
    assert err.startswith("skeletongraph: error: ")
    assert err.count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_missing_extra_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    Path("in.xlsx").touch()
    assert command("in.xlsx")[2].endswith("needs the package openpyxl: pip install openpyxl\n")


def test_help_and_version(command):
    assert "--drop-incomplete" in command("--help")[1]


def test_the_installed_script():
    script = shutil.which("skeletongraph", path=sysconfig.get_path("scripts"))
    require(script, "the package to be installed by pip")
    assert subprocess.check_output([script, "--version"], text=True).split()[1] == sg.__version__


def test_scores_in_the_labels_file(points, command):
    assert command("in.csv --clusters 2 --labels l.csv --scores -o g.npz")[0] == 0
    labels = pd.read_csv("l.csv")
    seg = sg.load("g.npz").segment(column="cluster")
    X = points[["a", "b", "c"]]
    np.testing.assert_allclose(labels["anomaly_score"], seg.graph.anomaly_score(X))
    np.testing.assert_allclose(labels["boundary_score"], seg.boundary_score(X))


def test_a_faulty_row_is_named_by_its_line(points, command):
    points.loc[:2, "a"] = np.nan
    points.loc[9, ["a", "b", "c"]] = 0
    points.to_csv("in.csv")
    assert "line 11 is all zeros" in command("in.csv --metric cosine --drop-incomplete")[2]


def test_an_unknown_colour_fails_before_the_work(points, command):
    assert "knots" not in command("in.csv --color z -o g.png")[1]


def test_a_saved_graph_labels_a_new_file(points, command):
    skewed = points.assign(c=np.exp(10 * points.c + 5))
    skewed.mask(skewed == skewed.loc[3, "c"], -999).to_csv("in.csv")
    options = "--transform log1p:c --missing impute --na-values -999 --clusters 2"
    assert command(f"in.csv {options} -o g.graphml --labels old.csv")[0] == 0
    skewed.mask(skewed == skewed.loc[3, "c"])[["part", "c", "b", "a"]][::-1].to_csv("new.csv")
    assert command("new.csv --graph g.graphml --labels new_labels.csv")[0] == 0
    old = pd.read_csv("old.csv")
    new = pd.read_csv("new_labels.csv")
    assert (
        new[["knot", "cluster"]][::-1].to_numpy().tolist()
        == old[["knot", "cluster"]].to_numpy().tolist()
    )
    assert "does not apply to --graph" in command("new.csv --graph g.graphml --standardize")[2]


def test_skewed_columns_get_a_suggestion(points, command):
    np.exp(3 * points[["a", "b"]]).to_csv("in.csv")
    assert "Consider --transform log1p" in command("in.csv --clusters 2")[1]
    assert "Consider" not in command("in.csv --clusters 2 --transform log1p")[1]


def test_words_are_not_imputed(points, command):
    points.astype({"b": object}).mask(points == points.loc[5, "b"], "oops").to_csv("in.csv")
    assert "holds 'oops'" in command("in.csv --missing impute")[2]
    assert command("in.csv --missing impute --na-values oops --clusters 2")[0] == 0


def test_two_samples(points, command):
    points[points.part == "ring"][["c", "a", "b"]].to_csv("ring.csv")
    status, out, _ = command("in.csv --compare ring.csv --clusters 2 --labels l.csv -o g.gexf")
    expected = sg.compare(
        points[list("abc")], points[points.part == "ring"][list("abc")], 2, random_state=0
    )
    assert (status, "p_value" in out) == (0, True)
    assert pd.read_csv("l.csv").cluster.tolist() == expected.labels.tolist()


def test_a_distance_matrix_of_whole_numbers(command):
    places = np.r_[0:20, 100:120]
    pd.DataFrame(np.abs(places - places[:, None]), places, places).add_prefix("p").to_csv("d.csv")
    assert command("d.csv --metric precomputed --clusters 2 --labels l.csv")[0] == 0
    assert same_partition(pd.read_csv("l.csv").cluster, places < 50)


@pytest.mark.parametrize("saved", ["g.npz", "g.graphml"])
def test_distances_are_matched_by_their_column_names(points, command, saved):
    X = points[["a", "b"]].to_numpy()
    D = pd.DataFrame(np.linalg.norm(X[:, None] - X, axis=2)).add_prefix("s")
    D.to_csv("d.csv", index=False)
    D.iloc[:, ::-1].to_csv("reversed.csv", index=False)
    assert command(f"d.csv --metric precomputed -o {saved} -o g.html --labels l.csv")[0] == 0
    assert command(f"reversed.csv --graph {saved} --labels again.csv")[0] == 0
    assert pd.read_csv("again.csv").equals(pd.read_csv("l.csv"))


def test_a_saved_graph_keeps_its_clusters_unless_asked(points, command):
    command("in.csv --clusters 7 -o g.npz --labels l.csv")
    assert "anew" not in command("in.csv --graph g.npz --exclude-anomalies --labels usual.csv")[1]
    before, after = (pd.read_csv(name).cluster for name in ("l.csv", "usual.csv"))
    assert (after >= 0).mean() > 0.8
    assert after[after >= 0].equals(before[after >= 0])
    assert "Cut g.npz anew, into 2 clusters" in command("in.csv --graph g.npz --clusters 2")[1]


def test_an_imputing_graph_takes_a_file_with_an_empty_column(points, command):
    command("in.csv --missing impute --clusters 2 -o g.npz")
    points.assign(c=np.nan).to_csv("new.csv")
    assert command("new.csv --graph g.npz --labels l.csv")[0] == 0
    assert same_partition(pd.read_csv("l.csv").cluster, points.part)


@pytest.mark.parametrize("codes", ["-99,9", "-99.9", "-999,-99.9"])
def test_codes_for_missing_values_with_commas(command, codes):
    Path("n.csv").write_text("a;b\n-99,9;1,5\n2,5;9\n3,5;3,1\n4,5;2,2\n")
    assert "Dropped 1 " in command(f"n.csv --na-values {codes} --drop-incomplete")[1]


def test_top_features_have_the_names_that_were_printed(command):
    X = np.random.default_rng(0).normal(size=(400, 3))
    X[:200, 2] += 20
    np.save("x.npy", X)
    assert "high column_3" in command("x.npy --exclude 1 --clusters 2")[1]


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL], ids=["unix", "windows"])
def test_files_are_written_after_a_stream_fails(points, monkeypatch, stream, code):
    points.assign(a=points["a"] * 1000).to_csv("in.csv")  # whose units get a warning
    with open("printed", "w") as file, monkeypatch.context() as patch:
        file.write = Mock(side_effect=OSError(code, os.strerror(code)))
        patch.setattr(sys, stream, file)
        assert main(["in.csv", "--labels", "l.csv"]) == 0
    assert file.write.called
    assert len(pd.read_csv("l.csv")) == 400


def test_files_are_written_after_the_pipe_closes(points):
    line = [sys.executable, "-m", "skeletongraph", "in.csv", "--labels", "l.csv"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0
    assert len(pd.read_csv("l.csv")) == 400


def test_names_that_the_console_cannot_show(points):
    points.rename(columns={"a": "長さ"}).to_csv("größe 表.csv")
    line = [sys.executable, "-m", "skeletongraph", "größe 表.csv", "--labels", "表 2.csv"]
    out = subprocess.check_output(line, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert b"\\u9577\\u3055" in out
    assert b"\r" not in Path("表 2.csv").read_bytes()


def test_a_locked_output_is_refused_before_the_work(points, command, monkeypatch):
    def refuse(path, *flags):
        raise PermissionError(errno.EACCES, "Permission denied", path)

    Path("l.csv").write_text("old")
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        status, out, err = command("in.csv --labels l.csv")
    assert (status, out) == (1, "")
    assert "Cannot write l.csv: another program has it open" in err
