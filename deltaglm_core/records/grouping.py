"""Help in grouping many levels: searching them, reading a look-up list, and finding common stems."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile

from deltaglm_core.tables.levels import match_level
from deltaglm_core.tables.words import folded

_STEM_LENGTH = 3
_SHORTEST_STEM = 2
_CODE = re.compile(r"[^\W\d_]{2,4}|[A-Z]{2,}[a-z][A-Za-z]*|[^\W\d_]{2,}[\d_.-]*\d\w*")
_ARTICLES = frozenset(("the", "le", "la", "les", "el", "los", "las", "de", "du", "des", "saint", "st", "san", "port"))


def matching_levels(levels: Iterable[str], search: str, groups: Mapping[str, str]) -> list[str]:
    """The levels that hold any of the words between semicolons, or whose group is so named. Case and accents aside."""
    words = [word for word in (folded(part).strip() for part in search.split(";")) if word]
    return [
        level
        for level in levels
        if not words or any(word in folded(level) or word == folded(groups.get(level, "")) for word in words)
    ]


@dataclass(frozen=True)
class LookUp:
    """Each level's group, the entries that name no level, and the levels that were given two groups and so get none."""

    groups: dict[str, str]
    unknown: list[str]
    in_two_groups: list[str]


def read_look_up(text: str, levels: Sequence[str]) -> LookUp:
    """Read two columns in either order, as a spreadsheet gives them, or lines such as `north: Kamsar, Katchek`."""
    alike = defaultdict(list)
    for level in levels:
        alike[_plain(level)].append(level)
    known = set(levels)

    def named(entry: str) -> list[str]:
        if entry in known:
            return [entry]
        position = None if _plain(entry) in alike else match_level(levels, entry)
        return alike.get(_plain(entry), []) if position is None else [levels[position]]

    def sense(pairs: list[tuple[str, str]]) -> int:
        return len({level for entry, group in pairs if group for level in named(entry)})

    pairs = max(_readings(text), key=sense)
    exact = {entry for entry, _ in pairs}
    given: dict[str, set[str]] = defaultdict(set)
    for entry, group in pairs:
        for level in named(entry) if group else ():
            given[level].add(group)
    for entry, group in pairs:  # another spelling follows, unless the list has a line for it
        for level in alike.get(_plain(entry), []) if group else ():
            if level not in exact:
                given[level].add(group)
    return LookUp(
        {level: next(iter(groups)) for level, groups in given.items() if len(groups) == 1},
        list(dict.fromkeys(entry for entry, _ in pairs if entry and not named(entry))),
        [level for level, groups in given.items() if len(groups) > 1],
    )


def _readings(text: str) -> Iterable[list[tuple[str, str]]]:
    """The ways to take the text as pairs of a level and its group, the likeliest first."""
    lines = [line for line in text.splitlines() if line.strip()]

    def cells(line: str, separator: str) -> list[str]:
        return [cell.strip().strip('"').strip() for cell in re.split(separator, line)]

    for separator in ("\t", ";", "=|→|->", ",", ":"):
        rows = [[*cells(line, separator), ""] for line in lines]
        yield [(row[0], row[1]) for row in rows]
        yield [(row[1], row[0]) if row[1] else (row[0], "") for row in rows]
    lists = [re.split("[:=\t]", line, maxsplit=1) for line in lines]
    yield [
        (member, parts[0].strip() if len(parts) > 1 else "") for parts in lists for member in cells(parts[-1], "[,;\t]")
    ]


def _plain(text: str) -> str:
    return " ".join(folded(text).split())


def suggested_groups(levels: Sequence[str]) -> dict[str, list[str]]:
    """Levels that begin alike, under that beginning: codes by their first letters, and names by their first word.

    Give the commonest levels first, since a group is spelt as its first member is.
    """
    shared = list(takewhile(lambda words: len(set(words)) == 1, zip(*map(str.split, levels), strict=False)))
    stems = {level: _stem(level.split()[len(shared) :]) for level in levels}
    short_codes = {folded(level) for level in levels if len(level) == _SHORTEST_STEM and stems[level]}
    families: dict[str, list[str]] = defaultdict(list)
    for level, stem in stems.items():
        if stem:
            if len(stem) == _STEM_LENGTH and _CODE.fullmatch(level) and folded(stem[:-1]) in short_codes:
                stems[level] = stem[:-1]  # PAG goes with PA
            families[folded(stems[level])].append(level)
    return {stems[members[0]]: members for members in families.values() if 1 < len(members) < len(levels)}


def _stem(words: Sequence[str]) -> str:
    first = next((word for word in words if folded(word) not in _ARTICLES), "")
    letters = re.match(r"[^\W\d_]*", first)
    stem = letters[0] if letters and len(letters[0]) >= _SHORTEST_STEM else ""
    return stem[:_STEM_LENGTH] if len(words) == 1 and _CODE.fullmatch(first) else stem
