"""Guessing the columns that identify a record, and those that join hauls to their catches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Integers
from deltaglm_core.proposals.roles import catch_columns, effort_column, effort_columns, has_word, species_columns
from deltaglm_core.records.keys import agreed, codes_of, combined
from deltaglm_core.tables.levels import levels_of
from deltaglm_core.tables.names import fitting_columns

_OF_A_CATCH = (
    "ligne|row|line|taille|size|sexe?|categor\\w*|prix|price|valeur|value|echant\\w*|sample\\w*|famille|family"
)
_A_RECORD = "trait|haul|tow|station|trip|maree|sortie|operation|set|lance"
_IDENTIFIER = f"id|no|num\\w*|code|key|cle|{_A_RECORD}"


@dataclass(frozen=True)
class RecordKey:
    """`shared` counts the records that have rows of several species.

    The key is not `sure` if another column differs in every row, and so may name the records rather than the rows.
    """

    columns: tuple[str, ...]
    shared: int
    sure: bool


def _count(codes: Sequence[Integers]) -> int:
    return int(combined(codes).max()) + 1 if codes else 1


def record_key(frame: pd.DataFrame, species: str, catch: str | None) -> RecordKey | None:
    """The fewest columns that tell records apart as well as all those that describe a haul or trip.

    Those are taken to stand before the species, as in an export that joins catches to hauls; later ones are added only
    while a species still comes twice in a record. None if no record would have rows of two species.
    """
    of_species = codes_of(frame[species])
    if len(np.unique(of_species[of_species >= 0])) < 2:
        return None
    amounts = {species, catch, *species_columns(frame), *catch_columns(frame), *effort_columns(frame)}
    codes = {n: codes_of(frame[n]) for n in frame.columns if n not in amounts and not has_word(n, _OF_A_CATCH)}
    unique = [name for name, code in codes.items() if code.max() + 1 == len(frame)]
    if any(has_word(name, _A_RECORD) for name in unique):
        return None
    # A row's own number, or a copy of the species under another name, would make each row a record.
    codes = {
        name: code
        for name, code in codes.items()
        if name not in unique and not _count([code]) == _count([code, of_species]) == _count([of_species])
    }
    before = list(frame.columns[: frame.columns.get_loc(species)])
    key = [name for name in codes if name in before]
    ids = combined([np.zeros(len(frame), dtype=np.int64), *(codes[name] for name in key)])
    for name in (name for name in codes if name not in before):
        finer = combined([ids, codes[name]])
        is_measure = frame[name].dtype.kind == "f" and (frame[name].dropna() % 1 != 0).any()
        if not is_measure and _count([finer, of_species]) > _count([ids, of_species]) and _shared(finer, of_species):
            key, ids = [*key, name], finer
    if not key or not (shared := _shared(ids, of_species)):
        return None
    records = int(ids.max()) + 1
    for name in sorted(key, key=lambda n: (bool(codes[n].min() >= 0), has_word(n, _IDENTIFIER), -key.index(n))):
        if len(key) > 1 and _count([codes[other] for other in key if other != name]) == records:
            key.remove(name)
    # With species repeated inside its records, or efforts that differ, the key is too coarse: they are not hauls.
    effort = effort_column(frame, catch)
    disagreeing = int(agreed(codes_of(frame[effort]), ids, records)[1].sum()) if effort else 0
    if 2 * _count([ids, of_species]) <= len(frame) or 2 * disagreeing > shared:
        return None
    return RecordKey(tuple(key), shared, sure=not unique and 20 * disagreeing <= shared)


def _shared(ids: Integers, of_species: Integers) -> int:
    named = of_species >= 0
    pairs = np.unique(ids[named] * (int(of_species.max()) + 1) + of_species[named])
    return int((np.bincount(pairs // (int(of_species.max()) + 1)) > 1).sum())


def common_columns(hauls: pd.DataFrame, catches: pd.DataFrame) -> list[str]:
    return [name for name in hauls.columns if len(fitting_columns(catches.columns, name)) == 1]


def join_key(hauls: pd.DataFrame, catches: pd.DataFrame) -> tuple[str, ...] | None:
    """The common columns that name nearly every haul once, and under which most catches find their haul."""
    amounts = {*catch_columns(hauls), *effort_columns(hauls)}
    key = [name for name in common_columns(hauls, catches) if name not in amounts]
    codes = {name: codes_of(hauls[name]) for name in key}
    distinct = _count(list(codes.values()))
    if not key or distinct < 0.95 * len(hauls):
        return None
    for name in sorted(key, key=lambda name: (has_word(name, _IDENTIFIER), -key.index(name))):
        if len(key) > 1 and _count([codes[other] for other in key if other != name]) == distinct:
            key.remove(name)
    for name in key:
        theirs = levels_of(catches[fitting_columns(catches.columns, name)[0]]).categories.str.lstrip("0")
        if not len(theirs) or theirs.isin(levels_of(hauls[name]).categories.str.lstrip("0")).mean() < 0.5:
            return None
    return tuple(key)
