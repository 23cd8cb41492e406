"""A yearly catch over a yearly effort: the one index that a table of totals can give."""

from typing import NamedTuple

from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.efforts import effort_candidates
from deltaglm_core.roles.values import Values
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import Derive, columns_read
from deltaglm_core.tables.vocabulary import ideas_of, other_words

_COUNTED = ("boats", "vessel", "trip", "haul")


class Ratio(NamedTuple):
    catch: str
    effort: str

    @property
    def expression(self) -> str:
        return f"{quoted(self.catch)} / {quoted(self.effort)}"


def yearly_efforts(table: Columns) -> list[str]:
    """The likeliest first. With one row a year, a column of vessels or trips counts them, and names none."""
    counts = [
        name
        for name in table.frame
        if not ideas_of(name).isdisjoint(_COUNTED)
        and not other_words(name, *_COUNTED, "day", "count", "total", "fishing", "filler")
        and (values := Values(table.frame[name])).numbers
        and ("day" in ideas_of(name) or values.codes)
    ]
    days = [name for name in counts if "day" in ideas_of(name)]
    named = effort_candidates(table)
    return list(dict.fromkeys([*(name for name in named if table[name].sure), *days, *named, *counts]))


def fleet_ratios(catches: list[str], efforts: list[str]) -> list[Ratio]:
    """Where each catch has an effort of the same name, as `catch_trawl` has `effort_trawl`."""

    def fleet(name: str) -> tuple[str, ...]:
        words = other_words(name, "catch", "weight", "effort", "days", "hours", "duration", "count", "filler")
        return (*words, *filter(str.isdigit, name))

    own = {fleet(effort): effort for effort in reversed(efforts)}
    pairs = {fleet(catch): Ratio(catch, own[fleet(catch)]) for catch in reversed(catches) if fleet(catch) in own}
    return [pair for name, pair in reversed(pairs.items()) if name]


def ratio_of(series: Series) -> Ratio | None:
    """None unless a step makes the series' ready-made index by dividing one column by another."""
    for step in series.steps:
        if isinstance(step, Derive) and step.derive == series.index and len(columns := columns_read(step)) == 2:
            return Ratio(*columns) if step.expression == Ratio(*columns).expression else None
    return None


def with_ratio(series: Series, ratio: Ratio) -> Series:
    """The series, whose index is a ratio already, with another."""
    step = Derive(derive=series.index or "", expression=ratio.expression)
    return series.changed(steps=[step if _makes_index(old, series) else old for old in series.steps])


def without_ratio(series: Series, index: str) -> Series:
    return series.changed(index=index, steps=[step for step in series.steps if not _makes_index(step, series)])


def _makes_index(step: object, series: Series) -> bool:
    return isinstance(step, Derive) and step.derive == series.index
