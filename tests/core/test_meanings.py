"""A column's meaning is recorded, and nothing that was derived from a column outlives it."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skeletongraph as sg

from ..helpers import DATA

FORMATS = [("save", sg.load), ("to_graphml", sg.read_graphml), ("to_gexf", sg.read_gexf)]
LINE = [[0], [1], [3], [4], [9], [10]]


@pytest.fixture
def line():
    return sg.build(LINE, knots=[[0.5], [3.5], [9.5]])


def through_networkx(graph, edit):
    """Save the graph, edit the file as another program would, and read it back."""
    graph.to_graphml("edited.graphml")
    G = nx.read_graphml("edited.graphml")
    edit(G)
    nx.write_graphml(G, "edited.graphml")
    return sg.read_graphml("edited.graphml")


@pytest.mark.parametrize("factor", [1e-2, 1e4])
def test_a_rescaled_weight_gives_the_same_clusters(yinyang, factor):
    g = yinyang[2]

    def rescale(G):
        for *_, columns in G.edges(data=True):
            columns["ld"] *= factor

    weight = {"ld": g.edges.ld * factor}
    volume = {"ld_volume": g.nodes.ld_volume * factor}
    for rescaled in (
        g.with_edge_data(**weight),
        g.with_edge_data(**weight).with_node_data(**volume),
        g.with_node_data(**volume).with_edge_data(**weight),
        through_networkx(g, rescale),
    ):
        assert_allclose(rescaled.nodes.ld_volume, volume["ld_volume"])
        assert_array_equal(rescaled.segment().knot_labels, g.segment().knot_labels)


def test_a_volume_loses_what_its_edges_lose(yinyang):
    g = yinyang[2]
    edge = g.edges.ld.idxmax()
    source, target, lost = g.edges.loc[edge, ["source", "target", "ld"]]
    expected = g.nodes.ld_volume - lost * g.nodes.index.isin([source, target])
    cut = g.with_edge_data(ld=g.edges.ld.mask(g.edges.index == edge, 0))
    assert_allclose(cut.nodes.ld_volume, expected)


def test_a_volume_goes_when_its_weight_is_no_longer_the_links(line):
    assert "ld_volume" not in line.with_edge_data(ld="strong").nodes
    assert "ld_volume" not in line.with_weights(LINE, {"ld": "vd"}).nodes
    assert line.with_edge_data(ld="strong").segment(2).n_clusters == 2


@pytest.mark.parametrize(("write", "read"), FORMATS)
def test_columns_that_only_look_like_ours_are_left_alone(yinyang, write, read):
    X, _, g = yinyang
    rng = np.random.default_rng(0)
    plain = sg.build(X, knots=g.knots, weights="vd")
    own = {
        "vd_volume": 100 * rng.random(g.n_knots),
        "ld_volume": 100 * rng.random(g.n_knots),
        "market": "home",
        "market_share": 0.9,
        "market=home": 1.0,
        "role": "tip",
        "component": 7,
        "market_confidence": 0.5,
    }
    getattr(plain.with_node_data(**own).with_edge_data(ld=rng.random(plain.n_edges)), write)("g")
    other = read("g")
    assert_array_equal(other.segment(7).knot_labels, plain.segment(7).knot_labels)
    tags = pd.Series({0: 1.0, 9: 2.0}).rename_axis("knot")
    assert_allclose(other.spread(tag=tags).nodes.tag, plain.spread(tag=tags).nodes.tag)
    with pytest.raises(ValueError, match="No shares"):
        other.plot(pie="market")
    edited = other.with_node_data(market="away").prune(0.01).nodes
    assert set(own) <= set(edited)
    assert set(edited.role) == {"tip"}


def test_names_follow_a_cluster_column_that_is_edited_by_hand(line):
    g = line.segment(3).with_names(["a", "b", "c"]).graph
    assert g.nodes.cluster.tolist() == [0, 1, 2]
    assert g.with_node_data(cluster=[2, 0, 1]).nodes.cluster_name.tolist() == ["a", "b", "c"]
    merged = g.with_node_data(cluster=[0, 0, 2])
    assert merged.nodes.cluster_name.tolist() == ["a", "a", "c"]
    assert merged.edges.is_cut.tolist() == [False, True]
    assert "cluster_name" not in g.with_node_data(cluster=7).nodes

    outside = through_networkx(g, lambda G: G.nodes["1"].update(cluster=0))
    assert outside.nodes.cluster_name.tolist() == ["a", "a", "c"]
    assert outside.edges.is_cut.tolist() == [False, True]


def test_edits_and_deletions_in_another_program(line):
    g = line.aggregate(pet=list("aabbcc")).spread(end={0: "x", 5: "y"}).with_shape()
    g = g.segment(2).graph

    def edit(G):
        G.nodes["0"]["pet"] = "z"
        G.remove_edge("1", "2")
        for _, columns in G.nodes(data=True):
            del columns["cluster"]
        G.graph.clear()

    edited = through_networkx(g, edit)
    assert edited.nodes.pet.tolist() == ["z", "b", "c"]
    assert not {"pet_share", "pet=a", "cluster"} & set(edited.nodes)
    assert "end_confidence" in edited.nodes
    assert "is_cut" not in edited.edges
    assert edited.nodes.role.tolist() == ["tip", "tip", "isolate"]


def test_averages_are_no_clusters(line):
    with pytest.raises(ValueError, match="averages"):
        line.aggregate(tag=[1, 2, 2, 2, 3, 3]).segment(column="tag")
    with pytest.raises(ValueError, match="averages"):
        line.spread(tag={0: 1, 5: 7}).segment(column="tag")
    assert line.aggregate(tag=[3, 3, 3, 3, 7, 7]).segment(column="tag").n_clusters == 2
    assert line.with_node_data(tag=[0.5, 0.5, 1.5]).segment(column="tag").n_clusters == 2


def test_a_replaced_category_does_not_change_what_the_knots_are():
    frame = pd.DataFrame({"x": [0, 0, 9, 9], "pet": ["cat", "cat", "dog", "dog"]})
    g = sg.build(frame, categorical="auto", knots=frame.iloc[[0, 2]])
    table = g.aggregate(pet=["dog", "dog", "cat", "cat"]).segment(2).describe()
    assert table.xs("pet", level="feature")["value"].tolist() == ["cat", "dog"]


def test_the_proportion_of_a_cluster_goes_with_the_cluster():
    g = sg.compare([[0], [1], [2], [3], [19]], [[18], [20]], 2, random_state=0).graph
    assert "cluster_proportion" in g.nodes
    assert "cluster_proportion" not in g.segment(1).graph.nodes
    assert "proportion" in g.segment(1).graph.nodes


@pytest.mark.parametrize("wrap", [np.array, pd.DataFrame])
def test_compare_gives_a_weight_function_the_rows(wrap):
    weights = {"vd": "vd", "total": lambda graph, X: np.full(graph.n_edges, np.asarray(X).sum())}
    result = sg.compare(wrap(LINE), wrap(LINE[:4]), 2, weights=weights, random_state=0)
    assert set(result.graph.edges.total) == {27 + 8}


@pytest.mark.parametrize(
    ("read", "file"), [(sg.load, "npz"), (sg.read_graphml, "graphml"), (sg.read_gexf, "gexf")]
)
def test_older_files_get_their_meanings(read, file):
    g = read(DATA / f"v3_derived.{file}")
    # The file was saved with is_cut and role stale: see its README.
    assert g.edges.is_cut.tolist() == [False]
    assert g.nodes.role.tolist() == ["tip", "tip", "isolate"]
    assert_allclose(g.with_edge_data(ld=2 * g.edges.ld).nodes.ld_volume, 2 * g.nodes.ld_volume)
    edited = g.with_node_data(pet="none", end="none", anomaly=0.0, market=1.0)
    gone = {"pet_share", "pet=a", "pet=b", "pet=c", "end_confidence", "is_anomaly"}
    assert set(g.nodes) - set(edited.nodes) == gone
    assert g.with_edge_data(vd=1.0).nodes.vd_volume.tolist() == [5.0, 6.0, 7.0]


class Chain:
    """Applies random operations, and knows by plain bookkeeping what each column must hold."""

    def __init__(self, X, graph, rng):
        self.X = X
        self.graph = graph
        self.rng = rng
        self.pets = None  # of the rows, while the column "pet" is their summary
        self.has_spread = False
        self.unit = 1  # of ld
        self.first = graph

    def draw(self, values):
        return self.rng.choice(values, self.graph.n_knots)

    def segment(self):
        count = self.rng.integers(1, min(self.graph.n_knots, 5) + 1)
        names = [f"name {self.rng.random()}" for _ in range(count)]
        return self.graph.segment(count, method="single").with_names(names).graph

    def set_clusters(self):
        return self.graph.with_node_data(cluster=self.draw([-1, 0, 0, 0, 1, 5]))

    def keep_knots(self):
        keep = self.draw([True] * 5 + [False])
        return self.graph.subgraph(keep | ~keep.any())

    def prune(self):
        return self.graph.prune(self.graph.edges.vd.quantile(0.2) if self.graph.n_edges else None)

    def forest(self):
        return self.graph.prune(spanning_forest=True)

    def shape(self):
        return self.graph.with_shape()

    def rescale(self):
        factor = self.rng.choice([0.01, 30]) if self.graph.edges.ld.any() else 1
        self.unit *= factor
        return self.graph.with_edge_data(ld=self.graph.edges.ld * factor)

    def aggregate(self):
        self.pets = self.rng.choice(self.rng.choice(list("abcdef"), 2), len(self.X))
        self.has_spread = False
        return self.graph.aggregate(pet=self.pets)

    def spread(self):
        self.pets = None
        self.has_spread = True
        return self.graph.spread(pet=self.draw(["x", "y"]))

    def set_pets(self):
        self.pets = None
        self.has_spread = False
        return self.graph.with_node_data(pet=f"pet {self.rng.random()}")

    def check(self, graph):
        nodes = graph.nodes
        edges = graph.edges
        G = nx.Graph(list(zip(edges.source, edges.target, strict=True)))
        G.add_nodes_from(nodes.index)
        assert_allclose(nodes.ld_volume, self.unit * self.first.nodes.ld_volume[nodes.index])
        assert ("pet_confidence" in nodes) == self.has_spread
        if "is_cut" in edges:
            differ = (
                nodes.cluster[edges.source].to_numpy() != nodes.cluster[edges.target].to_numpy()
            )
            assert_array_equal(edges.is_cut, differ)
        if "cluster_name" in nodes:
            assert (nodes.groupby("cluster").cluster_name.nunique(dropna=False) == 1).all()
            assert (nodes.groupby("cluster_name").cluster.nunique() == 1).all()
        if "role" in nodes:
            self.check_shape(nodes, edges, G)
        self.check_shares(nodes)

    def check_shape(self, nodes, edges, G):
        kinds = {0: "isolate", 1: "tip", 2: "path"}
        assert nodes.role.tolist() == [kinds.get(G.degree[k], "junction") for k in nodes.index]
        components = {frozenset(knots) for knots in nodes.groupby("component").groups.values()}
        assert components == set(map(frozenset, nx.connected_components(G)))
        for knot in nodes.index[nodes.role == "path"]:
            assert edges.branch[(edges.source == knot) | (edges.target == knot)].nunique() == 1

    def check_shares(self, nodes):
        shares = {name for name in nodes if name.startswith(("pet=", "pet_share"))}
        if self.pets is None:
            assert not shares
            return
        table = pd.crosstab(self.first.assignments, self.pets, normalize="index").loc[nodes.index]
        assert shares == {"pet_share", *(f"pet={value}" for value in table)}
        assert_allclose(nodes[[f"pet={value}" for value in table]], table)


OPERATIONS = ["segment", "set_clusters", "keep_knots", "prune", "forest", "shape", "rescale"]
OPERATIONS += ["aggregate", "spread", "set_pets"]


@pytest.mark.filterwarnings("ignore:The graph has .* components", "ignore:.*discards the names")
@pytest.mark.parametrize("seed", range(15))
def test_no_chain_of_operations_leaves_a_stale_column(cloud, seed):
    X, knots = cloud
    rng = np.random.default_rng(seed)
    chain = Chain(X, sg.build(X, knots=knots), rng)
    for operation in rng.choice(OPERATIONS, 14):
        chain.graph = getattr(chain, operation)()
        chain.check(chain.graph)
        if rng.random() < 0.2:
            chain.graph.save("on_the_way.npz")
            chain.graph = sg.load("on_the_way.npz")
    for write, read in FORMATS:
        getattr(chain.graph, write)("file")
        chain.check(read("file"))
        pd.testing.assert_frame_equal(read("file").nodes, chain.graph.nodes)
        assert read("file").meanings == chain.graph.meanings
