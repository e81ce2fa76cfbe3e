"""Match a header or a cell against the vocabulary."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache

from albp.io.tables.cells import vocabulary

_UNSPACED = re.compile("[\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7af]")
_SEAM = re.compile(r"(?<=[a-z])(?=[A-Z][a-zA-Z])|(?<=[^\W\d])(?=\d)|(?<=[a-z]{3})(?=[A-Z]\b)")
_LOOKALIKES = str.maketrans("ıيكº°№", "iیک   ")
_BRACKETED = re.compile(r"[(\[（【]([^()\[\]（）【】]*)[)\]）】]")
_LAST_WORD = re.compile(
    r"(.*?)(?:[\s_]+(?:in|en|em))?(?:^|[\s/,]+|_(?![mh]$)|(?<=[a-z])(?=[A-Z]))"
    r"([A-Z]?[^\W_A-Z]+|[A-Z]+)\.?"
)
LONGEST_HEADER = 120


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words without accents or punctuation: `TâcheNo.1` gives `tache no 1`."""
    text = _SEAM.sub(" ", re.sub(r"№|^#(?= ?[^\W\d])", " no ", text[:LONGEST_HEADER])).casefold()
    letters = unicodedata.normalize("NFKD", text.translate(_LOOKALIKES))
    bare = unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))
    return " ".join(re.findall(r"[^\W_]+", bare)) or ("#" if "#" in text else "")


@cache
def _pattern(phrases: str) -> re.Pattern[str]:
    choices = []
    for phrase in map(str.strip, phrases.split(",")):
        words = re.escape(fold(phrase))
        if phrase.startswith("="):
            choices.append(f"^{words}$")
        elif _UNSPACED.search(phrase):
            choices.append(words)
        else:
            lead, tail = (r"\w*" * (end == "*") for end in (phrase[0], phrase[-1]))
            choices.append(rf"\b{lead}{words}{tail}\b")
    return re.compile("|".join(choices))


@cache
def _set(phrases: str) -> frozenset[str]:
    return frozenset(fold(phrase) or phrase.strip() for phrase in phrases.split(","))


def mentions(text: str, phrases: str) -> bool:
    return _pattern(phrases).search(fold(text)) is not None


def without(text: str, *phrases: str) -> str:
    """The folded text that is left when these phrases are taken out."""
    rest = fold(text)
    for some in phrases:
        rest = _pattern(some).sub(" ", rest)
    return " ".join(rest.split())


def is_one_of(text: str, phrases: str) -> bool:
    return (fold(text) or text) in _set(phrases)


def meaning(text: str, table: Mapping[str, str]) -> str | None:
    """The key of the list that holds exactly this text."""
    return next((key for key, phrases in table.items() if is_one_of(text, phrases)), None)


def is_nothing(text: str) -> bool:
    """Whether a cell says "none": blank, a dash, empty brackets or a word for it."""
    if not text.strip("-‐‑‒–—―−ー－_./\\[](){}'\" ∅"):
        return True
    return not text.startswith("#") and is_one_of(text, vocabulary.NOTHING)  # but not #N/A


def split_unit(header: str) -> tuple[str, str]:
    """`Time (sec)` gives `Time` and `s`."""
    header = header[:LONGEST_HEADER]
    for inner in _BRACKETED.finditer(header):
        words = [word for word in fold(inner[1]).split() if word not in ("in", "en", "em")]
        per = len(words) == 1 or "/" in inner[1] or "per" in words
        if words and per and (unit := meaning(words[0], vocabulary.UNITS)):
            return (header[: inner.start()] + header[inner.end() :]).strip(), unit
    match = _LAST_WORD.fullmatch(header)
    # A lone capital is more likely a name: "time S" beside "time M" and "time L".
    if match and not (len(match[2]) == 1 and match[2].isascii() and not match[2].islower()):
        unit = meaning(match[2], vocabulary.UNITS)
        rate = re.search(r"(/|\bper) ?\w+\.?$", header) and not re.search("(?i)time|zeit", header)
        if unit and not rate and (match[1] or len(match[2]) > 2):
            return match[1], unit
    return header, ""


@lru_cache(maxsize=4096)
def role(header: str) -> str | None:
    """What a column with this header holds, if the header is known."""
    if not any(letter.isalpha() or letter in "#№" for letter in header[:LONGEST_HEADER]):
        return None
    name, unit = split_unit(header)
    if re.fullmatch(r"c?t \d+", fold(name)):
        return "reading"
    if re.fullmatch(r"w \d+", fold(name)):
        return "worker"
    # What stands in brackets is a hint, as in "Predecessors (see note)"; it decides only if alone.
    for text in (_BRACKETED.sub(" ", name), name):
        for key, phrases in vocabulary.ROLES.items():
            if mentions(text, phrases):
                timed = key in ("task", "average") and re.search(r" \(?(?!m\))\w+\)?$", header)
                return "time" if unit and timed else key
    # "Seconds" heads times, but "Min" may stand beside "Max".
    return "time" if unit and not name and fold(header) != "min" else None


def count_roles(cells: list[str]) -> int:
    """How many different kinds of column these cells would head."""
    return len({role(str(cell)) for cell in cells[:60]} - {None})
