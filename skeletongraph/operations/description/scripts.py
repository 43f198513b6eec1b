"""The words of a text, in any script.

Where a script has no spaces, only a dictionary could tell its words. Short overlapping runs of
characters stand in for them, and those that are words tend to score best.
"""

import re
import unicodedata
from functools import cache

HAN = r"\u3005-\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"
HIRAGANA = r"\u3040-\u309f"
KATAKANA = r"\u30a0-\u30ff\u31f0-\u31ff"  # spells loan words, each of which is left whole
HANGUL = r"\uac00-\ud7a3"
BURMESE = r"\u1000-\u109f"
THAI_AND_LAO = r"\u0e00-\u0eff"
KHMER = r"\u1780-\u17ff"
CYRILLIC_AND_HEBREW = r"\u0400-\u04ff\u0590-\u05ff"

# Characters in a run. Most words have one or two syllables. A character is a syllable in the first
# three scripts, and often only half of one in the others.
RUN_LENGTHS = {
    HAN: (2, 3),
    HIRAGANA: (2, 3),
    BURMESE: (2, 3),
    THAI_AND_LAO: (3, 4),
    KHMER: (3, 4),
}
UNSPACED = "".join(RUN_LENGTHS)

# Zero-width non-joiner and joiner, Mongolian vowel separator, Hebrew geresh and gershayim.
JOINERS = r"\u200c\u200d\u180e\u05f3\u05f4"
LEADING_VOWELS = r"\u0e40-\u0e44\u0ec0-\u0ec4"  # of Thai and Lao, which are letters and not marks
TRAILING_VOWELS = r"\u0e30\u0e32\u0e33\u0e45\u0eb0\u0eb2\u0eb3"
STACKERS = r"\u17d2\u1039"  # put the next Khmer or Burmese consonant under the last
FINAL_CONSONANT = r".\u1037?\u103a"  # of a Burmese syllable

_ASCII_WORD = re.compile(r"\w\w+", re.ASCII)
_UNSPACED = re.compile(f"[{UNSPACED}]")
_SCRIPTS = {re.compile(f"[{script}]"): lengths for script, lengths in RUN_LENGTHS.items()}
# Soft hyphen, Arabic tatweel, word joiner and variation selectors change only how a word looks.
_DECORATION = re.compile(r"[\u00ad\u0640\u2060\ufe00-\ufe0f\U000e0100-\U000e01ef]")
# Arabic presentation forms, and full-width and half-width forms. NFKC on all of a text would also
# spell out symbols, and so join "TM" to a brand.
_OTHER_FORMS = re.compile(r"[\ufb50-\ufdff\ufe70-\ufefc\uff00-\uffef]+")


def split_words(text: str) -> list[str]:
    """List the words of a text in lower case, without those of one letter."""
    if text.isascii():  # the same words, in a fraction of the time
        return _ASCII_WORD.findall(text.lower())
    words = []
    for word in _word_pattern().findall(_normalised(text)):
        if is_run(word):
            words.extend(_runs(word))
        else:
            words.append(word)
    return words


def is_run(word: str) -> bool:
    """Tell whether a word is in a script that is cut into runs of characters."""
    return _UNSPACED.match(word) is not None


def _normalised(text: str) -> str:
    """Give one spelling to what reads the same."""
    text = _OTHER_FORMS.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    text = _DECORATION.sub("", text)
    text = text.lower()
    text = text.replace("i\u0307", "i")  # Turkish İ keeps its dot as a mark
    return unicodedata.normalize("NFC", text)


def _runs(stretch: str) -> list[str]:
    """Cut a stretch of one script into overlapping runs. A short one stays whole."""
    lengths = next(lengths for script, lengths in _SCRIPTS.items() if script.match(stretch))
    characters = _character_pattern().findall(stretch)
    if len(characters) < min(lengths):
        return [stretch]
    return [
        "".join(characters[start : start + length])
        for length in lengths
        for start in range(len(characters) - length + 1)
    ]


@cache
def _word_pattern() -> re.Pattern[str]:
    """Match a word, or a stretch of one script that has no spaces."""
    mark = _mark()
    letter = rf"[^\W{UNSPACED}{KATAKANA}]"
    # Ukrainian and Hebrew have quotes inside words. In English and French they part words.
    # Catalan has a raised dot in its double l.
    joiner = rf"(?:[{JOINERS}]+|(?<=l)\u00b7(?=l)|(?<=[{CYRILLIC_AND_HEBREW}])['\u2019\"])"
    final_joiner = rf"(?<={mark})\u200d"  # shapes the last consonant of a Malayalam word
    word = rf"{letter}(?:{letter}|{mark}|{joiner}(?:{letter}|{mark}))+(?:{final_joiner})?"

    def stretch(script: str, least: int) -> str:
        return rf"(?:(?=\w)[{script}]{mark}*){{{least},}}"

    # One kana is a particle, but one character of the other scripts can be a noun.
    kana = [stretch(script, 2) for script in (HIRAGANA, KATAKANA)]
    others = [stretch(script, 1) for script in (HAN, BURMESE, THAI_AND_LAO, KHMER)]
    return re.compile("|".join([word, *kana, *others, f"[{HANGUL}]"]))


@cache
def _character_pattern() -> re.Pattern[str]:
    """Match a letter with all that cannot be parted from it."""
    attached = rf"[{STACKERS}]\w|{_mark()}|[{TRAILING_VOWELS}]|{FINAL_CONSONANT}"
    return re.compile(rf"[{LEADING_VOWELS}]?.(?:{attached})*")


@cache
def _mark() -> str:
    """Return a pattern for a combining mark, for which `re` has no class."""
    # Beyond Unicode's first two planes, the only marks are variation selectors.
    characters = map(chr, range(0x20000))
    marks = [each for each in characters if unicodedata.category(each) in ("Mn", "Mc")]
    common = "".join(mark for mark in marks if mark <= "\uffff")
    rare = "".join(mark for mark in marks if mark > "\uffff")
    # `re` looks up the first plane in a table, but would try each mark of the second in turn.
    return rf"(?:[{common}]|(?=[\U00010000-\U0001ffff])[{rare}])"
