"""Network files, as common programs write them."""

import gzip
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.io import mmwrite

import skeletongraph as sg
from skeletongraph.cli import main
from skeletongraph.readers.networks.network_file import read_network

G = nx.Graph()
G.add_weighted_edges_from(
    (a + 1, b + 1, 1.5 + (a + b) % 3) for a, b in nx.barbell_graph(9, 0).edges
)
TIES = list(G.edges(data="weight"))
FRAME = pd.DataFrame(TIES, columns=["source", "target", "weight"])


def ties(path, **options):
    found, _ = read_network(path, **options)
    names = found.vs["name"]
    return {frozenset((names[e.source], names[e.target])): e["weight"] for e in found.es}


def expected(name=str, weighted=True):
    return {frozenset((name(a), name(b))): w if weighted else 1 for a, b, w in TIES}


def write(top, form):
    Path("e.txt").write_text(top + "".join(form.format(*tie) + "\n" for tie in TIES), "utf-8")


@pytest.mark.parametrize(
    ("top", "form", "name", "weighted"),
    [
        ("", '"n {}", "n {}"', "n {}".format, False),
        ("", "n{} n{}", "n{}".format, False),
        ("", "  {:>4} {:>6}   {}", str, True),
        ("", "{}|{}|{}", str, True),
        ("", "{} -> {}", str, False),
        ("head,relation,tail\n", "n{0},r{2},n{1}", "n{}".format, False),
        ("", r'"a \"{}\" b" "a \"{}\" b"', 'a "{}" b'.format, False),
        ("", "{}\t{}\t", str, False),
        ("", "{},{},{},", str, True),
        ("source,target\n", "{},{}.0", str, False),
        ("follower,followee\n", "u{},u{}", "u{}".format, False),
        ("#nodes 18 #edges 73\n", "{} {}", str, False),
        ("# Undirected graph, by me\n# FromNodeId\tToNodeId\n", "{}\t{}", str, False),
        ("% sym posweighted\n% 73 18 18\n", "{} {} {} 1262304000", str, True),
        ("", "{} {} 1262304000", str, False),
        ("My ties\n\nfrom;to;year\n", "{};{};1999", str, False),
        ("Source,Target,Type,Id,Value\n", "{},{},Undirected,7,{}", str, True),
        ("sep=;\nfrom;to;km\n", "{};{};{}", str, True),
        ("", "{} {} {{'color': 'a, b', 'weight': {}}}", str, True),
        ("", "{} {} {{}}", str, False),
        ("", "#t{} #t{} {}", "#t{}".format, True),
        ("", '"Oak, {}" "Oak, {}"', "Oak, {}".format, False),
        ("", '"Oak,{}" "Oak,{}" {}', "Oak,{}".format, True),
        ("", '"a;{}","a;{}"', "a;{}".format, False),
        ("", '"a|b, ""{}""" "a|b, ""{}"""', 'a|b, "{}"'.format, False),
        ("", "Oak, {}\tOak, {}", "Oak, {}".format, False),
        ("from;to;w\n", "Oak, {};Oak, {};{}", "Oak, {}".format, True),
        ("", "gi|{}, gi|{}, {}", "gi|{}".format, True),
        ("18 73\n", "{} {}", str, False),
        ("73 20\n", "{} {} {}", str, True),
        ("% a matrix\n18 18 73\n", "{} {} {}", str, True),
        ("18\n", "{} {}", str, False),
        ("18\n73\n", "n{},n{}", "n{}".format, False),
        ("18,73\nsource,target\n", "{},{}", str, False),
        ("// mine, all mine\n" * 90, "{} {}", str, False),
        ("", "{} {} # seen, twice", str, False),
        ("", "{}\t{}\t{} # seen", str, True),
    ],
)
def test_edge_lists(top, form, name, weighted):
    write(top, form)
    assert ties("e.txt") == expected(name, weighted)


@pytest.mark.parametrize(
    "save",
    [
        lambda f: nx.write_edgelist(G, f),
        lambda f: nx.write_weighted_edgelist(G, f),
        lambda f: nx.write_gml(G, f),
        lambda f: nx.write_pajek(G, f),
        lambda f: nx.write_graphml(G, f),
        lambda f: nx.write_gexf(G, f),
        lambda f: np.savetxt(f, FRAME),
        lambda f: FRAME.to_csv(f),
        lambda f: FRAME.to_csv(f, sep=";", decimal=",", encoding="utf-16", index=False),
        lambda f: Path(f).write_bytes(gzip.compress(FRAME.to_csv(index=False).encode())),
        lambda f: FRAME.to_parquet(f),
        lambda f: FRAME.to_json(f, orient="records", lines=True),
        lambda f: (
            mmwrite("e.mtx", nx.to_scipy_sparse_array(G, sorted(G))),
            Path("e.mtx").rename(f),
        ),
    ],
)
def test_other_programs(save):
    save("edges")
    assert ties("edges") == expected()


@pytest.mark.parametrize(
    ("top", "form", "name", "weighted"),
    [
        ('"from" "to"\n', '"{}" {} {}', str, False),
        ('"V1" "V2"\n', '"{}" {} {}', str, False),
        ('"V1"\t"V2"\t"V3"\n', '"{}"\t{}\t{}\t{}', str, True),
        ("from to weight\n", "e{} {} {} {}", str, True),
        ('"a" "b"\n', '"{}0" "Oak, {}" "Oak, {}"', "Oak, {}".format, False),
        ('"","V1","V2"\n', '"{}",{},{}', str, False),
        (",0,1\n", "{},{},{}", str, False),
        ("", '"{}" "n{}" "n{}" {}', "n{}".format, True),
    ],
)
def test_row_names(top, form, name, weighted):
    lines = [form.format(row, *tie) for row, tie in enumerate(TIES, 1)]
    Path("e.txt").write_text(top + "\n".join(lines))
    assert ties("e.txt") == expected(name, weighted)


@pytest.mark.parametrize("top", ["", "from to\n"])
def test_the_sources_of_a_tree_are_not_row_names(top):
    Path("e.txt").write_text(top + "1 0 0.5\n2 0 1.5\n3 1 2\n")
    assert ties("e.txt") == {frozenset("10"): 0.5, frozenset("20"): 1.5, frozenset("31"): 2}


@pytest.mark.parametrize(
    ("text", "doubt", "n_edges", "remedy", "n_edges_then"),
    [
        ("4 3\n1 2\n2 3\n1 4\n", "as the counts", 3, {"header": False}, 4),
        ("4 9\n1 2\n2 3\n1 4\n", "does not fit the 4 nodes and 3 edges", 4, {"header": False}, 4),
        ("1 5 6\n2 6 7\n3 7 5\n", "row numbers", 3, {"columns": ["1,2,3"]}, 3),
    ],
)
def test_numbers_that_may_be_nodes(text, doubt, n_edges, remedy, n_edges_then):
    Path("e.txt").write_text(text)
    with pytest.warns(UserWarning, match=doubt):
        assert len(ties("e.txt")) == n_edges
    assert len(ties("e.txt", **remedy)) == n_edges_then


@pytest.mark.parametrize("form", ["'Oak, {}' 'Oak, {}'", "(0, {}) (0, {}) {{}}"])
def test_names_that_the_delimiter_cuts_are_refused(form):
    write("", form)
    with pytest.raises(ValueError, match="double quotes"):
        read_network("e.txt")


def test_doubts_and_their_remedies(capsys):
    def run(*flags):
        status = main(["e.txt", "--network", "--labels", "l.csv", *flags])
        return status, " ".join(capsys.readouterr())

    write("user,item,a,b\n", "{},{},{},1")
    assert "--bipartite" in run()[1]
    assert "no weights, not using 'a', 'b'" in run("--bipartite")[1]
    assert {"user:2", "item:2"} < set(pd.read_csv("l.csv").node)
    assert "weights from 'a'" in run("--columns", "user,item,a")[1]

    Path("e.txt").write_text("who,whom\nann,bob\nbob,cy\ncy,ann\n")
    assert "--header 1" in run()[1]
    for flags, size in [(["--header", "1"], 3), (["--no-header"], 5)]:
        assert "warning" not in run(*flags)[1]
        assert len(pd.read_csv("l.csv")) == size

    write("", "{}\t{} 1")
    assert "space" in run()[1]
    write("", "{}:{}")
    assert "--delimiter" in run()[1]
    assert run("--delimiter", ":")[0] == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("target,weight\na,1.5\nb,2\n", "two names"),
        ("source,target,weight\n,a,1.5\n,b,2\n", "two names"),
        ("source,target\n", "no edges"),
    ],
)
def test_a_table_without_edges(text, cause):
    Path("e.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_network("e.csv")


def test_names_that_differ_in_case():
    Path("e.csv").write_text("Ann,Bob\nann,Bob\n")
    with pytest.warns(UserWarning, match="'Ann', 'ann'"):
        read_network("e.csv")


def test_konect_marks_two_kinds_of_node():
    Path("e.txt").write_text("% bip unweighted\n1 1\n1 2\n2 2\n")
    assert read_network("e.txt")[0].vcount() == 4


@pytest.mark.parametrize("convert", [lambda G: G, igraph.Graph.from_networkx])
def test_a_weight_is_not_lost_in_silence(convert):
    H = nx.Graph()
    H.add_weighted_edges_from(TIES, "strength")
    with pytest.raises(ValueError, match=r"'Strength'. They have 'strength'"):
        sg.from_network(convert(H), weight="Strength")
    with pytest.warns(UserWarning, match="To use 'strength'"):
        sg.from_network(convert(H))
    ours, theirs = (
        sg.from_network(g, weight=w, random_state=0)
        for g, w in [(convert(H), "strength"), (G, "weight")]
    )
    assert ours.edges.equals(theirs.edges)
    assert sg.from_network(convert(H), weight=None).n_knots


def test_a_table_of_edges_is_told_how_to_become_a_network():
    with pytest.raises(ValueError, match="from_pandas_edgelist"):
        sg.from_network(FRAME)
    assert len(sg.from_network(nx.from_pandas_edgelist(FRAME, edge_attr=True)).row_names) == 18


@pytest.mark.parametrize("size", [24, 39, 42, 54])
def test_repeated_eigenvalues(size):
    A = nx.to_numpy_array(nx.connected_caveman_graph(4, size), range(4 * size), np.float16)
    labels = sg.from_network(A, random_state=0).segment(4).labels.reshape(4, size)
    assert len(set(labels[:, 0])) == 4
    assert (labels == labels[:, :1]).all()


def test_a_network_from_a_graph_file_says_how_to_label_nodes(capsys):
    g = sg.from_network(G, random_state=0)
    g.segment(2).graph.to_graphml("g.graphml")
    edited = sg.read_graphml("g.graphml")
    with pytest.raises(ValueError, match="For a label per node") as error:
        _ = edited.segment(column="cluster").labels
    remedy = str(error.value).rpartition("call ")[2].rstrip(".")
    assert eval(remedy, {"g": g, "edited": edited}).tolist() == g.segment(2).labels.tolist()

    FRAME.to_csv("e.csv", index=False)
    assert main(["e.csv", "--network", "--labels", "l.csv", "-o", "g.graphml"]) == 0
    assert main(["e.csv", "--graph", "g.graphml"]) == 1
    assert "column 'knot'" in capsys.readouterr().err
    labels = pd.read_csv("l.csv")
    assert labels.knot.map(sg.read_graphml("g.graphml").nodes.cluster).equals(labels.cluster)


def test_round_ids_as_r_writes_them():
    Path("e.csv").write_text("from,to\n7,1e+05\n100000,8\n")
    assert read_network("e.csv")[0].vs["name"] == ["7", "100000", "8"]


@pytest.mark.parametrize("index", [True, False])
def test_a_matrix_is_no_edge_list(index):
    nx.to_pandas_adjacency(nx.relabel_nodes(G, "n{}".format)).to_csv("e.csv", index=index)
    with pytest.raises(ValueError, match="a row and a column for each node"):
        read_network("e.csv")


def test_lists_of_neighbours_get_a_warning():
    Path("e.txt").write_text("a b c d\nb c\nc d\n")
    with pytest.warns(UserWarning, match="Line 1 has 4 cells and line 2 has 2"):
        read_network("e.txt")
