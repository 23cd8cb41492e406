"""The ideas in a column's name, whatever its language and however its words are joined.

Every part of the program that goes by a column's name asks here. The words are in `vocabulary.toml`.
"""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from deltaglm_core.tables.words import folded

_SHORTEST_COMPOUND = 5
_LONGEST_COMPOUND = 40
_TELLING_ENDS = ("catch", "weight", "cpue", "hooks", "effort", "depth", "kg")


@cache
def word_file(path: str) -> dict[str, Any]:
    """A TOML file of the core, such as `roles/kinds`."""
    return tomllib.loads(files("deltaglm_core").joinpath(f"{path}.toml").read_text(encoding="utf-8"))


IDEAS: dict[str, dict[str, str]] = dict(word_file("tables/vocabulary"))
SYNONYMS = tuple(IDEAS.pop("synonyms"))
_DICTIONARY: dict[str, set[str]] = {}
for _idea, _languages in IDEAS.items():
    for _word in " ".join(_languages.values()).split():
        _DICTIONARY.setdefault(_word, set()).add(_idea)


def _ideas_of_word(word: str) -> set[str]:
    stems = (f"{word[:length]}*" for length in range(3, min(len(word), _LONGEST_COMPOUND) + 1))
    return set().union(*(_DICTIONARY.get(key, ()) for key in (word, *stems)))


@lru_cache(maxsize=4096)
def _known_words(letters: str) -> tuple[str, ...] | None:
    """The fewest words of the dictionary that spell the letters, if some do."""
    if letters in _DICTIONARY:
        return (letters,)
    ways = [
        (letters[:cut], *rest)
        for cut in range(2, len(letters) - 1)
        if letters[:cut] in _DICTIONARY and len(letters) - cut > 1 and (rest := _known_words(letters[cut:]))
    ]
    return min(ways, key=len, default=None)


def _taken_apart(word: str) -> tuple[str, ...]:
    if not _SHORTEST_COMPOUND <= len(word) <= _LONGEST_COMPOUND or word in _DICTIONARY:
        return (word,)
    # A run of short words is chance, as "an", "do" and "in" might spell a fish.
    if (parts := _known_words(word)) and 2.5 * len(parts) <= len(word):
        return parts
    return next(((word.removesuffix(end), end) for end in _TELLING_ENDS if word.endswith(end)), (word,))


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """A name's words, without case or accents: `nbJours_de.pêche` and `HOOKnr` have four and two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=[gtn])/(?=\w)", " per ", name))
    return tuple(part for word in re.findall(r"[a-z]+", folded(spaced)) for part in _taken_apart(word))


@lru_cache(maxsize=4096)
def ideas_of(name: str) -> frozenset[str]:
    return frozenset().union(*map(_ideas_of_word, words_of(name)))


def mentions(name: str, *ideas: str) -> bool:
    """Whether a name holds a word for any of the ideas."""
    return not ideas_of(name).isdisjoint(ideas)


def is_part_of_year(name: str) -> bool:
    return mentions(name, "quarter", "month", "fishing_season", "short_season") and not mentions(
        name, "size", "rigging"
    )


def other_words(name: str, *ideas: str) -> tuple[str, ...]:
    """The words that express none of the ideas; with no idea given, those that express none at all."""
    return tuple(
        word for word in words_of(name) if not (_ideas_of_word(word) & set(ideas) if ideas else _ideas_of_word(word))
    )


def squeezed(text: str) -> str:
    """Letters and digits alone, for names that differ only in how they are written."""
    return re.sub(r"[\W_]+", "", folded(text))
