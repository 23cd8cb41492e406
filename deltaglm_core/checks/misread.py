"""Roles that the table itself contradicts."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.checks.doubts import with_catch, with_effort, with_species_column
from deltaglm_core.findings import Finding, Remedy, adding, severity_of_share
from deltaglm_core.locale import Message
from deltaglm_core.records.keys import codes_of, combined
from deltaglm_core.records.samples import sample
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.roles import roles
from deltaglm_core.roles.columns import IDENTIFIERS, Columns
from deltaglm_core.roles.efforts import effort_candidates
from deltaglm_core.roles.keys import record_key
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.species import species_by_rows, species_columns
from deltaglm_core.roles.totals import repeated_total
from deltaglm_core.roles.values import Values
from deltaglm_core.study import Series
from deltaglm_core.study.series import Species
from deltaglm_core.tables.levels import level_text, levels_of, match_level
from deltaglm_core.tables.vocabulary import mentions

_NO_CATCH = (*IDENTIFIERS, "latitude", "longitude", "east", "north", "depth", "rigging", "vessel", "vessel_trait")
_MOST_OFFERED = 3
_FEWEST_HAULS, _MOST_OF_THEM = 10, 0.8


def misread_roles(analysis: Analysis, name: str) -> Iterator[Finding]:
    series = analysis.study.series[name]
    if series.catch is None:
        return
    rows, (hauls, catches) = analysis.rows(name), prepared_columns(analysis, name)
    sheet = rows.main if rows.catches is None else rows.catches
    catch, species = sheet.find(series.catch), sheet.find(series.species.column) if series.species else None
    yield from _no_measures(series, hauls, catches)
    if species:
        yield from _wrong_species(series, catches, species)
    if series.record or series.catches:
        key = [sheet.find(column) for column in (series.catches.on if series.catches else series.record)]
        yield from _repeated_totals(sheet, catches, catch, [*key, *filter(None, [species])])
        hauls_of_rows = combined([codes_of(catches.frame[column]) for column in key])
        if species:
            yield from _shared_total(catches, catch, hauls_of_rows, species)
        else:
            yield from _summed_species(catches, catch, hauls_of_rows)
    else:
        yield from _split_hauls(catches, catch, [species] if species else [])
    if series.number is None:
        yield from _counted_absences(series, sheet, catches, catch, species)


def _no_measures(series: Series, hauls: Columns, catches: Columns) -> Iterator[Finding]:
    for role, table, wrong, candidates, change in (
        ("catch", catches, _NO_CATCH, roles.catch_candidates, partial(with_catch, catches=catches)),
        ("effort", hauls, IDENTIFIERS, effort_candidates, with_effort),
    ):
        if (column := getattr(series, role)) and table[column].kind in wrong and table[column].by_name:
            names = candidates(table)[:_MOST_OFFERED]
            remedies = tuple(Remedy(Message("misread.use", name=name), partial(change, name=name)) for name in names)
            message, title = Message(f"misread.no_{role}", name=column), Message("misread.title_no_measure")
            yield Finding("no_measure", message, remedies=remedies, severity="serious", title=title, about=role)


def _of_target(series: Series, catches: Columns, species: str | None) -> Mask:
    if series.species is None or species is None:
        return np.ones(len(catches.frame), dtype=bool)
    levels = levels_of(catches.frame[species])
    return np.isin(
        levels.codes, [at for at in [match_level(levels.categories, series.species.target)] if at is not None]
    )


def _wrong_species(series: Series, catches: Columns, species: str) -> Iterator[Finding]:
    assert series.species is not None
    target, title = level_text(series.species.target), Message("misread.title_species")
    if catches[species].kind == "aimed":
        remedy = adding(Message("misread.every_row"), species=None)
        message = Message("misread.aimed", name=species, target=target)
        yield Finding("aimed_species", message, remedies=(remedy,), severity="serious", title=title)
    for genus, *_ in (names for names in species_columns(catches) if names[1:] == (species,)):
        genera = list(species_by_rows(catches.frame[genus][_of_target(series, catches, species)]))
        if len(genera) > 1:
            choose = partial(_with_genus, taken=list(catches.frame), columns=(genus, species))
            wholes = [f"{one} {target}" for one in genera[:_MOST_OFFERED]]
            remedies = tuple(Remedy(Message("misread.use", name=one), partial(choose, target=one)) for one in wholes)
            message = Message("misread.several_genera", target=target, genera=genera, name=genus)
            yield Finding("several_genera", message, len(genera), None, remedies, severity="serious", title=title)


def _with_genus(series: Series, *, taken: list[str], columns: tuple[str, ...], target: str) -> Series:
    new = NewSteps(list(series.steps), taken)
    return series.changed(species=Species(column=new.join("species", columns), target=target), steps=new.steps)


def _repeated_totals(sheet: Sheet, catches: Columns, catch: str, per: list[str]) -> Iterator[Finding]:
    total = repeated_total(catches, catch, per)
    if total and total.sure:
        count, repeats = int(total.rows.sum()), np.flatnonzero(sheet.kept)[total.rows]
        yield Finding(
            "repeated_total",
            Message("misread.repeated_total", name=catch, count=count, times=total.times),
            count,
            sample(sheet, np.unique(np.r_[np.maximum(repeats - 1, 0), repeats]), *per, catch),
            (adding(Message("misread.count_once"), total.step),),
            severity="serious",
            title=Message("misread.title_repeated_total"),
        )


def _summed_species(catches: Columns, catch: str, hauls: Integers) -> Iterator[Finding]:
    """A haul's catches are added up, though a column of codes that is no size or sex tells them apart."""
    caught = roles.numbers_in(catches.frame, catch) > 0
    hauls, frame = hauls[caught], catches.frame[caught]
    sizes = np.bincount(hauls)
    if (count := int((sizes > 1).sum())) < _FEWEST_HAULS:
        return

    def tells_apart(column: str) -> bool:
        codes = codes_of(frame[column])
        further = len(np.unique(combined([hauls, codes]))) - np.count_nonzero(sizes)
        return bool(further >= _MOST_OF_THEM * (len(hauls) - np.count_nonzero(sizes)))

    if any(map(tells_apart, catches.of("size", "category"))):
        return
    coded = [name for name in catches.of("species", "label", "identifier", "measure") if Values(frame[name]).codes]
    if names := [name for name in coded if 2 * frame[name].nunique() <= len(frame) and tells_apart(name)]:
        choosing = partial(with_species_column, catches=catches)
        yield Finding(
            "summed_species",
            Message("misread.summed_species", count=count, name=names[0]),
            remedies=tuple(
                Remedy(Message("misread.is_species", name=name), partial(choosing, name=name))
                for name in names[:_MOST_OFFERED]
            ),
            severity="serious",
            title=Message("misread.title_summed_species"),
            facts=(names[0],),
        )


def _shared_total(catches: Columns, catch: str, hauls: Integers, species: str) -> Iterator[Finding]:
    """A haul's species all have the same catch, far oftener than chance would have it."""
    rows = pd.DataFrame(
        {"haul": hauls, "species": codes_of(catches.frame[species]), "catch": roles.numbers_in(catches.frame, catch)}
    )
    rows = rows[rows["catch"] > 0].drop_duplicates(["haul", "species"])
    mixed = rows[rows.duplicated("haul", keep=False)].groupby("haul")["catch"].agg(["min", "max"])
    count = int((mixed["min"] == mixed["max"]).sum())
    chance = (rows["catch"].value_counts(normalize=True) ** 2).sum()
    if count >= max(_FEWEST_HAULS, len(mixed) * max(_MOST_OF_THEM, 2 * chance)):
        sampled = [name for name in catches.of("of_catch") if mentions(name, "catch", "weight")]
        names = [name for name in (*roles.catch_candidates(catches), *sampled) if name != catch][:_MOST_OFFERED]
        choosing = partial(with_catch, catches=catches)
        yield Finding(
            "shared_total",
            Message("misread.shared_total", name=catch, count=count, among=len(mixed)),
            remedies=tuple(Remedy(Message("misread.use", name=name), partial(choosing, name=name)) for name in names),
            severity="serious",
            title=Message("misread.title_shared_total"),
            facts=(catch,),
        )


def _split_hauls(table: Columns, catch: str, species: list[str]) -> Iterator[Finding]:
    key = record_key(table, species, catch)
    if key and key.sure:
        total = repeated_total(table, catch, [*key.columns, *species])
        yield Finding(
            "split_hauls",
            Message("misread.split_hauls", count=key.shared, columns=key.columns),
            key.shared,
            remedies=(adding(Message("misread.use_key"), *([total.step] if total else []), record=key.columns),),
            severity=severity_of_share(key.shared / len(table.frame), serious=0.05),
            title=Message("misread.title_split_hauls"),
        )


def _counted_absences(
    series: Series, sheet: Sheet, catches: Columns, catch: str, species: str | None
) -> Iterator[Finding]:
    if not (number := roles.number_column(catches, catch, by_species=species is not None)):
        return
    weights, of_target = roles.numbers_in(catches.frame, catch), _of_target(series, catches, species)
    # Where a row names the species, an empty weight is a presence already.
    no_weight = (weights == 0) | (np.isnan(weights) & (species is None))
    counted = of_target & no_weight & (roles.numbers_in(catches.frame, number) > 0)
    if count := int(counted.sum()):
        yield Finding(
            "counted_absences",
            Message("misread.counted_absences", count=count, catch=catch, name=number),
            count,
            sample(sheet, np.flatnonzero(sheet.kept)[counted], catch, number),
            (adding(Message("misread.as_presences"), number=number),),
            severity=severity_of_share(count / max(int((of_target & (weights > 0)).sum()), 1), serious=0.1),
            title=Message("misread.title_counted_absences"),
        )
