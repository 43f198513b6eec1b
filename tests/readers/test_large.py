"""Files long enough to be split by Arrow, which must agree with the reader of single rows."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import skeletongraph as sg
from skeletongraph.readers import cells

N = 3000
VALUES = np.random.default_rng(0).normal(0, 100, (N, 2)).round(2)
FRAME = pd.DataFrame(VALUES, columns=["a", "b"]).assign(note=[f"n, {i}" for i in range(N)])


def read(text, encoding="utf-8", **options):
    Path("t.csv").write_bytes(text.encode(encoding))
    return sg.read_table("t.csv", **options)


def with_line(line, text, **options):
    lines = FRAME.to_csv(index=False, **options).splitlines()
    return "\n".join([*lines[: line - 1], text, *lines[line - 1 :]])


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        FRAME.to_csv(sep=";", decimal=",", lineterminator="\r\n"),
        FRAME.to_csv(lineterminator="\r"),
        FRAME.to_csv(quoting=csv.QUOTE_ALL),
        FRAME.to_csv(index=False).replace(',"', ', "'),
        FRAME.to_csv(sep="\t").replace("\t", " \t "),
        with_line(1500, "\n,,\n"),
        with_line(1500, "# a comment"),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_forms(text, encoding):
    table = read(text, encoding)
    assert_array_equal(table.X, VALUES)
    assert table.annotations["note"].equals(FRAME["note"])


@pytest.mark.parametrize("line", [100, 1500, 2999])
@pytest.mark.parametrize("cell", ["oops", "", "NA", "inf", '"1,5"'])
def test_a_bad_cell_is_found_on_its_line(line, cell):
    text = with_line(line, f'1.5,{cell},"two\nlines"').replace('"n, 50"', '"n\n50"')
    with pytest.raises(ValueError, match=f"line {line + 1}, column 'b'"):
        read(text.replace('"n, 1000"', '"n\n1000"') if line < 1000 else text)
    assert_array_equal(read(text, drop_incomplete=True).X, VALUES)


def test_irregular_rows_in_the_middle():
    with pytest.raises(ValueError, match="line 1500 has 4 cells"):
        read(with_line(1500, "1,2,3,4"))
    with pytest.raises(ValueError, match="line 2001, column 'a'"):
        read(with_line(2000, "x,1,y").replace('"n, 1000"', '"n\n1000"'))
    with pytest.warns(UserWarning, match="line 3002.*Source"):
        assert_array_equal(read(FRAME.to_csv(index=False) + "Source: our survey\n").X, VALUES)


def test_what_the_head_does_not_show():
    late = ["7"] * 1000 + ["1,25"] + ["7"] * 1999
    sparse = [""] * 1000 + ["2"] * 2000
    worded = ["1"] * 300 + ["word"] * 2700
    text = pd.DataFrame({"late": late, "sparse": sparse, "worded": worded}).to_csv(
        sep=";", index=False
    )
    table = read(text, drop_incomplete=True)
    assert table.X.iloc[0].to_dict() == {"late": 1.25, "sparse": 2}
    assert table.set_aside["worded"].startswith("text")


def test_too_many_columns_are_refused():
    with pytest.raises(ValueError, match="300,001 columns, more than the limit of 200,000"):
        read(("1," * 300_000 + "1\n") * 2)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_arrow_gives_the_cells_and_lines_that_were_written(ending, quoting):
    rng = np.random.default_rng(0)
    pieces = ["a", "é", '"', "-", "", ending]
    rows = [["".join(rng.choice(pieces, 3)) for _ in range(4)] for _ in range(N)]
    rows[1000:1002] = [[], ["", " ", "", ""]]
    text = io.StringIO(newline="")
    expected = []
    line = 1
    for row in rows:
        start = text.tell()
        csv.writer(text, quoting=quoting, lineterminator=ending).writerow(row)
        if "".join(row).strip():
            expected.append((line, [cell.strip() for cell in row]))
        text.seek(start)
        line += text.read().count(ending)
    content = text.getvalue().encode()

    table, lines, _ = cells.of_text(content, ",", 4, 1)
    found = [[cell.strip() for cell in row.values()] for row in table.to_pylist()]
    assert list(zip(lines, found, strict=True)) == expected
