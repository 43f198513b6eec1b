"""Networks in GML, Pajek, GraphML, GEXF and Matrix Market, in any encoding and state of repair."""

import gzip
import warnings
from contextlib import suppress
from pathlib import Path

import igraph
import networkx as nx
import pytest

import skeletongraph as sg
from skeletongraph.readers.networks.network_file import read_network

from ..helpers import mutations

TIES = [("Zoë A", "R&D <1>", 1), ("R&D <1>", "Oak, José", 2.5), ("Oak, José", "007", 3)]
G = nx.Graph()
G.add_weighted_edges_from(TIES)
WRITERS = {
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
}
MATRIX = "%%MatrixMarket matrix coordinate real general\n% by Zoë\n3 3 2\n1 2 1.5\n2 3 4\n"
PATH = [("a", "b", 1), ("b", "c", 2.5)]


def ties(content, **options):
    Path("g").write_bytes(content.encode() if isinstance(content, str) else content)
    found, _ = read_network("g", **options)
    names = found.vs["name"]
    return sorted((*sorted([names[e.source], names[e.target]]), e["weight"]) for e in found.es)


def ordered(edges):
    return sorted((*sorted([a, b]), weight) for a, b, weight in edges)


def text_of(kind, graph=G):
    WRITERS[kind](graph, "written")
    return Path("written").read_text("utf-8")


def graphml(body, keys=""):
    return f'<graphml xmlns:y="y">{keys}<graph>{body}</graph></graphml>'


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_forms(kind, encoding, pack, line_end):
    assert ties(pack(text_of(kind).replace("\n", line_end).encode(encoding))) == ordered(TIES)


@pytest.mark.parametrize("kind", WRITERS)
def test_code_pages(kind):
    text = text_of(kind).replace("&#235;", "ë")
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert ties(text.encode("latin-1")) == ordered(TIES)
    russian = text.replace("Zoë", "Жанна").replace("é", "&#233;").encode("cp1251")
    with pytest.raises(ValueError, match="--encoding"):
        ties(russian)
    assert ("R&D <1>", "Жанна A", 1) in ties(russian, encoding="cp1251")


@pytest.mark.parametrize("encoding", ["ISO-8859-5", "Shift_JIS", "windows-1251"])
def test_an_xml_declaration_names_the_encoding(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + graphml(
        '<node id="Жан"/><node id="b"/><edge source="Жан" target="b"/>'
    )
    assert ties(text.encode(encoding)) == [("b", "Жан", 1)]


@pytest.mark.parametrize("kind", ["gml", "graphml", "gexf"])
def test_any_character_in_a_name(kind):
    edges = [('say "hi"', "😀 [x] # y", 1), ("&amp;", "C:\\", 2), ("1.0", "1", 3)]
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    assert ties(text_of(kind, graph)) == ordered(edges)


@pytest.mark.parametrize("kind", ["gml", "pajek", "graphml", "graphmlz"])
def test_as_igraph_writes(kind):
    edges = [*TIES, ("007", 'a "b" c', 1e-7)]
    graph = igraph.Graph.TupleList(edges, weights=True)
    graph.vs["id"] = graph.vs["name"] if kind == "pajek" else range(graph.vcount())
    graph.write("written", kind)
    assert ties(Path("written").read_bytes()) == ordered(edges)


@pytest.mark.parametrize(
    "text",
    [
        # GML with ids as text, a creator within the graph, and a weight called "value"
        'graph\n[\n Creator "Gephi" node [ id "a" ] node [ id "b" ] node [ id "c" ]\n'
        'edge [ id 0 source "a" target "b" ] edge [ source "b" target "c" value 2.5 ] ]',
        # GML with a comment, and graphics that have keys of their own
        '# mine\nCreator "yFiles" Version 2.2 graph [ node [ id 0 label "a" graphics [ id 9 ] ]'
        'node [ id 1 label "&#x62;" ] node [ id 2 label "c" ] edge [ source 0 target 1 ]'
        "edge [ source 1 target 2 weight 2.5 graphics [ weight 7 ] ] ]",
        '% mine\n*Network n\n*Vertices 3\n1 "a"\n2 b\n3 "c"\n*Arcs\n1 2 c Blue\n*Edges\n2 3 2.5',
        '*Vertices 3\n1 a\n2 b\n3 c\n*Edgeslist\n1 2\n*Arcs :2 "likes"\n2: 2 3 2.5',
        "*Vertices 3\n1 a\n2 b\n3 c\n*Matrix\n0 1 0\n0 0 2.5\n0 0 0\n*Partition p\n*Vertices 3\n1",
        "*Vertices 3 1\n1 b\n2 a\n3 c\n*Matrix\n1 2.5",
        # A default, and a graph within a node
        graphml(
            '<node id="a"/><node id="b"><graph><node id="c"/><edge source="b" target="c"/></graph>'
            '</node><edge source="a" target="b"><data key="w"> 1 </data></edge>',
            '<key id="w" for="edge" attr.name="Weight"><default>2.5</default></key>',
        ),
        # yEd's labels, and a group without one
        graphml(
            '<node id="group"><graph>'
            + "".join(
                f'<node id="n{name}"><data key="d"><y:ShapeNode><y:NodeLabel>{name}<y:LabelModel/>'
                "</y:NodeLabel></y:ShapeNode></data></node>"
                for name in "abc"
            )
            + '</graph></node><edge source="na" target="nb"/>'
            '<edge source="nb" target="nc"><data key="weight">2.5</data></edge>',
            '<key id="d" for="node" yfiles.type="nodegraphics"/><key id="weight" for="edge"/>',
        ),
        '<gexf><graph><nodes><node id="0" label="a"><nodes><node id="1" label="b"/></nodes></node>'
        '<node id="2" label="c"/></nodes><edges><edge source="0" target="1"/>'
        '<edge source="1" target="2" weight="2.5"/></edges></graph></gexf>',
    ],
)
def test_dialects(text):
    assert ties(text) == PATH


def test_entities():
    text = 'graph [ node [ id "&euml;&#55357;&#56832;" ] node [ id "cut&copy" ] edge [ source "ë😀"'
    assert ties(text + ' target "cut&amp;copy" ] ]') == [("cut&copy", "ë😀", 1)]


def test_labels_that_repeat_give_way_to_ids():
    text = 'graph [ node [ id 5 label "a" ] node [ id 6 label "a" ] edge [ source 5 target 6 ] ]'
    assert ties(text) == [("5", "6", 1)]
    assert "'label' has repeats" in read_network("g")[1]


@pytest.mark.parametrize(
    "content",
    [
        MATRIX.encode("latin-1"),
        MATRIX.encode("utf-8-sig"),
        MATRIX[1:],
        gzip.compress(MATRIX.encode("utf-16")),
    ],
)
def test_matrix_market(content):
    assert ties(content) == [("1", "2", 1.5), ("2", "3", 4)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("graph [ node [ id 1 ]", "cut short"),
        ("graph [\n node [ id ] ]", "line 2"),
        ("graph [ edge [ source 1 ] ]", "has no target"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "several nodes have the id '1'"),
        ("*Vertices 99999999999", "limit"),
        ("*Vertices 2\n*Matrix\n0 1 1", "3 entries"),
        ("*Vertices 2\n*Edges\n1 2 1\n2 1 1x", "'1x', which is no number"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/><graphml>', "entities"),
        ('<?xml version="1.0" encoding="hex"?><graphml>', "not a text encoding"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        ties(text)


@pytest.mark.parametrize(
    ("rest", "doubt"),
    [
        ('<edge source="a" target="x"/>', "only the edges name: 'x'"),
        ("<hyperedge/>", "1 hyperedge"),
        ("</graph><graph>", "first of the file's 2 graphs"),
    ],
)
def test_nothing_is_lost_in_silence(rest, doubt):
    text = graphml('<node id="a"/><node id="b"/><edge source="a" target="b"/>' + rest)
    with pytest.warns(UserWarning, match=doubt):
        assert ("a", "b", 1) in ties(text)


@pytest.mark.parametrize("kind", [*WRITERS, "mtx"])
@pytest.mark.parametrize("pack", [bytes, lambda content: gzip.compress(content, mtime=0)])
def test_a_damaged_file_is_read_or_refused(kind, pack):
    text = MATRIX if kind == "mtx" else text_of(kind)
    for content in mutations(pack(text.encode()), 100):
        with warnings.catch_warnings(), suppress(ValueError):
            warnings.simplefilter("ignore", UserWarning)
            ties(content)


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_a_skeleton_is_unpacked_and_decoded_too(kind):
    g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]]).with_node_data(who=["Zoë", "Жан"])
    getattr(g, f"to_{kind}")("g")
    Path("g").write_bytes(gzip.compress(Path("g").read_text("utf-8").encode("utf-16")))
    assert getattr(sg, f"read_{kind}")("g").nodes.who.tolist() == ["Zoë", "Жан"]


def test_backslashes_in_gml():
    text = r'graph [ node [ id 1 label "a \"b\" c" ] node [ label "D:\" id 2 ] '
    assert ties(text + "edge [ source 1 target 2 ] ]") == [("D:\\", 'a "b" c', 1)]


def test_no_entry_of_a_matrix_is_cut_short():
    expected = [("1", "2", 1.5), ("2", "3", 4)]
    assert ties(MATRIX.replace("real", "integer")) == expected
    assert ties(MATRIX.replace("1.5", "0.15D+01")) == expected
    assert ties(MATRIX.replace("\n", "\r")) == expected
    with pytest.raises(ValueError, match="line 4 holds ','"):
        ties(MATRIX.replace("1.5", "1,5"))
