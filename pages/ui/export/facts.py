"""The few facts about the stock and its indices that production models need."""

from functools import partial
from typing import Any

import streamlit as st
from babel.dates import get_month_names

from deltaglm_core.exports.production.inputs import fleet_numbers
from deltaglm_core.exports.production.priors import R_RANGES, START_RANGES
from pages.ui import controls
from pages.ui.visit import Visit

_UNKNOWN, _WHOLE_YEAR = "unknown", 0


def show_facts(visit: Visit) -> None:
    t, facts = visit.t, visit.study.production
    st.caption(t("production.priors_decide"))
    for key, options in (("resilience", R_RANGES), ("depletion", START_RANGES)):
        controls.selectbox(
            visit,
            t(f"export.label_{key}"),
            (_UNKNOWN, *options),
            value=getattr(facts, key) or _UNKNOWN,
            on_change=lambda chosen, key=key: _change(visit, **{key: None if chosen == _UNKNOWN else chosen}),
            format_func=lambda option, key=key: t.plain(f"production.{key}_{option}"),
            key=f"export_{key}",
            help=t(f"export.help_{key}"),
        )
    numbers = fleet_numbers(visit.study)
    for position, name in enumerate(visit.study.series):
        _show_series(visit, name, numbers, position)
    controls.integer(
        visit,
        t("export.fleet_count"),
        value=max(facts.fleet_count or 0, *numbers.values()),
        on_change=lambda count: _change(visit, fleet_count=count),
        key="export_fleet_count",
        min_value=max(numbers.values()),
    )


def _show_series(visit: Visit, name: str, numbers: dict[str, int], position: int) -> None:
    t, facts = visit.t, visit.study.production
    months = {_WHOLE_YEAR: t.plain("export.whole_year"), **get_month_names(locale=t.language)}

    def set_month(month: int) -> None:
        chosen = {**visit.study.production.months, name: month}
        _change(visit, months={key: value for key, value in chosen.items() if value})

    left, right = st.columns((3, 2), vertical_alignment="bottom")
    with left:
        label, month = t("export.month_of", name=name), facts.months.get(name, _WHOLE_YEAR)
        look: dict[str, Any] = {"format_func": months.get, "key": f"export_month_{position}"}
        controls.selectbox(visit, label, sorted(months), value=month, on_change=set_month, **look)
    with right:
        controls.integer(
            visit,
            t("export.fleet"),
            value=numbers[name],
            on_change=partial(_set_fleet, visit, name, numbers),
            key=f"export_fleet_{position}",
            min_value=1,
        )


def _set_fleet(visit: Visit, name: str, numbers: dict[str, int], number: int) -> None:
    """A series that had the number takes the one given up."""
    swapped = {other: numbers[name] if own == number else own for other, own in numbers.items()}
    _change(visit, fleets=swapped | {name: number})


def _change(visit: Visit, **values: Any) -> None:
    visit.change(visit.study.changed(production=visit.study.production.changed(**values)))
