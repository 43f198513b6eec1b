"""Files that a person has drawn in, and files that `save` must leave alone."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import skeletongraph as sg

FORMATS = {
    "m.graphml": (nx.read_graphml, nx.write_graphml),
    "m.gexf": (nx.read_gexf, nx.write_gexf),
}


@pytest.fixture(scope="module")
def seg():
    X = np.random.default_rng(0).normal(size=(120, 2)) + np.repeat([0, 30], 60)[:, None]
    return sg.build(X, random_state=0).segment(2).with_names(["A", "B"])


@pytest.mark.parametrize("path", FORMATS)
def test_drawings_are_left_out_with_a_word(seg, path):
    read, write = FORMATS[path]
    seg.graph.save(path)
    network = read(path)
    one, other = (str(seg.graph.knot_ids[seg.knot_labels == each][0]) for each in (0, 1))
    network.add_node("caption", label="Look here")
    network.add_edges_from([(one, other), (one, "caption"), (one, one)], weight=1.0)
    write(network, path)
    with pytest.warns(UserWarning, match="Left out 1 node and 3 edges"):
        loaded = sg.load(path).segmentation
    assert repr(loaded) == repr(seg)
    assert loaded.graph.edges.equals(seg.graph.edges)


@pytest.mark.parametrize("path", FORMATS)
def test_a_retyped_label_is_mentioned(seg, path):
    seg.save(path)
    text = Path(path).read_text("utf-8")
    Path(path).write_text(text.replace('label="A"', 'label="VIP"'), "utf-8")
    if path == "m.graphml":
        network = nx.read_graphml(path)
        next(data for data in network.nodes.values() if data.get("label") == "A")["label"] = "VIP"
        nx.write_graphml(network, path)
    with pytest.warns(UserWarning, match="'VIP'.*cluster_name"):
        sg.load(path)


@pytest.mark.parametrize(
    "name", ["customers.xlsx", "cells.H5AD", "rows.npy", "rows.csv.gz", "a.sav"]
)
def test_save_spares_data(seg, name):
    Path(name).write_bytes(b"PK data")
    for saved in (seg, seg.graph):
        with pytest.raises(ValueError, match="is no graph"):
            saved.save(name)
    assert Path(name).read_bytes() == b"PK data"


def test_save_spares_the_arrays_of_numpy(seg):
    np.savez("rows.npz", X=[1, 2])
    with pytest.raises(ValueError, match="is no graph"):
        seg.save("rows.npz")
    assert np.load("rows.npz")["X"].tolist() == [1, 2]
