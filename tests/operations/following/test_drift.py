import re
import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

from .conftest import customers


@pytest.mark.parametrize("n", [1, 5, 30, 3000])
def test_an_ordinary_batch_is_counted_without_a_warning(shop, n):
    frame, seg = shop
    for seed in range(1, 6):
        batch = customers(n, seed)
        table = seg.drift(batch).set_index("name")
        counts = batch["plan"].value_counts().reindex(table.index, fill_value=0)
        assert table["rows"].tolist() == counts.tolist()
        assert np.allclose(table["share"], counts / n)
        assert np.allclose(table["training_share"], frame["plan"].value_counts(normalize=True))
        n_rejected = (seg.predict(batch, reject=True) < 0).sum()
        assert (table["unfamiliar"] * table["rows"]).sum() == pytest.approx(n_rejected)


@pytest.mark.parametrize(
    ("column", "change", "words"),
    [
        ("balance", lambda values: values * 100, "median"),
        ("balance", lambda values: values / 100, "median"),
        ("cash", lambda values: values * 100, "above"),
        ("cash", lambda values: values * 0, "0% above"),
        ("visits", lambda values: -values, "median -"),
        ("visits", lambda values: values * 0 + 20, ""),
        ("plan", lambda values: values.replace("free", "basic"), "%"),
    ],
)
@pytest.mark.filterwarnings("ignore:Column .* which training did not have")
def test_a_broken_column_is_named_alone(shop, column, change, words):
    _, seg = shop
    batch = customers(400, 1)
    batch[column] = change(batch[column])
    with pytest.warns(UserWarning, match=rf"moved: '{column}' \([^;]*{words}[^;]*\)\.$"):
        seg.drift(batch)


def test_a_column_that_went_blank_is_named():
    X = np.random.default_rng(0).normal(size=(600, 3))
    seg = sg.build(X[:400], missing="impute", random_state=0).segment(1)
    X[400:, 1] = np.nan
    with pytest.warns(UserWarning, match=r"'x1' \(100% gaps, was 0%\)"):
        seg.drift(X[400:])


def test_the_usual_gaps_do_not_hide_a_shift():
    X = np.random.default_rng(0).normal(size=(600, 3))
    X[::3, 0] = np.nan
    seg = sg.build(X, missing="impute", random_state=0).segment(1)
    with pytest.warns(UserWarning, match=r"'x0' \(median [45]"):
        seg.drift(X + np.array([5, 0, 0]))


def test_an_embedding_has_no_columns_to_name(corpus):
    X, _, _, graph = corpus
    with pytest.warns(UserWarning, match=r"100% of its rows are unfamiliar, where 5% is usual\.$"):
        graph.segment().drift(X[:, ::-1])


def test_the_rows_of_dropped_knots_are_noise(tiny):
    table = tiny.subgraph([0, 1]).segment(1).drift([[0], [9], [9], [4]])
    assert table["rows"].to_dict() == {-1: 2, 0: 2}
    assert table["training_share"].tolist() == pytest.approx([0.2, 0.8])


def test_memory_maps_and_dask_give_the_same_table(cloud):
    X, knots = cloud
    seg = sg.build(X, knots=knots).segment(3)
    np.save("X.npy", X)
    for other in (np.load("X.npy", mmap_mode="r"), da.from_array(X, (70, 4))):
        pd.testing.assert_frame_equal(seg.drift(other), seg.drift(X))


def warning_of(seg, batch):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        seg.drift(batch)
    return " ".join(str(each.message) for each in caught)


def groups(seed, **columns):
    """Draw three groups of 150 rows, of which the last is twice as wide."""
    noise = np.random.default_rng(seed).normal(size=(450, 3)) * np.repeat([1, 1, 2], 150)[:, None]
    X = noise + 15 * np.eye(3).repeat(150, axis=0)
    return pd.DataFrame(X, columns=[*"abc"]).assign(**columns)


@pytest.mark.parametrize("rows", [slice(150), slice(300, None)])
def test_a_new_mix_is_called_that_and_nothing_else(rows):
    seg = sg.build(groups(0), random_state=0).segment(3)
    cluster = seg.labels[rows][0]
    assert warning_of(seg, groups(1)[rows]) == (
        f"The mix of clusters has changed. Cluster {cluster} has 100% of the rows, and had 33%."
    )


def test_a_new_mix_does_not_hide_a_broken_column():
    noise = np.random.default_rng(2).normal(size=450)
    seg = sg.build(groups(0, d=noise / 100), random_state=0).segment(3)
    said = warning_of(seg, groups(1, d=np.abs(noise) / 10)[:150])
    assert re.fullmatch(r"The mix .* moved: 'd' \([^;]*\)\.", said)


def test_a_subgraph_knows_its_own_rows_and_all_the_others():
    X = groups(0, plan=np.repeat(["x", "y", "z"], 150))
    seg = sg.build(X, categorical="auto", random_state=0).segment(3)
    part = seg.subgraph(0).segmentation
    assert warning_of(part, X[seg.labels == 0]) == warning_of(part, X) == ""


REGIONS = np.resize([*"stuvwxyz"], 450)
RATINGS = np.resize([3, *[4] * 8, 5], 450).astype(float)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (REGIONS, None, r"100% gaps, was 0%"),
        (REGIONS, np.resize([*"stuv"], 450), r"(25% [s-v]|0% [w-z]), was 1[23]%"),
        (np.where(RATINGS == 4, None, REGIONS), REGIONS, r"0% gaps, was 80%"),
        (RATINGS, np.resize([3, 3, 3, 3, 4, 4, 4, 4, 4, 5], 450), r"60% above 3, was 90%"),
        (RATINGS, np.resize([3, 4, 4, 4, 4, 4, 5, 5, 5, 5], 450), r"40% above 4, was 10%"),
        (RATINGS, np.where(np.arange(450) % 3, RATINGS, np.nan), r"33% gaps, was 0%"),
    ],
)
def test_one_rule_serves_numbers_categories_and_gaps(old, new, words):
    graph = sg.build(groups(0, extra=old), categorical="auto", missing="impute", random_state=0)
    graph.segment(3).save("m.graphml")
    said = warning_of(sg.load("m.graphml").segmentation, groups(1, extra=new))
    assert re.search(rf"moved: 'extra' \({words}\)\.$", said)


def test_a_familiar_heap_does_not_hide_the_other_rows():
    def with_zeros(X):
        return np.vstack([X, np.zeros((4050, 3))])

    seg = sg.build(with_zeros(groups(0)), random_state=0).segment()
    assert warning_of(seg, with_zeros(groups(1))) == ""
    assert "10% of its rows are unfamiliar, where 0.5%" in warning_of(
        seg, with_zeros(9 * groups(1))
    )


def test_an_answer_that_nobody_gives_any_more_is_named():
    answers = np.resize(["bus;car", "car;bike", "bus", "", "bike;bus;car", "car"], 450)
    options = {"categorical": "auto", "missing": "impute", "random_state": 0}
    seg = sg.build(groups(0, how=answers), **options).segment(3)
    said = warning_of(seg, groups(1, how=np.char.replace(answers, "bus", "car")))
    assert "'how' (0% bus, was 50%)" in said
