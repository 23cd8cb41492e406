"""A scenario's findings and faults, each with its remedies as buttons."""

from collections.abc import Callable, Iterator
from functools import partial

import streamlit as st

from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.editing import ScenarioError, with_series_apart
from pages.ui import controls
from pages.ui.scenarios.board import Board

Action = tuple[Message, Callable[[], object]]

_BUTTON_WIDTH = 200


def show_cautions(board: Board) -> None:
    visit, serious = board.visit, board.serious
    for name, findings in serious.items():  # their remedies are with the series' status, at the top of the page
        said = "".join(f"\n- {visit.t(finding.message)}" for finding in findings)
        with st.container(key=visit.unique("serious")):
            st.warning(visit.t("scenario_page.inherited", name=name) + said, icon=":material/error:")
    if not (board.cautions or serious):
        st.success(visit.t("scenario_page.no_caution"), icon=":material/check:")
    with st.container(gap="xsmall"):
        for finding in board.cautions:
            with st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center"):
                st.warning(visit.t(finding.message), icon=":material/warning:")
                for label, action in _actions(board, finding):
                    key = visit.unique("remedy")
                    controls.button(visit, visit.t(label), on_click=action, key=key, width=_BUTTON_WIDTH)


def show_fault(board: Board) -> None:
    visit, fault = board.visit, board.faults[board.name]
    st.error(visit.t(fault.message), icon=":material/error:")
    with st.container(horizontal=True, gap="xsmall"):
        for label, action in _actions(board, fault.finding) if isinstance(fault, ScenarioError) else ():
            controls.button(visit, visit.t(label), on_click=action, key=visit.unique("fault"))


def _actions(board: Board, finding: Finding) -> Iterator[Action]:
    """The finding's own remedies, among the changes that reach beyond this scenario."""
    visit, study = board.visit, board.study
    if finding.kind == "no_overlap":
        apart = {
            name: one.series for name, one in board.faults.items() if isinstance(one, ScenarioError) and one.series
        }
        parted = with_series_apart(study, apart, board.indices)
        yield (
            Message("scenario_page.part", names=apart[board.name]),
            partial(visit.change, parted, Message("scenario_edits.parted", names=apart[board.name])),
        )
    for remedy in finding.remedies:
        yield remedy.label, partial(board.put, remedy.apply(board.scenario))
    members = {name: study.series[name] for name in board.scenario.members}
    bare = {name: series for name, series in members.items() if series.index and not (series.se or series.cv)}
    if finding.kind == "no_errors" and bare:
        given = {name: series.changed(cv=study.export.assumed_cv) for name, series in bare.items()}

        def assume() -> None:
            words = Message("scenario_edits.cv", names=list(given), cv=study.export.assumed_cv)
            visit.change(visit.study.changed(series={**study.series, **given}), words)
            visit.view["section"] = "series"

        yield Message("scenario_page.assume_cv", cv=study.export.assumed_cv), assume
