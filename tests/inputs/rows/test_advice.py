"""Everyday containers are taken, or refused with advice that works when it is followed."""

import anndata
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import skeletongraph as sg

ROWS = np.random.default_rng(0).normal(size=(90, 3)) + 9 * np.eye(3).repeat(30, axis=0)
FRAME = pd.DataFrame(ROWS, columns=["Age", "Spend", "Visits"])
WIDER = FRAME.assign(other=1.0).rename(columns=str.upper).iloc[:, ::-1]
VECTORS = pd.DataFrame({"v": list(ROWS)})


@pytest.fixture(scope="module")
def seg():
    return sg.build(FRAME, random_state=0).segment(3)


@pytest.mark.parametrize(
    "make",
    [
        lambda: WIDER.assign(region="north"),
        lambda: pl.from_pandas(WIDER.assign(region="north")),
        lambda: pl.from_pandas(WIDER).lazy(),
        lambda: dd.from_pandas(WIDER.assign(region="north"), npartitions=2),
        lambda: anndata.AnnData(WIDER.rename(index=str)),
        lambda: anndata.AnnData(sparse.csr_matrix(WIDER), var=pd.DataFrame(index=WIDER.columns)),
    ],
)
def test_the_training_columns_are_picked_by_name(seg, make):
    assert_array_equal(seg.predict(make()), seg.labels)


def test_they_are_picked_beside_categories_and_for_an_update():
    frame = FRAME.assign(Plan=np.repeat([*"abc"], 30))
    seg = sg.build(frame, categorical="auto", random_state=0).segment(3)
    wider = frame.rename(columns=str.lower).assign(note="hello")
    assert_array_equal(seg.update(wider).labels, seg.labels)
    with pytest.warns(UserWarning, match=r"'Plan' has 'a\.'.*Did you mean 'a'"):
        seg.predict(wider.replace("a", "a."))


def test_a_name_in_two_other_cases_is_not_guessed(seg):
    with pytest.raises(ValueError, match="Missing: 'Age'"):
        seg.predict(FRAME.rename(columns={"Age": "age"}).assign(AGE=0.0))


def test_the_estimators_keep_the_rule_of_scikit_learn():
    with pytest.raises(ValueError, match="feature names should match"):
        sg.SkeletonClustering(3).fit(FRAME).predict(FRAME.assign(other=1.0))


@pytest.mark.parametrize(
    ("X", "options", "advice", "follow"),
    [
        (ROWS[:, 0], {}, "reshape(-1, 1)", lambda X: (X.reshape(-1, 1), {})),
        (FRAME["Age"], {}, "to_frame()", lambda X: (X.to_frame(), {})),
        (pl.Series(ROWS[:, 0]), {}, "to_frame()", lambda X: (X.to_frame(), {})),
        (VECTORS["v"], {}, "stack(X.to_list())", lambda X: (np.stack(X.to_list()), {})),
        (VECTORS, {}, "stack(X['v'].to_list())", lambda X: (np.stack(X["v"].to_list()), {})),
        (pl.DataFrame({"v": ROWS}), {}, "X['v']", lambda X: (np.stack(X["v"].to_list()), {})),
        (FRAME.assign(s=[*"abc"] * 30), {}, "'auto'", lambda X: (X, {"categorical": "auto"})),
        (
            FRAME.assign(s=[*"abc"] * 30).to_numpy(),
            {},
            "categorical=",
            lambda X: (X, {"categorical": [3]}),
        ),
        (ROWS.astype(str), {}, "Convert it to numbers", lambda X: (X.astype(float), {})),
        (FRAME.mask(np.eye(90, 3) > 0), {}, "impute", lambda X: (X, {"missing": "impute"})),
        (pdist(ROWS), {"metric": "precomputed"}, "squareform(X)", lambda X: (squareform(X), {})),
        (
            np.triu(squareform(pdist(ROWS))),
            {"metric": "precomputed"},
            "fmax(X, X.T)",
            lambda X: (np.fmax(X, X.T), {}),
        ),
        (np.corrcoef(ROWS), {"metric": "precomputed"}, "1 - X", lambda X: (1 - X, {})),
    ],
)
def test_the_advice_of_build_works(X, options, advice, follow):
    with pytest.raises(ValueError) as caught:
        sg.build(X, **options)
    assert advice in str(caught.value)
    X, more = follow(X)
    assert len(sg.build(X, **options, **more).assignments) == 90


def test_the_advice_for_one_row_works(seg):
    with pytest.raises(ValueError, match=r"to_frame\(\)\.T for one row"):
        seg.predict(FRAME.iloc[0])
    with pytest.raises(ValueError, match=r"reshape\(1, -1\) for one row"):
        seg.predict(ROWS[0])
    for row in (FRAME.assign(s="a").iloc[0].to_frame().T, ROWS[0].reshape(1, -1)):
        assert seg.predict(row).tolist() == [seg.labels[0]]


def test_the_advice_for_a_path_and_for_a_file_on_disk_works(seg):
    FRAME.to_csv("t.csv")
    with pytest.raises(ValueError, match="Use read_table"):
        seg.predict("t.csv")
    with pytest.raises(ValueError, match=r"table\.X"):
        seg.predict(sg.read_table("t.csv"))
    assert_array_equal(seg.predict(sg.read_table("t.csv").X), seg.labels)
    anndata.AnnData(WIDER.rename(index=str)).write_h5ad("t.h5ad")
    backed = anndata.read_h5ad("t.h5ad", backed="r")
    with pytest.raises(ValueError, match=r"to_memory\(\)"):
        seg.predict(backed)
    assert_array_equal(seg.predict(backed.to_memory()), seg.labels)


def test_a_crosstab_takes_numbers_and_words(seg):
    assert seg.crosstab([1, "a", None] * 30).to_numpy().tolist() == [[10] * 3] * 3
