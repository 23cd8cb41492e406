"""Finding the target species: a value in one column or across two, or the name of a column."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import permutations

import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.columns import joined
from deltaglm_core.records.keys import codes_of, combined
from deltaglm_core.roles.columns import CATCHES, Columns
from deltaglm_core.study.base import Level
from deltaglm_core.study.steps import MAX_LEVELS
from deltaglm_core.tables.levels import as_typed, levels_of, match_level
from deltaglm_core.tables.names import fitting_columns, name_key
from deltaglm_core.tables.vocabulary import other_words, squeezed

_SHORTEST_PART = 3


@dataclass(frozen=True)
class Target:
    """The columns that spell the species, and the one to study. It is not `sure` if it is merely the commonest."""

    columns: tuple[str, ...]
    level: Level
    sure: bool


def species_by_rows(column: pd.Series) -> dict[str, int]:
    """Each species' number of rows, the commonest first."""
    return pd.Series(levels_of(column)).value_counts(sort=False).sort_values(ascending=False, kind="stable").to_dict()


def species_columns(columns: Columns) -> list[tuple[str, ...]]:
    """The ways in which the table names species. An epithet goes with its genus, since several genera share one."""
    found: list[tuple[str, ...]] = []
    for name in columns.of("species"):
        genera = [genus for genus in columns.of("genus") if _is_epithet(columns.frame, genus, name)]
        found.append((*genera[:1], name))
    return sorted(found, key=lambda names: -len(names))


def _is_epithet(frame: pd.DataFrame, genus: str, name: str) -> bool:
    pairs = frame[[genus, name]].dropna().drop_duplicates().head(MAX_LEVELS).astype(str)
    is_shared = len(pairs) > pairs[name].nunique()
    is_whole = [squeezed(second).startswith(squeezed(first)) for first, second in pairs.to_numpy()]
    is_sex = pairs[genus].str.len().max() == 1  # "genre" and "género" also mean that
    return len(pairs) > 0 and not is_sex and not all(is_whole) and (is_shared or frame[name].dtype.kind == "O")


def _names(frame: pd.DataFrame, names: Sequence[str]) -> list[str]:
    return list(species_by_rows(pd.Series(joined([levels_of(frame[name]) for name in names]))))


def commonest(frame: pd.DataFrame, names: Sequence[str]) -> Target:
    species = _names(frame, names)
    if not species:
        raise DeltaGLMError("data.species_empty", name=names[-1])
    return Target(tuple(names), as_typed(species[0]), sure=len(species) == 1)


def default_target(columns: Columns) -> Target | None:
    """The commonest species. A column with one value in every row tells no rows apart, and is passed over."""
    for names in species_columns(columns):
        if combined([codes_of(columns.frame[name]) for name in names]).any():
            return commonest(columns.frame, names)
    return None


def named_target(columns: Columns, wanted: str, known: Sequence[tuple[str, ...]] = ()) -> Target | None:
    """The species that the user named, if it is among the table's values. A format has `known` columns for it."""
    labels = [
        name for name in columns.of("species", "genus", "label", "identifier") if _may_list_species(columns, name)
    ]
    ways = list(known) or species_columns(columns)
    ways += [(name,) for name in labels if (name,) not in ways and all(name != way[-1] for way in ways)]
    for loosely in (False, True):
        for names in ways:
            if fitting := fitting_names(_names(columns.frame, names), wanted, loosely=loosely):
                if len(fitting) > 1 and loosely:
                    raise DeltaGLMError("roles.several_targets", target=wanted, fitting=fitting)
                return Target(names, as_typed(fitting[0]), sure=True)
    first, _, rest = wanted.partition(" ")
    holders = [name for name in labels if {first, rest} & set(levels_of(columns.frame[name]).categories)]
    for names in permutations(holders[:4], 2):
        if wanted in _names(columns.frame, names):
            return Target(names, wanted, sure=True)
    return None


def _may_list_species(columns: Columns, name: str) -> bool:
    cells = columns.frame[name]
    return (columns[name].kind == "species" or cells.dtype.kind == "O") and cells.nunique() <= MAX_LEVELS


def fitting_names(names: Sequence[str], wanted: str, *, loosely: bool) -> list[str]:
    """The names that are the wanted one but for case, accents and spaces.

    `loosely`, those that hold it: as whole words, or else as the start of a word, or else anywhere.
    """
    if not loosely:
        position = match_level(names, wanted)
        return (
            [names[position]] if position is not None else [n for n in names if squeezed(n) == squeezed(wanted) != ""]
        )
    part = _spaced(wanted)
    forms = (f" {part} ", f" {part}", part) if len(part) >= _SHORTEST_PART else (f" {part} ",)
    return next(filter(None, ([name for name in names if form in f" {_spaced(name)} "] for form in forms)), [])


def _spaced(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name_key(name)))


def target_columns(columns: Columns, wanted: str) -> list[str]:
    """The columns that are named for the species, weights before numbers: `Sole poids`, then `Sole nombre`."""
    usable = columns.of(*CATCHES, "measure")
    exact = [name for name in fitting_columns(columns.frame.columns, wanted) if columns.frame[name].dtype.kind == "f"]
    # The rest of a name can mislead: "hooks_tusk" is no effort.
    others = [name for name in columns.frame.select_dtypes(float) if squeezed(wanted) in other_words(name)]
    return (
        exact or fitting_names(usable, wanted, loosely=False) or fitting_names(usable, wanted, loosely=True) or others
    )


def no_such_target(tables: Iterable[tuple[Columns, list[tuple[str, ...]]]], wanted: str) -> DeltaGLMError:
    """Each table comes with the ways in which it names species."""
    known: list[str] = []
    for columns, ways in tables:
        known += [name for names in ways for name in _names(columns.frame, names)[:MAX_LEVELS]]
        known += [] if ways else columns.of(*CATCHES) or columns.of("measure")
    by_letters = {squeezed(name): name for name in reversed(known)}
    nearest = [by_letters[name] for name in get_close_matches(squeezed(wanted), by_letters, n=5, cutoff=0)]
    if not nearest:
        return DeltaGLMError("roles.no_species_at_all", target=wanted)
    return DeltaGLMError("roles.no_such_target", target=wanted, nearest=nearest)
