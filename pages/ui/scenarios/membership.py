"""Series that the scenarios cannot use, or do not use yet."""

from functools import partial

import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.scenarios.editing import with_series_brought_in
from pages.ui import controls
from pages.ui.scenarios.board import Board


def show_broken_series(board: Board) -> None:
    visit, t = board.visit, board.visit.t
    for position, (name, fault) in enumerate(board.broken.items()):
        st.warning(t("scenario_page.broken", name=name, fault=fault.cause), icon=":material/warning:")
        with st.container(horizontal=True):
            controls.button(
                visit,
                t("scenario_page.mend", name=name),
                on_click=partial(board.open_series, name, "index"),
                key=f"mend_{position}",
            )
            if visit.study.scenarios:
                label = t("scenario_page.drop_everywhere")
                controls.button(visit, label, on_click=partial(_drop, board, name), key=f"drop_{position}")


def _drop(board: Board, name: str) -> None:
    rest = {key: scenario.without(name) for key, scenario in board.study.scenarios.items()}
    words = Message("scenario_edits.out_of_all", name=name)
    board.visit.change(
        board.study.changed(scenarios={key: scenario for key, scenario in rest.items() if scenario}), words
    )


def show_unused_series(board: Board) -> None:
    """Offer each series that is in no scenario, such as one added since they were made."""
    visit, t = board.visit, board.visit.t
    if unused := [name for name in board.study.unused_series if name not in board.broken]:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(t("scenario_page.unused"), width="content")
            for position, name in enumerate(unused):
                bring = partial(_bring_in, board, name)
                label = t("scenario_page.bring_in", name=name)
                controls.button(visit, label, on_click=bring, key=f"bring_in_{position}", icon=":material/add:")


def _bring_in(board: Board, name: str) -> None:
    board.visit.change(with_series_brought_in(board.study, name), Message("scenario_edits.into_all", name=name))
