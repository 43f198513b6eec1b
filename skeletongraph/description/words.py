"""The words that set clusters apart, and the texts that use them most."""

from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils import Array, check_count, listing
from ..core.columns import label_codes
from ..core.queries import training_cells, training_values
from ..search.groups import by_cell
from ..segmentation.result import Clustering

N_WORDS = 10  # keywords per cluster
N_CENTRAL = 5  # central texts per cluster
N_IN_NAME = 3  # keywords in a cluster's name
PHRASE_SHARE = 0.7  # of a word's score, from which a phrase with that word stands in for it
# scikit-learn's English stop words have some that can be a topic, and lack halves of contractions.
TELLING = """amount back bill bottom call cry describe detail down empty fill find fire front full
interest mill move name no off part show side system thick thin top up"""
UNTELLING = "aren couldn did didn does doesn don hasn haven isn just ll shouldn ve wasn won wouldn"
MIN_STEM = 3  # letters


def keywords(
    segmentation: Clustering, texts: Any, *, n_words: int, vectorizer: Any
) -> pd.DataFrame:
    """List the words and phrases that set each cluster apart, by class-based tf-idf."""
    n_words = check_count("n_words", n_words)
    corpus, labels = training_corpus(segmentation, texts, vectorizer)
    topics = corpus.topics(labels, segmentation.n_clusters, n_words)
    entries = [
        (cluster, word, score)
        for cluster, topic in zip(segmentation.cluster_ids, topics, strict=True)
        for word, score in topic.scores.items()
    ]
    table = pd.DataFrame(entries, columns=["cluster", "word", "score"])
    return table.astype({"cluster": np.int64, "score": float})


class Topic(NamedTuple):
    scores: dict[str, float]  # of its keywords, the best first
    central: list[int]  # positions of its most central texts

    @property
    def name(self) -> str | None:
        """Join the best keywords that have no word in common."""
        chosen: list[str] = []
        for term, score in self.scores.items():
            earlier = [other for other in chosen if _share_a_word(term, other)]
            if not earlier:
                chosen.append(term)
                continue
            word = earlier[0]
            if word in term.split() and score >= PHRASE_SHARE * self.scores[word]:
                chosen[chosen.index(word)] = term
                chosen = [other for other in chosen if other not in earlier]
        return ", ".join(chosen[:N_IN_NAME]) or None


def _share_a_word(term: str, other_term: str) -> bool:
    """Words that differ only in their endings, such as "tax" and "taxes", count as one."""
    for word, other in product(term.split(), other_term.split()):
        stem = max(min(len(word), len(other)) - 1, MIN_STEM)
        if word[:stem] == other[:stem]:
            return True
    return False


class Corpus:
    """Texts, and the terms that each one has."""

    def __init__(self, texts: Iterable[Any], vectorizer: Any = None) -> None:
        self.texts = as_texts(texts)
        self._has, self._terms = _find_terms(self.texts, vectorizer)
        self._n_terms = np.diff(self._has.indptr)

    def topics(self, labels: Array, n_clusters: int, n_words: int = N_WORDS) -> list[Topic]:
        """Describe each cluster, given a label per text."""
        labels = np.where(self._n_terms > 0, labels, -1)
        scores = self._scores(labels, n_clusters)
        topics = [Topic({}, []) for _ in range(n_clusters)]
        for cluster, rows in by_cell(labels):
            own = slice(scores.indptr[cluster], scores.indptr[cluster + 1])
            terms = scores.indices[own]
            values = scores.data[own]
            n_best = min(n_words, (values > 0).sum())
            best = np.lexsort((terms, -values))[:n_best]
            words = self._terms[terms[best]].tolist()
            topics[cluster] = Topic(
                scores=dict(zip(words, values[best].tolist(), strict=True)),
                central=self._central(rows, terms[best], values[best]),
            )
        return topics

    def _scores(self, labels: Array, n_clusters: int) -> sparse.csr_array:
        """Score the terms by class-based tf-idf, shape (clusters, terms)."""
        rows = np.flatnonzero(labels >= 0)
        sizes = np.bincount(labels[rows])
        shape = (n_clusters, len(labels))
        # `tf` is the share of a cluster's texts that have the term.
        tf = sparse.csr_array((np.ones(len(rows)), (labels[rows], rows)), shape) @ self._has
        terms_per_cluster = np.diff(tf.indptr)[: len(sizes)]
        tf.data /= sizes.repeat(terms_per_cluster)
        # A lone cluster is compared with an empty one, which leaves its commonest terms.
        mean = tf.sum(axis=0) / max(np.count_nonzero(sizes), 2)
        tf.data *= np.log(tf.data / mean[tf.indices]).round(12)
        return tf

    def _central(self, rows: Array, terms: Array, scores: Array) -> list[int]:
        """Rank texts by their cosine with the keywords' scores, and skip any repeats."""
        cosines = self._has[rows][:, terms] @ scores / np.sqrt(self._n_terms[rows])
        ranked = rows[np.argsort(-cosines, kind="stable")]
        is_repeat = pd.Index(self.texts[ranked]).duplicated()
        return ranked[~is_repeat][:N_CENTRAL].tolist()


def training_corpus(segmentation: Clustering, texts: Any, vectorizer: Any) -> tuple[Corpus, Array]:
    """Return the training rows' texts, and their clusters numbered from 0."""
    graph = segmentation.graph
    corpus = Corpus(training_values(graph, "texts", texts), vectorizer)
    return corpus, np.append(label_codes(segmentation.knot_labels), -1)[training_cells(graph)]


def as_texts(values: Iterable[Any]) -> Array:
    """Return an array of str, in which a missing text is empty."""
    texts = []
    for row, value in enumerate(values):
        if not isinstance(value, str):
            if pd.api.types.is_list_like(value):
                raise ValueError(f"texts must be one string per row, but row {row} holds several.")
            if isinstance(value, bytes):
                value = value.decode(errors="replace")
        texts.append("" if pd.isna(value) else str(value))
    return np.array(texts, object)


def _find_terms(texts: Array, vectorizer: Any) -> tuple[sparse.csr_array, Array]:
    """Return a one where a text has a term, shape (texts, terms), and the terms."""
    from sklearn.base import clone
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS, CountVectorizer

    if vectorizer is None:
        stop_words = (ENGLISH_STOP_WORDS - set(TELLING.split())) | set(UNTELLING.split())
        vectorizer = CountVectorizer(ngram_range=(1, 2), stop_words=sorted(stop_words))
    needed = ("fit_transform", "get_feature_names_out")
    if lacking := [name for name in needed if not hasattr(vectorizer, name)]:
        raise ValueError(f"vectorizer lacks {listing(lacking)}. Pass one like CountVectorizer().")
    vectorizer = clone(vectorizer, safe=False)
    try:
        counts = sparse.csr_array(vectorizer.fit_transform(texts.tolist()))
    except ValueError as error:
        if "empty vocabulary" not in str(error):
            raise
        return sparse.csr_array((len(texts), 0)), np.empty(0, object)
    has_term = (counts > 0).astype(np.float32)
    return has_term, np.asarray(vectorizer.get_feature_names_out(), object)
