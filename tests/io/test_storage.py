"""The archive, and what all graph files share: versions, limits, damage and atomic writing."""

import errno
import io
import json
import os
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg
from skeletongraph import _files
from skeletongraph.io import xml_writer

from ..helpers import DATA, assert_same_graph, mutations


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(contents, path="edited.npz", method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def as_npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize(
    "reshape",
    [
        lambda g: g,
        lambda g: g.subgraph([1, 4, 5, 9]),
        lambda g: g.segment(column="cluster").cluster_graph(),
    ],
)
def test_archive_is_lossless(rich, reshape):
    frame, g = rich
    g = reshape(g)
    g.save("graph")
    back = sg.load("graph")
    assert_same_graph(back, g)
    assert (back.params, back.feature_names) == (g.params, g.feature_names)
    np.testing.assert_array_equal(back.knots, g.knots)
    np.testing.assert_array_equal(back.assignments, g.assignments)
    np.testing.assert_array_equal(back.assign(frame), g.assignments)
    assert not back.knots.flags.writeable


def test_archive_keeps_sample_weights():
    g = sg.build([[0], [1], [3]], knots=[[0.5], [3]], sample_weight=[1, 3, 1.5])
    g.save("g.npz")
    assert sg.load("g.npz").aggregate(age=[10, 50, 7]).nodes["age"].tolist() == [40, 7]


def test_archive_of_a_graph_without_rows(tiny):
    tiny.to_graphml("g.graphml")
    sg.read_graphml("g.graphml").save("g.npz")
    assert_same_graph(sg.load("g.npz"), tiny)


def test_numpy_opens_the_archive_without_pickle(rich):
    rich[1].save("g.npz")
    with np.load("g.npz", allow_pickle=False) as archive:
        assert json.loads(archive["skeletongraph.json"])["format_version"] == 5
        assert all(archive[n].dtype.kind in "bif" for n in archive if not n.endswith(".json"))
        np.testing.assert_array_equal(archive["sites"], rich[1].knots)


@pytest.mark.parametrize(("read", "name"), [(sg.load, "v1.npz"), (sg.read_graphml, "v1.graphml")])
def test_version_1_files_open(read, name):
    """These files must never be regenerated. tests/data/README.md says what they hold."""
    g = read(DATA / name)
    assert g.feature_names == ("x", "höhe")
    assert g.knots.tolist() == [[0.5, 7], [3.5, 7], [9, 7]]
    nodes = g.nodes
    edges = g.edges
    assert nodes["n_points"].tolist() == [3, 2, 1]
    assert nodes["note"].fillna("none").tolist() == ['<b>&"é\x07', "none", "=1+1"]
    assert edges[["source", "target", "n_witnesses"]].to_numpy().tolist() == [[0, 1, 5], [1, 2, 1]]
    assert edges["is_cut"].tolist() == [False, True]
    spread = np.std([0, 1, 1, 3, 4, 9, 20])
    np.testing.assert_allclose(edges["vd"], np.array([5 / 3, 1 / 5.5]) * spread / 7)
    assert g.segment(column="cluster").predict([[2, 7], [8, 7], [30, 7]]).tolist() == [0, 1, -1]
    if read is sg.load:
        assert g.assignments.tolist() == [0, 0, 1, 1, 2, -1]
        assert g.aggregate(v=[3, 6, 0, 0, 0, 0]).nodes["v"].tolist() == [5, 0, 0]


def test_foreign_files():
    np.savez("other.npz", a=[1])
    Path("empty").touch()
    Path("page.html").write_text("<html></html>")
    for read, path, message in [
        (sg.load, "other.npz", "did not write it"),
        (sg.load, "empty", "damaged, cut short or of another kind"),
        (sg.read_graphml, "empty", "damaged, cut short or of another kind"),
        (sg.read_graphml, "page.html", "not a GraphML or GEXF file"),
    ]:
        with pytest.raises(ValueError, match=f"Cannot read .*{message}"):
            read(path)


def test_newer_archive():
    contents = members(DATA / "v1.npz") | {"skeletongraph.json": '{"format_version": 99}'}
    with pytest.raises(ValueError, match=r"version 99.*Upgrade"):
        sg.load(repack(contents))


def declared(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (declared((10**12, 2)), "more than the limit of 100,000"),
        (declared((4, 10**12)), "wrong type or size"),
        (as_npy(np.array([print], object)), "wrong type or size"),
        (as_npy(np.full((4, 2), np.nan)), "not finite"),
    ],
    ids=["knots", "columns", "pickle", "NaN"],
)
def test_arrays_are_checked(content, message):
    with pytest.raises(ValueError, match=message):
        sg.load(repack(members(DATA / "v1.npz") | {"sites.npy": content}))


def test_unpacked_size_is_refused_from_the_directory():
    with zipfile.ZipFile(repack(members(DATA / "v1.npz")), "a") as archive:
        archive.writestr("more", b"")
        archive.getinfo("more").file_size = 2**40
    with pytest.raises(ValueError, match="limit of 16 GiB"):
        sg.load("edited.npz")
    with pytest.raises(ValueError, match="another method"):
        sg.load(repack(members(DATA / "v1.npz"), method=zipfile.ZIP_BZIP2))


def test_graphml_past_the_limit_is_neither_read_nor_written(tiny, monkeypatch):
    with open("huge.graphml", "wb") as file:
        file.truncate(_files.MAX_XML_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 2 GiB"):
        sg.read_graphml("huge.graphml")
    os.remove("huge.graphml")
    monkeypatch.setattr(xml_writer, "MAX_XML_BYTES", 100)
    with pytest.raises(ValueError, match=r"Cannot write.*limit"):
        tiny.to_graphml("g.graphml")
    assert not os.listdir()


def damaged_members():
    """Damage inside a sound zip, which its checksums would otherwise catch first."""
    contents = members(DATA / "v1.npz")
    for name, content in contents.items():
        for changed in mutations(content, 400 if name.endswith(".json") else 25):
            yield Path(repack(contents | {name: changed})).read_bytes()


@pytest.mark.parametrize(
    ("read", "damaged"),
    [
        (sg.load, lambda: mutations((DATA / "v1.npz").read_bytes(), 500)),
        (sg.load, damaged_members),
        (sg.read_graphml, lambda: mutations((DATA / "v1.graphml").read_bytes(), 1000)),
    ],
)
def test_damage_ends_in_a_graph_or_a_clear_error(read, damaged):
    refused = 0
    for content in damaged():
        Path("file").write_bytes(content)
        try:
            g = read("file")
        except ValueError as error:
            assert str(error).startswith("Cannot read file: ")
            refused += 1
        else:
            assert g.assign(g.knots).shape == (g.n_knots,)
            assert repr(g)
    assert refused > 100


@pytest.mark.parametrize("writer", ["save", "to_graphml", "to_gexf", "to_html"])
def test_failed_write_leaves_the_old_file(tiny, writer, monkeypatch):
    def full(descriptor):
        raise OSError("disk full")

    Path("out").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="disk full"):
        getattr(tiny, writer)("out")
    assert os.listdir() == ["out"]
    assert Path("out").read_text() == "old"


def test_a_target_that_is_held_open(tiny, monkeypatch):
    def refuse(draft, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(draft), None, str(target))

    if sys.platform != "win32":  # which refuses by itself
        monkeypatch.setattr(os, "replace", refuse)
    Path("out").write_text("old")
    with open("out"), pytest.raises(PermissionError, match=r"^Cannot write out: another program"):
        tiny.save("out")
    assert os.listdir() == ["out"]
    assert Path("out").read_text() == "old"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_write_goes_through_a_link_and_keeps_the_mode(tiny):
    Path("real").touch(0o600)
    Path("link").symlink_to("real")
    tiny.save("link")
    assert Path("link").is_symlink()
    assert Path("real").stat().st_mode & 0o777 == 0o600
    assert sg.load("real").n_knots == 3


@pytest.mark.parametrize(
    ("name", "read"),
    [("v2.npz", sg.load), ("v2.graphml", sg.read_graphml), ("v2.gexf", sg.read_gexf)],
)
def test_version_2_opens(name, read):
    g = read(DATA / name)
    assert g.knots.tolist() == [[0.5, 1], [3.5, 1], [9, 1]]
    assert g.nodes.n_points.tolist() == [2, 2, 1]
    # On the scale of log1p, the first two knots meet at 1.6 and not at 2.
    assert g.assign([[1.5, np.nan], [1.8, 1], [30, 1]]).tolist() == [0, 1, -1]


@pytest.mark.parametrize(
    ("name", "read"),
    [("v4.npz", sg.load), ("v4.graphml", sg.read_graphml), ("v4.gexf", sg.read_gexf)],
)
def test_version_4_keeps_meanings_and_edited_clusters(name, read):
    g = read(DATA / name)
    seg = g.segmentation
    assert seg.predict([[0], [4], [11]]).tolist() == [1, 0, 0]
    assert seg.summary()["name"].tolist() == ["high", "low"]
    assert seg.move([2], to=None).cluster_ids.tolist() == [0, 1, 3]
    assert set(g.nodes) - set(g.with_node_data(pet="none").nodes) == {"pet_share", "pet=a", "pet=b"}
    assert "market_share" in g.with_node_data(market="none").nodes


@pytest.mark.parametrize(
    ("kind", "read"), [("npz", sg.load), ("graphml", sg.read_graphml), ("gexf", sg.read_gexf)]
)
def test_version_4_keeps_a_trajectory_and_its_baseline(kind, read):
    tree = read(DATA / f"v4_tree.{kind}")
    x = np.arange(6, 54)
    times = tree.project(x[:, None])["pseudotime"]
    assert (np.diff(times) > 0).all()
    np.testing.assert_allclose(times, x / 59, atol=0.06)
    # A training row lies 0.5 from its knot, and 1.41 as if it were new.
    is_rejected = tree.segmentation.predict([[-0.8], [-1]], reject=0.1) < 0
    assert is_rejected.tolist() == [False, True]


def test_version_2_keeps_landmarks_and_names():
    x = np.array([0, 1, 3, 4, 9, 20])
    g = sg.read_graphml(DATA / "v2_distances.graphml")
    assert g.assign(np.abs(np.array([[2.5], [16]]) - x)).tolist() == [1, 3]
    network = sg.load(DATA / "v2_network.npz")
    assert (network.row_names, network.assignments.tolist()) == (
        tuple("abcdef"),
        [0, 0, 0, 1, 1, 1],
    )


@pytest.mark.parametrize(
    ("name", "read"),
    [("v3.npz", sg.load), ("v3.graphml", sg.read_graphml), ("v3.gexf", sg.read_gexf)],
)
def test_version_3_keeps_categories(name, read):
    g = read(DATA / name)
    assert g.knots.tolist() == [[0, "cat", "small"], [1, "dog", "large"]]
    assert g.nodes["size_share"].tolist() == [2 / 3, 1]
    new = pd.DataFrame({"id": 0, "size": ["large", "small"], "pet": ["dog", "cat"], "x": [0, 1]})
    assert g.assign(new).tolist() == [1, 0]


@pytest.mark.parametrize("writer", ["save", "to_graphml", "to_gexf"])
@pytest.mark.parametrize("name", ["model", "model.xml"])
def test_load_goes_by_the_content(tiny, writer, name):
    getattr(tiny.segment(3).with_names(["a", "b", "c"]), writer)(name)
    assert sg.load(name).segmentation.summary()["name"].tolist() == ["a", "b", "c"]


@pytest.mark.parametrize("writer", ["to_graphml", "to_gexf", "to_html"])
def test_a_segmentation_writes_the_file_of_its_graph(tiny, writer):
    seg = tiny.segment(3)
    getattr(seg, writer)("one", color="mass")
    getattr(seg.graph, writer)("other", color="mass")
    assert Path("one").read_bytes() == Path("other").read_bytes()


@pytest.mark.parametrize("kind", ["npz", "graphml", "gexf"])
def test_version_5_keeps_what_a_segmenter_found(kind):
    seg = sg.load(DATA / f"v5_aligned.{kind}").segmentation
    nodes = seg.graph.nodes
    assert seg.made_by == "The function peaks, given no count."
    assert nodes["cluster"].tolist() == [0, 1, 1]
    assert nodes["peak"].tolist() == [5, 6, 7]
    assert nodes["differs"].tolist() == [False, True, False]
    assert not {"peak", "differs"} & set(seg.graph.segment(1).graph.nodes)


@pytest.mark.parametrize("kind", ["npz", "graphml", "gexf"])
def test_version_5_keeps_the_ids_that_were_used(kind):
    X = [[0], [1], [3], [4], [9], [10]]
    seg = sg.load(DATA / f"v5.{kind}").segmentation
    assert seg.graph.knot_ids.tolist() == [1, 2, 3]
    assert seg.predict(X).tolist() == [0, 0, 0, 0, 1, 1]
    edited = seg.relabel(X, {5: "last"})
    assert edited.graph.knot_ids.tolist() == [1, 2, 3, 5]
    assert edited.summary()["name"].to_dict() == {0: "low", 1: "high", 3: "last"}
