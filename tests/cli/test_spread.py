import numpy as np
import pandas as pd
import pytest

import skeletongraph as sg

BLOB = np.arange(200) % 2
TABLE = pd.DataFrame(
    np.random.default_rng(0).normal(size=(200, 2)) + 30 * BLOB[:, None], columns=["a", "b"]
)


@pytest.mark.parametrize(
    ("name", "values", "blank", "said"),
    [
        ("kind", ["none", "some"], None, "2 classes"),
        ("kind", ["B", "T"], "NA", "2 classes"),
        ("digit", [0, 1], None, "2 classes"),
        ("digit", [0, 1], -1, "2 classes"),
        ("label", [3, 8], None, "2 classes"),
        ("age", [20.5, 61], None, "numbers"),
    ],
)
@pytest.mark.parametrize("file", ["t.csv", "t.parquet"])
def test_a_column_is_filled(command, file, name, values, blank, said):
    table = TABLE.assign(**{name: values + [blank] * 198})
    table.to_csv(file, index=False) if file == "t.csv" else table.to_parquet(file)
    status, out, _ = command(f"{file} --spread {name} --labels out.csv -o g.graphml")
    assert status == 0
    assert f"from 2 rows, as {said}" in out
    labels = pd.read_csv("out.csv", keep_default_na=False)
    assert labels[name].tolist() == pytest.approx(values * 100)
    assert labels[f"{name}_confidence"].between(0.5, 1).all()
    graph = sg.read_graphml("g.graphml")
    assert graph.feature_names == ("a", "b")
    assert graph.nodes[f"{name}_confidence"].min() > 0.5


def test_rows_without_anything_known_stay_empty(command):
    TABLE.assign(kind=["B"] + [None] * 199).to_csv("t.csv", index=False)
    assert "Left empty: 100 rows" in command("t.csv --spread kind --labels out.csv")[1]
    assert pd.read_csv("out.csv")["kind"].isna().tolist() == BLOB.tolist()


def test_tags_on_a_saved_graph(command):
    TABLE.to_csv("t.csv", index=False)
    graph = sg.build(TABLE, random_state=0)
    graph.with_node_data(tag=dict(zip(graph.assignments[:2], "xy", strict=True))).to_gexf("g.gexf")
    assert command("t.csv --graph g.gexf --spread tag --labels out.csv")[0] == 0
    assert pd.read_csv("out.csv")["tag"].tolist() == ["x", "y"] * 100


@pytest.mark.parametrize(
    ("values", "blank", "options"),
    [
        (["-1", "1"], "", ""),
        (["-1", "0"], "NA", ""),
        (["NA", "EU"], "", ""),
        (["NA", "EU"], "?", ""),
        (["-", "+"], "", ""),
        (["-1", "x"], "later", "--na-values later"),
        (["01", "02"], "", ""),
        (["3", "80"], "-1", ""),
        (["3.1", "3.10"], "", "--categorical 3"),
        (["10", "50"], "NA", "--categorical so,which"),
    ],
)
def test_known_classes_are_kept(command, values, blank, options):
    TABLE.assign(**{"so,which": values + [blank] * 198}).to_csv("t.csv", index=False)
    _, out, _ = command(f"t.csv --spread so,which {options} --labels out.csv")
    assert "from 2 rows, as 2 classes" in out
    labels = pd.read_csv("out.csv", dtype=str, keep_default_na=False)
    assert labels["so,which"].str.lstrip("'").tolist() == values * 100


@pytest.mark.parametrize(("values", "blank"), [(["NA", "EU"], ""), ([0, 1], -1), ([-1, 1], "")])
def test_truth_leaves_out_the_unknown(command, values, blank):
    TABLE.assign(kind=values * 10 + [blank] * 180).to_csv("t.csv", index=False)
    assert "'kind': 1.000" in command("t.csv --truth kind --clusters 2")[1]


@pytest.mark.parametrize(
    ("values", "blank"),
    [(["1", "other"], ""), (["cat", "dog"], "-1"), ([str(2**60), str(2**60 + 1)], "")],
)
def test_numbers_in_the_column_erase_no_class(command, values, blank):
    TABLE.assign(kind=values * 5 + [blank] * 190).to_csv("t.csv", index=False)
    assert "from 10 rows, as 2 classes" in command("t.csv --spread kind --labels out.csv")[1]
    assert pd.read_csv("out.csv", dtype=str)["kind"].tolist() == values * 100


def test_prices_are_spread_as_numbers(command):
    TABLE.assign(price=["$1,200", "$30.50"] + [""] * 198).to_csv("t.csv", index=False)
    assert command("t.csv --spread price --labels out.csv")[0] == 0
    assert pd.read_csv("out.csv")["price"].tolist() == pytest.approx([1200, 30.5] * 100)


def test_a_word_among_many_numbers_is_unknown(command):
    ages = [f"{20 + row}.5" for row in range(30)]
    TABLE.assign(age=[*ages, "asked"] + [""] * 169).to_csv("t.csv", index=False)
    _, out, err = command("t.csv --spread age --labels out.csv")
    assert "from 30 rows, as numbers" in out
    assert "'asked' among the numbers" in err
