"""The terms that each text has: words and pairs of words, or what a user's vectoriser finds."""

import copy
from collections import defaultdict
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._utils import Array, listing
from ...search.groups import distinct
from .scripts import is_run, split_words

# scikit-learn's English stop words have some that can be a topic, and lack halves of contractions.
TELLING = """amount back bill bottom call cry describe detail down empty fill find fire front full
interest mill move name no off part show side system thick thin top up"""
UNTELLING = "aren couldn did didn does doesn don hasn haven isn just ll shouldn ve wasn won wouldn"
NO_WORD = -1


class Terms(NamedTuple):
    """Terms are numbered in alphabetical order, or in a vectoriser's.

    Most are pairs that are never shown, so a term is spelt only on demand.
    """

    has: sparse.csr_array  # (texts, terms), with a one where a text has a term
    words: Array
    first: Array  # (terms,) the position in `words` of a term's first word
    second: Array  # (terms,) that of its second, or NO_WORD

    def spell(self, term: int) -> str:
        first_word = self.words[self.first[term]]
        if self.second[term] == NO_WORD:
            return first_word
        return f"{first_word} {self.words[self.second[term]]}"


def find_terms(texts: Array, vectorizer: Any = None) -> Terms:
    if vectorizer is None:
        return _words_and_pairs(texts)
    has, names = _vectorized(texts, vectorizer)
    return Terms(has, names, np.arange(len(names)), np.full(len(names), NO_WORD))


def stop_words() -> frozenset[str]:
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    return (ENGLISH_STOP_WORDS - set(TELLING.split())) | set(UNTELLING.split())


def _words_and_pairs(texts: Array) -> Terms:
    """Find the words but for stop words, and the pairs that are then neighbours."""
    words, used, rows = _read_words(texts)
    ignored = stop_words()
    is_kept = np.array([word not in ignored for word in words], bool)[used]
    used = used[is_kept]
    rows = rows[is_kept]

    # Runs of characters overlap, so two of them make no phrase.
    can_pair = np.array([not is_run(word) for word in words], bool)[used]
    pairs = np.flatnonzero((rows[:-1] == rows[1:]) & can_pair[:-1] & can_pair[1:])

    # A term's code has a digit for each word, so that codes sort as the terms would.
    base = len(words) + 1
    word_codes = used * base
    pair_codes = word_codes[pairs] + used[pairs + 1] + 1
    codes, _, terms = distinct(np.concatenate([word_codes, pair_codes]))
    terms = terms.astype(np.int32)
    term_rows = np.concatenate([rows, rows[pairs]])
    is_used = np.ones(len(terms), bool)
    has = sparse.csr_array((is_used, (term_rows, terms)), shape=(len(texts), len(codes)))
    has.sum_duplicates()  # repeats add up to True; SciPy 1.13.0 does not do this unasked
    return Terms(has.astype(np.float32), words, first=codes // base, second=codes % base - 1)


def _read_words(texts: Array) -> tuple[Array, Array, Array]:
    """Return the distinct words, sorted, and for each use of a word its number and its row."""
    numbers: dict[str, int] = defaultdict(count().__next__)  # a new word gets the next number
    used: list[int] = []
    lengths = np.empty(len(texts), np.intp)
    for row, text in enumerate(texts):
        found = split_words(text)
        used.extend(map(numbers.__getitem__, found))
        lengths[row] = len(found)
    words = sorted(numbers)
    ranks = np.argsort([numbers[word] for word in words])
    rows = np.arange(len(texts), dtype=np.int32).repeat(lengths)
    return np.array(words, object), ranks[np.array(used, np.intp)], rows


def _vectorized(texts: Array, vectorizer: Any) -> tuple[sparse.csr_array, Array]:
    """Return a one where a text has a term, shape (texts, terms), and the terms."""
    needed = ("fit_transform", "get_feature_names_out")
    if lacking := [name for name in needed if not hasattr(vectorizer, name)]:
        raise ValueError(f"vectorizer lacks {listing(lacking)}. Pass one like CountVectorizer().")
    vectorizer = _copy_to_fit(vectorizer)
    try:
        counts = sparse.csr_array(vectorizer.fit_transform(texts.tolist()))
    except ValueError as error:
        if "empty vocabulary" not in str(error):
            raise
        return sparse.csr_array((len(texts), 0)), np.empty(0, object)
    has_term = (counts > 0).astype(np.float32)
    return has_term, np.asarray(vectorizer.get_feature_names_out(), object)


def _copy_to_fit(value: Any) -> Any:
    """Clone a vectoriser, but share the parts that cannot be copied, such as jieba's tokenizer."""
    from sklearn.base import clone

    try:
        return clone(value, safe=False)
    except Exception:  # locks, open files and compiled objects each refuse in their own way
        if type(value) in (list, tuple):  # a pipeline's steps
            return type(value)(_copy_to_fit(item) for item in value)
        if hasattr(value, "get_params"):
            options = value.get_params(deep=False)
            return type(value)(**{name: _copy_to_fit(each) for name, each in options.items()})
        return copy.copy(value) if hasattr(value, "fit_transform") else value
