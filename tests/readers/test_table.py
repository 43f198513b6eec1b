"""Data files as people save them."""

import gzip
import warnings
import zipfile
from pathlib import Path

import flowio
import numpy as np
import openpyxl
import pandas as pd
import pytest
from anndata import AnnData
from scipy import sparse
from scipy.io import mmwrite

import skeletongraph as sg
from skeletongraph import _encoding

from ..helpers import mutations
from .test_formats import write_10x_h5

CLEAN = "größe,mass,site\n1234.5,-2,Köln\n0.25,1000000,NA\n3,7,a b\n"
VALUES = [[1234.5, -2], [0.25, 1e6], [3, 7]]
FRAME = pd.DataFrame(VALUES, columns=["größe", "mass"]).assign(site=["Köln", "NA", "a b"])
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return sg.read_table("t.csv", **options)


def assert_clean(table):
    assert table.feature_names == ("größe", "mass")
    assert table.X.to_numpy().tolist() == VALUES
    assert table.annotations["site"].tolist() == ["Köln", "NA", "a b"]


FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace("a b", '"a b"').replace(",", "   "),
    "European": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "quoted decimal commas": CLEAN.replace("1234.5", '"1234,5"').replace("0.25", '"0,25"'),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("1000000", '"1,000,000"'),
    "lakhs": CLEAN.replace("1000000", '"10,00,000"'),
    "European thousands": EUROPEAN.replace("1234", "1.234").replace("1000000", "1.000.000"),
    "French thousands": EUROPEAN.replace("1234", "1\u202f234").replace("1000000", "1 000 000"),
    "Swiss thousands": CLEAN.replace("1234", "1'234"),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "title": "Survey 2024\n" + CLEAN,
    "title with commas": "Survey, second wave, final\n\n" + CLEAN,
    "padded title": "Survey,,\nExported,2024,\n,,\n" + CLEAN,
    "comments": "# made by a, b, c\n" + CLEAN.replace("\n3", "\n# checked\n3"),
    "comment with numbers": "# run 1, 2, 3\n" + CLEAN,
    "pandas, two index levels": FRAME.set_axis([[4, 4, 5], [1, 2, 1]]).to_csv(),
    "NumPy header": "# " + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n \n"),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", "\u00a0\n "),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "pandas index": FRAME.to_csv(),
    "filtered pandas index": FRAME.set_axis([7, 2, 40]).to_csv(),
    "pandas index, twice": FRAME.reset_index(names="Unnamed: 0").to_csv(),
    "R write.csv": FRAME.set_axis(["1", "2", "3"]).to_csv(quoting=2),
    "R write.table": FRAME.set_axis(["1", "2", "3"]).to_csv(quoting=2, sep=" ", index_label=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table(form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.encode("cp1252"), "größe.*Windows-1252.*--encoding"),
        (CLEAN + "Total,1000005,\n", "line 5.*'Total'"),
        (CLEAN + "Mean (n=3),333335,\nSD,5,\n", "line [56]"),
        (CLEAN + "Source: our survey,,\n", "line 5.*Source"),
        (CLEAN + "\nSource: our survey\n", "line 6.*Source"),
    ],
)
def test_guesses_are_announced(content, message):
    with pytest.warns(UserWarning, match=message):
        assert_clean(read(content))


ROWS = "".join(f"{i % 7}.5,{i % 3}.25\n" for i in range(12))


@pytest.mark.parametrize(
    ("content", "n_rows", "names"),
    [
        (ROWS, 12, ("column_1", "column_2")),
        ("Title\n" + ROWS, 12, ("column_1", "column_2")),
        ("1,2\n3,4\n5,5\n", 3, ("column_1", "column_2")),
        ("0,1\n" + ROWS, 12, ("0", "1")),
        (pd.DataFrame(np.ones((4, 3), int)).to_csv(index=False), 4, ("0", "1", "2")),
        (pd.DataFrame([1.5, 2.5]).to_csv(), 2, ("0",)),
        (pd.DataFrame({"a": [1.5, 2.5]}).to_csv(), 2, ("a",)),
        ("a,a\n" + ROWS, 12, ("a", "a_")),
        ("x\n1.5\n2.5\n", 2, ("x",)),
        ("1.5\n2.5\n", 2, ("column_1",)),
        ("cat,1.5\ndog,2.5\n", 2, ("column_2",)),
        ("1,5 2,5\n3,5 4,5\n", 2, ("column_1", "column_2")),
    ],
)
def test_header_is_told_from_data(content, n_rows, names):
    table = read(content)
    assert (len(table.X), table.feature_names) == (n_rows, names)


@pytest.mark.parametrize(
    ("content", "message", "options", "first_row"),
    [
        ("a;b\n1.234;5\n2.500;5", "'1.234' on line 2.*--decimal", {"decimal": ","}, [1234, 5]),
        ("a\tb\n5\t5\n2,500\t5", "'2,500' on line 3.*--decimal", {"decimal": "."}, [5, 5]),
        ("2019,2020\n" + ROWS, "line 1 could be.*--no-header", {"header": 1}, [0.5, 0.25]),
        ("2024,2023\n" + ROWS, "line 1 could be", {"header": 1}, [0.5, 0.25]),
        ("s;400,5;399,5\na;0,1;0,2\nb;0,3;0,1", "line 1 could be", {"header": 1}, [0.1, 0.2]),
        (",24,0\na,1.5,2\nb,3,1", "line 1 could be", {"header": 1}, [1.5, 2]),
        ("0,.1,.3,1,3,9\n5,2,7,1,3,8", "line 1 could be", {"header": 1}, [5, 2, 7, 1, 3, 8]),
        ("x,400\n" + ROWS, "line 1 could be.*--header 1", {"header": True}, [0.5, 0.25]),
        ("a,b\nfirst,second\n" + ROWS, "lines 1 and 2.*--header", {"header": 2}, [0.5, 0.25]),
        ("kg\n1,5\n2,25\n", "decimal comma.*--delimiter", {"delimiter": ";"}, [1.5]),
        ("вес\n1.5\n".encode("cp1251"), "--encoding", {"encoding": "cp1251"}, [1.5]),
    ],
)
def test_ambiguity_names_its_option(content, message, options, first_row):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **options).X.iloc[0].tolist() == first_row


@pytest.mark.parametrize("line", [2, 3, 9, 14])
@pytest.mark.parametrize("cell", ["oops", "", "NA", "inf", "1_0", "<0.1", '"1,5"', "1.2.3"])
def test_faulty_cell_is_named_or_dropped(cell, line):
    lines = ("a,b\n" + ROWS).splitlines()
    lines.insert(line - 1, f"1.5,{cell}")
    with pytest.raises(ValueError, match=f"line {line}, column 'b'.*--drop-incomplete"):
        read("\n".join(lines))
    table = read("\n".join(lines), drop_incomplete=True)
    assert np.flatnonzero(~table.kept).tolist() == [line - 2]
    assert table.X.equals(read("a,b\n" + ROWS).X)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no rows below line 1"),
        ("a,b\nx,y\n", "no column of measurements.*'a' is text"),
        ('a,b\n\n1.5,"two\nlines"\n,x\n2.5,y', "line 5, column 'a' is empty"),
        ("a,b\n" + ROWS + "1,2,3\n", "line 14 has 3 cells, but line 1 has 2"),
        ("1.5,\n" + ROWS, "line 1, column 'column_2' is empty"),
        ("petal length  width\n1.5  2.5\n3.5  1.5", "3 names are more than"),
        ('a,b\n1.5,"1,2"\n2.5,"1,3"\n3.5,', "line 2, column 'b'.*--decimal"),
        ("a,b\nNA,NA\n" + ROWS, "line 2, column 'a'"),
        ('a,b\n1.5,"x\n2.5,y\n', "quotation mark on line 2"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
        (b"a,b\n1,2\n\0", "line 3 holds a zero byte"),
    ],
)
def test_faulty_table(content, message):
    with pytest.raises(ValueError, match=f"Cannot read t.csv: .*{message}"):
        read(content)


def test_ids_are_not_features():
    rng = np.random.default_rng(0)
    measured = {"lipid": rng.integers(9, size=60), "NO": rng.random(60), "grid": rng.random(60)}
    others = {
        "n": rng.permutation(60),
        "Subject": np.arange(60) // 3,
        "patientID": rng.integers(9, size=60),
        "Sample No.": rng.permutation(999)[:60],
        "postcode": [f"{code:05}" for code in rng.integers(20_000, size=60)],
        "label": rng.integers(3, size=60),
        "blank": None,
    }
    text = pd.DataFrame(measured | others).to_csv(index=False)
    table = read(text)
    assert list(table.X) == list(measured)
    assert list(table.set_aside) == list(others)
    assert table.annotations["postcode"].tolist() == others["postcode"]
    nodes = table.annotate(sg.build(table.X, n_knots=1)).nodes
    assert "patientID" not in nodes
    assert nodes.loc[0, "label=2"] == pytest.approx((others["label"] == 2).mean())
    assert list(read(text, columns=["n", 1]).X) == ["n", "lipid"]
    assert list(read(text, exclude=["NO"]).X) == ["lipid", "grid"]
    with pytest.warns(UserWarning, match="'account'.*--exclude"):
        read(pd.DataFrame({"account": others["Sample No."]}).to_csv(index=False))


def test_ascending_numbers_are_ids_only_in_front():
    frame = pd.DataFrame({"a": np.arange(12) ** 2, "b": np.arange(12) ** 3})
    assert read(frame.to_csv(index=False)).feature_names == ("b",)


@pytest.mark.parametrize(
    ("content", "message", "n_rows"),
    [
        ("a,b\n" + ROWS + "37,15", "Line 14 is the sum", 13),
        ('s,a\n"x,1.5\ny,2.5\n9",4.5\nw,1.1', "join lines 2 to 4", 2),
        ("a\tb\n3.207\t5", "'3.207'.* as 3.207.*--decimal", 1),
        ('a,b\n"3,207",5', "'3,207'.* as 3207.*--decimal", 1),
    ],
)
def test_doubts_are_voiced(content, message, n_rows):
    with pytest.warns(UserWarning, match=message):
        assert len(read(content).X) == n_rows


def test_skipped_lines_are_reported():
    assert "skipping 2 blank lines" in repr(read('a,b\n1.5,"x\ny"\n,\n\n2.5,z\n\n'))


def test_choosing_columns():
    odd = read('"kg, net",code,x\n1.5,1.10,1\n2.5,1234567890123456831,5', exclude=["code,3"])
    assert odd.annotations["code"].tolist() == ["1.10", "1234567890123456831"]
    assert list(read('"kg, net",x\n1.5,2.5', columns=["kg, net"]).X) == ["kg, net"]
    table = read(CLEAN, columns=["größe"])
    nodes = table.annotate(sg.build(table.X, n_knots=1)).nodes
    assert (nodes.loc[0, "mass"], nodes.loc[0, "mass_"]) == (1, pytest.approx(333_335))
    with pytest.raises(ValueError, match=r"no column 'size'\. There are 'site', 'größe'"):
        read(CLEAN, columns=["size"])
    with pytest.raises(ValueError, match="'site' cannot be a feature"):
        read(CLEAN, columns=["site"])
    with pytest.raises(ValueError, match=r"--sheet .* does not apply"):
        read(CLEAN, sheet="one")


def test_floats_are_read_exactly():
    X = np.random.default_rng(0).normal(size=(3000, 30)) * np.logspace(-20, 10, 30)
    np.testing.assert_array_equal(read(pd.DataFrame(X).to_csv()).X, X)


def test_gzip_past_the_limit(monkeypatch):
    monkeypatch.setattr(_encoding, "MAX_UNPACKED_BYTES", 1000)
    assert_clean(read(gzip.compress(CLEAN.encode())))
    with pytest.raises(ValueError, match="larger than the limit"):
        read(gzip.compress(b"1\n" * 501))


def test_workbook():
    with pd.ExcelWriter("t.xlsx") as book:
        pd.DataFrame(["Read me"]).to_excel(book, sheet_name="notes", header=False, index=False)
        FRAME.to_excel(book, sheet_name="data", startrow=2, startcol=1)
        book.sheets["data"]["A1"] = "Survey"
    assert_clean(sg.read_table("t.xlsx"))
    book = openpyxl.load_workbook("t.xlsx")
    book["data"]["H5"] = "check this"
    book.save("noted.xlsx")
    with pytest.warns(UserWarning, match="to the right"):
        assert_clean(sg.read_table("noted.xlsx"))
    book = openpyxl.load_workbook("t.xlsx")
    book.copy_worksheet(book["data"])["D5"] = "#DIV/0!"
    book.save("t.xlsx")
    with pytest.raises(ValueError, match=r"'data', 'data Copy'.*--sheet"):
        sg.read_table("t.xlsx")
    with pytest.raises(ValueError, match="line 5, column 'mass' holds '#DIV/0!'"):
        sg.read_table("t.xlsx", sheet="data Copy")
    with zipfile.ZipFile("t.xlsx", "a") as archive:
        archive.writestr("more.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>')
    with pytest.raises(ValueError, match="entities"):
        sg.read_table("t.xlsx")


def test_parquet():
    FRAME.set_axis([9, 3, 5]).to_parquet("t.parquet")
    assert_clean(sg.read_table("t.parquet"))
    pd.DataFrame({"v": [[1.5, 2], None, [3, 4.5]], "tags": [["a"], [], None]}).to_parquet("t.pq")
    with pytest.raises(ValueError, match="row 2, column 'v_1' is empty"):
        sg.read_table("t.pq")
    table = sg.read_table("t.pq", drop_incomplete=True)
    assert table.X.to_numpy().tolist() == [[1.5, 2], [3, 4.5]]


def test_npy():
    np.save("t.npy", VALUES)
    X = sg.read_table("t.npy").X
    assert X.tolist() == VALUES
    assert not X.flags.owndata and not X.flags.writeable
    del X  # as Windows cannot overwrite a file while it is mapped
    np.save("t.npy", np.column_stack([np.arange(3), VALUES]))
    assert sg.read_table("t.npy").X.tolist() == VALUES
    np.save("t.npy", np.array([print], object))
    with pytest.raises(ValueError, match="Python objects"):
        sg.read_table("t.npy")


def write_h5ad(kind=np.array):
    obs = pd.DataFrame({"site": ["Köln", "NA", "a b"], "depth": [1.5, 2, 3]}, list("abc"))
    var = pd.DataFrame(index=["größe", "mass"])
    pca = np.array([[0.5], [np.nan], [2]])
    AnnData(kind(VALUES), obs, var, obsm={"X_pca": pca}).write_h5ad("t.h5ad")


def test_h5ad():
    write_h5ad()
    assert_clean(sg.read_table("t.h5ad"))
    table = sg.read_table("t.h5ad", representation="X_pca", drop_incomplete=True)
    assert table.X.to_dict("list") == {"X_pca_1": [0.5, 2]}
    assert table.annotations["obs_name"].tolist() == ["a", "b", "c"]
    write_h5ad(sparse.csc_matrix)
    table = sg.read_table("t.h5ad")
    assert sparse.issparse(table.X.X)
    g = table.annotate(sg.build(table.X, knots=VALUES))
    assert g.feature_names == ("größe", "mass")
    assert g.nodes["depth"].tolist() == [1.5, 2, 3]
    with pytest.raises(ValueError, match=r"Pass its features, table\.X"):
        sg.build(table)
    Path("cut.h5ad").write_bytes(Path("t.h5ad").read_bytes()[:5000])
    with pytest.raises(ValueError, match="cut short"):
        sg.read_table("cut.h5ad")


def write_fcs():
    events = np.column_stack([VALUES, [0.5, 1.5, 2.5]]).ravel().tolist()
    with open("t.fcs", "wb") as file:
        flowio.create_fcs(file, events, ["FSC-A", "FL1-A", "Time"], ["", "CD3", ""])


def test_fcs():
    write_fcs()
    table = sg.read_table("t.fcs")
    assert table.X.to_dict("list") == {"FSC-A": [1234.5, 0.25, 3], "CD3": [-2, 1e6, 7]}
    assert list(table.set_aside) == ["Time"]


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("t.csv", lambda: Path("t.csv").write_text(FORMS["padded title"], "utf-8")),
        ("t.tsv", lambda: Path("t.tsv").write_text(FORMS["R write.table"], "utf-16")),
        ("t.gz", lambda: FRAME.to_csv("t.gz", compression={"method": "gzip", "mtime": 0})),
        ("t.npy", lambda: np.save("t.npy", VALUES)),
        ("t.xlsx", lambda: FRAME.to_excel("t.xlsx")),
        ("t.parquet", lambda: FRAME.to_parquet("t.parquet")),
        ("t.fcs", write_fcs),
        ("t.h5ad", lambda: write_h5ad(sparse.csr_matrix)),
        ("t.h5", lambda: write_10x_h5("t.h5")),
        ("t.mtx", lambda: mmwrite("t.mtx", sparse.coo_array(VALUES))),
    ],
)
def test_damage_ends_in_a_table_or_a_clear_error(name, write):
    write()
    refused = 0
    for number, content in enumerate(mutations(Path(name).read_bytes(), 150)):
        copy = f"{number}{name}"  # as Windows cannot overwrite a file while it is mapped
        Path(copy).write_bytes(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                X = sg.read_table(copy).X
                X = getattr(X, "X", X)
                assert np.isfinite(X.data if sparse.issparse(X) else np.asarray(X)).all()
            except ValueError as error:
                assert str(error).startswith(f"Cannot read {copy}: ")
                refused += 1
    assert refused > 10
