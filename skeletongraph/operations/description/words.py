"""The words that set clusters apart, and the texts that use them most."""

from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..._utils import Array, check_count
from ...core.columns import label_codes
from ...core.queries import training_cells, training_values
from ...search.groups import by_cell
from ..segmentation.clusters import Clusters
from .scripts import is_run
from .terms import find_terms

N_WORDS = 10  # keywords per cluster
N_CENTRAL = 5  # central texts per cluster
N_IN_NAME = 3  # keywords in a cluster's name
PHRASE_SHARE = 0.7  # of a word's score, from which a phrase with that word stands in for it
MIN_STEM = 3  # letters


def keywords(segmentation: Clusters, texts: Any, *, n_words: int, vectorizer: Any) -> pd.DataFrame:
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
            is_part = word in term if is_run(word) else word in term.split()
            if is_part and score >= PHRASE_SHARE * self.scores[word]:
                chosen[chosen.index(word)] = term
                chosen = [other for other in chosen if other not in earlier]
        return ", ".join(chosen[:N_IN_NAME]) or None


def _share_a_word(term: str, other_term: str) -> bool:
    """Words that differ only in their endings, such as "tax" and "taxes", count as one."""
    for word, other in product(term.split(), other_term.split()):
        stem = max(min(len(word), len(other)) - 1, MIN_STEM)
        if word[:stem] == other[:stem]:
            return True
        if is_run(word) and (_leads_into(word, other) or _leads_into(other, word)):
            return True
    return False


def _leads_into(run: str, other: str) -> bool:
    """Tell whether a run of characters holds another, or ends as the other begins."""
    return other in run or any(other.startswith(run[start:]) for start in range(len(run)))


class Corpus:
    """Texts, and the terms that each one has."""

    def __init__(self, texts: Iterable[Any], vectorizer: Any = None) -> None:
        self.texts = as_texts(texts)
        self._terms = find_terms(self.texts, vectorizer)
        has = self._terms.has
        self._n_terms = np.diff(has.indptr)
        # Most terms are in one text only. In a cluster, all of those have the same score, so only
        # the shared terms are scored one by one.
        self._is_shared = np.bincount(has.indices, minlength=has.shape[1]) > 1
        self._shared = np.flatnonzero(self._is_shared)
        self._has_shared = has[:, self._shared].astype(float)

    def topics(self, labels: Array, n_clusters: int, n_words: int = N_WORDS) -> list[Topic]:
        """Describe each cluster, given a label per text."""
        labels = np.where(self._n_terms > 0, labels, -1)
        sizes = np.bincount(labels[labels >= 0], minlength=n_clusters)
        # A lone cluster is compared with an empty one, which leaves its commonest terms.
        n_compared = max(int(np.count_nonzero(sizes)), 2)
        tf = self._shares(labels, sizes)
        mean_tf = tf.sum(axis=0) / n_compared
        weights = np.zeros(len(self._is_shared))  # the scores of one cluster's keywords at a time
        topics = [Topic({}, []) for _ in range(n_clusters)]
        for cluster, rows in by_cell(labels):
            has = self._terms.has[rows]
            own = slice(tf.indptr[cluster], tf.indptr[cluster + 1])
            columns = tf.indices[own]
            scores = _score(tf.data[own], mean_tf[columns])
            terms, scores = _best(self._shared[columns], scores, n_words)

            single_tf = 1 / len(rows)
            single_score = _score(single_tf, single_tf / n_compared)
            if len(terms) < n_words or single_score >= scores[-1]:
                singles = has.indices[~self._is_shared[has.indices]]
                terms = np.append(terms, singles)
                scores = np.append(scores, np.full(len(singles), single_score))
                terms, scores = _best(terms, scores, n_words)

            weights[terms] = scores
            central = self._central(rows, has @ weights)
            weights[terms] = 0
            words = map(self._terms.spell, terms)
            topics[cluster] = Topic(dict(zip(words, scores.tolist(), strict=True)), central)
        return topics

    def _shares(self, labels: Array, sizes: Array) -> sparse.csr_array:
        """Return the share of each cluster's texts that have each shared term."""
        rows = np.flatnonzero(labels >= 0)
        shape = (len(sizes), len(labels))
        members = sparse.csr_array((np.ones(len(rows)), (labels[rows], rows)), shape)
        shares = members @ self._has_shared
        shares.data /= sizes.repeat(np.diff(shares.indptr))
        return shares

    def _central(self, rows: Array, summed_scores: Array) -> list[int]:
        """Rank texts by their cosine with the keywords' scores, and skip any repeats."""
        cosines = summed_scores / np.sqrt(self._n_terms[rows])
        first_rows: dict[str, int] = {}
        for row in rows[np.argsort(-cosines, kind="stable")]:
            first_rows.setdefault(self.texts[row], int(row))
            if len(first_rows) == N_CENTRAL:
                break
        return list(first_rows.values())


def _score(tf: Array | float, mean_tf: Array | float) -> Array:
    """Score by class-based tf-idf. Rounding gives exactly 0 to a term that all use alike."""
    return tf * np.log(tf / mean_tf).round(12)


def _best(terms: Array, scores: Array, count: int) -> tuple[Array, Array]:
    """Return up to `count` terms with the highest positive scores. The earlier term wins a tie."""
    is_candidate = scores > 0
    if len(scores) > count:
        is_candidate &= scores >= np.partition(scores, -count)[-count]
    terms = terms[is_candidate]
    scores = scores[is_candidate]
    best = np.lexsort((terms, -scores))[:count]
    return terms[best], scores[best]


def training_corpus(segmentation: Clusters, texts: Any, vectorizer: Any) -> tuple[Corpus, Array]:
    """Return the training rows' texts, and their clusters numbered from 0."""
    graph = segmentation.graph
    corpus = Corpus(training_values(graph, "texts", texts), vectorizer)
    return corpus, np.append(label_codes(segmentation.knot_labels), -1)[training_cells(graph)]


def as_texts(values: Iterable[Any]) -> Array:
    """Return an array of str, in which a missing text is empty."""
    texts = []
    for row, value in enumerate(values):
        if isinstance(value, str):
            texts.append(str(value))
        elif isinstance(value, bytes):
            texts.append(value.decode(errors="replace"))
        elif pd.api.types.is_list_like(value):
            raise ValueError(f"texts must be one string per row, but row {row} holds several.")
        else:
            texts.append("" if pd.isna(value) else str(value))
    return np.array(texts, object)
