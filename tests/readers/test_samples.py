from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

import skeletongraph as sg

from .test_formats import fcs


@pytest.fixture(autouse=True)
def folder():
    Path("study").mkdir()
    Path("study/a.csv").write_text("x,y,kind\n1.5,2.5,cat\n3.5,4.5,cat\n")
    Path("study/b 2.csv").write_text("y;kind;x\n6,5;dog;5,5\n")
    Path("study/.~lock.a.csv").write_text("someone")
    Path("study/notes.md").write_text("# Notes")


@pytest.mark.parametrize("path", ["study", ["study/a.csv", Path("study/b 2.csv")]])
def test_files_are_stacked_by_the_names_of_their_columns(path):
    table = sg.read_table(path)
    assert table.X.to_dict("list") == {"x": [1.5, 3.5, 5.5], "y": [2.5, 4.5, 6.5]}
    assert table.annotations["sample"].tolist() == ["a", "a", "b 2"]
    assert table.annotations["kind"].tolist() == ["cat", "cat", "dog"]
    kinds = sg.read_table(path, categorical=["kind"]).X["kind"]
    assert kinds.cat.categories.tolist() == ["cat", "dog"]


@pytest.mark.parametrize(
    "sheet",
    [
        "file,donor\nb 2.csv,007\na.csv,8\n",
        "donor;name\n007; B 2 \n8;A\n;\n",
        "\ufeffpath\tdonor\r\nC:\\data\\b 2.csv\t007\r\nstudy/a.csv\t8\r\n",
    ],
)
def test_a_sheet_as_it_is_typed(sheet):
    Path("study/sheet.csv").write_text(sheet, "utf-8", newline="")
    table = sg.read_table("study", sample_sheet="study/sheet.csv")
    assert table.X["x"].tolist() == [5.5, 1.5, 3.5]
    assert table.annotations["donor"].tolist() == ["007", "8", "8"]
    assert table.annotations["sample"].tolist() == ["b 2", "a", "a"]


def test_a_sheet_names_the_samples_and_chooses_the_files():
    pd.DataFrame({"Sample": ["first"], "file": ["a.csv"]}).to_excel("sheet.xlsx", index=False)
    with pytest.warns(UserWarning, match="Skipped 'b 2.csv'"):
        table = sg.read_table("study", sample_sheet="sheet.xlsx")
    assert table.annotations["Sample"].tolist() == ["first", "first"]


@pytest.mark.parametrize(
    ("path", "sheet", "message"),
    [
        ("study", "file,g\na,1\nc,2", "there is no file 'c'"),
        ("study", "file,g\na,1\na.csv,2", "lists 'a.csv' twice"),
        ("study", "file,g\nc,1\nd,2", "none of its columns names the files"),
        (["study/a.csv", "study/b 2.csv"], "file,g\na,1", "no line for 'b 2.csv'"),
        (["study/a.csv", "study/../study/a.csv"], "file,g\na,1", "given twice"),
    ],
)
def test_a_sheet_that_does_not_fit(path, sheet, message):
    Path("sheet.csv").write_text(sheet)
    with pytest.raises(ValueError, match=message):
        sg.read_table(path, sample_sheet="sheet.csv")


def test_a_fault_names_its_file():
    Path("study/c.csv").write_text("x,z\n1.5,2.5\n")
    with pytest.raises(ValueError, match=r"c\.csv: it has no column 'y'"):
        sg.read_table("study")
    np.save("study/d.npy", np.eye(2))
    with pytest.raises(ValueError, match="several kinds"):
        sg.read_table("study")


def test_a_column_that_the_first_file_lacks_is_not_lost_silently():
    Path("study/c.csv").write_text("x,y,kind,z\n1.5,2.5,cat,3.5\n")
    with pytest.warns(UserWarning, match="Left out the column 'z'"):
        sg.read_table("study")


@pytest.mark.parametrize("suffix", ["npy", "mtx", "fcs"])
def test_other_formats(suffix):
    parts = np.random.default_rng(0).random((2, 5, 3)).astype(">f4")
    for name, part in zip("ab", parts, strict=True):
        np.save(name, part)
        io.mmwrite(f"{name}.mtx", sparse.coo_array(part.astype(float)))
        Path(f"{name}.fcs").write_bytes(fcs(part.tobytes(), 5, ["u", "v", "w"]))
    X = sg.read_table([f"a.{suffix}", f"b.{suffix}"]).X
    np.testing.assert_allclose(X.toarray() if suffix == "mtx" else X, np.vstack(parts), rtol=1e-6)


def test_numbers_that_fit_the_files_by_chance():
    for name in "12":
        Path(f"{name}.csv").write_text(f"x\n{name}.5\n")
    Path("sheet.txt").write_text("order,file,dose\n1,2.csv,N/A\n2,1.csv,None\n")
    table = sg.read_table(["1.csv", "2.csv"], sample_sheet="sheet.txt")
    assert table.X["x"].tolist() == [2.5, 1.5]
    assert table.annotations["dose"].isna().tolist() == [True, False]
    Path("sheet.txt").write_text("order,file\n1,2\n2,1\n")
    with pytest.raises(ValueError, match="'order' and 'file' could both name the files"):
        sg.read_table(["1.csv", "2.csv"], sample_sheet="sheet.txt")


def test_a_sheet_below_a_title():
    Path("sheet.csv").write_text("Pilot,,\n,,\nfile,arm,site\na.csv,left,Ulm\nb 2.csv,right,Ely\n")
    table = sg.read_table("study", sample_sheet="sheet.csv")
    assert table.annotations["arm"].tolist() == ["left", "left", "right"]


def test_a_folder_without_data():
    Path("empty").mkdir()
    with pytest.raises(ValueError, match="it holds no data files"):
        sg.read_table("empty")
