"""Correcting clusters, and keeping them."""

import pickle
import warnings

import anndata
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_blobs

import skeletongraph as sg
from skeletongraph.cli import main

from ...helpers import same_partition

pytestmark = pytest.mark.filterwarnings("ignore:The graph has .* components")

READERS = {"m.npz": sg.load, "m.graphml": sg.read_graphml, "m.GEXF": sg.read_gexf}
NAMES = ["ant", "bee", "cat", "dog"]


@pytest.fixture(scope="module")
def blobs():
    """Four groups of falling size, so that the ids are their numbers. Only "dog" is two blobs."""
    centres = [[0, 0], [9, 0], [0, 9], [20, 20], [20, 26]]
    X, y = make_blobs([300, 250, 200, 100, 60], centers=centres, random_state=0)
    g = sg.build(X, random_state=0)
    group = pd.Series(np.minimum(y, 3)).groupby(g.assignments).median().astype(int)
    return X, y, g.with_node_data(group=group).segment(column="group").with_names(NAMES)


@pytest.fixture(scope="module")
def holed(blobs):
    """The ids 1, 3 and 4, of which the last has no name."""
    return blobs[2].merge(["bee", 0, 2]).split("dog")


def names(seg):
    return seg.summary().get("name", pd.Series()).loc[0:].to_dict()


def knot_names(seg):
    """Return each knot's name, which unlike a summary needs no work on the stability."""
    return seg.graph.nodes.reindex(columns=["cluster_name"])["cluster_name"].fillna("").to_numpy()


def colours(seg):
    seg.graph.to_graphml("colours.graphml", layout="pca")
    nodes = nx.read_graphml("colours.graphml").nodes.values()
    return {node["cluster"]: (node["r"], node["g"], node["b"]) for node in nodes}


def test_a_merge_leaves_the_other_clusters_alone(blobs):
    seg = blobs[2]
    merged = seg.merge([2, 0])
    assert_array_equal(merged.labels, np.where(seg.labels == 0, 2, seg.labels))
    assert names(merged) == {1: "bee", 2: "cat", 3: "dog"}
    assert colours(merged).items() < colours(seg).items()
    assert (merged.n_clusters, merged.cluster_ids.tolist()) == (3, [1, 2, 3])
    assert seg.cluster_ids.tolist() == [0, 1, 2, 3]


def test_the_largest_part_of_a_split_keeps_the_id_and_the_name(blobs):
    _, y, seg = blobs
    split = seg.split(3)
    assert (split.labels == y).mean() > 0.99
    assert names(split) == dict(enumerate([*NAMES, ""]))
    assert seg.split("ant", 3, method="average").cluster_ids.tolist() == [0, 1, 2, 3, 4, 5]


def test_moves(tiny):
    seg = tiny.segment(3).with_names(["a", "b", "c"])
    assert names(seg.move(2, to="a")) == {0: "a", 1: "b"}
    assert seg.move([0, 1], to=-1).labels.tolist() == [-1, -1, -1, -1, 2]
    assert seg.move(tiny.nodes.n_points == 2, to=None).labels.tolist() == [3, 3, 3, 3, 2]
    assert seg.move([0, 1, 2], to=-1).move([1], to=None).labels.tolist() == [-1, -1, 3, 3, -1]
    assert seg.move([1], to=0).graph.edges.is_cut.tolist() == [False, True]


@pytest.mark.parametrize("path", READERS)
def test_an_id_is_not_used_again(tiny, path):
    tiny.segment(3).merge([0, 2]).save(path)
    assert READERS[path](path).segmentation.move([2], to=None).cluster_ids.tolist() == [0, 1, 3]


def test_names_change_one_at_a_time(holed):
    assert names(holed.with_names({4: "pup"})) == {1: "bee", 3: "dog", 4: "pup"}
    assert names(holed.with_names({"bee": "wasp", 3: ""})) == {1: "wasp", 3: "", 4: ""}
    assert names(holed.with_names(["x", "y", "z"])) == {1: "x", 3: "y", 4: "z"}


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda seg: seg.merge([1, 0]), "No cluster 0.*cluster_ids: 1, 3, 4"),
        (lambda seg: seg.merge([1, "dgo"]), "Did you mean 'dog'"),
        (lambda seg: seg.merge([1, "bee"]), "two or more different"),
        (lambda seg: seg.merge(1), "takes a list"),
        (lambda seg: seg.merge({1, 3}), "The first gives"),
        (lambda seg: seg.merge([True, 3]), "No cluster True"),
        (lambda seg: seg.with_names({1: "dog"}).split("dog"), "all called 'dog'"),
        (lambda seg: seg.with_names({2: "gone"}), "No cluster 2"),
        (lambda seg: seg.move([10**4], to=1), "no knot 10000.*knot_ids"),
        (lambda seg: seg.move([], to=1), "no knot to move"),
        (lambda seg: seg.move([0], to=2), "No cluster 2"),
        (lambda seg: seg.move([0], to=None).split(5), "1 knot.*X=X.*refine"),
        (lambda seg: seg.split(4, 500), "cannot be split in 500"),
        (lambda seg: seg.split(4, 1), "at least 2"),
        (lambda seg: seg.split(4, method=lambda graph, n: [0] * graph.n_knots), "left the cluster"),
        (lambda seg: seg.save("labels.csv"), "save writes .npz"),
    ],
)
def test_a_wrong_edit_says_what_to_do(holed, edit, message):
    with pytest.raises(ValueError, match=message):
        edit(holed)


def test_holes_change_nothing_but_the_ids(blobs, holed):
    X, y, _ = blobs
    dense = holed.graph.segment(column="cluster")
    ids = np.array([1, 3, 4], np.int64)
    texts = [f"word{label}" for label in y]
    assert dense.cluster_ids.tolist() == [0, 1, 2]
    assert_array_equal(holed.predict(X), ids[dense.predict(X)])
    assert_allclose(holed.predict_proba(X), dense.predict_proba(X))
    assert_array_equal(ids[holed.predict_proba(X).argmax(axis=1)], holed.labels)
    assert_allclose(holed.score(), dense.score())
    for rows in (X, X[::2], None):
        expected = dense.describe(rows).rename(dict(enumerate(ids)), level="cluster")
        pd.testing.assert_frame_equal(holed.describe(rows), expected)
    assert_array_equal(holed.keywords(texts).cluster, ids[dense.keywords(texts).cluster])
    assert names(holed.with_names(texts=texts))[4] == "word4"
    assert_array_equal(*(seg.plot_features(X).images[0].get_array() for seg in (holed, dense)))
    assert "cluster 4" in holed.plot_clusters().axes[2].get_title()
    assert "(all: " in holed._repr_html_().split("</span> 4")[1]
    assert repr(holed).startswith("<Segmentation: 3 clusters with [1 'bee': 750, 3 'dog': ")
    assert set(holed.graph.explore().data[-1].customdata) == {1, 3, 4}
    assert_array_equal(pickle.loads(pickle.dumps(holed)).labels, holed.labels)


def test_the_graph_of_the_clusters_has_their_ids(blobs, holed):
    X = blobs[0]
    top = holed.cluster_graph()
    assert top.knot_ids.tolist() == [1, 3, 4]
    assert top.nodes.n_points.tolist() == holed.summary()["size"].tolist()
    assert_array_equal(top.assignments, holed.labels)
    for path, read in READERS.items():
        top.segmentation.save(path)
        assert_array_equal(read(path).assign(X), holed.labels)


def test_the_page_has_their_ids_and_colours(page, holed, tmp_path):
    holed.graph.to_html("page.html")
    page.goto((tmp_path / "page.html").as_uri())
    entries = page.locator("#clusters .entry")
    assert entries.locator(".id").all_inner_texts() == ["1", "3", "4"]
    swatches = entries.locator(".swatch").evaluate_all("all => all.map((s) => s.style.background)")
    assert swatches == [f"rgb{colours(holed)[cluster]}" for cluster in (1, 3, 4)]


def test_names_reach_anndata(blobs, holed):
    data = anndata.AnnData(blobs[0])
    result = holed.to_anndata(data)
    assert result.obs["skeleton"].tolist() == [str(label) for label in holed.labels]
    called = {1: "bee", 3: "dog", 4: "cluster 4"}
    assert result.obs["skeleton_name"].tolist() == [called[label] for label in holed.labels]
    assert result.uns["skeleton_name_colors"] == result.uns["skeleton_colors"]
    twins = holed.with_names({4: "dog"}).to_anndata(data).obs["skeleton_name"]
    assert twins.cat.categories.tolist() == ["bee", "dog (3)", "dog (4)"]
    with pytest.warns(UserWarning, match="discards the names"):
        assert "skeleton_name" not in holed.graph.segment(2).to_anndata(result).obs


def test_a_comparison_stays_one():
    result = sg.compare([[0], [1], [9], [19]], [[18], [20]], 3, n_knots=2, random_state=0)
    merged = result.merge([2, 1, 0])
    assert merged.summary()[["n_a", "n_b"]].to_numpy().tolist() == [[4, 2]]
    assert set(merged.graph.nodes.cluster_proportion) == {0.5}


def test_a_text_column_names_the_clusters(tiny):
    seg = tiny.with_node_data(tag=["wet", "", "dry"]).segment(column="tag")
    assert seg.knot_labels.tolist() == [1, -1, 0]
    assert names(seg) == {0: "dry", 1: "wet"}
    assert names(tiny.with_node_data(cluster=["b", "b", "a"]).segmentation) == {0: "a", 1: "b"}


def test_names_outlast_a_least_size(blobs):
    seg = blobs[2].graph.segment(column="cluster", min_cluster_size=180)
    assert set(names(seg).values()) == {"ant", "bee", "cat"}


def test_clusters_that_were_edited_in_another_program(holed):
    holed.save("m.graphml")
    G = nx.read_graphml("m.graphml")
    first, second, third = holed.graph.nodes.query("cluster == 1").index[:3].map(str)
    G.nodes[first]["cluster"] = 3
    del G.nodes[second]["cluster"]
    nx.write_graphml(G, "m.graphml")
    seg = sg.read_graphml("m.graphml").segmentation
    assert seg.graph.nodes.cluster[[int(first), int(second)]].tolist() == [3, -1]
    assert names(seg) == names(holed)

    G.nodes[third]["cluster_name"] = "wasp"
    nx.write_graphml(G, "m.graphml")
    with pytest.warns(UserWarning, match="cluster 1.* have different names"):
        assert names(sg.read_graphml("m.graphml").segmentation)[1] == "bee"


def test_a_graph_says_what_it_carries(tiny, holed):
    assert "carries" not in repr(tiny) + tiny._repr_html_()
    with pytest.raises(ValueError, match="carries no clusters"):
        _ = tiny.segmentation
    for text in (repr(holed.graph), holed.graph._repr_html_()):
        assert "carries 3 clusters, with names" in text
        assert ".segmentation" in text


@pytest.mark.parametrize("path", READERS)
def test_clustering_again_warns_of_what_it_discards(blobs, path):
    def reloaded(seg):
        seg.save(path)
        return READERS[path](path)

    fresh = sg.build(blobs[0], random_state=0).segment()
    for seg, lost in [
        (fresh.merge([0, 1]), "edits"),
        (fresh.graph.with_node_data(cluster=0).segmentation, "edits"),
        (fresh.graph.segment(2).with_names(["a", "b"]), "names"),
    ]:
        with pytest.warns(UserWarning, match=f"discards the {lost}.*graph.segmentation"):
            reloaded(seg).segment()
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*discards")
        reloaded(fresh.graph.segment(2)).segment()
        reloaded(fresh.merge([0, 1])).segment(3)
        assert names(reloaded(fresh.with_names({0: "a"})).segment())[0] == "a"


@pytest.mark.parametrize("path", READERS)
def test_the_command_uses_the_saved_ids_and_names(blobs, holed, path, capsys):
    pd.DataFrame(blobs[0], columns=["x0", "x1"]).to_csv("in.csv", index=False)
    holed.save(path)
    assert main(["in.csv", "--graph", path, "--labels", "out.csv", "-o", "again.npz"]) == 0
    table = pd.read_csv("out.csv")
    assert_array_equal(table["cluster"], holed.labels)
    written = table.groupby("cluster")["cluster_name"].first().fillna("")
    assert written.to_dict() == {1: "bee", 3: "dog", 4: ""}
    assert names(sg.load("again.npz").segmentation) == names(holed)
    assert "dog" in capsys.readouterr().out


def random_edit(seg, rng):
    """Return an edited segmentation, and the clusters that the edit may have changed."""
    one, other = rng.permutation(seg.cluster_ids).repeat(1 + (seg.n_clusters == 1))[:2].tolist()
    kind = rng.choice(["merge", "split", "move", "name"])
    if kind == "merge" and one != other:
        return seg.merge([one, other]), {one, other}
    if kind == "split" and (seg.knot_labels == one).sum() > 2:
        return seg.split(one, rng.integers(2, 4)), {one}
    if kind == "move":
        positions = rng.choice(seg.graph.n_knots, 3)
        to = [one, -1, None][rng.integers(3)]
        return seg.move(seg.graph.knot_ids[positions], to), {to, *seg.knot_labels[positions]}
    return seg.with_names({one: f'<é & "{rng.integers(3)}">'}), {one}


@pytest.mark.parametrize("seed", range(10))
def test_any_chain_of_edits_is_saved_and_predicts_the_same(blobs, seed):
    X, _, seg = blobs
    rng = np.random.default_rng(seed)
    seg = seg.graph.subgraph(rng.random(seg.graph.n_knots) < 0.9).segmentation
    used = set(seg.cluster_ids)
    for _ in range(10):
        edited, touched = random_edit(seg, rng)
        for cluster in set(seg.cluster_ids) - touched:
            assert_array_equal(edited.labels == cluster, seg.labels == cluster)
            knots = seg.knot_labels == cluster
            assert_array_equal(knot_names(edited)[knots], knot_names(seg)[knots])
        assert used.isdisjoint(set(edited.cluster_ids) - set(seg.cluster_ids))
        used |= set(edited.cluster_ids)
        seg = edited
    assert seg.summary().loc[0:].index.tolist() == seg.cluster_ids.tolist()
    new_rows = X + rng.normal(size=X.shape)
    for path, read in READERS.items():
        seg.save(path)
        loaded = read(path).segmentation
        assert_array_equal(loaded.predict(X), seg.labels)
        assert_array_equal(loaded.predict(new_rows), seg.predict(new_rows))
        assert_array_equal(knot_names(loaded), knot_names(seg))
        assert same_partition(loaded.predict(X), loaded.graph.segment(column="cluster").predict(X))


@pytest.mark.parametrize("options", [{"n_clusters": 2}, {"n_clusters": 2, "method": "single"}])
def test_any_new_cut_warns_when_it_drops_names(tiny, options):
    named = tiny.segment(3).with_names(["a", "b", "c"])
    with pytest.warns(UserWarning, match="discards the names"):
        named.graph.segment(**options)
    assert named.graph.segment(3).summary()["name"].tolist() == ["a", "b", "c"]
