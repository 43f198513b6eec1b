"""A table of texts: its vectors are the features, and a model makes them if it has none."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._utils import Array, free_name, listing, optional, plural, warn
from ..operations.description.words import as_texts
from .roles import TEXTS, find_columns
from .source import Source, option
from .vectors import with_vector


def with_texts(
    source: Source, text: str, model: str | None, prompt: str
) -> tuple[Source, list[str] | None]:
    """Set the texts aside, embed them on request, and return the columns of the only vector."""
    found = find_columns(source, [text])
    if len(found) != 1:
        raise ValueError(f"{option('text')} takes one column of texts, which {text!r} is not.")
    name = found[0]
    source = replace(source, reasons=source.reasons | {name: TEXTS})
    if model is not None:
        vector = free_name("embedding", {*source.names, *source.vectors})
        vectors = embed(as_texts(source.original(name)), model, prompt)
        source = replace(source, names=[*source.names, vector], vectors={})
        source = with_vector(source, vector, vectors)
    if len(source.vectors) != 1:
        return source, None
    return source, next(iter(source.vectors.values()))


def embed(texts: Array, model: str, prompt: str) -> list[Any]:
    """Return a unit vector for each text, and None for an empty one."""
    distinct = list(dict.fromkeys(text for text in texts if text.strip()))
    if not distinct:
        raise ValueError("its texts are all empty.")
    library = optional("sentence_transformers", "--embed")
    try:
        encoder = library.SentenceTransformer(model)
    except (OSError, ValueError) as error:
        raise ImportError(f"Cannot load the model {listing([model])}: {error}") from None
    _warn_of_cut_texts(encoder, [prompt + text for text in distinct])
    options = {"prompt": prompt} if prompt else {}  # which takes the place of the model's own
    vectors = encoder.encode(distinct, normalize_embeddings=True, show_progress_bar=True, **options)
    vector_of = dict(zip(distinct, np.asarray(vectors), strict=True))
    return [vector_of.get(text) for text in texts]


def _warn_of_cut_texts(encoder: Any, texts: list[str]) -> None:
    """Say how many texts are longer than the model reads."""
    most = getattr(encoder, "max_seq_length", None)
    if not isinstance(most, int):  # a model of static word vectors has no limit
        return
    # A token is at least one byte, beside the two that mark a text's ends.
    long_texts = [text for text in texts if len(text.encode(errors="replace")) + 2 > most]
    if not long_texts:
        return
    tokens = encoder.tokenizer(long_texts, truncation=True, max_length=most + 1)["input_ids"]
    if n_cut := sum(len(each) > most for each in tokens):
        warn(
            f"The model reads only the first {most} tokens of a text, so it leaves out the end of "
            f"{plural(n_cut, 'text')}. Split long texts, or choose a model that reads more."
        )
