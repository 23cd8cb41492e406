"""What each production model needs to know of the stock and its indices. A tool shows only what it reads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
from babel.dates import get_month_names

from deltaglm_core.exports.production import Model
from deltaglm_core.exports.production.inputs import fleet_numbers
from deltaglm_core.exports.production.priors import R_RANGES, START_RANGES
from pages.ui import controls
from pages.ui.visit import Visit

_UNKNOWN, _WHOLE_YEAR = "unknown", 0


def show_settings(visit: Visit, model: Model) -> None:
    for show in SETTINGS[model]:
        show(visit)


def _show_indices(visit: Visit) -> None:
    t = visit.t
    controls.segmented(
        visit,
        t("export.indices"),
        ("separate", "combined"),
        value=visit.study.export.indices,
        on_change=partial(_change_export, visit, "indices"),
        format_func=lambda choice: t.plain(f"export.indices_{choice}"),
        key="export_indices",
        help=t("export.indices_help"),
    )


def _show_priors(visit: Visit) -> None:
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


def _show_stock_name(visit: Visit) -> None:
    controls.text(
        visit,
        visit.t("export.stock"),
        value=visit.study.export.stock,
        on_change=partial(_change_export, visit, "stock"),
        key="export_stock",
        placeholder=visit.t.plain("export.stock_default"),
    )


def _show_months(visit: Visit) -> None:
    t = visit.t
    months = {_WHOLE_YEAR: t.plain("export.whole_year"), **get_month_names(locale=t.language)}

    def set_month(name: str, month: int) -> None:
        chosen = {**visit.study.production.months, name: month}
        _change(visit, months={key: value for key, value in chosen.items() if value})

    for position, name in enumerate(visit.study.series):
        controls.selectbox(
            visit,
            t("export.month_of", name=name),
            sorted(months),
            value=visit.study.production.months.get(name, _WHOLE_YEAR),
            on_change=partial(set_month, name),
            format_func=months.get,
            key=f"export_month_{position}",
        )


def _show_fleets(visit: Visit) -> None:
    t, numbers = visit.t, fleet_numbers(visit.study)

    def set_fleet(name: str, number: int) -> None:
        """A series that had the number takes the one given up."""
        swapped = {other: numbers[name] if own == number else own for other, own in numbers.items()}
        _change(visit, fleets=swapped | {name: number})

    for position, (name, number) in enumerate(numbers.items()):
        label, change = t("production.fleet_of", name=name), partial(set_fleet, name)
        controls.integer(visit, label, value=number, on_change=change, key=f"export_fleet_{position}", min_value=1)
    controls.integer(
        visit,
        t("export.fleet_count"),
        value=max(visit.study.production.fleet_count or 0, *numbers.values()),
        on_change=lambda count: _change(visit, fleet_count=count),
        key="export_fleet_count",
        min_value=max(numbers.values()),
    )


def _show_errors(visit: Visit) -> None:
    t = visit.t
    st.caption(t("export.errors_about"))
    for column, key in zip(st.columns(3), ("added_cv", "min_cv", "assumed_cv"), strict=True):
        with column:
            controls.slider(
                visit,
                t(f"export.label_{key}"),
                value=getattr(visit.study.export, key),
                on_change=partial(_change_export, visit, key),
                key=f"export_{key}",
                min_value=0.01 if key == "assumed_cv" else 0.0,
                max_value=1.0,
                step=0.01,
                help=t(f"export.help_{key}"),
            )


def _change(visit: Visit, **values: Any) -> None:
    visit.change(visit.study.changed(production=visit.study.production.changed(**values)))


def _change_export(visit: Visit, key: str, value: Any) -> None:
    visit.change(visit.study.changed(export=visit.study.export.changed(**{key: value})))


SETTINGS: dict[Model, tuple[Callable[[Visit], None], ...]] = {
    "jabba": (_show_indices, _show_priors, _show_errors),
    "spict": (_show_indices, _show_priors, _show_months, _show_errors),
    "cmsy": (_show_priors, _show_stock_name, _show_errors),
    "ss3": (_show_indices, _show_months, _show_fleets, _show_errors),
    "demerstem": (),
    "sheet": (_show_indices,),
}
