"""For each guess of the readers, an ordinary file on which it would be wrong."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg
from skeletongraph.cli import main

NUMBERS = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2)).round(4), columns=["x", "y"])
NAMES = [f"firm {i}" for i in range(300)]


def read(frame, **options):
    frame.to_csv("t.csv", index=False)
    return sg.read_table("t.csv", **options)


@pytest.mark.parametrize(
    "names",
    [
        np.repeat(["Small", "Large", "Average"], 100),
        np.repeat(["Small", "Mean"], [297, 3]),
        ["Average", *np.resize(["Small", "Large"], 298), "Average"],
        [*NAMES[:-1], "Total"],
        ["Sum", *NAMES[1:]],
        [*NAMES[:-3], "Mean", "Max", "N"],
    ],
)
def test_a_name_alone_makes_no_total(names):
    assert len(read(pd.concat([pd.Series(names, name="name"), NUMBERS], axis=1)).X) == 300


@pytest.mark.parametrize("how", ["sum", "mean"])
def test_totals_are_reported_once_and_can_be_kept(how):
    table = NUMBERS.set_axis(NAMES)
    frame = pd.concat([table, table.agg([how, "std", "max"]).round(2)]).reset_index(names="name")
    with pytest.warns(UserWarning, match="3 totals, from line 302.*--keep-notes") as caught:
        assert read(frame).annotations["name"].tolist() == NAMES
    assert len(caught) == 1
    assert len(read(frame, keep_notes=True).X) == 303
    assert main(["t.csv", "--keep-notes", "--labels", "l.csv"]) == 0
    assert len(pd.read_csv("l.csv")) == 303


def test_a_last_text_without_its_label_is_no_footnote():
    frame = pd.DataFrame({"text": ["a b", "c d", "one two three four"], "kind": ["u", "v", None]})
    assert len(read(frame, categorical=["text"]).X) == 3


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("hour", np.arange(300) % 24),
        ("month", np.arange(300) % 12 + 1),
        ("minute", np.arange(300) % 60),
        ("year", np.tile(np.arange(2000, 2020), 15)),
        ("# of rooms", NUMBERS["x"] * 2),
        ("# rooms", np.arange(300) * 7 % 5),
        ("FEA1", NUMBERS["x"] * 2),
        ("ARROW1", NUMBERS["x"] * 2),
        ("MATLAB 1", NUMBERS["x"] * 2),
        ("%PDF-share", NUMBERS["x"] * 2),
    ],
)
def test_a_first_column_keeps_its_name_and_place(name, values):
    assert read(pd.DataFrame({name: values}).join(NUMBERS)).feature_names == (name, "x", "y")


def test_ages_that_skip_no_number_are_measured():
    assert "age" in read(NUMBERS[:20].assign(age=np.arange(18, 38))).feature_names


def test_codes_that_differ_in_zeros_stay_apart():
    frame = NUMBERS.assign(code=np.resize(["410.0", "410.00", "428.1"], 300))
    assert read(frame, categorical=["code"]).X["code"].nunique() == 3
    assert read(frame.replace("410.00", "410"), categorical=["code"]).X["code"].nunique() == 2


@pytest.mark.parametrize("names", ["ääää,öö", "😀🎉,★★", "coding: cp1252,é", "~|^{,}<>$"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_unicode_is_read_however_odd_it_looks(names, encoding):
    Path("t.csv").write_text(f"{names}\n1.5,2.5\n3.5,1.5\n", encoding)
    assert ",".join(sg.read_table("t.csv").feature_names) == names


def test_an_accent_late_in_a_long_file_is_found():
    Path("t.csv").write_text("x,who\n" + "1.5,Ann\n" * 200_000 + "2.5,José\n", "cp1252")
    with pytest.warns(UserWarning, match="José"):
        assert sg.read_table("t.csv").annotations["who"].iloc[-1] == "José"


SALES = "".join(f"r{i},{100 + i * i}.5,{i % 7}.5\n" for i in range(30))  # which sum to 11570, 100


@pytest.mark.parametrize(
    "text",
    [
        f"region,sales,margin\n{SALES}Total,11570,3.9\n",
        f"region,sales,margin\nTotal,11570,100\n{SALES}Total,11570,100\n",
        "name,a,b\n" + "p,101,\nq,,203\nr,103,201\n" * 10 + "Mean,102,202\n",
        "name,a,b\n" + "p,1,5\nq,4,1\nr,5,2\n" * 10 + "Average,3,3\n",
        f"region,sales,margin\n{SALES}* provisional,,\nTotal,11570,100\n",
        f"region,sales,margin\n{SALES}Subtotal,11570,100\nTotal,11570,100\n",
        "name,a\n" + "p,1.5\nq,4.5\n" * 15 + "Source: ONS 2024,\n",
    ],
)
def test_summaries_as_people_type_them(text):
    Path("t.csv").write_text(text)
    with pytest.warns(UserWarning, match="Left out"):
        assert len(sg.read_table("t.csv", missing="impute").X) == 30


def test_an_empty_comment_makes_no_total():
    frame = NUMBERS.assign(name=[*NAMES[:-1], "Average"], comment=["fine"] * 299 + [""])
    assert len(read(frame[["name", "x", "y", "comment"]]).X) == 300


def test_numpy_marks_a_name_with_spaces_too():
    np.savetxt("t.csv", NUMBERS, delimiter=",", header="depth (m),y")
    assert sg.read_table("t.csv").feature_names == ("depth (m)", "y")


def test_a_mac_file_may_break_a_line_in_a_cell():
    Path("t.csv").write_bytes(b'n,a,b\r"x\ny",1.5,2.5\rz,3.5,1.5\r')
    assert sg.read_table("t.csv").annotations["n"].tolist() == ["x\ny", "z"]


def test_a_first_name_is_no_signature_before_a_tab():
    NUMBERS.set_axis(["PAR1", "PAR2"], axis=1).to_csv("t.tsv", sep="\t", index=False)
    assert sg.read_table("t.tsv").feature_names == ("PAR1", "PAR2")


def test_numpy_marks_a_column_of_labels_too():
    table = np.column_stack([np.arange(300) % 3, NUMBERS])
    np.savetxt("t.csv", table, "%d,%f,%f", header="label,x,y")
    assert sg.read_table("t.csv").feature_names == ("x", "y")
