"""What the cells of a table stand for."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skeletongraph as sg

X = np.random.default_rng(0).normal(50, 5, (60, 3)).round(1)
FRAME = pd.DataFrame(X, columns=["a", "b", "c"])


def read(text, **options):
    Path("t.csv").write_bytes(text.encode() if isinstance(text, str) else text)
    return sg.read_table("t.csv", **options)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["5%", "12.5%", "-0.25 %"], [5, 12.5, -0.25]),
        (["$1,200.50", "-$3", "($40.25)"], [1200.5, -3, -40.25]),
        (["1.200,50 €", "3 €", "-4,5 €"], [1200.5, 3, -4.5]),
        (["1,200.50", "(3.00)", "7"], [1200.5, -3, 7]),
    ],
)
def test_amounts_are_numbers_when_named(cells, values):
    text = pd.DataFrame({"x": [1.5, 2.5, 3.5], "amount": cells}).to_csv(index=False)
    assert read(text, columns=["amount", "x"]).X["amount"].tolist() == values


def test_amounts_must_be_named_and_of_one_kind():
    assert read("x,share\n1.5,5%\n2.5,7%").feature_names == ("x",)
    with pytest.raises(ValueError, match="mixes the units"):
        read("x,cost\n1.5,$5\n2.5,€7", columns=["cost"])
    with pytest.raises(ValueError, match="'share' cannot be a feature"):
        read("x,share\n1.5,5%\n2.5,most", columns=["share"])


@pytest.mark.parametrize(
    ("text", "read_as"),
    [("a;b\n1,5;7.781\n2,25;3.002", "7781"), ('a,b\n1.5,"7,781"\n2.25,"3,002"', "7781")],
)
def test_a_column_with_its_own_decimal_mark_is_pointed_out(text, read_as):
    with pytest.warns(UserWarning, match=f"column 'b' as {read_as}"):
        read(text)


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("Температура воздуха,Давление и влажность", "cp1251"),
        ("気温の平均値,観測した地点の湿度", "shift_jis"),
    ],
)
def test_another_alphabet_needs_its_encoding(words, code):
    content = f"{words}\n1.5,2.5\n".encode(code)
    with pytest.raises(ValueError, match="--encoding"):
        read(content)
    assert ",".join(read(content, encoding=code).feature_names) == words


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("Sample Number", np.tile(np.arange(1, 21), 3), "row numbers"),
        ("when", 20240101 + np.arange(60) * 7 % 28 + np.arange(60) % 3 * 100, "dates"),
        ("Time [s]", np.cumsum(X[:, 0]), "the clock"),
    ],
)
def test_numbers_that_are_no_measurements(name, values, reason):
    assert read(FRAME.assign(**{name: values}).to_csv(index=False)).set_aside == {name: reason}
    shuffled = FRAME.assign(time=X[:, 0] * 2, count=np.arange(60) % 4)
    assert not read(shuffled.to_csv(index=False)).set_aside


@pytest.mark.parametrize("units", ["cm,kg,-", "(cm),[any thing],", "mg/dL,°C,%"])
def test_a_line_of_units(units):
    text = f"a,b,c\n{units}\n" + FRAME.to_csv(index=False, header=False)
    for options in ({}, {"header": 1}):
        assert read(text, **options).X.equals(FRAME)


def test_years_as_names_and_totals_on_top():
    frame = FRAME.set_axis([2010, 2015, 2020], axis=1).set_axis([f"Land {i}" for i in range(60)])
    assert read(frame.rename_axis("Country").to_csv()).feature_names == ("2010", "2015", "2020")
    totals = FRAME.sum().to_frame("Total").T
    with pytest.warns(UserWarning, match="Left out 1 total, from line 2"):
        assert_array_equal(read(pd.concat([totals, FRAME]).to_csv()).X, X)
    with pytest.warns(UserWarning, match="Line 2 is the sum of the other rows"):
        read(pd.concat([totals, FRAME]).to_csv(index=False))


@pytest.mark.parametrize("write", [np.ndarray.tolist, lambda v: tuple(v.tolist()), np.array])
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_vector_column_goes_by_its_name(write, suffix):
    vectors = np.tile(X, 8)
    frame = pd.DataFrame({"words": X[:, 0], "vec": [write(v) for v in vectors]})
    getattr(frame, f"to_{suffix}")(f"t.{suffix}")
    assert_allclose(sg.read_table(f"t.{suffix}", columns=["vec"]).X, vectors)
    assert sg.read_table(f"t.{suffix}", exclude=["vec"]).feature_names == ("words",)


def test_transpose():
    turned = FRAME.set_axis([f"s{i}" for i in range(60)]).T.rename_axis("gene")
    table = read(turned.to_csv(), transpose=True, exclude=["c"])
    assert table.X.equals(FRAME[["a", "b"]])
    assert table.annotations["sample"].tolist() == list(turned)


def test_vectors_beside_nothing_but_an_index():
    text = pd.DataFrame({"title": "a", "vec": X.tolist()}).to_csv()
    assert_allclose(read(text).X, X)
