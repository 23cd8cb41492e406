"""Steps that make the columns which describe a haul fit for a model: one spelling a level, and numbers as numbers."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from deltaglm_core.records.keys import codes_of, combined
from deltaglm_core.records.recipes import spelling_variants
from deltaglm_core.records.suffixes import without_unit
from deltaglm_core.roles.codes import blanking, missing_codes
from deltaglm_core.roles.columns import Columns, Kind
from deltaglm_core.roles.roles import numbers_in
from deltaglm_core.roles.values import Values
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import MAX_LEVELS, AnyStep, Blank, Derive, Group
from deltaglm_core.tables.levels import levels_of

SIGNED: tuple[Kind, ...] = ("environment", "measure")
QUANTITIES: tuple[Kind, ...] = (
    "depth",
    "vessel_trait",
    "rigging",
    "hour",
    "start",
    "end",
    "day_of_year",
    "month",
    *SIGNED,
)
_NAMES: tuple[Kind, ...] = ("vessel", "gear", "fleet", "zone", "port", "aimed", "season", "cruise", "label")
_ROWS_PER_LEVEL = 3  # with fewer, the column holds remarks
_SHORTEST_WORD = 3  # in a shorter code, such as 4a or Tr, a capital may mean something
_MOST_STRAY_TEXTS = 20


def cleaning_steps(hauls: Columns, *, key: Sequence[str], skipped: Sequence[str | None]) -> Iterator[AnyStep]:
    """`key` names the records, which stay as they are. The `skipped` columns have a role with rules of its own."""
    frame = hauls.frame
    for name in hauls.of(*_NAMES, *QUANTITIES):
        if name in skipped:
            continue
        if hauls[name].kind in QUANTITIES and name not in key and (reading := _as_numbers(hauls, name)):
            steps, numbers = reading
            yield from steps
            yield from blanking(name, missing_codes(numbers, signed=hauls[name].kind in SIGNED))
        elif step := _safe_merging(frame, name, key):
            yield step


def later_spellings(table: Columns, old: pd.DataFrame, *, key: Sequence[str], joined: Sequence[str]) -> Iterator[Group]:
    """The steps that give the names in new data the spelling that they had in the `old`. `joined` columns stay."""
    for name in table.of(*_NAMES, "species"):
        if name in old and name not in joined and (step := _safe_merging(table.frame, name, key, old[name])):
            yield step


def _safe_merging(frame: pd.DataFrame, name: str, key: Sequence[str], old: pd.Series | None = None) -> Group | None:
    step = merged_spellings(frame[name], old) if frame[name].nunique() * _ROWS_PER_LEVEL <= len(frame) else None
    return None if step and name in key and _joins_records(frame, key, step) else step


def merged_spellings(cells: pd.Series, old: pd.Series | None = None) -> Group | None:
    """The step that gives `SUD` and `sud.` the spelling of the commoner `Sud`. Those of an `old` column all stay."""
    if cells.dtype.kind != "O" or cells.nunique() > MAX_LEVELS:
        return None
    known = set() if old is None else set(levels_of(old).categories)
    every = cells if old is None else pd.concat([old.astype(object), cells.astype(object)])
    words = {}
    for commonest, rarer in spelling_variants(levels_of(every)).items():
        usual, *others = sorted([commonest, *rarer], key=lambda level: level not in known)
        if len(usual) >= _SHORTEST_WORD and (new := [level for level in others if level not in known]):
            words[usual] = new
    return Group.checked(group=cells.name, levels=words) if words else None


def _joins_records(frame: pd.DataFrame, key: Sequence[str], step: Group) -> bool:
    """Whether haul 1 of `SUD` and haul 1 of `Sud` both exist. Only the user can tell if they are one."""
    usual = {other: name for name, others in step.levels.items() for other in others}
    rest = [codes_of(frame[name]) for name in key if name != step.group]
    spellings = (frame[step.group], frame[step.group].astype(object).replace(usual))
    before, after = (combined([*rest, codes_of(cells)]).max() for cells in spellings)
    return bool(after < before)


def _as_numbers(hauls: Columns, name: str) -> tuple[list[AnyStep], np.ndarray] | None:
    """The steps after which a column holds numbers, and those numbers. None if it is better left as levels."""
    cells = hauls.frame[name]
    if cells.dtype.kind != "O":
        return ([], cells.to_numpy()) if cells.dtype.kind == "f" else None
    bare = without_unit(cells)
    if hauls[name].kind == "month" or (bare is cells and (Values(cells).few_levels or not hauls[name].by_name)):
        return None
    is_stray = bare.notna() & ~bare.astype(str).str.fullmatch(r"[-+−]?[\d.,\s]+")
    strays = tuple(cells[is_stray].unique())
    numbers = numbers_in(cells.mask(is_stray).to_frame(), name)
    if np.isnan(numbers).all() or len(strays) > _MOST_STRAY_TEXTS or 5 * is_stray.sum() > cells.count():
        return None
    emptying: list[AnyStep] = [Blank(blank=name, values=strays)] if strays else []
    return [*emptying, Derive(derive=name, expression=quoted(name))], numbers
