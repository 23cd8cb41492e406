"""The remedies that findings about rows and records share."""

from functools import partial

from deltaglm_core.findings import Remedy, adding
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.factors import without_factor
from deltaglm_core.study.steps import Derive, Drop


def joining_also_on(series: Series, name: str) -> Remedy:
    assert series.catches is not None
    catches = series.catches.changed(on=(*series.catches.on, name))
    return adding(Message("checks.add_to_key", columns=[name]), catches=catches)


def leaving_out(series: Series, years: list[str]) -> Remedy:
    step = Drop(drop=series.year or "", values=tuple(map(int, years)))
    return adding(Message("checks.leave_out", years=years), step)


def year_from_date(year: str, date: str) -> Derive:
    """The step that fills a year's empty cells."""
    return Derive(derive=year, expression=f"if(missing({quoted(year)}), year({quoted(date)}), {quoted(year)})")


def removing_factor(name: str) -> Remedy:
    return Remedy(Message("checks.remove_factor", name=name), partial(without_factor, name=name))


def removing_step(number: int) -> Remedy:
    return Remedy(Message("checks.remove_step", number=number), partial(without_step, number=number))


def without_step(series: Series, number: int) -> Series:
    return series.changed(steps=series.steps[: number - 1] + series.steps[number:])
