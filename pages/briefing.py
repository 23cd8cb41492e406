"""Briefing: what should a manager take away?"""

import streamlit as st

from deltaglm_core.briefing.gathering import brief_on
from deltaglm_core.briefing.numbers import featured_name
from deltaglm_core.locale import Message
from pages.ui.briefing.second_sheet import show_second_sheet
from pages.ui.briefing.sheet import show_findings_button, show_heading, show_sheet
from pages.ui.briefing.switches import let_chart_follow, show_options, show_switches
from pages.ui.draft.making import remind_of_drafts
from pages.ui.frame import open_page
from pages.ui.maps.briefing import choose_map
from pages.ui.robustness import run_wanted_checks
from pages.ui.scenarios.board import open_board
from pages.ui.scenarios.membership import show_unused_series

visit = open_page("briefing", sidebar=False, heading=False)
heading = show_heading(visit)
remind_of_drafts(visit)
board = open_board(visit)
board = board.on(featured_name(board.scenarios, visit.study.briefing.scenario))
with st.container(key="briefing_waiting"):
    run_wanted_checks(visit, board.indices)
    show_unused_series(board)
with heading:
    show_findings_button(visit)
with st.container(key="briefing_controls", horizontal=True, vertical_alignment="bottom", gap="medium"):
    what_if = show_switches(board)
    if board.result:
        found = brief_on(visit.analysis, board.results, what_if=what_if, missing=board.broken, fit="quick")
        chosen_map = choose_map(visit, found.shown.scenario.members)
        show_options(board)
if not board.result:
    visit.stop(Message("briefing.faulty", name=board.name, fault=board.faults[board.name].message), "scenarios")
show_sheet(board, found, chosen_map)
show_second_sheet(board, found)
if not chosen_map:
    let_chart_follow(board, found)
