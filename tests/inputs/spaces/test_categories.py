import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import pdist, squareform

import skeletongraph as sg

from ...helpers import same_partition

# Each mix of values can be a component of its own.
pytestmark = pytest.mark.filterwarnings("ignore:The graph has . components")
AUTO = {"categorical": "auto", "random_state": 0}


@pytest.fixture(scope="module")
def mushrooms():
    """Two kinds of 150 rows. 144 of the first smell foul."""
    rng = np.random.default_rng(0)
    kind = np.arange(300) // 150
    frame = pd.DataFrame(
        {
            "odor": ["foul"] * 144 + ["none"] * 156,
            "height": rng.normal(8 * kind, 1),
            "cap": np.where(kind, rng.choice(["red", "<b>"], 300), "white"),
            "ring": kind == 1,
        }
    )
    return frame, kind, sg.build(frame, standardize=True, **AUTO)


def distances(frame, **options):
    """Between the distinct rows, each of which is made a knot."""
    graph = sg.build(frame, knots=frame.drop_duplicates(), weights="vd", **AUTO | options)
    return squareform(pdist(graph.embedded_knots))


def test_two_values_are_as_far_apart_as_standardised_numbers():
    codes = pd.DataFrame({"code": [0, 1] * 5})
    assert distances(codes, categorical=None, standardize=True)[0, 1] == pytest.approx(2)
    assert distances(codes, categorical=["code"], standardize=True)[0, 1] == pytest.approx(2)


def test_codes_have_no_order_and_rare_ones_no_more_weight():
    found = distances(pd.DataFrame({"code": [1, 2, 90] + [1] * 20}), categorical="code")
    np.testing.assert_allclose(found, 2 * (1 - np.eye(3)))


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_ordered_values_keep_their_order(library):
    sizes = ["small", "medium", "large"]
    frame = pd.DataFrame({"size": pd.Categorical(sizes * 2, sizes, ordered=True)})
    if library == "polars":
        frame = pl.DataFrame({"size": pl.Series(sizes * 2, dtype=pl.Enum(sizes))})
    graph = sg.build(frame, knots=frame[:3], weights="vd", **AUTO)
    # The variance is 2 (1 - 1/3), as if unordered, and two steps give 2 (2/9) step^2.
    np.testing.assert_allclose(pdist(graph.embedded_knots) ** 2, [3, 6, 3])


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.filterwarnings("ignore:Column .* which training did not have")
def test_an_unseen_value_is_equally_far_from_all_and_odd(ordered):
    frame = pd.DataFrame({"v": pd.Categorical(list("abcd") * 30, ordered=ordered)})
    graph = sg.build(frame, **AUTO)
    new = pd.DataFrame({"v": list("abcd?")})
    space = graph.space
    points = space.embed(space.categories[0].codes(new["v"])[:, None])
    assert np.ptp(squareform(pdist(points))[4, :4]) == pytest.approx(0)
    scores = graph.anomaly_score(new)
    assert scores[4] > scores[:4].max()


def test_users_see_their_own_columns(mushrooms):
    frame, kind, graph = mushrooms
    assert graph.feature_names == ("odor", "height", "cap", "ring")
    assert graph.knots.shape == (graph.n_knots, 4)
    by_cell = frame.groupby(graph.assignments)["odor"]
    assert graph.nodes["odor"].tolist() == by_cell.agg(lambda v: v.mode()[0]).tolist()
    shares = by_cell.agg(lambda v: v.value_counts(normalize=True).max())
    np.testing.assert_allclose(graph.nodes["odor_share"], shares)
    assert not any("=" in name for name in graph.nodes)

    seg = graph.segment(2)
    assert same_partition(seg.labels, kind)
    for table in (seg.describe(frame), seg.describe()):
        assert table.loc[(seg.labels[0], "odor"), "value"] == "foul"
        assert table.loc[(seg.labels[0], "odor"), "share"] == pytest.approx(0.96)
    assert "foul\n(96%)" in [text.get_text() for text in seg.plot_features(frame).texts]


@pytest.mark.parametrize("option", ["color", "pie"])
def test_pictures_name_the_values(mushrooms, option):
    frame, _, graph = mushrooms
    legend = graph.plot(frame, **{option: "cap"}).get_legend()
    assert {text.get_text() for text in legend.get_texts()} == {"<b>", "red", "white"}


def test_new_rows_are_matched_by_name(mushrooms):
    frame, _, graph = mushrooms
    for new in (frame[frame.columns[::-1]], pl.from_pandas(frame), frame.to_numpy()):
        assert (graph.assign(new) == graph.assignments).all()
    with pytest.raises(ValueError, match="Missing: 'cap'"):
        graph.assign(frame.drop(columns="cap"))


@pytest.mark.parametrize(
    ("write", "read"),
    [("save", sg.load), ("to_graphml", sg.read_graphml), ("to_gexf", sg.read_gexf)],
)
@pytest.mark.filterwarnings("ignore:Column .* which training did not have")
def test_files_remember_the_categories(mushrooms, write, read):
    frame, _, graph = mushrooms
    getattr(graph, write)("file")
    again = read("file")
    new = frame.assign(cap=frame["cap"].replace("red", "blue"))
    pd.testing.assert_frame_equal(again.nodes, graph.nodes)
    np.testing.assert_allclose(again.anomaly_score(new), graph.anomaly_score(new))


def test_other_options_work_with_them(mushrooms):
    frame, kind, _ = mushrooms
    gappy = frame.assign(
        height=np.exp(frame["height"]), odor=frame["odor"].mask(frame.index % 9 == 0)
    )
    before = gappy.copy()
    weights = 1 + np.arange(300) % 3
    options = AUTO | {"transform": "log1p", "standardize": True, "missing": "impute"}
    graph = sg.build(gappy, sample_weight=weights, **options)
    assert same_partition(graph.segment(2).labels, kind)
    assert graph.nodes["n_points"].sum() == weights.sum()
    pd.testing.assert_frame_equal(gappy, before)
    with pytest.raises(ValueError, match=r"row 0.*'odor'"):
        sg.build(gappy, **AUTO)


@pytest.mark.filterwarnings("ignore:Column .* which training did not have")
def test_every_entry_point_takes_them(mushrooms):
    frame, kind, _ = mushrooms
    model = sg.SkeletonClustering(2, **AUTO).fit(polars := pl.from_pandas(frame))
    assert same_partition(model.predict(polars), kind)
    assert same_partition(model.graph_.segment(2).predict(frame), kind)
    odd = pd.concat([frame, frame[:1].assign(odor="sweet", cap="blue")], ignore_index=True)
    assert sg.SkeletonOutlierDetector(**AUTO).fit(frame).score_samples(odd).argmin() == 300
    assert not sg.denoise(odd, 0.01, categorical="auto")[300]
    both = sg.compare(frame[:150], frame[150:], 2, **AUTO)
    assert same_partition(both.labels, kind)


def test_auto_sets_aside_ids_and_free_text(mushrooms):
    frame, _, graph = mushrooms
    more = frame.assign(
        who=[f"u{i}" for i in range(300)], note=[f"found under tree {i} again" for i in range(300)]
    )
    with pytest.warns(UserWarning, match="'who': ids; 'note': free text"):
        again = sg.build(more, standardize=True, **AUTO)
    assert (again.assign(more) == graph.assignments).all()


def test_rare_values_are_pooled():
    def peak(n_values):
        frame = pd.DataFrame({"v": np.arange(6000) % n_values, "x": np.linspace(0, 1, 6000) ** 2})
        tracemalloc.start()
        sg.build(frame, categorical=["v"], n_knots=10, weights="vd", random_state=0, n_jobs=1)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(100)  # loads what is loaded on first use
    assert peak(3000) < 1.2 * peak(100)


def test_errors_and_warnings_name_the_cause(mushrooms):
    frame = mushrooms[0]
    with pytest.raises(ValueError, match=r"'odor'.*'cap'.*categorical='auto'"):
        sg.build(frame)
    with pytest.raises(ValueError, match="'smell', but X has no such column"):
        sg.build(frame, categorical=["smell"])
    with pytest.raises(ValueError, match="metric='cosine' takes no categorical"):
        sg.build(frame, metric="cosine", **AUTO)
    with pytest.warns(UserWarning, match="'Foul ' and 'foul' differ only in case or spaces"):
        sg.build(frame.replace({"odor": {"none": "Foul "}}), **AUTO)


def test_classes_need_categories_that_go_together():
    rng = np.random.default_rng(0)
    kind = np.arange(400) % 2
    noise = rng.integers(3, size=(400, 16))
    classes = np.where(rng.random((400, 16)) < 0.55, kind[:, None], noise)
    counts = [
        sg.build(pd.DataFrame(codes).astype(str), **AUTO).segment().n_clusters
        for codes in (noise, classes)
    ]
    assert counts == [1, 2]
