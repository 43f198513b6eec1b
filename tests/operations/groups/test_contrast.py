import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import skeletongraph as sg


@pytest.fixture(scope="module")
def study():
    """Two bars. In the treated samples, the right end of the lower bar has moved to its left."""
    rng = np.random.default_rng(0)
    sample = np.arange(8).repeat(400)
    x = rng.uniform(0, 10, len(sample))
    y = rng.uniform(0, 1, len(sample)) + 5 * (np.arange(len(sample)) % 4 == 0)
    x = np.where((sample >= 4) & (y < 2) & (x > 8), x - 8, x)
    X = pd.DataFrame({"x": x, "y": y}, [f"row{i}" for i in range(len(x))])
    rows = pd.DataFrame({"sample": sample, "donor": sample % 4}, X.index)
    rows["group"] = np.where(sample >= 4, "treated", "control")
    seg = sg.build(X, n_knots=40, random_state=0).segment(2).with_names(["lower", "upper"])
    return X, rows, seg, seg.contrast(rows["group"], samples=rows["sample"], features=X)


def test_a_change_inside_a_cluster_shows_at_its_knots(study):
    _, _, seg, result = study
    assert result.clusters["name"].tolist() == ["lower", "upper"]
    assert (result.clusters["q_value"] > 0.9).all()
    nodes = result.graph.nodes
    x, y = seg.graph.knots.T
    is_found = nodes["q_value"] < 0.1
    assert (is_found & (nodes["log2_ratio"] < -1))[(x > 8.5) & (y < 2)].all()
    assert (is_found & (nodes["log2_ratio"] > 0.5))[(x < 1.5) & (y < 2)].all()
    assert is_found[y > 2].mean() < 0.2
    assert result.features.query("q_value < 0.1")[["name", "feature"]].to_numpy().tolist() == [
        ["lower", "x"]
    ]
    assert "log2_ratio" not in seg.graph.nodes


def test_the_printed_result_names_its_units(study):
    _, rows, seg, result = study
    assert "treated against control\nThe units are 8 samples." in repr(result)
    assert "3,200 rows is taken for an independent unit" in repr(seg.contrast(rows["group"]))


def test_the_reference(study):
    _, rows, seg, _ = study
    declared = rows["group"].astype(pd.CategoricalDtype(["unused", "treated", "control"]))
    assert set(seg.contrast(declared).clusters["group"]) == {"control"}
    three = rows["sample"] % 3
    rest = seg.contrast(three)
    assert rest.clusters["group"].tolist() == [0, 1, 2] * 2
    assert_allclose(rest.clusters["p_value"][1::3], seg.contrast(three == 1).clusters["p_value"])
    nodes = seg.contrast(three, reference=1).graph.nodes
    assert [name for name in nodes if "ratio" in name] == ["log2_ratio=0", "log2_ratio=2"]
    pair = seg.contrast(three.where(three > 0)).graph.nodes
    assert_allclose(nodes["p_value=2"], pair["p_value"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "sample == 0", "samples": "sample"}, "only one sample"),
        ({"groups": "group", "samples": "donor"}, "Sample 0 is in two groups"),
        ({"groups": "group", "samples": "sample", "blocks": "group"}, "coincide with the blocks"),
        ({"groups": "group", "blocks": "sample"}, "coincide with the blocks"),
        ({"groups": "sample >= 0"}, "two groups or more"),
    ],
)
def test_a_design_that_cannot_be_tested(study, options, message):
    _, rows, seg, _ = study
    with pytest.raises(ValueError, match=message):
        seg.contrast(**{name: rows.eval(text) for name, text in options.items()})


def test_series_are_matched_by_name_also_after_a_save(study, tmp_path):
    X, rows, seg, result = study
    seg.save(tmp_path / "seg.npz")
    rows = rows.sample(frac=1, random_state=0)
    again = sg.load(tmp_path / "seg.npz").segmentation.contrast(
        rows["group"], samples=rows["sample"], features=X[::-1]
    )
    assert_frame_equal(again.clusters, result.clusters)
    assert_frame_equal(again.features, result.features)


def test_the_scale_of_weights_is_no_evidence(study):
    X, rows, seg, _ = study
    heavy = sg.build(X, knots=seg.graph.knots, sample_weight=np.full(len(X), 1000)).segment(2)
    for samples in (None, rows["sample"]):
        found = heavy.contrast(rows["group"], samples=samples).graph.nodes["p_value"]
        assert_allclose(found, seg.contrast(rows["group"], samples=samples).graph.nodes["p_value"])


def test_a_subgraph_compares_the_rows_that_it_keeps(study):
    X, rows, seg, _ = study
    part = seg.subgraph("lower").segmentation.split("lower")
    table = part.contrast(rows["group"], features=X).clusters
    labels = pd.Series(part.labels, X.index)[seg.labels == 0]
    expected = labels[rows["group"] == "treated"].value_counts(normalize=True).sort_index()
    assert_allclose(table["share"], expected)


def test_gaps_and_categories(study):
    X, rows, _, _ = study
    mixed = X.assign(x=X["x"].mask(np.arange(len(X)) % 9 == 0), side=(X["y"] > 2).map(str))
    seg = sg.build(mixed, missing="impute", categorical=["side"], random_state=0).segment(2)
    table = seg.contrast(rows["group"], features=mixed).features.set_index(["cluster", "feature"])
    expected = mixed["x"][(seg.labels == 0) & (rows["group"] == "treated")].median()
    assert table.loc[(0, "x"), "median"] == pytest.approx(expected, rel=0.02)
    assert "side" not in table.index.levels[1]


def test_a_cluster_of_one_sample_warns(study):
    _, rows, seg, _ = study
    samples = rows["sample"].mask((seg.labels == 1), 8)
    with pytest.warns(UserWarning, match="Cluster 1 comes almost wholly from one sample: 8"):
        seg.contrast(samples % 2, samples=samples)


def test_the_files_and_the_picture_have_the_same_diverging_colours(study, tmp_path):
    _, _, _, result = study
    result.graph.to_graphml(tmp_path / "g.graphml", norm=(-2, 2), cmap=["blue", "red"])
    read = pd.DataFrame.from_dict(dict(nx.read_graphml(tmp_path / "g.graphml").nodes), "index")
    is_found = read["q_value"] <= 0.1
    redness = np.clip((read["log2_ratio"] + 2) / 4, 0, 1)
    assert_allclose(read["r"][is_found], 255 * redness[is_found], atol=1.5)
    assert (read["r"] == read["b"])[~is_found].all()

    ax = result.plot(norm=(-2, 2), cmap=["blue", "red"])
    drawn = {to_hex(colour) for each in ax.collections for colour in each.get_facecolor()}
    assert {to_hex(each / 255) for each in read[["r", "g", "b"]].to_numpy()} <= drawn
    low, high = result.plot().figure.axes[-1].get_ylim()
    assert low == -high
    assert_frame_equal(sg.load(tmp_path / "g.graphml").nodes, result.graph.nodes)


def test_a_dot_for_each_sample(study):
    _, _, _, result = study
    dots = np.vstack([each.get_offsets() for each in result.plot_shares().collections[:2]])
    assert sorted(dots[:, 0]) == [0.25] * 8 + [0.75] * 8


def test_other_clusters_drop_the_ratios(study):
    assert "log2_ratio" not in study[3].graph.segmentation.split(0).graph.nodes


def test_one_extreme_value_leaves_a_colour_scale_alone(study):
    graph = study[2].graph.with_node_data(price=[*range(39), 10**6])
    assert graph.plot(color="price").figure.axes[-1].get_ylim() == (0, 38)
    assert graph.plot(color="price", norm=(0, 500)).figure.axes[-1].get_ylim() == (0, 500)
    with pytest.raises(ValueError, match="norm is a scale for numbers"):
        graph.plot(norm=(0, 1))


@pytest.mark.parametrize("normalize", ["index", "columns", "all", True])
def test_crosstab_gives_shares_as_pandas_does(study, normalize):
    _, rows, seg, _ = study
    expected = pd.crosstab(seg.labels, rows["donor"].to_numpy(), normalize=normalize)
    assert_allclose(seg.crosstab(rows["donor"], normalize=normalize), expected)


def test_crosstab_names_its_clusters_and_counts_new_rows(study):
    new = pd.DataFrame({"x": [1, 2, 3], "y": [0, 5, 5]})
    table = study[2].crosstab(["a", "a", "b"], X=new, names=True)
    assert table.to_dict("index") == {"lower": {"a": 1, "b": 0}, "upper": {"a": 1, "b": 1}}


def test_describe_gives_the_medians_by_sample(study):
    X, rows, seg, _ = study
    expected = X.groupby([seg.labels, rows["sample"]]).median().stack()
    assert_allclose(seg.describe(X, by=rows["sample"])["median"].loc[expected.index], expected)


def test_rows_without_a_block_are_not_left_out_silently(study):
    _, rows, seg, _ = study
    with pytest.warns(UserWarning, match="Left out 800 rows with a group but with a gap in blocks"):
        seg.contrast(rows["group"], blocks=rows["donor"].replace(0, np.nan))


def test_dates_as_groups(study):
    _, rows, seg, _ = study
    months = pd.to_datetime(rows["group"].map({"control": "2024-01-01", "treated": "2024-02-01"}))
    ax = seg.contrast(months, reference="2024-02-01").plot("2024-01-01")
    assert ax.get_title() == "2024-01-01 against 2024-02-01"


@pytest.mark.filterwarnings("ignore:Matched")
def test_features_are_matched_as_groups_are(study):
    X, rows, _, _ = study
    table = X.join(rows).reset_index(drop=True).assign(zero=0, flag=np.arange(len(X)) % 9 == 0)
    table["flag"] &= table["group"] == "treated"
    seg = sg.build(table[["x", "y"]], n_knots=20, random_state=0).segment(2)
    found = seg.contrast(table["group"], features=table).features
    assert (found.query("feature in ['zero', 'flag']")["p_value"] == 1).all()
    shuffled = table.sample(frac=1, random_state=0)
    assert_frame_equal(seg.contrast(shuffled["group"], features=shuffled).features, found)
