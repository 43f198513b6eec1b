import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score as ari

import skeletongraph as sg
from skeletongraph.cli import main
from skeletongraph.inputs.rows.adjacency import adjacency
from skeletongraph.readers.networks.network_file import read_network

from ..helpers import same_partition


@pytest.mark.parametrize("size", [60, 400])  # for the dense and the iterative eigenvectors
def test_planted_communities_in_every_container(size):
    G = nx.planted_partition_graph(4, size, 14 / size, 0.5 / size, seed=0)
    y = np.repeat(range(4), size)
    A = nx.to_scipy_sparse_array(G, nodelist=range(4 * size))
    for network in (G, igraph.Graph.from_networkx(G), A):
        assert ari(y, sg.from_network(network, random_state=0).segment().labels) > 0.9


def test_weights_decide_and_add_up():
    G = nx.complete_graph(60)
    nx.set_edge_attributes(G, {(a, b): 1 + 19 * (a % 2 == b % 2) for a, b in G.edges}, "weight")
    g = sg.from_network(G, random_state=0)
    assert same_partition(g.segment(2).labels, np.arange(60) % 2)
    member = g.assignments == g.knot_ids[:, None]
    between = member @ nx.to_numpy_array(G) @ member.T
    assert_allclose(g.edges.ld, between[g.edge_ends] / between.sum())
    G.edges[0, 1]["weight"] = -1
    with pytest.raises(ValueError, match="from 0 to 1 has -1"):
        sg.from_network(G)


@pytest.mark.parametrize("container", [nx.Graph, igraph.Graph.from_networkx])
def test_auto_is_the_default_weight_unless_an_attribute_has_that_name(container):
    def clusters(G, weight):
        return sg.from_network(container(G), weight=weight, random_state=0).segment(2).labels

    G = nx.complete_graph(60)
    parity = np.arange(60) % 2
    half = np.arange(60) // 30
    for source, target, data in G.edges(data=True):
        data["weight"] = 20 if parity[source] == parity[target] else 1
    assert same_partition(clusters(G, "auto"), parity)

    for source, target, data in G.edges(data=True):
        data["auto"] = 20 if half[source] == half[target] else 1
    assert same_partition(clusters(G, "auto"), half)
    assert same_partition(clusters(G, "weight"), parity)


def test_a_matrix_and_a_graph_give_the_same_ties():
    G = nx.path_graph(3)
    for network in (G, nx.to_numpy_array(G)):
        assert adjacency(network, "weight")[0].toarray().tolist() == [
            [0, 1, 0],
            [1, 0, 1],
            [0, 1, 0],
        ]


def test_auto_without_such_an_attribute_behaves_as_the_default():
    G = nx.barbell_graph(10, 0)
    expected = sg.from_network(G, random_state=0).edges
    for network in (G, nx.to_numpy_array(G)):
        assert sg.from_network(network, weight="auto", random_state=0).edges.equals(expected)
    G.edges[0, 1]["weight"] = "heavy"
    with pytest.raises(ValueError, match="attribute 'weight' must hold numbers"):
        sg.from_network(G, weight="auto")


def test_components_isolates_and_names():
    G = nx.disjoint_union_all(
        [
            nx.path_graph(2),
            nx.empty_graph(3),
            nx.cycle_graph(80),
            nx.star_graph(30),
            nx.complete_graph(20),
        ]
    )
    G = nx.relabel_nodes(G, "n{}".format)
    g = sg.from_network(G, random_state=0)
    assert g.row_names == tuple(G)
    assert g.components().max() == 3
    assert g.segment(3).labels[2:].tolist() == [-1] * 3 + [0] * 80 + [1] * 31 + [2] * 20
    assert_array_equal(
        g.assignments[[g.row_names.index(name) for name in g.nodes.exemplar]], g.knot_ids
    )
    g.save("g.npz")
    assert sg.load("g.npz").row_names == g.row_names
    g.to_gexf("g.gexf")
    assert sg.read_gexf("g.gexf").nodes.equals(g.nodes)
    with pytest.raises(ValueError, match="came from a network"):
        g.assign([[1]])


@pytest.mark.parametrize(
    ("top", "delimiter"), [("", " "), ("source,target\n", ","), ("# ties\n", "\t")]
)
def test_the_command_reads_an_edge_list(top, delimiter, tmp_path):
    lines = (f"n{a}{delimiter}n{b}\n" for a, b in nx.barbell_graph(20, 0).edges)
    (tmp_path / "edges.txt").write_text(top + "".join(lines))
    assert (
        main(["edges.txt", "--network", "--clusters", "2", "--labels", "l.csv", "-o", "g.png"]) == 0
    )
    labels = pd.read_csv("l.csv")
    assert len(labels) == 40
    assert same_partition(labels.cluster, labels.node.str[1:].astype(int) < 20)


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ({"a": "Source", "b": "Target"}, {}),
        ({"a": "first", "b": "second", "w": "strength"}, {}),
        ({"a": "gene1", "b": "gene2"}, {"index": False}),
        ({"w": "Weight", "b": "Target", "kind": "Type", "a": "Source"}, {"index": False}),
    ],
)
def test_the_columns_of_an_edge_list_are_found(names, options):
    edges = pd.DataFrame({"a": list("ppq"), "b": list("qrr"), "w": [1, 2, 4], "kind": "Undirected"})
    edges[list(names)].rename(columns=names).to_csv("edges.csv", **options)
    G, _ = read_network("edges.csv")
    assert (G.vs["name"], G.get_edgelist()) == (list("pqr"), [(0, 1), (0, 2), (1, 2)])
    assert G.es["weight"] == ([1, 2, 4] if "w" in names else [1, 1, 1])


@pytest.mark.parametrize("seed", range(3))
def test_the_count_of_small_communities_is_found(seed):
    G = nx.planted_partition_graph(5, 30, 0.4, 0.04, seed=seed)
    assert sg.from_network(G, random_state=seed).segment().n_clusters == 5


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("# ties\n#a,#b,1.5\n,,\n#b,c,2\n", ["#a", "#b", "c"]),
        ("#ties\n% of 2020\na;\u00e9;1,5\ne\u0301;c;2\n", ["a", "\u00e9", "c"]),
    ],
)
def test_an_edge_list_as_people_write_it(text, names, tmp_path):
    (tmp_path / "edges.csv").write_text(text, "utf-8")
    G, _ = read_network("edges.csv")
    assert (G.vs["name"], G.es["weight"]) == (names, [1.5, 2])


def test_a_network_of_cells_goes_into_their_anndata():
    G = nx.barbell_graph(20, 0)
    G.add_node(40)
    result = sg.from_network(G, random_state=0).segment(2).to_anndata(AnnData(np.ones((41, 3))))
    assert same_partition(result.obs["skeleton"].cat.codes, [0] * 20 + [1] * 20 + [-1])
    assert np.isfinite(result.obsm["X_skeleton"]).all(axis=1).tolist() == [True] * 40 + [False]


def test_small_components_use_up_no_count():
    main = nx.planted_partition_graph(4, 150, 0.1, 0.004, seed=0)
    G = nx.disjoint_union_all([main, *(nx.complete_graph(2 + i % 9) for i in range(300))])
    g = sg.from_network(G, random_state=0)
    for seg in (g.segment(4), g.segment()):
        assert ari(np.arange(600) // 150, seg.labels[:600]) > 0.9
        assert set(seg.labels[600:]) == {-1}


def test_hundreds_of_components_of_like_size_are_all_clusters():
    G = nx.disjoint_union_all([nx.complete_graph(8)] * 300)
    assert same_partition(sg.from_network(G, random_state=0).segment().labels, np.arange(2400) // 8)


def test_modularity_is_near_that_of_louvain():
    G = nx.powerlaw_cluster_graph(1500, 2, 0.6, seed=0)
    labels = sg.from_network(G, random_state=0).segment().labels
    ours = nx.community.modularity(G, [np.flatnonzero(labels == c) for c in set(labels)])
    assert ours > 0.85 * nx.community.modularity(G, nx.community.louvain_communities(G, seed=0))
