"""Keywords and names."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.feature_extraction.text import CountVectorizer

import skeletongraph as sg

from ...helpers import AWKWARD_TEXT

X = [[0], [1], [2], [8], [9], [20]]
TEXTS = ["bank card", "bank card", "bank loan", "bank loan", "bank loan", "bank tax"]
WORDS = CountVectorizer()


@pytest.fixture
def seg():
    return sg.build(X, knots=[[1], [8.5], [20]]).segment(3)


def test_scores_by_hand(seg):
    # "loan" is in a third, all and none of the clusters' texts: 4/9 on average. All have "bank".
    table = seg.keywords(TEXTS, vectorizer=WORDS)
    assert table[["cluster", "word"]].to_numpy().tolist() == [[0, "card"], [1, "loan"], [2, "tax"]]
    assert table["score"].tolist() == pytest.approx([2 / 3 * np.log(3), np.log(9 / 4), np.log(3)])
    assert not hasattr(WORDS, "vocabulary_")


def test_phrases_and_other_languages(seg):
    assert "bank tax" in seg.keywords(TEXTS)["word"].tolist()
    pairs = CountVectorizer(analyzer="char", ngram_range=(2, 2))
    table = seg.keywords(["银行"] * 3 + ["贷款"] * 2 + ["税收"], vectorizer=pairs)
    assert table["word"].tolist() == ["银行", "贷款", "税收"]


def test_missing_and_empty_texts_are_left_out(seg):
    table = seg.keywords(["card", None, np.nan, "loan", "", pd.NA])
    assert table["word"].tolist() == ["card", "loan"]
    assert table["score"].tolist() == pytest.approx([np.log(2)] * 2)
    assert list(seg.keywords([""] * 6)) == ["cluster", "word", "score"]
    assert seg.keywords(["the"] * 6).empty


def test_texts_are_matched_by_name():
    frame = pd.DataFrame(X, index=list("abcdef"))
    seg = sg.build(frame, knots=[[1], [8.5], [20]]).segment(3)
    table = seg.keywords(pd.Series(TEXTS, frame.index)[::-1], vectorizer=WORDS)
    assert table["word"].tolist() == ["card", "loan", "tax"]


def test_each_source_of_names(seg):
    def names(*args, **options):
        return seg.with_names(*args, **options).summary()["name"].tolist()

    def ask(words, texts):
        return f"{words[0]}: {texts[0]}"

    assert names(["a", None, 3]) == ["a", "", "3"]
    assert names({2: "c"}, texts=TEXTS, vectorizer=WORDS) == ["card", "loan", "c"]
    assert names(ask, texts=TEXTS, vectorizer=WORDS)[:2] == ["card: bank card", "loan: bank loan"]
    assert "cluster_name" not in seg.graph.nodes


@pytest.mark.parametrize(
    ("names", "texts", "message"),
    [
        (None, None, "Give a list"),
        (["a"], None, "1 name for 3 clusters"),
        (TEXTS, None, "goes in texts="),
        ({3: "d"}, None, "No cluster 3"),
        ("abc", None, "must be a list"),
        (lambda words, texts: words, TEXTS, "not a list"),
        (None, TEXTS[:2], "6"),
        (None, [["a", "b"]] * 6, "texts"),
    ],
)
def test_bad_names(seg, names, texts, message):
    with pytest.raises(ValueError, match=message):
        seg.with_names(names, texts=texts)


def test_names_survive_saving_and_go_with_their_clusters(seg):
    named = seg.with_names(AWKWARD_TEXT[:3])
    g = named.graph
    g.save("g.npz"), g.to_graphml("g.graphml"), g.to_gexf("g.gexf")
    for back in (sg.load("g.npz"), sg.read_graphml("g.graphml"), sg.read_gexf("g.gexf")):
        assert back.segment(column="cluster").summary()["name"].tolist() == AWKWARD_TEXT[:3]
    assert repr(pickle.loads(pickle.dumps(named))) == repr(named)
    with pytest.warns(UserWarning, match="discards the names"):
        assert "cluster_name" not in g.segment(2).graph.nodes
    assert "&lt;b&gt;&amp;" in named._repr_html_()
    assert "<b>&" not in named._repr_html_()
