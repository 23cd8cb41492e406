"""Years, vessels, files, or some vessels in some years, whose effort or catch is in another unit than the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats
from deltaglm_core.checks.doubts import with_catch
from deltaglm_core.checks.units_groups import Grouping, Jump, clearest_jump, groupings_of
from deltaglm_core.findings import Finding, Picture, Question, Remedy, adding
from deltaglm_core.locale import Message
from deltaglm_core.records import Records
from deltaglm_core.records.catch import read_catch
from deltaglm_core.records.forming import gather
from deltaglm_core.records.samples import sample
from deltaglm_core.roles.formats.datras import kg_of_one_fish
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.roles import number_column
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import Derive
from deltaglm_core.tables.vocabulary import mentions

_FAR = 5.0  # times


@dataclass(frozen=True, eq=False)
class _Gauge:
    """`amounts` has a number for each record, which a change of unit would move by one of `factors`, give or take
    `slack`. The CPUE would then move the same way (`sign` 1) or the other (−1).

    `against` names what the weights are divided by, if anything. Where the right amount is known, it is `true`.
    """

    column: str
    amounts: Floats
    sign: int
    factors: tuple[int, ...]
    slack: float
    against: str = ""
    true: float | None = None

    def explaining(self, ratio: float) -> list[int]:
        """The factors that could explain a ratio, or its inverse, the nearest first."""
        size = abs(np.log(ratio))
        near = sorted(self.factors, key=lambda factor: abs(size - np.log(factor)))
        near = [factor for factor in near if abs(size - np.log(factor)) < np.log(self.slack)]
        # Baskets and boxes have no round factor, and only the fish's own weight can give theirs.
        is_far = self.against and size > np.log(_FAR if self.true else _FAR**2)
        return near or ([round(float(f"{np.exp(size):.2g}"))] if is_far else [])


_OF_TIME = (60, 24, 1440, 3600)
_OF_OTHER_EFFORT = (1000, 100, 1852, 10_000, 1_000_000)
_POWERS_OF_TEN = tuple(10**power for power in range(1, 7))


def mixed_units(analysis: Analysis, name: str) -> Iterator[Finding]:
    series = analysis.study.series[name]
    if series.index is not None:
        return
    rows, records = analysis.rows(name), analysis.records(name)
    groupings = list(groupings_of(analysis, name))
    if series.effort:
        is_time = mentions(series.effort, "duration", "hours", "days", "time")
        factors = _OF_TIME if is_time else (*_OF_TIME, *_OF_OTHER_EFFORT)
        effort = _Gauge(rows.main.find(series.effort), records.effort, -1, factors, 2.0)
        if jump := _found(effort, groupings, records):
            yield _finding(effort, jump, records)
    # The files of a table of catches are not those of its hauls.
    groupings = [grouping for grouping in groupings if grouping.what != "file" or rows.catches is None]
    column = (rows.main if rows.catches is None else rows.catches).find(series.catch or "")
    catches = prepared_columns(analysis, name)[1]
    number = series.number or number_column(catches, column, by_species=series.species is not None)
    # Catches vary much more by themselves than efforts do, or than the weight of a fish.
    gauges = [_Gauge(column, records.catch, 1, (1000, 1_000_000), 5.0)]
    gauges += _per_fish(analysis, name, column, number) if number else []
    found = [(gauge, jump) for gauge in gauges if (jump := _found(gauge, groupings, records))]
    if not (found or number):  # two vessels may differ a hundredfold, but hardly one vessel's years
        gauge = _Gauge(column, records.catch, 1, (100,), 2.0)
        jump = _found(gauge, [grouping for grouping in groupings if grouping.times], records)
        found = [(gauge, jump)] if jump and jump.is_within_levels else []
    if found:
        gauge, jump = found[-1]
        finding = _finding(gauge, jump, records)
        if number:
            counting = Remedy(
                Message("misread.in_numbers", name=number), partial(with_catch, catches=catches, name=number)
            )
            finding = replace(finding, remedies=(*finding.remedies, counting))
        yield finding


def _per_fish(analysis: Analysis, name: str, column: str, number: str) -> list[_Gauge]:
    """The weight of a fish; then, where lengths are known, that weight over what it should be."""
    series, rows, records = analysis.study.series[name], analysis.rows(name), analysis.records(name)
    assert records.origin is not None
    catch, gathering = read_catch(rows, series), gather(rows, series)
    in_record = records.origin.record_of_row >= 0
    record = np.full(len(gathering), len(records))  # one more, for those that were set aside
    record[gathering.of_row[in_record]] = records.origin.record_of_row[in_record]

    def weight_per(values: Floats) -> Floats:
        totals = gathering.total(catch, np.where(catch.target & (values > 0), values, 0))
        by_record = np.bincount(record, totals, minlength=len(records))[: len(records)]
        return records.catch / np.where(by_record > 0, by_record, np.nan)

    counts = catch.sheet.numbers(number, catch.target & catch.sheet.kept)
    if (kg := kg_of_one_fish(catch.sheet)) is not None:
        return [_Gauge(column, weight_per(counts * kg), 1, _POWERS_OF_TEN, 1.5, "lengths", 1.0)]
    return [_Gauge(column, weight_per(counts), 1, _POWERS_OF_TEN, 2.0, "number")]


def _found(gauge: _Gauge, groupings: Sequence[Grouping], records: Records) -> Jump | None:
    """A change of unit moves the CPUE too.

    Records that merely add up more fishing have a greater effort and a greater catch, and leave the CPUE alone. So
    does a year of many small fish, which lowers the weight of each.
    """
    log_cpue = np.log(np.where(records.cpue > 0, records.cpue, np.nan))

    def is_a_unit(jump: Jump) -> bool:
        sides = [log_cpue[side & ~np.isnan(log_cpue)] for side in (jump.odd, ~jump.odd)]
        if not (gauge.explaining(jump.ratio) and all(map(len, sides))):
            return False
        moved = gauge.sign * (np.median(sides[0]) - np.median(sides[1])) / np.log(jump.ratio)
        return bool(gauge.true or moved > 0.5)

    groupings = [each for each in groupings if gauge.against or not each.times[1:]]
    return clearest_jump(groupings, gauge.amounts, is_a_unit, true=gauge.true)


def _finding(gauge: _Gauge, jump: Jump, records: Records) -> Finding:
    assert records.origin is not None
    column, cells, size = gauge.column, quoted(gauge.column), "larger" if jump.ratio > 1 else "smaller"
    sign, conditions = "/" if jump.ratio > 1 else "*", jump.conditions()
    remedies = [
        adding(
            Message(f"misread.unit_yes_{size}", factor=factor),
            *(Derive(derive=column, expression=f"if({each}, {cells} {sign} {factor}, {cells})") for each in conditions),
        )
        for factor in (gauge.explaining(jump.ratio)[:2] if conditions else ())
    ]
    said = {"name": column, "where": jump.where, "times": float(f"{max(jump.ratio, 1 / jump.ratio):.2g}")}
    concerned = np.append(jump.odd, False)[records.origin.record_of_row]
    years = records.factors[records.year].astype(int).to_numpy()
    amounts = pd.Series(np.where(gauge.amounts > 0, gauge.amounts, np.nan))
    sides = {Message("misread.unit_these"): jump.odd, Message("misread.unit_others"): ~jump.odd}
    medians = pd.DataFrame({label: amounts.where(side).groupby(years).median() for label, side in sides.items()})
    y_title = Message(f"misread.axis_{gauge.against or 'unit'}", name=column)
    return Finding(
        "mixed_units",
        Message(f"misread.{gauge.against or 'unit'}_{size}", **said),
        int(jump.odd.sum()),
        sample(records.origin.rows.main, concerned, records.year, *jump.grouping.columns, column),
        tuple(remedies),
        severity="serious",
        title=Message("misread.title_units", name=column),
        about=column,
        years=tuple(np.unique(years[jump.odd]).tolist()) if jump.grouping.what == "year" else (),
        question=Question(
            Message("misread.unit_asks", name=column),
            Message("misread.unit_no"),
            Message("misread.unit_assumes", name=column),
            (Picture(medians, Message("common.year"), y_title),),
        ),
    )
