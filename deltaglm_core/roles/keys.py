"""Guessing the columns that identify a record, and those that join hauls to their catches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Integers
from deltaglm_core.records.keys import agreed, codes_of, combined
from deltaglm_core.roles.columns import CATCHES, IDENTIFIERS, RESULTS_OF_THE_CATCH, Columns, Kind
from deltaglm_core.roles.efforts import effort_candidates
from deltaglm_core.roles.roles import numbers_in
from deltaglm_core.tables.levels import levels_of
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.vocabulary import other_words

_OF_A_RECORD: tuple[Kind, ...] = (
    *("haul", "trip", "cruise", "year", "date", "month", "start", "vessel", "gear", "rigging"),
    *("zone", "port", "latitude", "longitude", "depth"),
)


@dataclass(frozen=True)
class RecordKey:
    """`shared` counts the records that have rows of several species, sizes or sexes.

    The key is not `sure` if another column differs in every row, and so may name the records rather than the rows.
    """

    columns: tuple[str, ...]
    shared: int
    sure: bool


def _count(codes: Sequence[Integers]) -> int:
    return int(combined(codes).max()) + 1 if codes else 1


def record_key(columns: Columns, species: Sequence[str], catch: str | None) -> RecordKey | None:
    """The fewest columns that tell records apart as well as all those that describe a haul or trip.

    Those are known by their names, or stand before the species, as in an export that joins catches to hauls. Later ones
    are added only while a species still comes twice in a record. None if no record would have rows of two species,
    sizes or sexes.
    """
    frame = columns.frame
    details = columns.of("size", "category")
    of_species = _part_codes(frame, species)
    has_species = of_species.max(initial=-1) > 0
    if not has_species and not (details and columns.of("haul", "trip", "date", "identifier")):
        return None
    parts = _part_codes(frame, [*species, *details])
    skipped = {*species, catch, *columns.of(*RESULTS_OF_THE_CATCH, "effort")}
    codes = {name: codes_of(frame[name]) for name in frame.columns if name not in skipped}
    unique = [name for name, code in codes.items() if code.max() + 1 == len(frame)]
    if any(columns[name].kind in ("haul", "trip") for name in unique):
        return None
    # A row's own number, or a copy of the species under another name, would make each row a record.
    codes = {
        name: code
        for name, code in codes.items()
        if name not in unique
        and not (has_species and _count([code]) == _count([code, of_species]) == _count([of_species]))
    }
    before = list(frame.columns[: min(map(frame.columns.get_loc, species if has_species else details))])
    if not any(columns[name].kind in ("haul", "trip", "year", "date") for name in before):
        before = []  # the catches come first
    key = [name for name in codes if name in before or columns[name].kind in _OF_A_RECORD]
    ids = combined([np.zeros(len(frame), dtype=np.int64), *(codes[name] for name in key)])
    is_named = any(columns[name].kind == "haul" for name in key)
    efforts = effort_candidates(columns, catch)[:1]
    # A trip that has its number and one effort is whole, whatever else tells its rows apart, such as sold or eaten.
    is_whole = any(columns[name].kind in IDENTIFIERS for name in key) and any(
        frame[name].nunique() > 2 and not agreed(codes_of(frame[name]), ids, int(ids.max()) + 1)[1].any()
        for name in efforts
    )
    for name in [name for name in codes if name not in key and not (is_named or is_whole)]:
        finer = combined([ids, codes[name]])
        is_measure = columns[name].kind == "measure" and (frame[name].dtype.kind != "f" or (frame[name] % 1 > 0).any())
        if not is_measure and _count([finer, parts]) > _count([ids, parts]) and _shared(finer, parts):
            key, ids = [*key, name], finer
    if not key or not (shared := _shared(ids, parts)):
        return None
    records = int(ids.max()) + 1
    if not has_species and 5 * shared < records:
        return None
    # With species repeated inside its records, or efforts that differ, the key is too coarse: they are not hauls.
    disagreeing = sum(int(agreed(codes_of(frame[name]), ids, records)[1].sum()) for name in efforts)
    is_coarse = 2 * _count([ids, parts]) <= len(frame) and not is_named
    effort_confirms = not disagreeing and any(frame[name].nunique() > 2 for name in efforts)
    if (is_coarse and not effort_confirms) or 2 * disagreeing > shared:
        return None
    fewest = _fewest(columns, {name: codes[name] for name in key})
    is_of_fish = has_species or not all(map(other_words, details))  # "stern_length" is no fish's
    return RecordKey(
        fewest, shared, sure=is_of_fish and not is_coarse and (is_named or not unique) and 20 * disagreeing <= shared
    )


def _part_codes(frame: pd.DataFrame, names: Sequence[str]) -> Integers:
    """A number from 0 for each combination of the columns, and −1 where all are empty."""
    codes = [np.full(len(frame), -1), *(codes_of(frame[name]) for name in names)]
    return codes_of(np.where(np.maximum.reduce(codes) < 0, np.nan, combined(codes)))


def _fewest(columns: Columns, codes: dict[str, Integers]) -> tuple[str, ...]:
    """The columns that are left once each that adds nothing has gone: the incomplete first, identifiers last."""
    key, distinct = list(codes), _count(list(codes.values()))

    def worth(name: str) -> tuple[bool, bool, bool, int]:
        kind = columns[name].kind
        return bool(codes[name].min() >= 0), kind in IDENTIFIERS, kind == "year", -list(codes).index(name)

    for name in sorted(codes, key=worth):
        if len(key) > 1 and _count([codes[other] for other in key if other != name]) == distinct:
            key.remove(name)
    return tuple(key)


def _shared(ids: Integers, parts: Integers) -> int:
    named, width = parts >= 0, max(int(parts.max()) + 1, 1)
    return int((np.bincount(np.unique(ids[named] * width + parts[named]) // width) > 1).sum())


def common_columns(hauls: pd.DataFrame, catches: pd.DataFrame) -> list[str]:
    return [name for name in hauls.columns if len(fitting_columns(catches.columns, name)) == 1]


def join_key(hauls: Columns, catches: Columns) -> dict[str, str]:
    """The columns that name nearly every haul once, and under which most catches find theirs; empty if there are none.

    Each of the hauls' columns comes with its name among the catches, which differs only if no common names will do.
    """
    amounts = hauls.of(*CATCHES, "effort", "of_catch")
    shared = {
        name: fitting_columns(catches.frame.columns, name)[0] for name in common_columns(hauls.frame, catches.frame)
    }
    common = {own: other for own, other in shared.items() if own not in amounts}
    # Whatever its name suggests, a whole number that both tables give may number the hauls.
    numbered = [{own: shared[own]} for own in amounts if own in shared and _may_number_hauls(hauls, own)]
    lone = [name for name in catches.of("haul", "trip", "identifier") if name not in common.values()]
    renamed = [{own: other} for own in hauls.of("haul", "trip", "identifier") if own not in common for other in lone]
    for offered in (common, *({**common, **pair} for pair in (*numbered, *renamed)[:9])):
        pairs = {own: other for own, other in offered.items() if _mostly_within(catches.frame[other], hauls.frame[own])}
        codes = {name: codes_of(hauls.frame[name]) for name in pairs}
        if pairs and _count(list(codes.values())) >= 0.95 * len(hauls.frame):
            key = {name: pairs[name] for name in _fewest(hauls, codes)}
            # Two numberings from 1 match by chance. One table may write a vessel's code, and the other its name.
            kinds: tuple[Kind, ...] = (
                ("year",) if key.items() <= shared.items() else ("year", "month", "date", "vessel", "gear")
            )
            if all(_agree(hauls, catches, key, own, shared[own]) for own in hauls.of(*kinds) if own in shared):
                return key
    return {}


def _agree(hauls: Columns, catches: Columns, key: dict[str, str], own: str, other: str) -> bool:
    """Whether most catches give the same value of a column as the haul that the key joins them to."""

    def texts(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
        cells = [pd.Series(levels_of(frame[name])).astype("str").str.lstrip("0") for name in names]
        return pd.concat(cells, axis=1, ignore_index=True).dropna()

    some = catches.frame.iloc[:: len(catches.frame) // 5_000 + 1]
    joined = texts(some, [*key.values(), other]).merge(texts(hauls.frame, [*key, own]), on=list(range(len(key))))
    return joined.empty or bool((joined.iloc[:, -1] == joined.iloc[:, -2]).mean() > 0.8)


def _mostly_within(theirs: pd.Series, own: pd.Series) -> bool:
    levels = levels_of(theirs).categories.str.lstrip("0")
    return len(levels) > 0 and levels.isin(levels_of(own).categories.str.lstrip("0")).mean() >= 0.5


def _may_number_hauls(hauls: Columns, name: str) -> bool:
    """Such numbers fill most of their range."""
    numbers = numbers_in(hauls.frame, name)
    return bool((numbers % 1 == 0).all() and numbers.min() > 0 and np.ptp(numbers) < 2 * len(np.unique(numbers)))
