"""Binary formats, folders, and files of other kinds."""

import gzip
import pickle
from pathlib import Path

import flowio
import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from anndata import AnnData
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.io import mmwrite

import skeletongraph as sg
from skeletongraph.cli import main

COUNTS = np.array([[0, 2, 0], [5, 0, 1], [0, 0, 7], [3, 3, 0]])
GENES = ["CD4", "CD8", "CD3"]
BARCODES = ["AA", "AC", "AG", "AT"]


def write_10x_h5(path):
    by_cell = sparse.csr_array(COUNTS)
    with h5py.File(path, "w") as file:
        for name in ("data", "indices", "indptr"):
            file[f"matrix/{name}"] = getattr(by_cell, name)
        file["matrix/shape"] = [3, 4]
        file["matrix/barcodes"] = np.array(BARCODES, "S")
        file["matrix/features/name"] = np.array(GENES, "S")


def write_10x_folder(path):
    Path(path).mkdir()
    with gzip.open(f"{path}/matrix.mtx.gz", "wb") as file:
        mmwrite(file, sparse.coo_array(COUNTS.T))
    Path(path, "barcodes.tsv").write_text("\n".join(BARCODES))
    Path(path, "features.tsv").write_text("".join(f"id{g}\t{g}\tGene Expression\n" for g in GENES))


@pytest.mark.parametrize("write", [write_10x_h5, write_10x_folder])
def test_10x_has_cells_as_rows(write):
    write("counts")
    table = sg.read_table("counts")
    assert_array_equal(table.X.X.toarray(), COUNTS)
    assert (list(table.feature_names), table.annotations["barcode"].tolist()) == (GENES, BARCODES)


def test_matrix_market():
    mmwrite("m.mtx", sparse.coo_array(COUNTS))
    assert_array_equal(sg.read_table("m.mtx").X.toarray(), COUNTS)
    assert_array_equal(sg.read_table("m.mtx", transpose=True).X.toarray(), COUNTS.T)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (pickle.dumps([1]), "pickle"),
        (b"SQLite format 3\0", "SQLite"),
        (gzip.compress(b"X\n\0\0\0\3"), "R data"),
        (b'[{"a": 1}]', "JSON"),
        (b"% iris\n@RELATION iris\n", "ARFF"),
    ],
    ids=range(5),
)
def test_another_format_is_named(content, name):
    Path("t.dat").write_bytes(content)
    with pytest.raises(ValueError, match=f"{name}.*The formats are CSV"):
        sg.read_table("t.dat")


def test_parquet_keeps_types_and_the_order_of_parts():
    columns = {"a": [1.5, 2.5, 3.5], "ok": [True, None, False], "id": [2**60 + 1, None, 5]}
    pq.write_table(pa.table(columns), "t.parquet")
    table = sg.read_table("t.parquet")
    assert table.annotations.to_dict("list") == {"ok": columns["ok"], "id": columns["id"]}
    Path("parts").mkdir()
    for part in range(12):
        pd.DataFrame({"a": [part + 0.5]}).to_parquet(f"parts/part.{part}.parquet", index=False)
    assert_array_equal(sg.read_table("parts").X["a"], np.arange(12) + 0.5)


@pytest.mark.parametrize("kind", [np.array, sparse.csr_matrix])
def test_h5ad_representation_is_remembered_and_genes_can_be_shown(kind):
    X = np.random.default_rng(0).random((60, 3))
    data = AnnData(kind(X), var=pd.DataFrame(index=GENES), layers={"scaled": kind(10 * X + 50)})
    data.obsm["X_pca"] = X[:, :2]
    data.write_h5ad("x.h5ad")
    for key in ("scaled", "X_pca"):
        assert main(f"x.h5ad --representation {key} --clusters 2 --color CD3 -o g.npz".split()) == 0
        g = sg.load("g.npz")
        assert_array_equal(g.assign(data), g.assignments)
    assert_allclose(g.nodes["CD3"], pd.Series(X[:, 2]).groupby(g.assignments).mean())


def test_h5ad_counts_only_what_is_read():
    AnnData(obs=pd.DataFrame(index=BARCODES), obsm={"X_latent": COUNTS / 2}).write_h5ad("x.h5ad")
    with pytest.raises(ValueError, match=r"no matrix 'X'\. Choose from 'X_latent'"):
        sg.read_table("x.h5ad")
    with h5py.File("x.h5ad", "a") as file:
        file.create_dataset("X", (4, 2**31), "f8", chunks=(1, 1000))
    assert_array_equal(sg.read_table("x.h5ad", representation="X_latent").X, COUNTS / 2)


def fcs(data, n_events, names, kind="F", bits=32, slack=0, **more):
    """Return one big-endian FCS 3.0 data set, whose end offset is `slack` too high."""
    start = 1024
    stop = 1024 + len(data) - 1 + slack
    keys = {"BEGINDATA": start, "ENDDATA": stop, "BYTEORD": "4,3,2,1", "MODE": "L", "NEXTDATA": 0}
    keys |= {"DATATYPE": kind, "PAR": len(names), "TOT": n_events}
    for j, name in enumerate(names, 1):
        keys |= {f"P{j}N": name, f"P{j}B": bits, f"P{j}E": "0,0", f"P{j}R": 2**18}
    text = "|" + "".join(f"${key}|{value}|" for key, value in (keys | more).items())
    head = "FCS3.0    " + "".join(f"{at:8d}" for at in (64, 63 + len(text), start, stop, 0, 0))
    return (head.ljust(64) + text).ljust(start).encode() + data + b"0" * 8


def read_fcs(content, **options):
    Path("events.dat").write_bytes(content)
    return sg.read_table("events.dat", **options)


EVENTS = np.random.default_rng(0).normal(100, 10, (50, 3)).astype(">f4")


def test_fcs_as_instruments_write_it():
    assert_array_equal(read_fcs(fcs(EVENTS.tobytes(), 50, "abc", slack=1)).X, EVENTS)
    joined = read_fcs(fcs(EVENTS.tobytes(), 50, "abc") * 2 + fcs(EVENTS.tobytes(), 75, "xy"))
    assert_array_equal(joined.X, np.vstack([EVENTS, EVENTS]))
    assert "2 data sets joined, leaving out 1 data set" in repr(joined)

    words = b"".join(value.to_bytes(3, "big") for value in (70_000, 512, 2**23 + 5, 256))
    table = read_fcs(fcs(words, 2, "ab", "I", 24, P2E="4,1", P2R=1024))
    assert table.X.to_numpy().tolist() == [[70_000, 100], [5, 10]]

    timed = np.column_stack([np.arange(50) / 7, EVENTS[:, :2]]).astype(">f4")
    table = read_fcs(fcs(timed.tobytes(), 50, ["HDR-T", "A", "H"], P2S="CD3", P3S="CD3"))
    assert (table.feature_names, table.set_aside) == (
        ("CD3 (A)", "CD3 (H)"),
        {"HDR-T": "the clock"},
    )


def test_fcs_events_are_those_of_flowio():
    table = read_fcs(fcs(EVENTS.tobytes(), 50, "abc", P1G=2.5))
    assert_allclose(table.X, flowio.FlowData("events.dat").as_array())


def test_compensation_is_that_of_flowutils():
    from flowutils import compensate

    spill = "2,c,a,1,0.2,0.05,1"
    table = read_fcs(fcs(EVENTS.tobytes(), 50, "abc", SPILLOVER=spill), compensate=True)
    matrix, _ = compensate.get_spill(spill)
    assert_allclose(table.X, compensate.compensate(EVENTS.astype(float), matrix, [2, 0]))
    with pytest.raises(ValueError, match="no spillover matrix"):
        read_fcs(fcs(EVENTS.tobytes(), 50, "abc"), compensate=True)


def test_floats_in_an_fcs_file_are_read_as_stored():
    values = np.float32([[1.5, 19], [2.5, 3]])
    with open("t.fcs", "wb") as file:
        flowio.create_fcs(file, values.ravel().tolist(), ["a", "b"])
    content = Path("t.fcs").read_bytes()
    assert b"$P2E/0,0" in content
    assert_array_equal(read_fcs(content.replace(b"$P2E/0,0", b"$P2E/1,0")).X, values)
