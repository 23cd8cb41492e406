"""Stocks: how are all our stocks doing?"""

import streamlit as st

from deltaglm_core.locale import Message
from pages.ui.frame import open_page
from pages.ui.stocks.computing import gathered_rows
from pages.ui.stocks.table import show_table
from pages.ui.stocks.tools import show_tools

visit = open_page("stocks")
if not visit.whole_study.series:
    visit.stop(Message("frame.no_series"), "data", "home")
if missing := visit.missing_files:
    visit.stop(Message("frame.files_missing", count=len(missing), names=missing), "home")
tools = st.container(key="stocks_tools", horizontal=True, vertical_alignment="center", gap="xsmall")
with st.container(key="stocks_progress", horizontal=True, vertical_alignment="center", gap="xsmall"):
    rows = gathered_rows(visit)
with tools:
    show_tools(visit, rows)
show_table(visit, rows)
