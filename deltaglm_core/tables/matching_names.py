"""Which column of one table continues which column of another, where their headers are spelt otherwise."""

import re
from collections.abc import Collection
from itertools import product

import pandas as pd

from deltaglm_core.tables.dating import is_year_name
from deltaglm_core.tables.names import fitting_columns, name_key
from deltaglm_core.tables.vocabulary import SYNONYMS
from deltaglm_core.tables.words import folded

_USUAL_WORD = {word: words.split()[0] for words in SYNONYMS for word in words.split()}
_UNITS = frozenset(("h", "min", "kg", "g", "t", "day", "m", "km", "nm", "lb", "cm", "mm"))
_MEASURES = frozenset(("weight", "catch", "duration", "effort", "fished", "fishing", "total", "n", "id", "code"))
_LINKS = frozenset(("de", "du", "des", "d", "en", "of", "in", "the", "la", "le", "del", "do", "da", "em"))


def matched_names(frame: pd.DataFrame, earlier: pd.DataFrame, *, fixed: Collection[str] = ()) -> dict[str, str]:
    """For each column of `frame` that continues one of `earlier`, that one's name.

    Names match but for case and accents. Of those left over, two match if they are nearly the same, hold the same kind
    of values, and have no rival. The names in `fixed` are never matched in that second way.
    """
    keys = [name_key(own) for own in frame.columns]
    matched = {}
    for own, key in zip(frame.columns, keys, strict=True):
        fitting = fitting_columns(earlier.columns, own)
        if len(fitting) == 1 and (keys.count(key) == 1 or fitting == [own]):
            matched[own] = fitting[0]
    ours = {own: at for at, own in enumerate(frame.columns) if own not in matched and own not in fixed}
    taken = set(matched.values())
    theirs = {name: at for at, name in enumerate(earlier.columns) if name not in taken}
    words = {name: plain_words(name) for name in (*ours, *theirs)}
    near = [
        (own, name)
        for own, name in product(ours, theirs)
        if _are_near(words[own], words[name], same_place=ours[own] == theirs[name])
        and (is_year_name(own) or _hold_the_same(frame[own], earlier[name]))
    ]
    alone = [(own, name) for own, name in near if sum(own == pair[0] or name == pair[1] for pair in near) == 1]
    return matched | dict(alone)


def plain_words(name: str) -> tuple[str, ...]:
    """A name's words, each in the usual one of its spellings."""
    words = re.findall(r"[^\W\d_]+|\d+|[%<>+]", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    return tuple(_USUAL_WORD.get(word, word) for word in words if word not in _LINKS or len(words) == 1)


def _are_near(one: tuple[str, ...], other: tuple[str, ...], *, same_place: bool) -> bool:
    """Two units, or two numbers, are never near: `catch_kg` does not continue `catch_t`, nor `age_1` `age_2`."""
    if not (one and other):
        return False
    if "".join(one) == "".join(other) or sorted(one) == sorted(other):
        return True
    if len(one) == len(other):
        return all(_is_a_spelling(*pair, shortened=same_place) for pair in zip(one, other, strict=True))
    fewer, more = sorted((set(one), set(other)), key=len)
    extra = more - fewer
    return fewer < more and extra <= _MEASURES | _UNITS and not (extra & _UNITS and fewer & _UNITS) and same_place


def _is_a_spelling(one: str, other: str, *, shortened: bool) -> bool:
    """The same word, its plural, an abbreviation, or a slip of one letter."""
    short, long = sorted((one, other), key=len)
    if short == long:
        return True
    if not (short.isalpha() and long.isalpha()) or {short, long} <= _UNITS:
        return False
    if shortened and len(short) >= 3 and any(word.startswith(short) for word in _spellings(long)):
        return True
    return any(_is_a_slip(a, b) for a in _spellings(short) for b in _spellings(long))


def _spellings(word: str) -> list[str]:
    return [spelling for spelling, usual in _USUAL_WORD.items() if usual == word] or [word]


def _is_a_slip(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    if len(long) == len(short) + 1:
        return len(short) >= 4 and any(long[:at] + long[at + 1 :] == short for at in range(len(long)))
    if len(long) != len(short) or len(short) < 4:
        return False
    differing = [at for at in range(len(short)) if short[at] != long[at]]
    swapped = len(differing) == 2 and differing[1] == differing[0] + 1 and sorted(short) == sorted(long)
    # Short names of species differ by one letter, as merlu and merou do.
    return swapped or (len(differing) == 1 and len(short) >= 7)


def _hold_the_same(one: pd.Series, other: pd.Series) -> bool:
    return one.dtype.kind == other.dtype.kind or bool(one.isna().all() or other.isna().all())
