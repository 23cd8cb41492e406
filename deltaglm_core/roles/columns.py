"""What kind of column each is, from its name and its values."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from deltaglm_core.records.keys import agreed, codes_of
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.roles.values import Values
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.vocabulary import ideas_of, mentions, other_words, word_file, words_of

Kind = Literal[
    "year", "date", "season", "month", "day", "day_of_year", "hour", "start", "end",
    "latitude", "longitude", "east", "north", "depth", "zone", "port", "environment",
    "vessel", "vessel_trait", "gear", "rigging", "fleet", "aimed", "effort", "validity",
    "haul", "trip", "cruise", "identifier",
    "catch", "number", "cpue", "amount", "species", "genus", "size", "category", "of_catch", "error",
    "measure", "label",
]  # fmt: skip
"""An `amount` has no telling name, and looks like a species' catches. `measure` and `label` are any other column. An
`hour` is the time of day, as a number from 0 to 24 or as day and night."""

CATCHES: tuple[Kind, ...] = ("catch", "number", "cpue", "amount")
RESULTS_OF_THE_CATCH: tuple[Kind, ...] = (*CATCHES, "species", "genus", "size", "category", "of_catch", "error")
"""These are known only once the net is up, so none can explain the catch."""
IDENTIFIERS: tuple[Kind, ...] = ("haul", "trip", "cruise", "identifier")

_VESSEL_TRAIT_SUSPECTS: tuple[Kind, ...] = ("size", "catch", "amount", "measure")


@dataclass(frozen=True)
class Guess:
    """A column's kind. The lowest `rank` is the likeliest of its kind. Without `by_name`, only its values told."""

    kind: Kind
    rank: int = 0
    sure: bool = True
    by_name: bool = True


_AS_READ: WeakKeyDictionary[DataTable, dict[str, Guess]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Columns:
    """A table, and a guess for each of its columns."""

    frame: pd.DataFrame
    guesses: Mapping[str, Guess]

    def __getitem__(self, name: str) -> Guess:
        fitting = fitting_columns(self.guesses, name)
        return self.guesses[fitting[0]] if fitting else Guess("label", by_name=False)

    def of(self, *kinds: Kind) -> list[str]:
        """The columns of these kinds, kind by kind, the likeliest first."""
        names = [name for name, guess in self.guesses.items() if guess.kind in kinds]
        return sorted(names, key=lambda name: (kinds.index(self[name].kind), self[name].rank))

    def naming_hauls(self, names: Iterable[str]) -> "Columns":
        """The same, once some columns are known to be a key, and so no measure."""
        measures = self.of(*CATCHES, "effort", "of_catch")
        return replace(self, guesses={**self.guesses, **{name: Guess("haul") for name in names if name in measures}})

    def plainest(self, *kinds: Kind) -> str | None:
        """Among the likeliest that are well filled, the one with the shortest name: `depth` before `depth_scaled`."""
        filled = {name: self.frame[name].count() for name in self.of(*kinds)}
        full = [name for name, count in filled.items() if count >= 0.8 * max(filled.values()) > 0]
        return min(full, key=lambda name: (self[name].rank, len(other_words(name)), len(words_of(name))), default=None)


def column_kinds(table: DataTable) -> Columns:
    """The kinds of a table's columns."""
    return _together(table, {name: _guess(table, name) for name in table.frame.columns})


def prepared_kinds(table: DataTable, sheet: Sheet) -> Columns:
    """Those of the columns that the steps leave, in the remaining rows. One that no step wrote is what it was."""
    if table not in _AS_READ:
        plain = DataTable(table.name, table.frame)
        _AS_READ[table] = {name: _guess(plain, name) for name in table.frame.columns}
    left, as_read = DataTable(sheet.name, sheet.remaining), _AS_READ[table]
    unwritten = as_read.keys() - sheet.made.keys()
    return _together(left, {name: as_read[name] if name in unwritten else _guess(left, name) for name in left.frame})


def _together(table: DataTable, guesses: Mapping[str, Guess]) -> Columns:
    columns = Columns(table.frame, guesses)
    clocks = [
        name
        for name in table.frame.columns
        if table.meanings.get(name) == "hours" and columns[name].kind in ("day", "hour")
    ]
    ends = (Guess("start", sure=False, by_name=False), Guess("end", sure=False, by_name=False))
    paired = dict(zip(clocks, ends, strict=True)) if len(clocks) == 2 else {}
    return replace(
        columns, guesses={**columns.guesses, **paired, **dict(_second_thoughts(columns)), **_of_models(columns)}
    )


def _of_models(columns: Columns) -> dict[str, Guess]:
    """The tables of catches and indices that CMSY and SPiCT take. Their short names would mean nothing apart."""
    cmsy: dict[str, Kind] = {"stock": "species", "yr": "year", "ct": "catch", "bt": "cpue"}
    spict: dict[str, Kind] = {"timec": "year", "timei": "year", "obsc": "catch", "obsi": "cpue"}
    keys = {name: re.sub(r"(?<=.{4})[\W_]?\d+$", "", name.casefold()) for name in columns.frame.columns}
    known = cmsy if {"ct", "bt"} <= set(keys.values()) else spict if "obsc" in keys.values() else {}
    return {name: Guess(known[key]) for name, key in keys.items() if key in known}


def _guess(table: DataTable, name: str) -> Guess:
    meaning = table.meanings.get(name)
    if meaning in ("latitude", "longitude"):
        return Guess(meaning, by_name=False)
    said, values = f"{name} {table.units.get(name, '')}", Values(table.frame[name])
    rule = next(rule for rule in word_file("roles/kinds")["rules"] if _fits(rule, said, values))
    guess = Guess(rule["kind"], rule.get("rank", 0), rule.get("sure", True), by_name="has" in rule)
    if meaning == "hours" and not guess.by_name:
        return Guess("effort", 8, sure=False, by_name=False) if values.durations else Guess("hour", by_name=False)
    return guess


def _fits(rule: Mapping[str, Any], name: str, values: Values) -> bool:
    ideas, needed = ideas_of(name), [part.split("|") for part in rule.get("has", "").split()]
    if any(ideas.isdisjoint(either) for either in needed) or not ideas.isdisjoint(rule.get("not", "").split("|")):
        return False
    if rule.get("only") and other_words(name, *(idea for either in needed for idea in either)):
        return False
    return "holds" not in rule or bool(getattr(values, rule["holds"]))


def _second_thoughts(columns: Columns) -> Iterator[tuple[str, Guess]]:
    """What only the other columns show."""
    if not columns.of("latitude"):  # in Spanish, a length is a "longitud"
        yield from ((name, Guess("size")) for name in columns.of("longitude") if "size" in ideas_of(name))
    if not columns.of("north"):  # R writes X2 for a column named by a species' code
        for name in columns.of("east"):
            yield name, Guess("amount" if Values(columns.frame[name]).catches else "measure", sure=False, by_name=False)
    weights = [name for name in columns.of("catch") if "weight" in ideas_of(name)]
    for name in columns.of("catch"):  # whole fish "caught", beside their weight
        is_paired = name not in weights and other_words(name) in map(other_words, weights)
        if is_paired and columns.frame[name].dtype.kind == "f" and Values(columns.frame[name]).codes:
            yield name, Guess("number", 1)
    yield from _counts_of_the_catch(columns)
    if vessel := columns.plainest("vessel"):
        rows = columns.frame.iloc[:: len(columns.frame) // 20_000 + 1]
        vessels = codes_of(rows[vessel]) + 1
        count = int(vessels.max(initial=0)) + 1
        for name in columns.of(*_VESSEL_TRAIT_SUSPECTS) if len(rows) >= 5 * count > 15 else ():
            varies = agreed(codes_of(rows[name]), vessels, count)[1]
            if rows[name].nunique() > 2 and np.mean(varies[vessels]) < 0.25 and (rows[name].dropna() != 0).mean() > 0.8:
                yield name, Guess("vessel_trait", by_name=False)


def _counts_of_the_catch(columns: Columns) -> Iterator[tuple[str, Guess]]:
    """Counts that their names alone would make an identifier or an effort."""
    numbers = columns.frame.iloc[:: len(columns.frame) // 5_000 + 1].select_dtypes(float)
    logs = np.log(numbers.where((numbers > 0) & np.isfinite(numbers)))
    weights = [name for name in columns.of("catch") if name in numbers][:20]
    for name in (name for name in columns.of("identifier", "measure") if name in numbers):
        is_count = mentions(name, "count", "individuals") and not Values(columns.frame[name]).serials
        if is_count and (logs[[name, *weights]].corr(min_periods=10)[name][weights] > 0.7).any():
            yield name, Guess("number", 3)
    hooks = [name for name in columns.of("effort") if name in numbers and mentions(name, "hooks")]
    for whole in [name for name in hooks if not other_words(name)][:1]:
        for name in filter(other_words, hooks):  # the hooks that held a species, among those set
            shares = (numbers[name] / numbers[whole]).dropna()
            if len(shares) and shares.median() < 0.5 and (shares <= 1).mean() > 0.98:
                yield name, Guess("number", 3)
