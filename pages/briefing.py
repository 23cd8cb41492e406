"""Briefing: what should a manager take away?"""

import streamlit as st

from deltaglm_core.briefing.numbers import brief, featured
from deltaglm_core.checks import series_status
from deltaglm_core.locale import Message
from pages.ui.briefing.sheet import show_heading, show_sheet
from pages.ui.briefing.switches import show_options, show_switches
from pages.ui.draft.making import remind_of_drafts
from pages.ui.frame import open_page
from pages.ui.maps.briefing import choose_map
from pages.ui.robustness import run_wanted_checks
from pages.ui.scenarios.board import open_board

visit = open_page("briefing", sidebar=False, heading=False)
show_heading(visit)
remind_of_drafts(visit)
board = open_board(visit)
if not board.results:
    visit.stop(Message("briefing.no_scenario"), "scenarios")

run_wanted_checks(visit, board.indices)
choices = visit.study.briefing
with st.container(key="briefing_controls", horizontal=True, vertical_alignment="bottom", gap="medium"):
    what_if = show_switches(board, featured(board.results, choices.scenario))
    statuses = [series_status(visit.analysis, name) for name in board.indices]
    found = brief(board.results, choices, what_if=what_if, statuses=statuses, missing=board.broken)
    chosen_map = choose_map(visit, found.shown.scenario.members)
    show_options(board, found)
show_sheet(board, found, chosen_map)
