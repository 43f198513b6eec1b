"""How Gephi and Gephi Lite read and write files, as found in their source, rule by rule."""

import json
import re
import warnings
from pathlib import Path
from xml.etree import ElementTree

import igraph
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist, squareform

import skeletongraph as sg

from ..helpers import assert_same_graph, mutations, require
from ..lite import GRAPHOLOGY, run_node

NS = "{http://graphml.graphdrawing.org/xmlns}"
LOOKS = {
    "node": {
        "label",
        "x",
        "y",
        "z",
        "size",
        "r",
        "g",
        "b",
        "color",
        "nodelabel",
        "xpos",
        "ypos",
        "zpos",
    },
    "edge": {"label", "weight", "r", "g", "b", "color"},
}


@pytest.fixture
def root(rich):
    rich[1].to_graphml("g.graphml", weight="weight")
    return ElementTree.parse("g.graphml").getroot()


def keys(root, domain):
    return [key.attrib for key in root.iter(NS + "key") if key.get("for") == domain]


def values(root, domain, name):
    (key,) = [key["id"] for key in keys(root, domain) if key["attr.name"] == name]
    return [d.text for e in root.iter(NS + domain) for d in e if d.get("key") == key]


def test_only_our_appearance_has_appearance_names(root, rich):
    for domain, ours in [("node", "label x y size r g b"), ("edge", "weight r g b")]:
        names = [key["attr.name"].lower() for key in keys(root, domain)]
        assert [name for name in names if name in LOOKS[domain]] == ours.split()
        assert len(set(names)) == len(names)
        assert not {"id", "timeset"} & set(names)
    assert_array_equal(np.array(values(root, "node", "x_"), float), rich[1].knots[:, 0])


def test_ids_are_unique(root):
    for tag in ("key", "node", "edge"):
        ids = [element.attrib["id"].lower() for element in root.iter(NS + tag)]
        assert all(ids)
        assert len(set(ids)) == len(ids)


def test_weights_are_positive_in_float32(root, tiny):
    assert (np.array(values(root, "edge", "weight"), np.float32) > 0).all()  # the column is all 0
    tiny.with_edge_data(vd=[1.5e-60, 1e-60]).to_graphml("tiny.graphml")
    small = ElementTree.parse("tiny.graphml").getroot()
    strong, weak = map(float, values(small, "edge", "weight"))
    assert strong / weak == pytest.approx(1.5)
    assert values(small, "edge", "vd") == ["1.5e-60", "1e-60"]


def test_types_and_spellings(root):
    data = [
        key for d in ("node", "edge") for key in keys(root, d) if key["attr.name"] not in LOOKS[d]
    ]
    assert {key["attr.type"] for key in data} == {"long", "double", "boolean", "string"}
    assert not keys(root, "all")
    assert set(values(root, "edge", "is_cut")) == {"true", "false"}
    assert values(root, "node", "Label__")[:3] == [
        "Infinity",
        "-Infinity",
        "1e-300",
    ]  # NaN left out
    assert len(values(root, "node", "coordinates")[0].split()) == 4


def test_one_graph_key_before_the_nodes(root):
    tags = [child.tag.removeprefix(NS) for child in root.find(NS + "graph")]
    assert (tags[0], tags.count("data"), len(keys(root, "graph"))) == ("data", 1, 1)


@pytest.mark.parametrize(("n_features", "k"), [(2, 20), (2, 1000), (200, 150)])
def test_discs_do_not_overlap_after_gephis_rescaling(n_features, k):
    X, _ = sg.datasets.make_yinyang(5000, n_features=n_features, n_noise=5, random_state=0)
    sg.build(X, n_knots=k, weights="vd", random_state=0).to_graphml("g.graphml")
    root = ElementTree.parse("g.graphml").getroot()
    x, y, size = (np.array(values(root, "node", name), float) for name in ("x", "y", "size"))
    xy = np.column_stack([x - x.mean(), y - y.mean()])
    ratio = min((100 - 4) / np.ptp(size), 5000 / np.abs(xy).max())
    for places, radii in [(xy, size), (xy * ratio, (size - size.min()) * ratio + 4)]:
        assert (pdist(places) >= squareform(np.add.outer(radii, radii), checks=False)).all()


def test_gexf(rich):
    g = rich[1]
    g.to_gexf("g.gexf", weight="weight")
    G = nx.read_gexf("g.gexf", node_type=int)
    assert [G.nodes[knot]["cluster"] for knot in G] == g.nodes.cluster.tolist()
    assert set(G.nodes[0]["viz"]) == {"color", "position", "size"}
    assert min(weight for *_, weight in G.edges(data="weight")) > 0
    text = Path("g.gexf").read_text("utf-8")
    assert all(map(str.isdigit, re.findall(r'<attribute id="(.*?)"', text)))
    assert "hex=" not in text


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_graphology_parses_it(rich, suffix):
    require((GRAPHOLOGY / "node_modules").is_dir(), "npm, to install tests/graphology")
    g = rich[1]
    getattr(g, f"to_{suffix}")(f"g.{suffix}")
    parsed = json.loads(run_node("parse.js", f"g.{suffix}"))
    nodes, edges = ([item["attributes"] for item in parsed[part]] for part in ("nodes", "edges"))
    assert parsed["options"]["type"] == "undirected"
    assert [node["n_points"] for node in nodes] == g.nodes.n_points.tolist()
    assert [edge["is_cut"] for edge in edges] == g.edges.is_cut.tolist()
    assert [edge["td"] for edge in edges] == g.edges.td.tolist()
    weights = np.array([edge["weight"] for edge in edges])
    unclipped = (weights > weights.min()) & (weights < weights.max())
    assert_allclose((ratio := (weights / g.edges.vd)[unclipped]), ratio.mean())
    first = nodes[g.nodes.cluster.argmin()]
    assert first["color"] in ("rgb(0,114,178)", "#0072b2")
    assert {"x", "y", "size"} <= set(first)
    assert sorted(node["label"] for node in nodes if "label" in node) == [
        f"cluster {c}" for c in range(3)
    ]
    assert nodes[0]["text"] == '<b>&"é'


def save_as_gephi_does(source, target):
    """Drop graph data, reorder nodes, move them, write numbers as Java does, and add a column."""
    root = ElementTree.parse(source).getroot()
    body = root.find(NS + "graph")
    body.remove(body.find(NS + "data"))
    root.remove(root.find(NS + "key"))
    for domain in ("node", "edge"):
        ElementTree.SubElement(
            root,
            NS + "key",
            {"id": "new", "for": domain, "attr.name": "Modularity Class", "attr.type": "int"},
        )
    doubles = {
        key["id"] for key in keys(root, "edge") + keys(root, "node") if key["attr.type"] == "double"
    }
    for data in body.iter(NS + "data"):
        if data.get("key") in ("x", "y", "weight"):
            data.text = str(np.float32(data.text) * 3)
        elif data.get("key") in doubles and "Inf" not in data.text:
            data.text = f"{float(data.text):.17E}"
    for element in body:
        group = int(element.get("id").lstrip("e")) % 3
        ElementTree.SubElement(element, NS + "data", key="new").text = str(group)
    body[:] = body.findall(NS + "node")[::-1] + body.findall(NS + "edge")[::-1]
    ElementTree.ElementTree(root).write(target)


def save_with_networkx(source, target):
    G = nx.read_graphml(source)
    nx.set_node_attributes(G, {node: int(node) % 3 for node in G}, "Modularity Class")
    nx.write_graphml(G, target)


def save_with_igraph(source, target):
    G = igraph.Graph.Read_GraphML(source)
    G.vs["Modularity Class"] = [int(node) % 3 for node in G.vs["id"]]
    G.write_graphml(target)


@pytest.mark.parametrize("save", [save_as_gephi_does, save_with_networkx, save_with_igraph])
def test_the_way_back(rich, save):
    X, g = rich
    g = g.subgraph(range(1, 14)).with_node_data(label=7, text="<é>")
    g.to_graphml("g.graphml")
    save("g.graphml", "again.graphml")
    back = sg.read_graphml("again.graphml")
    added = {"Modularity Class": g.nodes.index % 3}
    expected = g.with_node_data(**added)
    if save is save_as_gephi_does:
        expected = expected.with_edge_data(**{"Modularity Class": g.edges.index % 3})
    assert_same_graph(expected, back, rtol=1e-14)
    assert_array_equal(back.knots, g.knots)
    labels = back.segment(column="Modularity Class").predict(X)
    assert_array_equal(labels, np.where(g.assignments < 0, -1, g.assignments % 3))


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_the_way_back_from_lite(rich, suffix):
    require((GRAPHOLOGY / "node_modules").is_dir(), "npm, to install tests/graphology")
    X, g = rich
    g = g.subgraph(range(1, 14)).with_node_data(label=7, text="<é>", shape="round", Label=0.5)
    getattr(g, f"to_{suffix}")(f"g.{suffix}")
    Path("again.gexf").write_bytes(run_node("save.js", f"g.{suffix}"))
    back = sg.read_gexf("again.gexf")
    assert_same_graph(g.with_node_data(modularityClass=g.nodes.index % 3), back)
    with pytest.raises(ValueError, match="modularityClass"):
        back.segment(column="Modularity Class")
    labels = back.segment(column="modularityClass").predict(X)
    assert_array_equal(labels, np.where(g.assignments < 0, -1, g.assignments % 3))

    Path("fewer.gexf").write_bytes(run_node("save.js", f"g.{suffix}", "4", "5"))
    with pytest.warns(UserWarning, match="lost 2 knots.*cannot get -1"):
        assert sg.read_gexf("fewer.gexf").n_knots == 11


def test_gexf_comes_back_exactly(rich):
    X, g = rich
    for graph in (g, g.segment(column="cluster").cluster_graph()):
        graph.to_gexf("g.gexf")
        assert_same_graph(graph, back := sg.read_gexf("g.gexf"))
        assert_array_equal(back.assign(X), graph.assignments)


def test_gexf_has_the_guards_of_graphml(tiny):
    tiny.to_gexf("g.gexf")
    content = Path("g.gexf").read_bytes()
    Path("e.gexf").write_bytes(content.replace(b"<gexf", b'<!DOCTYPE g [<!ENTITY a "b">]><gexf'))
    with pytest.raises(ValueError, match="entities"):
        sg.read_gexf("e.gexf")
    refused = 0
    for mutant in mutations(content, 150):
        Path("m.gexf").write_bytes(mutant)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "The file has lost")
                sg.read_gexf("m.gexf").assign([[1]])
        except ValueError:
            refused += 1
    assert refused > 50


def test_labels_are_text_that_lite_shows(tiny):
    def labels(graph, **options):
        graph.to_graphml("g.graphml", **options)
        return values(ElementTree.parse("g.graphml").getroot(), "node", "label")

    assert labels(tiny) == ["knot 0", "knot 1", "knot 2"]
    g = tiny.segment(2).graph
    assert labels(g) == ["cluster 0", "cluster 1"]
    g = g.aggregate(cell=["T, naive"] * 4 + ["7"])
    assert labels(g) == ["T · naive (0)", "cell 7 (1)"]
    assert labels(tiny.segment(2).with_names(["same", "same"]).graph) == ["same (0)", "same (1)"]
    assert labels(g.segmentation.with_names({0: "mine"}).graph) == ["mine", "cluster 1"]
    assert labels(g, label="mass") == ["mass 0.4 (0)", "mass 0.4 (1)", "mass 0.2 (2)"]


def test_what_users_look_for_comes_first_and_reads_in_three_decimals(yinyang):
    g = yinyang[2].segment(5).with_names(list("abcde")).graph
    g.to_graphml("g.graphml")
    root = ElementTree.parse("g.graphml").getroot()
    names = [key["attr.name"] for key in keys(root, "node")]
    assert [n for n in names if n not in LOOKS["node"]][:2] == ["cluster", "cluster_name"]
    relative = np.array(values(root, "edge", "td_relative"), float)
    assert_allclose(relative, g.edges.td / g.edges.td[g.edges.td > 0].median())
    assert_same_graph(sg.read_graphml("g.graphml"), g)


def test_a_wide_layout_is_no_wider_than_tall(tiny):
    tiny.to_graphml("g.graphml", layout=[[0, 0], [5, 1], [10, 0]])
    root = ElementTree.parse("g.graphml").getroot()
    x, y = (np.array(values(root, "node", name), float) for name in "xy")
    assert np.ptp(x) <= np.ptp(y)


def test_the_way_back_for_a_network():
    g = sg.from_network(nx.karate_club_graph(), n_knots=8, random_state=0)
    g.with_node_data(cluster=g.knot_ids % 2).to_graphml("g.graphml")
    edited = sg.read_graphml("g.graphml")
    with pytest.raises(ValueError, match=r"call g\.with_node_data") as error:
        _ = edited.segment(column="cluster").labels
    labels = eval(str(error.value).split("call ")[1].rstrip("."), {"g": g, "edited": edited})
    assert_array_equal(labels, g.assignments % 2)


def test_a_column_of_mixed_types_from_networkx(tiny):
    tiny.to_graphml("g.graphml")
    G = nx.read_graphml("g.graphml")
    nx.set_node_attributes(G, {"0": 1, "1": 0.5}, "number")
    nx.set_node_attributes(G, {"0": 1, "2": "b"}, "text")
    nx.write_graphml(G, "again.graphml")
    nodes = sg.read_graphml("again.graphml").nodes
    assert_array_equal(nodes.number, [1, 0.5, np.nan])
    assert nodes.text.fillna("").tolist() == ["1", "", "b"]


def test_a_key_declared_for_the_wrong_element(tiny):
    tiny.to_graphml("g.graphml")
    Path("g.graphml").write_text(Path("g.graphml").read_text().replace('for="edge"', 'for="node"'))
    assert_same_graph(sg.read_graphml("g.graphml"), tiny)
