"""Which series a scenario holds, and how they are grouped, weighted, rescaled and smoothed."""

from functools import partial

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.scenarios.editing import grouped, with_member, with_years_excluded
from deltaglm_core.study.scenario import WINDOWS
from pages.ui import controls
from pages.ui.scenarios.board import Board
from pages.ui.typed import read_cv

_OWN_WEIGHTS = "own"
_ALONE = ()


def show_composition(board: Board) -> None:
    _show_main_choices(board)
    _show_options(board)
    for position, name in enumerate(board.visit.study.series):
        _show_series(board, name, position)


def _show_main_choices(board: Board) -> None:
    visit, t, scenario = board.visit, board.visit.t, board.scenario
    reference, excluded, smooth = st.columns(3, vertical_alignment="bottom")
    with reference:
        controls.selectbox(
            visit,
            t("scenario_page.reference"),
            scenario.members,
            value=scenario.reference,
            on_change=lambda name: board.change(reference=name),
            key="reference",
            help=t("help.reference"),
        )
    with excluded:
        years = {
            year for name in scenario.members if name in board.indices for year in board.indices[name].years.tolist()
        }
        controls.multiselect(
            visit,
            t("scenario_page.exclude"),
            sorted(years),
            value=scenario.exclude_years,
            on_change=lambda chosen: board.change(exclude_years=sorted(chosen)),
            key="exclude_years",
            placeholder=t("scenario_page.no_year"),
        )
    with smooth:
        controls.segmented(
            visit,
            t("scenario_page.smooth"),
            WINDOWS,
            value=scenario.smooth,
            on_change=lambda window: board.change(smooth=window),
            format_func=lambda window: str(window) if window > 1 else t.plain("scenario_page.no_smoothing"),
            key="smooth",
            help=t("help.smoothing"),
            width="stretch",
        )


def _show_options(board: Board) -> None:
    visit, t, scenario = board.visit, board.visit.t, board.scenario
    weights, years, order = st.columns(3, vertical_alignment="bottom")
    with weights:
        controls.selectbox(
            visit,
            t("scenario_page.weights"),
            ["equal", "inverse_variance", _OWN_WEIGHTS],
            value=scenario.weights if isinstance(scenario.weights, str) else _OWN_WEIGHTS,
            on_change=lambda rule: board.change(weights={} if rule == _OWN_WEIGHTS else rule),
            format_func=lambda rule: t.plain(f"scenario_page.weights_{rule}"),
            key="series_weights",
            help=t("scenario_page.weights_help"),
        )
    with years:
        controls.selectbox(
            visit,
            t("scenario_page.rescale_on"),
            ["shared_years", "common_years"],
            value=scenario.rescale_on,
            on_change=lambda rule: board.change(rescale_on=rule),
            format_func=lambda rule: t.plain(f"scenario_page.on_{rule}"),
            key="rescale_on",
            help=t("scenario_page.rescale_on_help"),
        )
    with order:
        controls.toggle(
            visit,
            t("scenario_page.before_drift"),
            value=scenario.rescale_before_drift,
            on_change=lambda before: board.change(rescale_before_drift=before),
            key="rescale_before_drift",
            help=t("scenario_page.before_drift_help"),
        )


def _show_series(board: Board, name: str, position: int) -> None:
    visit, t, scenario = board.visit, board.visit.t, board.scenario
    series = visit.study.series[name]
    member, group, years, weight, cv = st.columns([3, 3, 3, 2, 2], vertical_alignment="bottom")
    with member:
        include = partial(_include, board, name)
        controls.checkbox(
            visit, t.escape(name), value=name in scenario.members, on_change=include, key=f"member_{position}"
        )
    if name not in scenario.members:
        return
    with group:
        _show_group(board, name, position)
    with years:
        controls.multiselect(
            visit,
            t("scenario_page.exclude_own"),
            board.indices[name].years.tolist() if name in board.indices else [],
            value=scenario.exclude_by_series.get(name, ()),
            on_change=lambda chosen: board.put(with_years_excluded(scenario, name, chosen)),
            key=f"exclude_{position}",
            placeholder=t("scenario_page.no_year"),
        )
    with weight:
        table = scenario.weights if isinstance(scenario.weights, dict) else {}
        used = board.result.weights if board.result else {}
        controls.number(
            visit,
            t("scenarios.column_weight"),
            value=float(used.get(name, table.get(name, 1.0))),
            on_change=lambda value: board.change(weights={**used, **table, name: value}),
            key=f"weight_{position}",
        )
    if series.index and (series.cv or not series.se):
        with cv:
            controls.number(
                visit,
                t("scenario_page.cv"),
                value=series.cv,
                on_change=lambda value: visit.change(visit.study.with_series(name, series.changed(cv=value or None))),
                key=f"cv_{position}",
                read=read_cv,
                placeholder=t.plain("scenario_page.no_cv"),
                help=f"{t('help.cv')} {t('scenario_page.cv_help')}",
            )


def _show_group(board: Board, name: str, position: int) -> None:
    t, scenario = board.visit.t, board.scenario
    others = [tuple(member for member in group if member != name) for group in scenario.groups]
    own = next(rest for rest, group in zip(others, scenario.groups, strict=True) if name in group)
    controls.selectbox(
        board.visit,
        t("scenario_page.group"),
        [_ALONE, *filter(None, others)],
        value=own,
        on_change=lambda group: board.put(grouped(scenario, name, group[0] if group else None)),
        format_func=lambda group: " + ".join(group) or t.plain("scenario_page.alone"),
        key=f"group_{position}",
        help=t("help.group"),
    )


def _include(board: Board, name: str, included: bool) -> None:
    changed = with_member(board.scenario, name, fleets=board.fleets) if included else board.scenario.without(name)
    if changed is None:
        raise DeltaGLMError("scenario_page.last_series")
    board.put(changed)
