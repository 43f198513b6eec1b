"""Rows in their own colours, the order of categories, and ``cmap``."""

import anndata
import dask.array as da
import dask.dataframe as dd
import matplotlib as mpl
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize, to_hex
from scipy import sparse

import skeletongraph as sg
from skeletongraph.viz.style import GREY, PALETTE

BLUE, ORANGE, GREEN = PALETTE[:3]
RED = "#ff0000"
BLACK = "#000000"
WHITE = "#ffffff"
X = np.array([[0.0, 1], [1, 1], [2, 1], [8, 1], [9, 1], [10, 1]])
KNOTS = [[1, 1], [9, 1]]
PETS = ["cat", "dog", "cat", "eel", "dog", "dog"]
PET_COLOURS = [BLUE, ORANGE, BLUE, GREEN, ORANGE, ORANGE]
FRAME = pd.DataFrame(X, columns=["a", "b"], index=list("uvwxyz"))
SIZES = ["S", "L", "S", "M", "L", "L"]


@pytest.fixture(scope="module")
def g():
    return sg.build(FRAME, knots=KNOTS)


def layers(ax):
    """Return the colours of any rows, of the knots, and of any wedges."""
    scatters = [each for each in ax.collections if type(each) is PathCollection]
    return [[to_hex(colour) for colour in each.get_facecolors()] for each in scatters]


def legend(ax):
    box = ax.get_legend()
    entries = zip(box.texts, box.legend_handles, strict=True)
    return [(text.get_text(), to_hex(dot.get_color())) for text, dot in entries]


def names(ax):
    return [name for name, _ in legend(ax)]


def shades(fractions, name="viridis"):
    return [to_hex(mpl.colormaps[name](float(fraction))) for fraction in fractions]


@pytest.mark.parametrize(
    "rows",
    [
        FRAME,
        FRAME[["b", "a"]].assign(pet=PETS),
        X,
        sparse.csr_array(X),
        da.from_array(X, chunks=4),
        pl.from_pandas(FRAME).lazy(),
        anndata.AnnData(FRAME),
    ],
)
def test_rows_show_their_own_feature(g, rows):
    ax = g.plot(rows, color="a")
    assert layers(ax) == [shades([0, 0.1, 0.2, 0.8, 0.9, 1]), shades([0.1, 0.9])]
    assert ax.figure.axes[1].get_ylim() == (0, 10)


@pytest.mark.parametrize(
    ("rows", "color"),
    [
        (FRAME.assign(pet=PETS, id=range(6)), "pet"),
        (FRAME.assign(cluster=PETS), "cluster"),
        (pl.from_pandas(FRAME.assign(pet=PETS)), "pet"),
        (dd.from_pandas(FRAME.assign(pet=PETS), 2), "pet"),
        (anndata.AnnData(FRAME, obs=pd.DataFrame({"pet": PETS}, FRAME.index)), "pet"),
        (X, PETS),
        (X, pl.Series(PETS)),
        (X, da.from_array(np.array([0, 1, 0, 2, 1, 1]), chunks=4)),
        (FRAME, pd.Series(PETS, FRAME.index)[::-1]),
        (FRAME, dict(zip("zyxwvu", PETS[::-1], strict=True))),
    ],
)
def test_rows_show_their_own_category_and_knots_the_commonest(g, rows, color):
    ax = g.plot(rows, color=color)
    assert layers(ax) == [PET_COLOURS, [BLUE, ORANGE]]
    assert [colour for _, colour in legend(ax)] == [BLUE, ORANGE, GREEN]


def test_a_graph_of_an_array_takes_a_frame_with_one_more_column():
    ax = sg.build(X, knots=KNOTS).plot(FRAME.assign(pet=PETS), color="pet")
    assert layers(ax) == [PET_COLOURS, [BLUE, ORANGE]]


def test_knots_show_the_mean_and_gaps_are_grey(g):
    values = [0, None, 4, 10, 8, 6]
    rows, knots = layers(g.plot(X, color=np.array(values, float)))
    assert rows == [*shades([0]), GREY, *shades([0.4, 1, 0.8, 0.6])]
    assert knots == shades([0.2, 0.8])
    assert layers(g.aggregate(v=values).plot(FRAME.assign(v=values), color="v")) == [rows, knots]
    ax = g.plot(X[:3], color=["cat", None, "cat"])
    assert layers(ax) == [[BLUE, GREY, BLUE], [BLUE, GREY]]
    assert names(ax) == ["cat", " (missing)"]
    assert layers(g.plot(X, color=pd.Categorical([None] * 6))) == [[GREY] * 6, [GREY] * 2]


def test_without_rows_the_values_are_those_of_the_training_rows(g):
    assert layers(g.plot(color=pd.Series(PETS, FRAME.index)[::-1])) == [[BLUE, ORANGE]]
    network = sg.from_network(nx.barbell_graph(10, 0), n_knots=2, random_state=0)
    (knots,) = layers(network.plot(color={node: node < 10 for node in range(20)}))
    assert knots[network.assignments[0]] == PALETTE[5]


@pytest.mark.parametrize("values", [PETS, [2, 10, 2, 30, 10, 10], [2.0, 10, 2, 30, 10, 10]])
def test_rows_show_a_category_that_the_graph_was_built_from(values):
    frame = FRAME.assign(mass=values)  # the graph has a column of that name
    built = sg.build(frame, categorical=["mass"], n_knots=2, random_state=0)
    for rows in (frame, frame.to_numpy()):
        ax = built.plot(rows, color="mass_")
        assert layers(ax)[0] == PET_COLOURS
        assert legend(ax) == legend(built.plot(color="mass_"))
    assert layers(built.plot(frame[3:4], pie="mass"))[0] == [GREEN]


def test_a_sample_of_rows_keeps_its_own_values():
    many = np.random.default_rng(0).random((30_000, 2))
    ax = sg.build(many, n_knots=4, random_state=0).plot(many, color=many[:, 0] > 0.5)
    places = ax.collections[0].get_offsets()
    assert len(places) == 20_000
    assert layers(ax)[0] == np.where(places[:, 0] > 0.5, PALETTE[5], BLUE).tolist()


def test_knots_of_directions_are_in_the_units_of_the_rows():
    rows = np.array([[0.0, 5], [2, 50], [8, 0], [10, 1]])
    ax = sg.build(rows, knots=[[0, 1], [1, 0]], metric="cosine").plot(rows, color="x0")
    assert layers(ax) == [shades([0, 0.2, 0.8, 1]), shades([0.1, 0.9])]


def test_the_graphs_own_columns_are_not_taken_from_the_rows(g):
    rows, knots = layers(g.segment(2).plot(FRAME.assign(cluster=PETS), color="cluster"))
    assert rows == [knots[0]] * 3 + [knots[1]] * 3


@pytest.mark.parametrize(
    ("values", "order"),
    [
        (pd.Categorical(SIZES, ["S", "M", "L", "XL"], ordered=True), ["S", "M", "L"]),
        (pd.Series(pd.Categorical(SIZES, ["M", "S", "L"])), ["M", "S", "L"]),
        (["w10", "w2", "w10", "W3", "w2", "w2"], ["w2", "W3", "w10"]),
        (pd.Categorical(["10", "2", "10", "3", "2", "2"]), ["2", "3", "10"]),
        (pd.Categorical([1, 2, 1, 3, 2, 2], [3, 2, 1]), ["3", "2", "1"]),
        (pd.Categorical([20, 40, 20, 60, 40, 40]), ["20", "40", "60"]),
        (pd.Categorical([-2, -1, -2, 0, -1, -1]), ["-2", "-1", "0"]),
        (pd.cut([1, 11, 1, 6, 11, 11], [0, 5, 10, 15]), ["(0, 5]", "(5, 10]", "(10, 15]"]),
    ],
)
def test_categories_keep_their_order_in_legends_pies_and_files(g, values, order):
    made = g.aggregate(k=np.array(values, str)).aggregate(k=values)
    assert [name for name in made.nodes if "=" in name] == [f"k={name}" for name in order]
    expected = legend(g.plot(X, color=values))
    assert [name for name, _ in expected] == order
    assert len({colour for _, colour in expected}) == 3
    made.save("g.npz")
    made.to_graphml("g.graphml")
    made.to_gexf("g.gexf")
    for graph in (made, sg.load("g.npz"), sg.read_graphml("g.graphml"), sg.read_gexf("g.gexf")):
        assert legend(graph.plot(color="k")) == expected
    ax = made.plot(FRAME.assign(k=pd.Series(values).array), pie="k")
    assert legend(ax) == expected
    assert layers(ax)[0] == [dict(expected)[str(value)] for value in values]
    mpl.pyplot.close("all")


def test_an_ordered_feature_keeps_its_order():
    frame = FRAME.assign(size=pd.Categorical(SIZES, ["S", "M", "L"], ordered=True))
    built = sg.build(frame, categorical=["size"], n_knots=2, random_state=0)
    assert names(built.plot(color="size")) == ["S", "M", "L"]


@pytest.mark.parametrize(
    ("cmap", "colours"),
    [
        (["red", (0, 0, 0), "w", "blue"], [RED, BLACK, WHITE]),
        (np.array([[1, 0, 0], [0, 0, 0], [1, 1, 1]]), [RED, BLACK, WHITE]),
        ({"dog": "k", "cat": "r", "yak": "b"}, [RED, BLACK, GREY]),
        ("Set1", ["#e41a1c", "#377eb8", "#4daf4a"]),
        (mpl.colormaps["gray"], [BLACK, "#808080", WHITE]),
    ],
)
def test_cmap_colours_categories_and_pies(g, cmap, colours):
    cat, dog, eel = colours
    ax = g.plot(X, color=PETS, cmap=cmap)
    assert layers(ax) == [[cat, dog, cat, eel, dog, dog], [cat, dog]]
    assert legend(ax) == [("cat", cat), ("dog", dog), ("eel", eel)]
    assert layers(g.aggregate(pet=PETS).plot(pie="pet", cmap=cmap))[-1] == [cat, dog, dog, eel]


def test_cmap_colours_clusters_and_leaves_noise_grey(g):
    seg = g.with_node_data(cluster=[-1, 3]).segmentation
    assert layers(seg.plot(cmap=["red"])) == [[GREY, RED]]
    assert layers(seg.plot(cmap={3: "red", -1: "k"})) == [[BLACK, RED]]


def test_cmap_colours_numbers_and_their_bar(g):
    ax = g.plot(X, color="a", cmap="magma")
    assert layers(ax)[1] == shades([0.1, 0.9], "magma")
    assert ax.figure.axes[1].collections[-1].get_cmap().name == "magma"
    assert layers(g.plot(color="a", cmap=["k", "w"])) == [[BLACK, WHITE]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"color": "pets"}, "no such column of X.*Did you mean 'pet'"),
        ({"color": [1, 2]}, "color has 2 values, but X has 6 rows"),
        ({"color": 3}, "or a value per row, not 3"),
        ({"color": X}, "must be 1-D"),
        ({"color": pd.Series(PETS, list("uvwxyq"))}, "Missing: 'z'"),
        ({"cmap": "magma"}, "cmap needs values"),
        ({"color": "a", "cmap": "magna"}, "Did you mean 'magma'"),
        ({"color": "a", "cmap": {1: "r"}}, "coloured by numbers"),
        ({"color": "a", "cmap": ["r"]}, "at least 2 colours"),
        ({"color": "pet", "cmap": ["r", "g"]}, "2 colours for 3 categories"),
        ({"color": "pet", "cmap": ["r", "g", "bleu"]}, "'bleu', which is not a colour"),
        ({"color": "pet", "cmap": {"Cat": "r"}}, "No key of cmap is a category"),
        ({"color": "pet", "cmap": 3}, "cmap must be"),
    ],
)
def test_errors_say_what_is_wrong(g, options, message):
    with pytest.raises(ValueError, match=message):
        g.plot(FRAME.assign(pet=PETS), **options)


def test_some_rows_are_drawn_by_their_own_values():
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(600, 2)), columns=["a", "b"])
    X["level"] = np.repeat([0.0, 4.0], 300) + np.linspace(0, 0.01, 600)
    graph = sg.build(X[["a", "b"]], n_knots=5, random_state=0)
    ax = graph.aggregate(level=X["level"]).plot(X[:300], color="level", norm=Normalize())
    assert ax.figure.axes[-1].get_ylim()[1] < 0.01
    with pytest.warns(UserWarning, match=r"pass color=X\['level'\]"):
        graph.with_node_data(level=np.arange(5.0)).plot(X[:300], color="level")
