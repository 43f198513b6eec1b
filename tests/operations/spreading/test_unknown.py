"""One rule says what is unknown, for `spread`, the estimators and the scores."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import skeletongraph as sg

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SIDE = np.arange(40) // 20
X = (np.arange(40.0) + 10 * SIDE)[:, None]
KNOTS = [[5], [15], [35], [45]]
FEW = np.arange(40) % 10 == 5


def few(left, right, gap=None):
    return [(left, right)[side] if known else gap for side, known in zip(SIDE, FEW, strict=True)]


def spread(values):
    return sg.build(X, knots=KNOTS).spread(v=values).nodes["v"].tolist()


def fit(y):
    return sg.SkeletonClassifier(knots=KNOTS).fit(X, y)


def masked(values):
    filler = next(value for value in values if value is not None)
    return np.ma.array([filler if value is None else value for value in values], mask=~FEW)


CONTAINERS = {
    "list": list,
    "NaN": lambda values: [np.nan if value is None else value for value in values],
    "NA": lambda values: [pd.NA if value is None else value for value in values],
    "NaT": lambda values: [pd.NaT if value is None else value for value in values],
    "blank": lambda values: [" " if value is None else value for value in values],
    "objects": lambda values: np.array(values, object),
    "nullable": pd.array,
    "categorical": lambda values: pd.Categorical(pd.array(values)),
    "Arrow dtype": lambda values: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(values))),
    "Arrow": pa.array,
    "polars": pl.Series,
    "masked": masked,
    "dict": lambda values: dict(reversed(list(enumerate(values)))),
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    "classes", [(False, True), (-1, 1), (-1, 0), (2**60, 2**60 + 1), ("EU", "NA"), ("-1", "x")]
)
def test_gaps_are_the_unknown_and_classes_keep_their_type(container, classes):
    y = CONTAINERS[container](few(*classes))
    model = fit(y)
    assert repr(model.classes_.tolist()) == repr(list(classes))
    assert model.transduction_.tolist() == [classes[side] for side in SIDE]
    assert model.score(X, y) == 1
    seg = sg.build(X, knots=KNOTS).segment(2, method="single")
    assert seg.score(y)["ari"] == 1
    assert seg.crosstab(y).to_numpy().tolist() == [[2, 0, 18], [0, 2, 18]]
    if classes[0] in (-1, "EU", "-1"):
        assert spread(y) == [classes[0]] * 2 + [classes[1]] * 2


@pytest.mark.parametrize("container", sorted(CONTAINERS.keys() - {"categorical"}))
def test_numbers_with_gaps(container):
    y = CONTAINERS[container](few(-1.0, 2.5))
    assert_allclose(spread(y), spread(np.array(few(-1.0, 2.5, np.nan))))
    assert_allclose(spread(y)[::3], [-1, 2.5], atol=0.5)
    model = sg.SkeletonRegressor(knots=KNOTS).fit(X, y)
    errors = model.predict(X[FEW]) - [-1, -1, 2.5, 2.5]
    assert model.score(X, y) == pytest.approx(1 - np.mean(errors**2) / 1.75**2)


@pytest.mark.parametrize("y", [few(0, 7, -1), few(0.0, 7.0, -1.0), few("0", "7", "-1.0")])
def test_minus_one_stands_in_for_gaps(y):
    assert spread(y) == [y[5], y[5], y[25], y[25]]
    assert fit(y).classes_.tolist() == [y[5], y[25]]
    assert fit(y).score(X, y) == 1


def test_signs_are_two_classes():
    y = 2 * SIDE - 1
    assert fit(y).predict(X).tolist() == y.tolist()
    assert fit(y).score(X, np.full(40, -1)) == 0.5
    assert fit(SIDE).score(X, y) == 1  # there, -1 was no class
    with pytest.warns(UserWarning, match="two classes"):
        assert spread(y) == [-1, -1, 1, 1]


def test_score_weighs_the_labelled_rows():
    weights = np.where(np.arange(40) == 5, 5, 1)
    assert fit(SIDE).score(X, few(0, 0), weights) == 6 / 8
    with pytest.raises(ValueError, match="nothing to score"):
        fit(SIDE).score(X, [None] * 40)


def test_doubtful_marks_get_a_warning():
    with pytest.warns(UserWarning, match="'nan' was taken"):
        assert fit(np.array(few("a", "b", np.nan))).classes_.tolist() == ["a", "b"]
    with pytest.warns(UserWarning, match="many -1 in 'v' for numbers"):
        spread(few(0.5, 7.5, -1))
    with pytest.warns(UserWarning, match="many -1 are a class"):
        fit([None, *few(0, 1, -1)[1:]])
    with pytest.warns(UserWarning, match="-1 in 'y' was taken"):
        fit(np.arange(40) % 3 - 1)


def test_spellings_of_one_class():
    y = few("caf\u00e9", "tea")
    y[15] = "cafe\u0301"
    assert len(fit(y).classes_) == 2
    assert fit(y).score(X, y) == 1
    y[35] = "TEA"
    with pytest.warns(UserWarning, match="'TEA' and 'tea'"):
        spread(y)


def test_blanks_are_no_category_and_place_no_knot():
    y = few("a", "b", " ")
    assert sg.build(X, knots=KNOTS).aggregate(v=y).nodes["v"].tolist() == list("aabb")
    assert sg.build(X, knots=sg.LabelKnots(y)).knots.tolist() == [[10], [40]]


def test_bytes_are_text():
    assert fit(np.array(few(b"a", b"b", b""))).classes_.tolist() == ["a", "b"]


def test_codes_that_differ_in_zeros_are_two_classes():
    with pytest.warns(UserWarning, match="only in zeros"):
        model = fit(few("01", "1"))
    assert model.classes_.tolist() == ["01", "1"]
    assert model.score(X, ["01"] * 40) == 0.5
