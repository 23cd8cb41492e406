"""ICES DATRAS: hauls in HH records, and their catches by length class in HL records.

Weights are in grams and durations in minutes. −9 is no value. A category's weight and number are repeated on each of
its length classes. A haul of DataType C gives both per hour.
"""

import math
from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.description import time_of_day
from deltaglm_core.roles.formats.fields import Format, fields_of, keyed
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.roles import numbers_in
from deltaglm_core.roles.species import Target, commonest
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.models import Position
from deltaglm_core.study.roles import Roles, Topic
from deltaglm_core.study.series import Species
from deltaglm_core.study.source import Stack
from deltaglm_core.study.steps import Blank, Derive, Keep, Once
from deltaglm_core.tables.levels import as_typed, level_text, levels_of

S = TypeVar("S", bound=Stack)

NO_VALUE = -9
_KEY = ("survey", "year", "quarter", "country", "ship", "gear", "station", "haul")
_NOTABLY_UNWEIGHED = 0.1
_KG_PER_CUBIC_CM = 1e-5  # Fulton's condition factor of 1: a cod's, and within a factor of 5 of most fishes'
_CODES_OF_MILLIMETRES = (".", "0")


def _with_roles(series: Series, hauls: Columns, catches: Columns, target: Target | None, new: NewSteps) -> Series:
    hh, hl = fields_of("datras", hauls.frame), fields_of("datras", catches.frame)
    key = [hh[field] for field in _KEY if field in hh and field in hl]
    if "survey" in hh and hauls.frame[hh["survey"]].isna().any():  # the oldest files do not name it
        key = [name for name in key if name != hh["survey"]]
    target = _by_valid_name(catches, hl, target)
    new.add(Keep(keep=hh["validity"], values=("V",)))
    hours = new.derive("hours", f"{quoted(hh['minutes'])} / 60")
    per_hour = f'if({quoted(hh["data_type"])} in ("C"), {quoted(hours)}, 1)'
    kg, number = _catches(catches, hl, [*key, *target.columns], per_hour, _has_pseudocategories(hauls, hh), new)
    unsure: list[Topic] = [] if target.sure else ["target"]
    unweighed = _unweighed_share(catches, hl, key, target)
    unsure += ["catch"] if number and unweighed > _NOTABLY_UNWEIGHED else []
    unsure += ["hauls"] if "N" in levels_of(hauls.frame[hh["validity"]]).categories else []
    in_numbers = number is not None and unweighed > 0.5
    series = keyed(_with_code(series), key)
    return series.changed(
        catches=series.catches and _with_code(series.catches),
        year=hh["year"],
        catch=number if in_numbers else kg,
        number=None if in_numbers else number,
        effort=hours,
        species=Species(column=target.columns[0], target=target.level),
        roles=Roles(
            vessel=hh["ship"], gear=hh.get("gear"), depth=hh.get("depth"), haul=hh["haul"], hour=time_of_day(hauls, new)
        ),
        position=_position(hauls, hh, new),
        steps=new.steps,
        unsure=unsure,
    )


def with_airless_hauls(series: Series, columns: Iterable[str]) -> Series:
    """The series with the hauls of HaulVal N. Most were never towed, so they get the standard half hour."""
    hh, steps = fields_of("datras", columns), list(series.steps)
    if not {"validity", "minutes"} <= hh.keys() or (valid := Keep(keep=hh["validity"], values=("V",))) not in steps:
        return series
    minutes, at = quoted(hh["minutes"]), steps.index(valid)
    standard = Derive(derive=hh["minutes"], expression=f'if({quoted(hh["validity"])} in ("N"), 30, {minutes})')
    steps[at : at + 1] = [valid.changed(values=("V", "N")), standard]
    return series.changed(steps=steps)


def _with_code(stack: S) -> S:
    return stack.with_sources([one.changed(read=one.read.changed(missing=(NO_VALUE,))) for one in stack.sources])


def _by_valid_name(catches: Columns, hl: dict[str, str], target: Target | None) -> Target:
    """SpecCode mixes two code lists, so that one of its codes gives only some of a species' rows."""
    frame = catches.frame
    usual = next(hl[field] for field in ("species_name", "aphia", "species_code") if field in hl)
    if target is None:
        return commonest(frame, [usual])
    if target.columns == (hl.get("species_code"),):
        names = frame[usual][levels_of(frame[target.columns[0]]) == level_text(target.level)].dropna()
        return Target((usual,), as_typed(level_text(names.iloc[0])), sure=True) if names.nunique() == 1 else target
    return target


def _has_pseudocategories(hauls: Columns, hh: dict[str, str]) -> bool:
    return "P" in levels_of(hauls.frame[hh["data_type"]]).categories


def _catches(
    catches: Columns, hl: dict[str, str], per: list[str], per_hour: str, pseudocategories: bool, new: NewSteps
) -> tuple[str, str | None]:
    """The columns of the kilograms and the number that each row adds to its haul."""
    grams, total = hl["grams"], hl.get("total_number")
    if category := hl.get("category"):
        if pseudocategories:  # 11, 12 and 13 are samples of category 1, and each repeats its totals
            category = new.derive("category", "if({0} >= 10, floor({0} / 10), {0})".format(quoted(category)))
        per = [*per, category]
    validity = hl.get("species_validity")
    invalid = {validity: (0,)} if validity and (numbers_in(catches.frame, validity) == 0).any() else None
    # Some countries weigh each sex, and others repeat one weight for both: equal weights count once.
    new.add(Once(once=grams, per=tuple(per)))
    kg = new.derive("kg", f"{quoted(grams)} / 1000 * {per_hour}")
    number = None
    if total:
        new.add(Once(once=total, per=(*per, *(hl[field] for field in ("sex", "species_validity") if field in hl))))
        counted = quoted(total)
        if {"number_at_length", "factor"} <= hl.keys():
            measured, factor = quoted(hl["number_at_length"]), quoted(hl["factor"])
            counted = f"if(missing({measured}) or missing({factor}), {counted}, {measured} * {factor})"
        number = new.derive("number", f"{counted} * {per_hour}")
    if invalid:
        new.add(*(Blank.checked(blank=name, between=(0, math.inf), where=invalid) for name in (kg, number) if name))
    return kg, number


def _unweighed_share(catches: Columns, hl: dict[str, str], key: list[str], target: Target) -> float:
    """Among the hauls that caught the target."""
    frame = catches.frame
    rows = frame[levels_of(frame[target.columns[0]]) == level_text(target.level)]
    unweighed = rows[~(numbers_in(rows, hl["grams"]) > 0)]
    names = [name for name in key if name in frame]
    return len(unweighed.drop_duplicates(names)) / max(len(rows.drop_duplicates(names)), 1)


def _position(hauls: Columns, hh: dict[str, str], new: NewSteps) -> Position | None:
    if not {"longitude", "latitude"} <= hh.keys():
        return None
    longitude, latitude = hh["longitude"], hh["latitude"]
    if ((numbers_in(hauls.frame, longitude) == NO_VALUE) & (numbers_in(hauls.frame, latitude) > 0)).any():
        # Beside a latitude, this is 9° west.
        lost = f"missing({quoted(longitude)}) and not missing({quoted(latitude)})"
        longitude = new.derive("longitude", f"if({lost}, {NO_VALUE}, {quoted(longitude)})")
    return Position(longitude=longitude, latitude=latitude)


def kg_of_one_fish(catches: Sheet) -> Floats | None:
    """For each row; None unless the table has DATRAS' lengths."""
    fields = fields_of("datras", catches.columns)
    if not {"length", "length_code"} <= fields.keys():
        return None
    codes = catches.levels(fields["length_code"])
    in_mm = codes.isin(_CODES_OF_MILLIMETRES) | codes.isna()  # among numbers, "." is read as no value
    return _KG_PER_CUBIC_CM * (catches.numbers(fields["length"]) / np.where(in_mm, 10, 1)) ** 3


DATRAS = Format(
    "datras",
    haul_fields=("year", "ship", "haul", "validity", "data_type", "minutes"),
    catch_fields=("year", "ship", "haul", "species_code", "grams"),
    species_fields=(("species_name",), ("aphia",), ("species_code",)),
    with_roles=_with_roles,
)
