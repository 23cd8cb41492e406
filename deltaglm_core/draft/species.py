"""Clean once, draft each: from one species' series to those of the other species of its table."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.draft.redraft import inputs_of, undrafted
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.records.forming import gather
from deltaglm_core.records.recipes import as_typed
from deltaglm_core.roles.columns import CATCHES
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.roles import number_column, numbers_in
from deltaglm_core.study import Series
from deltaglm_core.study.made import Drafted, Made
from deltaglm_core.study.models import Style
from deltaglm_core.study.steps import MAX_LEVELS, MaxCpue
from deltaglm_core.tables.vocabulary import mentions

FEWEST_CATCHES = 30
FEWEST_YEARS = 0.5  # the share of the years in which a species must have been caught


@dataclass(frozen=True)
class Caught:
    """A species' total `catch`, and in how many of all the records and years it was caught."""

    name: str
    catch: float
    records: int
    all_records: int
    years: int
    all_years: int

    @property
    def too_rare(self) -> Message | None:
        if self.records < FEWEST_CATCHES:
            return Message("stocks.few_catches", count=self.records, least=FEWEST_CATCHES)
        if self.years < FEWEST_YEARS * self.all_years:
            return Message("stocks.few_years", count=self.years, total=self.all_years)
        return None


def species_caught(analysis: Analysis, name: str) -> list[Caught]:
    """Every species of a series' table, among the rows that its cleaning leaves, the most often caught first."""
    clean = analysis.with_series(name, cleaning_of(analysis, name))
    series = clean.study.series[name]

    def compute() -> list[Caught]:
        rows = clean.rows(name)
        sheet, gathering = rows.catches or rows.main, gather(rows, series)
        years, _ = gathering.once(rows.main.years(series.year or ""), np.nan)
        is_record = (gathering.sizes > 0) & ~np.isnan(years)
        usable = sheet.kept & np.append(is_record, False)[gathering.of_catch]
        every = int(is_record.sum()), len(np.unique(years[is_record]))

        def caught(species: str, at: Integers, amounts: Floats) -> Caught:
            at = at[usable[at] & (amounts[at] > 0) & np.isfinite(amounts[at])]
            records = np.unique(gathering.of_catch[at])
            total = float(amounts[at].sum())
            return Caught(species, total, len(records), every[0], len(np.unique(years[records])), every[1])

        if series.species is None:
            columns = _species_columns(clean, name)
            return [caught(column, np.arange(len(sheet)), sheet.numbers(column)) for column in columns]
        levels, amounts = sheet.levels(series.species.column), sheet.numbers(series.catch or "")
        order = np.argsort(levels.codes, kind="stable")
        groups = np.split(order, np.searchsorted(levels.codes[order], np.arange(len(levels.categories))))[1:]
        return [
            caught(species, at, amounts) for species, at in zip(levels.categories[:MAX_LEVELS], groups, strict=False)
        ]

    return sorted(clean.cached("records", name, compute), key=lambda each: -each.records)


def has_other_species(analysis: Analysis, name: str) -> bool:
    series = analysis.study.series[name]
    with suppress(DeltaGLMError):  # the Data page tells of a series that cannot be read
        if series.year and series.catch:
            rows = analysis.rows(name)
            sheet = rows.catches or rows.main
            return (
                len(
                    sheet.levels(series.species.column).categories
                    if series.species
                    else _species_columns(analysis, name)
                )
                > 1
            )
    return False


def _species_columns(analysis: Analysis, name: str) -> list[str]:
    """In a table with a column for each species: those of the same kind as the series' own catch, totals aside.

    A column whose name does not say that it is a catch must look like one: never negative, and sometimes nothing.
    """
    series, rows, catches = analysis.study.series[name], analysis.rows(name), prepared_columns(analysis, name)[1]
    own = (rows.catches or rows.main).find(series.catch or "")
    taken = {own, series.effort, series.number, series.year, *series.record, *(column for _, column in series.roles)}

    def is_a_catch(column: str) -> bool:
        amounts = numbers_in(catches.frame, column)
        return catches[column].kind in CATCHES or not ((amounts < 0).any() or (amounts > 0).all())

    alike = [column for column in catches.of(catches[own].kind) if column not in taken and is_a_catch(column)]
    return [column for column in (own, *alike) if not mentions(column, "total")] or [own]


def cleaning_of(analysis: Analysis, name: str) -> Series:
    """What belongs to a series' file: its roles, the answers about them, and the user's steps, with no model.

    A ceiling on the CPUE is left out, since it suits one species only.
    """
    series = undrafted(analysis, name).study.series[name]
    return series.changed(steps=[step for step in series.steps if not isinstance(step, MaxCpue)], variants={})


def for_species(analysis: Analysis, name: str, species: str) -> Series:
    """A series' cleaning, for another species of its table."""
    series = cleaning_of(analysis, name)
    if series.species:
        unsure = [topic for topic in series.unsure if topic != "target"]
        return series.changed(species=series.species.changed(target=as_typed(species)), unsure=unsure)
    if series.catch is None:
        raise DeltaGLMError("records.no_catch_column")
    number = number_column(prepared_columns(analysis, name)[1], species, by_species=False)
    return series.changed(catch=species, number=number, unsure=[topic for topic in series.unsure if topic != "catch"])


def awaiting_draft(analysis: Analysis, name: str, style: Style) -> Series:
    """A series that has no model, marked so that its draft is made when it is next looked at."""
    made = Made(draft=Drafted(inputs=inputs_of(analysis, name), due=True))
    return analysis.study.series[name].changed(draft=style, made=made, robustness=True)
