import datetime
import unicodedata
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg
from skeletongraph.inputs.spaces.categories import fit_category
from skeletongraph.inputs.spaces.stored import read_space, write_space
from skeletongraph.inputs.spaces.text.spelling import category_key

DAYS = [datetime.date(2023, 3, 1), datetime.date(2023, 3, 2)]
TOWNS = ["Köln", "Zürich"]
# Each family spells the same two values, in the same order.
FAMILIES = [
    [[False, True], [0, 1], [0.0, 1.0], ["FALSE", "TRUE"], ["false", "true"], ["0.0", "1.0"]],
    [["01", "06"], [1, 6], [Decimal("1.0"), Decimal(6)], [b"1", b"6"], ["001", "006"]],
    [TOWNS, [unicodedata.normalize("NFD", town) for town in TOWNS], [" Köln", "Zürich "]],
    [DAYS, pd.to_datetime(DAYS), ["2023-03-01", "2023-03-02"], [f"{d}T00:00:00" for d in DAYS]],
    [[0.1, 2.5], np.float32([0.1, 2.5]), [Decimal("0.10"), Decimal("2.50")], ["0.10", "2.50"]],
    [[100000, 250000], ["1e+05", "2.5e+05"]],
    [["1-2 days", "don't"], ["1\u20132\u00a0days", "don\u2019t"], ["1-2 days\ufeff", "don't"]],
    [["a\nb", "c"], ["a\r\nb", "c\u200b"]],
    [pd.to_datetime(DAYS, utc=True), [f"{day}T00:00:00Z" for day in DAYS]],
]


def fitted(values):
    return fit_category(0, pd.Series(values, name="v"), None)


@pytest.mark.parametrize("family", FAMILIES)
def test_new_rows_may_spell_a_value_otherwise(family):
    for trained in family:
        category = fitted(trained)
        for new in family:
            assert category.codes(pd.Series(new)).tolist() == [0, 1], (trained, new)


@pytest.mark.parametrize(
    ("trained", "new"),
    [([-1, 1], ["\u22121", "+1"]), ([0.00001, 2.5], ["0.00001", "2.5"])],
)
def test_new_rows_may_write_a_number_otherwise(trained, new):
    category = fitted(trained)
    assert category.names(category.codes(pd.Series(new))).tolist() == list(map(str, trained))


def test_spellings_are_one_value_in_training():
    assert len(fitted([True, "TRUE", 1.0, "01", "é", "e\u0301", b"\xc3\xa9"]).values) == 2


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, pd.NaT, Decimal("NaN"), " ", b""])
def test_a_gap_has_no_key(gap):
    assert category_key(gap) is None


@pytest.mark.filterwarnings("ignore:In column 'v'.*only in zeros")
@pytest.mark.parametrize(
    "codes",
    [["3.1", "3.10", "3.9"], ["001", "01", "1"], ["10E2", "1E3"], [str(2**60), str(2**60 + 1)]],
)
def test_different_codes_stay_apart(codes):
    pd.DataFrame({"v": codes * 10, "x": 0.5}).to_csv("t.csv", index=False)
    cells = sg.read_table("t.csv", categorical="v").X["v"]
    assert cells.tolist() == codes * 10
    assert fitted(cells).codes(pd.Series(codes)).tolist() == list(range(len(codes)))


def test_doubtful_and_unknown_values_get_a_warning():
    with pytest.warns(UserWarning, match="'01' and '1' differ only in zeros"):
        fitted(["01", "1"])
    with pytest.warns(UserWarning, match=r"has '3\.10', which training did not.*mean '3\.1'"):
        assert fitted(["3.1", "3.9"]).codes(pd.Series(["3.10", "3.9"])).tolist() == [2, 1]
    with pytest.warns(UserWarning, match="No value in column 'sex' was seen"):
        fitted(["f", "m"]).codes(pd.Series([1, 2], name="sex"))


def test_version_3_matches_by_key_and_keeps_its_own_spellings():
    stored = write_space(sg.build(np.eye(4), knots=np.eye(4), weights="vd").space)
    stored["categories"] = [[0, ["0.10000000149011612", "01", "1", "False"], False, 2]]
    del stored["amounts"]
    (category,) = read_space(stored).categories
    for value, code in [(np.float32(0.1), 0), ("01", 1), ("1", 2), (0, 3)]:
        assert category.codes(pd.Series([value])).tolist() == [code]


@pytest.mark.filterwarnings("ignore:The graph has . components")
@pytest.mark.parametrize("values", [[False, True], ["01", "06"], [0.5, 2.5], DAYS, [" a", "b"]])
def test_frames_and_files_agree(values):
    frame = pd.DataFrame({"v": values * 20, "x": np.linspace(0, 1, 40)})
    frame.to_csv("t.csv", index=False)
    frame.to_parquet("t.parquet")
    tables = [sg.read_table(name, categorical="v").X for name in ("t.csv", "t.parquet")]
    tables += [frame, pd.read_csv("t.csv")]
    for trained in tables:
        graph = sg.build(trained, categorical="v", random_state=0)
        for new in tables:
            assert (graph.assign(new) == graph.assignments).all()


@pytest.mark.filterwarnings("ignore:The graph has . components")
def test_a_legend_keeps_the_declared_order():
    seasons = ["spring", "summer", "autumn"]
    frame = pd.DataFrame({"v": pd.Categorical(seasons[::-1] * 20, seasons), "x": np.arange(60) / 7})
    graph = sg.build(frame, categorical="auto", random_state=0)
    assert [text.get_text() for text in graph.plot(color="v").get_legend().get_texts()] == seasons
