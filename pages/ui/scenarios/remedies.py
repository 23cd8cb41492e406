"""A scenario's cautions and faults, each with what can be done about it."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.scenarios.editing import with_steady_drift, with_years_excluded
from deltaglm_core.study import Scenario
from deltaglm_core.study.study import free_name
from pages.ui import controls
from pages.ui.checks import show_findings
from pages.ui.scenarios.board import Board
from pages.ui.sections import opening

Remedy = tuple[Message, Callable[[], object]]

_BUTTON_WIDTH = 200


def show_cautions(board: Board) -> None:
    serious = board.serious
    for name, findings in serious.items():
        with st.container(gap="xsmall", key=board.visit.unique("serious")):
            st.markdown(board.visit.t("scenario_page.inherited", name=name))
            show_findings(board.visit, findings, name=name, brief=True)
    if not (board.cautions or serious):
        st.success(board.visit.t("scenario_page.no_caution"), icon=":material/check:")
    with st.container(gap="xsmall"):
        for position, note in enumerate(board.cautions):
            show_caution(board, note, key=f"remedy_{position}")


def show_caution(board: Board, note: Message, *, key: str, is_error: bool = False) -> None:
    visit = board.visit
    if is_error:
        st.error(visit.t(note), icon=":material/error:")
    # One container for each, since the browser lays them all out again at each move of a slider.
    with st.container(horizontal=True, wrap=is_error, gap="xsmall", vertical_alignment="center"):
        if not is_error:
            st.warning(visit.t(note), icon=":material/warning:")
        for position, (label, action) in enumerate(_remedies(board, note)):
            width: Any = "content" if is_error else _BUTTON_WIDTH
            controls.button(visit, visit.t(label), on_click=action, key=f"{key}_{position}", width=width)


def _remedies(board: Board, note: Message) -> Iterator[Remedy]:
    values, scenario = note.values, board.scenario

    def look(**view: str) -> Callable[[], None]:
        return lambda: board.visit.view.update(view)

    def take_out(*names: str) -> Iterator[Remedy]:
        if rest := scenario.without(*names):
            yield Message("scenario_page.take_out", names=names), partial(board.put, rest)

    match note.key:
        case "scenarios.conflict_trend" | "scenarios.conflict_opposed":
            yield Message("scenario_page.compare"), look(stage="rescaled")
        case "scenarios.jumps" | "scenarios.later_round" | "scenarios.few_shared":
            yield Message("scenario_page.see_workings"), look(stage="averaged", section="workings")
        case "scenarios.dragged_end" | "scenarios.dragged_start":
            years = sorted({*scenario.exclude_years, values["year"]})
            yield Message("scenario_page.leave_out", year=values["year"]), partial(board.change, exclude_years=years)
        case "scenarios.no_errors":
            yield from _cv_remedy(board, values["names"])
        case "scenarios.weights_need_errors":
            yield Message("scenario_page.use_equal_weights"), partial(board.change, weights="equal")
            yield from _cv_remedy(board, [values["name"]])
        case "scenarios.no_rate" | "scenarios.span_unfitted" | "scenarios.change_outside":
            yield Message("scenario_page.set_drift"), opening(board.visit, "section", "drift", "drift_details")
        case "scenarios.no_overlap":
            yield Message("scenario_page.part", names=values["names"]), partial(_part, board, values["names"])
            yield from take_out(*values["names"])
        case "scenarios.no_common_year":
            yield Message("scenario_page.use_shared_years"), partial(board.change, rescale_on="shared_years")
        case "scenarios.all_excluded":
            whole = with_years_excluded(scenario, values["name"], ()).changed(exclude_years=())
            yield Message("scenario_page.restore_years"), partial(board.put, whole)
            yield from take_out(values["name"])
        case "scenarios.drift_on_survey":
            table = scenario.drift if isinstance(scenario.drift, dict) else None
            steady = with_steady_drift(scenario, values["name"], {})
            drift = scenario.drift if table is None else {name: table[name] for name in table if name != values["name"]}
            yield Message("scenario_page.remove_drift"), partial(board.put, steady.changed(drift=drift))


def _part(board: Board, names: Collection[str]) -> None:
    """Cut in two every scenario that these series cannot join. The half that ends later keeps the scenario's name."""
    scenarios: dict[str, Scenario] = {}
    for name, scenario in board.study.scenarios.items():
        fault, rest = board.faults.get(name), [member for member in scenario.members if member not in names]
        halves = [half for half in (scenario.without(*names), scenario.without(*rest)) if half]
        if not (fault and fault.cause.key == "scenarios.no_overlap" and len(halves) == 2):
            scenarios[name] = scenario
            continue
        earlier, later = sorted(halves, key=partial(_last_year, board))
        scenarios[name] = later
        scenarios[free_name(f"{name} ({earlier.reference})", scenarios | board.study.scenarios)] = earlier
    board.visit.change(board.study.changed(scenarios=scenarios))


def _last_year(board: Board, scenario: Scenario) -> int:
    indices = [board.indices[member] for member in scenario.members if member in board.indices]
    return max((int(index.years[index.usable][-1]) for index in indices), default=0)


def _cv_remedy(board: Board, names: list[str]) -> Iterator[Remedy]:
    if ready_made := [name for name in names if board.visit.study.series[name].index]:
        yield (
            Message("scenario_page.assume_cv", cv=board.visit.study.export.assumed_cv),
            partial(_assume_cv, board, ready_made),
        )


def _assume_cv(board: Board, names: list[str]) -> None:
    series = board.visit.study.series
    given = {name: series[name].changed(cv=board.visit.study.export.assumed_cv) for name in names}
    board.visit.change(board.visit.study.changed(series={**series, **given}))
    board.visit.view["section"] = "series"
