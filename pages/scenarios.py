"""Scenarios: what if the fleets grew more efficient?"""

import streamlit as st

from pages.ui.frame import open_page
from pages.ui.scenarios.board import open_board
from pages.ui.scenarios.chart import show_chart
from pages.ui.scenarios.membership import show_broken_series, show_unused_series
from pages.ui.scenarios.panel import let_chart_follow, show_panel, show_power
from pages.ui.scenarios.power import show_events
from pages.ui.scenarios.sections import show_sections

MAX_FLEETS_BESIDE_CHART = 3  # more sliders would push the cautions off the screen

board = open_board(open_page("scenarios"))
left, right = st.columns([1, 2], gap="medium")
with left:
    show_panel(board)
with right:
    with st.container():
        show_chart(board)
    if board.result and board.result.drifts:
        show_events(board, board.result, on_tried=board.choose)
    show_broken_series(board)
    show_unused_series(board)
with left, st.container(gap="xsmall"):
    show_power(board)
with right if len(board.rates) > MAX_FLEETS_BESIDE_CHART else st.container():
    show_sections(board)
let_chart_follow(board)
