"""The position as a term: its columns, asked for only if they cannot be guessed, and the kind of its field."""

from functools import partial

import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.records.positions import position_columns
from deltaglm_core.study import Series
from deltaglm_core.study.models import FieldKind, Position
from deltaglm_core.study.treatments import with_field, with_part
from pages.ui import controls
from pages.ui.forms import close_form, hold_form
from pages.ui.models.bench import Bench

_FIELDS: tuple[FieldKind, ...] = ("spatiotemporal", "ar1", "spatial")
_ASKING, _FORM = "asking_position", "place_column_"


def add_position(bench: Bench) -> None:
    pairs = position_columns(bench.rows.main)
    if position := bench.series.position or (Position(longitude=pairs[0][0], latitude=pairs[0][1]) if pairs else None):
        _use_position(bench, position, _FIELDS[0])
    else:
        bench.visit.view[_ASKING] = bench.name


def ask_for_position(bench: Bench) -> None:
    """Shown from the choice of the position as a term until its columns are known."""
    visit, t = bench.visit, bench.visit.t
    if visit.view.get(_ASKING) == bench.name and not _field_of(bench.series):
        with st.container(border=True, gap="xsmall"):
            st.caption(t("model_page.position_unknown"))
            _ask_columns(bench, _FIELDS[0])
            controls.button(visit, t("strata.cancel"), on_click=partial(_stop_asking, bench), key="no_position")


def choose_field(bench: Bench) -> None:
    visit, t = bench.visit, bench.visit.t
    if field := _field_of(bench.series):
        controls.radio(
            visit,
            t("model_page.field"),
            _FIELDS,
            value=field,
            on_change=lambda kind: bench.change(partial(_with_field_of_kind, kind=kind)),
            format_func=lambda kind: t.plain(f"model_page.field_{kind}"),
            key="field",
            help=t("model_page.position_help"),
        )
        _ask_columns(bench, field)


def _field_of(series: Series) -> FieldKind | None:
    return next((choice.field for choice in reversed(series.parts.values()) if choice.field), None)


def _with_field_of_kind(series: Series, kind: FieldKind) -> Series:
    """In the models that have a field, or in all if none has."""
    if not _field_of(series):
        return with_field(series, kind)
    for part in [part for part, choice in series.parts.items() if choice.field]:
        series = with_part(series, part, field=kind)
    return series


def _use_position(bench: Bench, position: Position, kind: FieldKind) -> None:
    bench.change(lambda series: _with_field_of_kind(series.changed(position=position), kind))
    _stop_asking(bench)


def _stop_asking(bench: Bench) -> None:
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
