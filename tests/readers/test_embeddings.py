"""Files of vectors, and columns whose role is easy to mistake."""

import json
from pathlib import Path

import igraph
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import load_sample_image, make_blobs

import skeletongraph as sg
from skeletongraph.cli import main

WORDS = ["the", ",", '"', "#", "null", "1990", "%", *(f"w{i}" for i in range(293))]


def vectors(width):
    return np.random.default_rng(0).normal(size=(300, width)).round(5)


@pytest.mark.parametrize("width", [8, 300])
@pytest.mark.parametrize(("counts", "end"), [(True, ""), (True, " "), (False, "")])
def test_word_vectors(width, counts, end):
    E = vectors(width)
    rows = (" ".join([word, *map(str, e)]) + end + "\n" for word, e in zip(WORDS, E, strict=True))
    Path("v.txt").write_text(f"300 {width}\n" * counts + "".join(rows))
    table = sg.read_table("v.txt")
    assert_allclose(table.X, E)
    assert table.annotations["column_1"].tolist() == WORDS


def test_a_table_that_only_begins_like_word_vectors():
    Path("t.txt").write_text(("s" + " 0.5" * 8 + "\n") * 9 + "t NA" + " 0.5" * 7 + "\n")
    assert sg.read_table("t.txt", drop_incomplete=True).X.shape == (9, 8)


def test_word_vectors_cut_short():
    Path("v.vec").write_text("9 8\n" + ("w" + " 0.5" * 8 + "\n") * 3)
    with pytest.raises(ValueError, match="promises 9 x 8"):
        sg.read_table("v.vec")


@pytest.mark.parametrize("name", ["v.jsonl", "v.json", "v.txt"])
@pytest.mark.parametrize(
    "wrap", [lambda e: e, lambda e: {"text": "a, b", "meta": {"embedding": e}}]
)
def test_json_lines(name, wrap):
    Path(name).write_text("".join(json.dumps(wrap(e)) + "\n" for e in vectors(12).tolist()))
    assert_allclose(sg.read_table(name).X, vectors(12))


@pytest.mark.parametrize("width", [4, 32, 384])
@pytest.mark.parametrize("options", [{}, {"index": False}, {"index": False, "sep": "\t"}])
def test_arrays_as_pandas_writes_them(width, options):
    pd.DataFrame({"text": "a b", "e": list(vectors(width))}).to_csv("v.csv", **options)
    assert_allclose(sg.read_table("v.csv").X, vectors(width))


@pytest.mark.parametrize(
    "kind", [pa.list_(pa.float32()), pa.list_(pa.float32(), 8), pa.large_list(pa.float32())]
)
def test_arrow_backed_lists(kind):
    pd.DataFrame({"e": pd.Series(vectors(8).tolist(), dtype=pd.ArrowDtype(kind))}).to_parquet(
        "v.pq"
    )
    assert_allclose(sg.read_table("v.pq").X, vectors(8), rtol=1e-6)


@pytest.mark.parametrize("dtype", ["uint8", "int8"])
def test_packed_bits_but_not_pixels(dtype):
    bits = vectors(128) > 0
    np.save("v.npy", np.packbits(bits, axis=1).astype(dtype))
    with pytest.warns(UserWarning, match="unpackbits"):
        X = sg.read_table("v.npy").X
    assert_array_equal(np.unpackbits(X.astype("uint8"), axis=1), bits)
    np.save("photo.npy", load_sample_image("china.jpg")[:, :, 0])
    sg.read_table("photo.npy")


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_named_booleans(suffix):
    flags = pd.DataFrame(vectors(2) > 0, columns=["a", "b"])
    getattr(flags, f"to_{suffix}")(f"t.{suffix}", index=False)
    assert_array_equal(sg.read_table(f"t.{suffix}", columns=["a", "b"]).X, flags)


@pytest.mark.parametrize("name", ["POSTALCODE", "postcode", "billing_zip", "PLZ", "Post Code"])
def test_postal_codes(name):
    codes = ["20095", "69001", "N1 9GU"] * 100
    pd.DataFrame({"a": vectors(1)[:, 0], name: codes}).to_csv("t.csv", index=False)
    assert sg.read_table("t.csv").set_aside == {name: "ids"}


def test_missing_text_stays_missing_through_igraph(tiny):
    tiny.with_node_data(note=[None, "x", None]).to_graphml("a.graphml")
    igraph.Graph.Read_GraphML("a.graphml").write_graphml("b.graphml")
    assert sg.read_graphml("b.graphml").nodes.note.isna().tolist() == [True, False, True]


def test_a_long_listing_starts_with_the_near_match(tiny):
    g = tiny.with_node_data(**{f"c{i}": 0 for i in range(25)}, modularityClass=1)
    for ask in (lambda n: g.segment(column=n), lambda n: g.to_graphml("g.graphml", color=n)):
        with pytest.raises(ValueError, match=r"(from|are) 'modularityClass'"):
            ask("Modularity Class")


@pytest.mark.parametrize("flags", [[], ["--exclude-anomalies"]])
def test_a_saved_graph_keeps_the_numbers_of_its_clusters(flags):
    X, _ = make_blobs(300, centers=[[0, 0], [20, 0], [0, 20]], random_state=0)
    np.save("X.npy", X)
    seg = sg.build(X, random_state=0).segment(3)
    seg.graph.with_node_data(cluster=3 * seg.knot_labels + 1).save("g.npz")
    assert main(["X.npy", "--graph", "g.npz", "--labels", "l.csv", "-o", "g.png", *flags]) == 0
    found = pd.read_csv("l.csv").cluster
    assert_array_equal(found[found >= 0], 3 * seg.labels[found >= 0] + 1)
