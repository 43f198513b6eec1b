"""Words in any script, the terms made of them, and their scores."""

# ruff: noqa: RUF001

import threading
import unicodedata

import numpy as np
import pytest
from sklearn.feature_extraction.text import CountVectorizer, TfidfTransformer
from sklearn.pipeline import make_pipeline

from skeletongraph.operations.description.scripts import split_words
from skeletongraph.operations.description.terms import find_terms, stop_words
from skeletongraph.operations.description.words import Corpus, Topic


def terms_of(texts, vectorizer=None):
    terms = find_terms(np.array(texts, object), vectorizer)
    return [[terms.spell(term) for term in np.flatnonzero(row)] for row in terms.has.toarray()]


def random_texts(rng, n_texts):
    """Return texts of a few common words and many rare ones."""
    return [
        " ".join(f"w{word}" for word in rng.zipf(1.3, rng.integers(8)) % 300)
        for _ in range(n_texts)
    ]


def test_english_terms_are_scikit_learns():
    texts = [
        "The card's fee isn't 3.50, it's 12_000 or e-mail a@b.co! Card fee, card fee.",
        "",
        "the of",
        "“Naïve” café—don’t… Apple™ x² ½ ﬁne ❤️love 10️⃣ ℹ️ a·b",
        "top up\tTOP\nups top_up top2",
        *random_texts(np.random.default_rng(0), 50),
    ]
    reference = CountVectorizer(ngram_range=(1, 2), stop_words=sorted(stop_words()), binary=True)
    expected = reference.fit_transform(texts).toarray()
    terms = find_terms(np.array(texts, object))
    spelt = [terms.spell(term) for term in range(terms.has.shape[1])]
    assert spelt == reference.get_feature_names_out().tolist()
    assert (terms.has.toarray() == expected).all()


@pytest.mark.parametrize(
    "text",
    [
        "खिलाड़ी मैदान विधानसभा माँ",
        "கிரிக்கெட் தேர்தல்",
        "নির্বাচন ক্রিকেট",
        "مَدْرَسَةٌ كِتَابٌ",
        "שָׁלוֹם סֵפֶר",
        'צה״ל צה"ל ג׳ירפה',
        "м’ясо п'ять",
        "col·legi pel·lícula",
        "می\u200cخواهم کتاب\u200cها",
        "ශ්\u200dරී ලංකා",
        "അവന്\u200d വന്നു",
        "ẹ̀kọ́ ọ̀rọ̀",
        "물 은행 대출",
        "𞤢𞥄𞤤 𑄌𑄋𑄴𑄟𑄳𑄦",
    ],
)
def test_words_stay_whole(text):
    assert split_words(text) == unicodedata.normalize("NFC", text).split()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("İstanbul I\u0307ZMI\u0307R ılık", "istanbul izmir ılık"),
        ("Gebu\u0308hren U\u0308berweisung", "gebühren überweisung"),
        (unicodedata.normalize("NFD", "tiếng Việt 은행"), "tiếng việt 은행"),
        ("Über\u00adweisung", "überweisung"),
        ("ΟΔΟΣ", "οδος"),
        ("كتـــاب \ufedb\ufe98\ufe8e\ufe8f", "كتاب كتاب"),
        ("ＡＴＭ ｶｰﾄﾞ", "atm カード"),
        ("l’école d'été", "école été"),
        ("चुनाव। सरकार॥", "चुनाव सरकार"),
        ("\u200cکتاب\u200c \u200fספר\u200e", "کتاب ספר"),
        ("\u0301ab \u0e48 👨\u200d👩\u200d👧", "ab"),
        ("card\ud83dloan \udc00", "card loan"),
    ],
)
def test_words_have_one_spelling(text, words):
    assert split_words(text) == words.split()


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        ("信用卡，猫。", "信用 用卡 信用卡 猫"),
        ("买iPhone手机", "买 iphone 手机"),
        ("𠮷野家 葛\U000e0100城", "𠮷野 野家 𠮷野家 葛城"),
        ("東京のラーメン・スープです", "東京 ラーメン スープ です"),
        ("อาหารดี", "อาหาร หารดี อาหารดี"),
        ("ไก่\u200bน้ำ", "ไก่ น้ำ"),
        ("ເຂົ້າໜຽວ", "ເຂົ້າໜຽ ໜຽວ ເຂົ້າໜຽວ"),
        ("ភាសាខ្មែរ។", "ភាសាខ្មែ សាខ្មែរ ភាសាខ្មែរ"),
        ("မြန်မာစာ။", "မြန်မာ မာစာ မြန်မာစာ"),
    ],
)
def test_runs_where_a_script_has_no_spaces(text, runs):
    assert split_words(text) == runs.split()


@pytest.mark.parametrize("block", [0x0E00, 0x0E80, 0x1000, 0x1780])
def test_no_run_parts_a_mark_from_its_letter(block):
    """Every letter here has a mark, so each run must begin with a letter and end with a mark."""
    characters = [chr(code) for code in range(block, block + 0x50)]
    letters = [each for each in characters if each.isalpha()]
    marks = [each for each in characters if unicodedata.category(each) in ("Mn", "Mc")]
    rng = np.random.default_rng(0)
    runs = split_words("".join(rng.choice(letters) + rng.choice(marks) for _ in range(500)))
    runs = [unicodedata.normalize("NFD", run) for run in runs]
    assert len(runs) > 500
    assert all(run[0] in letters and run[-1] in marks for run in runs)


def test_runs_make_no_pairs():
    assert terms_of(["new iphone 手机 case"]) == [["case", "iphone", "new", "new iphone", "手机"]]


def test_a_name_has_no_two_pieces_of_one_word():
    scores = {"信用": 1, "信用卡": 1, "用卡": 1, "卡被": 0.5, "贷款": 0.4, "贷款利": 0.2}
    assert Topic(scores, []).name == "信用卡, 贷款"


def test_lone_surrogates_are_kept_in_texts():
    topics = Corpus(["card\ud83d", "card\ud83d", "\udc00loan"]).topics(np.array([0, 0, 1]), 2)
    assert [(topic.name, topic.central) for topic in topics] == [("card", [0]), ("loan", [2])]


class Splitter:
    def __init__(self):
        self.lock = threading.RLock()

    def cut(self, text):
        return text.split("/")


@pytest.mark.parametrize("in_pipeline", [False, True])
def test_a_tokenizer_that_cannot_be_copied(in_pipeline):
    words = CountVectorizer(tokenizer=Splitter().cut, token_pattern=None)
    vectorizer = make_pipeline(words, TfidfTransformer()) if in_pipeline else words
    assert terms_of(["a b/c", "c"], vectorizer) == [["a b", "c"], ["c"]]
    assert not hasattr(words, "vocabulary_")


@pytest.mark.parametrize("n_clusters", [1, 3, 40])
@pytest.mark.parametrize("n_words", [2, 1000])
def test_topics_by_the_plain_formula(n_clusters, n_words):
    rng = np.random.default_rng(n_clusters)
    texts = random_texts(rng, 200)
    labels = rng.integers(-1, n_clusters, len(texts))
    reference = CountVectorizer(ngram_range=(1, 2), binary=True)
    has = reference.fit_transform(texts).toarray()
    names = reference.get_feature_names_out()
    members = [np.flatnonzero((labels == label) & has.any(axis=1)) for label in range(n_clusters)]
    tf = np.array([has[rows].sum(axis=0) / max(len(rows), 1) for rows in members])
    mean = tf.sum(axis=0) / max(tf.any(axis=1).sum(), 2)

    topics = Corpus(texts).topics(labels, n_clusters, n_words)
    for topic, rows, shares in zip(topics, members, tf, strict=True):
        terms = np.flatnonzero(shares > mean * (1 + 1e-9))
        scores = shares[terms] * np.log(shares[terms] / mean[terms])
        best = np.argsort(-scores.round(10), kind="stable")[:n_words]
        assert list(topic.scores) == names[terms[best]].tolist()
        assert list(topic.scores.values()) == pytest.approx(scores[best])
        cosines = has[rows][:, terms[best]] @ scores[best] / np.sqrt(has[rows].sum(axis=1))
        by_text = {texts[row]: cosine for row, cosine in zip(rows, cosines, strict=True)}
        found = [by_text[texts[row]] for row in topic.central]
        assert found == pytest.approx(sorted(by_text.values(), reverse=True)[:5])
