"""What each kind of step does to the rows."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, Severity
from deltaglm_core.locale import Message
from deltaglm_core.records.columns import classed, filled_by_year, grouped, joined, repeats_of_a_total
from deltaglm_core.records.computing import computed
from deltaglm_core.records.keys import Link, codes_of, combined, copies_of, link_tables, record_ids
from deltaglm_core.records.ledger import Line
from deltaglm_core.records.naming import LevelFinder
from deltaglm_core.records.remedies import removing_step
from deltaglm_core.records.samples import by_share
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.records.tactics import composition_of, targeting_column
from deltaglm_core.records.wording import at_step, describe_step
from deltaglm_core.records.zones import dropped, zoned
from deltaglm_core.study import Series, steps
from deltaglm_core.study.base import Level
from deltaglm_core.tables.columns import find_column
from deltaglm_core.tables.names import fitting_columns

Side = Literal["main", "catches"]


@dataclass
class Preparation:
    """The state of a run of steps. A step that reads a column of the catches acts on the catches' rows."""

    series: Series
    main: Sheet
    catches: Sheet | None
    lines: dict[Side, list[Line]] = field(default_factory=lambda: {"main": [], "catches": []})
    findings: list[Finding] = field(default_factory=list)
    by_catch: list[int] = field(default_factory=list)
    _from_catch: set[str] = field(default_factory=set)
    _link: Link | None = None
    _number: int = 0

    def link(self) -> Link:
        assert self.catches is not None and self.series.catches is not None
        self._link = self._link or link_tables(self.main, self.catches, self.series.catches.on)
        return self._link

    def run(self, step: steps.AnyStep, number: int) -> None:
        if isinstance(step, steps.Pool | steps.MaxCpue):
            return  # these act on records
        self._number = number
        if isinstance(step, steps.Tactics):  # it reads the catches, and describes the hauls
            link = None if self.catches is None else self.link()
            column = targeting_column(composition_of(self.main, self.catches, link, self.series, step), step)
            self.main = self.main.with_column(step.tactics, column)
            self.lines["main"].append(_line(step, number, self.main, self.main))
            return
        names = steps.columns_read(step)
        if isinstance(step, steps.Scale) and self._measure:
            self._refuse_if_overwritten(self._measure)
            names = (*names, self._measure)
        side, view = self._view_for(step, names)
        before: Sheet = getattr(self, side)
        after = self._apply(step, view, side)
        made = {name: column for name, column in after.made.items() if column is not view.made.get(name)}
        after = replace(after, made={**before.made, **made})
        if len(before) and not after.kept.any():
            raise DeltaGLMError("steps.nothing_left", count=int(before.kept.sum()))
        setattr(self, side, after)
        self.lines[side].append(_line(step, number, before, after))
        if any(self._tells_of_catch(view, name) for name in names):
            self._from_catch |= made.keys()
            self.by_catch += [number] if side == "main" and not made else []
        if made and self.catches is None:
            self._note_merged_records(before, after, made)

    def _view_for(self, step: steps.AnyStep, names: tuple[str, ...]) -> tuple[Side, Sheet]:
        """The table that a step acts on. The catches come with the hauls' columns that the step reads."""
        of_hauls = [name for name in names if self._side_of(name) == "main"]
        if len(of_hauls) == len(names) and step != steps.Distinct(distinct="catches"):
            return "main", self.main
        if self.catches is None:
            raise DeltaGLMError("steps.no_catches")
        view = self.catches
        for name in of_hauls:
            cells = self.main.column(name).array.take(self._record_of_row("catches"), allow_fill=True)
            view = view.with_column(view.find(name) if view.has(name) else name, cells)
        return "catches", view

    def _refuse_if_overwritten(self, measure: str) -> None:
        for number, later in enumerate(self.series.steps[self._number :], self._number + 1):
            if isinstance(later, steps.Derive) and later.derive == measure:
                if not fitting_columns(steps.columns_read(later), measure):
                    raise DeltaGLMError("steps.scale_too_early", column=measure, number=number)
                return

    def _apply(self, step: steps.AnyStep, sheet: Sheet, side: Side) -> Sheet:
        match step:
            case steps.Derive():
                return self._derived(sheet, step)
            case steps.Join():
                return sheet.with_column(step.into, joined([sheet.levels(name) for name in step.join]))
            case steps.Average():
                return sheet.with_column(step.into, _averaged(sheet, step, self._numbers(sheet, step.average)))
            case steps.Fill():
                return self._with_empty_cells_filled(sheet, step)
            case steps.Once():
                return _counted_once(sheet, step)
            case steps.Bin():
                return sheet.with_column(step.into, classed(self._numbers(sheet, step.bin), step))
            case steps.Zones():
                zones, findings = zoned(sheet, step)
                for finding in findings:
                    self._note(finding)
                return sheet.with_column(step.zones, zones)
            case steps.DropPositions():
                return sheet.without_rows(dropped(sheet, step), step=self._number)
            case steps.Group():
                levels, members = self._named(sheet, step.group, step.levels.values())
                of_numbers = sheet.column(step.group).dtype.kind == "f"
                into = step.into or sheet.find(step.group)
                return sheet.with_column(into, grouped(levels, step, members, of_numbers=of_numbers))
            case steps.Keep() | steps.Drop():
                within, matches = self._match(sheet, step)
                going = within & (~matches if isinstance(step, steps.Keep) else matches)
                return sheet.without_rows(going, step=self._number, only=step.only)
            case steps.Blank():
                within, matches = self._match(sheet, step)
                name, emptied = sheet.find(step.blank), within & matches
                return sheet.with_column(
                    name, sheet.column(name).mask(emptied), unknown=emptied | sheet.unknown_in(name)
                )
            case steps.Rare():
                return sheet.without_rows(_rare(sheet, step, self._record_of_row(side)), step=self._number)
            case steps.Scale():
                return self._scaled(sheet, step)
        return sheet.without_rows(copies_of(sheet) >= 0, step=self._number)

    def _derived(self, sheet: Sheet, step: steps.Derive) -> Sheet:
        values, undefined = computed(sheet, step.expression)
        told = undefined & sheet.kept
        if told.any() and steps.columns_read(step) == (self.series.effort,) != (step.derive,):
            told &= ~(
                sheet.numbers(steps.columns_read(step)[0]) <= 0
            )  # those rows are set aside, and have their own finding
        if count := int(told.sum()):
            message = Message("steps.not_finite", count=count, column=step.derive)
            self._note(
                Finding(
                    "not_finite", message, count, severity=by_share(sheet, count, serious=np.inf), about=step.derive
                )
            )
        read, empty = steps.columns_read(step), np.isnan(values)
        unknown, traces = undefined | (empty & sheet.unknown_in(*read)), empty & sheet.traces_in(*read)
        return sheet.with_column(step.derive, values, unknown=unknown, traces=traces)

    def _with_empty_cells_filled(self, sheet: Sheet, step: steps.Fill) -> Sheet:
        if self.series.year is None:
            raise DeltaGLMError("records.no_year_column")
        values, years, key = sheet.numbers(step.fill), sheet.years(self.series.year), self.series.record
        if key and self.catches is None:  # a record may give its value on one of its rows only
            of_record = pd.Series(values).groupby(record_ids(sheet, key)).transform("first").to_numpy()
            values = np.where(np.isnan(values), of_record, values)
        if count := int((empty := np.isnan(values) & sheet.kept & np.isfinite(years)).sum()):
            bare = np.setdiff1d(years[empty], years[sheet.kept & ~empty]).astype(int).tolist()
            message = Message(
                "steps.filled_years" if bare else "steps.filled", count=count, column=step.fill, years=bare
            )
            severity: Severity = "warning" if bare else "note"
            self._note(Finding("filled", message, count, severity=severity, about=step.fill, years=tuple(bare)))
        return sheet.with_column(step.into or sheet.find(step.fill), filled_by_year(values, years, sheet.kept))

    def _match(self, sheet: Sheet, step: steps.Keep | steps.Drop | steps.Blank) -> tuple[Mask, Mask]:
        """The rows that `where` confines the step to, and those that match its test."""
        within = np.ones(len(sheet), dtype=bool)
        for name, values in (step.where or {}).items():
            within &= self._among(sheet, name, values)
        name = steps.columns_read(step)[0]
        if step.between is None:
            return within, self._among(sheet, name, step.values or ())
        numbers = self._numbers(sheet, name, within & sheet.kept)
        return within, (numbers >= step.between[0]) & (numbers <= step.between[1])

    def _among(self, sheet: Sheet, name: str, values: Iterable[Level]) -> Mask:
        levels, (positions,) = self._named(sheet, name, [values])
        return np.isin(levels.codes, positions)

    def _scaled(self, sheet: Sheet, step: steps.Scale) -> Sheet:
        levels, named = self._named(sheet, step.scale, [[level] for level in step.factors])
        every = [position for positions in named for position in set(positions)]
        if twice := [levels.categories[position] for position, count in Counter(every).items() if count > 1]:
            raise DeltaGLMError("steps.scaled_twice", level=twice[0])
        factors = np.ones(len(levels.categories) + 1)
        for positions, factor in zip(named, step.factors.values(), strict=True):
            factors[positions] = factor
        if not self._measure:
            return sheet
        # Where a record's vessel is written on one of its rows only, it holds for all of them.
        codes = _filled(levels.codes, sheet, self.series.record) if self.catches is None else levels.codes
        return sheet.with_column(sheet.find(self._measure), sheet.numbers(self._measure) * factors[codes])

    def _named(
        self, sheet: Sheet, name: str, lists: Iterable[Iterable[Level]]
    ) -> tuple[pd.Categorical, list[list[int]]]:
        """A column's levels, and the positions of those in each list of values."""
        finder = LevelFinder(sheet, name, as_years=self._is_spelt_year(sheet, name))
        positions = [finder.positions(values) for values in lists]
        if finding := finder.absent():
            self._note(finding)
        return finder.levels, positions

    def _numbers(self, sheet: Sheet, name: str, among: Mask | None = None) -> Floats:
        return sheet.years(name) if self._is_spelt_year(sheet, name) else sheet.numbers(name, among)

    def _is_spelt_year(self, sheet: Sheet, name: str) -> bool:
        """Whether the column is the year's, and holds seasons or dates."""
        return _same(sheet, name, self.series.year) and not pd.api.types.is_numeric_dtype(sheet.column(name))

    @property
    def _measure(self) -> str | None:
        return self.series.catch or self.series.index

    @property
    def _catch_columns(self) -> list[str]:
        return [name for name in (self.series.catch, self.series.species and self.series.species.column) if name]

    def _tells_of_catch(self, sheet: Sheet, name: str) -> bool:
        return sheet.find(name) in self._from_catch or any(_same(sheet, name, other) for other in self._catch_columns)

    def _side_of(self, name: str) -> Side:
        """A name that both tables have means the hauls' column, unless it is the catch or the species."""
        if self.catches is None:
            return "main"
        if not self.catches.has(name):
            if not self.main.has(name):  # the fault names the nearest columns of both tables
                find_column(pd.DataFrame(columns=list(dict.fromkeys(self.main.columns + self.catches.columns))), name)
            return "main"
        own = self.catches.find(name) in self.catches.made or self._tells_of_catch(self.catches, name)
        return "catches" if own or not self.main.has(name) else "main"

    def _record_of_row(self, side: Side) -> Integers:
        if side == "catches":
            return self.link().haul_of_catch(self.main.kept)
        return record_ids(self.main, self.series.record if self.catches is None else ())

    def _note_merged_records(self, before: Sheet, after: Sheet, made: dict[str, pd.Series]) -> None:
        key = self.series.record
        if all(map(before.has, key)) and any(before.find(name) in made for name in key):
            counts = [len(pd.unique(record_ids(sheet, key)[sheet.kept])) for sheet in (before, after)]
            if (count := counts[0] - counts[1]) > 0:
                message, undoing = (
                    Message("steps.records_merged", count=count, column=list(made)),
                    removing_step(self._number),
                )
                self._note(Finding("records_merged", message, count, remedies=(undoing,), about=str(list(made))))

    def _note(self, finding: Finding) -> None:
        self.findings.append(at_step(self._number, finding))


def _averaged(sheet: Sheet, step: steps.Average, values: Floats) -> Floats:
    codes = [codes_of(sheet.column(column)) for column in step.per]
    group = np.where(np.min(codes, axis=0) < 0, -1, combined(codes))
    distinct = pd.DataFrame({"group": group, "value": values})[sheet.kept & (group >= 0)].drop_duplicates()
    return distinct.groupby("group")["value"].mean().reindex(group).to_numpy()


def _counted_once(sheet: Sheet, step: steps.Once) -> Sheet:
    name = sheet.find(step.once)
    totals, groups = sheet.numbers(name), combined([codes_of(sheet.column(column)) for column in step.per])
    repeats = repeats_of_a_total(totals, groups, sheet.kept)
    return sheet.with_column(name, np.where(repeats, 0.0, totals), unknown=sheet.unknown_in(name) & ~repeats)


def _rare(sheet: Sheet, step: steps.Rare, record_of_row: Integers) -> Mask:
    codes = codes_of(sheet.column(step.rare)) + 1
    counted = sheet.kept & (record_of_row >= 0)
    width = int(codes.max(initial=0)) + 1
    counts = np.bincount(pd.unique(record_of_row[counted] * width + codes[counted]) % width, minlength=width)
    if step.share is None:
        rare = counts < (step.count or 0)
    else:
        rare = counts / max(len(pd.unique(record_of_row[counted])), 1) < step.share
    going = rare[codes] & (codes > 0)
    # A row that leaves the level blank follows the other rows of its record.
    return going | ((codes == 0) & np.isin(record_of_row, record_of_row[going & counted]))


def _filled(codes: Integers, sheet: Sheet, key: tuple[str, ...]) -> Integers:
    if not key or (codes >= 0).all() or not all(map(sheet.has, key)):
        return codes
    of_record = pd.Series(codes).groupby(record_ids(sheet, key)).transform("max").to_numpy()
    return np.where(codes < 0, of_record, codes)


def _same(sheet: Sheet, name: str, other: str | None) -> bool:
    return other is not None and sheet.has(other) and sheet.find(other) == sheet.find(name)


def _line(step: steps.AnyStep, number: int, before: Sheet, after: Sheet) -> Line:
    reason = describe_step(step)
    if isinstance(step, steps.Filter) and step.only:
        count = int((after.barred[step.only] == number).sum())
        return Line("changed", Message("ledger.one_model", step=reason, count=count), 0, number, one_model=True)
    takes_rows = isinstance(step, steps.Filter | steps.Rare | steps.Distinct | steps.DropPositions)
    return Line("set_aside" if takes_rows else "changed", reason, int(before.kept.sum() - after.kept.sum()), number)
