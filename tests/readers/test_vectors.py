"""Vectors in cells and in lines, with the flaws that real files have."""

import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

import skeletongraph as sg

E = np.random.default_rng(0).normal(size=(20, 9)).round(5)


def write(suffix, **columns):
    """Write rows below a first line, which is blank in JSON, and return the file's name."""
    name = f"t.{suffix}"
    if suffix == "jsonl":
        rows = zip(*columns.values(), strict=True)
        records = (json.dumps(dict(zip(columns, row, strict=True))) for row in rows)
        Path(name).write_text("\n" + "\n".join(records))
    elif suffix == "parquet":
        pq.write_table(pa.table(columns), name)
    else:
        pd.DataFrame(columns).to_csv(name, index=False, sep="," if suffix == "csv" else "\t")
    return name


@pytest.mark.parametrize("suffix", ["jsonl", "parquet", "csv"])
@pytest.mark.parametrize("row", [0, 5])
@pytest.mark.parametrize("flaw", [[], None, [0.5] * 8 + [None], [0.5] * 8, [0.5] * 10])
def test_a_faulty_vector_is_named_or_dropped(suffix, row, flaw, recwarn):
    vectors = E.tolist()
    vectors[row] = flaw
    name = write(suffix, text=["a"] * 20, v=vectors)
    place = f"row {row + 1}" if suffix == "parquet" else f"line {row + 2}"
    with pytest.raises(ValueError, match=f"{place}, column 'v_"):
        sg.read_table(name)
    assert_array_equal(sg.read_table(name, drop_incomplete=True).X, np.delete(E, row, axis=0))
    if flaw and len(flaw) != 9:
        assert f"vectors of 9 numbers, but {place} has {len(flaw)}" in str(recwarn.pop().message)


@pytest.mark.parametrize("suffix", ["jsonl", "parquet", "csv"])
@pytest.mark.parametrize(
    "others",
    [
        [list(range(row % 4)) for row in range(20)],
        [[7]] * 19 + [[7, 8]],
        [["a", "b"]] * 20,
        ["(0.5, 1.5]", "(1.5, 2.5]"] * 10,
        ["(1,234.50)", "$1,234.50"] * 10,
        ["(5)"] * 20,
        ["rgb(1, 2, 3)"] * 20,
    ],
)
def test_lists_and_brackets_that_are_no_vectors(suffix, others):
    table = sg.read_table(write(suffix, x=E[:, 0].tolist(), other=others))
    assert table.feature_names == ("x",)
    assert table.annotations["other"].tolist() == list(map(str, others))


def each(form, vector):
    return "[" + ", ".join(map(form.format, vector)) + "]"


@pytest.mark.parametrize("suffix", ["csv", "tsv", "jsonl"])
@pytest.mark.parametrize("beside", [{}, {"text": ["a b"] * 20}])
@pytest.mark.parametrize(
    "printed",
    [
        lambda e: each("np.float32({})", e),
        lambda e: each("tensor({}, device='cuda:0')", e),
        lambda e: f"array({e}, dtype=float32)",
        lambda e: f"array([{e}])",
        lambda e: f"tensor({e})",
        lambda e: f"tensor({e}, device='cuda:0', grad_fn=<SelectBackward0>)",
        lambda e: f"tf.Tensor({np.array(e)}, shape=(9,), dtype=float32)",
        lambda e: f"c{tuple(e)}",
        lambda e: "{" + str(e)[1:-1] + "}",
    ],
)
def test_vectors_as_libraries_print_them(suffix, beside, printed):
    name = write(suffix, **beside, v=list(map(printed, E.tolist())))
    assert_array_equal(sg.read_table(name).X, E)


@pytest.mark.parametrize("beside", [{}, {"word": list("abcdefghijklmnopqrst")}])
def test_a_first_vector_is_no_header(beside):
    pd.DataFrame({**beside, "v": E.tolist()}).to_csv("t.csv", index=False, header=False)
    assert_array_equal(sg.read_table("t.csv").X, E)


def test_vectors_that_were_printed_in_part():
    with pytest.raises(ValueError, match="cut short"):
        sg.read_table(write("csv", v=["tensor([0.1, 0.2,  ..., 0.3])"] * 3))


@pytest.mark.parametrize(
    ("suffix", "first", "kind"),
    [
        ("jsonl", 2**60, int),
        ("jsonl", 2**63, int),
        ("jsonl", 10**30, int),
        ("parquet", 2**60, int),
        ("parquet", 2**60, Decimal),
        ("parquet", 10**30, Decimal),
    ],
)
@pytest.mark.parametrize("gaps", [[], [None]])
def test_long_ids_keep_their_digits(suffix, first, kind, gaps):
    ids = [kind(first + 7 * row) for row in range(20 - len(gaps))]
    table = sg.read_table(write(suffix, id=gaps + ids, v=E.tolist()))
    assert list(map(str, table.annotations["id"].dropna())) == list(map(str, ids))


def test_long_ids_in_a_workbook():
    book = openpyxl.Workbook()
    for row in [("id", "x"), (1.23456789012345e18, 0.5), (None, 1.5), ("1234567890123456789", 2.5)]:
        book.active.append(row)
    book.save("t.xlsx")
    ids = sg.read_table("t.xlsx").annotations["id"]
    assert ids.dropna().tolist() == ["1234567890123450000", "1234567890123456789"]


def test_half_an_emoji_is_replaced():
    columns = {"t\ud83d": ["cut \ud83d", "\U0001f600"], "tags": [["\ude00"], []]}
    table = sg.read_table(write("jsonl", **columns, v=E[:2].tolist()))
    assert table.annotations["t\ufffd"].tolist() == ["cut \ufffd", "\U0001f600"]


def word_lines(words, vectors):
    return [" ".join([word, *map(str, e)]) + "\n" for word, e in zip(words, vectors, strict=True)]


@pytest.mark.parametrize("word", [". . .", "at a@b.com", '"a', "route 66", "web 2.0", " ", "\xa0"])
@pytest.mark.parametrize("row", [0, 1, 19])
@pytest.mark.parametrize("counts", ["", "20 9\n"])
def test_words_with_spaces(word, row, counts):
    words = ["the"] * 20
    words[row] = word
    Path("v.txt").write_text(counts + "".join(word_lines(words, E)), "utf-8")
    table = sg.read_table("v.txt")
    assert_array_equal(table.X, E)
    assert table.annotations["column_1"].tolist() == words


@pytest.mark.parametrize("width", [8, 10])
def test_a_word_with_too_few_or_too_many_numbers(width):
    vectors = [*E[:5], np.full(width, 0.125), *E[6:]]
    Path("v.txt").write_text("".join(word_lines(['"'] * 20, vectors)))
    with pytest.raises(ValueError, match="line 6"):
        sg.read_table("v.txt")


@pytest.mark.parametrize("form", ["objects", "lists", "GloVe", "word2vec", "cells"])
def test_very_wide_lines(form):
    wide = np.random.default_rng(0).normal(size=(3, 8000))
    lines = {
        "objects": [json.dumps({"v": e}) + "\n" for e in wide.tolist()],
        "lists": [f"{e}\n" for e in wide.tolist()],
        "GloVe": word_lines('a"c', wide),
        "word2vec": ["3 8000\n", *word_lines('a"c', wide)],
        "cells": ["word,v\n", *(f'a,"{e}"\n' for e in wide.tolist())],
    }
    Path("v.txt").write_text("".join(lines[form]))
    assert_array_equal(sg.read_table("v.txt").X, wide)


def test_one_long_json_value_is_refused():
    Path("t.json").write_text(json.dumps({"rows": [0.5] * 20_000}))
    with pytest.raises(ValueError, match="one JSON value"):
        sg.read_table("t.json")


def test_many_failures_among_vectors():
    name = write("jsonl", x=E[:, 0].tolist(), v=["Error 429"] * 5 + E[5:].tolist())
    with pytest.warns(UserWarning, match="line 2 has no vector"):
        table = sg.read_table(name, exclude="x", drop_incomplete=True)
    assert_array_equal(table.X, E[5:])


@pytest.mark.parametrize("wrap", [lambda e: list(map(str, e)), lambda e: [{"embedding": e}]])
def test_vectors_as_services_send_them(wrap):
    assert_array_equal(sg.read_table(write("jsonl", v=list(map(wrap, E.tolist())))).X, E)


def test_one_text_among_the_numbers_of_json():
    x = E[:, 0].tolist()
    assert sg.read_table(write("jsonl", x=[str(x[0]), *x[1:]], v=E.tolist())).X["x"].tolist() == x
    with pytest.raises(ValueError, match="line 2, column 'x' holds 'n/a'"):
        sg.read_table(write("jsonl", x=["n/a", *x[1:]], v=E.tolist()))


@pytest.mark.parametrize("name", ["v.txt", "v.jsonl"])
def test_lines_that_end_with_a_return(name):
    lines = word_lines(["the"] * 20, E) if name == "v.txt" else [f"{e}\n" for e in E.tolist()]
    Path(name).write_text("".join(lines), newline="\r")
    assert_array_equal(sg.read_table(name).X, E)
