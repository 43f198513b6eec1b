import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import pdist

import skeletongraph as sg
from skeletongraph.core.queries import open_rows
from skeletongraph.inputs.spaces.text.answers import fit_answers

from ...helpers import same_partition

pytestmark = pytest.mark.filterwarnings("ignore:(The graph has . components|.*all the variance)")
AUTO = {"categorical": "auto", "random_state": 0}
KIND = np.arange(120) % 2
AMOUNTS = 1000 + 500 * KIND + np.random.default_rng(0).integers(40, size=120)
NOISE = np.random.default_rng(1).normal(size=120)
DAYS = pd.Series(pd.date_range("2023-03-01", periods=20).repeat(6))
FILES = [("save", sg.load), ("to_graphml", sg.read_graphml), ("to_gexf", sg.read_gexf)]


def through_files(frame, **options):
    frame.to_csv("t.csv", index=False)
    frame.to_parquet("t.parquet")
    return [sg.read_table(name, categorical="auto", **options) for name in ("t.csv", "t.parquet")]


def points(graph, frame):
    return open_rows(graph, frame).block().X


@pytest.mark.parametrize(
    "write",
    [
        Decimal,
        *(form.format for form in ["${:,}", "£{:,}", "{} €", "{}%", "{:.2f}"]),
        *(form.format for form in ["{} kg", "{}mm", "USD {}", "R$ {},00"]),
    ],
)
def test_amounts_stay_amounts(write):
    frame = pd.DataFrame({"v": [write(int(amount)) for amount in AMOUNTS], "x": NOISE})
    for X in (frame, pl.from_pandas(frame)):
        assert points(sg.build(X, **AUTO), X)[:, 0].tolist() == AMOUNTS.tolist()
    for table in through_files(frame):
        assert table.X["v"].tolist() == AMOUNTS.tolist()


@pytest.mark.parametrize("gap", ["?", "n/a", "-", " ", "\u2014", "..", "n.a.", "\\N"])
@pytest.mark.parametrize("numbers", [AMOUNTS, 1 + AMOUNTS % 5])
def test_a_sign_for_a_gap_is_a_gap(gap, numbers):
    frame = pd.DataFrame({"v": [gap, *map(str, numbers[1:])], "x": NOISE})
    expected = [np.nan, *numbers[1:]]
    graph = sg.build(frame, missing="impute", **AUTO)
    as_floats = sg.build(frame.assign(v=expected), missing="impute", **AUTO)
    np.testing.assert_array_equal(graph.knots, as_floats.knots)
    for table in through_files(frame, missing="impute"):
        np.testing.assert_array_equal(table.X["v"], expected)


@pytest.mark.parametrize("unit", ["", "$"])
def test_a_word_among_amounts_is_named(unit):
    frame = pd.DataFrame({"v": [*(f"{unit}{v}" for v in AMOUNTS[1:]), "lots"], "x": NOISE})
    with pytest.raises(ValueError, match=r"'v'.*'lots'"):
        sg.build(frame, missing="impute", **AUTO)
    frame.to_csv("t.csv", index=False)
    frame.to_parquet("t.parquet")
    for name in ("t.csv", "t.parquet"):
        options = {"categorical": "auto", "missing": "impute"}
        with pytest.raises(ValueError, match="'v' holds 'lots'"):
            sg.read_table(name, **options)
        assert sg.read_table(name, na_values="lots", **options).X["v"].isna().sum() == 1


def test_a_word_among_transposed_numbers_is_named():
    Path("t.csv").write_text("gene,a,b,c\ng1,1.5,2,3\ng2,2.5,lots,4\ng3,0.5,7,\ng4,1,2,2\n")
    with pytest.raises(ValueError, match="'g2' holds 'lots'"):
        sg.read_table("t.csv", transpose=True, missing="impute")
    table = sg.read_table("t.csv", transpose=True, missing="impute", na_values="lots")
    assert table.X.isna().sum().tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(("write", "read"), FILES)
def test_a_graph_remembers_the_decimal_mark(write, read):
    frame = pd.DataFrame({"v": [f"{amount},5" for amount in AMOUNTS], "x": NOISE})
    getattr(sg.build(frame, **AUTO), write)("file")
    assert points(read("file"), pd.DataFrame({"v": ["1,250"], "x": 0.0}))[0, 0] == 1.25


@pytest.mark.parametrize(
    "values",
    [["0", "1", "2", "3+"], ["01", "02", "11"], ["1-5", "6-10"], ["1:10", "1:20"], ["9A", "10A"]],
)
def test_codes_and_bands_are_categories(values):
    frame = pd.DataFrame({"v": np.resize(values, 120), "x": NOISE})
    assert sg.build(frame, **AUTO).space.category_names == ["v"]
    for table in through_files(frame):
        assert table.X["v"].tolist() == frame["v"].tolist()


@pytest.mark.parametrize(
    "days",
    [
        DAYS.dt.date,
        DAYS.dt.strftime("%Y%m%d").astype(int),
        *map(DAYS.dt.strftime, ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y %H:%M", "%b %d, %Y", "%d-%b-%y"]),
        *map(DAYS.dt.strftime, ["%m/%Y", "%b-%y", "%a %b %d %H:%M:%S %Y", "%d%b%Y:%H:%M:%S"]),
        *map(DAYS.dt.strftime, ["%d. März %Y", "%d de enero de %Y", "%Y. %m. %d."]),
    ],
)
def test_dates_are_set_aside(days):
    frame = pd.DataFrame({"x": NOISE, "day": days})
    with pytest.warns(UserWarning, match="'day': dates"):
        assert sg.build(frame, **AUTO).feature_names == ("x",)
    for table in through_files(frame):
        assert table.set_aside == {"day": "dates"}


def test_times_of_day_are_set_aside():
    frame = pd.DataFrame({"x": NOISE, "at": [f"{row % 24}:30" for row in range(120)]})
    for table in through_files(frame):
        assert table.set_aside == {"at": "times"}


def test_many_ordered_values_are_not_pooled():
    frame = pd.DataFrame({"v": pd.Categorical(np.arange(900) % 298, ordered=True)})
    sg.build(frame, **AUTO).save("file")
    placed = points(sg.load("file"), frame[:298])
    squares = ((placed - placed[0]) ** 2).sum(axis=1)
    assert (np.diff(squares) > 0).all()
    np.testing.assert_allclose(squares[::3], np.linspace(0, squares[-1], 100), rtol=1e-6)


@pytest.mark.parametrize("mark", ["Hiking", "x", True, 1, 3.0])
def test_a_blank_box_means_no(mark):
    frame = pd.DataFrame({"box": [None, mark] * 60, "x": NOISE / 10})
    for X in (frame, *(table.X for table in through_files(frame))):
        seg = sg.build(X, **AUTO).segment(2)
        assert same_partition(seg.labels, KIND)
        assert (seg.predict(frame.assign(box=KIND == 1)) == seg.labels).all()
        assert (seg.predict(frame[:1]) == seg.labels[0]).all()
        assert seg.describe(frame).loc[(seg.labels[0], "box"), "value"] == "(blank)"


@pytest.mark.parametrize("separator", [";", "; ", ", ", "|", "\n", "\u3001", "\uff1b"])
@pytest.mark.filterwarnings("ignore:Column .* which training did not have")
def test_answers_are_compared_by_their_parts(separator):
    ticked = [["a"], ["a", "b"], ["b", "a"], ["b", "c (x, y)"], ["c (x, y)"], []]
    frame = pd.DataFrame({"v": [separator.join(answers) for answers in ticked] * 5})
    boxes = [[1, 0, 0], [1, 1, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1], [0, 0, 0]]
    graph = sg.build(frame, **AUTO)
    np.testing.assert_allclose(pdist(points(graph, frame[:6])), 2 * pdist(boxes))
    new = pd.DataFrame({"v": [f"c (x, y){separator}a", f"a{separator}new"]})
    assert (points(graph, new) / 2).tolist() == [[1, 0, 1, 0], [1, 0, 0, 1]]


@pytest.mark.parametrize(
    "phrases",
    [
        ["Yes, often", "Yes, rarely", "No, often", "No, rarely", "Yes"],
        ["Salem, Oregon", "Bend, Oregon", "New York, New York", "Albany, New York"],
        ["1,5", "5,1", "1", "5"],
    ],
)
def test_phrases_stay_whole(phrases):
    assert fit_answers(0, pd.Series(phrases), None).values == tuple(sorted(phrases))


@pytest.mark.parametrize(("write", "read"), FILES)
@pytest.mark.filterwarnings("ignore:Column .* which training did not have")
def test_answers_are_described_and_saved(write, read):
    chance = np.where(np.arange(60) % 2 == KIND[:, None], 0.7, 0.05)
    ticks = np.random.default_rng(0).random(chance.shape) < chance
    options = np.array([f"o{number}" for number in range(60)])
    frame = pd.DataFrame({"v": [";".join(options[row]) for row in ticks], "x": NOISE})
    table = through_files(frame)[0]
    getattr(sg.build(table.X, standardize=True, **AUTO).segment(2).graph, write)("file")
    seg = read("file").segmentation
    labels = seg.predict(frame)
    assert same_partition(labels, KIND)
    for described in (seg.describe(frame), seg.describe()):
        value, share = described.loc[(labels[0], "v"), ["value", "share"]]
        is_pooled = ~np.isin(options, seg.graph.space.categories[0].values)
        has_it = ticks[:, is_pooled if value == "(other)" else options == value].any(axis=1)
        assert share == pytest.approx(has_it[KIND == 0].mean())


def test_numbered_answers_in_a_file_are_no_decimals():
    cells = ["1", "1,2", "2,3", "1,2,3", "3", "2"] * 20
    for table in through_files(pd.DataFrame({"v": cells, "x": KIND})):
        assert sg.build(table.X, **AUTO).space.categories[0].values == ("1", "2", "3")


@pytest.mark.parametrize("write", [list, np.array, str, json.dumps])
def test_answers_as_lists(write):
    ticked = [["a"], ["a", "b, c"], ["b, c", "d"], ["d"], []]
    boxes = [[1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1], [0, 0, 0]]
    cells = [np.array(each, object) if write is np.array else write(each) for each in ticked]
    frame = pd.DataFrame({"v": cells * 5})
    frame.to_parquet("t.parquet")
    for X in (frame, sg.read_table("t.parquet", categorical="auto").X):
        np.testing.assert_allclose(pdist(points(sg.build(X, **AUTO), X[:5])), 2 * pdist(boxes))
