"""Fishing power as a curve with named events, and the place to try and to edit them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.briefing.headline import period_names, signed
from deltaglm_core.edits.scenarios import event_tried
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.periods import change_over
from deltaglm_core.locale import Message
from deltaglm_core.scenarios import ScenarioResult
from deltaglm_core.scenarios.chain import combine
from deltaglm_core.study.scenario import DriftStep
from pages.ui import controls
from pages.ui.forms import close_form, hold_form
from pages.ui.scenarios.board import Board
from pages.ui.sections import Fold, show_fold

_USUAL_GAIN = 15.0
_COLUMNS = (4, 3, 3, 3)


def show_events(board: Board, result: ScenarioResult, *, on_tried: Callable[[str], object]) -> None:
    """`on_tried` gets the name of the scenario that a new event has made."""

    def show() -> None:
        with st.container(gap="xsmall"):
            _show_own_events(board, result)
            _show_new_event(board, result, on_tried)

    show_fold(board.visit, Fold("events", Message("scenario_page.events"), show))


def _show_own_events(board: Board, result: ScenarioResult) -> None:
    visit, t = board.visit, board.visit.t
    events: dict[tuple[str, int, float], list[DriftStep]] = {}
    for step in board.scenario.drift_steps:
        events.setdefault((step.name, step.year, step.percent), []).append(step)
    for position, ((name, year, percent), steps) in enumerate(events.items()):
        change = partial(_change, board, position=list(map(board.scenario.drift_steps.index, steps)))
        st.caption(t("scenario_page.event_of", fleets=[step.series for step in steps]))
        named, when, gain, remove = st.columns(_COLUMNS, gap="xsmall", vertical_alignment="bottom")
        with named:
            rename = partial(change, "name")
            controls.text(visit, t("scenario_page.event"), value=name, on_change=rename, key=f"event_name_{position}")
        with when:
            years, move = sorted({year, *_years(result)}), partial(change, "year")
            controls.selectbox(visit, t("common.year"), years, value=year, on_change=move, key=f"event_year_{position}")
        with gain:
            resize = partial(change, "percent")
            controls.number(
                visit, t("scenario_page.gain"), value=percent, on_change=resize, key=f"event_gain_{position}"
            )
        with remove:
            rest = [step for step in board.scenario.drift_steps if step not in steps]
            drop = partial(board.change, drift_steps=rest)
            controls.button(visit, t("scenario_page.remove"), on_click=drop, key=f"remove_event_{position}")
    if events and len(result.combined.years) > 1:
        periods = board.periods(board.name)
        without = combine(result.scenario.changed(drift_steps=()), result.given, commercial=result.drifts)
        own, other = (signed(change_over(each.combined, periods)) for each in (result, without))
        st.markdown(t("scenario_page.with_events", **period_names(periods), own=own, other=other))


def _change(board: Board, key: str, value: Any, *, position: list[int]) -> None:
    steps = enumerate(board.present.drift_steps)
    board.change(drift_steps=[step.changed(**{key: value}) if at in position else step for at, step in steps])


def _show_new_event(board: Board, result: ScenarioResult, on_tried: Callable[[str], object]) -> None:
    visit, t, years = board.visit, board.visit.t, _years(result)
    st.caption(t("scenario_page.steps_help"))
    fleets = list(result.drifts)
    if len(fleets) > 1:
        fleets = controls.multiselect(visit, t("scenario_page.fleets"), fleets, value=fleets, key="jump_fleets")
    named, when, gain, button = st.columns(_COLUMNS, gap="xsmall", vertical_alignment="bottom")
    with named:
        controls.text(visit, t("scenario_page.new_event"), key="jump_name", placeholder="GPS")
    with when:
        year = controls.selectbox(visit, t("common.year"), years, value=years[len(years) // 2], key="jump_year")
    with gain:
        controls.number(visit, t("scenario_page.gain"), value=_USUAL_GAIN, key="jump_percent")

    def add() -> None:
        if not fleets:
            raise DeltaGLMError("scenario_page.event_needs_fleet")
        name, percent = visit.view.get("jump_name", "").strip(), visit.view.get("jump_percent", _USUAL_GAIN)
        steps = [DriftStep.checked(name=name, series=fleet, year=year, percent=percent) for fleet in fleets]
        edit, tried = event_tried(board.study, board.name, steps)
        visit.apply(edit)
        close_form(visit, "jump_")
        visit.tell(Message("scenario_page.tried", name=tried, old=board.name))
        on_tried(tried)

    with button:
        controls.button(visit, t("scenario_page.add_step"), on_click=add, key="add_step", type="primary")
    hold_form(visit, "jump_", Message("scenario_page.new_event"), apply=add)


def _years(result: ScenarioResult) -> list[int]:
    """The years in which a fleet can gain on the year before."""
    first = min(drift.first_year for drift in result.drifts.values())
    last = max(int(result.raw[name].years[-1]) for name in result.drifts)
    return list(range(first + 1, last + 1)) or [last]
