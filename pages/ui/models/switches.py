"""The choices that hold for all of a series' models: the distribution, the vessels' years, and position."""

from functools import partial

import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.models.families import FAMILIES, catch_families
from deltaglm_core.records.positions import position_columns
from deltaglm_core.roles.prepared import role_column
from deltaglm_core.study import Series
from deltaglm_core.study.models import FamilyName, FieldKind, Position
from deltaglm_core.study.treatments import family_of, has_random, with_family, with_field, with_random, without_random
from pages.ui import controls
from pages.ui.forms import close_form, hold_form
from pages.ui.models.bench import Bench

_FIELDS: tuple[FieldKind, ...] = ("spatiotemporal", "ar1", "spatial")
_ASKING, _FORM = "asking_position", "place_column_"


def choose_family(bench: Bench) -> None:
    visit, t = bench.visit, bench.visit.t
    controls.selectbox(
        visit,
        t("model_page.family"),
        catch_families(),
        value=family_of(bench.series),
        on_change=partial(use_family, bench),
        format_func=lambda family: t.plain(f"model_page.choice_{family}"),
        key="family",
        label_visibility="collapsed",
    )


def use_family(bench: Bench, family: FamilyName) -> None:
    single = FAMILIES[family].part == "single"
    bench.change(partial(with_family, family=family), settling=single)


def show_vessel_years(bench: Bench) -> None:
    """Offered wherever a column names the vessels."""
    visit, t, series = bench.visit, bench.visit.t, bench.series
    vessel = role_column(visit.analysis, bench.name, "vessel")
    if not vessel or vessel in series.covariates or len(bench.records.levels_of(vessel).categories) < 2:
        return
    term = (vessel, bench.records.year)
    controls.toggle(
        visit,
        t("model_page.vessel_years"),
        value=has_random(series, term),
        on_change=lambda wanted: bench.change(partial(with_random if wanted else without_random, term=term)),
        key="vessel_years",
        help=t("model_page.vessel_years_help", vessel=vessel, year=term[1]),
    )


def show_position(bench: Bench) -> None:
    """One switch. The columns are asked for only if they cannot be guessed, and the kind of field is folded away."""
    visit, t, series = bench.visit, bench.visit.t, bench.series
    field = next((choice.field for choice in reversed(series.parts.values()) if choice.field), None)
    asking = not field and visit.view.get(_ASKING) == bench.name

    def switch(wanted: bool) -> None:
        visit.view.pop(_ASKING, None)
        close_form(visit, _FORM)
        if not wanted:
            if field:
                bench.change(partial(with_field, kind=None))
        elif position := series.position or _guessed_position(bench):
            _use_position(bench, position, _FIELDS[0])
        else:
            visit.view[_ASKING] = bench.name

    label, about = t("model_page.position"), t("model_page.position_help")
    controls.toggle(visit, label, value=bool(field or asking), on_change=switch, key="position", help=about)
    if asking:
        with st.container(border=True, gap="xsmall"):
            st.caption(t("model_page.position_unknown"))
            _ask_columns(bench, _FIELDS[0])
    elif field:
        with st.popover(t("model_page.options"), type="tertiary", key="position_options"):
            controls.radio(
                visit,
                t("model_page.field"),
                _FIELDS,
                value=field,
                on_change=lambda kind: bench.change(partial(with_field, kind=kind)),
                format_func=lambda kind: t.plain(f"model_page.field_{kind}"),
                key="field",
            )
            _ask_columns(bench, field)


def _guessed_position(bench: Bench) -> Position | None:
    pairs = position_columns(bench.rows.main)
    return Position(longitude=pairs[0][0], latitude=pairs[0][1]) if pairs else None


def _use_position(bench: Bench, position: Position, kind: FieldKind) -> None:
    def placed(series: Series) -> Series:
        return with_field(series.changed(position=position), kind)

    bench.change(placed)
    bench.visit.view.pop(_ASKING, None)
    close_form(bench.visit, _FORM)


def _ask_columns(bench: Bench, kind: FieldKind) -> None:
    """The two columns are applied together, since one alone would make a wrong position."""
    visit, t, sheet, now = bench.visit, bench.visit.t, bench.rows.main, bench.series.position
    numbers = [name for name in sheet.columns if sheet.column(name).dtype.kind == "f"]
    degrees = controls.segmented(
        visit,
        t("model_page.position_units"),
        (True, False),
        value=now.in_degrees if now else True,
        format_func=lambda degrees: t.plain("model_page.in_degrees" if degrees else "model_page.in_km"),
        key=f"{_FORM}units",
    )
    chosen = {}
    with st.container(horizontal=True, wrap=False):
        for axis, key in enumerate(("longitude", "latitude") if degrees else ("x", "y")):
            look = {"value": now and now.columns[axis], "placeholder": t("frame.choose")}
            chosen[key] = controls.selectbox(
                visit, t(f"model_page.position_{key}"), numbers, key=f"{_FORM}{axis}", **look
            )

    def apply() -> None:
        _use_position(bench, Position.checked(**chosen), kind)

    ready = all(chosen.values())
    controls.button(visit, t("model_page.use_position"), on_click=apply, key="use_position", disabled=not ready)
    hold_form(visit, _FORM, Message("model_page.position"), apply=apply if ready else None)
