import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from ..helpers import same_partition

TEXTS = [f"={topic} question {i}" for i in range(40) for topic in ("card", "loan", "tax")]
VECTORS = np.tile(np.eye(3, 30), (40, 1)) + np.random.default_rng(0).normal(0, 0.02, (120, 30))


@pytest.fixture
def model(monkeypatch):
    """Stand in for sentence-transformers, which is too heavy for the tests."""

    def encode(texts, *, normalize_embeddings, show_progress_bar):
        assert show_progress_bar
        return VECTORS[[TEXTS.index(text) for text in texts]]

    library = SimpleNamespace(SentenceTransformer=lambda name: SimpleNamespace(encode=encode))
    monkeypatch.setitem(sys.modules, "sentence_transformers", library)


def test_vectors_and_texts(command):
    pd.DataFrame({"text": TEXTS, "stars": np.arange(120) % 5 * 9.5, "v": [*VECTORS]}).to_parquet(
        "c.parquet"
    )
    status, out, err = command("c.parquet --text text --clusters 3 -o map.html --labels out.csv")
    assert (status, err) == (0, "")
    labels = pd.read_csv("out.csv")
    assert [name.split()[0].strip(",") for name in labels["cluster_name"]] == [
        "card",
        "loan",
        "tax",
    ] * 40
    assert labels["cluster_name"][0] in out
    assert labels["text"][0] == "'=card question 0"
    assert TEXTS[-1] in Path("map.html").read_text("utf-8")


def test_texts_alone(command, model):
    pd.DataFrame({"id": range(121), "text": [*TEXTS, ""]}).to_csv("c.csv", index=False)
    status, _, err = command("c.csv --text text --labels out.csv")
    assert status == 1
    assert "--embed" in err
    assert command("c.csv --text text --embed any --clusters 3 --labels out.csv")[0] == 0
    *labels, empty = pd.read_csv("out.csv")["cluster"]
    assert same_partition(labels, np.arange(120) % 3)
    assert empty == -1


def test_a_prompt_goes_before_each_text_and_cut_texts_are_counted(command, monkeypatch):
    seen = []

    def encode(texts, prompt="the model's own:", **options):
        seen.extend(prompt + text for text in texts)
        return VECTORS

    def tokenizer(texts, truncation, max_length):  # a token per character
        return {"input_ids": [list(text)[:max_length] for text in texts]}

    # With the prompt, the 60 texts on a card or a loan with two digits have 19 characters.
    encoder = SimpleNamespace(encode=encode, tokenizer=tokenizer, max_seq_length=18)
    library = SimpleNamespace(SentenceTransformer=lambda name: encoder)
    monkeypatch.setitem(sys.modules, "sentence_transformers", library)
    pd.DataFrame({"text": TEXTS}).to_csv("c.csv")
    _, _, err = command("c.csv --text text --embed any --prompt q: --labels out.csv")
    assert seen == [f"q:{text}" for text in TEXTS]
    assert "leaves out the end of 60 texts" in err
    assert "needs --embed" in command("c.csv --text text --prompt q:")[2]


def test_the_missing_extra_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "sentence_transformers", None)
    pd.DataFrame({"text": TEXTS}).to_csv("c.csv")
    assert "pip install sentence-transformers" in command("c.csv --text text --embed any")[2]
