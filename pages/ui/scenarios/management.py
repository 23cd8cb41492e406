"""Creating, naming, copying and deleting scenarios."""

from functools import partial

import streamlit as st

from deltaglm_core.edits.scenarios import scenario_added
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.layouts import published_layouts
from deltaglm_core.study import Scenario
from pages.ui import controls
from pages.ui.scenarios.board import Board


def show_management(board: Board) -> None:
    key = controls.one_use_key(board.visit, "manage")
    popover = st.popover(board.visit.t("scenario_page.manage"), key=key, on_change="rerun")
    if popover.open:
        with popover:
            _show_actions(board)


def _show_actions(board: Board) -> None:
    visit, t = board.visit, board.visit.t
    layouts = published_layouts(
        {name: series for name, series in visit.study.series.items() if name not in board.broken}
    )
    controls.text(visit, t("scenario_page.name"), value=board.name, on_change=partial(_rename, board), key="name")
    with st.container(horizontal=True, gap="xsmall"):
        blank = next(iter(layouts.values()), board.scenario).changed(drift="none")
        new = partial(_add, board, t.plain("scenario_page.new_name"), blank)
        copy = partial(_add, board, board.name, board.scenario)
        controls.button(visit, t("scenario_page.new"), on_click=new, key="new_scenario", icon=":material/add:")
        controls.button(
            visit, t("scenario_page.copy"), on_click=copy, key="copy_scenario", icon=":material/content_copy:"
        )
        delete = partial(_delete, board)
        controls.button(
            visit, t("scenario_page.delete"), on_click=delete, key="delete_scenario", icon=":material/delete:"
        )
    if not visit.study.scenarios:
        keep = partial(visit.change, board.study, Message("scenario_edits.kept", names=list(board.scenarios)))
        controls.button(visit, t("scenario_page.keep"), on_click=keep, key="keep", help=t("scenario_page.keep_help"))
    st.caption(t("scenario_page.add_layout"))
    with st.container(horizontal=True, gap="xsmall"):
        for key, layout in layouts.items():
            name = t.plain(f"scenario_page.layout_{key}")
            add = partial(_add_layout, board, name, layout)
            controls.button(visit, name, on_click=add, key=f"layout_{key}", help=t(f"scenario_page.about_{key}"))


def _add(board: Board, wanted: str, scenario: Scenario) -> None:
    edit, name = scenario_added(board.study, wanted, scenario)
    board.visit.apply(edit)
    board.choose(name)


def _add_layout(board: Board, wanted: str, layout: Scenario) -> None:
    """A layout that the study already holds is shown, not added again."""
    twin = next((name for name, scenario in board.scenarios.items() if scenario == layout), None)
    if twin is None:
        _add(board, wanted, layout)
    else:
        board.choose(twin)
        board.visit.tell(Message("scenario_page.already_there", name=twin))


def _rename(board: Board, name: str) -> None:
    words = Message("scenario_edits.renamed", old=board.name, new=name.strip())
    board.visit.change(board.study.with_scenario_renamed(board.name, name.strip()), words)
    board.choose(name.strip())


def _delete(board: Board) -> None:
    board.visit.change(board.study.without_scenario(board.name), Message("scenario_edits.deleted", name=board.name))
    controls.use_up(board.visit, "manage")  # it closes, or a second click would delete the next scenario
    board.visit.tell(Message("scenario_page.deleted", name=board.name))
